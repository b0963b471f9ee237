"""The axioms of a graph, as plain Python data."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from rdfrr_store.logic.rules import (
    FROM,
    TO,
    Args,
    Condition,
    Listing,
    Values,
    View,
    Walk,
    atom,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE

Ask = Callable[[Sequence[Condition], Sequence[Var]], list[Args]]
"""Gives the bindings of some variables that meet some conditions."""

RDFS_AXIOMS = (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)
LIST_AXIOMS = (OWL.intersectionOf, OWL.unionOf, OWL.oneOf, OWL.propertyChainAxiom, OWL.hasKey)
OWL_AXIOMS = (
    *RDFS_AXIOMS,
    *LIST_AXIOMS,
    OWL.equivalentClass,
    OWL.equivalentProperty,
    OWL.inverseOf,
    OWL.onProperty,
    OWL.onClass,
    OWL.someValuesFrom,
    OWL.allValuesFrom,
    OWL.hasValue,
    OWL.maxCardinality,
    OWL.maxQualifiedCardinality,
)
OWL_DECLARATIONS = (
    OWL.Class,
    OWL.ObjectProperty,
    OWL.DatatypeProperty,
    OWL.TransitiveProperty,
    OWL.SymmetricProperty,
    OWL.FunctionalProperty,
    OWL.InverseFunctionalProperty,
)
_RESTATED = {*RDFS_AXIOMS, OWL.equivalentClass, OWL.equivalentProperty}
_S, _O, _HEAD = map(Var, ("?s", "?o", "?head"))


@dataclass(frozen=True)
class Schema:
    """Axioms by predicate, declarations by class, and the well-formed lists that axioms name."""

    axioms: dict[Term, list[Args]] = field(default_factory=dict)
    declarations: dict[Term, list[Term]] = field(default_factory=dict)
    lists: dict[Term, Args] = field(default_factory=dict)

    def pairs(self, predicate: Term) -> list[Args]:
        return self.axioms.get(predicate, [])

    def declared(self, cls: Term) -> list[Term]:
        return self.declarations.get(cls, [])

    def listed(self, predicate: Term) -> Iterator[tuple[Term, Args]]:
        """The subjects of a predicate whose object is a list, each with the members."""
        return ((s, self.lists[head]) for s, head in self.pairs(predicate) if self.lists.get(head))

    def restrictions(self, kind: Term) -> Iterator[tuple[Term, Term, Term]]:
        """(restriction, property, value) for a predicate such as owl:hasValue."""
        properties = multimap(self.pairs(OWL.onProperty)) if self.pairs(kind) else {}
        return ((r, p, value) for r, value in self.pairs(kind) for p in properties.get(r, ()))

    def is_empty(self) -> bool:
        return not any(self.axioms.values()) and not any(self.declarations.values())


def read_schema(
    ask: Ask, predicates: Iterable[Term], classes: Iterable[Term], before: Schema
) -> Schema:
    axioms = {
        p: ask([atom(_S, p, _O, View.STATED if p in _RESTATED else View.ENTAILED)], (_S, _O))
        for p in predicates
    }
    declarations = {
        c: [s for (s,) in ask([atom(_S, TYPE, c, View.STATED)], (_S,))] for c in classes
    }
    heads = {head for predicate in LIST_AXIOMS for _, head in axioms.get(predicate, ())}
    # A list that a derived triple has forked keeps the members that it was first read with.
    return Schema(axioms, declarations, before.lists | read_lists(ask, heads - before.lists.keys()))


def read_lists(ask: Ask, heads: Iterable[Term]) -> dict[Term, Args]:
    """The members of each list. One that forks, loops or has no end is left out."""
    starts = Listing([(head,) for head in heads])
    if not starts.rows:
        return {}
    cells: list[Condition] = [Values(starts, (_HEAD,)), Walk(atom(FROM, RDF.rest, TO), (_HEAD, _S))]
    firsts = multimap(ask([*cells, atom(_S, RDF.first, _O)], (_S, _O)))
    rests = multimap(ask([*cells, atom(_S, RDF.rest, _O)], (_S, _O)))
    lists = {}
    for (head,) in starts.rows:
        members: list[Term] = []
        cell = head
        while cell != RDF.nil and len(firsts[cell]) == len(rests[cell]) == 1:
            if len(members) > len(firsts):
                break
            members += firsts[cell]
            (cell,) = rests[cell]
        if cell == RDF.nil:
            lists[head] = tuple(members)
    return lists


def multimap(pairs: Iterable[Sequence[Any]]) -> defaultdict[Any, list[Any]]:
    values = defaultdict(list)
    for key, value in pairs:
        values[key].append(value)
    return values
