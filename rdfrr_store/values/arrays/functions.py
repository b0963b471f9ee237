"""SPARQL's functions by name."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values.arrays import arithmetic, moments, texts
from rdfrr_store.values.arrays.cells import BLANK, ERROR, IRI, Cells, Mask, merged
from rdfrr_store.values.arrays.comparison import COMPARISONS, compare
from rdfrr_store.values.arrays.results import booleans, completed
from rdfrr_store.values.functions import CASTS, FUNCTIONS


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
    **_named(moments.field, *moments.FIELDS),
    XSD.date: moments.date_of,
    "ISIRI": _kind_test(lambda a: a.kind == IRI),
    "ISBLANK": _kind_test(lambda a: a.kind == BLANK),
    "ISLITERAL": _kind_test(texts.is_literal),
    "ISNUMERIC": _kind_test(lambda a: a.are_numbers),
    "LANG": texts.language,
}
"""Those that take no step in Python for a usual row."""

BY_ROW: dict[str, Callable[..., Cells]] = {
    **_named(arithmetic.cast, XSD.integer, XSD.decimal, XSD.float, XSD.double),
    **_named(texts.mapped, *texts.MAPPINGS),
    **_named(texts.tested, *texts.TESTS),
    **_named(texts.cut, *texts.CUTS),
    **_named(texts.digest, "MD5", "SHA1", "SHA256", "SHA384", "SHA512"),
    "ENCODE_FOR_URI": texts.encoded,
    "LANGMATCHES": texts.in_language_range,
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
    if name in CASTS and len(args) != 1:  # the grammar allows any number
        return merged(size, [])
    with np.errstate(all="ignore"):
        partial = fast(*args) if fast else booleans(np.zeros(size, np.bool_), decided=False)
    return completed(partial, FUNCTIONS[name], args)
