"""N3's time: builtins, on a date or a dateTime, or on a string that starts like one."""

import re
from collections.abc import Callable
from dataclasses import replace

from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD, Namespace
from rdfrr_store.rules.builtins.operation import Operation, function
from rdfrr_store.rules.builtins.signatures import rational
from rdfrr_store.rules.n3.builtins.math import numeric
from rdfrr_store.values.numbers import integer
from rdfrr_store.values.term_functions import lexical_form
from rdfrr_store.values.times import DAY, Fields, Moment, clock_seconds, spell_moment

TIME = Namespace("http://www.w3.org/2000/10/swap/time#")

_PARTS = re.compile(
    r"(?P<year>-?[0-9]{4,9})(?:-(?P<month>[0-9]{2})(?:-(?P<day>[0-9]{2})"
    r"(?:T(?P<hour>[0-9]{2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:\.[0-9]+)?)?)?)?)?"
    r"(?:Z|(?P<zone>[+-][0-9]{2}:[0-9]{2}))?"
)
_FIELDS = {"year": 1, "month": 1, "day": 1, "hour": 0, "minute": 0, "second": 0}
_EPOCH = clock_seconds(Fields(1970))
_THURSDAY = 4


def _on_parts(name: str, compute: Callable[[re.Match[str]], int | str | None]) -> Operation:
    def on_term(term: Term) -> Term | None:
        parts = _PARTS.fullmatch(literal_parts(term).text) if is_literal(term) else None
        try:
            result = compute(parts) if parts else None
        except ValueError:  # there is no such day
            return None
        return integer(result) if isinstance(result, int) else result and literal(result)

    return function(TIME[name], 1, on_term)


def _field(name: str) -> Operation:
    return _on_parts(name, lambda parts: int(parts[name]) if parts[name] else None)


def _local(parts: re.Match[str]) -> int:
    """Seconds since 1970 on the value's own clock."""
    fields = Fields(*(int(parts[name] or least) for name, least in _FIELDS.items()))
    return int(clock_seconds(fields) - _EPOCH)


def _seconds(parts: re.Match[str]) -> int:
    zone = parts["zone"] or "+00:00"
    return _local(parts) - 3600 * int(zone[:3]) - 60 * int(zone[0] + zone[4:])


def _from_seconds(term: Term) -> Term | None:
    seconds = rational(numeric(term))
    if seconds is None:
        return None
    moment = spell_moment(XSD.dateTime, Moment(XSD.dateTime, _EPOCH + int(seconds), 0).fields, "Z")
    return moment and lexical_form(moment)


_FROM_SECONDS = function(TIME.fromSeconds, 1, _from_seconds)

OPERATIONS = (
    *map(_field, _FIELDS),
    _on_parts("timeZone", lambda parts: parts["zone"]),
    _on_parts("dayOfWeek", lambda parts: (_local(parts) // DAY + _THURSDAY) % 7),
    replace(_on_parts("inSeconds", _seconds), inverse=_FROM_SECONDS),
    _FROM_SECONDS,
)
