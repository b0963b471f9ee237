"""What SELECT does to solutions: group, compute, order, project, make distinct and slice."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rdfrr_store.engine.rows import first_occurrences
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.matching import sample
from rdfrr_store.logic.rules import atom, variables
from rdfrr_store.logic.terms import Var
from rdfrr_store.sparql.aggregates import aggregated
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.expressions import column, extended, passing
from rdfrr_store.sparql.hints import from_filters, from_table, restricted
from rdfrr_store.sparql.joins import join, union, widened
from rdfrr_store.sparql.ordering import ranks
from rdfrr_store.syntax.sparql.algebra import Bgp, InlineData, Select

_STAGES = (256, 4_096, 65_536)


def select(query: Select, context: Context, hints: Hints) -> Table:
    if query.limit is None and not query.offset:
        return _finished(_solutions(query, context, hints), query, context)
    end = None if query.limit is None else query.offset + query.limit
    if query.order or query.keys is not None:
        table = _finished(_repeatable(_solutions(query, context, ())), query, context)
    else:
        stages = []
        for stage in _in_stages(query, context):
            stages.append(_finished(_repeatable(stage), query, context))
            table = _distinct(union(stages), context) if query.distinct else union(stages)
            if end is not None and len(table) >= end:
                break
    return Table(table.variables, table.rows[:, query.offset : end])


def _solutions(query: Select, context: Context, hints: Hints) -> Table:
    """All that comes before the SELECT clause."""
    hints = restricted(hints, query.variables)
    data = context.solutions(query.data) if query.data else Table.unit()
    hints += from_table(data, query.where.variables)
    if query.keys is not None:
        hints = restricted(
            hints, [key.variable for key in query.keys if key.expression == key.variable]
        )
    table = replace(context, unused=_unused(query, context, hints)).solutions(query.where, hints)
    if query.keys is not None:
        table = join(aggregated(table, query, context), context.pinned, context.terms)
    if query.having:
        table = table.take(passing(table, query.having, context))
    return join(table, data, context.terms) if query.data else table


def _unused(query: Select, context: Context, hints: Hints) -> frozenset[Var]:
    """The variables of a lone basic graph pattern that DISTINCT is going to drop."""
    others = (query.where.filters, query.computed, query.order, query.having, query.data, hints)
    is_lone = [type(each) for each in query.where.elements] == [Bgp] and not any(others)
    if not (query.distinct and is_lone and query.keys is None) or context.outer.variables:
        return frozenset()
    return frozenset(query.where.variables).difference(query.variables)


def _finished(table: Table, query: Select, context: Context) -> Table:
    table = extended(table, query.computed, context)
    if query.order:
        keys = [
            ranks(column(key, table, context), context.terms) * (-1 if descending else 1)
            for key, descending in query.order
        ]
        table = table.take(np.lexsort(keys[::-1]))
    table = widened(table, query.variables)
    return _distinct(table, context) if query.distinct else table


def _distinct(table: Table, context: Context) -> Table:
    return table.take(first_occurrences(context.terms.fold_strings(table.rows)))


def _repeatable(table: Table) -> Table:
    """In an order that does not depend on the plan, so that pages neither overlap nor skip."""
    return (
        table.take(np.lexsort(table.values(sorted(table.variables)))) if table.variables else table
    )


def _in_stages(query: Select, context: Context) -> Iterator[Table]:
    """The solutions in parts, the first of them cheap, so that LIMIT and ASK can stop early.

    A part has the solutions in which one triple pattern takes the bindings of the next few stored
    facts. The parts are the same whatever the limit.
    """
    done = None
    for seeds in _samples(query, context):
        done = done or RowSet(len(seeds.variables))
        new = Table(seeds.variables, done.new_among(seeds.rows))
        everything = replace(query, variables=query.where.variables)
        solutions = _solutions(everything, context, [new])
        yield widened(solutions, {*solutions.variables, *new.variables}).join(
            new.variables, RowSet.of(new.rows)
        )
        done, seeded = done.plus(new.rows), seeds.variables
    rest = _solutions(query, context, ())
    yield rest.where(~done.has(rest.values(seeded))) if done and rest else rest


def _samples(query: Select, context: Context) -> Iterator[Table]:
    """Growing samples for a large pattern, unless the query is selective as it stands."""
    first, *others = query.where.elements or (None,)
    is_pinned = (
        context.outer.variables or query.data or any(isinstance(e, InlineData) for e in others)
    )
    if (
        not isinstance(first, Bgp)
        or is_pinned
        or any(from_filters(query.where.filters, context.terms))
    ):
        return
    atoms = [atom(*triple) for triple in first.triples]
    if not all(isinstance(arg, Var) for each in atoms for arg in each.args):
        return
    for pattern in (each for each in atoms if each.args == variables([each])):
        for size in _STAGES:
            seeds = sample(context.reasoner, pattern, size)
            if len(seeds) < size // 2:
                break
            yield seeds
        if size > _STAGES[0]:
            return
