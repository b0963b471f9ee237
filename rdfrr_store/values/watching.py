"""Work that cannot look at the clock runs on a thread of its own, while the query's thread does."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TypeVar

from rdfrr_store.limits import LONG_TEXT, meter

T = TypeVar("T")

GLANCE = 0.05
"""Seconds between two looks at the clock."""


def watched(work: Callable[[], T]) -> T:
    """If the query ends meanwhile, the work goes on to its own end."""
    outcomes: SimpleQueue[tuple[T] | Exception] = SimpleQueue()

    def run() -> None:
        try:
            outcomes.put((work(),))
        except Exception as error:
            outcomes.put(error)

    try:
        Thread(target=run, name="rdfrr-pattern", daemon=True).start()
    except RuntimeError:  # the system has no thread to spare
        run()
    outcome = None
    while outcome is None:
        meter().check_time()
        with suppress(Empty):
            outcome = outcomes.get(timeout=GLANCE)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome[0]


def within_time(attempt: Callable[..., T], length: int) -> T:
    """A match on a text of this length. It cannot be resumed, so it starts again with ever more
    time as its `timeout`. All but a first short try are watched."""
    gauge, seconds = meter(), GLANCE
    gauge.check_time()
    if length <= LONG_TEXT:  # `regex` looks at its clock once in some hundred passes over the text
        with suppress(TimeoutError):
            return attempt(timeout=seconds)
    while True:
        seconds *= 3
        with suppress(TimeoutError):
            return watched(partial(attempt, timeout=max(min(seconds, gauge.time_left()), GLANCE)))
