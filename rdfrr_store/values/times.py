"""Dates, times and durations: their values, and how they are read and spelled."""

import re
from datetime import date
from decimal import Context
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD

Seconds = int | Fraction
"""Always a finite decimal. A whole number is kept as an int, which is much the faster."""

DAY = 24 * 60 * 60
MOST_DIGITS = 400
"""Of each number in a date, a time or a duration. XML Schema lets an implementation set a limit."""

# The calendar repeats every 400 years. Days are counted as if each year were 400 later.
_CYCLE, _YEAR_ZERO = 146_097, date(400, 1, 1).toordinal()
_TOO_LARGE = 10**MOST_DIGITS
_ALL_DIGITS = Context(4 * MOST_DIGITS)


class Fields(NamedTuple):
    """The defaults are those by which XPath compares values that lack a field."""

    year: int = 1972
    month: int = 1
    day: int = 1
    hours: int = 0
    minutes: int = 0
    seconds: Seconds = 0


_LAYOUTS = {
    XSD.dateTime: "{year}-{month}-{day}T{hours}:{minutes}:{seconds}",
    XSD.date: "{year}-{month}-{day}",
    XSD.time: "{hours}:{minutes}:{seconds}",
    XSD.gYearMonth: "{year}-{month}",
    XSD.gYear: "{year}",
    XSD.gMonthDay: "--{month}-{day}",
    XSD.gMonth: "--{month}",
    XSD.gDay: "---{day}",
}
FIELDS = {kind: tuple(re.findall(r"{(\w+)}", layout)) for kind, layout in _LAYOUTS.items()}
"""The kinds of moment, each with the fields that it has."""
MOMENT_TYPES = frozenset({*FIELDS, XSD.dateTimeStamp})

_DIGITS = f"[0-9]{{1,{MOST_DIGITS}}}"
_FIELD_FORMS = {
    "year": f"(-?(?:[1-9][0-9]{{4,{MOST_DIGITS - 1}}}|[0-9]{{4}}))",
    "month": "([0-9]{2})",
    "day": "([0-9]{2})",
    "hours": r"([01][0-9]|2[0-3]|24(?=:00:00(?!\.0*[1-9])))",
    "minutes": "([0-5][0-9])",
    "seconds": rf"([0-5][0-9](?:\.{_DIGITS})?)",
}
_ZONE = "(Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_DURATION = (
    r"(-?)P(?=.)(?:(#)Y)?(?:(#)M)?(?:(#)D)?(?:T(?=.)(?:(#)H)?(?:(#)M)?(?:(#(?:\.#)?)S)?)?"
).replace("#", _DIGITS)
DURATION_TYPES = frozenset({XSD.duration, XSD.yearMonthDuration, XSD.dayTimeDuration})


