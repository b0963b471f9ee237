"""OWL's class and property expressions, read from their triples.

What cannot be read becomes a class of its own, of which nothing is known. Every model of the
ontology is then one of what was read, so whatever follows from that is right.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from rdfrr_store.dl.tableau.concepts import BOTTOM, TOP, Concept, Concepts, Role
from rdfrr_store.logic.digraph import reachable, strong_components
from rdfrr_store.logic.terms import Term, Triple, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, XSD
from rdfrr_store.ontology.class_expressions import (
    CONSTRUCTORS,
    COUNTS,
    RESTRICTIONS,
    STRUCTURE,
)
from rdfrr_store.values.facets import KNOWN_DATATYPES, DataRange, owl_value, restricted

_NUMBER = re.compile(r'"\s*\+?([0-9]{1,30})(\.0*)?\s*"')
_CONSTANTS = {OWL.Thing: TOP, RDFS.Resource: TOP, OWL.Nothing: BOTTOM}
_TRUE = re.compile(r'"\s*(true|1)\s*"')
_NOT_COMPARED = (
    "has a bound on durations, or a pattern that is not regular or not on a datatype of texts, "
    "which is not compared with other data ranges"
)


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
        """The role of each restriction that has to be simple: it counts, or is owl:hasSelf."""

    def is_expression(self, node: Term) -> bool:
        return node in self._said and not self._said[node].keys().isdisjoint(CONSTRUCTORS)

    def concept(self, start: Term) -> Concept:
        if start in self._read or start not in self._said or is_iri(start):
            return self._leaf(start)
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
            unread = self.concepts.fresh(("unread", triple))
            if triple[1] == OWL.withRestrictions:
                self.concepts.of_values.add(unread)
            return unread

    def role(self, node: Term) -> Role:
        inverses = () if is_iri(node) else self._values(node, OWL.inverseOf)
        if len(inverses) == 1 and is_iri(inverses[0]):
            return self.role(inverses[0]) ^ 1
        return self.concepts.role(node)

    def filler(self, role: Role, concept: Concept) -> Concept:
        """A data range shows a data property, though it be not declared."""
        if self.concepts.is_of_values(concept):
            self.concepts.data_roles.add(role)
        return concept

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
        if node == RDFS.Literal:
            return self.concepts.literal
        if node in KNOWN_DATATYPES:
            return self.concepts.data_range(DataRange(node))
        if node in XSD:
            self._faults[node] = ["has a datatype whose values are not known"]
            self.concepts.of_values.add(self.concepts.named(node))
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
            return concepts.either([concepts.just(each) for each in members])
        if constructor == OWL.withRestrictions:
            return self._restricted(node, members)
        combine = concepts.both if constructor == OWL.intersectionOf else concepts.either
        return combine([read(each) for each in members])

    def _restricted(self, node: Term, members: list[Term]) -> Concept:
        base = self._one(node, OWL.onDatatype)
        datatype = base if base in KNOWN_DATATYPES else RDFS.Literal
        facets = [triple[1:] for each in members for triple in self.spelling(each)]
        ranges = list(filter(None, (restricted(datatype, *each) for each in facets)))
        if not len(ranges) == len(facets) == len(members):
            raise Malformed("has a data range with a facet that is not known, or a bad limit")
        for each, (_, limit) in zip(ranges, facets, strict=True):
            if each.bound == owl_value(limit):
                self.concepts.literals.setdefault(each.bound, limit)
        self._faults[node] += [_NOT_COMPARED] * (not all(each.is_comparable for each in ranges))
        parts = [self.concept(base)] * (base != datatype or not ranges)
        return self.concepts.both([*parts, *map(self.concepts.data_range, ranges)])

    def _restriction(self, node: Term, constructor: Term, value: Term) -> Concept:
        concepts, role = self.concepts, self.role(self._one(node, OWL.onProperty))
        if constructor == OWL.someValuesFrom:
            return concepts.some(role, self.filler(role, self.concept(value)))
        if constructor == OWL.allValuesFrom:
            return concepts.every(role, self.filler(role, self.concept(value)))
        if constructor == OWL.hasValue:
            return concepts.some(role, self.filler(role, concepts.just(value)))
        if constructor == OWL.hasSelf:
            if not _TRUE.match(value):
                raise Malformed("has an owl:hasSelf that is not true")
            self.counted[node] = role
            return concepts.loop(role)
        filler = TOP
        if not (count := _NUMBER.match(value)):  # whatever its datatype: old ontologies have any
            raise Malformed("has a cardinality that is not a number of things")
        if "ualified" in constructor or self._values(node, OWL.onClass):
            filler = self.filler(role, self.concept(self._one(node, OWL.onClass, OWL.onDataRange)))
        (has_least, has_most), number = COUNTS[constructor], int(count[1])
        if number > (0 if has_most else 1):
            self.counted[node] = role
        least = concepts.at_least(number, role, filler) if has_least else TOP
        return concepts.both((least, concepts.at_most(number, role, filler) if has_most else TOP))


def _name(term: Term) -> str:
    return term[:-1].rpartition("#")[2]
