"""XPath's arithmetic, under its names in RIF."""

from decimal import Decimal, localcontext
from functools import partial
from math import fmod

from rdfrr_store.logic.terms import Term
from rdfrr_store.rules.builtins.operation import function
from rdfrr_store.rules.builtins.signatures import FUNC, typed_function
from rdfrr_store.values.numbers import EXACT, FLOAT, INTEGER, Number, compute, number_of, to_term


def arithmetic(symbol: str, *terms: Term) -> Term | None:
    return compute(symbol, terms)


def _integer_quotient(dividend: Number, divisor: Number) -> Term:
    """Rounded towards zero."""
    if max(dividend.level, divisor.level) >= FLOAT:
        return to_term(Number(INTEGER, Decimal(int(float(dividend.value) / float(divisor.value)))))
    with localcontext(EXACT):
        return to_term(Number(INTEGER, Decimal(dividend.value) // Decimal(divisor.value)))


def _remainder(dividend: Number, divisor: Number) -> Term:
    """With the sign of the dividend."""
    level = max(dividend.level, divisor.level)
    if level < FLOAT:
        with localcontext(EXACT):
            return to_term(Number(level, Decimal(dividend.value) % Decimal(divisor.value)))
    try:
        return to_term(Number(level, fmod(dividend.value, divisor.value)))
    except ValueError:
        return to_term(Number(level, float("nan")))


_SYMBOLS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/"}

OPERATIONS = (
    *(
        function(FUNC[f"numeric-{name}"], 2, partial(arithmetic, symbol))
        for name, symbol in _SYMBOLS.items()
    ),
    typed_function(FUNC["numeric-integer-divide"], [number_of] * 2, _integer_quotient),
    # Rules in the wild, and the W3C's own tests, use either name.
    typed_function(FUNC["numeric-mod"], [number_of] * 2, _remainder),
    typed_function(FUNC["numeric-integer-mod"], [number_of] * 2, _remainder),
)
