"""N3's math: builtins. A string that spells a number counts as that number."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal, Overflow, localcontext
from functools import partial

from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, is_literal, literal
from rdfrr_store.logic.vocabulary import TRUE, XSD, Namespace
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, function, test
from rdfrr_store.sparql.library import apply
from rdfrr_store.values.numbers import (
    DECIMAL,
    DOUBLE,
    EXACT,
    INTEGER,
    Number,
    compute,
    number_of,
    to_term,
)
from rdfrr_store.values.term_functions import string_of

MATH = Namespace("http://www.w3.org/2000/10/swap/math#")

_ZERO, _ONE = literal("0", XSD.integer), literal("1", XSD.integer)


def numeric(term: Term) -> Term:
    """The number that a string spells, or else the term itself."""
    text = string_of(term)
    spellings = (
        literal(text.strip(), each) for each in (XSD.integer, XSD.decimal, XSD.double) if text
    )
    return next(filter(number_of, spellings), term)


def _folded(symbol: str, start: Term | None, *terms: Term) -> Term | None:
    result, *others = [numeric(term) for term in (start, *terms) if term]
    for other in others:
        if not (found := compute(symbol, (result, other))):
            return None
        result = found
    return result


def _on_numbers(operation: Callable[..., Number | None]) -> Callable[..., Term | None]:
    def on_terms(*terms: Term) -> Term | None:
        numbers = [number_of(numeric(term)) for term in terms]
        try:
            with localcontext(EXACT):
                result = None if None in numbers else operation(*numbers)
        except (ArithmeticError, ValueError):  # outside the domain
            return None
        return result and to_term(result)

    return on_terms


def _remainder(dividend: Number, divisor: Number) -> Number | None:
    """Of integers only, with the sign of the divisor."""
    if dividend.level != INTEGER or divisor.level != INTEGER:
        return None
    return Number(INTEGER, Decimal(int(dividend.value) % int(divisor.value)))


def _integer_quotient(dividend: Number, divisor: Number) -> Number:
    return Number(INTEGER, Decimal(dividend.value) // Decimal(divisor.value))


def _power(base: Number, exponent: Number) -> Number:
    level = max(base.level, exponent.level)
    if level <= DECIMAL and exponent.level == INTEGER and exponent.value >= 0:
        exact = Decimal(base.value)
        if abs(exact) not in (0, 1):
            meter().check_length(len(f"{exact:f}") * int(exponent.value) // 4, MATH.exponentiation)
        return Number(level, exact ** int(exponent.value) if exponent.value else Decimal(1))
    try:
        power = math.pow(base.value, exponent.value)
    except (OverflowError, Overflow):
        power = math.inf if base.value > 0 or exponent.value % 2 == 0 else -math.inf
    is_decimal = exponent.level == DECIMAL == level and math.isfinite(power)
    return Number(DECIMAL, Decimal(repr(power))) if is_decimal else Number(DOUBLE, power)


def _rounded(number: Number) -> Number:
    """Halves go up."""
    if isinstance(number.value, float):
        is_finite = math.isfinite(number.value)
        return Number(number.level, float(math.floor(number.value + 0.5))) if is_finite else number
    return Number(number.level, Decimal(math.floor(number.value + Decimal("0.5"))))


def _unary(name: str, operation: Callable[[Number], Number]) -> Operation:
    return function(MATH[name], 1, _on_numbers(operation))


def _real(name: str) -> Operation:
    return _unary(name, lambda number: Number(DOUBLE, getattr(math, name)(number.value)))


def _comparison(name: str, symbol: str, expected: bool) -> Operation:
    def holds(one: Term, other: Term) -> bool:
        verdict = compute(symbol, (numeric(one), numeric(other)))
        if verdict is None and not string_of(one):  # dates and durations
            (verdict,) = (
                apply(symbol, [(one, other)]) if is_literal(one) and is_literal(other) else (None,)
            )
        return verdict is not None and (verdict == TRUE) == expected

    return test(MATH[name], 2, holds)


def _with_inverse(operation: Operation, inverse: Operation) -> list[Operation]:
    return [replace(operation, inverse=inverse), replace(inverse, inverse=operation)]


_NEGATION = _unary("negation", lambda number: Number(number.level, -number.value))
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan", "sinh": "asinh", "cosh": "acosh"}

OPERATIONS = (
    function(MATH.sum, ANY_NUMBER, partial(_folded, "+", _ZERO)),
    function(MATH.product, ANY_NUMBER, partial(_folded, "*", _ONE)),
    function(MATH.difference, 2, partial(_folded, "-", None)),
    function(MATH.quotient, 2, partial(_folded, "/", None)),
    function(MATH.integerQuotient, 2, _on_numbers(_integer_quotient)),
    function(MATH.remainder, 2, _on_numbers(_remainder)),
    function(MATH.exponentiation, 2, _on_numbers(_power)),
    function(MATH["max"], ANY_NUMBER, _on_numbers(lambda *each: max(each, key=lambda n: n.value))),
    function(MATH["min"], ANY_NUMBER, _on_numbers(lambda *each: min(each, key=lambda n: n.value))),
    replace(_NEGATION, inverse=_NEGATION),
    _unary("absoluteValue", lambda number: Number(number.level, abs(number.value))),  # type: ignore[arg-type]
    _unary("ceiling", lambda number: Number(INTEGER, Decimal(math.ceil(number.value)))),
    _unary("floor", lambda number: Number(INTEGER, Decimal(math.floor(number.value)))),
    _unary("rounded", _rounded),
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
