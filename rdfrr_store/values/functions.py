"""SPARQL's operators, functions and casts, by name. Each takes terms; None is an error."""

import hashlib
import operator
from collections.abc import Callable
from functools import partial

from rdfrr_store.logic.terms import Term, is_blank, is_iri, is_literal, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values import (
    numbers,
    order,
    pattern_functions,
    strings,
    term_functions,
    time_arithmetic,
)
from rdfrr_store.values.casts import cast
from rdfrr_store.values.datatypes import INTEGER_RANGES
from rdfrr_store.values.numbers import Number, integer, number_of, to_term
from rdfrr_store.values.term_functions import boolean, string_of, tagged_text
from rdfrr_store.values.times import DURATION_TYPES, FIELDS, Fields, Moment, moment_of

Function = Callable[..., Term | None]

CASTS = frozenset(
    {XSD.string, XSD.boolean, *numbers.TOWER, *INTEGER_RANGES, *FIELDS, *DURATION_TYPES}
)


def _arithmetic(symbol: str, one: Term, other: Term | None = None) -> Term | None:
    left = number_of(one)
    if other is None:
        if left is None:
            return time_arithmetic.signed(symbol, one)
        return to_term(numbers.negated(left) if symbol == "-" else left)
    if left and (right := number_of(other)):
        result = numbers.calculate(symbol, left, right)
        return result and to_term(result)
    return time_arithmetic.calculate(symbol, one, other)


def _comparison(symbol: str, one: Term, other: Term) -> Term | None:
    holds = order.compare(symbol, one, other)
    return None if holds is None else boolean(holds)


def _of_number(compute: Callable[[Number], Number], term: Term) -> Term | None:
    number = number_of(term)
    return number and to_term(compute(number))


def _of_moment(compute: Callable[[Moment], Term | None], term: Term) -> Term | None:
    moment = moment_of(term)
    return moment and compute(moment)


def _of_string(compute: Callable[[str, str], Term | None], term: Term) -> Term | None:
    """`compute` takes the text and the language."""
    tagged = tagged_text(term)
    return tagged and compute(*tagged)


def _search(compute: Callable[[str, str], bool | str], one: Term, other: Term) -> Term | None:
    """The part has the language of the whole, or none. A part that is absent gives ""."""
    whole, part = tagged_text(one), tagged_text(other)
    if not (whole and part and part[1].lower() in ("", whole[1].lower())):
        return None
    result = compute(whole[0], part[0])
    if isinstance(result, bool):
        return boolean(result)
    return literal(result, language=whole[1] if part[0] in whole[0] else None)


def _substring(term: Term, *range_: Term) -> Term | None:
    tagged, given = tagged_text(term), [each for each in map(number_of, range_) if each]
    if not tagged or len(given) < len(range_):
        return None
    return literal(strings.substring(tagged[0], *given), language=tagged[1])


def _concatenated(*terms: Term) -> Term | None:
    parts = [each for each in map(tagged_text, terms) if each]
    if len(parts) < len(terms):
        return None
    shared = parts[0][1] if len({language.lower() for _, language in parts}) == 1 else None
    return literal(strings.joined([text for text, _ in parts]), language=shared)


def _encoded(text: str, language: str) -> Term | None:
    encoded = strings.percent_encoded(text)
    return None if encoded is None else literal(encoded)


def _language_matches(tag: Term, range_: Term) -> Term | None:
    given, wanted = string_of(tag), string_of(range_)
    if given is None or wanted is None:
        return None
    return boolean(strings.is_in_basic_range(given, wanted))


def _digest(algorithm: str, term: Term) -> Term | None:
    text = string_of(term)
    if text is None:
        return None
    try:
        return literal(hashlib.new(algorithm, text.encode(), usedforsecurity=False).hexdigest())
    except UnicodeEncodeError:  # half of a surrogate pair has no UTF-8
        return None


FUNCTIONS: dict[str, Function] = {
    **{symbol: partial(_arithmetic, symbol) for symbol in "+-*/"},
    **{symbol: partial(_comparison, symbol) for symbol in order.RELATIONS},
    **{datatype: partial(cast, datatype) for datatype in sorted(CASTS)},
    "STR": term_functions.lexical_form,
    "LANG": term_functions.language_of,
    "DATATYPE": term_functions.datatype_of,
    "STRDT": term_functions.with_datatype,
    "STRLANG": term_functions.with_language,
    "SAMETERM": lambda one, other: boolean(term_functions.is_same_term(one, other)),
    "ISIRI": lambda term: boolean(is_iri(term)),
    "ISBLANK": lambda term: boolean(is_blank(term)),
    "ISLITERAL": lambda term: boolean(is_literal(term)),
    "ISNUMERIC": lambda term: boolean(number_of(term)),
    "ABS": partial(_of_number, numbers.absolute),
    "CEIL": partial(_of_number, numbers.ceiling),
    "FLOOR": partial(_of_number, numbers.floor),
    "ROUND": partial(_of_number, numbers.rounded),
    "STRLEN": partial(_of_string, lambda text, _: integer(len(text))),
    "UCASE": partial(_of_string, lambda text, tag: literal(text.upper(), language=tag)),
    "LCASE": partial(_of_string, lambda text, tag: literal(text.lower(), language=tag)),
    "ENCODE_FOR_URI": partial(_of_string, _encoded),
    "CONTAINS": partial(_search, operator.contains),
    "STRSTARTS": partial(_search, str.startswith),
    "STRENDS": partial(_search, str.endswith),
    "STRBEFORE": partial(_search, strings.before),
    "STRAFTER": partial(_search, strings.after),
    "SUBSTR": _substring,
    "CONCAT": _concatenated,
    "LANGMATCHES": _language_matches,
    "REGEX": pattern_functions.matches,
    "REPLACE": pattern_functions.replaced,
    **{
        name.upper(): partial(_digest, name)
        for name in ("md5", "sha1", "sha256", "sha384", "sha512")
    },
    **{
        name.upper(): partial(_of_moment, partial(time_arithmetic.field_of, name))
        for name in Fields._fields
    },
    "TIMEZONE": partial(_of_moment, time_arithmetic.zone_of),
    "TZ": partial(_of_moment, lambda moment: literal(moment.zone_text)),
}
