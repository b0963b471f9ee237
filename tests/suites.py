"""The public test suites, which are read in place and are no part of the project."""

import os
from pathlib import Path

import pytest

SUITES = Path(os.environ.get("RDFRR_SUITES", Path(__file__).parents[2] / "shared" / "suites"))


def suite(name):
    """The folder of a suite. Without it the test or module is skipped, or under CI fails."""
    folder = SUITES / name
    if not folder.is_dir():
        message = f"the public suite {name} is not in {SUITES} (set RDFRR_SUITES)"
        if os.environ.get("CI") == "true":
            pytest.fail(message)
        pytest.skip(message, allow_module_level=True)
    return folder.resolve()
