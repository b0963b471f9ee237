"""XPath's arithmetic, under its names in RIF."""

from collections.abc import Callable
from functools import partial

from rdfrr_store.rules.builtins.operation import function
from rdfrr_store.rules.builtins.signatures import FUNC, on_numbers
from rdfrr_store.values.numbers import Number, calculate, integer_quotient, remainder

_BY_NAME: dict[str, Callable[[Number, Number], Number | None]] = {
    "add": partial(calculate, "+"),
    "subtract": partial(calculate, "-"),
    "multiply": partial(calculate, "*"),
    "divide": partial(calculate, "/"),
    "integer-divide": integer_quotient,
    # Rules in the wild, and the W3C's own tests, use either name.
    "mod": remainder,
    "integer-mod": remainder,
}

OPERATIONS = tuple(
    function(FUNC[f"numeric-{name}"], 2, on_numbers(compute)) for name, compute in _BY_NAME.items()
)
