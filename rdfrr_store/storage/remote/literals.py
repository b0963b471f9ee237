"""Literals that an endpoint does not send as it holds them, or does not find when they go back.

Virtuoso writes a double to 6 digits and most durations as a number. It rounds a long decimal, finds
neither NaN nor INF, and fails on a time without a zone. QLever rounds decimals to 13 digits.
"""

import re
from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values.datatypes import value_of
from rdfrr_store.values.times import FIELDS

_NUMBER = r"-?[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?"
_SUSPECT = re.compile(
    rf'"{_NUMBER}"\^\^{re.escape(XSD.double[: -len("double>")])}(?:double|float|\w*[dD]uration)>'
)
_DURATIONS = (XSD.duration, XSD.dayTimeDuration, XSD.yearMonthDuration)
_LONG_DECIMAL = re.compile(r"-?(?=[0-9.]{14})[0-9]+\.[0-9]+")
_RELATIVE_ERROR, _ABSOLUTE_ERROR = Decimal("1e-12"), Decimal("1e-15")


def well_formed(text: str, datatype: Term | None) -> str:
    """QLever writes a small or large decimal with an exponent, which no decimal can have."""
    has_exponent = datatype == XSD.decimal and re.fullmatch(r"-?[0-9]+\.?[0-9]*e[+-]\d{2,3}", text)
    return f"{Decimal(text):f}" if has_exponent else text


def may_be_rounded(term: Term) -> bool:
    return _SUSPECT.fullmatch(term) is not None


def in_full(name: str) -> str:
    """Columns for `restored`. STR gives 16 digits, and a double may need 17. Virtuoso fails on
    a subtraction from NaN or INF."""
    is_finite = f'DATATYPE(?{name}) = {XSD.double} && REGEX(STR(?{name}), "^-?[0-9][0-9.eE+-]*$")'
    rest = f"IF({is_finite}, ?{name} - {XSD.double}(STR(?{name})), 0)"
    return f"(STR(?{name}) AS ?{name}__text) ({rest} AS ?{name}__rest)"


def restored(row: Mapping[str, Term], name: str) -> Term:
    """A term that had its value keeps its spelling."""
    term, text = row[name], _number(row.get(f"{name}__text"))
    if not (text and may_be_rounded(term)):
        return term
    short, datatype, _ = literal_parts(term)
    if datatype in (XSD.double, XSD.float):
        number = np.float64 if datatype == XSD.double else np.float32
        with np.errstate(over="ignore"):
            value = np.nan_to_num(number(text))  # the largest, to 16 digits, is too large
            if rest := float(_number(row.get(f"{name}__rest")) or 0):
                value += rest
            return term if value == number(short) else literal(str(value), datatype)
    sign, amount = "-" * text.startswith("-"), f"{abs(Decimal(text)):f}"
    is_months = short.lstrip("-").isdecimal() and datatype != XSD.dayTimeDuration
    return literal(f"{sign}P{amount}M" if is_months else f"{sign}PT{amount}S", datatype)


def loose_test(term: Term | None) -> str | None:
    """A filter on ?o that lets the literal through, if a pattern that has it might miss it."""
    if not term or not is_literal(term):
        return None
    text, datatype, _ = literal_parts(term)
    if datatype in _DURATIONS:
        return f"DATATYPE(?o) = {datatype}"
    if datatype in (XSD.double, XSD.float) and text in ("NaN", "INF", "-INF"):
        return f'STR(?o) = "{text}"'
    if datatype == XSD.time and re.fullmatch(r"[0-9:.]+", text):
        return f'STR(?o) = "{text}"'
    if datatype == XSD.decimal and _LONG_DECIMAL.fullmatch(text):
        value = Decimal(text)
        error = max(abs(value) * _RELATIVE_ERROR, _ABSOLUTE_ERROR)
        return f"(isNumeric(?o) && ?o >= {value - error:.18f} && ?o <= {value + error:.18f})"
    return None


def strict_test(term: Term | None) -> str | None:
    """A filter on ?value, for a literal that also matches values of another kind: to Virtuoso 1 is
    true, and one month, and a date is its midnight in any zone. It has no `=`, which Virtuoso would
    turn into the same pattern again."""
    datatype = literal_parts(term)[1] if term and is_literal(term) and value_of(term) else None
    if datatype == XSD.boolean:
        texts = '"true", "1"' if literal_parts(term or "")[0] in ("true", "1") else '"false", "0"'
        return f'CONTAINS(STR(DATATYPE(?value)), "boolean") && STR(?value) IN ({texts})'
    if datatype in (XSD.integer, XSD.decimal, XSD.double, XSD.float) and not loose_test(term):
        others = " && ".join(f"DATATYPE(?value) != {each}" for each in (XSD.boolean, *_DURATIONS))
        return f"{others} && ?value >= {term} && ?value <= {term}"
    if datatype in FIELDS and not loose_test(term):
        spelled = _any_spelling_of_moment(literal_parts(term or "")[0].strip())
        kind = f'STRENDS(STR(DATATYPE(?value)), "{datatype[datatype.index("#") : -1]}")'
        return f'{kind} && REGEX(STR(?value), "{spelled}")'
    return None


def is_safe_to_write(term: Term | None) -> bool:
    """Whether a pattern that has it is at least no error."""
    return not loose_test(term) or literal_parts(term or "")[1] == XSD.decimal


def _any_spelling_of_moment(text: str) -> str:
    """A regular expression. Endpoints add or drop zeros in a fraction, and write +00:00 as Z."""
    zone = found[0] if (found := re.search(r"(Z|[+-]\d\d:\d\d)$", text)) else ""
    whole, _, fraction = text.removesuffix(zone).partition(".")
    fraction = f"[.]{digits}0*" if (digits := fraction.rstrip("0")) else "([.]0+)?"
    zone = "(Z|[+-]00:00)" if zone in ("Z", "+00:00", "-00:00") else zone.replace("+", "[+]")
    return f"^{whole}{fraction}{zone}$"


def _number(term: Term | None) -> str | None:
    found = re.match(f'"({_NUMBER})"', term or "")
    return found[1] if found else None
