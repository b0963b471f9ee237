"""A column of values, as one array for each of their fields."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.terms import NULL

Array = NDArray[Any]
Mask = NDArray[np.bool_]
Places = NDArray[np.int64]
Source = Callable[[str, Places | None], Array]
"""Gives a field, of some rows or of all."""

(
    ERROR,
    INTEGER,
    DECIMAL,
    FLOAT,
    DOUBLE,
    BOOLEAN,
    DATE,
    DATE_TIME,
    DURATION,
    STRING,
    TAGGED,
    IRI,
    BLANK,
    OTHER,
    UNDECIDED,
) = range(15)
"""The numbers are in the order of promotion. A DURATION has no months. A function
gives UNDECIDED for a row that it leaves to the library."""

NO_ZONE = 1 << 14
NO_NUMBER = -1
MOST_DIGITS = 14
"""Two decimals of so few digits are never the same float, nor is one mistaken for its neighbour."""

FIELDS: dict[str, tuple[Any, Any]] = {
    "kind": (np.uint8, ERROR),
    "real": (np.float64, 0.0),
    "error": (np.float64, 0.0),
    "scale": (np.int8, 0),
    "zone": (np.int16, NO_ZONE),
    "text": (object, ""),
    "tag": (object, ""),
    "term": (object, NULL),
    "exact": (object, None),
    "number": (np.int64, NO_NUMBER),
}
"""Each with its type, and what a row has to which it does not apply."""


class Cells:
    """A field is worked out when it is first read, and is never changed."""

    kind: NDArray[np.uint8]
    real: NDArray[np.float64]
    """A number; 0 or 1 for a boolean; seconds for a duration; seconds since 1970 for a moment."""
    error: NDArray[np.float64]
    """How far `real` may be off. If 0, it is a float, or the decimal of `scale` places nearest."""
    scale: NDArray[np.int8]
    zone: NDArray[np.int16]
    """Minutes."""
    text: Array
    """Of a string."""
    tag: Array
    """The language of a tagged string, as written."""
    term: Array
    exact: Array
    """A `Number`, if the value is one that was computed and has an error."""
    number: Places
    """That of the term in the dictionary, if the value came from there."""

    def __init__(self, size: int, source: Source, depth: int = 0) -> None:
        self.size = size
        self.depth = depth
        """How many steps of arithmetic have to be redone exactly, to give `term`."""
        self._source = source

    def __getattr__(self, field: str) -> Array:
        if field not in FIELDS:
            raise AttributeError(field)
        whole = self.__dict__[field] = self._source(field, None)
        return whole

    def read(self, field: str, rows: Places | None) -> Array:
        if rows is None or field in self.__dict__:
            whole: Array = getattr(self, field)
            return whole if rows is None else whole[rows]
        return self._source(field, rows)

    def take(self, rows: Places) -> "Cells":
        def source(field: str, some: Places | None) -> Array:
            return self.read(field, rows if some is None else rows[some])

        return Cells(len(rows), source, self.depth)

    def within(self, low: int, high: int) -> Mask:
        return (self.kind >= low) & (self.kind <= high)

    @property
    def are_numbers(self) -> Mask:
        return self.within(INTEGER, DOUBLE)


def cells_of(
    size: int, depth: int = 0, **fields: Array | Callable[[Places | None], Array]
) -> Cells:
    def source(field: str, rows: Places | None) -> Array:
        given = fields.get(field)
        if given is None:
            return blank(field, size if rows is None else len(rows))
        if callable(given):
            return given(rows)
        return given if rows is None else given[rows]

    return Cells(size, source, depth)


def merged(size: int, parts: Sequence[tuple[Places, Cells]]) -> Cells:
    """Each part in its rows, which no other part has. The other rows are errors."""
    parts = [(rows, part) for rows, part in parts if len(rows)]
    if len(parts) == 1 and len(parts[0][0]) == size:
        return parts[0][1]
    owner, place = np.full(size, -1), np.zeros(size, np.int64)
    for number, (rows, _) in enumerate(parts):
        owner[rows], place[rows] = number, np.arange(len(rows))

    def source(field: str, some: Places | None) -> Array:
        whole = blank(field, size if some is None else len(some))
        for number, (rows, part) in enumerate(parts):
            if some is None:
                whole[rows] = part.read(field, None)
            else:
                own = owner[some] == number
                whole[own] = part.read(field, place[some[own]])
        return whole

    return Cells(size, source, max((part.depth for _, part in parts), default=0))


def blank(field: str, size: int) -> Array:
    kind, default = FIELDS[field]
    return np.full(size, default, kind)


def same_tags(some: Array, others: Array) -> Mask:
    same: Mask = some == others
    if len(rows := np.flatnonzero(~same & (some != "") & (others != ""))):
        same[rows] = [a.lower() == b.lower() for a, b in zip(some[rows], others[rows], strict=True)]
    return same


def objects(values: Any, size: int) -> Array:
    """Unlike `np.array`, this does not look into them."""
    return np.fromiter(values, object, size)
