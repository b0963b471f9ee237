"""Quads as sorted numbers, and the merging of more of them than fit in memory.

Two term numbers make one *key*, the first in the high half. A quad is two keys: its *group*, of
predicate and graph, and its *pair*, of subject and object in one order or the other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.storage.index.arrays import Array, Column

LOW = (1 << 32) - 1
AT_ONCE = 1 << 22

_FEW_GROUPS = 1 << 12
_LARGE_GROUP = 1 << 12

Piece = tuple[Column, Column, Column]
"""Sorted groups, how many pairs each has, and those pairs, sorted within each group."""


@dataclass(frozen=True)
class Pairs:
    groups: Array
    """Sorted and distinct."""
    bounds: Array
    """Where the pairs of each group start, and where the last end."""
    keys: Array
    """Sorted and distinct within each group."""

    def between(self, first: int, last: int) -> tuple[Column, Column]:
        """The group and the pair of each quad, from one group up to and with another."""
        start, stop = self.groups.place(first), self.groups.place(last + 1)
        bounds = self.bounds.part(start, stop + 1)
        groups = self.groups.part(start, stop).repeat(np.diff(bounds))
        return groups, self.keys.part(int(bounds[0]), int(bounds[-1]))

    def span(self, group: int) -> tuple[int, int]:
        start, stop = self.groups.place(group), self.groups.place(group + 1)
        bounds = self.bounds.part(start, stop + 1)
        return int(bounds[0]), int(bounds[-1])


def swapped(keys: Column) -> Column:
    return keys >> 32 | (keys & LOW) << 32


def bounds_of(counts: Column) -> Column:
    return np.concatenate(([0], counts.cumsum()))


def in_order(groups: Column, keys: Column) -> Piece:
    """For the group and the pair of each of some quads. Repeats are dropped."""
    names = _distinct(np.sort(groups))
    ranks = names.searchsorted(groups)
    if len(names) <= _FEW_GROUPS:
        keys = keys[ranks.astype(np.uint16).argsort(kind="stable")]
        counts = np.bincount(ranks)
        keys = sorted_within(counts, keys)
    else:
        counts, keys = np.bincount(ranks), keys[np.lexsort((keys, ranks))]
    starts, is_new = bounds_of(counts)[:-1], _are_first(keys)
    is_new[starts] = True
    if is_new.all():
        return names, counts, keys
    return names, np.add.reduceat(is_new, starts, dtype=np.int64), keys[is_new]


def sorted_within(counts: Column, keys: Column) -> Column:
    """May sort them in place."""
    if len(counts) > _FEW_GROUPS:
        return keys[np.lexsort((keys, np.arange(len(counts)).repeat(counts)))]
    for start, stop in pairwise(bounds_of(counts).tolist()):
        keys[start:stop].sort()
    return keys


def merged(runs: Sequence[Pairs]) -> Iterator[Piece]:
    """In order, in pieces of up to `AT_ONCE` quads. A large group goes on over several."""
    if not runs:
        return
    every = np.concatenate([run.groups.part() for run in runs])
    names = _distinct(np.sort(every))
    sizes = np.concatenate([np.diff(run.bounds.part()) for run in runs])
    bounds = bounds_of(np.bincount(names.searchsorted(every), sizes).astype(np.int64))
    large = np.append(np.flatnonzero(np.diff(bounds) > _LARGE_GROUP), len(names))
    start = 0
    while start < len(names):
        stop = int(bounds.searchsorted(bounds[start] + AT_ONCE, "right")) - 1
        stop = max(start + 1, min(stop, int(large[large.searchsorted(start)])))
        first, last = int(names[start]), int(names[stop - 1])
        if first == last:
            for keys in merged_keys([(run.keys, *run.span(first)) for run in runs]):
                yield names[start:stop], np.array([len(keys)]), keys
        else:
            parts = zip(*(run.between(first, last) for run in runs), strict=True)
            yield in_order(*map(np.concatenate, parts))
        start = stop


def merged_keys(ranges: Sequence[tuple[Array, int, int]]) -> Iterator[Column]:
    """Sorted ranges of arrays as one sequence, without repeats."""
    while ranges := [each for each in ranges if each[1] < each[2]]:
        step = max(AT_ONCE // len(ranges), 1)
        ahead = (keys.item(start + step) for keys, start, stop in ranges if start + step < stop)
        end = min(ahead, default=1 << 63)
        cuts = [keys.place(end, start, stop) for keys, start, stop in ranges]
        taken = [keys.part(start, cut) for (keys, start, _), cut in zip(ranges, cuts, strict=True)]
        yield _distinct(np.sort(np.concatenate(taken), kind="stable"))  # which merges sorted runs
        ranges = [(keys, cut, stop) for (keys, _, stop), cut in zip(ranges, cuts, strict=True)]


def without(piece: Piece, removed: Pairs) -> Piece:
    """A group may be left empty."""
    groups, counts, keys = piece
    bounds, is_kept = bounds_of(counts), np.ones(len(keys), np.bool_)
    for place in np.flatnonzero(np.isin(groups, removed.groups.part())).tolist():
        start, stop = bounds[place : place + 2]
        gone = removed.keys.part(*removed.span(int(groups[place])))
        found = keys[start:stop].searchsorted(gone).clip(max=stop - start - 1) + start
        is_kept[found[keys[found] == gone]] = False
    return groups, np.add.reduceat(is_kept, bounds[:-1], dtype=np.int64), keys[is_kept]


def groups_and_bounds(pieces: Sequence[tuple[Column, Column]]) -> tuple[Column, Column]:
    """Of all the pieces together, from the groups and counts of each."""
    nothing = np.empty(0, np.int64)
    groups, counts = map(np.concatenate, zip((nothing, nothing), *pieces, strict=True))
    groups, counts = groups[counts > 0], counts[counts > 0]
    starts = np.flatnonzero(_are_first(groups))
    return groups[starts], bounds_of(counts)[np.append(starts, len(groups))]


def _are_first(ordered: Column) -> NDArray[np.bool_]:
    is_first = np.ones(len(ordered), np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
    return is_first


def _distinct(ordered: Column) -> Column:
    return ordered[_are_first(ordered)]
