"""Builtins that are written on Python values. Each argument has a reader, which says its domain."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import XSD, Namespace
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, function, test
from rdfrr_store.values.datatypes import belongs_to, value_of
from rdfrr_store.values.numbers import Number, calculate, fraction_of, number_of, to_term
from rdfrr_store.values.term_functions import tagged_text
from rdfrr_store.values.times import Duration, moment_of

FUNC = Namespace("http://www.w3.org/2007/rif-builtin-function#")
PRED = Namespace("http://www.w3.org/2007/rif-builtin-predicate#")
SWRLB = Namespace("http://www.w3.org/2003/11/swrlb#")
EXTRA = Namespace("urn:x-rdfrr:xpath:")
"""What the translations of SWRL and RIF call, and neither standard has an IRI for."""

Reader = Callable[[Term], Any]
"""The value of a term, or None for a term outside the domain."""


def typed_function(
    iri: Term,
    readers: Sequence[Reader],
    compute: Callable[..., Term | None],
    inputs: range | None = None,
) -> Operation:
    """If `inputs` allows more arguments than there are readers, the last reader takes the rest."""
    return function(iri, inputs or len(readers), on_values(readers, compute))


def typed_test(iri: Term, readers: Sequence[Reader], holds: Callable[..., object]) -> Operation:
    return test(iri, len(readers), on_values(readers, holds))


def on_values(readers: Sequence[Reader], compute: Callable[..., Any]) -> Callable[..., Any]:
    def on_terms(*terms: Term) -> Any:
        values = [readers[min(i, len(readers) - 1)](term) for i, term in enumerate(terms)]
        return None if None in values else compute(*values)

    return on_terms


def at_least(count: int) -> range:
    return ANY_NUMBER[count:]


def anything(term: Term) -> Term:
    return term


def text(term: Term) -> str | None:
    """Of a string in any language, or of an xsd:anyURI, which XPath promotes to a string."""
    if tagged := tagged_text(term):
        return tagged[0]
    value = value_of(term)
    return value.data if value and value.space == XSD.anyURI else None


def truth(term: Term) -> bool | None:
    value = value_of(term)
    return value.data if value and value.space == XSD.boolean else None


def rational(term: Term) -> Fraction | None:
    number = number_of(term)
    return number and fraction_of(number)


def whole(term: Term) -> int | None:
    value = rational(term)
    return int(value) if value is not None and value.denominator == 1 else None


def on_numbers(compute: Callable[..., Number | None]) -> Callable[..., Term | None]:
    def on_terms(*terms: Term) -> Term | None:
        numbers = [number_of(term) for term in terms]
        result = None if None in numbers else compute(*numbers)
        return result and to_term(result)

    return on_terms


def folded(symbol: str, first: Number, *others: Number) -> Number | None:
    """`+` or `*` of any number of operands."""
    result: Number | None = first
    for other in others:
        result = result and calculate(symbol, result, other)
    return result


def moment(kind: str) -> Reader:
    return lambda term: found if (found := moment_of(term)) and found.kind == XSD[kind] else None


def duration(kind: str) -> Reader:
    """By value: "P1Y"^^xsd:duration is a yearMonthDuration."""

    def read(term: Term) -> Duration | None:
        value = value_of(term)
        return value.data if value and belongs_to(value, XSD[kind]) else None

    return read
