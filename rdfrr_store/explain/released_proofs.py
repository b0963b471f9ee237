"""What a proof from release 0.1.0 may say otherwise than one from this release."""

import re

from rdfrr_store.explain.horn import Part
from rdfrr_store.logic.rules import Atom, Call, Condition, Rule, Summary
from rdfrr_store.logic.terms import Term, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import OWN, XSD
from rdfrr_store.values.numbers import (
    FLOAT,
    Number,
    number_of,
    spelled,
    to_term,
    truncated,
    with_exponent,
)
from rdfrr_store.values.times import DURATION_TYPES, FIELDS

_KEYS = (OWN.valueKey, "<urn:x-rdfrr:xpath:key>")
_QUOTIENT = "<http://www.w3.org/2000/10/swap/math#quotient>"
_COMPUTING = re.compile(
    r"<urn:x-rdfrr:(builtin:expression:|xpath:)|.*(swap/math|swap/time|swrlb|rif-builtin-function)#"
)
_MATCHED_AS_WRITTEN = DURATION_TYPES.union(FIELDS) - {XSD.date, XSD.dateTime}


def has_key(part: Part, terms: tuple[Term, ...]) -> bool:
    """Whether it gives a literal its key, which only joins equal values, however it is spelled."""
    if not (isinstance(part.condition, Call) and part.condition.builtin.name in _KEYS):
        return False
    value, key = terms
    return is_literal(value) and (key == value or '"^^<urn:x-rdfrr:' in key)


def respelled(part: Part, terms: tuple[Term, ...]) -> dict[int, Term]:
    """The results that it spelled as 2.0 or 2.0E3, each with today's "2" or "2000"."""
    match part.condition:
        case Call(builtin) if _COMPUTING.match(builtin.name):
            results = {len(terms) - 1}.difference(*builtin.modes[:1])
        case Summary(_, _, fold):
            results = set(range(len(terms))).difference(outer for _, outer in fold.keys)
        case _:
            return {}
    return {
        position: _as_today(part, terms, number)
        for position in results
        if (number := number_of(terms[position]))
        and number.level
        and literal_parts(terms[position]).text == _with_point(number)
    }


def _as_today(part: Part, terms: tuple[Term, ...], number: Number) -> Term:
    """N3's quotient of two integers is now an integer, where that is exact."""
    are_integers = all((each := number_of(term)) and not each.level for term in terms[:-1])
    whole = truncated(number) if part.relation == _QUOTIENT and are_integers else None
    return to_term(whole if whole and whole.value == number.value else number)


def _with_point(number: Number) -> str:
    if number.level >= FLOAT:
        return with_exponent(number)
    return text if "." in (text := spelled(number)) else f"{text}.0"


def matching_as_written(written: Rule, matching: Rule) -> Rule:
    """The rule that matches by value, but for the literals whose values it did not know."""

    def is_exact(condition: Condition) -> bool:
        last = condition.args[-1] if isinstance(condition, Atom) and condition.args else " "
        return is_literal(last) and literal_parts(last).datatype in _MATCHED_AS_WRITTEN

    pairs = zip(written.body, matching.body, strict=True)
    return matching._replace(body=tuple(old if is_exact(old) else new for old, new in pairs))
