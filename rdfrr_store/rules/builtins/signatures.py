"""Builtins that are written on Python values. Each argument has a reader, which says its domain."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import isfinite
from typing import Any

from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import RDF, XSD, Namespace
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, function, test
from rdfrr_store.values.datatypes import Value, value_of
from rdfrr_store.values.numbers import number_of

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
        try:
            return None if None in values else compute(*values)
        except (ArithmeticError, ValueError):  # outside the domain
            return None

    return on_terms


def at_least(count: int) -> range:
    return ANY_NUMBER[count:]


def anything(term: Term) -> Term:
    return term


def text(term: Term) -> str | None:
    match value_of(term):
        case Value(XSD.string | XSD.anyURI, str(found)) | Value(RDF.langString, (str(found), _)):
            return found
    return None


def truth(term: Term) -> bool | None:
    value = value_of(term)
    return value.data if value and value.space == XSD.boolean else None


def rational(term: Term) -> Fraction | None:
    number = number_of(term)
    if number and isinstance(number.value, float):
        return Fraction(repr(number.value)) if isfinite(number.value) else None
    return Fraction(number.value) if number else None


def whole(term: Term) -> int | None:
    value = rational(term)
    return int(value) if value is not None and value.denominator == 1 else None


def integer(value: int) -> Term:
    return literal(str(value), XSD.integer)
