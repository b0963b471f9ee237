"""The schema and the equalities that the engine has found, as a guide for the search."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from typing import cast
from weakref import WeakKeyDictionary

from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import RdfrrError
from rdfrr_store.explain.horn import part_of
from rdfrr_store.explain.w3c_rules import inferences_of
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.rules import Args, Given, Relation, View, atom
from rdfrr_store.logic.terms import Term, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.ontology.hierarchy import property_edges
from rdfrr_store.ontology.schema import OWL_DECLARATIONS

_Index = dict[Term | None, list[Args]]

_ANY = Relation(View.ENTAILED)
_MANY_CLASSES = 100
_MOST_ROWS = 1_000_000
_indexes: WeakKeyDictionary[Engine, dict[tuple[Term, int], _Index]] = WeakKeyDictionary()


class SchemaGuide:
    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        self._indexes = _indexes.setdefault(reasoner.engine, {})
        self._first = reasoner.equality.representative
        self._is_detached = False
        self._triples: dict[Given, list[Args]] = {}
        self._classes_tried = Counter[Term]()
        self._classes: dict[Term, set[Term]] = {}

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

    def is_hopeless(self, pattern: Given) -> bool:
        """The search goes down from a class to all its subclasses. Once it has tried many, the
        engine is asked which classes the individual is in."""
        member, predicate, cls = pattern
        if not (member and cls) or predicate != TYPE or self._is_detached:
            return False
        self._classes_tried[member] += 1
        if self._classes_tried[member] == _MANY_CLASSES:
            with suppress(RdfrrError), metered(meter().for_an_attempt(_MOST_ROWS)):
                self._classes[member] = {each[2] for each in self.triples((member, TYPE, None))}
        return cls not in self._classes.get(member, (cls,))

    @property
    def lists_triples(self) -> bool:
        """Rules that conclude any predicate would have the search try every triple there is."""
        reasoner = self._reasoner
        rewriter = reasoner.engine.rewriter
        is_exact = not (self._is_detached or reasoner.completion or _ANY in rewriter.columns.beyond)
        return is_exact and rewriter.routing.has_open_rules

    def triples(self, pattern: Given) -> Iterable[Args]:
        if pattern not in self._triples:
            asked = pattern[0] or X, pattern[1] or P, pattern[2] or Y
            table = self._reasoner.solutions([atom(*asked)], Table.unit())
            rows = table.values(self._reasoner.engine.encode(asked))
            self._triples[pattern] = self._reasoner.terms.decode_rows(rows)
        return self._triples[pattern]

    def turns(self, relation: Relation, terms: Given) -> Iterable[tuple[Args, int]] | None:
        """The engine knows nothing of the time before a write, and one name of an individual."""
        turns = self._reasoner.turns
        if self._is_detached or not turns:
            return None
        if not self._first:
            return turns.conclusions(relation, [terms])
        moments = sorted({at for _, at in turns.conclusions(relation, [(None,) * len(terms)])})
        return None if moments and None in terms else [(cast(Args, terms), at) for at in moments]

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
