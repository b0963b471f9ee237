"""Tables that come a chunk at a time, so that a large one need not fit, or be made to its end."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat

import numpy as np

from rdfrr_store.engine.rows import Column, concatenate, spread
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter

Stream = Iterator[Table]
Stage = Callable[[Table], Iterable[Table]]

_CHUNK = 1 << 18
_FIRST_CHUNK = 1 << 10
_GROWTH = 4
_MOST_KEPT = 1 << 23


def piped(first: Table, stages: Sequence[Stage]) -> Stream:
    """Each chunk goes through all later stages before the next is made. None is empty."""
    pending, gauge = [iter([first])], meter()
    while pending:
        table = next(pending[-1], None)
        gauge.check_time()
        if table is None:
            pending.pop()
        elif table and len(pending) > len(stages):
            yield table
        elif table:
            pending.append(iter(stages[len(pending) - 1](table)))


def chunk_size(wanted: int = 0) -> int:
    """At least `wanted` rows, if the limit allows."""
    size = max(_CHUNK, wanted)
    return int(min(size, max(meter().limits.rows or size, 1)))


def even_sizes(wanted: int = 0) -> Iterator[int]:
    return repeat(chunk_size(wanted))


def growing_sizes() -> Iterator[int]:
    """For a reader who may want only the first rows."""
    size, most = _FIRST_CHUNK, chunk_size()
    while True:
        yield min(size, most)
        size = min(size * _GROWTH, most)


def sliced(table: Table, sizes: Iterator[int]) -> Stream:
    start = 0
    while start < len(table):
        end = start + next(sizes)
        yield Table(table.variables, table.rows[:, start:end])
        start = end


def cut(tables: Stream, sizes: Iterator[int]) -> Stream:
    """Tables with the same variables, as chunks of exactly these sizes, but for the last."""
    held, size = list[Table](), next(sizes)
    for table in tables:
        while len(table) >= (lacking := size - sum(map(len, held))):
            first = [each.rows for each in held]
            yield Table(table.variables, concatenate([*first, table.rows[:, :lacking]]))
            table, held, size = Table(table.variables, table.rows[:, lacking:]), [], next(sizes)
        held += [table] * bool(table)
    if held:
        yield Table(held[0].variables, concatenate([each.rows for each in held]))


def spread_in_parts(
    starts: Column, counts: Column, sizes: Iterator[int] | None
) -> Iterator[tuple[Column, Column]]:
    """What `spread` gives, in the same order. Without sizes it is one part."""
    ends = counts.cumsum()
    total, done = int(ends[-1]) if len(ends) else 0, 0
    while done < total:
        stop = total if sizes is None else min(total, done + next(sizes))
        if stop - done == total:
            yield spread(starts, counts)
            return
        first, last = int(ends.searchsorted(done, "right")), int(ends.searchsorted(stop)) + 1
        begins = ends[first:last] - counts[first:last]
        low, high = np.maximum(begins, done), np.minimum(ends[first:last], stop)
        owners, places = spread(starts[first:last] + low - begins, high - low)
        yield owners + first, places
        done = stop


class Replay:
    """A stream that is read several times. It is made once, unless it has very many chunks."""

    def __init__(self, start: Callable[[], Stream]) -> None:
        self._start = start
        self._kept: list[Table] | None = None

    def __iter__(self) -> Stream:
        if self._kept is not None:
            yield from self._kept
            return
        kept, size = list[Table](), 0
        for chunk in self._start():
            size += len(chunk) if kept else 0
            kept += [chunk] * (size <= _MOST_KEPT)
            yield chunk
        self._kept = kept if size <= _MOST_KEPT else None
