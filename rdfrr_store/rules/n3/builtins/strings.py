"""N3's string: builtins. Any literal or IRI counts as its text."""

import operator
import re
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from urllib.parse import quote

from rdfrr_store.errors import RuleError
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, is_iri, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD, Namespace
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, function, test
from rdfrr_store.values.datatypes import Value, value_of
from rdfrr_store.values.numbers import INTEGER, number_of

STRING = Namespace("http://www.w3.org/2000/10/swap/string#")

_CONVERSION = re.compile(r"%%|%[-+ #0]*+(\*|[0-9]*+)(?:\.0*+(\*|[0-9]*+))?")
_DIGITS_OF_A_SIZE = len(str(sys.maxsize))


def text_of(term: Term) -> str | None:
    """Numbers and booleans are in their shortest spelling, as a cast to a string gives them."""
    if not is_literal(term):
        return term[1:-1] if is_iri(term) else None
    number = number_of(term)
    if number and (exact := Decimal(str(number.value))).is_finite():
        text = f"{exact:f}" if exact else "0"
        return text.rstrip("0").rstrip(".") if "." in text else text
    match value_of(term):
        case Value(XSD.boolean, truth):
            return str(truth).lower()
    return literal_parts(term).text


def _test(name: str, holds: Callable[[str, str], object]) -> Operation:
    def on_terms(one: Term, other: Term) -> object:
        left, right = text_of(one), text_of(other)
        return left is not None and right is not None and holds(left, right)

    return test(STRING[name], 2, on_terms)


def _function(
    name: str, inputs: int | range, compute: Callable[..., str | int | None]
) -> Operation:
    def on_terms(*terms: Term) -> Term | None:
        texts = [text_of(term) for term in terms]
        result = None if None in texts else compute(*texts)
        if isinstance(result, int):
            return literal(str(result), XSD.integer)
        return None if result is None else literal(result)

    return function(STRING[name], inputs, on_terms)


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except RecursionError:
        raise RuleError(f"the regular expression {text[:40]!r}... is nested too deeply") from None
    except (re.error, OverflowError, ValueError) as error:
        raise RuleError(f"{text!r} is not a regular expression: {error}") from None


def _replace(text: str, pattern: str, replacement: str) -> str:
    def filled(match: re.Match[str]) -> str:
        groups = (match[0], *match.groups(""))
        return re.sub(
            r"\\([\\$])|\$([0-9])",
            lambda mark: mark[1] or "".join(groups[int(mark[2]) :][:1]),
            replacement,
        )

    return _pattern(pattern).sub(filled, text)


def _scrape(text: str, pattern: str) -> str | None:
    match = _pattern(pattern).search(text)
    return match[1] if match and match.groups() else None


def _format(template: Term, *terms: Term) -> Term | None:
    def value(term: Term) -> object:
        number = number_of(term)
        return (
            text_of(term)
            if not number
            else int(number.value)
            if number.level == INTEGER
            else number.value
        )

    text, values = text_of(template) or "", tuple(map(value, terms))
    meter().count_text(_padding(text, values))
    try:
        return literal(text % values)
    except (TypeError, ValueError, OverflowError):
        return None


def _padding(template: str, values: Iterable[object]) -> int:
    """The sum of the widths and precisions. A `*` takes its number from the values."""
    total, given = 0, iter(values)
    for conversion in _CONVERSION.finditer(template):
        for size in filter(None, conversion.groups()):
            number = next(given, 0) if size == "*" else int(size[:_DIGITS_OF_A_SIZE])
            total += abs(number) if isinstance(number, int) else 0
        if conversion[0] != "%%":
            next(given, None)
    return min(total, sys.maxsize)


def _encoded(text: str, safe: str) -> str | None:
    try:
        return quote(text, safe)
    except UnicodeEncodeError:  # half of a surrogate pair has no UTF-8
        return None


def _encoded_fragment(text: str) -> str | None:
    encoded = _encoded(text, "/")
    return encoded and encoded.replace("~", "%7E")


def _rough(text: str) -> str:
    return " ".join(text.casefold().split())


OPERATIONS = (
    _test("contains", operator.contains),
    _test("containsIgnoringCase", lambda a, b: b.casefold() in a.casefold()),
    _test("containsRoughly", lambda a, b: _rough(b) in _rough(a)),
    _test("notContainsRoughly", lambda a, b: _rough(b) not in _rough(a)),
    _test("startsWith", str.startswith),
    _test("endsWith", str.endswith),
    _test("equalIgnoringCase", lambda a, b: a.casefold() == b.casefold()),
    _test("notEqualIgnoringCase", lambda a, b: a.casefold() != b.casefold()),
    _test("greaterThan", operator.gt),
    _test("notGreaterThan", operator.le),
    _test("lessThan", operator.lt),
    _test("notLessThan", operator.ge),
    _test("matches", lambda text, pattern: _pattern(pattern).search(text)),
    _test("notMatches", lambda text, pattern: not _pattern(pattern).search(text)),
    _function("concatenation", ANY_NUMBER, lambda *texts: "".join(texts)),
    _function("replace", 3, _replace),
    _function("scrape", 2, _scrape),
    _function("length", 1, len),
    _function("lowerCase", 1, str.lower),
    _function("upperCase", 1, str.upper),
    _function("encodeForURI", 1, lambda text: _encoded(text, "#!*'()")),
    _function("encodeForFragID", 1, _encoded_fragment),
    function(STRING["format"], ANY_NUMBER[1:], _format),
)
