"""The results that pages are reading.

Every page of a result is cut from one run of its query. So pages neither overlap nor skip, whatever
the order of the query, and whatever is written meanwhile.
"""

import secrets
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from threading import Lock

from rdfrr_store.logic.rules import Args
from rdfrr_store.sparql.results import Answer, SelectResult, found_nothing
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.syntax.sparql.algebra import Query

_MOST_RUNS = 32
_MOST_BYTES = 200_000_000
_NUMBER_BYTES, _TERM_BYTES = 8, 150
"""Of a cell in a table of numbers, and roughly of a term apart from its text."""


@dataclass(kw_only=True)
class Run:
    names: Sequence[str]
    total: int
    incomplete: Sequence[str]
    is_empty: bool
    seconds: float
    rows: Callable[[int, int], list[Args]]
    own_bytes: int
    dictionary: Dictionary | None
    """Of a table of numbers. The run keeps it alive, even after the store has begun a new one."""
    token: str = field(default_factory=secrets.token_urlsafe)
    is_outdated: bool = False


def run_of(query: Query, answer: Answer, seconds: float) -> Run:
    """A graph is let go: its triples take less memory as our own terms."""
    rows: Callable[[int, int], list[Args]]
    if isinstance(answer, SelectResult):
        rows, dictionary = answer.term_rows_between, answer._nodes.terms
        size = len(answer) * len(answer.names) * _NUMBER_BYTES
    else:
        listed, dictionary = sorted(answer.term_rows()), None
        size = sum(len(term) + _TERM_BYTES for term in chain.from_iterable(listed))

        def rows(start: int, stop: int, /) -> list[Args]:
            return listed[start:stop]

    return Run(
        names=answer.names,
        total=len(answer),
        incomplete=answer.incomplete,
        is_empty=found_nothing(query, answer),
        seconds=seconds,
        rows=rows,
        own_bytes=size,
        dictionary=dictionary,
    )


class KeptRuns:
    """Those that were read last. The very last stays, whatever its size."""

    def __init__(self) -> None:
        self._runs = OrderedDict[str | None, Run]()
        self._lock = Lock()

    def find(self, token: str | None) -> Run | None:
        return self._runs.get(token)

    def keep(self, run: Run) -> None:
        with self._lock:
            self._runs[run.token] = run
            self._runs.move_to_end(run.token)
            while len(self._runs) > 1 and self._is_full():
                self._runs.popitem(last=False)

    def note_update(self) -> None:
        with self._lock:
            for run in self._runs.values():
                run.is_outdated = True

    def _is_full(self) -> bool:
        runs = self._runs.values()
        dictionaries = {id(r.dictionary): r.dictionary for r in runs if r.dictionary is not None}
        size = sum(run.own_bytes for run in runs)
        # The last one is most likely the store's own, which letting go of a run would not free.
        latest = next((r.dictionary for r in reversed(runs) if r.dictionary is not None), None)
        size += sum(_bytes_of(each) for each in dictionaries.values() if each is not latest)
        return len(runs) > _MOST_RUNS or size > _MOST_BYTES


def _bytes_of(dictionary: Dictionary) -> int:
    """The terms of an index are on disk."""
    return dictionary.made_text + (len(dictionary) - dictionary._first) * _TERM_BYTES
