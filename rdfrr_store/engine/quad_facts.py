"""The stored facts of many graphs, with the graph as the last column."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import product
from math import inf
from typing import cast

import numpy as np

from rdfrr_store.engine.rows import Column, Rows, concatenate, distinct, no_rows
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Quad, Term
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.quad_source import QuadPattern, QuadSource

# Costs, in units of one row of a scan.
_PROBE = 8
_PROBED_ROW = 3
_SMALLEST_SCAN = 2_000
_INDEX_ADVANTAGE = 20

_COUNTS_KEPT = 50_000
_FORMULA = ord("{")


class QuadFacts:
    """Rows are subject, object and graph; for the predicate None they are whole quads.

    As in `Facts`, a predicate is probed until a scan would have been cheaper.
    """

    def __init__(self, source: QuadSource, terms: Dictionary, capacity: int | None) -> None:
        self.source, self.terms, self._capacity = source, terms, capacity
        self._left_out = terms.encode(sorted(source.left_out))
        indexed = source.indexed
        self._indexed = indexed if indexed and indexed.index is terms.index else None
        self._index_fits = bool(self._indexed and self._indexed.index.size <= (capacity or inf))
        self._whole: dict[Term | None, RowSet] = {}
        self._spent: Counter[Term | None] = Counter()
        self._counts: dict[QuadPattern, tuple[int, int]] = {}  # each with the cap that it had

    def read(self, predicate: Term | None, bound: tuple[int, ...], keys: Rows) -> RowSet:
        """Facts among which are all that have one of the keys in the bound positions."""
        whole = self._whole.get(predicate)
        if whole is not None:
            return whole
        patterns = self._probes(predicate, bound, distinct(keys)) if bound else None
        if patterns is not None:
            found = self._pulled(predicate, patterns)
            self._spent[predicate] += len(patterns) * _PROBE + found.shape[1] * _PROBED_ROW
            return RowSet.of(found)
        whole = self._scanned(predicate)
        kept, self._spent[predicate] = self._whole, 0
        if self._capacity is not None and sum(map(len, (whole, *kept.values()))) > self._capacity:
            kept = {}
        self._whole = {**kept, predicate: whole}
        return whole

    def count(self, pattern: QuadPattern, cap: int) -> int:
        """Never too few."""
        count, reached = self._counts.get(pattern, (0, 0))
        if count == reached < cap:
            if pattern[1] and cap > _SMALLEST_SCAN <= 2 * count and self._index_fits:
                return min(self._count_in_scan(pattern), cap)
            if len(self._counts) > _COUNTS_KEPT:
                self._counts = {}
            count = self.source.count(pattern, cap)
            self._counts[pattern] = count, cap
        return min(count, cap)

    def match(self, patterns: Collection[QuadPattern]) -> list[Quad]:
        return cast(list[Quad], self.terms.decode_rows(self._pulled(None, patterns)))

    def graphs_with(self, patterns: Collection[QuadPattern]) -> Column:
        graphs: Column = self._pulled(None, patterns)[-1]
        return graphs

    def refresh(self, touched: Collection[Quad]) -> None:
        """Bring what is kept up to date with quads that were added or removed."""
        for quad in touched:
            for s, p, o, g in product(*((term, None) for term in quad)):
                self._counts.pop((s, p, o, g), None)
        for predicate in list(self._whole):
            self._whole[predicate] = self._up_to_date(
                predicate, self._whole.pop(predicate), touched
            )

    def _scanned(self, predicate: Term | None) -> RowSet:
        if self._indexed is None:
            return RowSet.of(self._pulled(predicate, [(None, predicate, None, None)]))
        index, touched = self._indexed.index, self._indexed.touched
        index.check_intact()
        columns = index.quads(predicate)
        rows = self._wanted(np.array([columns[i] for i in _columns(predicate)]))
        meter().count_read(rows.shape[1])
        return self._up_to_date(predicate, RowSet.of(rows), touched)

    def _up_to_date(self, predicate: Term | None, facts: RowSet, touched: Iterable[Quad]) -> RowSet:
        own = list({quad for quad in touched if predicate in (None, quad[1])})
        if not own:
            return facts
        present = self._pulled(predicate, own)
        written = self.terms.encode_rows(own, 4)[list(_columns(predicate))]
        facts = facts.minus(RowSet.of(present).new_among(written))
        return facts.plus(facts.new_among(present))

    def _count_in_scan(self, pattern: QuadPattern) -> int:
        """The index gives all of a predicate sooner than Oxigraph counts a part."""
        whole = self.read(pattern[1], (), no_rows(0))
        given = {place: term for place, term in enumerate(pattern[:1] + pattern[2:]) if term}
        keys = self.terms.encode(list(given.values()))[:, None]
        return int(whole.count(tuple(given), keys)[0])

    def _probes(
        self, predicate: Term | None, bound: tuple[int, ...], keys: Rows
    ) -> list[QuadPattern] | None:
        """None if a scan is cheaper. A rare term is sought in all graphs, and not in each."""
        cost = keys.shape[1] * _PROBE
        if bound[1:] and _columns(predicate)[bound[-1]] == 3 and cost > _SMALLEST_SCAN:
            anywhere = distinct(keys[:-1])
            if anywhere.shape[1] * _PROBE < keys.shape[1]:
                patterns = list(self._patterns(predicate, bound[:-1], anywhere))
                if (matches := self._total(patterns, keys.shape[1])) < keys.shape[1]:
                    return None if self._is_worth_scanning(predicate, matches) else patterns
        if self._is_worth_scanning(predicate, cost):
            return None
        patterns = list(self._patterns(predicate, bound, keys))
        foreseen = sum(self._counts.get(each, (0,))[0] for each in patterns) * _PROBED_ROW
        return None if foreseen and self._is_worth_scanning(predicate, foreseen) else patterns

    def _total(self, patterns: list[QuadPattern], cap: int) -> int:
        total = 0
        for pattern in patterns:
            total += self.count(pattern, cap) if total < cap else 0
        return total

    def _is_worth_scanning(self, predicate: Term | None, planned: int) -> bool:
        spent = self._spent[predicate] + planned
        spent *= _INDEX_ADVANTAGE if self._indexed and spent >= _SMALLEST_SCAN else 1
        cap = min(1 << spent.bit_length(), max(self._capacity or 2 * spent, planned))
        return spent >= _SMALLEST_SCAN and self.count((None, predicate, None, None), cap) < cap

    def _patterns(
        self, predicate: Term | None, bound: tuple[int, ...], keys: Rows
    ) -> Iterator[QuadPattern]:
        places = [_columns(predicate)[position] for position in bound]
        for key in self.terms.decode_rows(keys):
            given = dict(zip(places, key, strict=True))
            yield given.get(0), given.get(1, predicate), given.get(2), given.get(3)

    def _pulled(self, predicate: Term | None, patterns: Collection[QuadPattern]) -> Rows:
        width = len(_columns(predicate))
        parts = [no_rows(width)]

        def take(cells: list[str]) -> None:
            meter().count_read(len(cells) // width)
            parts.append(self.terms.encode(cells).reshape(-1, width).T)

        self.source.pull(patterns, _columns(predicate), take)
        return self._wanted(concatenate(parts))

    def _wanted(self, rows: Rows) -> Rows:
        is_wanted = (rows[-1] != self._left_out[:, None]).all(axis=0)
        return rows.compress(is_wanted & np.not_equal(self.terms.kinds(rows[-1]), _FORMULA), axis=1)


def _columns(predicate: Term | None) -> tuple[int, ...]:
    return (0, 2, 3) if predicate else (0, 1, 2, 3)
