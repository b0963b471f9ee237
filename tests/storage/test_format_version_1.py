import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from rdfrr_store import ReasoningStore
from tests.examples import EX

TESTS = Path(__file__).parents[1]


def script(*args):
    command = [sys.executable, TESTS / "format_version_1.py", *args]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stderr


@pytest.fixture
def released(tmp_path):
    """As release 0.1.0 wrote it."""
    with tarfile.open(TESTS / "cases" / "format_version_1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "kb"


def test_a_store_of_the_first_release_opens_whole(released):
    assert script("check", released) == (0, "")


def test_this_release_writes_the_same_format(tmp_path):
    assert script("write", tmp_path / "kb") == script("check", tmp_path / "kb") == (0, "")


def test_the_check_notices_a_loss(released):
    with ReasoningStore(released) as store:
        store.remove_graph(store.graph(EX.empty))
    status, report = script("check", released)
    assert (status, report.partition(":")[0]) == (1, "graphs")