class Moment(NamedTuple):
    """A value of a kind in `FIELDS`: seconds on its own clock, and its zone in minutes."""

    kind: Term
    seconds: Seconds
    zone: int | None

    @property
    def instant(self) -> Seconds:
        """XPath leaves the zone of a value that has none to the implementation: here it is UTC."""
        return self.seconds - 60 * (self.zone or 0)

    @property
    def fields(self) -> Fields:
        days, seconds = divmod(self.seconds, DAY)
        cycles, day_in_cycle = divmod(days - _YEAR_ZERO, _CYCLE)
        day = date.fromordinal(_YEAR_ZERO + day_in_cycle)
        minutes, seconds = divmod(seconds, 60)
        year = day.year + 400 * (cycles - 1)
        return Fields(year, day.month, day.day, minutes // 60, minutes % 60, seconds)

    @property
    def zone_text(self) -> str:
        if not self.zone:
            return "" if self.zone is None else "Z"
        return f"{'-' if self.zone < 0 else '+'}{abs(self.zone) // 60:02}:{abs(self.zone) % 60:02}"


class Duration(NamedTuple):
    months: int
    seconds: Seconds


def clock_seconds(fields: Fields) -> Seconds:
    """Raises ValueError for a day that the calendar lacks."""
    year, month, day, hours, minutes, seconds = fields
    cycles, year_in_cycle = divmod(year, 400)
    days = date(year_in_cycle + 400, month, day).toordinal() + cycles * _CYCLE
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def read_moment(datatype: Term, text: str) -> Moment | None:
    """The datatype is one of `MOMENT_TYPES`."""
    kind = XSD.dateTime if datatype == XSD.dateTimeStamp else datatype
    found = _moment_form(kind).fullmatch(text)
    if not found:
        return None
    *parts, zone = found.groups()
    if kind != datatype and not zone:
        return None
    numbers = map(_number, parts)
    try:
        seconds = clock_seconds(Fields(**dict(zip(FIELDS[kind], numbers, strict=True))))  # type: ignore[arg-type]
    except ValueError:
        return None
    offset = None if zone is None else 0
    if zone and zone != "Z":
        offset = int(zone[:3]) * 60 + int(zone[0] + zone[4:])
    return Moment(kind, seconds % DAY if kind == XSD.time else seconds, offset)


def read_duration(datatype: Term, text: str) -> Duration | None:
    """The datatype is one of `DURATION_TYPES`."""
    found = re.fullmatch(_DURATION, text)
    if not found:
        return None
    minus, *parts = found.groups()
    if datatype != XSD.duration and any(
        parts[:2] if datatype == XSD.dayTimeDuration else parts[2:]
    ):
        return None
    sign = -1 if minus else 1
    years, months, days, hours, minutes, seconds = (_number(part or "0") for part in parts)
    return Duration(
        sign * int(12 * years + months), sign * (DAY * days + 3600 * hours + 60 * minutes + seconds)
    )


@lru_cache(1 << 16)
def moment_of(term: Term) -> Moment | None:
    if not is_literal(term):
        return None
    text, datatype, _ = literal_parts(term)
    return read_moment(datatype, text) if datatype in MOMENT_TYPES else None


@lru_cache(1 << 16)
def duration_of(term: Term) -> Duration | None:
    if not is_literal(term):
        return None
    text, datatype, _ = literal_parts(term)
    return read_duration(datatype, text) if datatype in DURATION_TYPES else None


def spell_moment(kind: Term, fields: Fields, zone: str) -> Term | None:
    """None for a year that is past the limit."""
    year, month, day, hours, minutes, seconds = fields
    if abs(year) >= _TOO_LARGE:
        return None
    text = _LAYOUTS[kind].format(
        year=f"{'-' * (year < 0)}{abs(year):04}",
        month=f"{month:02}",
        day=f"{day:02}",
        hours=f"{hours:02}",
        minutes=f"{minutes:02}",
        seconds="0" * (seconds < 10) + spell_seconds(seconds),
    )
    return literal(text + zone, kind)


def spell_duration(datatype: Term, duration: Duration) -> Term | None:
    """Of its months and seconds, those that the datatype has. None if they differ in sign."""
    months = 0 if datatype == XSD.dayTimeDuration else duration.months
    seconds = 0 if datatype == XSD.yearMonthDuration else duration.seconds
    days, rest = divmod(max(seconds, -seconds), DAY)
    if months * seconds < 0 or max(abs(months) // 12, days) >= _TOO_LARGE:
        return None
    time = _with_units((rest // 3600, rest % 3600 // 60, rest % 60), "HMS")
    parts = _with_units((*divmod(abs(months), 12), days), "YMD") + (time and f"T{time}")
    zero = "0M" if datatype == XSD.yearMonthDuration else "T0S"
    return literal(f"{'-' * (months < 0 or seconds < 0)}P{parts or zero}", datatype)


def spell_seconds(seconds: Seconds) -> str:
    if seconds.denominator == 1:
        return str(seconds)
    return f"{_ALL_DIGITS.divide(seconds.numerator, seconds.denominator):f}"


@lru_cache
def _moment_form(kind: Term) -> re.Pattern[str]:
    return re.compile(_LAYOUTS[kind].format_map(_FIELD_FORMS) + _ZONE)


def _number(text: str) -> Seconds:
    whole, _, fraction = text.partition(".")
    if fraction.strip("0"):
        return Fraction(int(whole + fraction), 10 ** len(fraction))
    return int(whole)


def _with_units(amounts: tuple[Seconds, ...], units: str) -> str:
    return "".join(spell_seconds(n) + unit for n, unit in zip(amounts, units, strict=True) if n)
