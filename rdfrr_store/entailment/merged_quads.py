"""The facts of many graphs as an engine reads them: on the representatives of the ontology."""

from itertools import product

from rdfrr_store.engine.facts import FactReader
from rdfrr_store.engine.quad_facts import QuadFacts
from rdfrr_store.engine.rows import Rows, concatenate, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.logic.rules import Atom, Members
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE

_KEYS = tuple(Var(f"?{position}") for position in range(4))
_FANOUT = 2.0
_FANOUT_OF_A_CLASS = 1_000.0


class MergedQuads:
    """The name of a graph is left as it is, whatever it is the same as."""

    def __init__(self, facts: QuadFacts, equality: Equality, common: FactReader) -> None:
        self.terms = facts.terms
        self.class_numbers, self.foresee = common.class_numbers, common.foresee
        self.with_all_names, self.representatives = common.with_all_names, common.representatives
        self._facts, self._equality = facts, equality

    def read(self, predicate: Term | None, bound: tuple[int, ...], keys: Rows) -> RowSet:
        if not self._equality:
            return self._facts.read(predicate, bound, keys)
        asked = Table(_KEYS[: len(bound)], distinct(keys))
        of_triple = (v for v, i in zip(_KEYS, bound, strict=False) if i < (2 if predicate else 3))
        keys = self._equality.expand(asked, of_triple).rows
        parts = (self._facts.read(name, bound, keys) for name in self._names(predicate))
        rows = concatenate([part.lookup(bound, keys)[1] if bound else part.rows for part in parts])
        rows = rows.copy()
        rows[:-1] = self._equality.normalise(rows[:-1])
        return RowSet.of(distinct(rows))

    def count(self, condition: Atom | Members, cap: int) -> int:
        assert isinstance(condition, Atom)
        names = (self._names(None if isinstance(t, Var) else t) for t in condition.triple)
        return min(cap, sum(self._facts.count((s, p, o, None), cap) for s, p, o in product(*names)))

    def fanout(self, predicate: Term | None, position: int) -> float:
        """A guess: what matters in a small graph is to start from the rarest constant."""
        is_shared_widely = position == 1 and predicate in (None, TYPE)
        return _FANOUT_OF_A_CLASS if is_shared_widely else _FANOUT + position / 10

    def _names(self, term: Term | None) -> list[Term | None]:
        return [*self._equality.names(term)] if term else [None]
