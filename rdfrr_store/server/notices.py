"""The store's warnings, for the request that caused them as well as for the log."""

import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from rdfrr_store.errors import RdfrrWarning

_REMEMBERED = 1_000
_noticed: ContextVar[dict[str, None]] = ContextVar("noticed")


@contextmanager
def routing_warnings() -> Iterator[None]:
    """Python shows a warning once in a process. A request gets it each time, and the log once."""
    with warnings.catch_warnings():
        log, logged = warnings.showwarning, deque[str](maxlen=_REMEMBERED)

        def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if issubclass(category, RdfrrWarning):
                _noticed.get({})[str(message)] = None
            if str(message) not in logged:
                logged.append(str(message))
                log(message, category, *place)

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
