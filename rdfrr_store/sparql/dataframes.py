"""Rows as a pandas DataFrame."""

from collections.abc import Iterable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from rdflib.term import BNode, Literal, Node

from rdfrr_store.extras import importing

_NATIVE = (bool, int, float, Decimal, date, time, timedelta)
_INT64 = range(-(2**63), 2**63)


def data_frame(names: Sequence[str], rows: Iterable[Sequence[Node | None]], terms: bool) -> Any:
    with importing("pandas", "to_pandas"):
        import pandas

    listed = list(rows)
    columns = list(zip(*listed, strict=True)) or [()] * len(names)
    series = {}
    for name, nodes in zip(names, columns, strict=True):
        values = list(nodes if terms else map(_value, nodes))
        series[name] = pandas.Series(values, dtype=object if terms else _dtype(values))
    return pandas.DataFrame(series, index=pandas.RangeIndex(len(listed)))


def _value(node: Node | None) -> object:
    if isinstance(node, Literal) and isinstance(node.value, _NATIVE) and not node.ill_typed:
        return node.value
    return None if node is None else f"_:{node}" if isinstance(node, BNode) else str(node)


def _dtype(values: Sequence[object]) -> str | None:
    """Left to itself, pandas rounds integers to floats where one is missing or a float is near."""
    kinds = {type(value) for value in values if value is not None}
    if kinds == {int} and all(value is None or value in _INT64 for value in values):
        return "Int64"
    if kinds == {bool}:
        return "boolean"
    return "object" if int in kinds else None
