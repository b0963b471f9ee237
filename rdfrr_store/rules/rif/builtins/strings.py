"""XPath's functions on strings, under their names in RIF. They compare by code point."""

import operator
import re
from collections.abc import Callable
from functools import partial

from rdfrr_store.errors import RuleError
from rdfrr_store.logic.terms import Term, iri, is_iri, is_literal, literal
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, function, test
from rdfrr_store.rules.builtins.signatures import (
    EXTRA,
    FUNC,
    PRED,
    anything,
    at_least,
    on_values,
    text,
    typed_function,
    typed_test,
)
from rdfrr_store.rules.n3.builtins.strings import text_of
from rdfrr_store.values import strings
from rdfrr_store.values.numbers import integer, number_of
from rdfrr_store.values.term_functions import iri_of, tagged_text

_CODE_POINTS = "http://www.w3.org/2005/xpath-functions/collation/codepoint"
_LANGUAGE = re.compile(r"([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?")


def spelling(term: Term) -> str | None:
    """Any literal as a string."""
    found = text(term)
    return text_of(term) if found is None and is_literal(term) else found


def _collation(term: Term) -> str:
    if text(term) != _CODE_POINTS:
        raise RuleError(f"the collation {term} is not supported, only <{_CODE_POINTS}>")
    return _CODE_POINTS


def _sign(one: str, other: str) -> Term:
    return integer((one > other) - (one < other))


def _string(compute: Callable[..., str | None]) -> Callable[..., Term | None]:
    return lambda *values: None if (result := compute(*values)) is None else literal(result)


def _mapping(name: str, change: Callable[[str], str | None]) -> Operation:
    return typed_function(FUNC[name], [text], _string(change))


def _collated(name: str, compute: Callable[[str, str], Term | None]) -> Operation:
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
    typed_function(
        FUNC.concat, [spelling], lambda *parts: literal(strings.joined(parts)), ANY_NUMBER
    ),
    typed_function(
        FUNC["string-join"],
        [text],
        lambda *parts: literal(strings.joined(parts[:-1], parts[-1])),
        at_least(1),
    ),
    typed_function(FUNC.substring, [text, number_of], _string(strings.substring), range(2, 4)),
    typed_function(FUNC["string-length"], [text], lambda string: integer(len(string))),
    _mapping("upper-case", str.upper),
    _mapping("lower-case", str.lower),
    _mapping("encode-for-uri", strings.percent_encoded),
    _mapping("iri-to-uri", partial(strings.percent_encoded, kept=strings.KEPT_IN_IRIS)),
    _mapping("escape-html-uri", partial(strings.percent_encoded, kept=strings.KEPT_IN_HTML)),
    _collated("compare", _sign),
    _collated("substring-before", _string(strings.before)),
    _collated("substring-after", _string(strings.after)),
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
    typed_function(FUNC["string-from-PlainLiteral"], [tagged_text], lambda pair: literal(pair[0])),
    typed_function(
        FUNC["lang-from-PlainLiteral"], [tagged_text], lambda pair: literal(pair[1].lower())
    ),
    typed_function(FUNC["PlainLiteral-length"], [tagged_text], lambda pair: integer(len(pair[0]))),
    typed_function(
        FUNC["PlainLiteral-compare"],
        [tagged_text, tagged_text, _collation],
        lambda one, other, *_: (
            _sign(one[0], other[0]) if one[1].lower() == other[1].lower() else None
        ),
        range(2, 4),
    ),
    typed_test(
        PRED["matches-language-range"],
        [tagged_text, text],
        lambda pair, wanted: strings.is_in_extended_range(pair[1], wanted),
    ),
)
