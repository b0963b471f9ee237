"""Stored facts as columns, pulled from the source when a goal needs them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import lru_cache, partial
from threading import RLock
from typing import Protocol

import numpy as np

from rdfrr_store.engine.rows import Rows, concatenate, distinct, no_rows
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Atom, Members
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.estimate import Statistics
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.source import Sink, Source, TriplePattern

# Costs, in units of one row of a scan.
_PROBE = 8
_PROBED_ROW = 3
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

    def representatives(self, rows: Rows) -> Rows: ...


class Facts:
    """The triples of one graph, or of a merge of graphs.

    A predicate is probed until the probes have cost as much as a scan would; then it is scanned
    once and kept. That is never much worse than the better of the two. The predicate `None`
    stands for all triples, in three columns.
    """

    def __init__(self, source: Source, terms: Dictionary, capacity: int | None) -> None:
        self.terms = terms
        self.source = source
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
        if self._is_worth_scanning(predicate, keys.shape[1] * _PROBE):
            return self._scan(predicate)
        patterns = list(self._patterns(predicate, bound, keys))
        foreseen = sum(self._at_least.get(pattern, 0) for pattern in patterns)
        if foreseen and self._is_worth_scanning(predicate, foreseen * _PROBED_ROW):
            return self._scan(predicate)
        found = self._numbered(
            predicate, partial(self.source.probe, patterns, 2 if predicate else 3)
        )
        self._spent[predicate] += keys.shape[1] * _PROBE + found.shape[1] * _PROBED_ROW
        return RowSet.of(found)

    def class_numbers(self, classes: frozenset[Term]) -> RowSet:
        return self._class_numbers(classes)

    def with_all_names(self, rows: Rows) -> Rows:
        return rows

    def representatives(self, rows: Rows) -> Rows:
        return rows

    def count(self, condition: Atom | Members, cap: int) -> int:
        if isinstance(condition, Atom):
            s, p, o = (None if isinstance(term, Var) else term for term in condition.triple)
            return self._count((s, p, o), cap)
        if len(condition.classes) > _CLASSES_WORTH_PROBING:
            classes = self.class_numbers(condition.classes).rows
            if (
                self._count((None, TYPE, None), classes.shape[1] * _PROBE)
                < classes.shape[1] * _PROBE
            ):
                return min(cap, len(self.read(TYPE, (), no_rows(0)).lookup((1,), classes)[0]))
        total = 0
        for cls in condition.classes:
            total += self._count((None, TYPE, cls), cap)
            if total >= cap:
                return cap
        return total

    def fanout(self, predicate: Term | None, position: int) -> float:
        if predicate not in self._fanouts:
            size, values = self.source.spread(predicate, _SAMPLE)
            self._fanouts[predicate] = [size / max(count, 1) for count in values]
        return max(self._fanouts[predicate][position], 1.0)

    def sample(self, pattern: TriplePattern, size: int) -> Rows:
        """The first matches, in an order that only a write changes. Columns are as for `read`."""
        found = self._samples.get((pattern, size))
        if found is None:
            if len(self._samples) > _SAMPLES_KEPT:
                self._samples = {}
            found = self._numbered(pattern[1], partial(self.source.first, pattern, size))
            self._samples[pattern, size] = found
        return found

    def whole(self, predicate: Term | None) -> RowSet | None:
        """All of its facts, if they are kept."""
        return self._whole.get(predicate)

    def has_whole(self, predicate: Term | None) -> bool:
        return predicate in self._whole

    def has_all(self, triples: Collection[Triple]) -> bool:
        return all(self.source.count(triple, 1) for triple in triples)

    def refresh(self, touched: Collection[Triple]) -> None:
        """Bring what is kept up to date with triples that were added or removed."""
        self._samples = {}
        by_predicate: dict[Term | None, list[Triple]] = {None: list(touched)}
        for triple in touched:
            by_predicate.setdefault(triple[1], []).append(triple)
        for predicate, triples in by_predicate.items():
            self._counts.pop(predicate, None)
            whole = self._whole.pop(predicate, None)
            if whole is not None:
                rows = self.terms.encode_rows(triples, 3)[:: 2 if predicate else 1]
                present = np.array([self.source.count(triple, 1) > 0 for triple in triples])
                whole = whole.minus(rows[:, ~present])
                self._whole[predicate] = whole.plus(whole.new_among(rows[:, present]))

    def _count(self, pattern: TriplePattern, cap: int) -> int:
        subject, predicate, object_ = pattern
        if subject is None and object_ is None and predicate in self._whole:
            return min(cap, len(self._whole.get(predicate, ())))
        if self._at_least.get(pattern, 0) >= cap:
            return cap
        exact = self._counts.setdefault(predicate, {})
        count = exact.get(pattern)
        if count is None:
            count = self.source.count(pattern, cap)
            counts = exact if count < cap else self._at_least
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
        whole = RowSet.of(self._numbered(predicate, partial(self.source.scan, predicate)))
        with self._lock:
            self._spent[predicate] = 0
            self._whole[predicate] = whole
            excess = sum(map(len, self._whole.values())) - (self._capacity or float("inf"))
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
