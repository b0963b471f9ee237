"""owl:hasSelf and reflexive properties. OWL 2 RL has no rules for them, but these are sound."""

from collections.abc import Callable, Iterable, Iterator

from rdfrr_store.logic.rules import (
    Args,
    Builtin,
    Call,
    Condition,
    Listing,
    Rule,
    Values,
    View,
    atom,
    keeping,
)
from rdfrr_store.logic.schemes import Scheme
from rdfrr_store.logic.terms import Term, Triple
from rdfrr_store.logic.vocabulary import OWL, OWN, SWRL, TRUE, TYPE, is_standard
from rdfrr_store.ontology.axioms import SUBJECT
from rdfrr_store.ontology.compiled import P, X, Y, rule, scheme
from rdfrr_store.ontology.schema import Schema
from rdfrr_store.values.datatypes import value_of


def _has_individuals(cls: Term) -> bool:
    return cls in (OWL.Thing, OWL.NamedIndividual) or not (is_standard(cls) or cls in SWRL)


HAS_INDIVIDUALS = Builtin(OWN.hasIndividuals, ((0,),), keeping(_has_individuals))
"""Whether the members of a class are individuals, and not classes, properties or axioms."""


def is_true(term: Term) -> bool:
    return value_of(term) == value_of(TRUE)


def _cls_self1(predicate: Term, cls: Term) -> Rule:
    return rule("cls-self1", (X, predicate, X), (X, TYPE, cls))


def _cls_self2(cls: Term, predicate: Term) -> Rule:
    return rule("cls-self2", (X, TYPE, cls), (X, predicate, X))


def _is_on_self(schema: Schema, cls: Term) -> bool:
    return any(map(is_true, schema[OWL.hasSelf].objects(cls)))


def self_class_schemes(schema: Schema) -> list[Scheme]:
    def properties(cls: Term) -> Iterable[Args]:
        return zip(schema[OWL.onProperty].objects(cls)) if _is_on_self(schema, cls) else ()

    return scheme(schema, _cls_self2, (OWL.hasSelf,), SUBJECT, properties)


def self_property_schemes(schema: Schema) -> list[Scheme]:
    def classes(predicate: Term) -> list[Args]:
        return [(r,) for r in schema[OWL.onProperty].subjects(predicate) if _is_on_self(schema, r)]

    def concluded() -> list[Term]:
        return [predicate for _, predicate, _ in schema.restrictions(OWL.hasSelf)]

    return scheme(schema, _cls_self1, (OWL.hasSelf,), SUBJECT, classes, concluded=concluded)


def reflexivity(schema: Schema, written: Iterable[Rule]) -> Iterator[Rule]:
    """The individuals are those of the stored triples, and of the facts among the written rules.

    Were they those of all entailed triples, the property would rest on every negation.
    """
    if not (predicates := schema.declared(OWL.ReflexiveProperty)):
        return
    sources: list[Callable[[Triple], Condition]] = [lambda triple: atom(*triple, View.STORED)]
    heads = (each.head for each in written if not each.body and not each.needs_demand)
    if facts := [tuple(map(schema.name, h.triple)) for h in heads if h.relation.is_of_triples]:
        listing = Listing(list(dict.fromkeys(facts)))
        sources.append(lambda triple: Values(listing, triple))
    for predicate in predicates:
        yield rule("prp-rfl", loop := (X, predicate, X), (X, TYPE, OWL.NamedIndividual))
        for stated in sources:
            yield rule("prp-rfl", loop, stated((X, TYPE, Y)), Call(HAS_INDIVIDUALS, (Y,)))
            yield rule("prp-rfl", loop, (P, TYPE, OWL.DatatypeProperty), stated((X, P, Y)))
            for subject, object_ in ((X, Y), (Y, X)):
                yield rule("prp-rfl", loop, stated((subject, predicate, object_)))
                yield rule(
                    "prp-rfl", loop, (P, TYPE, OWL.ObjectProperty), stated((subject, P, object_))
                )
