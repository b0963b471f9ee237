"""The literals in a data range, where that can lead to more than a typed literal."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain

from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import Args, Call, Rule
from rdfrr_store.logic.schemes import Scheme
from rdfrr_store.logic.terms import Term, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.class_expressions import FACETS
from rdfrr_store.ontology.compiled import P, X, Y, rule, scheme
from rdfrr_store.ontology.hierarchy import ClassHierarchy
from rdfrr_store.ontology.literals import IN_DATATYPE, MEETS_FACET, SAME_VALUE, faceted
from rdfrr_store.ontology.schema import CELLS, Schema
from rdfrr_store.values.datatypes import DATATYPES, value_of

_Rows = dict[Term, list[Args]]


def _dt_type2(datatype: Term, predicate: Term) -> Rule:
    return rule(
        "dt-type2", (Y, TYPE, datatype), (X, predicate, Y), Call(IN_DATATYPE, (Y, datatype))
    )


def _listed_value(cls: Term, predicate: Term, value: Term) -> Rule:
    """dt-eq: what has the value of a listed literal is listed too."""
    return rule("cls-oo", (Y, TYPE, cls), (X, predicate, Y), Call(SAME_VALUE, (Y, value)))


def _dt_facet(cls: Term, predicate: Term, datatype: Term, *facets: Term) -> Rule:
    """OWL 2 RL has no such rule. Each facet is followed by its limit."""
    pairs = zip(facets[::2], facets[1::2], strict=True)
    tests = (Call(MEETS_FACET, (Y, datatype, *pair)) for pair in pairs)
    return rule("dt-facet", (Y, TYPE, cls), (X, predicate, Y), *tests)


def datatype_rules(asked: Iterable[Term]) -> list[Rule]:
    """For the datatypes among some classes."""
    return [_dt_type2(datatype, P) for datatype in sorted(DATATYPES.intersection(asked))]


def datatype_schemes(schema: Schema, hierarchy: ClassHierarchy) -> Iterator[Scheme]:
    """For the data ranges that are the filler of an owl:someValuesFrom or of a cardinality."""
    present = OWL.someValuesFrom if schema[OWL.someValuesFrom] else OWL.onDataRange
    kinds = (present, *schema.kinds, *CELLS)

    def of(make: Callable[..., Rule], may_be: Callable[[Term], object]) -> list[Scheme]:
        def needed() -> _Rows:
            return schema.kept("data ranges", kinds, lambda: _needed(schema, hierarchy))[make]

        def rest(cls: Term) -> Iterable[Args]:
            return needed().get(cls, ()) if may_be(cls) else ()

        return scheme(schema, make, kinds, 0, rest, concluded=needed)

    def has_literal(cls: Term) -> bool:
        return any(map(is_literal, sum(schema.lists_of(cls, OWL.oneOf), ())))

    yield from of(_dt_type2, DATATYPES.__contains__)
    if schema[OWL.oneOf]:
        yield from of(_listed_value, has_literal)
    if schema[OWL.withRestrictions]:
        yield from of(_dt_facet, schema[OWL.withRestrictions].objects)


def restrictions_of(schema: Schema, cls: Term) -> Iterator[Args]:
    """Each definition of a data range by facets: the datatype, and each facet with its limit."""
    for nodes in schema.lists_of(cls, OWL.withRestrictions):
        facets = [[(f, v) for f in FACETS for v in schema[f].objects(node)] for node in nodes]
        pairs = list(chain.from_iterable(facets))
        for datatype in schema[OWL.onDatatype].objects(cls) if all(facets) else ():
            if all(faceted(datatype, *pair) for pair in pairs):
                yield datatype, *chain.from_iterable(pairs)


def _needed(schema: Schema, hierarchy: ClassHierarchy) -> dict[object, _Rows]:
    """For each of the rules, the data ranges with the properties whose values may matter."""
    thing = schema.name(OWL.Thing)

    def above(term: Term) -> Iterator[Term]:
        yield from (each for each in hierarchy.above(term) if each != thing)
        yield from schema.listing(term, OWL.intersectionOf)

    @cache
    def properties(cls: Term) -> list[Term]:
        fillers, on = list(reachable([cls], above)), schema[OWL.onProperty].objects
        kinds = OWL.someValuesFrom, OWL.onDataRange
        return [
            p for f in fillers for kind in kinds for r in schema[kind].subjects(f) for p in on(r)
        ]

    def rows(ranges: Iterable[Args]) -> _Rows:
        found = ((cls, (p, *rest)) for cls, *rest in ranges for p in properties(cls))
        return dict(multimap(dict.fromkeys(found)))

    listed = ((c, each) for c, members in schema.listed(OWL.oneOf) for each in members)
    restricted = dict.fromkeys(cls for cls, _ in schema.pairs(OWL.withRestrictions))
    return {
        _dt_type2: rows(zip(sorted(DATATYPES))),
        _listed_value: rows(pair for pair in listed if value_of(pair[1])),
        _dt_facet: rows((c, *each) for c in restricted for each in restrictions_of(schema, c)),
    }
