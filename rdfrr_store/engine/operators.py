"""The conditions that are computed and not looked up: walks, builtins and folds."""

from collections.abc import Callable, Container
from functools import partial
from itertools import chain

import numpy as np

from rdfrr_store.engine.facts import FactReader
from rdfrr_store.engine.reach import reach
from rdfrr_store.engine.rows import Column, Rows, concatenate, distinct, group
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Pattern, Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.lists import ListTerm
from rdfrr_store.logic.rules import FROM, TO, Args, Builtin, Fold
from rdfrr_store.logic.terms import Var
from rdfrr_store.rewrite.magic import Step

_CALLS_AT_ONCE = 2_000
_FEW_CALLS = 16


def walk(
    table: Table, pattern: Pattern, needed: Container[str], take_step: Callable[[Table], Table]
) -> Table:
    """Join with the reflexive, transitive closure of a step from `FROM` to `TO`.

    Rows that agree on the needed variables walk together, so many starts on one chain cost one
    pass along it where the start itself is not needed.
    """
    forwards = 0 in table.bound_in(pattern)
    start, end = pattern if forwards else reversed(pattern)
    near, far = (FROM, TO) if forwards else (TO, FROM)

    def edges_from(nodes: Column | None) -> Rows:
        asked = Table.unit() if nodes is None else Table((near,), nodes[None])
        return take_step(asked).values((near, far))

    carried: tuple[Var, ...] = tuple(v for v in table.variables if v in needed or v == end)
    labels, label_of_row = group(table.values(carried))
    found = reach(np.array((label_of_row, table.values([start])[0])), edges_from)
    rows = np.concatenate((labels.take(found[0], axis=1), found[1:]))
    return Table.unifying((*carried, end), rows)


def chained(table: Table, pattern: Pattern, steps: RowSet, needed: Container[str]) -> Table:
    """Join with any number of the steps (s p o) that are known. The table has p and one end."""
    subject, predicate, object_ = pattern
    assert isinstance(predicate, Var)
    parts = []
    for number in distinct(table.values([predicate]))[0].tolist():
        pairs = RowSet.of(steps.lookup((1,), np.array([[number]]))[1][::2])
        starts = table.where(table.column(predicate) == number)
        take_step = partial(Table.join, pattern=(FROM, TO), relation=pairs)
        parts.append(walk(starts, (subject, object_), needed, take_step))
    return Table(parts[0].variables, concatenate([each.rows for each in parts]))


def call(table: Table, pattern: Pattern, step: Step, builtin: Builtin, facts: FactReader) -> Table:
    """Join with a builtin, which is asked once for each distinct choice of its bound arguments."""
    bound, terms, gauge = table.bound_in(pattern), facts.terms, meter()
    if builtin.needs_equal_values and len(table) > _FEW_CALLS:
        from rdfrr_store.values.arrays.comparison import may_be_equal

        one, other = map(terms.values.cells, table.values(pattern))
        table = table.where(may_be_equal(one, other))
    inputs = distinct(table.values([pattern[i] for i in bound]))
    inputs = facts.with_all_names(inputs) if builtin.sees_names else inputs
    if step.may_go_on:
        gauge.count_invented(id(step), inputs.shape[1], step.origin)
    found: list[Args] = []
    for start in range(0, inputs.shape[1], _CALLS_AT_ONCE):
        gauge.check_rows(len(found))
        batch = inputs[:, start : start + _CALLS_AT_ONCE]
        columns = dict(zip(bound, map(terms.decode, batch), strict=True))
        nothing = [None] * batch.shape[1]
        given = list(zip(*(columns.get(i, nothing) for i in range(len(pattern))), strict=True))
        solved = list(builtin.solve(given or [()]))
        if step.is_recursive and builtin.invents:
            gauge.check_length(max(map(len, chain.from_iterable(solved)), default=0), step.origin)
        found += solved
    return table.join(pattern, _relation(found, len(pattern), facts))


def summarise(
    table: Table,
    pattern: Pattern,
    fold: Fold,
    rows_for: Callable[[Table], Table],
    facts: FactReader,
) -> Table:
    """Join with a fold. `rows_for` completes its relation, given some of the columns ?0, ?1, ..."""
    bound = table.bound_in(pattern)
    known = [(inner, outer) for inner, outer in fold.keys if outer in bound]
    keys = distinct(table.values([pattern[outer] for _, outer in known]))
    rows = rows_for(Table(tuple(Var(f"?{inner}") for inner, _ in known), keys)).rows
    asked, members = (facts.terms.decode_rows(facts.with_all_names(each)) for each in (keys, rows))
    return table.join(pattern, _relation(list(fold.apply(asked, members)), len(pattern), facts))


def _relation(rows: list[Args], width: int, facts: FactReader) -> RowSet:
    for row in rows:
        for term in row:
            if type(term) is ListTerm:
                facts.terms.adopt(term)
    return RowSet.of(distinct(facts.representatives(facts.terms.encode_rows(rows, width))))
