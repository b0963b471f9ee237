"""OWL's class and property expressions, read from their triples.

What SHIQ cannot say becomes a class of its own, of which only true things are known. Every model
of the ontology is then one of what was read, so whatever follows from that is right.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from rdfrr_store.dl.tableau import data_ranges
from rdfrr_store.dl.tableau.concepts import BOTTOM, TOP, Concept, Concepts, Role
from rdfrr_store.logic.digraph import reachable, strong_components
from rdfrr_store.logic.terms import Term, Triple, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS
from rdfrr_store.ontology.class_expressions import (
    CONSTRUCTORS,
    COUNTS,
    RESTRICTIONS,
    STRUCTURE,
)

_NUMBER = re.compile(r'"\s*\+?([0-9]{1,30})(\.0*)?\s*"')
_CONSTANTS = {OWL.Thing: TOP, RDFS.Resource: TOP, RDFS.Literal: TOP, OWL.Nothing: BOTTOM}
_TOP_PROPERTIES = (OWL.topObjectProperty, OWL.topDataProperty)
_NOMINAL = "names an individual in a class, which is read as some class that has that individual"
_DATA = "has a data range, of which only the literals in the graph and the datatypes are understood"


class Malformed(Exception):
    """Says what is wrong."""


class Expressions:
    def __init__(self, concepts: Concepts, triples: Iterable[Triple]) -> None:
        self.concepts = concepts
        self._said: dict[Term, dict[Term, list[Term]]] = defaultdict(lambda: defaultdict(list))
        for subject, predicate, object_ in triples:
            if predicate in STRUCTURE:
                self._said[subject][predicate].append(object_)
        self._read: dict[Term, Concept] = {}
        self._faults: dict[Term, list[str]] = defaultdict(list)
        self.counted: dict[Term, Role] = {}
        """The role of each restriction that takes counting, and is no ∃ or ∀ in disguise."""

    def is_expression(self, node: Term) -> bool:
        return node in self._said and not self._said[node].keys().isdisjoint(CONSTRUCTORS)

    def concept(self, start: Term) -> Concept:
        for nodes in strong_components([start], self._unread_parts):
            is_cycle = bool(nodes[1:]) or nodes[0] in self._unread_parts(nodes[0])
            for node in (each for each in nodes if each not in self._read):
                if is_cycle and self.is_expression(node):
                    self._faults[node].append("has a class expression that contains itself")
                    self._read[node] = self.concepts.fresh(("unread", node))
                elif self.is_expression(node) and not is_iri(node):
                    self._read[node] = self.concepts.both(self.meanings(node))
        return self._leaf(start)

    def meanings(self, node: Term) -> Iterator[Concept]:
        """One for each constructor that the node has."""
        for constructor in (each for each in CONSTRUCTORS if each in self._said[node]):
            for value in self._said[node][constructor]:
                yield self.meaning((node, constructor, value))

    def meaning(self, triple: Triple) -> Concept:
        try:
            return self._constructed(*triple)
        except Malformed as error:
            self._faults[triple[0]].append(str(error))
            return self.concepts.fresh(("unread", triple))

    def role(self, node: Term) -> Role:
        inverses = () if is_iri(node) else self._values(node, OWL.inverseOf)
        if len(inverses) == 1 and is_iri(inverses[0]):
            return self.role(inverses[0]) ^ 1
        if node in _TOP_PROPERTIES and not self._faults[node]:
            self._faults[node].append("has the top property, which is read as any other")
        return self.concepts.role(node)

    def just(self, term: Term) -> Concept:
        """A class that has the term. Where only its negation is asserted, nothing is lost."""
        if is_literal(term):
            return data_ranges.having_value(self.concepts, term)
        return self.concepts.nominal(term)

    def members(self, cell: Term) -> list[Term]:
        found: list[Term] = []
        while cell != RDF.nil:
            firsts, rests = self._values(cell, RDF.first), self._values(cell, RDF.rest)
            if len(firsts) != 1 or len(rests) != 1 or len(found) > len(self._said):
                raise Malformed("has a list without an end, or a cell with two members or none")
            found.append(firsts[0])
            cell = rests[0]
        return found

    def inside(self, triples: Iterable[Triple]) -> list[Term]:
        """The terms of the triples, and of the anonymous expressions that they lead to."""
        return reachable((term for triple in triples for term in triple), self._parts)

    def spelling(self, node: Term) -> list[Triple]:
        said = self._said.get(node, {})
        return [(node, predicate, value) for predicate in said for value in said[predicate]]

    def faults(self, node: Term) -> list[str]:
        return self._faults.get(node, [])

    def _parts(self, node: Term) -> list[Term]:
        return [] if is_iri(node) else [value for _, _, value in self.spelling(node)]

    def _unread_parts(self, node: Term) -> list[Term]:
        return [] if node in self._read else self._parts(node)

    def _leaf(self, node: Term) -> Concept:
        if node in self._read or node in _CONSTANTS:
            return _CONSTANTS.get(node, self._read.get(node, TOP))
        if data_ranges.is_datatype(node):
            self._faults[node] = [_DATA]
            return data_ranges.datatype(self.concepts, node)
        return self.concepts.named(node)

    def _values(self, node: Term, predicate: Term) -> list[Term]:
        return self._said[node].get(predicate, []) if node in self._said else []

    def _one(self, node: Term, *predicates: Term) -> Term:
        values = [value for each in predicates for value in self._values(node, each)]
        if len(values) != 1:
            raise Malformed(f"has a class expression without just one owl:{_name(predicates[0])}")
        return values[0]

    def _constructed(self, node: Term, constructor: Term, value: Term) -> Concept:
        concepts, read = self.concepts, self.concept
        if constructor in RESTRICTIONS:
            return self._restriction(node, constructor, value)
        if constructor in (OWL.complementOf, OWL.datatypeComplementOf):
            return read(value) ^ 1
        members = self.members(value)
        if constructor == OWL.oneOf:
            return concepts.either([self._just(each, node) for each in members])
        if constructor == OWL.withRestrictions:
            facets = [triple[1:] for each in members for triple in self.spelling(each)]
            if len(facets) != len(members):
                raise Malformed("has a data range with a facet that is not known")
            base = read(self._one(node, OWL.onDatatype))
            return concepts.both((base, data_ranges.meeting(concepts, facets)))
        combine = concepts.both if constructor == OWL.intersectionOf else concepts.either
        return combine([read(each) for each in members])

    def _restriction(self, node: Term, constructor: Term, value: Term) -> Concept:
        concepts, role = self.concepts, self.role(self._one(node, OWL.onProperty))
        if constructor == OWL.someValuesFrom:
            return concepts.some(role, self.concept(value))
        if constructor == OWL.allValuesFrom:
            return concepts.every(role, self.concept(value))
        if constructor == OWL.hasValue:
            return concepts.some(role, self._just(value, node))
        if constructor == OWL.hasSelf:
            self._faults[node].append("has owl:hasSelf, which is read as having some value")
            ends = concepts.some(role), concepts.some(role ^ 1)
            return concepts.both((concepts.fresh(("self", role & ~1)), *ends))
        filler = TOP
        if not (count := _NUMBER.match(value)):  # whatever its datatype: old ontologies have any
            raise Malformed("has a cardinality that is not a number of things")
        if "ualified" in constructor or self._values(node, OWL.onClass):
            filler = self.concept(self._one(node, OWL.onClass, OWL.onDataRange))
        (has_least, has_most), number = COUNTS[constructor], int(count[1])
        if number > (0 if has_most else 1):
            self.counted[node] = role
        least = concepts.at_least(number, role, filler) if has_least else TOP
        return concepts.both((least, concepts.at_most(number, role, filler) if has_most else TOP))

    def _just(self, term: Term, user: Term) -> Concept:
        self._faults[user].append(_DATA if is_literal(term) else _NOMINAL)
        return self.just(term)


def _name(term: Term) -> str:
    return term[:-1].rpartition("#")[2]
