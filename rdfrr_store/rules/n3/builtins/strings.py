"""N3's string: builtins. Any literal or IRI counts as its text."""

import operator
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from rdfrr_store.limits import meter
from rdfrr_store.logic.lists import make_list, members_of
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, is_iri, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD, Namespace
from rdfrr_store.rules.builtins.operation import (
    ANY_NUMBER,
    Operation,
    also_backwards,
    function,
    test,
)
from rdfrr_store.rules.builtins.patterns import pattern_function, pattern_test
from rdfrr_store.values import strings
from rdfrr_store.values.datatypes import Value, value_of
from rdfrr_store.values.numbers import (
    DECIMAL,
    INTEGER,
    Number,
    decimal_of,
    integer,
    number_of,
    spelled,
)
from rdfrr_store.values.patterns import python_pattern

STRING = Namespace("http://www.w3.org/2000/10/swap/string#")

_CONVERSION = re.compile(r"%%|%[-+ #0]*+(\*|[0-9]*+)(?:\.0*+(\*|[0-9]*+))?")
_DIGITS_OF_A_SIZE = len(str(sys.maxsize))


def text_of(term: Term) -> str | None:
    """Numbers and booleans are in their shortest spelling, and never have an exponent."""
    if not is_literal(term):
        return term[1:-1] if is_iri(term) else None
    number = number_of(term)
    if number and (exact := decimal_of(number)).is_finite():
        return spelled(Number(DECIMAL, exact))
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
            return integer(result)
        return None if result is None else literal(result)

    return function(STRING[name], inputs, on_terms)


def _matches(expected: bool, texts: list[str], pattern: str) -> list[bool]:
    return [found == expected for found in python_pattern(pattern).matches(texts)]


def _replace(texts: list[str], pattern: str, replacement: str) -> list[list[str]]:
    return [[each] for each in python_pattern(pattern).replaced(texts, replacement)]


def _scrape(texts: list[str], pattern: str) -> list[list[str | None]]:
    return [[python_pattern(pattern).first_group(text)] for text in texts]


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


def _join(parts: Term, separator: Term) -> Term | None:
    texts, between = _texts_in(parts), text_of(separator)
    return None if texts is None or between is None else literal(strings.joined(texts, between))


def _split(_: None, separator: Term, joined: Term) -> Iterator[Args]:
    between, text = text_of(separator), text_of(joined)
    if between is not None and text is not None:
        parts = text.split(between) if between else text
        yield make_list(list(map(literal, parts))), separator, joined


def _texts_in(term: Term) -> list[str] | None:
    members = members_of(term)
    texts = [text for each in members or () if (text := text_of(each)) is not None]
    return texts if members is not None and len(texts) == len(members) else None


def _substring(term: Term, *bounds: Term) -> Term | None:
    text, given = text_of(term), list(filter(None, map(number_of, bounds)))
    is_proper = text is not None and len(given) == len(bounds)
    return literal(strings.substring(text or "", *given)) if is_proper else None


def _encoded_fragment(text: str) -> str | None:
    encoded = strings.percent_encoded(text, "/")
    return encoded and encoded.replace("~", "%7E")


def _rough(text: str) -> str:
    return " ".join(text.casefold().split())


_JOIN = replace(function(STRING["join"], 2, _join), list_inputs=lambda i: i == 0, makes_lists=True)

OPERATIONS = (
    _test("contains", operator.contains),
    _test("containsIgnoringCase", strings.contains_ignoring_case),
    _test("containsRoughly", lambda a, b: _rough(b) in _rough(a)),
    _test("notContainsRoughly", lambda a, b: _rough(b) not in _rough(a)),
    _test("startsWith", str.startswith),
    _test("endsWith", str.endswith),
    _test("equalIgnoringCase", strings.equal_ignoring_case),
    _test("notEqualIgnoringCase", lambda a, b: not strings.equal_ignoring_case(a, b)),
    _test("greaterThan", operator.gt),
    _test("notGreaterThan", operator.le),
    _test("lessThan", operator.lt),
    _test("notLessThan", operator.ge),
    pattern_test(STRING.matches, range(2, 3), text_of, partial(_matches, True)),
    pattern_test(STRING.notMatches, range(2, 3), text_of, partial(_matches, False)),
    _function("concatenation", ANY_NUMBER, lambda *texts: strings.joined(texts)),
    pattern_function(STRING["replace"], range(3, 4), text_of, _replace),
    pattern_function(STRING.scrape, range(2, 3), text_of, _scrape),
    _function("length", 1, len),
    also_backwards(_JOIN, (1, 2), _split),
    function(STRING.substring, range(2, 4), _substring),
    _function("capitalize", 1, lambda text: text[:1].upper() + text[1:]),
    _function("lowerCase", 1, str.lower),
    _function("upperCase", 1, str.upper),
    _function("encodeForURI", 1, lambda text: strings.percent_encoded(text, "#!*'()")),
    _function("encodeForFragID", 1, _encoded_fragment),
    function(STRING["format"], ANY_NUMBER[1:], _format),
)
