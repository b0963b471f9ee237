"""Arithmetic in Python: for sums, and for the numbers that are too large for Oxigraph."""

import operator
from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal, localcontext
from functools import lru_cache, reduce
from math import copysign, inf, isfinite, isnan
from typing import Any, NamedTuple

import numpy as np

from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import FALSE, TRUE, XSD
from rdfrr_store.values.datatypes import INTEGER_RANGES, value_of

_TOWER = (XSD.integer, XSD.decimal, XSD.float, XSD.double)
INTEGER, DECIMAL, FLOAT, DOUBLE = range(4)
EXACT = Context(MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
_QUOTIENT_PLACES = 18
_PAST_FLOATS = 2.0**128 - 2.0**103
"""From here on, a number rounds to infinity in 32 bits."""
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_UNARY: dict[str, Callable[[Decimal], Decimal]] = {
    "ABS": abs,
    "CEIL": lambda value: value.to_integral_value("ROUND_CEILING"),
    "FLOOR": lambda value: value.to_integral_value("ROUND_FLOOR"),
    "ROUND": lambda value: (value + Decimal("0.5")).to_integral_value("ROUND_FLOOR"),
}
OPERATORS = frozenset({*_ARITHMETIC, *_COMPARISONS})


class Number(NamedTuple):
    level: int
    """The position of its type in SPARQL's order of promotion."""
    value: Decimal | float


@lru_cache(1 << 16)
def number_of(term: Term) -> Number | None:
    value = value_of(term)
    if value is None or value.space not in _TOWER:
        return None
    if value.space != XSD.decimal:
        return Number(_TOWER.index(value.space), float(value.data))
    return Number(
        INTEGER if literal_parts(term).datatype in INTEGER_RANGES else DECIMAL, value.data
    )


def to_term(number: Number) -> Term:
    """In the canonical form of XML Schema 1.0: 2, 2.0, 2.0E0."""
    level, value = number
    if level == FLOAT and abs(float(value)) >= _PAST_FLOATS:
        value = copysign(inf, value)
    if isinstance(value, Decimal):
        whole, _, fraction = (f"{value:f}" if value else "0").partition(".")
        text = whole if level == INTEGER else f"{whole}.{fraction.rstrip('0') or 0}"
    elif isfinite(value):
        shortest = np.float32(value) if level == FLOAT else value
        mantissa, exponent = np.format_float_scientific(shortest, trim="0").split("e")
        text = f"{mantissa}E{int(exponent)}"
    else:
        text = "NaN" if isnan(value) else "INF" if value > 0 else "-INF"
    return literal(text, _TOWER[level])


def total(numbers: Sequence[Number]) -> Number:
    level = max((number.level for number in numbers), default=INTEGER)
    with localcontext(EXACT):
        return Number(
            level, reduce(operator.add, _promoted(numbers, level)) if numbers else Decimal(0)
        )


def mean(numbers: Sequence[Number]) -> Term | None:
    count = literal(str(len(numbers)), XSD.integer)
    return compute("/", [to_term(total(numbers)), count]) if numbers else count


def compute(symbol: str, args: Sequence[Term]) -> Term | None:
    """An operator, function or cast on numbers; None for anything else, or if it has no value."""
    if symbol not in OPERATORS:
        return _converted(symbol, args[0]) if len(args) == 1 else None
    numbers = [number for term in args if (number := number_of(term))]
    if len(numbers) < len(args):
        return None
    level = max(number.level for number in numbers)
    left, right = _promoted([Number(INTEGER, Decimal(0)), *numbers][-2:], level)
    if symbol in _COMPARISONS:
        return TRUE if _COMPARISONS[symbol](left, right) else FALSE
    if symbol == "/" and not right:
        infinity = left * copysign(inf, right) if isinstance(right, float) else None
        return None if infinity is None else to_term(Number(level, infinity))
    with localcontext(EXACT):
        if symbol == "/" and isinstance(left, Decimal):
            level = DECIMAL
            result = (left.scaleb(_QUOTIENT_PLACES) // right).scaleb(-_QUOTIENT_PLACES)
        else:
            result = _ARITHMETIC[symbol](left, right)
    return to_term(Number(level, result))


def _converted(function: str, term: Term) -> Term | None:
    number = number_of(term)
    if function in _TOWER[:FLOAT] and is_literal(term) and not any(literal_parts(term)[1:]):
        number = number_of(literal(literal_parts(term).text, function))
    if number is None or not (exact := Decimal(str(number.value))).is_finite():
        return None
    if function in _TOWER:
        level = _TOWER.index(function)
        whole = exact.to_integral_value("ROUND_DOWN") if level == INTEGER else exact
        return to_term(Number(level, float(exact) if level >= FLOAT else whole))
    if function == XSD.string:
        return literal(to_term(number).split('"')[1].removesuffix(".0"))
    if function == XSD.boolean:
        return TRUE if exact else FALSE
    with localcontext(EXACT):
        return (
            to_term(Number(number.level, _UNARY[function](exact))) if function in _UNARY else None
        )


def _promoted(numbers: Sequence[Number], level: int) -> list[Any]:
    return [float(n.value) if level >= FLOAT else n.value for n in numbers]
