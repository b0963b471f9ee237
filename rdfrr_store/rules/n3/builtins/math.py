"""N3's math: builtins. A string that spells a number counts as that number.

Dates and durations are computed with as in SPARQL where it can. The time between two moments is
a number of seconds, as in EYE, so such a number moves a moment. Elsewhere they count as seconds.
"""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import atan2
from typing import Any

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD, Namespace
from rdfrr_store.rules.builtins.operation import (
    ANY_NUMBER,
    Operation,
    also_backwards,
    function,
    test,
)
from rdfrr_store.rules.builtins.signatures import on_numbers
from rdfrr_store.values import numbers
from rdfrr_store.values.functions import FUNCTIONS
from rdfrr_store.values.numbers import DOUBLE, INTEGER, Number, calculate, number_of
from rdfrr_store.values.order import compare, in_order, sort_key
from rdfrr_store.values.term_functions import string_of
from rdfrr_store.values.times import (
    FIELDS,
    Fields,
    Seconds,
    clock_seconds,
    duration_of,
    moment_of,
    spell_seconds,
)

MATH = Namespace("http://www.w3.org/2000/10/swap/math#")

_MEAN_MONTH, _DAY = 2_629_746, 86_400
_MONTHS_VARY_BY = 5 * _DAY
"""No run of months is further than this from its mean length."""


def numeric(term: Term) -> Term:
    """The number that a string spells, or else the term itself."""
    text = string_of(term)
    spellings = (
        literal(text.strip(), each) for each in (XSD.integer, XSD.decimal, XSD.double) if text
    )
    return next(filter(number_of, spellings), term)


def quantity(term: Term) -> Term:
    """As `numeric`, with seconds for a duration, and those since 1970 or midnight for a moment."""
    if moment := moment_of(term):
        start = Fields(1970) if "year" in FIELDS[moment.kind] else Fields()
        return _in_seconds(moment.instant - clock_seconds(start))
    if duration := duration_of(term):
        return _in_seconds(duration.months * _MEAN_MONTH + duration.seconds)
    return numeric(term)


def has_months(term: Term) -> bool:
    duration = duration_of(term)
    return bool(duration and duration.months)


def _moved(symbol: str, moment: Term, amount: Number) -> Term | None:
    """By so many seconds. A date gets a time of day, unless they are whole days."""
    seconds = Decimal(str(amount.value))
    if not seconds.is_finite():
        return None
    text, datatype, *_ = literal_parts(moment)
    if datatype == XSD.date and Fraction(seconds) % _DAY:
        moment = literal(re.sub(r"(?<=\d-\d\d-\d\d)", "T00:00:00", text, count=1), XSD.dateTime)
    duration = f"{'-' * (seconds < 0)}PT{seconds.copy_abs():f}S"
    return FUNCTIONS[symbol](moment, literal(duration, XSD.dayTimeDuration))


def _warn_if_close(months: Term, seconds: Term) -> None:
    mean, number = number_of(quantity(months)), number_of(seconds)
    if not (has_months(months) and mean and number):
        return
    if abs(float(mean.value) - float(number.value)) < _MONTHS_VARY_BY:
        message = (
            f"a number of seconds is too close to {months} to be compared exactly, since months "
            "differ in length: add the duration to the first date, and compare the dates"
        )
        warnings.warn(message, RdfrrWarning, stacklevel=1)


def _in_seconds(seconds: Seconds) -> Term:
    if seconds == int(seconds):
        return numbers.integer(int(seconds))
    return literal(spell_seconds(seconds), XSD.decimal)


def _function(name: str, inputs: int | range, compute: Callable[..., Number | None]) -> Operation:
    on_terms = on_numbers(compute)
    return function(MATH[name], inputs, lambda *terms: on_terms(*map(quantity, terms)))


def _calculated(symbol: str, one: Term, other: Term) -> Term | None:
    if (left := number_of(one)) and (right := number_of(other)):
        result = calculate(symbol, left, right)
        is_exact = symbol == "/" and left.level == right.level == INTEGER
        return result and numbers.to_term(_whole_if_it_is(result) if is_exact else result)
    if moment_of(one) and moment_of(other):
        return _calculated(symbol, quantity(one), quantity(other)) if symbol == "-" else None
    if symbol in "+-" and moment_of(one) and (amount := number_of(other)):
        return _moved(symbol, one, amount)
    if symbol == "+" and moment_of(other) and (amount := number_of(one)):
        return _moved(symbol, other, amount)
    if as_in_sparql := FUNCTIONS[symbol](one, other):
        return as_in_sparql
    seconds = quantity(one), quantity(other)
    return _calculated(symbol, *seconds) if all(map(number_of, seconds)) else None


def _whole_if_it_is(number: Number) -> Number:
    whole = numbers.truncated(number)
    return whole if whole and whole.value == number.value else number


def _logarithm(number: Number, base: Number) -> Number | None:
    """An integer, if that power of the base is the number."""
    logarithms = [numbers.real("log", each) for each in (number, base)]
    if not (logarithms[0] and logarithms[1] and logarithms[1].value):
        return None
    ratio = float(logarithms[0].value) / float(logarithms[1].value)
    nearest = numbers.truncated(numbers.rounded(Number(DOUBLE, ratio)))
    power = nearest and numbers.power(base, nearest, MATH.logarithm)
    return nearest if power and power.value == number.value else Number(DOUBLE, ratio)


