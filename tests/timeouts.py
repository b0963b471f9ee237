"""A pytest plugin that gives every test a time limit, whatever the test is stuck in.

At the limit pytest-timeout fails the test by a signal, so its fixtures still stop their servers.
Neither that signal nor a timer in Python gets through native code that holds the interpreter. So a
little later faulthandler's watchdog, which needs neither, prints the stacks and ends the process.
"""

import faulthandler
import os
import sys

import pytest
from hypothesis import settings

_SECONDS = {"large": 3_600, "slow": 600}
_USUAL_SECONDS = 180
_SECONDS_FOR_AN_EXAMPLE = 2
_GRACE = 1.25
_STDERR = pytest.StashKey[int]()
_LIMIT = pytest.StashKey[float]()


def pytest_configure(config):
    config.stash[_STDERR] = os.dup(sys.__stderr__.fileno())  # before tests capture it
    config.add_cleanup(lambda: os.close(config.stash[_STDERR]))


def pytest_collection_modifyitems(config, items):
    """`--timeout` and a test's own mark go first."""
    if config.getoption("timeout") is not None:
        return
    usual = max(_USUAL_SECONDS, _SECONDS_FOR_AN_EXAMPLE * settings().max_examples)
    for item in items:
        if not item.get_closest_marker("timeout"):
            marked = (_SECONDS.get(mark.name, 0) for mark in item.iter_markers())
            item.add_marker(pytest.mark.timeout(max([usual, *marked])))


def pytest_timeout_set_timer(item, settings):
    item.stash[_LIMIT] = settings.timeout
    _watch(item)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item):
    """A failure cancels both timers, and the fixtures have yet to end."""
    if _LIMIT in item.stash:
        _watch(item)


def pytest_timeout_cancel_timer():
    faulthandler.cancel_dump_traceback_later()


def _watch(item):
    stderr = item.config.stash[_STDERR]
    faulthandler.dump_traceback_later(item.stash[_LIMIT] * _GRACE, exit=True, file=stderr)
