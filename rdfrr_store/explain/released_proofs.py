"""What a proof from release 0.1.0 may say otherwise than one from this release."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence, Set

from rdfrr_store.explain.horn import Binding, Part, unified
from rdfrr_store.explain.steps import Kind, Step
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import VALUE_KEYS, Args, Atom, Call, Condition, Rule, Summary
from rdfrr_store.logic.terms import Term, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import OWN, XSD
from rdfrr_store.values.datatypes import value_of
from rdfrr_store.values.numbers import (
    FLOAT,
    Number,
    number_of,
    spelled,
    to_term,
    truncated,
    with_exponent,
)
from rdfrr_store.values.term_functions import string_of
from rdfrr_store.values.times import DURATION_TYPES, FIELDS

_COLLECT = OWN["collect:"][:-1]
_QUOTIENT = "<http://www.w3.org/2000/10/swap/math#quotient>"
_COMPUTING = re.compile(
    r"<urn:x-rdfrr:(builtin:expression:|xpath:)|.*(swap/math|swap/time|swrlb|rif-builtin-function)#"
)
_MATCHED_AS_WRITTEN = DURATION_TYPES.union(FIELDS) - {XSD.date, XSD.dateTime}


def has_key(part: Part, terms: tuple[Term, ...]) -> bool:
    """Whether it gives a literal its key, which only joins equal values, however it is spelled."""
    if not (isinstance(part.condition, Call) and part.condition.builtin.name in VALUE_KEYS):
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
    are_integers = all(map(_is_integer, terms[:-1]))
    whole = truncated(number) if part.relation == _QUOTIENT and are_integers else None
    return to_term(whole if whole and whole.value == number.value else number)


def _is_integer(term: Term) -> bool:
    """N3 also takes one that is written as a string."""
    number = number_of(term)
    return not number.level if number else (string_of(term) or "").strip(" +-").isdecimal()


def leaves_as_written(part: Part, terms: Args, result: Term) -> bool:
    """Whether a cast, or a sum of one number, gave its input's spelling for today's result."""
    is_computed = isinstance(part.condition, Call) and _COMPUTING.match(part.condition.builtin.name)
    if not (is_computed and len(terms) == 2 and all(map(is_literal, (*terms, result)))):
        return False
    given, written, today = map(literal_parts, (*terms, result))
    is_kept = written.text == given.text and written.datatype in (given.datatype, today.datatype)
    return is_kept and value_of(result) is not None and value_of(result) == value_of(terms[1])


def _with_point(number: Number) -> str:
    if number.level >= FLOAT:
        return with_exponent(number)
    return text if "." in (text := spelled(number)) else f"{text}.0"


def has_same_members(part: Part, shown: Set[Args], rows: Set[Args]) -> bool:
    """For log:collectAllIn, whose rows had no column for a blank node or a place in a list."""
    if not (isinstance(part.condition, Summary) and part.condition.fold.name.startswith(_COLLECT)):
        return False
    width = part.condition.fold.results
    return Counter(row[:width] for row in shown) == Counter(row[:width] for row in rows)


def reordered(premises: Sequence[Step], body: Sequence[Part]) -> Iterator[tuple[Step, ...]]:
    """The orders of the premises that fit a rule, whose builtins it may have listed otherwise."""
    pending: list[tuple[list[int], Binding]] = [([], {})] * (len(premises) == len(body))
    builtins = [number for number, each in enumerate(premises) if each.kind is Kind.BUILTIN]
    while pending:
        meter().check_time()
        chosen, binding = pending.pop()
        if (place := len(chosen)) == len(body):
            yield tuple(premises[number] for number in chosen)
            continue
        choices = {premises[n]: n for n in builtins if n not in chosen}
        for step, number in choices.items() if place in builtins else [(premises[place], place)]:
            found = unified(body[place].terms, step.terms, binding)
            if found is not None and step.relation == body[place].relation:
                pending.append(([*chosen, number], found))


def matching_as_written(written: Rule, matching: Rule) -> Rule:
    """The rule that matches by value, but for the literals whose values it did not know."""

    def is_exact(condition: Condition) -> bool:
        last = condition.args[-1] if isinstance(condition, Atom) and condition.args else " "
        return is_literal(last) and literal_parts(last).datatype in _MATCHED_AS_WRITTEN

    pairs = zip(written.body, matching.body, strict=True)
    return matching._replace(body=tuple(old if is_exact(old) else new for old, new in pairs))
