"""A least cardinality of 1, which says what owl:someValuesFrom does. OWL 2 RL lacks the rule."""

import warnings
from collections.abc import Iterator
from functools import partial

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.rules import Args, Rule
from rdfrr_store.logic.schemes import Scheme
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWL, TYPE, XSD
from rdfrr_store.ontology.axioms import SUBJECT
from rdfrr_store.ontology.compiled import X, Y, rule, scheme
from rdfrr_store.ontology.schema import Schema
from rdfrr_store.values.datatypes import Value, is_ill_typed, value_of

_QUALIFIERS = OWL.onClass, OWL.onDataRange


def is_count(term: Term, count: int) -> bool:
    """One that has no value gives a warning. Padding is dropped on most ways into a store."""
    if is_ill_typed(term):
        message = f"the cardinality {term} is not a valid number, so its axiom is not applied"
        warnings.warn(message, RdfrrWarning, stacklevel=1)
    return value_of(term) == Value(XSD.decimal, count)


def _cls_min1(cls: Term, predicate: Term) -> Rule:
    return rule("cls-min1", (X, TYPE, cls), (X, predicate, Y))


def _cls_minq1(cls: Term, predicate: Term, filler: Term) -> Rule:
    return rule("cls-minq1", (X, TYPE, cls), (X, predicate, Y), (Y, TYPE, filler))


def at_least_one_schemes(schema: Schema) -> Iterator[Scheme]:
    thing, qualified = schema.name(OWL.Thing), (OWL.minQualifiedCardinality, *_QUALIFIERS)

    def properties(kind: Term, cls: Term) -> list[Args]:
        is_one = any(is_count(each, 1) for each in schema[kind].objects(cls))
        return list(zip(schema[OWL.onProperty].objects(cls))) if is_one else []

    def of_anything(cls: Term) -> list[Args]:
        return properties(qualified[0], cls) if thing in schema[OWL.onClass].objects(cls) else []

    def of_a_filler(cls: Term) -> list[Args]:
        fillers = (f for kind in _QUALIFIERS for f in schema[kind].objects(cls) if f != thing)
        return [(*p, filler) for filler in fillers for p in properties(qualified[0], cls)]

    plain = OWL.minCardinality
    yield from scheme(schema, _cls_min1, (plain,), SUBJECT, partial(properties, plain))
    yield from scheme(schema, _cls_min1, qualified, SUBJECT, of_anything)
    yield from scheme(schema, _cls_minq1, qualified, SUBJECT, of_a_filler)
