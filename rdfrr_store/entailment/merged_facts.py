"""Stored facts with every term replaced by its representative."""

from collections import Counter

from rdfrr_store.engine.facts import Facts
from rdfrr_store.engine.rows import Rows, concatenate, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.logic.rules import Atom, Members, View, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE

_KEY, _MEMBER, _CLASS = map(Var, ("?key", "?member", "?class"))
_PICKING = 1_000
"""What picking out a few rows costs, in rows renamed."""


class MergedFacts:
    def __init__(self, facts: Facts, equality: Equality) -> None:
        self.terms = facts.terms
        self.foresee = facts.foresee
        self._facts = facts
        self._equality = equality
        self._latest: dict[Term | None, tuple[list[RowSet], RowSet]] = {}
        self._picked: Counter[Term | None] = Counter()

    def read(self, predicate: Term | None, bound: tuple[int, ...], keys: Rows) -> RowSet:
        if bound:  # by one argument only: the names of two would multiply
            asked = Table((_KEY,), distinct(keys[:1]))
            bound, keys = bound[:1], self._equality.expand(asked, [_KEY]).rows
        names = self._equality.names(predicate) if predicate else [None]
        parts = [self._facts.read(name, bound, keys) for name in names]
        latest = self._latest.get(predicate)
        if latest is None or latest[0] != parts:  # a scanned predicate is normalised only once
            if bound and self._is_better_picked(predicate, keys, parts):
                rows = concatenate([part.lookup(bound, keys)[1] for part in parts])
                return RowSet.of(distinct(self._equality.normalise(rows)))
            rows = self._equality.normalise(concatenate([part.rows for part in parts]))
            latest = self._latest[predicate] = parts, RowSet.of(distinct(rows))
        return latest[1]

    def _is_better_picked(self, predicate: Term | None, keys: Rows, parts: list[RowSet]) -> bool:
        self._picked[predicate] += _PICKING + keys.shape[1]
        return self._picked[predicate] < sum(map(len, parts))

    def class_numbers(self, classes: frozenset[Term]) -> RowSet:
        return self._facts.class_numbers(classes)

    def with_all_names(self, rows: Rows) -> Rows:
        columns = tuple(Var(f"?{position}") for position in range(len(rows)))
        return self._equality.expand(Table(columns, rows), columns).rows

    def representatives(self, rows: Rows) -> Rows:
        return self._equality.normalise(self._facts.representatives(rows))

    def count(self, condition: Atom | Members, cap: int) -> int:
        """Never 0 for a whole relation that has facts under any name; otherwise a guess."""
        names = self._equality.names
        if isinstance(condition, Members):
            if TYPE in self._equality.cliques:
                return self.count(atom(_MEMBER, TYPE, _CLASS, View.STORED), cap)
            classes = frozenset(name for cls in condition.classes for name in names(cls))
            return self._facts.count(condition._replace(classes=classes), cap)
        subject, predicate, object_ = condition.triple
        atoms = (atom(subject, name, object_, View.STORED) for name in names(predicate))
        return min(cap, sum(self._facts.count(each, cap) for each in atoms))

    def fanout(self, predicate: Term | None, position: int) -> float:
        return self._facts.fanout(predicate, position)
