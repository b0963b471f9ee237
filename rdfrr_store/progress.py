"""The phases of long work, as bars on a terminal or in a notebook."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from threading import RLock
from typing import Any, Protocol


class Advance(Protocol):
    def __call__(self, more: int, total: int | None = None, /) -> None:
        """So much more is done, and this is a better guess at the total. 0 moves the clock on."""


_MANY = 10_000
_subject: ContextVar[str | None] = ContextVar("subject", default=None)


def is_watched() -> bool:
    """Whether standard error goes to a terminal or a notebook."""
    is_terminal = getattr(sys.stderr, "isatty", bool)
    return type(sys.stderr).__module__.startswith("ipykernel") or is_terminal()


def is_shown() -> bool:
    return _subject.get() is not None


@contextmanager
def showing(subject: str, is_wanted: bool) -> Iterator[None]:
    """The phases in the block are shown or not, each under the name of what is worked on."""
    token = _subject.set(subject if is_wanted else None)
    try:
        yield
    finally:
        _subject.reset(token)


@contextmanager
def phase(name: str, total: int | None, unit: str, is_wanted: bool = True) -> Iterator[Advance]:
    """The total may be a guess: the bar reaches its end when the block does, and no sooner."""
    if not (is_wanted and is_shown()):
        yield lambda *_: None
        return
    with _bar()(
        desc=": ".join(filter(None, [_subject.get(), name])),
        total=total,
        unit=f" {unit}",
        unit_scale=total is None or total >= _MANY,
        miniters=0,
        smoothing=0,
        **_size(),
    ) as bar:

        def advance(more: int, total: int | None = None, /) -> None:
            bar.total = total or bar.total
            if bar.total and bar.n + more >= 0.99 * bar.total:
                bar.total = int((bar.n + more) / 0.99) + 1
            bar.update(more)

        yield advance
        bar.total, bar.unit_scale = bar.n, bar.n >= _MANY


def _size() -> dict[str, int]:
    """On a terminal that gives its size as 0, as in some containers, tqdm would draw nothing."""
    with suppress(OSError, ValueError, AttributeError):
        if not all(os.get_terminal_size(sys.stderr.fileno())):
            return {"ncols": 100, "nrows": 24}
    return {"dynamic_ncols": True}


@cache
def _bar() -> Any:
    """Text in a notebook too, since tqdm's widget does not follow a total that changes. And
    without the thread and the semaphore that tqdm would start, which a fork inherits."""
    from tqdm import tqdm

    return type("Bar", (tqdm,), {"monitor_interval": 0, "_lock": RLock()})
