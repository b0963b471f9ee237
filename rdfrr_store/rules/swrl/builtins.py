"""SWRL's builtins. Most are XPath's under another name. Here a function's result comes last."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.rules.builtins.internal import value_key
from rdfrr_store.rules.builtins.operation import (
    function,
    generator,
    test,
)
from rdfrr_store.rules.builtins.signatures import (
    FUNC,
    PRED,
    SWRLB,
    at_least,
    folded,
    moment,
    on_numbers,
    text,
    typed_function,
    typed_test,
    whole,
)
from rdfrr_store.rules.rif.builtins import catalog as rif_dtb
from rdfrr_store.rules.rif.builtins.lists import list_function, list_query, list_test
from rdfrr_store.rules.rif.builtins.order import compare
from rdfrr_store.rules.rif.builtins.patterns import TOKENIZE
from rdfrr_store.rules.swrl import builtin_parts
from rdfrr_store.syntax.tokens import resolve
from rdfrr_store.values import numbers, strings
from rdfrr_store.values.numbers import Number, number_of, to_term
from rdfrr_store.values.time_arithmetic import elapsed_months

_SHARED = rif_dtb.BY_IRI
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
SYMBOLS = {
    "equal": "=",
    "notEqual": "!=",
    "lessThan": "<",
    "lessThanOrEqual": "<=",
    "greaterThan": ">",
    "greaterThanOrEqual": ">=",
}
_NEVER_IN_A_URI = re.compile(r'[<>"\\\s\ud800-\udfff]')
_OF_ONE_NUMBER: dict[str, Callable[[Number], Number | None]] = {
    "unaryPlus": lambda number: number,
    "unaryMinus": numbers.negated,
    "abs": numbers.absolute,
    "ceiling": numbers.ceiling,
    "floor": numbers.floor,
    "round": numbers.rounded,
    **{name: partial(numbers.real, name) for name in ("sin", "cos", "tan")},
}


def _in_camel_case(name: Term) -> Term:
    return SWRLB[re.sub("-(.)", lambda found: found[1].upper(), name.partition("#")[2][:-1])]


def _resolved(reference: str, base: str) -> Term | None:
    if _NEVER_IN_A_URI.search(reference + base):
        return None
    try:
        return literal(resolve(reference, base), XSD.anyURI)
    except ValueError:
        return None


def _has_run(members: list[Term], run: list[Term]) -> bool:
    keys, wanted = list(map(value_key, members)), list(map(value_key, run))
    return any(keys[i : i + len(run)] == wanted for i in range(len(keys) + 1))


COMPARISONS = {
    name: replace(test(SWRLB[name], 2, partial(compare, symbol)), sees_names=False)
    for name, symbol in SYMBOLS.items()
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
    function(SWRLB.add, at_least(1), on_numbers(partial(folded, "+"))),
    function(SWRLB.multiply, at_least(1), on_numbers(partial(folded, "*"))),
    *(function(SWRLB[name], 1, on_numbers(each)) for name, each in _OF_ONE_NUMBER.items()),
    typed_function(
        SWRLB.roundHalfToEven,
        [number_of, whole],
        lambda *given: to_term(numbers.rounded_to_even(*given)),
        range(1, 3),
    ),
    function(SWRLB.pow, 2, on_numbers(partial(numbers.power, origin=SWRLB.pow))),
    typed_test(SWRLB.stringEqualIgnoreCase, [text] * 2, strings.equal_ignoring_case),
    typed_test(SWRLB.containsIgnoreCase, [text] * 2, strings.contains_ignoring_case),
    typed_function(SWRLB.normalizeSpace, [text], lambda string: literal(strings.collapsed(string))),
    typed_function(
        SWRLB["translate"], [text] * 3, lambda *each: literal(strings.translated(*each))
    ),
    TOKENIZE,
    typed_function(
        SWRLB.subtractDateTimesYieldingYearMonthDuration, [moment("dateTime")] * 2, elapsed_months
    ),
    typed_function(SWRLB.resolveURI, [text] * 2, _resolved),
    *builtin_parts.OPERATIONS,
    MEMBER,
    list_query(SWRLB.first, [members_of], lambda members: members[0] if members else None),
    list_function(SWRLB.rest, [members_of], lambda members: members[1:] if members else None),
    list_test(SWRLB.sublist, [members_of] * 2, _has_run),
    list_test(SWRLB.empty, [members_of], lambda members: not members),
)
