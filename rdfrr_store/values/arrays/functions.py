"""SPARQL's functions by name."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values.arrays import arithmetic, texts
from rdfrr_store.values.arrays.cells import BLANK, ERROR, IRI, Cells, Mask
from rdfrr_store.values.arrays.comparison import COMPARISONS, compare
from rdfrr_store.values.arrays.results import booleans, completed
from rdfrr_store.values.functions import FUNCTIONS


def _kind_test(holds: Callable[[Cells], Mask]) -> Callable[[Cells], Cells]:
    return lambda a: booleans(holds(a), a.kind != ERROR, failed=True)


def _sign(symbol: str, *args: Cells) -> Cells:
    return arithmetic.binary(symbol, *args) if args[1:] else arithmetic.unary(symbol, *args)


def _named(function: Callable[..., Cells], *names: str) -> dict[str, Callable[..., Cells]]:
    return {name: partial(function, name) for name in names}


ON_ARRAYS: dict[str, Callable[..., Cells]] = {
    **_named(compare, *COMPARISONS),
    **_named(_sign, "+", "-"),
    **_named(arithmetic.binary, "*", "/"),
    **_named(arithmetic.unary, "ABS", "CEIL", "FLOOR", "ROUND"),
    **_named(arithmetic.part_of_moment, "YEAR", "MONTH", "DAY", "HOURS", "MINUTES"),
    "ISIRI": _kind_test(lambda a: a.kind == IRI),
    "ISBLANK": _kind_test(lambda a: a.kind == BLANK),
    "ISLITERAL": _kind_test(texts.is_literal),
    "ISNUMERIC": _kind_test(lambda a: a.are_numbers),
    "LANG": texts.language,
}
"""Those that take no step in Python for a usual row."""

BY_ROW: dict[str, Callable[..., Cells]] = {
    **_named(arithmetic.cast, XSD.integer, XSD.decimal, XSD.double),
    **_named(texts.mapped, *texts.MAPPINGS),
    **_named(texts.tested, *texts.TESTS),
    **_named(texts.cut, *texts.CUTS),
    "STR": texts.spelling,
    "DATATYPE": texts.datatype,
    "STRLEN": texts.length,
    "SUBSTR": texts.substring,
    "CONCAT": texts.concatenated,
    "REGEX": texts.matching,
    "REPLACE": texts.replaced,
}


def apply(name: str, args: Sequence[Cells], size: int) -> Cells:
    fast = (ON_ARRAYS.get(name) or BY_ROW.get(name)) if args else None
    if fast and name[-1] == ">" and name[0] == "<" and args[1:]:  # a cast has one argument
        fast = None
    with np.errstate(all="ignore"):
        partial = fast(*args) if fast else booleans(np.zeros(size, np.bool_), decided=False)
    return completed(partial, FUNCTIONS[name], args)
