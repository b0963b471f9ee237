"""Terms to cells. The usual spellings are read here, and the others by the library."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from math import inf, ulp

import numpy as np

from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import NULL, Term, literal, literal_parts, tag_of
from rdfrr_store.logic.vocabulary import TRUE, XSD
from rdfrr_store.values import numbers
from rdfrr_store.values.arrays.cells import (
    BLANK,
    BOOLEAN,
    DATE,
    DATE_TIME,
    DECIMAL,
    DOUBLE,
    DURATION,
    ERROR,
    FIELDS,
    FLOAT,
    INTEGER,
    IRI,
    MOST_DIGITS,
    NO_ZONE,
    OTHER,
    STRING,
    TAGGED,
    Array,
    Cells,
    Places,
    cells_of,
    objects,
)
from rdfrr_store.values.datatypes import INTEGER_RANGES, single, value_of
from rdfrr_store.values.times import duration_of, moment_of

PARSED = ("kind", "real", "error", "scale", "zone", "text", "tag")

_Fields = tuple[int, float, float, int, int, str, str]
_AT_ONCE = 1 << 14
_PLAIN_INTEGER = re.compile(rf"[+-]?[0-9]{{1,{MOST_DIGITS}}}").fullmatch
_PLAIN_DECIMAL = re.compile(r"[+-]?[0-9]+(?:\.([0-9]+))?").fullmatch
_PLAIN_DOUBLE = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?").fullmatch
_PLAIN_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}").fullmatch
_PLAIN_DATE_TIME = re.compile(
    r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}T(?:[01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}(\.[0-9]{1,3})?"
    r"(Z|[+-](?:0[0-9]|1[0-3]):[0-5][0-9])?"
).fullmatch


def parsed(terms: Sequence[Term]) -> Cells:
    """`NULL` is an error."""
    arrays = cache(partial(fields_of, terms))

    def field(name: str, rows: Places | None) -> Array:
        return arrays()[name] if rows is None else arrays()[name][rows]

    lazy = {name: partial(field, name) for name in PARSED}
    return cells_of(len(terms), 0, term=objects(terms, len(terms)), **lazy)


def fields_of(terms: Sequence[Term]) -> dict[str, Array]:
    arrays = {name: np.empty(len(terms), FIELDS[name][0]) for name in PARSED}
    for start in range(0, len(terms), _AT_ONCE):
        meter().check_time()
        rows = map(_fields, terms[start : start + _AT_ONCE])
        for array, column in zip(arrays.values(), zip(*rows, strict=True), strict=True):
            array[start : start + _AT_ONCE] = column
    return arrays


def _fields(term: Term) -> _Fields:
    if term[0] != '"':
        return _plain(ERROR if term == NULL else IRI if term[0] == "<" else BLANK)
    text, _, suffix = term[1:].rpartition('"')
    if "\\" in text or '"' in text:
        text, datatype, language = literal_parts(term)
        suffix = f"^^{datatype}" if datatype else f"@{language}" if language else ""
    if suffix[:1] == "@":
        return TAGGED, 0, 0, 0, NO_ZONE, text, tag_of(term)
    reader = _READERS.get(suffix)
    try:
        return (reader and reader(text)) or _by_library(term)
    except ValueError:  # such as 30 February
        return _plain(OTHER)


def _plain(kind: int, real: float = 0, scale: int = 0, zone: int = NO_ZONE) -> _Fields:
    return kind, real, 0, scale, zone, "", ""


def _integer(low: float, high: float, text: str) -> _Fields | None:
    is_plain = _PLAIN_INTEGER(text) and low <= (whole := int(text)) <= high
    return _plain(INTEGER, whole) if is_plain else None


def _decimal(text: str) -> _Fields | None:
    found = len(text) <= MOST_DIGITS and _PLAIN_DECIMAL(text)
    return _plain(DECIMAL, float(text) + 0.0, len(found[1] or "")) if found else None


def _float(text: str) -> _Fields | None:
    return _plain(FLOAT, single(float(text))) if _PLAIN_DOUBLE(text) else None


def _date(text: str) -> _Fields | None:
    if not _PLAIN_DATE(text) or text < "0001":
        return None
    return _plain(DATE, datetime.fromisoformat(f"{text}T00Z").timestamp())


def _date_time(text: str) -> _Fields | None:
    if not (found := _PLAIN_DATE_TIME(text)):
        return None
    moment, (fraction, zone) = datetime.fromisoformat(text), found.groups()
    offset = moment.utcoffset()
    seconds = (moment if zone else moment.replace(tzinfo=UTC)).timestamp()
    minutes = NO_ZONE if offset is None else int(offset.total_seconds()) // 60
    return _plain(DATE_TIME, seconds, len(fraction or ".") - 1, minutes)


_READERS: dict[str, Callable[[str], _Fields | None]] = {
    **dict.fromkeys(("", f"^^{XSD.string}"), lambda text: (STRING, 0, 0, 0, NO_ZONE, text, "")),
    **{f"^^{name}": partial(_integer, *bounds) for name, bounds in INTEGER_RANGES.items()},
    f"^^{XSD.decimal}": _decimal,
    f"^^{XSD.float}": _float,
    f"^^{XSD.double}": lambda text: _plain(DOUBLE, float(text)) if _PLAIN_DOUBLE(text) else None,
    f"^^{XSD.date}": _date,
    f"^^{XSD.dateTime}": _date_time,
}


def _by_library(term: Term) -> _Fields:
    if number := numbers.number_of(term):
        kind = INTEGER + number.level - numbers.INTEGER
        if isinstance(number.value, float):
            return _plain(kind, number.value)
        return _exact(kind, number.value)
    if (moment := moment_of(term)) and moment.kind in (XSD.date, XSD.dateTime):
        kind, zone = DATE if moment.kind == XSD.date else DATE_TIME, moment.zone
        return _exact(kind, moment.instant - _epoch(), NO_ZONE if zone is None else zone)
    if (duration := duration_of(term)) and not duration.months:
        return _exact(DURATION, duration.seconds)
    if term.endswith(XSD.boolean) and (value := value_of(term)):
        return _plain(BOOLEAN, value == value_of(TRUE))
    return _plain(OTHER)


def _exact(kind: int, value: Decimal | Fraction | int, zone: int = NO_ZONE) -> _Fields:
    try:
        real = float(value) + 0.0
    except OverflowError:
        real = inf if value > 0 else -inf
    if abs(real) < 10**MOST_DIGITS and (real or not value):
        short = Decimal(repr(real)).normalize()
        scale = max(0, -int(short.as_tuple().exponent))
        if scale <= MOST_DIGITS and abs(real) < 10 ** (MOST_DIGITS - scale) and short == value:
            return _plain(kind, real, scale, zone)
    return kind, real, 2 * ulp(real), 0, zone, "", ""


@cache
def _epoch() -> Fraction | int:
    moment = moment_of(literal("1970-01-01", XSD.date))
    assert moment
    return moment.instant
