"""Equality and order of values, as XPath has them."""

from dataclasses import replace

from rdfrr_store.logic.terms import Term
from rdfrr_store.rules.builtins.internal import VALUE_KEY, is_same_value
from rdfrr_store.rules.builtins.operation import Operation, test
from rdfrr_store.rules.builtins.signatures import EXTRA, PRED, Reader, duration, moment, text, truth
from rdfrr_store.rules.rif.builtins.times import MOMENTS
from rdfrr_store.values.numbers import number_of
from rdfrr_store.values.order import RELATIONS, in_order

_SYMBOLS = {
    "equal": "=",
    "not-equal": "!=",
    "less-than": "<",
    "less-than-or-equal": "<=",
    "greater-than": ">",
    "greater-than-or-equal": ">=",
}


def compare(symbol: str, one: Term, other: Term) -> bool:
    """Values of different kinds are unequal, and neither is the less. Texts are of one kind."""
    if symbol in ("=", "!=") and not (number_of(one) and number_of(other)):
        return is_same_value(one, other) == (symbol == "=")
    if None not in (texts := (text(one), text(other))):
        return RELATIONS[symbol](*texts)
    return bool(in_order(symbol, one, other))


def _comparison(kind: str, domain: Reader, name: str) -> Operation:
    def holds(one: Term, other: Term) -> bool:
        return None not in (domain(one), domain(other)) and compare(_SYMBOLS[name], one, other)

    return test(PRED[f"{kind}-{name}"], 2, holds)


KEY = replace(VALUE_KEY, iri=EXTRA.key)
SAME = replace(test(EXTRA.same, 2, is_same_value), sees_names=False)

_DOMAINS: dict[str, Reader] = {
    "numeric": number_of,
    "boolean": truth,
    **{kind: duration(kind) for kind in ("yearMonthDuration", "dayTimeDuration")},
    **{kind: moment(kind) for kind in MOMENTS},
}
OPERATIONS = (
    KEY,
    SAME,
    *(_comparison(kind, domain, name) for kind, domain in _DOMAINS.items() for name in _SYMBOLS),
    *(_comparison("duration", duration("duration"), name) for name in ("equal", "not-equal")),
)
