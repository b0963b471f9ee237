"""Tests that let an endpoint leave out rows.

Endpoints differ on what an expression means: to Virtuoso `true` is a number, and QLever sorts
strings as a dictionary does. So a filter travels only as a *sieve*, which drops a term only if it
is sure to fail, and is then evaluated here.
"""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from string import ascii_letters, digits

from rdfrr_store.logic.terms import Term, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage.source import Sieve
from rdfrr_store.values.numbers import number_of

WORDS = re.compile(r"[A-Za-z0-9 .,:/#_@-]+")
"""Text that every endpoint reads and finds alike."""

_BOUNDS = {"<": ["<="], "<=": ["<="], ">": [">="], ">=": [">="], "=": ["<=", ">="]}
_LARGEST = 10**15
_NUMERIC = "#(integer|decimal|double|float|int|long)$"
_SLACK = Decimal("1e-6")
"""More than a float is rounded by."""
_DAYS_OF_SLACK = timedelta(2)
"""Two zones can be 28 hours apart."""
_DAY = (
    "[1-8][0-9]{3}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])"
    "|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
)
_ZONE = "(Z|[+-](0[0-9]|1[0-3]):[0-5][0-9])?"
_MOMENTS = {
    XSD.date: f"^{_DAY}{_ZONE}$",
    XSD.dateTime: f"^{_DAY}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?{_ZONE}$",
}
_BEGINNING = re.compile(r"[A-Za-z0-9 ,:/#_@-]{1,24}")
_LETTERS = f" {digits}{ascii_letters}"


def comparing(symbol: str, constant: Term) -> Sieve | None:
    """It drops only values of the constant's own kind, that are on the wrong side of it."""
    if symbol not in _BOUNDS or not is_literal(constant):
        return None
    bounds, (text, datatype, language) = _BOUNDS[symbol], literal_parts(constant)
    if number := number_of(constant):
        value = Decimal(number.value)
        return _numbers(bounds, value) if value.is_finite() and abs(value) < _LARGEST else None
    if datatype in _MOMENTS and re.match(_DAY, text):
        return _moments(bounds, date.fromisoformat(text[:10]), datatype)
    if datatype in (None, XSD.string) and (beginning := _BEGINNING.match(text)):
        return _strings(bounds, beginning[0], language or "")
    return None


def containing(words: str, in_any_case: bool = False) -> Sieve:
    """It drops only IRIs and strings. Other values are not always sent as STR spells them."""

    def sieve(name: str) -> str:
        text = f"LCASE(STR({name}))" if in_any_case else f"STR({name})"
        is_text = f'isIRI({name}) || LANG({name}) != "" || {_is_typed(name, XSD.string)}'
        return _unless(is_text, f'CONTAINS({text}, "{words}")')

    return sieve


def in_language(beginning: str) -> Sieve:
    return lambda name: f'STRSTARTS(LCASE(LANG({name})), "{beginning.lower()}")'


def any_of(sieves: Sequence[Sieve]) -> Sieve:
    return lambda name: " || ".join(f"({each(name)})" for each in sieves)


def of_literals(sieve: Sieve) -> Sieve:
    """For where an IRI may pass under another of its names."""
    return lambda name: f"!isLiteral({name}) || ({sieve(name)})"


def is_finite_number(name: str) -> str:
    is_number = f'isNumeric({name}) && REGEX(STR(DATATYPE({name})), "{_NUMERIC}")'
    return f'{is_number} && !REGEX(STR({name}), "[Nn]")'


def _numbers(bounds: list[str], value: Decimal) -> Sieve:
    slack = (abs(value) + 1) * _SLACK

    def sieve(name: str) -> str:
        tests = (f"{name} {b} {value + (slack if b == '<=' else -slack):.9f}" for b in bounds)
        return _unless(is_finite_number(name), " && ".join(tests))

    return sieve


def _moments(bounds: list[str], day: date, datatype: Term) -> Sieve:
    """By the text of the day, since endpoints differ on values without a zone."""
    limits = {"<=": day + _DAYS_OF_SLACK, ">=": day - _DAYS_OF_SLACK}

    def sieve(name: str) -> str:
        is_plain = f'{_is_typed(name, datatype)} && REGEX(STR({name}), "{_MOMENTS[datatype]}")'
        tests = (f'SUBSTR(STR({name}), 1, 10) {each} "{limits[each]}"' for each in bounds)
        return _unless(is_plain, " && ".join(tests))

    return sieve


def _strings(bounds: list[str], beginning: str, language: str) -> Sieve | None:
    """By a regular expression, which no collation bears on: after "bd" come ^[c-z] and ^b[e-z]."""
    wrong = [
        f"{beginning[:place]}[{letters}]"
        for place, own in enumerate(beginning)
        for bound in bounds
        if (letters := "".join(c for c in _LETTERS if (c > own if bound == "<=" else c < own)))
    ]

    def sieve(name: str) -> str:
        is_alike = f'LCASE(LANG({name})) = "{language}"'
        is_alike += "" if language else f" && {_is_typed(name, XSD.string)}"
        return _unless(is_alike, f'!REGEX(STR({name}), "^({"|".join(wrong)})")')

    return sieve if wrong and re.fullmatch("[a-z0-9-]*", language) else None


def _is_typed(name: str, datatype: Term) -> str:
    return f'STR(DATATYPE({name})) = "{datatype[1:-1]}"'


def _unless(is_known: str, test: str) -> str:
    """The test for the terms that are known to be of its kind. All others pass."""
    return f"COALESCE(IF({is_known}, IF({test}, 1, 0), 1), 1) = 1"
