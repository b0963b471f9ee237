"""Equality and order of values, as XPath has them."""

import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rdfrr_store.logic.lists import make_list, members_of
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import TRUE
from rdfrr_store.rules.builtins.internal import value_key
from rdfrr_store.rules.builtins.operation import Operation, function, test
from rdfrr_store.rules.builtins.signatures import EXTRA, PRED, Reader, text, truth
from rdfrr_store.rules.rif.builtins.times import FIELDS, moment
from rdfrr_store.values.numbers import compute, number_of
from rdfrr_store.values.times import duration_of, moment_of, months_of, seconds_of

_SYMBOLS = {
    "equal": "=",
    "not-equal": "!=",
    "less-than": "<",
    "less-than-or-equal": "<=",
    "greater-than": ">",
    "greater-than-or-equal": ">=",
}
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def key(term: Term) -> Term:
    """As `value_key`, which knows neither durations nor times of day."""
    if members := members_of(term):
        return make_list([key(member) for member in members])
    if found := moment_of(term):
        return literal(f"{found.kind} {found.instant}", EXTRA.moment)
    if duration := duration_of(term):
        return literal(f"{duration.months} {duration.seconds}", EXTRA.duration)
    return value_key(term)


def compare(symbol: str, one: Term, other: Term) -> bool:
    """Values of different kinds are unequal, and neither is the less."""
    if number_of(one) and number_of(other):
        return compute(symbol, (one, other)) == TRUE
    if symbol not in _ORDERS:
        return (key(one) == key(other)) == (symbol == "=")
    if (first := moment_of(one)) and (second := moment_of(other)):
        return first.kind == second.kind and _ORDERS[symbol](first.instant, second.instant)
    pairs = ((read(one), read(other)) for read in (text, truth, months_of, seconds_of))
    return any(_ORDERS[symbol](*pair) for pair in pairs if None not in pair)


def _comparison(kind: str, domain: Reader, name: str) -> Operation:
    def holds(one: Term, other: Term) -> bool:
        return None not in (domain(one), domain(other)) and compare(_SYMBOLS[name], one, other)

    return test(PRED[f"{kind}-{name}"], 2, holds)


KEY = replace(function(EXTRA.key, 1, key), is_by_value=False, sees_names=False)
SAME = replace(test(EXTRA.same, 2, lambda one, other: key(one) == key(other)), sees_names=False)

_DOMAINS: dict[str, Reader] = {
    "numeric": number_of,
    "boolean": truth,
    "yearMonthDuration": months_of,
    "dayTimeDuration": seconds_of,
    **{kind: moment(kind) for kind in FIELDS},
}
OPERATIONS = (
    KEY,
    SAME,
    *(_comparison(kind, domain, name) for kind, domain in _DOMAINS.items() for name in _SYMBOLS),
    *(_comparison("duration", duration_of, name) for name in ("equal", "not-equal")),
)
