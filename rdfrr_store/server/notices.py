"""The store's warnings: for the request that caused them, for the log, and for later requests."""

import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from rdfrr_store.errors import RdfrrWarning

_REMEMBERED = 1_000
_PACKAGE = Path(__file__).parents[1]
_READ_ONCE = [_PACKAGE / name for name in ("clauses", "dl", "entailment", "ontology", "rules")]
"""What these make of the ontology and the rules is cached, so only one request gets a warning."""
_noticed: ContextVar[dict[str, None]] = ContextVar("noticed")
_is_writing = ContextVar("is_writing", default=False)


@contextmanager
def routing_warnings() -> Iterator[deque[str]]:
    """Python shows a warning once in a process. A request gets it each time, and the log once.

    Gives the latest of those that are about the data or the rules, and not about one query.
    """
    with warnings.catch_warnings():
        log = warnings.showwarning
        logged, lasting = deque[str](maxlen=_REMEMBERED), deque[str](maxlen=_REMEMBERED)

        def show(message: Warning | str, category: type[Warning], file: str, *rest: Any) -> None:
            text = str(message)
            if issubclass(category, RdfrrWarning):
                _noticed.get({})[text] = None
                is_lasting = _is_writing.get() or any(map(Path(file).is_relative_to, _READ_ONCE))
                if is_lasting and text not in lasting:
                    lasting.append(text)
            if text not in logged:
                logged.append(text)
                log(message, category, file, *rest)

        warnings.filterwarnings("always", category=RdfrrWarning, append=True)
        warnings.showwarning = show  # type: ignore[assignment]
        yield lasting


@contextmanager
def noticing() -> Iterator[dict[str, None]]:
    """The texts of the warnings that this thread gives in the block."""
    token = _noticed.set({})
    try:
        yield _noticed.get()
    finally:
        _noticed.reset(token)


@contextmanager
def writing() -> Iterator[None]:
    """The warnings that this thread gives in the block are about the data or the rules."""
    token = _is_writing.set(True)
    try:
        yield
    finally:
        _is_writing.reset(token)
