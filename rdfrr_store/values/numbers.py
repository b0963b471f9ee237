"""Numbers and XPath's arithmetic. Integers and decimals are exact, and of any size."""

import math
import operator
from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, NamedTuple, cast

import numpy as np

from rdfrr_store.limits import LONG_TEXT, meter
from rdfrr_store.logic.terms import Term, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values.datatypes import INTEGER_RANGES, single, value_of
from rdfrr_store.values.times import MOST_DIGITS

TOWER = (XSD.integer, XSD.decimal, XSD.float, XSD.double)
INTEGER, DECIMAL, FLOAT, DOUBLE = range(4)
EXACT = Context(MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
QUOTIENT_PLACES = 18

_HALF = Decimal("0.5")
_SMALLEST_FACTOR = Decimal(f"1e-{MOST_DIGITS}")
_EXACTLY = {"+": EXACT.add, "-": EXACT.subtract, "*": EXACT.multiply}
_ROUGHLY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: left / right if right else left * math.copysign(math.inf, right),
}


class Number(NamedTuple):
    level: int
    """The position of its type in SPARQL's order of promotion."""
    value: Decimal | float


@lru_cache(1 << 16)
def number_of(term: Term) -> Number | None:
    value = value_of(term)
    if value is None or value.space not in TOWER:
        return None
    if value.space != XSD.decimal:
        return Number(TOWER.index(value.space), float(value.data))
    level = INTEGER if literal_parts(term).datatype in INTEGER_RANGES else DECIMAL
    return Number(level, value.data)


def integer(value: int) -> Term:
    return f'"{value}"^^{XSD.integer}'


def to_term(number: Number) -> Term:
    return f'"{spelled(number)}"^^{TOWER[number.level]}'


def spelled(number: Number) -> str:
    """With the fewest digits that give its value, and no exponent: 2, 0.5, 2000."""
    level, value = number
    if isinstance(value, Decimal):
        whole, _, fraction = (f"{value:f}" if value else "0").partition(".")
        fraction = fraction.rstrip("0")
        return f"{whole}.{fraction}" if fraction and level != INTEGER else whole
    return _written(number, np.format_float_positional, "-")


def with_exponent(number: Number) -> str:
    """A float or a double in the canonical form of XML Schema: 2.0E3."""
    mantissa, _, exponent = _written(number, np.format_float_scientific, "0").partition("e")
    return f"{mantissa}E{int(exponent)}" if exponent else mantissa


def is_nan(number: Number) -> bool:
    return number.value != number.value


def decimal_of(number: Number) -> Decimal:
    """A float or double becomes the shortest decimal that reads back as it: 0.1e0 is 0.1.

    One that a 64-bit integer can hold keeps all its digits.
    """
    level, value = number
    if isinstance(value, Decimal):
        return value
    if value.is_integer() and abs(value) <= 2**63:
        return Decimal(value)
    return Decimal(spelled(number) if level == FLOAT else repr(value))


def fraction_of(number: Number) -> Fraction | None:
    """For use with dates and durations, so None if it is past their limit, or not finite."""
    exact = decimal_of(number)
    if not exact.is_finite() or exact.adjusted() >= MOST_DIGITS:
        return None
    is_long = cast(int, exact.as_tuple().exponent) < -MOST_DIGITS
    return Fraction(EXACT.quantize(exact, _SMALLEST_FACTOR) if is_long else exact)


def promoted(number: Number, level: int) -> Any:
    """Its value as one of a level that is no lower."""
    if level < FLOAT or number.level >= FLOAT:
        return number.value
    real = float(number.value or 0)  # only a float or a double has a negative zero
    return single(real) if level == FLOAT else real


def calculate(symbol: str, one: Number, other: Number) -> Number | None:
    """`+`, `-`, `*` or `/`. None for an exact division by zero."""
    level = max(one.level, other.level)
    left, right = promoted(one, level), promoted(other, level)
    if level >= FLOAT:
        result = _ROUGHLY[symbol](left, right)
        return Number(level, single(result) if level == FLOAT else result)
    if symbol == "/":
        if not right:
            return None
        digits = EXACT.divide_int(EXACT.scaleb(left, QUOTIENT_PLACES), right)
        return Number(DECIMAL, EXACT.scaleb(digits, -QUOTIENT_PLACES))
    if symbol == "*":
        _check_digits(len(str(left)) + len(str(right)) + abs(left.adjusted() + right.adjusted()))
    return Number(level, _EXACTLY[symbol](left, right))


