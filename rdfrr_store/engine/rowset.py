"""A set of rows that is cheap to grow and to look into."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from rdfrr_store.engine.rows import Column, Index, Mask, Rows, concatenate, distinct, no_rows

T = TypeVar("T")

_SMALL = 500
"""So few rows are sorted again in less time than one more segment takes to look into."""


class _Segment:
    """Some rows, with an index for each choice of columns that has been looked up."""

    __slots__ = ("_indexes", "made", "rows", "size")

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.size: int = rows.shape[1]
        self._indexes: dict[tuple[int, ...], Index] = {}
        self.made: dict[object, Any] = {}

    def index(self, positions: tuple[int, ...]) -> Index:
        index = self._indexes.get(positions)
        if index is None:
            index = self._indexes[positions] = Index(self.rows, positions)
        return index


class RowSet:
    """Immutable, so a query that is stopped halfway or runs beside another spoils nothing.

    The rows lie in segments, none empty and each more than twice the size of the next. Growing by
    a few rows therefore sorts only a few rows, even in a recursion of many thin rounds.
    """

    __slots__ = ("_segments", "width")

    def __init__(self, width: int, segments: tuple[_Segment, ...] = ()) -> None:
        self.width = width
        self._segments = segments

    @staticmethod
    def of(rows: Rows) -> "RowSet":
        """The caller vouches that the rows are distinct."""
        return RowSet(len(rows), (_Segment(rows),) if rows.shape[1] else ())

    def __len__(self) -> int:
        return sum([segment.size for segment in self._segments])

    def __bool__(self) -> bool:
        return bool(self._segments)

    @property
    def rows(self) -> Rows:
        return concatenate([segment.rows for segment in self._segments] or [no_rows(self.width)])

    def plus(self, rows: Rows) -> "RowSet":
        """With rows that are known to be new."""
        if not rows.shape[1]:
            return self
        segments = list(self._segments)
        while segments and segments[-1].size <= max(2 * rows.shape[1], _SMALL):
            rows = concatenate((segments.pop().rows, rows))
        return RowSet(self.width, (*segments, _Segment(rows)))

    def minus(self, rows: Rows) -> "RowSet":
        rows = rows.compress(self.has(rows), axis=1)
        if not rows.shape[1]:
            return self
        gone, rest = RowSet.of(rows), RowSet(self.width)
        for segment in self._segments:
            rest = rest.plus(segment.rows.compress(~gone.has(segment.rows), axis=1))
        return rest

    def new_among(self, rows: Rows) -> Rows:
        """The given rows that are not in the set, each once."""
        rows = distinct(rows)
        return rows.compress(~self.has(rows), axis=1) if self._segments else rows

    def has(self, wanted: Rows, positions: tuple[int, ...] | None = None) -> Mask:
        """Which of the wanted rows occur, in the given columns or as whole rows."""
        positions = tuple(range(self.width)) if positions is None else positions
        if len(self._segments) == 1:
            return self._segments[0].index(positions).has(wanted)
        present = np.zeros(wanted.shape[1], np.bool_)
        for segment in self._segments:
            present |= segment.index(positions).has(wanted)
        return present

    def indexed(self, key: object, make: Callable[[Rows], T]) -> list[T]:
        """What `make` gives for each part of the rows. A part lasts while rows are added."""
        for segment in self._segments:
            if key not in segment.made:
                segment.made[key] = make(segment.rows)
        return [segment.made[key] for segment in self._segments]

    def most_alike(self, positions: tuple[int, ...]) -> int:
        """No value of these columns is in more rows."""
        return sum([segment.index(positions).longest_run for segment in self._segments])

    def count(self, positions: tuple[int, ...], wanted: Rows) -> Column:
        """About how many rows `lookup` gives for each wanted row, and never fewer."""
        counts = np.zeros(wanted.shape[1], np.int64)
        for segment in self._segments:
            counts += segment.index(positions).ranges(wanted)[1] if positions else segment.size
        return counts

    def lookup(
        self, positions: tuple[int, ...], wanted: Rows, window: range | None = None
    ) -> tuple[Column, Rows]:
        """The rows that have a wanted row in the given columns, each beside that row's number."""
        found = [segment.index(positions).lookup(wanted, window) for segment in self._segments]
        if len(found) == 1:
            return found[0]
        if not found:
            return np.empty(0, np.int64), no_rows(self.width)
        owners, rows = zip(*found, strict=True)
        return np.concatenate(owners), concatenate(rows)
