"""XPath's arithmetic on dates, times and durations, and the functions that take them apart."""

from calendar import monthrange
from decimal import Decimal
from fractions import Fraction
from math import floor, isinf

from rdfrr_store.logic.terms import Term, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values import numbers
from rdfrr_store.values.numbers import DECIMAL, Number, integer, number_of, to_term
from rdfrr_store.values.times import (
    DAY,
    FIELDS,
    Duration,
    Moment,
    Seconds,
    clock_seconds,
    duration_of,
    moment_of,
    spell_duration,
    spell_moment,
    spell_seconds,
)

_WITH_ARITHMETIC = (XSD.dateTime, XSD.date, XSD.time)
DURATION_PARTS = ("years", "months", "days", "hours", "minutes", "seconds")


def calculate(symbol: str, one: Term, other: Term) -> Term | None:
    """`+`, `-`, `*` or `/`, where one operand at least is a moment or a duration."""
    left = moment_of(one) or duration_of(one) or number_of(one)
    right = duration_of(other) or moment_of(other) or number_of(other)
    match left, symbol, right:
        case Moment() as end, "-", Moment() as start:
            return elapsed(end, start)
        case Moment() as start, "+" | "-", Duration() as length:
            return shifted(start, length if symbol == "+" else negated(length))
        case Duration() as length, "+", Moment() as start:
            return shifted(start, length)
        case Duration() as first, "+" | "-", Duration() as second:
            datatype = _type_of(one) if _type_of(one) == _type_of(other) else XSD.duration
            return added(datatype, first, second if symbol == "+" else negated(second))
        case Duration() as first, "/", Duration() as second:
            return ratio(first, second)
        case Duration() as length, "*" | "/", Number() as number:
            return scaled(_type_of(one), symbol, length, number)
        case Number() as number, "*", Duration() as length:
            return scaled(_type_of(other), symbol, length, number)
    return None


def signed(symbol: str, term: Term) -> Term | None:
    """Unary `+` or `-` of a duration."""
    length = duration_of(term)
    return length and spell_duration(_type_of(term), length if symbol == "+" else negated(length))


def negated(duration: Duration) -> Duration:
    return Duration(-duration.months, -duration.seconds)


def later(start: Moment, duration: Duration) -> Moment:
    """The months are added first. A day that the new month lacks becomes its last."""
    seconds = start.seconds
    if duration.months:
        fields = start.fields
        year, month = divmod(12 * fields.year + fields.month - 1 + duration.months, 12)
        day = min(fields.day, monthrange(400 + year % 400, month + 1)[1])
        seconds = clock_seconds(fields._replace(year=year, month=month + 1, day=day))
    return Moment(start.kind, seconds + duration.seconds, start.zone)


def shifted(start: Moment, duration: Duration) -> Term | None:
    if start.kind not in _WITH_ARITHMETIC:
        return None
    return spell_moment(start.kind, later(start, duration).fields, start.zone_text)


def elapsed(end: Moment, start: Moment) -> Term | None:
    if end.kind != start.kind or end.kind not in _WITH_ARITHMETIC:
        return None
    return spell_duration(XSD.dayTimeDuration, Duration(0, end.instant - start.instant))


def elapsed_months(end: Moment, start: Moment) -> Term | None:
    """As many as can be added to the earlier without passing the later."""
    early, late = sorted((end, start), key=lambda each: each.instant)
    first, last = early.fields, late.fields
    months = 12 * (last.year - first.year) + last.month - first.month + 1
    while later(early, Duration(months, 0)).instant > late.instant:
        months -= 1
    return spell_duration(XSD.yearMonthDuration, Duration(months if late is end else -months, 0))


def added(datatype: Term, one: Duration, other: Duration) -> Term | None:
    total = Duration(one.months + other.months, one.seconds + other.seconds)
    return spell_duration(datatype, total)


def scaled(datatype: Term, symbol: str, duration: Duration, number: Number) -> Term | None:
    """`*` or `/`. Months are rounded, halves upwards, unless seconds stand beside them."""
    if symbol == "/" and isinstance(number.value, float) and isinf(number.value):
        return spell_duration(datatype, Duration(0, 0))
    factor = numbers.fraction_of(number)
    if factor is None or (symbol == "/" and not factor):
        return None
    if symbol == "/":
        factor = 1 / factor
    months = duration.months * factor
    if duration.seconds and months.denominator != 1:
        return None
    seconds = round(duration.seconds * factor, numbers.QUOTIENT_PLACES)
    return spell_duration(datatype, Duration(floor(months + Fraction(1, 2)), seconds))


def ratio(one: Duration, other: Duration) -> Term | None:
    """Of months to months, or of seconds to seconds."""
    if (one.months or other.months) and (one.seconds or other.seconds):
        return None
    dividend, divisor = (_decimal(each.months or each.seconds) for each in (one, other))
    quotient = numbers.calculate("/", dividend, divisor)
    return quotient and to_term(quotient)


def field_of(name: str, moment: Moment) -> Term | None:
    if name not in FIELDS[moment.kind]:
        return None
    value = getattr(moment.fields, name)
    return to_term(_decimal(value)) if name == "seconds" else integer(value)


def zone_of(moment: Moment) -> Term | None:
    if moment.zone is None:
        return None
    return spell_duration(XSD.dayTimeDuration, Duration(0, 60 * moment.zone))


def part_of(name: str, duration: Duration) -> Term:
    """One of `DURATION_PARTS`. Each has the sign of the whole."""
    sign = -1 if duration.months < 0 or duration.seconds < 0 else 1
    months, seconds = sign * duration.months, sign * duration.seconds
    if name == "seconds":
        return to_term(_decimal(sign * (seconds % 60)))
    parts = (*divmod(months, 12), seconds // DAY, seconds % DAY // 3600, seconds % 3600 // 60)
    return integer(sign * parts[DURATION_PARTS.index(name)])


def _decimal(value: Seconds) -> Number:
    return Number(DECIMAL, Decimal(spell_seconds(value)))


def _type_of(term: Term) -> Term:
    return literal_parts(term).datatype or XSD.string
