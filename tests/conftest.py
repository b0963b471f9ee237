import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from rdfrr_store import ReasoningStore

pytest_plugins = ["tests.timeouts"]

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("sample", derandomize=True, max_examples=15, **_COMMON)
settings.register_profile("seeded", derandomize=True, max_examples=75, **_COMMON)
settings.register_profile("thorough", max_examples=5_000, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "sample"))


def pytest_collection_finish():
    """The modules and their cases stay to the end, so the collector need not go over them again.
    At its usual pace it would still take a tenth of the time."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(100_000, 10, 10)


@pytest.fixture
def store():
    with ReasoningStore() as opened:
        yield opened


@pytest.fixture(scope="module", autouse=True)
def _settled_heap():
    """What a module leaves alive is cached for good. Each later full collection would take seconds
    to go over it."""
    yield
    gc.collect()
    gc.freeze()
