"""Where the stored facts have a list, found a predicate at a time and without reading the lists."""

from collections.abc import Collection, Sequence
from itertools import compress

import numpy as np

from rdfrr_store.engine.facts import Facts
from rdfrr_store.engine.rows import Rows, distinct, no_rows
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.lists import ListTerm
from rdfrr_store.logic.rules import Rule
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import RDF, TYPE
from rdfrr_store.ontology.list_values.stored import Place


class ListPlaces:
    def __init__(self, facts: Facts, equality: Equality, rules: Sequence[Rule]) -> None:
        self._facts, self._equality, self._rules = facts, equality, rules
        self._found: dict[tuple[Term | None, int], Rows] = {}

    def has_list(self, place: Place) -> bool:
        (_, predicate, cls), position = place
        if not self._cells.size or place in self._in_conclusions:
            return bool(self._cells.size)
        if cls:
            classes = self._facts.terms.encode(self._equality.names(cls))
            return bool(np.isin(self._with_list(TYPE, position)[1], classes).any())
        names = self._equality.names(predicate) if predicate else [None]
        return any(self._with_list(name, position).size for name in names)

    def is_outdated_by(self, written: Collection[Triple]) -> bool:
        if "_cells" not in vars(self):
            return False
        ends = [term for triple in written for term in triple[::2]]
        return bool(np.isin(self._facts.terms.encode(ends), self._cells).any())

    @lazy
    def _cells(self) -> Rows:
        """Those of the graph, and those that a rule set spells one by one."""
        heads = (rule.head for rule in self._rules if rule.head.relation.predicate == RDF.first)
        stated = [cell for _, (cell, _) in heads if not isinstance(cell, Var | ListTerm)]
        stored = self._facts.read(RDF.first, (), no_rows(0)).rows[0]
        return distinct(np.append(stored, self._facts.terms.encode(stated))[None])

    @lazy
    def _in_conclusions(self) -> set[Place]:
        heads = (rule.head for rule in self._rules)
        args = [((each.relation, i), arg) for each in heads for i, arg in enumerate(each.args)]
        named = [(place, arg) for place, arg in args if not isinstance(arg, Var)]
        are_lists = np.isin(self._facts.terms.encode([arg for _, arg in named]), self._cells)
        return {place for place, _ in compress(named, are_lists)}

    def _with_list(self, predicate: Term | None, position: int) -> Rows:
        if (predicate, position) not in self._found:
            facts = self._facts.read(predicate, (position,), self._cells)
            self._found[predicate, position] = facts.lookup((position,), self._cells)[1]
        return self._found[predicate, position]
