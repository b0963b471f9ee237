"""A listed exception passes only if it fails in the listed way."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.conformance.verdicts import with_exceptions

MODULE = """
import pytest
from tests.conformance.verdicts import expect, with_exceptions

def broken():
    assert False

CASES = {
    "differs": lambda: expect(1, 2),
    "listed_error": lambda: 1 / 0,
    "agrees": lambda: expect(1, 1),
    "crashes": lambda: 1 / 0,
    "asserts": broken,
}
LISTED = with_exceptions(CASES, dict.fromkeys(CASES, "why"), {"listed_error": ZeroDivisionError})

@pytest.mark.parametrize("case", LISTED)
def test(case):
    case()
"""


def test_a_crash_or_a_pass_is_no_exception(tmp_path):
    (tmp_path / "test_listed.py").write_text(MODULE)
    command = [sys.executable, "-m", "pytest", "-rxf", "--rootdir", tmp_path, tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    outcomes = {
        line.partition("[")[2].partition("]")[0]: line.split()[0]
        for line in done.stdout.splitlines()
        if line.startswith(("XFAIL", "FAILED"))
    }
    assert outcomes == {
        **dict.fromkeys(["differs", "listed_error"], "XFAIL"),
        **dict.fromkeys(["agrees", "crashes", "asserts"], "FAILED"),
    }


def test_an_exception_has_to_name_a_case():
    with pytest.raises(AssertionError):
        with_exceptions({"here": 1}, {"gone": "why"})
