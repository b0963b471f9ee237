"""Dates, times and durations as values.

Oxigraph has no sum for many dates and year-month durations, and cannot scale a duration, so the
arithmetic of the calendar is done here.
"""

import re
from calendar import monthrange
from datetime import date
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values.datatypes import Value, value_of

DAY = 24 * 60 * 60

# The calendar repeats every 400 years. `value_of` counts days as if each year were 400 later.
_CYCLE, _YEAR_ZERO = 146_097, date(400, 1, 1).toordinal()
_PLACES = 18
_DURATION = re.compile(
    r"(-?)P(?=.)(?:(#)Y)?(?:(#)M)?(?:(#)D)?(?:T(?=.)(?:(#)H)?(?:(#)M)?(?:(#(?:\.#)?)S)?)?".replace(
        "#", "[0-9]{1,400}"
    )
)
_DURATION_FORMS = {
    XSD.duration: re.compile(".*"),
    XSD.yearMonthDuration: re.compile("[^DT]*"),
    XSD.dayTimeDuration: re.compile("[^YM]*(T.*)?"),
}


class Fields(NamedTuple):
    year: int
    month: int
    day: int
    hours: int
    minutes: int
    seconds: Fraction


class Moment(NamedTuple):
    """An xsd:dateTime, xsd:date or xsd:time: seconds on its own clock, and its zone in minutes."""

    kind: Term
    seconds: Fraction
    zone: int | None

    @property
    def instant(self) -> Fraction:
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

    def plus_seconds(self, seconds: Fraction) -> Term:
        later = self._replace(seconds=self.seconds + seconds)
        return spell_moment(self.kind, later.fields, self.zone_text)

    def plus_months(self, months: int) -> Term:
        """A day that the new month lacks becomes its last."""
        fields = self.fields
        year, month = divmod(12 * fields.year + fields.month - 1 + months, 12)
        day = min(fields.day, monthrange(400 + year % 400, month + 1)[1])
        return spell_moment(self.kind, Fields(year, month + 1, day, *fields[3:]), self.zone_text)


class Duration(NamedTuple):
    months: int
    seconds: Fraction


@lru_cache(1 << 16)
def moment_of(term: Term) -> Moment | None:
    is_time = is_literal(term) and literal_parts(term).datatype == XSD.time
    dated = literal(f"2000-01-01T{literal_parts(term).text}", XSD.dateTime) if is_time else term
    match value_of(dated):
        case Value(XSD.dateTime | XSD.date as kind, (instant, zone)):
            seconds = Fraction(instant) + 60 * (zone or 0)
            return Moment(XSD.time, seconds % DAY, zone) if is_time else Moment(kind, seconds, zone)
    return None


@lru_cache(1 << 16)
def duration_of(term: Term) -> Duration | None:
    if not is_literal(term):
        return None
    text, datatype, _ = literal_parts(term)
    form = _DURATION_FORMS.get(datatype or "")
    found = _DURATION.fullmatch(text) if form and form.fullmatch(text) else None
    if not found:
        return None
    sign = -1 if found[1] else 1
    years, months, days, hours, minutes, seconds = map(Fraction, found.groups("0")[1:])
    return Duration(
        sign * int(12 * years + months), sign * (DAY * days + 3600 * hours + 60 * minutes + seconds)
    )


def months_of(term: Term) -> int | None:
    """Of a year-month duration."""
    duration = duration_of(term)
    return duration.months if duration and not duration.seconds else None


def seconds_of(term: Term) -> Fraction | None:
    """Of a day-time duration."""
    duration = duration_of(term)
    return duration.seconds if duration and not duration.months else None


def spell_moment(kind: Term, fields: Fields, zone: str) -> Term:
    year, month, day, hours, minutes, seconds = fields
    on = f"{'-' * (year < 0)}{abs(year):04}-{month:02}-{day:02}"
    at = f"{hours:02}:{minutes:02}:{'0' * (seconds < 10)}{spell_decimal(seconds)}"
    return literal({XSD.date: on, XSD.time: at}.get(kind, f"{on}T{at}") + zone, kind)


def spell_months(months: int) -> Term:
    parts = _with_units(divmod(abs(months), 12), "YM")
    return literal(f"{'-' * (months < 0)}P{parts or '0M'}", XSD.yearMonthDuration)


def spell_seconds(seconds: Fraction) -> Term:
    days, rest = divmod(abs(round(seconds, _PLACES)), DAY)
    time = _with_units((rest // 3600, rest % 3600 // 60, rest % 60), "HMS")
    parts = _with_units((days,), "D") + (f"T{time}" if time else "")
    return literal(f"{'-' * (seconds < 0)}P{parts}" if parts else "PT0S", XSD.dayTimeDuration)


def spell_decimal(value: Fraction | int) -> str:
    whole, fraction = divmod(int(abs(value) * 10**_PLACES), 10**_PLACES)
    return f"{'-' * (value < 0)}{whole}.{fraction:0{_PLACES}}".rstrip("0").rstrip(".")


def _with_units(amounts: tuple[Fraction | int, ...], units: str) -> str:
    return "".join(spell_decimal(n) + unit for n, unit in zip(amounts, units, strict=True) if n)
