"""SPARQL's joins: of multisets, in which an unbound cell agrees with anything."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from math import prod

import numpy as np

from rdfrr_store.engine.chunks import Stream, even_sizes, spread_in_parts
from rdfrr_store.engine.rows import Column, Index, Mask, Rows, concatenate, distinct, group
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Var
from rdfrr_store.storage.dictionary import UNBOUND, Dictionary

Keys = tuple[Column, Column]
"""For each row of a left table, and of a right one."""


def join(left: Table, right: Table, terms: Dictionary) -> Table:
    if not left.variables and len(left) == 1:
        return right
    return joined_rows(left, right, terms)[1]


def product(tables: Sequence[Table]) -> Table:
    """The join of tables that share no variable. Its size is known before any of it is built."""
    variables = tuple(variable for table in tables for variable in table.variables)
    count = prod(map(len, tables))
    meter().check_rows(count, len(variables))
    if not count:
        return Table.empty(variables)
    rows = np.empty((len(variables), count), np.int64)
    columns, repeats = iter(rows), 1
    for table in tables:
        for values in table.rows:
            meter().check_time()
            next(columns).reshape(repeats, len(table), -1)[:] = values[:, None]
        repeats *= len(table)
    return Table(variables, rows)


def joined_rows(left: Table, right: Table, terms: Dictionary) -> tuple[Column, Table]:
    """The join, and for each of its rows the number of the left row that it extends."""
    for part in Pairing(left, right, terms).in_order(None):
        return part
    nothing = np.empty(0, np.int64)
    return nothing, _combined(left, right, nothing, nothing)


class Pairing:
    """Which rows of two tables agree. It takes room for their rows, and not for their pairs."""

    def __init__(
        self, left: Table, right: Table, terms: Dictionary, keys: Sequence[Keys] = ()
    ) -> None:
        """Only rows with equal `keys` are paired."""
        self._left, self._right = left, right
        runs, partners, size = [np.empty((3, 0), np.int64)], [np.empty(0, np.int64)], 0
        for _, lefts, wanted, rights, found in _blocks(left, right, terms, keys):
            if len(wanted) > 1:
                wanted, found = (each[None] for each in numbered_alike(wanted, found))
            # Sorted by both, so that the partners of a row stay in their order.
            index = Index(distinct(np.vstack((found, rights))), tuple(range(len(found))))
            starts, counts = index.ranges(wanted)
            runs.append(np.array((lefts, starts + size, counts)))
            partners.append(index.rows[-1])
            size += len(rights)
        whole = runs[-1]
        if runs[2:]:
            whole = concatenate(runs)
            whole = whole.take(whole[0].argsort(kind="stable"), axis=1)
        self._lefts, self._starts, self._counts = whole
        self._partners = np.concatenate(partners)

    def in_order(self, sizes: Iterator[int] | None) -> Iterator[tuple[Column, Table]]:
        """The join in the order of the left rows, each part beside the numbers of those."""
        if sizes is None:
            width = len({*self._left.variables, *self._right.variables})
            meter().check_rows(int(self._counts.sum()), width)
        for owners, places in spread_in_parts(self._starts, self._counts, sizes):
            lefts = self._lefts[owners]
            yield lefts, _combined(self._left, self._right, lefts, self._partners[places])

    def in_rounds(self, is_settled: Callable[[Table], Mask]) -> Stream:
        """Each left row meets a few more partners, until it is settled."""
        lefts, starts, counts, most = self._lefts, self._starts, self._counts, 1
        while len(lefts):
            some = np.minimum(counts, most)
            for owners, places in spread_in_parts(starts, some, even_sizes()):
                yield _combined(self._left, self._right, lefts[owners], self._partners[places])
            rest = np.flatnonzero(counts > most)
            rest = rest[~is_settled(self._left.take(lefts[rest]))]
            lefts, starts, counts = lefts[rest], starts[rest] + most, counts[rest] - most
            most *= 2


def numbered_alike(one: Rows, other: Rows) -> tuple[Column, Column]:
    """A small number for each row, the same for equal rows."""
    numbers = group(concatenate((one, other)))[1]
    return numbers[: one.shape[1]], numbers[one.shape[1] :]


def collected(chunks: Iterable[Table], variables: Sequence[Var]) -> Table:
    """One table. It has the given columns if there is no row."""
    tables, size = list[Table](), 0
    for chunk in chunks:
        size += len(chunk)
        if tables:
            meter().check_rows(size, 2 * len(chunk.variables))  # joining them takes as much again
        tables.append(chunk)
    return union(tables) if tables[1:] else tables[0] if tables else Table.empty(tuple(variables))


def has_partner(
    left: Table, right: Table, terms: Dictionary, sharing: Container[Var] | None = None
) -> Mask:
    """Which left rows agree with a right row, and both bind one of `sharing` if that is given."""
    found = np.zeros(len(left), np.bool_)
    for bound, lefts, wanted, _, keys in _blocks(left, right, terms):
        if sharing is None or any(variable in sharing for variable in bound):
            found[lefts] |= Index(keys, tuple(range(len(keys)))).has(wanted)
    return found


def union(tables: Sequence[Table]) -> Table:
    variables = tuple({variable: None for table in tables for variable in table.variables})
    meter().check_rows(sum(map(len, tables)), len(variables))
    return Table(variables, concatenate([widened(table, variables).rows for table in tables]))


def widened(table: Table, variables: Iterable[Var]) -> Table:
    """The table with exactly these columns: those that it lacks are unbound."""
    chosen = tuple(variables)
    if chosen == table.variables:
        return table
    return Table(chosen, table.values([v if v in table.variables else UNBOUND for v in chosen]))


def by_boundness(rows: Rows) -> Iterator[tuple[Mask, Column]]:
    """Each combination of bound columns that occurs, with the numbers of the rows that have it."""
    bound = rows != UNBOUND
    if bound.all():
        yield np.ones(len(rows), np.bool_), np.arange(rows.shape[1])
        return
    masks, positions = group(bound.astype(np.int64))
    for number, mask in enumerate(masks.T):
        yield mask.astype(np.bool_), np.flatnonzero(positions == number)


def _combined(left: Table, right: Table, lefts: Column, rights: Column) -> Table:
    variables = tuple(dict.fromkeys(left.variables + right.variables))
    rows = np.empty((len(variables), len(lefts)), np.int64)
    for cells, variable in zip(rows, variables, strict=True):
        table, chosen = (left, lefts) if variable in left.variables else (right, rights)
        table.column(variable).take(chosen, out=cells, mode="clip")
        if chosen is lefts and variable in right.variables and not cells.all():
            np.copyto(cells, right.column(variable)[rights], where=cells == UNBOUND)
    return Table(variables, rows)


def _blocks(
    left: Table, right: Table, terms: Dictionary, keys: Sequence[Keys] = ()
) -> Iterator[tuple[list[Var], Column, Rows, Column, Rows]]:
    """Pairs of row blocks that can be matched exactly, on the variables that both bind."""
    if not left or not right:
        return
    shared = [variable for variable in left.variables if variable in right.variables]
    mine, theirs = (terms.fold_strings(table.values(shared)) for table in (left, right))
    right_blocks = list(by_boundness(theirs))
    for left_mask, lefts in by_boundness(mine):
        for right_mask, rights in right_blocks:
            both = left_mask & right_mask
            bound = [variable for variable, is_bound in zip(shared, both, strict=True) if is_bound]
            wanted = np.vstack((mine[both], *(each[0] for each in keys))).take(lefts, axis=1)
            found = np.vstack((theirs[both], *(each[1] for each in keys))).take(rights, axis=1)
            yield bound, lefts, wanted, rights, found
