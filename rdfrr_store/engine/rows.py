"""Rows of term numbers, and the few array operations that everything else is made of.

`Rows` is an int64 array with one line for each *column*: `rows[0]` is the first column, and
`rows.shape[1]` the number of rows, which can be positive even where there is no column.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.limits import meter

Column = NDArray[np.int64]
Rows = NDArray[np.int64]
Mask = NDArray[np.bool_]
Packing = Sequence[int] | None

_MANY = 1_000
_SLOW = 1_000_000
_DENSE = 16
_FEW_RUNS = 64
_HALVES = (31, 32)
_KEY_BITS = 63
_MIXER = np.int64(-0x61C8864680B583EB)


def no_rows(width: int) -> Rows:
    return np.empty((width, 0), np.int64)


def concatenate(parts: Sequence[Rows]) -> Rows:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def keys_of(rows: Rows, packing: Packing = None) -> Column:
    """One number a row. It is exact up to two columns (term numbers fit 31 bits) or with a
    packing, and otherwise a hash."""
    if len(rows) == 0:
        return np.zeros(rows.shape[1], np.int64)
    keys: Column = rows[0]
    if len(rows) == 2:
        keys = keys << 32 | rows[1]
    elif packing:
        for column, bits in zip(rows[1:], packing[1:], strict=True):
            keys = keys << bits | column
    elif len(rows) > 2:
        for column in rows[1:]:
            keys = keys * _MIXER + column
    return keys


def scrambled(numbers: Column) -> Column:
    """Numbers whose sum tells one set from another, nearly always."""
    mixed = (numbers + 1) * _MIXER
    return (mixed ^ mixed >> 29) * _MIXER


def _packing(rows: Rows) -> Packing:
    """The bits that each of three or more columns needs, if they fit in one key together."""
    if len(rows) <= 2 or not rows.shape[1]:
        return None
    bits = [int(most).bit_length() for most in rows.view(np.uint64).max(axis=1).tolist()]
    return bits if sum(bits) <= _KEY_BITS else None


def _unpacked(keys: Column, packing: Sequence[int]) -> Rows:
    rows = np.empty((len(packing), len(keys)), np.int64)
    for position in range(len(packing) - 1, 0, -1):
        np.bitwise_and(keys, (1 << packing[position]) - 1, out=rows[position])
        keys = keys >> packing[position]
    rows[0] = keys
    return rows


def distinct(rows: Rows) -> Rows:
    if rows.shape[1] <= 1 or len(rows) == 0:
        return rows[:, :1]
    packing = _packing(rows)
    if len(rows) > 2 and not packing:
        return group(rows)[0]
    keys = keys_of(rows, packing)
    if not (breaks := np.count_nonzero(keys[1:] <= keys[:-1])):
        return rows
    if len(rows) == 1 and (end := _dense_end(keys)):
        return np.flatnonzero(_occurring(keys, end))[None]
    is_large = len(keys) >= _MANY * _DENSE and breaks > _FEW_RUNS
    if len(rows) == 2 and is_large and (pairs := _dense_pairs(rows)) is not None:
        return pairs
    keys = _in_time(_sorted(keys, breaks))
    keys = keys[_starts(keys)]
    return keys[None] if len(rows) == 1 else _unpacked(keys, packing or _HALVES)


def united(*columns: Column) -> Column:
    """Their distinct values, sorted. NumPy's own way imports its masked arrays, which is slow."""
    values: Column = distinct(np.concatenate(columns)[None])[0]
    return values


def group(rows: Rows) -> tuple[Rows, Column]:
    """The distinct rows, and for each given row its position among them."""
    if rows.shape[1] <= 1:
        return rows, np.zeros(rows.shape[1], np.int64)
    packing = _packing(rows)
    keys = keys_of(rows, packing)
    if len(rows) <= 1 and (end := _dense_end(keys)):
        occurs = _occurring(keys, end)
        return np.flatnonzero(occurs)[None][: len(rows)], (occurs.cumsum() - 1)[keys]
    order = _in_time(_order(keys, _breaks(keys)))
    ordered, starts = _in_time(rows.take(order, axis=1)), _starts(keys[order])
    if len(rows) > 2 and not packing and (_row_starts(ordered) != starts).any():  # a shared hash
        order = np.lexsort(rows)
        ordered = rows.take(order, axis=1)
        starts = _row_starts(ordered)
    positions = np.empty(len(keys), np.int64)
    positions[order] = starts.cumsum() - 1
    return ordered.compress(starts, axis=1), positions


def first_of_each(positions: Column, count: int) -> Column:
    """For each of `count` groups, the first row that `positions` puts in it."""
    first = np.full(count, len(positions), np.int64)
    np.minimum.at(first, positions, np.arange(len(positions)))
    return first


def first_occurrences(rows: Rows) -> Column:
    """The numbers of the rows that repeat no earlier one, in order."""
    kinds, positions = group(rows)
    return np.sort(first_of_each(positions, kinds.shape[1]))


def spread(starts: Column, counts: Column) -> tuple[Column, Column]:
    """Every number in each range `starts[i] .. starts[i] + counts[i]`, beside its `i`."""
    ends = counts.cumsum()
    total = int(ends[-1]) if len(ends) else 0
    meter().check_rows(total)
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(total) + (starts - ends + counts)[owners]


def _in_time(result: Rows) -> Rows:
    """Nothing can stop an array operation, so the clock is read between the long ones."""
    if result.size > _SLOW:
        meter().check_time()
    return result


def _breaks(keys: Column) -> np.intp:
    return np.count_nonzero(keys[1:] < keys[:-1])


