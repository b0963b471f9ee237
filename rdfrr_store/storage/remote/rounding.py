"""Virtuoso writes a double to 6 digits, and most durations as a number. STR gives 16 digits."""

import re
from decimal import Decimal

import numpy as np

from rdfrr_store.logic.terms import Term, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD

_NUMBER = r"-?[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?"
_SUSPECT = re.compile(
    rf'"{_NUMBER}"\^\^{re.escape(XSD.double[: -len("double>")])}(?:double|float|\w*[dD]uration)>'
)


def may_be_rounded(term: Term) -> bool:
    return _SUSPECT.fullmatch(term) is not None


def restored(term: Term, in_full: Term | None) -> Term:
    """`in_full` is what STR gives. A term that had its value keeps its spelling."""
    if not (in_full and may_be_rounded(term) and re.fullmatch(f'"{_NUMBER}"', in_full)):
        return term
    (short, datatype, _), text = literal_parts(term), in_full[1:-1]
    if datatype in (XSD.double, XSD.float):
        number = np.float64 if datatype == XSD.double else np.float32
        with np.errstate(over="ignore"):
            return term if number(text) == number(short) else literal(str(number(text)), datatype)
    sign, amount = "-" * text.startswith("-"), f"{abs(Decimal(text)):f}"
    is_months = short.lstrip("-").isdecimal() and datatype != XSD.dayTimeDuration
    return literal(f"{sign}P{amount}M" if is_months else f"{sign}PT{amount}S", datatype)
