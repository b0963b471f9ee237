"""The store's warnings, for the request that caused them as well as for the log."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

from rdfrr_store.errors import RdfrrWarning

_REMEMBERED = 10_000
_noticed: ContextVar[dict[str, None]] = ContextVar("noticed")


@contextmanager
def routing_warnings() -> Iterator[None]:
    """Python shows a warning once in a process. A request gets it each time, and the log once."""
    with warnings.catch_warnings():
        shown = warnings.showwarning

        @lru_cache(_REMEMBERED)
        def log(text: str, *place: Any) -> None:
            shown(text, *place)

        def show(message: Warning | str, category: Any, *place: Any) -> None:
            if issubclass(category, RdfrrWarning):
                _noticed.get({})[str(message)] = None
            log(str(message), category, *place)

        warnings.filterwarnings("always", category=RdfrrWarning, append=True)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


@contextmanager
def noticing() -> Iterator[dict[str, None]]:
    """The texts of the warnings that this thread gives in the block."""
    token = _noticed.set({})
    try:
        yield _noticed.get()
    finally:
        _noticed.reset(token)
