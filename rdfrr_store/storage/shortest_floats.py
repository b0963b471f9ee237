"""Whether a decimal fraction is how its floating-point number is printed, for many at once.

Oxigraph prints the shortest decimal that reads back as the same number, and of those the nearest.
Printing each to compare costs a third of a load, so this measures the distances instead.
"""

import re

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import XSD

BITS = {XSD.float: 24, XSD.double: 53}

# The digits fit in 63 bits, and the power of ten is exact as a double.
_FRACTION = re.compile(
    rb'(?:"-?+((?=[\d.]{3,19}+")[1-9]\d*+\.\d++|0\.0{0,4}+[1-9]\d{0,17}+)(?<!0)"|.*+)\n'
)
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])
_MARGIN = 1e-6

_Doubles = NDArray[np.float64]


def are_shortest(lines: bytes, datatype: Term) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For each line, which is a form in quotes: whether it is, and whether that is certain."""
    fractions = _FRACTION.findall(lines)
    # Zero stands in for what is no such fraction.
    text = b" ".join(fractions if all(fractions) else [each or b"0.0" for each in fractions]) + b" "
    codes = np.frombuffer(text, np.uint8)
    places = np.flatnonzero(codes == ord(" ")) - np.flatnonzero(codes == ord(".")) - 1
    digits = np.fromstring(text.replace(b".", b""), np.int64, sep=" ")

    scale, rounded = _POWERS_OF_TEN[places], digits.astype(np.float64)
    near = rounded / scale
    significand, exponent = np.frexp(near)
    spacing = np.ldexp(1.0, exponent - BITS[datatype])
    # From here on the unit is the last digit. `excess` is the decimal less its number.
    product, error = _exact_product(near, scale)
    excess = (rounded - product) - error + (digits - rounded.astype(np.int64))
    excess += (near - np.floor(near / spacing) * spacing) * scale
    step = spacing * scale
    excess -= np.rint(excess / step) * step
    last = digits % 10
    to_shorter = np.minimum(np.abs(last - excess), np.abs(10 - last + excess))

    slack = np.minimum(0.5 - np.abs(excess), to_shorter - step / 2)
    # Next to a power of two the spacing changes, and midway the rounding decides.
    is_regular = np.abs(significand - 0.75) < 0.25 - 2.0 ** (2 - BITS[datatype])
    is_clear = (np.abs(slack) > _MARGIN) & (step / 2 - np.abs(excess) > _MARGIN)
    return slack > 0, is_regular & is_clear


def _exact_product(one: _Doubles, other: _Doubles) -> tuple[_Doubles, _Doubles]:
    """Dekker's: the rounded product, and what rounding took from it."""
    (a, b), (c, d), product = _halves(one), _halves(other), one * other
    return product, ((a * c - product) + a * d + b * c) + b * d


def _halves(numbers: _Doubles) -> tuple[_Doubles, _Doubles]:
    spread = numbers * (2.0**27 + 1)
    high = spread - (spread - numbers)
    return high, numbers - high
