"""ORDER BY. With LIMIT, only the rows that can still be among the first are kept."""

from collections.abc import Sequence

import numpy as np

from rdfrr_store.engine.chunks import Stream
from rdfrr_store.engine.rows import first_occurrences
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.terms import Var
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.expressions import cells, column
from rdfrr_store.sparql.fixed_order import sort_keys
from rdfrr_store.sparql.joins import union, widened
from rdfrr_store.syntax.sparql.algebra import Expression
from rdfrr_store.values.arrays.order import leading, ranks

Keys = Sequence[tuple[Expression, bool]]
"""Each with whether it descends."""


def in_order(table: Table, keys: Keys, ties: Sequence[Var], context: Context) -> Table:
    """Rows that the keys leave equal go by the fixed order of `ties`, or stay as they are."""
    if len(table) < 2:
        return table
    columns = [ranks(cells(key, table, context)) * (-1 if down else 1) for key, down in keys]
    last = sort_keys(widened(table, ties).rows, context.terms) if ties else ()
    return table.take(np.lexsort((*last, *reversed(columns))))


def first_in_order(
    chunks: Stream,
    keys: Keys,
    ties: Sequence[Var],
    count: int,
    distinct_on: Sequence[Var] | None,
    context: Context,
) -> Table:
    """A key is computed once for a row and then carried along, since it may be RAND()."""
    names = [Var(f"?_:key {number}") for number in range(len(keys))]
    carried = [(name, down) for name, (_, down) in zip(names, keys, strict=True)]
    best = Table.empty(())
    for chunk in filter(None, chunks):
        first = cells(keys[0][0], chunk, context)
        wanted = count
        while True:
            rows = np.flatnonzero(leading(first, wanted, keys[0][1]))
            some = chunk.take(rows)
            if len(rows) == len(chunk) or len(_distinct(some, distinct_on, context)) >= count:
                break
            wanted *= 8
        some = some.with_column(names[0], context.terms.values.numbers(first.take(rows)))
        for name, (key, _) in zip(names[1:], keys[1:], strict=True):
            some = some.with_column(name, column(key, some, context))
        best = _distinct(
            in_order(union([best, some]), carried, ties, context), distinct_on, context
        )
        best = Table(best.variables, best.rows[:, :count])
    return best


def _distinct(table: Table, on: Sequence[Var] | None, context: Context) -> Table:
    if on is None:
        return table
    return table.take(first_occurrences(context.terms.fold_strings(widened(table, on).rows)))
