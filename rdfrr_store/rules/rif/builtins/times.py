"""XPath's functions on dates, times and durations, under their names in RIF."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from math import floor

from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.builtins.signatures import FUNC, Reader, integer, rational, typed_function
from rdfrr_store.values.times import (
    DAY,
    Duration,
    Fields,
    Moment,
    duration_of,
    moment_of,
    months_of,
    seconds_of,
    spell_decimal,
    spell_months,
    spell_seconds,
)

FIELDS = {"dateTime": Fields._fields, "date": Fields._fields[:3], "time": Fields._fields[3:]}


def moment(kind: str) -> Reader:
    return lambda term: found if (found := moment_of(term)) and found.kind == XSD[kind] else None


def _decimal(value: Fraction) -> Term:
    return literal(spell_decimal(value), XSD.decimal)


def _field(name: str, of: Moment) -> Term:
    value = getattr(of.fields, name)
    return _decimal(value) if name == "seconds" else integer(value)


def _zone(of: Moment) -> Term | None:
    return None if of.zone is None else spell_seconds(Fraction(60 * of.zone))


def part_of_duration(name: str, of: Duration) -> Term:
    """Each part has the sign of the whole."""
    months, seconds = abs(of.months), abs(of.seconds)
    sign = -1 if of.months < 0 or of.seconds < 0 else 1
    if name == "seconds":
        return _decimal(sign * (seconds % 60))
    parts = {
        "years": months // 12,
        "months": months % 12,
        "days": seconds // DAY,
        "hours": seconds % DAY // 3600,
        "minutes": seconds % 3600 // 60,
    }
    return integer(sign * parts[name])


def _rounded_months(months: Fraction) -> Term:
    return spell_months(floor(months + Fraction(1, 2)))


def _on_moments(kind: str) -> Iterator[Operation]:
    this = moment(kind)
    for name in FIELDS[kind]:
        yield typed_function(FUNC[f"{name}-from-{kind}"], [this], partial(_field, name))
    yield typed_function(FUNC[f"timezone-from-{kind}"], [this], _zone)
    yield typed_function(
        FUNC[f"subtract-{kind}s"], [this, this], lambda a, b: spell_seconds(a.instant - b.instant)
    )
    yield typed_function(
        FUNC[f"add-dayTimeDuration-to-{kind}"], [this, seconds_of], Moment.plus_seconds
    )
    yield typed_function(
        FUNC[f"subtract-dayTimeDuration-from-{kind}"],
        [this, seconds_of],
        lambda start, seconds: start.plus_seconds(-seconds),
    )
    if kind != "time":
        yield typed_function(
            FUNC[f"add-yearMonthDuration-to-{kind}"], [this, months_of], Moment.plus_months
        )
        yield typed_function(
            FUNC[f"subtract-yearMonthDuration-from-{kind}"],
            [this, months_of],
            lambda start, months: start.plus_months(-months),
        )


def _on_durations(kind: str, this: Reader, spell: Callable[[Fraction], Term]) -> list[Operation]:
    return [
        typed_function(FUNC[f"add-{kind}s"], [this, this], lambda a, b: spell(a + b)),
        typed_function(FUNC[f"subtract-{kind}s"], [this, this], lambda a, b: spell(a - b)),
        typed_function(FUNC[f"multiply-{kind}"], [this, rational], lambda a, b: spell(a * b)),
        typed_function(FUNC[f"divide-{kind}"], [this, rational], lambda a, b: spell(a / b)),
        typed_function(
            FUNC[f"divide-{kind}-by-{kind}"], [this, this], lambda a, b: _decimal(Fraction(a, b))
        ),
    ]


OPERATIONS = (
    *(operation for kind in FIELDS for operation in _on_moments(kind)),
    *(
        typed_function(
            FUNC[f"{name}-from-duration"], [duration_of], partial(part_of_duration, name)
        )
        for name in ("years", "months", "days", "hours", "minutes", "seconds")
    ),
    *_on_durations("yearMonthDuration", months_of, _rounded_months),
    *_on_durations("dayTimeDuration", seconds_of, spell_seconds),
)
