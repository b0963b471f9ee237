"""Conditions that compare literals by value."""

from collections.abc import Sequence
from functools import lru_cache

from rdfrr_store.logic.rules import (
    Atom,
    Builtin,
    Call,
    Condition,
    Listing,
    Relation,
    Rule,
    Values,
    View,
    atom,
    keeping,
    local,
    substitute,
    variables,
)
from rdfrr_store.logic.terms import Term, Var, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import OWN, RDFS, XSD
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.values.datatypes import DATATYPES, belongs_to, extremes, spellings, value_of
from rdfrr_store.values.facets import KNOWN_DATATYPES, DataRange, exactly, owl_value, restricted


def _in_datatype(term: Term, datatype: Term) -> bool:
    value = value_of(term)
    return belongs_to(value, datatype) if value else is_literal(term) and datatype == RDFS.Literal


@lru_cache(1024)
def faceted(datatype: Term, facet: Term, limit: Term) -> DataRange | None:
    """None if it cannot be told which values are in it."""
    found = restricted(datatype, facet, limit) if datatype in KNOWN_DATATYPES else None
    samples = extremes(datatype) if datatype in DATATYPES else [exactly(0)]
    return found if found and any(found.has(each) is not None for each in samples) else None


def _meets_facet(term: Term, *restriction: Term) -> bool:
    value, range_ = owl_value(term), faceted(*restriction)
    return bool(value and range_ and range_.has(value))


MEETS_FACET = Builtin(OWN.meetsFacet, ((0, 1, 2, 3),), keeping(_meets_facet), False)
"""A literal, then a datatype, a facet and its limit."""
SAME_VALUE = Builtin(
    OWN.sameValue,
    ((0, 1),),
    keeping(lambda a, b: (value_of(a) or a) == (value_of(b) or b)),
    sees_names=False,
    needs_equal_values=True,
)
IN_DATATYPE = Builtin(OWN.inDatatype, ((0, 1),), keeping(_in_datatype), False)


def has_value_of(variable: Var, term: Term) -> Condition:
    """A list where the spellings can be listed, so that they can be looked up; else a test."""
    listed = spellings(term)
    if listed is None:
        return Call(SAME_VALUE, (variable, term))
    return Values(Listing([(each,) for each in dict.fromkeys([term, *listed])]), (variable,))


def string_spellings(term: Term) -> list[Term]:
    """The term, and for a string its other spelling: with or without xsd:string."""
    if is_literal(term):
        text, datatype, language = literal_parts(term)
        if not language and datatype in (None, XSD.string):
            return [literal(text), literal(text, XSD.string)]
    return [term]


def matching_by_value(rules: Sequence[Rule], knows_values: bool) -> list[Rule]:
    """Let a literal in the body of a rule match what it would match in a query.

    Each such atom goes through a helper with one rule for each spelling, and so keeps its
    constants, which stratification and demand rely on.
    """
    are_constants_needed = any(rule.needs_demand or not rule.is_positive for rule in rules)
    concluded = {rule.head.relation.predicate for rule in rules} if are_constants_needed else set()
    backward = {rule.head.relation for rule in rules if rule.needs_demand}
    helpers: dict[Relation, list[Rule]] = {}

    def alike(condition: Condition) -> Condition:
        if not isinstance(condition, Atom) or condition.relation.view is not View.ENTAILED:
            return condition
        subject, predicate, object_ = condition.triple
        listed = spellings(object_) if knows_values else string_spellings(object_)
        if listed == [object_]:
            return condition
        shape = (X, P if isinstance(predicate, Var) else predicate)
        head = local(f"like {shape[1]} {object_}", *variables([atom(*shape, object_)]))
        bodies: list[tuple[Condition, ...]] = [(atom(*shape, each),) for each in listed or ()]
        if listed is None:
            view = View.STORED if predicate in concluded else View.ENTAILED
            bodies = [(atom(*shape, Y, view), has_value_of(Y, object_))]
            bodies += [(atom(*shape, object_),)] * (view is View.STORED)
        is_asked = condition.relation in backward
        helpers[head.relation] = [Rule(head, b, "dt-eq", needs_demand=is_asked) for b in bodies]
        return substitute(head, {X: subject, P: predicate})

    rewritten = [rule._replace(body=tuple(map(alike, rule.body))) for rule in rules]
    return rewritten + [rule for each in helpers.values() for rule in each]