def _exponent(base: Term, _: None, power: Term) -> list[Args]:
    exponent = on_numbers(_logarithm)(quantity(power), quantity(base))
    return [(base, exponent, power)] if exponent else []


def _rounded_to(number: Number, places: Number) -> Number | None:
    scale = numbers.power(Number(INTEGER, Decimal(10)), places, MATH.roundedTo)
    scaled = scale and calculate("*", number, scale)
    return scale and scaled and calculate("/", numbers.rounded(scaled), scale)


def _remainder(dividend: Number, divisor: Number) -> Number | None:
    """Of integers only, with the sign of the divisor."""
    rest = numbers.remainder(dividend, divisor)
    if rest is None or rest.level != INTEGER:
        return None
    has_wrong_sign = rest.value and (rest.value < 0) != (divisor.value < 0)
    return calculate("+", rest, divisor) if has_wrong_sign else rest


def _operator(name: str, inputs: int | range, symbol: str, neutral: int = 0) -> Operation:
    def compute(*terms: Term) -> Term | None:
        operands = list(map(numeric, terms))
        result: Term | None = operands[0] if operands else numbers.integer(neutral)
        if len(operands) == 1:
            return operands[0] if moment_of(operands[0]) else FUNCTIONS["+"](*operands)
        for operand in operands[1:]:
            result = result and _calculated(symbol, result, operand)
        return result

    return function(MATH[name], inputs, compute)


def _extreme(name: str, choose: Callable[..., Any]) -> Operation:
    """Of numbers it is NaN if there is one, as in XPath. Moments go only with moments."""

    @on_numbers
    def of_numbers(*each: Number) -> Number:
        return next(filter(numbers.is_nan, each), None) or choose(each, key=numbers.decimal_of)

    def compute(*terms: Term) -> Term | None:
        if not any(moment_of(term) or duration_of(term) for term in terms):
            return of_numbers(*map(numeric, terms)) if terms else None
        are_amounts = all(number_of(quantity(term)) for term in terms)
        if not are_amounts or len({bool(moment_of(term)) for term in terms}) > 1:
            return None
        best: Term = choose(terms, key=lambda term: sort_key(quantity(term)))
        return best

    return function(MATH[name], ANY_NUMBER, compute)


def _real(name: str) -> Operation:
    return _function(name, 1, partial(numbers.real, name))


def _comparison(name: str, symbol: str, expected: bool) -> Operation:
    """Of numbers, and also of dates, durations and other literals that are not strings."""

    def holds(one: Term, other: Term) -> bool:
        if not (number_of(one) and number_of(other)):
            is_ordered = string_of(one) is None and in_order("<", one, other) is not None
            amounts = quantity(one), quantity(other)
            if not is_ordered and all(map(number_of, amounts)):
                _warn_if_close(one, numeric(other))
                _warn_if_close(other, numeric(one))
                one, other = amounts
        are_values = is_literal(one) and is_literal(other) and not string_of(one)
        return are_values and compare(symbol, one, other) is expected

    return test(MATH[name], 2, holds)


def _count(term: Term) -> Term | None:
    members = members_of(term)
    return None if members is None else numbers.integer(len(members))


def _with_inverse(operation: Operation, inverse: Operation) -> list[Operation]:
    return [replace(operation, inverse=inverse), replace(inverse, inverse=operation)]


_POWER = _function("exponentiation", 2, partial(numbers.power, origin=MATH.exponentiation))
_NEGATION = function(MATH.negation, 1, lambda term: FUNCTIONS["-"](numeric(term)))
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan", "sinh": "asinh", "cosh": "acosh"}
_COMPARING = (
    _comparison("equalTo", "=", True),
    _comparison("notEqualTo", "=", False),
    _comparison("lessThan", "<", True),
    _comparison("notLessThan", "<", False),
    _comparison("greaterThan", ">", True),
    _comparison("notGreaterThan", ">", False),
)
COMPARISONS = tuple(each.iri for each in _COMPARING)

OPERATIONS = (
    _operator("sum", ANY_NUMBER, "+"),
    _operator("product", ANY_NUMBER, "*", neutral=1),
    _operator("difference", 2, "-"),
    _operator("quotient", 2, "/"),
    _function("integerQuotient", 2, numbers.integer_quotient),
    _function("remainder", 2, _remainder),
    also_backwards(_POWER, (0, 2), _exponent),
    _function("logarithm", 2, _logarithm),
    _function("roundedTo", 2, _rounded_to),
    _function("atan2", 2, lambda y, x: Number(DOUBLE, atan2(y.value, x.value))),
    replace(function(MATH.memberCount, 1, _count), list_inputs=lambda _: True),
    _extreme("max", max),
    _extreme("min", min),
    replace(_NEGATION, inverse=_NEGATION),
    _function("absoluteValue", 1, numbers.absolute),
    _function("ceiling", 1, lambda number: numbers.truncated(numbers.ceiling(number))),
    _function("floor", 1, lambda number: numbers.truncated(numbers.floor(number))),
    _function("rounded", 1, numbers.rounded),
    *(
        operation
        for name, inverse in (*_INVERSES.items(), ("tanh", "atanh"), ("degrees", "radians"))
        for operation in _with_inverse(_real(name), _real(inverse))
    ),
    *_COMPARING,
)
