"""The terms of cells whose error is 0."""

from decimal import Decimal

import numpy as np

from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values import numbers
from rdfrr_store.values.arrays.cells import (
    DATE,
    DECIMAL,
    FLOAT,
    INTEGER,
    NO_ZONE,
    Array,
    Cells,
    Mask,
    objects,
)
from rdfrr_store.values.times import Moment

_FOUR_DIGIT_YEARS = (-3e10, 2.5e11)


def plain_number(kind: int, real: float) -> numbers.Number:
    level = numbers.INTEGER + kind - INTEGER
    return numbers.Number(level, Decimal(repr(real)) if kind <= DECIMAL else real)


def are_usual_moments(a: Cells) -> Mask:
    low, high = _FOUR_DIGIT_YEARS
    found: Mask = (a.real % 1 == 0) & (a.real > low) & (a.real < high)
    return found


def clock_seconds(a: Cells, real: Array) -> Array:
    """Since 1970 on each moment's own clock."""
    seconds: Array = real + 60.0 * np.where(a.zone == NO_ZONE, 0, a.zone)
    return seconds


def spelled_plainly(kind: int, a: Cells) -> Array:
    """Of numbers, or of usual moments."""
    if kind >= DATE:
        return _moments(kind, a)
    bits, places = np.unique(a.real.view(np.int64), return_inverse=True)  # -0.0 is not 0.0
    terms = [_number(kind, real) for real in bits.view(np.float64).tolist()]
    spelled: Array = objects(terms, len(terms))[places]
    return spelled


def _number(kind: int, real: float) -> Term:
    if kind == INTEGER:
        return numbers.integer(int(real))
    if kind != FLOAT and "e" not in (text := repr(real)) and "n" not in text:  # nor inf or nan
        return f'"{text.removesuffix(".0")}"^^{XSD.decimal if kind == DECIMAL else XSD.double}'
    return numbers.to_term(plain_number(kind, real))


def _moments(kind: int, a: Cells) -> Array:
    datatype, unit = (XSD.date, "D") if kind == DATE else (XSD.dateTime, "s")
    clocks = clock_seconds(a, a.real).astype(np.int64).astype("datetime64[s]")
    texts = clocks.astype(f"datetime64[{unit}]").astype(str).tolist()
    ends = {
        zone: f'{Moment(datatype, 0, None if zone == NO_ZONE else zone).zone_text}"^^{datatype}'
        for zone in np.unique(a.zone).tolist()
    }
    pairs = zip(texts, a.zone.tolist(), strict=True)
    return objects((f'"{text}{ends[zone]}' for text, zone in pairs), a.size)
