"""The triples of some graphs as the index has them, with the writes that it has yet to take in."""

from collections.abc import Collection
from threading import Lock
from typing import NamedTuple

import numpy as np

from rdfrr_store.engine.rows import Column, Rows, concatenate, distinct, no_rows, spread
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.logic.terms import Term, Triple
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.index.keeper import Indexed
from rdfrr_store.storage.index.pairs import LOW
from rdfrr_store.storage.source import Source, TriplePattern

_GROUPS_SEARCHED = 40
_SPANS_KEPT = 10_000


class _Written(NamedTuple):
    touched: RowSet
    present: RowSet


class _Spans(NamedTuple):
    """For each group of the index that bears on a predicate: its own, and where its pairs are."""

    predicates: Column
    starts: Column
    stops: Column

    def listed(self) -> list[tuple[int, int, int]]:
        return list(zip(*(each.tolist() for each in self), strict=True))


class IndexedFacts:
    """Rows and positions are as in `Facts`. The dictionary has the numbers of the index."""

    def __init__(self, indexed: Indexed, source: Source, terms: Dictionary) -> None:
        self._index, self._touched = indexed.index, indexed.touched
        self._source, self._terms = source, terms
        self._names: Collection[Term] | None = source.graphs
        numbers = (self._index.terms.number(name) for name in self._names or ())
        self._graphs = None if self._names is None else _column(sorted(filter(None, numbers)))
        self._spans: dict[Term | None, _Spans] = {}
        self._written: dict[Term | None, _Written] = {}
        self._seen = 0
        self._lock = Lock()

    def can_search(self, predicate: Term | None) -> bool:
        """Each graph, and each predicate, takes a search of its own."""
        return len(self._spans_of(predicate).starts) <= _GROUPS_SEARCHED

    def scan(self, predicate: Term | None) -> Rows:
        predicates, starts, stops = self._spans_of(predicate)
        rows = self._rows(predicate, predicates, starts, stops - starts, by_object=False)
        return self._up_to_date(predicate, rows, (), no_rows(0))

    def search(self, predicate: Term | None, bound: tuple[int, ...], keys: Rows) -> Rows:
        """Facts among which are all that have one of the keys in the bound positions."""
        ranges, by_object = self._ranges(predicate, bound, keys)
        return self._up_to_date(predicate, self._rows(predicate, *ranges, by_object), bound, keys)

    def count(self, pattern: TriplePattern) -> int:
        """What was removed since the index was made still counts."""
        predicate, (bound, keys) = pattern[1], self._keys(pattern)
        count = int(self._ranges(predicate, bound, keys)[0][2].sum())
        if written := self._written_of(predicate):
            count += int(written.present.count(bound, keys).sum())
        return count

    def spread(self, predicate: Term, sample: int) -> tuple[int, list[int]]:
        """As `Source.spread`. Subjects and objects are each counted where they are in order."""
        predicates, starts, stops = self._spans_of(predicate)
        counts = _first_of(stops - starts, sample)
        by_subject, by_object = (
            self._rows(predicate, predicates, starts, counts, side) for side in (False, True)
        )
        columns = by_subject[0], by_object[1]
        return by_subject.shape[1], [len(set(column.tolist())) for column in columns]

    def _keys(self, pattern: TriplePattern) -> tuple[tuple[int, ...], Rows]:
        given = {i: term for i, term in enumerate(pattern[:: 2 if pattern[1] else 1]) if term}
        return tuple(given), _column(list(map(self._terms.number, given.values())))[:, None]

    def _ranges(
        self, predicate: Term | None, bound: tuple[int, ...], keys: Rows
    ) -> tuple[tuple[Column, Column, Column], bool]:
        """The predicate, start and length of each range that matches; and if it is by object."""
        spans, given = self._spans_of(predicate), dict(zip(bound, keys, strict=True))
        subjects, objects = given.get(0), given.get(1 if predicate else 2)
        if not predicate and 1 in given:
            is_wanted = np.isin(spans.predicates, given[1])
            spans = _Spans(*(each[is_wanted] for each in spans))
        if subjects is not None and objects is not None:
            lows, width = subjects << 32 | objects, 1
        elif (ends := objects if subjects is None else subjects) is not None:
            lows, width = ends << 32, 1 << 32
        else:
            return (spans.predicates, spans.starts, spans.stops - spans.starts), False
        by_object = subjects is None
        pairs = (self._index.by_object if by_object else self._index.by_subject).keys
        lows = lows if predicate else np.unique(lows)
        edges = np.array((lows, lows + width)).T.ravel()
        found = [pairs.places(edges, start, stop) for _, start, stop in spans.listed()]
        places = found[0] if len(found) == 1 else np.concatenate([edges[:0], *found])
        predicates = spans.predicates.repeat(len(lows))
        return (predicates, places[::2], places[1::2] - places[::2]), by_object

    def _rows(
        self,
        predicate: Term | None,
        predicates: Column,
        starts: Column,
        counts: Column,
        by_object: bool,
    ) -> Rows:
        pairs = (self._index.by_object if by_object else self._index.by_subject).keys
        if len(starts) == 1:
            keys = pairs.part(int(starts[0]), int(starts[0] + counts[0]))
        else:
            keys = pairs.take(spread(starts, counts)[1])
        rows = np.empty((2 if predicate else 3, len(keys)), np.int64)
        np.right_shift(keys, 32, out=rows[-1 if by_object else 0])
        np.bitwise_and(keys, LOW, out=rows[0 if by_object else -1])
        if not predicate:
            rows[1] = predicates.repeat(counts)
        groups = self._spans_of(predicate).predicates
        return distinct(rows) if len(groups) > 1 and (groups[1:] == groups[:-1]).any() else rows

    def _up_to_date(
        self, predicate: Term | None, rows: Rows, bound: tuple[int, ...], keys: Rows
    ) -> Rows:
        written = self._written_of(predicate)
        if written is None:
            return rows
        present = written.present.lookup(bound, keys)[1] if bound else written.present.rows
        return concatenate((rows.compress(~written.touched.has(rows), axis=1), present))

    def _spans_of(self, predicate: Term | None) -> _Spans:
        self._index.check_intact()
        spans = self._spans.get(predicate)
        if spans is None:
            if len(self._spans) > _SPANS_KEPT:
                self._spans = {}
            spans = self._spans[predicate] = _Spans(*self._index.spans(predicate, self._graphs))
        return spans

    def _written_of(self, predicate: Term | None) -> _Written | None:
        if self._seen < len(self._touched):
            with self._lock:
                quads = self._touched[self._seen :]
                names = self._names
                self._take_in({quad[:3] for quad in quads if names is None or quad[3] in names})
                self._seen += len(quads)
        return self._written.get(predicate)

    def _take_in(self, touched: Collection[Triple]) -> None:
        for predicate, triples in by_predicate(touched).items():
            rows = self._terms.encode_rows(triples, 3)[:: 2 if predicate else 1]
            before = self._written.get(predicate) or _Written(RowSet(len(rows)), RowSet(len(rows)))
            self._written[predicate] = _Written(
                before.touched.plus(before.touched.new_among(rows)),
                as_stored(before.present, rows, triples, self._source),
            )


def by_predicate(triples: Collection[Triple]) -> dict[Term | None, list[Triple]]:
    """All of them are under None too."""
    found: dict[Term | None, list[Triple]] = {None: list(triples)} if triples else {}
    for triple in triples:
        found.setdefault(triple[1], []).append(triple)
    return found


def as_stored(facts: RowSet, rows: Rows, triples: list[Triple], source: Source) -> RowSet:
    """With the rows of those triples that the source has, and without those of the others."""
    present = np.array([source.count(triple, 1) > 0 for triple in triples])
    facts = facts.minus(rows[:, ~present])
    return facts.plus(facts.new_among(rows[:, present]))


def _first_of(counts: Column, most: int) -> Column:
    """How much of each range it takes to have so many."""
    taken: Column = (most - (counts.cumsum() - counts)).clip(0, counts)
    return taken


def _column(numbers: list[int]) -> Column:
    return np.array(numbers, np.int64)
