"""dt-type2, for the literals and datatypes where it can lead to more than a typed literal."""

from collections.abc import Iterable, Iterator

from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import Args, Call, Rule
from rdfrr_store.logic.schemes import Scheme
from rdfrr_store.logic.terms import Term, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.compiled import P, X, Y, rule, scheme
from rdfrr_store.ontology.hierarchy import ClassHierarchy
from rdfrr_store.ontology.literals import IN_DATATYPE, SAME_VALUE
from rdfrr_store.ontology.schema import CELLS, OWL_AXIOMS, OWL_DECLARATIONS, Schema
from rdfrr_store.values.datatypes import DATATYPES, value_of


def _dt_type2(datatype: Term, predicate: Term) -> Rule:
    return rule(
        "dt-type2", (Y, TYPE, datatype), (X, predicate, Y), Call(IN_DATATYPE, (Y, datatype))
    )


def _listed_value(cls: Term, predicate: Term, value: Term) -> Rule:
    """dt-eq: what has the value of a listed literal is listed too."""
    return rule("cls-oo", (Y, TYPE, cls), (X, predicate, Y), Call(SAME_VALUE, (Y, value)))


def datatype_rules(asked: Iterable[Term]) -> list[Rule]:
    """For the datatypes among some classes."""
    return [_dt_type2(datatype, P) for datatype in sorted(DATATYPES.intersection(asked))]


def datatype_schemes(schema: Schema, hierarchy: ClassHierarchy) -> Iterator[Scheme]:
    """For the data ranges that are the filler of an owl:someValuesFrom."""
    kinds = (OWL.someValuesFrom, *OWL_AXIOMS, *OWL_DECLARATIONS, *CELLS)

    def needed() -> dict[Term, list[Args]]:
        return schema.kept("data ranges", kinds, lambda: _needed(schema, hierarchy))

    def typed(cls: Term) -> list[Args]:
        return [row for row in needed().get(cls, ()) if not row[1:]] if cls in DATATYPES else []

    def listed(cls: Term) -> list[Args]:
        has_literal = any(map(is_literal, sum(schema.lists_of(cls, OWL.oneOf), ())))
        return [row for row in needed().get(cls, ()) if row[1:]] if has_literal else []

    yield from scheme(schema, _dt_type2, kinds, 0, typed, concluded=needed)
    if schema[OWL.oneOf]:
        yield from scheme(schema, _listed_value, kinds, 0, listed, concluded=needed)


def _needed(schema: Schema, hierarchy: ClassHierarchy) -> dict[Term, list[Args]]:
    """For a datatype its properties, and for an enumeration its properties and values."""
    owners = multimap(
        (member, cls)
        for cls, members in schema.listed(OWL.oneOf)
        for member in members
        if value_of(member)
    )
    thing = schema.name(OWL.Thing)

    def above(term: Term) -> Iterator[Term]:
        yield from owners.get(term, ())
        yield from (each for each in hierarchy.above(term) if each != thing)
        yield from schema.listing(term, OWL.intersectionOf)

    found: dict[Term, dict[Args, None]] = {}
    for leaf in (*sorted(DATATYPES), *owners):
        for filler in reachable([leaf], above):
            for restriction in schema[OWL.someValuesFrom].subjects(filler):
                for predicate in schema[OWL.onProperty].objects(restriction):
                    for cls in owners.get(leaf) or [leaf]:
                        row = (predicate, leaf) if leaf in owners else (predicate,)
                        found.setdefault(cls, {})[row] = None
    return {cls: list(rows) for cls, rows in found.items()}
