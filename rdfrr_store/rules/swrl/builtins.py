"""SWRL's builtins. Most are XPath's under another name. Here a function's result comes last."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from functools import partial
from typing import cast

from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.rules import Args, Given
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.rules.builtins.operation import (
    Operation,
    batch_function,
    function,
    generator,
    test,
)
from rdfrr_store.rules.builtins.signatures import (
    FUNC,
    PRED,
    SWRLB,
    at_least,
    text,
    typed_function,
    typed_test,
    whole,
)
from rdfrr_store.rules.n3.builtins import math as n3_math
from rdfrr_store.rules.rif.builtins import catalog as rif_dtb
from rdfrr_store.rules.rif.builtins.lists import list_function, list_query, list_test
from rdfrr_store.rules.rif.builtins.numbers import arithmetic
from rdfrr_store.rules.rif.builtins.order import compare, key
from rdfrr_store.rules.rif.builtins.patterns import TOKENIZE
from rdfrr_store.rules.rif.builtins.times import moment
from rdfrr_store.rules.rif.builtins.types import collapsed
from rdfrr_store.rules.swrl import builtin_parts
from rdfrr_store.sparql.library import apply
from rdfrr_store.syntax.tokens import resolve
from rdfrr_store.values.numbers import EXACT, Number, number_of, to_term
from rdfrr_store.values.times import Moment, moment_of, spell_months

_SHARED = rif_dtb.BY_IRI | {each.iri: each for each in n3_math.OPERATIONS}
_SPELLED_ALIKE = (
    *(PRED[name] for name in ("contains", "starts-with", "ends-with", "matches")),
    *(FUNC[name] for name in ("substring", "substring-before", "substring-after", "replace")),
    *(FUNC[name] for name in ("string-length", "upper-case", "lower-case")),
    *(name for name in _SHARED if re.search(r"#(add|subtract)-|#(multiply|divide)-\w+>", name)),
)
_RENAMED = {
    "subtract": "numeric-subtract",
    "divide": "numeric-divide",
    "integerDivide": "numeric-integer-divide",
    "mod": "numeric-mod",
    "booleanNot": "not",
    "stringConcat": "concat",
    "subtractDateTimesYieldingDayTimeDuration": "subtract-dateTimes",
    # The submission has the plural for some of these, and tools have either.
    "multiplyYearMonthDurations": "multiply-yearMonthDuration",
    "divideYearMonthDurations": "divide-yearMonthDuration",
    "multiplyDayTimeDurations": "multiply-dayTimeDuration",
    "divideDayTimeDurations": "divide-dayTimeDuration",
    "listConcat": "concatenate",
    "listIntersection": "intersect",
    "listSubtraction": "except",
    "length": "count",
}
_SYMBOLS = {
    "equal": "=",
    "notEqual": "!=",
    "lessThan": "<",
    "lessThanOrEqual": "<=",
    "greaterThan": ">",
    "greaterThanOrEqual": ">=",
}
_NEVER_IN_A_URI = re.compile(r'[<>"\\\s\ud800-\udfff]')
_ROUNDINGS = {"abs": "ABS", "ceiling": "CEIL", "floor": "FLOOR", "round": "ROUND"}


def _in_camel_case(name: Term) -> Term:
    return SWRLB[re.sub("-(.)", lambda found: found[1].upper(), name.partition("#")[2][:-1])]


def _folded(symbol: str, first: Term, *others: Term) -> Term | None:
    result = first if number_of(first) else None
    for other in others:
        result = result and arithmetic(symbol, result, other)
    return result


def _on_numbers_only(name: str, of_n3: Term) -> Operation:
    """N3 would also take a string that spells a number."""
    operation = _SHARED[of_n3]

    def solve(rows: Sequence[Given]) -> Iterable[Args]:
        return operation.solve([row for row in rows if all(number_of(t or " ") for t in row[:-1])])

    return replace(operation, iri=SWRLB[name], solve=solve, inverse=None)


def _half_to_even(number: Number, places: int = 0) -> Term:
    exact = Decimal(str(number.value))
    if not exact.is_finite() or -places <= cast(int, exact.as_tuple().exponent):
        return to_term(number)
    with localcontext(EXACT):
        rounded = round(exact, places)
    return to_term(Number(number.level, type(number.value)(rounded)))


def _translate(string: str, old: str, new: str) -> Term:
    """The first mention of a character counts. One that has no counterpart is dropped."""
    table = {ord(each): new[i : i + 1] for i, each in reversed(list(enumerate(old)))}
    return literal(string.translate(table))


def _whole_months(end: Moment, start: Moment) -> Term:
    """As many as can be added to the earlier without passing the later."""
    early, late = sorted((end, start), key=lambda each: each.instant)
    first, last = early.fields, late.fields
    months = 12 * (last.year - first.year) + last.month - first.month + 1
    while (moment_of(early.plus_months(months)) or early).instant > late.instant:
        months -= 1
    return spell_months(months if late is end else -months)


def _resolved(reference: str, base: str) -> Term | None:
    is_malformed = _NEVER_IN_A_URI.search(reference + base)
    return None if is_malformed else literal(resolve(reference, base), XSD.anyURI)


def _has_run(members: list[Term], run: list[Term]) -> bool:
    keys, wanted = list(map(key, members)), list(map(key, run))
    return any(keys[i : i + len(run)] == wanted for i in range(len(keys) + 1))


COMPARISONS = {
    name: replace(test(SWRLB[name], 2, partial(compare, symbol)), sees_names=False)
    for name, symbol in _SYMBOLS.items()
}
MEMBER = replace(
    generator(SWRLB.member, 1, lambda term: members_of(term) or ()),
    list_inputs=lambda position: True,
    sees_names=False,
)

OPERATIONS = (
    *(replace(_SHARED[name], iri=_in_camel_case(name)) for name in _SPELLED_ALIKE),
    *(replace(_SHARED[FUNC[theirs]], iri=SWRLB[name]) for name, theirs in _RENAMED.items()),
    *COMPARISONS.values(),
    function(SWRLB.add, at_least(1), partial(_folded, "+")),
    function(SWRLB.multiply, at_least(1), partial(_folded, "*")),
    function(SWRLB.unaryPlus, 1, partial(arithmetic, "+")),
    function(SWRLB.unaryMinus, 1, partial(arithmetic, "-")),
    *(batch_function(SWRLB[name], 1, partial(apply, each)) for name, each in _ROUNDINGS.items()),
    typed_function(SWRLB.roundHalfToEven, [number_of, whole], _half_to_even, range(1, 3)),
    _on_numbers_only("pow", n3_math.MATH.exponentiation),
    *(_on_numbers_only(name, n3_math.MATH[name]) for name in ("sin", "cos", "tan")),
    typed_test(SWRLB.stringEqualIgnoreCase, [text] * 2, lambda a, b: a.casefold() == b.casefold()),
    typed_test(SWRLB.containsIgnoreCase, [text] * 2, lambda a, b: b.casefold() in a.casefold()),
    typed_function(SWRLB.normalizeSpace, [text], lambda string: literal(collapsed(string))),
    typed_function(SWRLB["translate"], [text] * 3, _translate),
    TOKENIZE,
    typed_function(
        SWRLB.subtractDateTimesYieldingYearMonthDuration, [moment("dateTime")] * 2, _whole_months
    ),
    typed_function(SWRLB.resolveURI, [text] * 2, _resolved),
    *builtin_parts.OPERATIONS,
    MEMBER,
    list_query(SWRLB.first, [members_of], lambda members: members[0] if members else None),
    list_function(SWRLB.rest, [members_of], lambda members: members[1:] if members else None),
    list_test(SWRLB.sublist, [members_of] * 2, _has_run),
    list_test(SWRLB.empty, [members_of], lambda members: not members),
)
