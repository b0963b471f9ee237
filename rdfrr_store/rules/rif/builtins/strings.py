"""XPath's functions on strings, under their names in RIF. They compare by code point."""

import operator
import re
from collections.abc import Callable
from math import floor, inf, isfinite
from string import punctuation
from urllib.parse import quote

from rdfrr_store.errors import RuleError
from rdfrr_store.logic.terms import Term, iri, is_iri, is_literal, literal
from rdfrr_store.logic.vocabulary import RDF, XSD
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, function, test
from rdfrr_store.rules.builtins.signatures import (
    EXTRA,
    FUNC,
    PRED,
    anything,
    at_least,
    integer,
    on_values,
    text,
    typed_function,
    typed_test,
)
from rdfrr_store.rules.n3.builtins.strings import text_of
from rdfrr_store.values.datatypes import Value, value_of
from rdfrr_store.values.numbers import Number, number_of
from rdfrr_store.values.term_functions import iri_of

_CODE_POINTS = "http://www.w3.org/2005/xpath-functions/collation/codepoint"
_KEPT_IN_URIS = "".join(mark for mark in punctuation if mark not in '<>"{}|\\^`')
_LANGUAGE = re.compile(r"([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?")


def spelling(term: Term) -> str | None:
    """Any literal as a string."""
    found = text(term)
    return text_of(term) if found is None and is_literal(term) else found


def _collation(term: Term) -> str:
    if text(term) != _CODE_POINTS:
        raise RuleError(f"the collation {term} is not supported, only <{_CODE_POINTS}>")
    return _CODE_POINTS


def _tagged(term: Term) -> tuple[str, str] | None:
    match value_of(term):
        case Value(XSD.string, string):
            return string, ""
        case Value(RDF.langString, (string, language)):
            return string, language
    return None


def _substring(string: str, start: Number, length: Number | None = None) -> Term:
    """Positions count from 1, and may lie outside the string."""
    first = _rounded(start)
    end = first + _rounded(length) if length else inf
    low, high = max(first, 1), min(end, len(string) + 1)
    return literal(string[int(low) - 1 : int(high) - 1] if low < high else "")


def _rounded(number: Number) -> float:
    value = float(number.value)
    return floor(value + 0.5) if isfinite(value) else value


def _before(string: str, part: str) -> Term:
    return literal(string[: max(string.find(part), 0)])


def _after(string: str, part: str) -> Term:
    return literal(string.partition(part)[2] if part else string)


def _sign(one: str, other: str) -> Term:
    return integer((one > other) - (one < other))


def _in_language_range(tagged: tuple[str, str], wanted: str) -> bool:
    """The extended filtering of RFC 4647."""
    first, *others = wanted.lower().split("-")
    start = "[^-]+" if first == "*" else re.escape(first)
    rest = "".join(f"(-[^-]{{2,}})*?-{re.escape(each)}" for each in others if each != "*")
    return bool(re.fullmatch(f"{start}{rest}(-.*)?", tagged[1]))


def _mapping(name: str, change: Callable[[str], str]) -> Operation:
    return typed_function(FUNC[name], [text], lambda string: literal(change(string)))


def _collated(name: str, compute: Callable[[str, str], Term]) -> Operation:
    readers = [text, text, _collation]
    return typed_function(FUNC[name], readers, lambda a, b, *_: compute(a, b), range(2, 4))


def _search(name: str, holds: Callable[[str, str], bool]) -> Operation:
    on_terms = on_values([text, text, _collation], lambda a, b, *_: holds(a, b))
    return test(PRED[name], range(2, 4), on_terms)


STRING_OF_IRI = function(
    EXTRA["string-of-iri"], 1, lambda term: literal(term[1:-1]) if is_iri(term) else None
)
IRI_OF_STRING = typed_function(
    EXTRA["iri-of-string"], [text], lambda string: iri_of(None, literal(string))
)
IRI_STRING = typed_test(
    PRED["iri-string"], [anything, text], lambda name, string: name == iri(string)
)

OPERATIONS = (
    typed_function(FUNC.concat, [spelling], lambda *parts: literal("".join(parts)), ANY_NUMBER),
    typed_function(
        FUNC["string-join"], [text], lambda *parts: literal(parts[-1].join(parts[:-1])), at_least(1)
    ),
    typed_function(FUNC.substring, [text, number_of], _substring, range(2, 4)),
    typed_function(FUNC["string-length"], [text], lambda string: integer(len(string))),
    _mapping("upper-case", str.upper),
    _mapping("lower-case", str.lower),
    _mapping("encode-for-uri", lambda string: quote(string, safe="")),
    _mapping("iri-to-uri", lambda string: quote(string, safe=_KEPT_IN_URIS)),
    _mapping("escape-html-uri", lambda string: quote(string, safe=f"{punctuation} ")),
    _collated("compare", _sign),
    _collated("substring-before", _before),
    _collated("substring-after", _after),
    _search("contains", operator.contains),
    _search("starts-with", str.startswith),
    _search("ends-with", str.endswith),
    IRI_STRING,
    STRING_OF_IRI,
    IRI_OF_STRING,
    typed_function(
        FUNC["PlainLiteral-from-string-lang"],
        [text],
        lambda string, tag="": literal(string, None, tag) if _LANGUAGE.fullmatch(tag) else None,
        range(1, 3),
    ),
    typed_function(FUNC["string-from-PlainLiteral"], [_tagged], lambda pair: literal(pair[0])),
    typed_function(FUNC["lang-from-PlainLiteral"], [_tagged], lambda pair: literal(pair[1])),
    typed_function(FUNC["PlainLiteral-length"], [_tagged], lambda pair: integer(len(pair[0]))),
    typed_function(
        FUNC["PlainLiteral-compare"],
        [_tagged, _tagged, _collation],
        lambda one, other, *_: _sign(one[0], other[0]) if one[1] == other[1] else None,
        range(2, 4),
    ),
    typed_test(PRED["matches-language-range"], [_tagged, text], _in_language_range),
)
