"""N3's math: builtins. A string that spells a number counts as that number."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from rdfrr_store.logic.terms import Term, is_literal, literal
from rdfrr_store.logic.vocabulary import XSD, Namespace
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, function, test
from rdfrr_store.rules.builtins.signatures import on_numbers
from rdfrr_store.values import numbers
from rdfrr_store.values.functions import FUNCTIONS
from rdfrr_store.values.numbers import INTEGER, Number, calculate, number_of
from rdfrr_store.values.order import compare, in_order, sort_key
from rdfrr_store.values.term_functions import string_of
from rdfrr_store.values.times import duration_of, moment_of

MATH = Namespace("http://www.w3.org/2000/10/swap/math#")


def numeric(term: Term) -> Term:
    """The number that a string spells, or else the term itself."""
    text = string_of(term)
    spellings = (
        literal(text.strip(), each) for each in (XSD.integer, XSD.decimal, XSD.double) if text
    )
    return next(filter(number_of, spellings), term)


def _function(name: str, inputs: int | range, compute: Callable[..., Number | None]) -> Operation:
    on_terms = on_numbers(compute)
    return function(MATH[name], inputs, lambda *terms: on_terms(*map(numeric, terms)))


def _remainder(dividend: Number, divisor: Number) -> Number | None:
    """Of integers only, with the sign of the divisor."""
    rest = numbers.remainder(dividend, divisor)
    if rest is None or rest.level != INTEGER:
        return None
    has_wrong_sign = rest.value and (rest.value < 0) != (divisor.value < 0)
    return calculate("+", rest, divisor) if has_wrong_sign else rest


def _operator(name: str, inputs: int | range, symbol: str, neutral: int = 0) -> Operation:
    """SPARQL's, so it is also for dates, times and durations."""

    def compute(*terms: Term) -> Term | None:
        operands = list(map(numeric, terms))
        result: Term | None = operands[0] if operands else numbers.integer(neutral)
        if len(operands) == 1:
            return operands[0] if moment_of(operands[0]) else FUNCTIONS["+"](*operands)
        for operand in operands[1:]:
            result = result and FUNCTIONS[symbol](result, operand)
        return result

    return function(MATH[name], inputs, compute)


def _extreme(name: str, choose: Callable[..., Any]) -> Operation:
    """Of numbers it is NaN if there is one, as in XPath. Other values have to have an order."""

    @on_numbers
    def of_numbers(*each: Number) -> Number:
        return next(filter(numbers.is_nan, each), None) or choose(each, key=numbers.decimal_of)

    def compute(*terms: Term) -> Term | None:
        if not any(moment_of(term) or duration_of(term) for term in terms):
            return of_numbers(*map(numeric, terms)) if terms else None
        best: Term = choose(terms, key=sort_key)
        return None if any(in_order("<", best, term) is None for term in terms) else best

    return function(MATH[name], ANY_NUMBER, compute)


def _real(name: str) -> Operation:
    return _function(name, 1, partial(numbers.real, name))


def _comparison(name: str, symbol: str, expected: bool) -> Operation:
    """Of numbers, and also of dates, durations and other literals that are not strings."""

    def holds(one: Term, other: Term) -> bool:
        if number_of(left := numeric(one)) and number_of(right := numeric(other)):
            return compare(symbol, left, right) is expected
        are_values = is_literal(one) and is_literal(other) and not string_of(one)
        return are_values and compare(symbol, one, other) is expected

    return test(MATH[name], 2, holds)


def _with_inverse(operation: Operation, inverse: Operation) -> list[Operation]:
    return [replace(operation, inverse=inverse), replace(inverse, inverse=operation)]


_NEGATION = function(MATH.negation, 1, lambda term: FUNCTIONS["-"](numeric(term)))
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan", "sinh": "asinh", "cosh": "acosh"}

OPERATIONS = (
    _operator("sum", ANY_NUMBER, "+"),
    _operator("product", ANY_NUMBER, "*", neutral=1),
    _operator("difference", 2, "-"),
    _operator("quotient", 2, "/"),
    _function("integerQuotient", 2, numbers.integer_quotient),
    _function("remainder", 2, _remainder),
    _function("exponentiation", 2, partial(numbers.power, origin=MATH.exponentiation)),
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
    _comparison("equalTo", "=", True),
    _comparison("notEqualTo", "=", False),
    _comparison("lessThan", "<", True),
    _comparison("notLessThan", "<", False),
    _comparison("greaterThan", ">", True),
    _comparison("notGreaterThan", ">", False),
)