def total(numbers: Sequence[Number]) -> Number:
    level = max((number.level for number in numbers), default=INTEGER)
    values = [promoted(number, level) for number in numbers]
    if level < FLOAT:
        return Number(level, reduce(EXACT.add, values, Decimal(0)))
    add = operator.add if level == DOUBLE else lambda left, right: single(left + right)
    return Number(level, reduce(add, values))


def mean(whole: Number, count: int) -> Term:
    quotient = calculate("/", whole, Number(INTEGER, Decimal(count)))
    return to_term(quotient) if quotient else integer(0)


def negated(number: Number) -> Number:
    level, value = number
    return Number(level, value.copy_negate() if isinstance(value, Decimal) else -value)


def absolute(number: Number) -> Number:
    level, value = number
    return Number(level, value.copy_abs() if isinstance(value, Decimal) else abs(value))


def ceiling(number: Number) -> Number:
    return _rounded_by(lambda exact: exact.to_integral_value("ROUND_CEILING"), number)


def floor(number: Number) -> Number:
    return _rounded_by(lambda exact: exact.to_integral_value("ROUND_FLOOR"), number)


def rounded(number: Number) -> Number:
    """Halves go up."""
    return _rounded_by(lambda x: EXACT.add(x, _HALF).to_integral_value("ROUND_FLOOR"), number)


def rounded_to_even(number: Number, places: int = 0) -> Number:
    exact = decimal_of(number)
    if not exact.is_finite() or -places <= cast(int, exact.as_tuple().exponent):
        return number
    unit = EXACT.scaleb(1, min(-places, exact.adjusted() + 2))
    return _rounded_by(lambda _: EXACT.quantize(exact, unit), number)


def truncated(number: Number) -> Number | None:
    """The integer towards zero. None if it is not finite."""
    exact = decimal_of(number)
    return Number(INTEGER, exact.to_integral_value("ROUND_DOWN")) if exact.is_finite() else None


def integer_quotient(dividend: Number, divisor: Number) -> Number | None:
    """Rounded towards zero."""
    quotient = calculate("/", dividend, divisor)
    return quotient and truncated(quotient)


def remainder(dividend: Number, divisor: Number) -> Number | None:
    """With the sign of the dividend."""
    level = max(dividend.level, divisor.level)
    left, right = promoted(dividend, level), promoted(divisor, level)
    if level < FLOAT:
        return Number(level, EXACT.remainder(left, right)) if right else None
    return Number(level, math.fmod(left, right) if right and not math.isinf(left) else math.nan)


def power(base: Number, exponent: Number, origin: str) -> Number | None:
    """Exact if the base is and the exponent is a natural number. `origin` is for the error."""
    level = max(base.level, exponent.level)
    if level <= DECIMAL and exponent.level == INTEGER and exponent.value >= 0:
        exact, times = Decimal(base.value), Decimal(exponent.value)
        if not times:
            return Number(level, Decimal(1))
        if exact.copy_abs() in (0, 1):
            return Number(level, exact if EXACT.remainder(times, 2) else exact.copy_abs())
        meter().check_length(len(f"{exact:f}") * int(min(times, Decimal(2**63))) // 4, origin)
        return Number(level, EXACT.power(exact, times))
    try:
        result = math.pow(base.value, exponent.value)
    except OverflowError:
        result = math.inf if base.value > 0 or float(exponent.value) % 2 == 0 else -math.inf
    except ValueError:
        return None
    is_decimal = exponent.level == DECIMAL == level and math.isfinite(result)
    return Number(DECIMAL, Decimal(repr(result))) if is_decimal else Number(DOUBLE, result)


def real(name: str, number: Number) -> Number | None:
    """The function of that name in `math`, such as `sin`. None outside its domain."""
    try:
        return Number(DOUBLE, getattr(math, name)(float(number.value)))
    except (OverflowError, ValueError):
        return None


def _written(number: Number, format_: Callable[..., str], trim: str) -> str:
    value = single(float(number.value)) if number.level == FLOAT else number.value
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
    return format_(np.float32(value) if number.level == FLOAT else value, trim=trim)


def _rounded_by(rounding: Callable[[Decimal], Decimal], number: Number) -> Number:
    """A float or double keeps its sign, also where it becomes zero."""
    level, value = number
    if isinstance(value, Decimal):
        return Number(level, rounding(value))
    if not math.isfinite(value):
        return number
    return Number(level, math.copysign(float(rounding(Decimal(value))), value))


def _check_digits(count: int) -> None:
    """Squaring doubles the digits, so a short query could fill the memory."""
    if count > LONG_TEXT:
        meter().check_time()
        meter().check_text(count)
