"""SPARQL's joins: of multisets, in which an unbound cell agrees with anything."""

from collections.abc import Container, Iterable, Iterator, Sequence
from math import prod

import numpy as np

from rdfrr_store.engine.rows import Column, Index, Mask, Rows, concatenate, group
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Var
from rdfrr_store.storage.dictionary import UNBOUND, Dictionary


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
    found = [np.empty((2, 0), np.int64)]
    for _, lefts, wanted, rights, keys in _blocks(left, right, terms):
        index = Index(np.vstack((keys, rights)), tuple(range(len(keys))))
        owners, matches = index.lookup(wanted)
        found.append(np.array((lefts[owners], matches[-1])))
    lefts, rights = concatenate(found)
    variables = tuple(dict.fromkeys(left.variables + right.variables))
    meter().check_rows(len(lefts), len(variables))
    rows = widened(left, variables).rows.take(lefts, axis=1)
    for variable, column in zip(right.variables, right.rows, strict=True):
        cells = rows[variables.index(variable)]
        np.copyto(cells, column[rights], where=cells == UNBOUND)
    return lefts, Table(variables, rows)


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


def _blocks(
    left: Table, right: Table, terms: Dictionary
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
            yield (
                bound,
                lefts,
                mine[both].take(lefts, axis=1),
                rights,
                theirs[both].take(rights, axis=1),
            )