def _sorted(keys: Column, breaks: np.intp) -> Column:
    """Rows are often a few sorted parts end to end, which the stable sort only has to merge."""
    return np.sort(keys, kind="stable" if breaks <= _FEW_RUNS else None)


def _order(keys: Column, breaks: np.intp) -> Column:
    """As `argsort`. Sorting the keys with their positions in the spare bits is much quicker."""
    if breaks <= _FEW_RUNS:
        return keys.argsort(kind="stable")
    bits = len(keys).bit_length()
    if len(keys) < _MANY or int(keys.view(np.uint64).max()).bit_length() + bits > _KEY_BITS:
        return keys.argsort()
    tagged = keys << bits | np.arange(len(keys))
    tagged.sort()
    tagged &= (1 << bits) - 1
    return tagged


def _dense_end(keys: Column) -> int:
    """One past the largest key, if an array that long is cheaper than a sort or a search; or 0."""
    end = int(keys.max()) + 1 if len(keys) >= _MANY else 0
    return end if end <= _DENSE * len(keys) else 0


def _dense_pairs(rows: Rows) -> Rows | None:
    """The distinct pairs without a sort, if the second column has few values, as classes do."""
    firsts, seconds = rows
    if not (height := _dense_end(firsts)) or not (end := _dense_end(seconds)):
        return None
    occurs = _occurring(seconds, end)
    values = np.flatnonzero(occurs)
    bits = (len(values) - 1).bit_length()
    if height << bits > _DENSE * len(firsts):
        return None
    found = np.flatnonzero(
        _occurring(firsts << bits | (occurs.cumsum() - 1)[seconds], height << bits)
    )
    return np.array((found >> bits, values[found & (1 << bits) - 1]))


def _occurring(keys: Column, end: int) -> Mask:
    occurs = np.zeros(end, np.bool_)
    occurs[keys] = True
    return occurs


def _starts(ordered: Column) -> Mask:
    starts = np.empty(len(ordered), np.bool_)
    starts[0] = True
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    return starts


def _row_starts(ordered: Rows) -> Mask:
    return np.concatenate(([True], (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)))


class Index:
    """Rows in the order of the key that some of their columns make."""

    __slots__ = ("_longest_run", "_packing", "keys", "positions", "rows")

    def __init__(self, rows: Rows, positions: tuple[int, ...]) -> None:
        is_whole = positions == tuple(range(len(rows)))
        keyed = rows if is_whole else rows.take(positions, axis=0) if positions else rows[:0]
        self._packing = _packing(keyed)
        keys = keys_of(keyed, self._packing)
        if len(keys) > 1 and (breaks := _breaks(keys)):
            if is_whole and (self._packing or len(rows) == 2):  # the keys are the rows
                keys = _sorted(keys, breaks)
                rows = _unpacked(keys, self._packing or _HALVES)
            else:
                order = _order(keys, breaks)
                keys, rows = keys[order], rows.take(order, axis=1)
        self.keys, self.rows, self.positions = keys, rows, positions
        self._longest_run = 0

    @property
    def longest_run(self) -> int:
        if not self._longest_run and len(self.keys):
            starts = np.flatnonzero(_starts(self.keys))
            self._longest_run = int(np.diff(starts, append=len(self.keys)).max())
        return self._longest_run

    def ranges(self, wanted: Rows) -> tuple[Column, Column]:
        """For each wanted row, where the rows with its key start and how many they are."""
        keys = self._keys_of(wanted)
        if len(wanted) == 1 and (end := _dense_end(keys)):
            counts = np.bincount(self.keys[: self.keys.searchsorted(end)], minlength=end)
            return (counts.cumsum() - counts)[keys], counts[keys]
        starts = self.keys.searchsorted(keys)
        return starts, self.keys.searchsorted(keys, "right") - starts

    def lookup(self, wanted: Rows, window: range | None = None) -> tuple[Column, Rows]:
        """Each row that matches, beside the number of the wanted row that it matches.

        With a window, only those at these places among the rows with its key.
        """
        if wanted.shape[1] == 1 and len(wanted) <= 2 and not window:  # most look-ups of programs
            key = keys_of(wanted)[0]
            found = self.rows[:, self.keys.searchsorted(key) : self.keys.searchsorted(key, "right")]
            meter().check_rows(found.shape[1])
            return np.zeros(found.shape[1], np.int64), found.copy()
        starts, counts = self.ranges(wanted)
        if window:
            starts, counts = starts + window.start, (counts - window.start).clip(0, len(window))
        owners, places = spread(starts, counts)
        found = self.rows.take(places, axis=1)
        if len(wanted) > 2 and not self._packing:
            same = (found.take(self.positions, axis=0) == wanted.take(owners, axis=1)).all(axis=0)
            return owners[same], found.compress(same, axis=1)
        return owners, found

    def has(self, wanted: Rows) -> Mask:
        if (len(wanted) > 2 and not self._packing) or not len(self.keys):
            present = np.zeros(wanted.shape[1], np.bool_)
            present[self.lookup(wanted)[0]] = True
            return present
        keys = self._keys_of(wanted)
        if len(wanted) == 1 and (end := _dense_end(keys)):
            return _occurring(self.keys[: self.keys.searchsorted(end)], end)[keys]
        return np.equal(self.keys.take(self.keys.searchsorted(keys), mode="clip"), keys)

    def _keys_of(self, wanted: Rows) -> Column:
        keys = keys_of(wanted, self._packing)
        if self._packing:
            keys[
                (wanted >> np.array(self._packing)[:, None]).any(axis=0)
            ] = -1  # too large to occur
        return keys
