"""Where the stored facts have a list, found a predicate at a time and without reading the lists."""

from collections.abc import Collection, Sequence
from itertools import compress

import numpy as np

from rdfrr_store.engine.facts import Facts
from rdfrr_store.engine.rows import Column, Mask, Rows, distinct, no_rows
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.lists import ListTerm
from rdfrr_store.logic.rules import Rule, View, atom
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import RDF, TYPE
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.ontology.list_values.stored import Place

_FEW = 200


class ListPlaces:
    def __init__(self, facts: Facts, equality: Equality, rules: Sequence[Rule]) -> None:
        self._facts, self._equality, self._rules = facts, equality, rules
        self._found: dict[tuple[Term | None, int], Rows] = {}

    def has_list(self, place: Place) -> bool:
        (_, predicate, cls), position = place
        if place in self._in_conclusions:
            return True
        if cls:
            classes = self._facts.terms.encode(self._equality.names(cls))
            return bool(np.isin(self._with_list(TYPE, position)[1], classes).any())
        names = self._equality.names(predicate) if predicate else [None]
        return any(self._with_list(name, position).size for name in names)

    def is_outdated_by(self, written: Collection[Triple]) -> bool:
        if not self._found:
            return False
        ends = [term for triple in written for term in triple[::2]]
        return bool(self._are_cells(self._facts.terms.encode(ends)).any())

    @lazy
    def _spelled(self) -> Column:
        """The cells that a rule set spells one by one."""
        heads = (rule.head for rule in self._rules if rule.head.relation.predicate == RDF.first)
        cells = [cell for _, (cell, _) in heads if not isinstance(cell, Var | ListTerm)]
        return self._facts.terms.encode(cells)

    def _are_cells(self, terms: Column) -> Mask:
        stored = self._facts.read(RDF.first, (0,), distinct(terms[None]))
        return stored.has(terms[None], (0,)) | np.isin(terms, self._spelled)

    @lazy
    def _in_conclusions(self) -> set[Place]:
        heads = (rule.head for rule in self._rules)
        args = [((each.relation, i), arg) for each in heads for i, arg in enumerate(each.args)]
        named = [(place, arg) for place, arg in args if not isinstance(arg, Var)]
        are_lists = self._are_cells(self._facts.terms.encode([arg for _, arg in named]))
        return {place for place, _ in compress(named, are_lists)}

    def _with_list(self, predicate: Term | None, position: int) -> Rows:
        if (predicate, position) not in self._found:
            self._found[predicate, position] = self._joined(predicate, position)
        return self._found[predicate, position]

    def _joined(self, predicate: Term | None, position: int) -> Rows:
        """A predicate with few facts, as most of a rule set's are, spares reading the cells."""
        facts = self._facts
        if facts.count(atom(X, predicate or P, Y, View.STORED), _FEW) < _FEW:
            rows = facts.read(predicate, (), no_rows(0)).rows
            return rows.compress(self._are_cells(rows[position]), axis=1)
        stored = facts.read(RDF.first, (), no_rows(0)).rows[0]
        cells = distinct(np.append(stored, self._spelled)[None])
        return facts.read(predicate, (position,), cells).lookup((position,), cells)[1]
