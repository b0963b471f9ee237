"""The results that pages are reading.

Every page of a result is cut from one run of its query. So pages neither overlap nor skip, whatever
the order of the query, and whatever is written meanwhile.
"""

import secrets
from collections import OrderedDict
from dataclasses import dataclass, field
from functools import cached_property
from threading import Lock

from rdfrr_store.logic.rules import Args
from rdfrr_store.sparql.results import Answer, SelectResult

_MOST_RUNS = 32
_MOST_CELLS = 20_000_000
_CELLS_IN_A_TRIPLE = 200
"""An rdflib Graph takes that much more memory than a table of numbers."""


@dataclass
class Run:
    answer: Answer
    seconds: float
    token: str = field(default_factory=secrets.token_urlsafe)
    is_outdated: bool = False

    @property
    def cells(self) -> int:
        width = len(self.answer.names) if self.answer.graph is None else _CELLS_IN_A_TRIPLE
        return len(self.answer) * width

    def rows(self, start: int, stop: int) -> list[Args]:
        if isinstance(self.answer, SelectResult):
            return self.answer.term_rows_between(start, stop)
        return self._sorted[start:stop]

    @cached_property
    def _sorted(self) -> list[Args]:
        return sorted(self.answer.term_rows())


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
        return len(runs) > _MOST_RUNS or sum(run.cells for run in runs) > _MOST_CELLS
