"""Equality and order of values: SPARQL's operators, and the keys that agree with them."""

import operator
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any

from rdfrr_store.logic.terms import Term, is_blank, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import RDF, XSD
from rdfrr_store.values.datatypes import Value, is_ill_typed, value_of
from rdfrr_store.values.numbers import DOUBLE, Number, decimal_of, is_nan, number_of, promoted
from rdfrr_store.values.term_functions import tagged_text
from rdfrr_store.values.time_arithmetic import later
from rdfrr_store.values.times import FIELDS, Duration, Fields, Moment, clock_seconds, moment_of

RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_ORDERED = (XSD.string, XSD.boolean, XSD.anyURI, *FIELDS)
FURTHEST_ZONE = 14 * 60 * 60
_STARTS = [
    Moment(XSD.dateTime, clock_seconds(Fields(*month)), 0)
    for month in ((1696, 9), (1697, 2), (1903, 3), (1903, 7))
]
"""By XML Schema, a duration is the shorter if it ends earlier from each of these."""


@lru_cache(1 << 16)
def compared_value(term: Term) -> Value | None:
    """Equal for terms that are equal in value: 1, 1.0 and 1e0, or one instant in two zones.

    `value_of` tells those apart, as OWL does. Here as there NaN is itself, though not for `=`.
    """
    if number := number_of(term):
        exact = decimal_of(Number(DOUBLE, number.value))
        return Value(XSD.decimal, "NaN" if is_nan(number) else exact)
    if tagged := tagged_text(term):
        text, tag = tagged
        return Value(RDF.langString, (text, tag.lower())) if tag else Value(XSD.string, text)
    value = value_of(term)
    return Value(value.space, value.data[0]) if value and value.space in FIELDS else value


def equality_key(term: Term) -> Hashable:
    """Equal wherever `=` is true, but for two numbers that only promotion makes equal."""
    return compared_value(term) or term


def compare(symbol: str, one: Term, other: Term) -> bool | None:
    """One of `RELATIONS`, as SPARQL has it. None for an error."""
    if symbol in ("=", "!=") and not (number_of(one) and number_of(other)):
        are_equal = _are_equal(one, other)
        return None if are_equal is None else are_equal == (symbol == "=")
    holds = in_order(symbol, one, other)
    if holds is None and equality_key(one) == equality_key(other) and not is_ill_typed(one):
        return "=" in symbol  # what has no order is still neither less nor greater than itself
    return holds


def in_order(symbol: str, one: Term, other: Term) -> bool | None:
    """One of `RELATIONS`, between values of a kind that has an order. None for any others."""
    relation = RELATIONS[symbol]
    if (first := number_of(one)) and (second := number_of(other)):
        level = max(first.level, second.level)
        return relation(promoted(first, level), promoted(second, level))
    left, right = compared_value(one), compared_value(other)
    if not (left and right and left.space == right.space):
        return None
    if left.space == XSD.duration:
        return compare_durations(relation, left.data, right.data)
    is_one_language = left.space == RDF.langString and left.data[1] == right.data[1]
    return relation(left.data, right.data) if left.space in _ORDERED or is_one_language else None


def sort_key(term: Term) -> tuple[Any, ...]:
    """Unbound, blank nodes, IRIs, then literals: by value wherever `<` is defined."""
    if is_iri(term):
        return 2, term[1:-1]
    if not is_literal(term):
        return int(is_blank(term)), term
    match compared_value(term):
        case Value(XSD.string, text):
            return 9, text, "", ""
        case Value(RDF.langString, (text, language)):
            return 9, text, language, ""
        case Value(XSD.decimal, number):
            return (4,) if isinstance(number, str) else (3, number)
        case Value(XSD.dateTime | XSD.date, instant):
            return 5, "", instant
        case Value(XSD.boolean, truth):
            return 6, truth
        case Value(XSD.duration, duration):
            return 7, later(_STARTS[0], duration).seconds, duration.months
        case Value(XSD.hexBinary | XSD.base64Binary | RDF.XMLLiteral as space, data):
            return 8, space, data
        case Value(space, instant) if space in FIELDS:
            return 5, space, instant
    text, datatype, _ = literal_parts(term)
    return 9, text, "", datatype


def _are_equal(one: Term, other: Term) -> bool | None:
    """A literal whose value is not known might equal any other, but for one with a language."""
    if one == other or not (is_literal(one) and is_literal(other)):
        return one == other
    left, right = compared_value(one), compared_value(other)
    if left and right:
        # The W3C's tests want no zone assumed for the equality of dates.
        return None if left.space == XSD.date and is_in_doubt(one, other) else left == right
    known = left or right
    return False if known and known.space == RDF.langString else None


def is_in_doubt(one: Term, other: Term) -> bool:
    """Whether two moments could be the same, because just one of them has a zone."""
    first, second = moment_of(one), moment_of(other)
    if not (first and second and first.kind == second.kind):
        return False
    is_near = -FURTHEST_ZONE <= first.instant - second.instant <= FURTHEST_ZONE
    return is_near and (first.zone is None) != (second.zone is None)


def compare_durations(
    relation: Callable[[Any, Any], bool], one: Duration, other: Duration
) -> bool | None:
    if one.months == other.months or one.seconds == other.seconds:
        return relation(one, other)
    gaps = [later(start, one).seconds - later(start, other).seconds for start in _STARTS]
    return relation(gaps[0], 0) if min(gaps) > 0 or max(gaps) < 0 else None
