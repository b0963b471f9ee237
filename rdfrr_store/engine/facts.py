"""Stored facts as columns, taken from the index or the source when a goal needs them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from threading import RLock
from typing import NamedTuple, Protocol

import numpy as np

from rdfrr_store.engine.indexed_facts import IndexedFacts, as_stored, by_predicate
from rdfrr_store.engine.rows import Rows, concatenate, distinct, no_rows
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Atom, Condition, Members, View
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.dependencies import relations_of
from rdfrr_store.rewrite.estimate import Statistics
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.source import Sink, Source, TriplePattern


class _Costs(NamedTuple):
    """Of probing, in units of one row of a scan."""

    call: int
    key: int
    row: int


_OF_TEXT = _Costs(0, 8, 3)
_OF_THE_INDEX = _Costs(200, 4, 1)
_OF_TEXT_BESIDE_AN_INDEX = _Costs(0, 800, 300)
_SMALLEST_SCAN = 2_000

_SAMPLE = 1_000
_SAMPLES_KEPT = 200
_COUNTS_KEPT = 50_000
_CLASSES_WORTH_PROBING = 200


class FactReader(Statistics, Protocol):
    terms: Dictionary

    def read(self, predicate: Term | None, bound: tuple[int, ...], keys: Rows) -> RowSet:
        """Facts among which are all that have one of the keys in the bound positions."""

    def class_numbers(self, classes: frozenset[Term]) -> RowSet: ...

    def with_all_names(self, rows: Rows) -> Rows:
        """Under equality, a row for each name of each individual."""

    def representatives(self, rows: Rows) -> Rows:
        """Of terms that were computed, and not read."""


class Facts:
    """The triples of one graph, or of a merge of graphs.

    A predicate is probed until the probes have cost as much as a scan would; then it is scanned
    once and kept. That is never much worse than the better of the two. The predicate `None`
    stands for all triples, in three columns.
    """

    def __init__(self, source: Source, terms: Dictionary, capacity: int | None) -> None:
        self.terms = terms
        self.source = source
        indexed = source.indexed
        is_usable = indexed and indexed.index is terms.index
        self._indexed = IndexedFacts(indexed, source, terms) if indexed and is_usable else None
        self._capacity = capacity
        self._whole: dict[Term | None, RowSet] = {}  # least recently scanned first
        self._spent: Counter[Term | None] = Counter()
        self._counts: dict[Term | None, dict[TriplePattern, int]] = {}
        self._at_least: dict[TriplePattern, int] = {}  # only steers choices, so it outlives writes
        self._fanouts: dict[Term | None, Sequence[float]] = {}
        self._samples: dict[tuple[TriplePattern, int], Rows] = {}
        self._lock = RLock()
        self._class_numbers = lru_cache(1024)(self._number_classes)

    def read(self, predicate: Term | None, bound: tuple[int, ...], keys: Rows) -> RowSet:
        whole = self._whole.get(predicate)
        if whole is not None:
            return whole
        if not bound:
            return self._scan(predicate)
        keys = distinct(keys)
        index = self._index_to_search(predicate)
        costs = _OF_THE_INDEX if index else _OF_TEXT_BESIDE_AN_INDEX if self._indexed else _OF_TEXT
        planned = costs.call + keys.shape[1] * costs.key
        if self._is_worth_scanning(predicate, planned):
            return self._scan(predicate)
        if index:
            found = _counted(index.search(predicate, bound, keys))
        else:
            patterns = list(self._patterns(predicate, bound, keys))
            foreseen = sum(self._at_least.get(pattern, 0) for pattern in patterns)
            if foreseen and self._is_worth_scanning(predicate, foreseen * costs.row):
                return self._scan(predicate)
            width = 2 if predicate else 3
            found = self._numbered(predicate, partial(self.source.probe, patterns, width))
        self._spent[predicate] += planned + found.shape[1] * costs.row
        return RowSet.of(found)

    def class_numbers(self, classes: frozenset[Term]) -> RowSet:
        return self._class_numbers(classes)

    def with_all_names(self, rows: Rows) -> Rows:
        return rows

    def representatives(self, rows: Rows) -> Rows:
        if self.source.can_join:
            self.source.meet(self.terms.decode(rows.ravel()))
        return rows

    def count(self, condition: Atom | Members, cap: int) -> int:
        if isinstance(condition, Atom):
            s, p, o = (None if isinstance(term, Var) else term for term in condition.triple)
            return self._count((s, p, o), cap)
        if len(condition.classes) > _CLASSES_WORTH_PROBING:
            classes = self.class_numbers(condition.classes).rows
            probing = classes.shape[1] * (_OF_THE_INDEX.call if self._indexed else _OF_TEXT.key)
            if self._count((None, TYPE, None), probing) < probing:
                return min(cap, len(self.read(TYPE, (), no_rows(0)).lookup((1,), classes)[0]))
        total = 0
        for cls in condition.classes:
            total += self._count((None, TYPE, cls), cap)
            if total >= cap:
                return cap
        return total

    def foresee(self, conditions: Iterable[Condition]) -> None:
        if self.source.can_join:
            stored = (r for c in conditions for r in relations_of(c) if r.view is View.STORED)
            self.source.count_ahead([(None, r.predicate, r.cls) for r in stored], _SAMPLE)

    def fanout(self, predicate: Term | None, position: int) -> float:
        if predicate not in self._fanouts:
            size, values = self._spread(predicate)
            self._fanouts[predicate] = [size / max(count, 1) for count in values]
        return max(self._fanouts[predicate][position], 1.0)

    def sample(self, pattern: TriplePattern, size: int) -> Rows:
        """The first matches, in an order that only a write changes. Columns are as for `read`."""
        found = self._samples.get((pattern, size))
        if found is None:
            if len(self._samples) > _SAMPLES_KEPT:
                self._samples = {}
            # Never from the index: that is built and merged between reads, and has its own order.
            found = self._numbered(pattern[1], partial(self.source.first, pattern, size))
            self._samples[pattern, size] = found
        return found

    def whole(self, predicate: Term | None) -> RowSet | None:
        """All of its facts, if they are kept."""
        return self._whole.get(predicate)

    @property
    def size(self) -> int:
        """How many facts are kept."""
        with self._lock:
            return sum(map(len, list(self._whole.values())))

    def has_whole(self, predicate: Term | None) -> bool:
        return predicate in self._whole

    def has_all(self, triples: Collection[Triple]) -> bool:
        return all(self.source.count(triple, 1) for triple in triples)

    def refresh(self, touched: Collection[Triple]) -> None:
        """Bring what is kept up to date with triples that were added or removed."""
        self._samples = {}
        for predicate, triples in by_predicate(touched).items():
            self._counts.pop(predicate, None)
            whole = self._whole.pop(predicate, None)
            if whole is not None:
                rows = self.terms.encode_rows(triples, 3)[:: 2 if predicate else 1]
                self._whole[predicate] = as_stored(whole, rows, triples, self.source)

    def _index_to_search(self, predicate: Term | None) -> IndexedFacts | None:
        return self._indexed if self._indexed and self._indexed.can_search(predicate) else None

    def _spread(self, predicate: Term | None) -> tuple[int, list[int]]:
        if self._indexed and predicate:
            return self._indexed.spread(predicate, _SAMPLE)
        return self.source.spread(predicate, _SAMPLE)

    def _count(self, pattern: TriplePattern, cap: int) -> int:
        subject, predicate, object_ = pattern
        if subject is None and object_ is None and predicate in self._whole:
            return min(cap, len(self._whole.get(predicate, ())))
        if self._at_least.get(pattern, 0) >= cap:
            return cap
        exact = self._counts.setdefault(predicate, {})
        count = exact.get(pattern)
        if count is None:
            is_whole = subject is None and object_ is None
            index = self._indexed if is_whole else self._index_to_search(predicate)
            count = index.count(pattern) if index else self.source.count(pattern, cap)
            counts = exact if index or count < cap else self._at_least
            if len(counts) > _COUNTS_KEPT:
                counts.clear()
            counts[pattern] = count
        return min(count, cap)

    def _is_worth_scanning(self, predicate: Term | None, planned: int) -> bool:
        spent = self._spent[predicate] + planned
        if spent < _SMALLEST_SCAN:
            return False
        cap = 1 << spent.bit_length()  # counted again only when the spending has doubled
        if self._capacity is not None:
            cap = min(cap, max(self._capacity, planned))
        return self._count((None, predicate, None), cap) < cap

    def _scan(self, predicate: Term | None) -> RowSet:
        if self._indexed:
            whole = RowSet.of(_counted(self._indexed.scan(predicate)))
        else:
            whole = RowSet.of(self._numbered(predicate, partial(self.source.scan, predicate)))
        with self._lock:
            self._spent[predicate] = 0
            self._whole[predicate] = whole
            excess = self.size - (self._capacity or float("inf"))
            while excess > 0:
                excess -= len(self._whole.pop(next(iter(self._whole))))
        return whole

    def _patterns(
        self, predicate: Term | None, bound: tuple[int, ...], keys: Rows
    ) -> Iterator[TriplePattern]:
        places = [position * 2 if predicate else position for position in bound]
        pattern = [None, predicate, None]
        for key in keys.T.tolist():
            for place, number in zip(places, key, strict=True):
                pattern[place] = self.terms.term(number)
            yield pattern[0], pattern[1], pattern[2]

    def _numbered(self, predicate: Term | None, pull: Callable[[Sink], None]) -> Rows:
        width = 2 if predicate else 3
        parts = []

        def take(cells: list[str]) -> None:
            meter().count_read(len(cells) // width)
            parts.append(self.terms.encode(cells).reshape(-1, width).T)

        pull(take)
        return distinct(np.ascontiguousarray(concatenate(parts or [no_rows(width)])))

    def _number_classes(self, classes: frozenset[Term]) -> RowSet:
        return RowSet.of(self.terms.encode(sorted(classes))[None])


def _counted(rows: Rows) -> Rows:
    meter().count_read(rows.shape[1])
    return rows
