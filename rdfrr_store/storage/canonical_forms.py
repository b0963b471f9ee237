"""Which lexical forms Oxigraph keeps and which it rewrites, as far as their shape tells.

It rewrites what it can parse and would print differently. The stored format depends on that, so
the patterns cover only the ranges in which it is certain, and leave the rest to a trial.
"""

import re
from functools import cache
from typing import NamedTuple

from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import XSD

KEPT, REWRITTEN = b"", b'"'


class _Forms(NamedTuple):
    """After `start`, a form is kept if `kept` matches, or else rewritten if `parsed` does."""

    start: str
    kept: str
    parsed: str


_NONE = "(?!)"
_YEAR = r"(?!000)\d\d\d\d"
_MONTH = r"(?:0[1-9]|1[0-2])"
_MONTH_AND_DAY = (
    rf"(?:{_MONTH}-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
)
_TIME = r"(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d"
_OFFSET = r"(?:(?:0\d|1[0-3]):[0-5]\d|14:00)"
_KEPT_ZONE, _ZONE = rf"(?:Z|[+-](?!00:00){_OFFSET}|)", rf"(?:Z|[+-]{_OFFSET}|)"
_KEPT_FRACTION, _FRACTION = r"(?:\.\d{1,18}+(?<!0)|)", r"(?:\.\d{1,18}+|)"
_INTEGER = r"[+-]?+(?:\d{1,18}+|[0-8]\d{18})"

_KEPT_MONTHS = r"(?:[1-9]\d{0,8}+Y|)(?:(?:1[01]|[1-9])M|)"
_KEPT_DAYS = (
    r"(?:[1-9]\d{0,8}+D|)(?:T(?=\d)(?:(?:1\d|2[0-3]|[1-9])H|)(?:(?:[1-5]\d|[1-9])M|)"
    rf"(?:(?:[1-5]\d|[1-9]|0(?=\.)){_KEPT_FRACTION}S|)|)"
)
_MONTHS = r"(?:\d{1,9}+Y|)(?:\d{1,9}+M|)"
_DAYS = rf"(?:\d{{1,9}}+D|)(?:T(?=\d)(?:\d{{1,9}}+H|)(?:\d{{1,9}}+M|)(?:\d{{1,9}}+{_FRACTION}S|)|)"


def _duration(zero: str, kept: str, parsed: str) -> _Forms:
    return _Forms("", rf"-?+P(?=[\dT]){kept}|{zero}", rf"-?+P(?=[\dT]){parsed}")


def _floating(digits: int) -> _Forms:
    """So many digits always survive. No exponent is printed, nor a zero that can be left out."""
    return _Forms(
        "",
        rf'-?+(?=[\d.]{{1,{digits}}}+")(?:0|[1-9]\d*+)(?:\.\d++(?<!0)|)|-?INF|NaN',
        r"[+-]?+\d++(?:\.\d++(?:(?<=0)|[eE][+-]?+\d{1,3}+)|[eE][+-]?+\d{1,3}+)",
    )


_DERIVED_INTEGERS = (
    *("long", "int", "short", "byte", "positiveInteger", "negativeInteger"),
    *("nonNegativeInteger", "nonPositiveInteger"),
    *("unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
)
_DATE_AND_TIME = f"{_YEAR}-{_MONTH_AND_DAY}T{_TIME}"
_FORMS = {
    XSD.boolean: _Forms("", "true|false", "[01]"),
    XSD.integer: _Forms("", r"-?+[1-9]\d*+|0", _INTEGER),
    **{XSD[name]: _Forms("", _NONE, _INTEGER) for name in _DERIVED_INTEGERS},
    XSD.decimal: _Forms(
        "",
        rf"-?+(?:[1-9]\d{{0,17}}+|0(?=\.)){_KEPT_FRACTION}|0",
        rf"[+-]?+(?:\d{{1,18}}+{_FRACTION}|\.\d{{1,18}}+)",
    ),
    XSD.float: _floating(6),
    XSD.double: _floating(15),
    XSD.dateTime: _Forms(_DATE_AND_TIME, _KEPT_FRACTION + _KEPT_ZONE, _FRACTION + _ZONE),
    XSD.dateTimeStamp: _Forms(_DATE_AND_TIME, _NONE, _FRACTION + _ZONE),
    XSD.time: _Forms(_TIME, _KEPT_FRACTION + _KEPT_ZONE, _FRACTION + _ZONE),
    XSD.date: _Forms(f"{_YEAR}-{_MONTH_AND_DAY}", _KEPT_ZONE, _ZONE),
    XSD.gYear: _Forms(_YEAR, _KEPT_ZONE, _ZONE),
    XSD.gYearMonth: _Forms(f"{_YEAR}-{_MONTH}", _KEPT_ZONE, _ZONE),
    XSD.gMonth: _Forms(f"--{_MONTH}", _KEPT_ZONE, _ZONE),
    XSD.gMonthDay: _Forms(f"--{_MONTH_AND_DAY}", _KEPT_ZONE, _ZONE),
    XSD.gDay: _Forms(r"---(?:0[1-9]|[12]\d|3[01])", _KEPT_ZONE, _ZONE),
    XSD.duration: _duration("PT0S", _KEPT_MONTHS + _KEPT_DAYS, _MONTHS + _DAYS),
    XSD.dayTimeDuration: _duration("PT0S", _KEPT_DAYS, _DAYS),
    XSD.yearMonthDuration: _duration("P0M", _KEPT_MONTHS, _MONTHS),
}
PARSED_DATATYPES = frozenset(_FORMS)
"""Oxigraph keeps the literals of every other datatype as text."""


def by_shape(lines: bytes, datatype: Term) -> list[bytes]:
    """For each line, which is a form in quotes: `KEPT`, `REWRITTEN`, or the line if it is open."""
    return _pattern(datatype).findall(lines)


@cache
def _pattern(datatype: Term) -> re.Pattern[bytes]:
    """It captures what is left of a line: nothing, the closing quote, or all."""
    start, kept, parsed = _FORMS[datatype]
    return re.compile(rf'(?:"{start}(?:(?:{kept})"|(?:{parsed})(?="))|)(.*+)\n'.encode())
