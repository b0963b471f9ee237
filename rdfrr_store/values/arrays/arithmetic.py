"""Arithmetic on numbers, moments and durations.

Decimals are computed as floats. A result of few digits is rounded back to the exact one. Any other
carries a bound on its error, and whatever that bound leaves in doubt is computed again exactly.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values.arrays.cells import (
    BOOLEAN,
    DATE,
    DATE_TIME,
    DECIMAL,
    DOUBLE,
    DURATION,
    ERROR,
    FLOAT,
    INTEGER,
    MOST_DIGITS,
    NO_ZONE,
    OTHER,
    STRING,
    UNDECIDED,
    Array,
    Cells,
    Mask,
    Places,
    blank,
    objects,
)
from rdfrr_store.values.arrays.moments import months_later
from rdfrr_store.values.arrays.reading import parsed
from rdfrr_store.values.arrays.results import by_library, exact_numbers, kinds, measured
from rdfrr_store.values.functions import FUNCTIONS
from rdfrr_store.values.numbers import calculate
from rdfrr_store.values.times import DAY

POWERS = np.array([float(10**places) for places in range(2 * MOST_DIGITS + 1)])

_LARGEST = 10.0**MOST_DIGITS
_ROUNDING = 2.0**-50
_CUT_OFF = 2e-18
"""More than a quotient loses by ending at 18 places."""
_PLACES_TRIED = 4
_DEEPEST = 12
_OPERATIONS: dict[str, Callable[[Array, Array], Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
}
_ON_TIMES = {
    "+": {
        (DATE, DURATION): DATE,
        (DATE_TIME, DURATION): DATE_TIME,
        (DURATION, DURATION): DURATION,
    },
    "-": {
        (DATE, DURATION): DATE,
        (DATE_TIME, DURATION): DATE_TIME,
        **{(kind, kind): DURATION for kind in (DATE, DATE_TIME, DURATION)},
    },
}
_ROUNDINGS: dict[str, Callable[[Array], Array]] = {
    "CEIL": np.ceil,
    "FLOOR": np.floor,
    "ROUND": lambda x: np.copysign(np.floor(x) + (x - np.floor(x) >= 0.5), x),
}
_CAST_TO = {XSD.integer: INTEGER, XSD.decimal: DECIMAL, XSD.float: FLOAT, XSD.double: DOUBLE}


def single(real: Array) -> Array:
    """The nearest xsd:float."""
    return real.astype(np.float32).astype(np.float64)


def binary(symbol: str, a: Cells, b: Cells) -> Cells:
    if symbol in "+-" and a.within(DATE, DATE_TIME).any() and (b.kind == OTHER).all():
        return _result(symbol, (a, b), **months_later(a, b, -1 if symbol == "-" else 1))
    are_numbers, level = a.are_numbers & b.are_numbers, np.maximum(a.kind, b.kind)
    are_exact = (a.error == 0) & (b.error == 0)
    real, error, scale = _on_decimals(symbol, a, b, are_exact)
    kind = np.maximum(level, DECIMAL) if symbol == "/" else level
    decided = are_numbers & np.isfinite(error)
    if (is_float := are_numbers & (level >= FLOAT)).any():
        floats = _OPERATIONS[symbol](a.real, b.real)
        if (level == FLOAT).any():
            singles = single(_OPERATIONS[symbol](single(a.real), single(b.real)))
            floats = np.where(level == FLOAT, singles, floats)
        real, error = np.where(is_float, floats, real), np.where(is_float, 0, error)
        decided = np.where(is_float, are_exact, decided)
    kind = kinds(kind, decided, _is_no_operand(a) | _is_no_operand(b))
    zone = {} if are_numbers.all() else {"zone": _on_times(symbol, a, b, kind, error)}
    return _result(symbol, (a, b), kind, real, error=error, scale=scale, **zone)


def unary(name: str, a: Cells) -> Cells:
    """A sign, ABS or a rounding."""
    decided, error, scale = a.are_numbers, a.error, a.scale
    if name in _ROUNDINGS:
        low, real = (_ROUNDINGS[name](a.real + side * 2 * a.error) for side in (-1, 1))
        decided = decided & ((a.error == 0) | ((low == real) & (np.abs(real) < _LARGEST)))
        real = np.where(a.error == 0, _ROUNDINGS[name](a.real), real)
        error, scale = np.zeros(a.size), np.zeros(a.size, np.int8)
    else:
        real = np.abs(a.real) if name == "ABS" else -a.real if name == "-" else a.real
    real = np.where(a.kind <= DECIMAL, real + 0.0, real)
    kind = kinds(a.kind, decided, _is_no_operand(a))
    return _result(name, (a,), kind, real, error=error, scale=scale)


def cast(datatype: Term, a: Cells) -> Cells:
    """To one of the four types of number: of a column of strings, or of numbers."""
    target = _CAST_TO[datatype]
    if (a.kind == STRING).all():
        a = parsed([literal(text, datatype) for text in a.text])
        return measured(kinds(target, (a.kind == target) & (a.error == 0)), a.real, scale=a.scale)
    if target == INTEGER:
        low, high = (np.trunc(a.real + side * 2 * a.error) + 0.0 for side in (-1, 1))
        return measured(kinds(target, a.are_numbers & (low == high) & (abs(low) < _LARGEST)), low)
    if target == FLOAT:
        return measured(kinds(target, a.are_numbers & (a.error == 0)), single(a.real))
    return measured(
        kinds(target, a.within(INTEGER, target) & (a.error == 0)), a.real, scale=a.scale
    )


def _on_decimals(symbol: str, a: Cells, b: Cells, are_exact: Mask) -> tuple[Array, Array, Array]:
    """The result, a bound on its error, and its places where that is 0."""
    x, y = np.abs(a.real), np.abs(b.real)
    real = _OPERATIONS[symbol](a.real, b.real)
    if symbol in "+-":
        size, scale, error = x + y, np.maximum(a.scale, b.scale), a.error + b.error
    elif symbol == "*":
        size, scale = x * y, a.scale + b.scale
        error = x * b.error + y * a.error + a.error * b.error
    else:
        size, scale = x / y, np.full(a.size, _PLACES_TRIED, np.int8)
        error = (a.error + size * b.error) / np.maximum(y - 2 * b.error, 0) + _CUT_OFF
    power = POWERS[scale]
    rounded = np.rint(real * power) / power + 0.0
    is_exact = are_exact & (size * power < _LARGEST) & (scale <= MOST_DIGITS)
    if symbol == "/":
        power = POWERS[scale + b.scale]
        is_exact &= (x * power < _LARGEST) & (np.rint(rounded * b.real * power) / power == a.real)
    error = np.where(is_exact, 0, error * (1 + _ROUNDING) + size * _ROUNDING + 1e-300)
    return np.where(is_exact, rounded, real), error, np.where(is_exact, scale, 0).astype(np.int8)


def _on_times(symbol: str, a: Cells, b: Cells, kind: Array, error: Array) -> Array:
    """Decide `kind` where the sum of the seconds is the result, and give the zones."""
    for (left, right), result in _ON_TIMES.get(symbol, {}).items():
        chosen = (a.kind == left) & (b.kind == right) & np.isfinite(error)
        kind[chosen & (error == 0) & (b.real % DAY == 0) if result == DATE else chosen] = result
    return np.where(kind == DURATION, NO_ZONE, a.zone).astype(np.int16)


def _is_no_operand(a: Cells) -> Mask:
    return a.within(BOOLEAN, BOOLEAN) | a.within(STRING, OTHER - 1)


def _result(name: str, args: Sequence[Cells], kind: Array, real: Array, **rest: Array) -> Cells:
    def redo(rows: Places) -> Array:
        return by_library(FUNCTIONS[name], args, rows).term

    def exact(rows: Places | None) -> Array:
        rows = np.arange(len(kind)) if rows is None else rows
        is_rough = (kind[rows] <= DECIMAL) & (error[rows] > 0)
        operands, found = (
            [exact_numbers(each, rows[is_rough]) for each in args],
            blank("exact", len(rows)),
        )
        meter().check_time()
        found[is_rough] = objects(map(partial(calculate, name), *operands), int(is_rough.sum()))
        return found

    is_value = (kind > ERROR) & (kind < UNDECIDED)
    error = rest["error"] = np.where(is_value, rest["error"], 0)
    needs_args = is_value & ((rest["error"] > 0) | (kind >= DATE))
    depth = 1 + max(each.depth for each in args)
    if depth > _DEEPEST:
        kind = np.where(needs_args, UNDECIDED, kind).astype(np.uint8)
    if depth > _DEEPEST or not needs_args.any():
        return measured(kind, real, None, 0, **rest)
    return measured(kind, real, redo, depth, **rest, **({"exact": exact} if args[1:] else {}))
