"""The schema and the equalities that the engine has found, as a guide for the search."""

from collections.abc import Iterable
from itertools import product
from weakref import WeakKeyDictionary

from rdfrr_store.engine.engine import Engine
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.explain.horn import part_of
from rdfrr_store.explain.w3c_rules import inferences_of
from rdfrr_store.logic.rules import Args, Given, Relation
from rdfrr_store.logic.terms import Term, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.ontology.hierarchy import property_edges
from rdfrr_store.ontology.schema import OWL_DECLARATIONS

_Index = dict[Term | None, list[Args]]

_indexes: WeakKeyDictionary[Engine, dict[tuple[Term, int], _Index]] = WeakKeyDictionary()


class SchemaGuide:
    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        self._indexes = _indexes.setdefault(reasoner.engine, {})
        self._first = reasoner.equality.representative
        self._is_detached = False

    def detach(self) -> None:
        """Take now all that it could be asked, because the reasoner is going to follow a write."""
        if not self._is_detached:
            inferences = inferences_of(self._reasoner.regime.entailment)
            axioms = (part for each in inferences for part in each.rule.body[: each.axioms])
            keys = product({part_of(each).terms[1] for each in axioms}, (0, 1))
            self._indexes = {key: self._index(*key) for key in keys}
            self._first, self._is_detached = dict(self._first), True

    def has_other_names(self, term: Term) -> bool:
        return term in self._first or is_literal(term)

    def turns(self, relation: Relation, terms: Given) -> Iterable[tuple[Args, int]] | None:
        """The engine knows representatives, and nothing of the time before a write."""
        turns = self._reasoner.turns
        is_exact = not (self._first or self._is_detached)
        return turns.conclusions(relation, [terms]) if turns and is_exact else None

    def axioms(self, pattern: Given) -> Iterable[Args]:
        """The schema has representatives. Each axiom comes back with the names asked for."""
        subject, predicate, object_ = pattern
        assert predicate
        ends = [term and self._first.get(term, term) for term in (subject, object_)]
        side = 0 if subject else 1
        for found in self._index(predicate, side).get(ends[side], ()):
            if ends[1] in (None, found[1]):
                yield subject or found[0], predicate, object_ or found[1]

    def _index(self, predicate: Term, side: int) -> _Index:
        if (predicate, side) not in self._indexes:
            pairs = self._pairs(predicate)
            index: _Index = {None: pairs}
            for pair in pairs:
                index.setdefault(pair[side], []).append(pair)
            self._indexes[predicate, side] = index
        return self._indexes[predicate, side]

    def _pairs(self, predicate: Term) -> list[Args]:
        reasoner, first = self._reasoner, self._reasoner.equality.representative
        schema = reasoner.schema
        pairs: Iterable[Args] = schema.pairs(predicate)
        if predicate == TYPE:
            declared = [pair for cls in OWL_DECLARATIONS for pair in schema.pairs(cls)]
            pairs = [*declared, (OWL.Thing, OWL.Class), (OWL.Nothing, OWL.Class)]
        elif predicate in (RDFS.subClassOf, RDFS.subPropertyOf):
            edges = (
                reasoner.compiled.subclasses
                if predicate == RDFS.subClassOf
                else property_edges(schema)
            )
            pairs = (edge for edge in edges if edge[0] != edge[1])
        return list(dict.fromkeys((first.get(s, s), first.get(o, o)) for s, o in pairs))
