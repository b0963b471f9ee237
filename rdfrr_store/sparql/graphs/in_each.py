"""The solutions of the parts that `distribute` makes. Each row has its graph."""

from dataclasses import replace

import numpy as np

from rdfrr_store.engine.chunks import Stream, even_sizes, growing_sizes
from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.terms import Var
from rdfrr_store.rewrite.graph_column import GRAPH
from rdfrr_store.sparql.context import Context, Demand, Hints
from rdfrr_store.sparql.expressions import passing
from rdfrr_store.sparql.fixed_order import in_fixed_order
from rdfrr_store.sparql.graphs.column import EVERYWHERE, InColumn
from rdfrr_store.sparql.graphs.distribute import InEach, Sharing
from rdfrr_store.sparql.hints import Computed, as_computed, restricted
from rdfrr_store.sparql.joins import Pairing
from rdfrr_store.sparql.scope import computed_by
from rdfrr_store.sparql.select import select
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.syntax.sparql.algebra import Select


def in_each(pattern: InEach, context: Context, hints: Hints) -> Stream:
    group, name = pattern.group, pattern.sharing.variable
    match group.elements:
        case (Select() as query,):
            yield passing(_sliced_in_each(query, name, context, hints), group.filters, context)
            return
    hints = [renamed(each, name, GRAPH) for each in restricted(hints, (name, *group.variables))]
    table = InColumn(pattern.sharing, context, hints).group(group, EVERYWHERE)
    hinted = {variable for hint in hints for variable in hint.variables}
    if unused := context.unused - hinted:
        table = table.keep(set(table.variables) - unused)
    table = in_fixed_order(table, context.terms) if context.demand is Demand.PAGE else table
    is_common = table.column(GRAPH) == UNBOUND
    yield renamed(table.where(~is_common), GRAPH, name)
    if is_common.any():
        common = table.where(is_common).project(v for v in table.variables if v != GRAPH)
        for part in _repeated(common, pattern.sharing, context, hints):
            yield renamed(part, GRAPH, name)


def renamed(table: Table, old: Var, new: Var) -> Table:
    if old not in table.variables:
        return table
    return Table(tuple(new if each == old else each for each in table.variables), table.rows)


def _repeated(common: Table, sharing: Sharing, context: Context, hints: Hints) -> Stream:
    """In each graph, or only in those where a hint says that the row will find a partner."""
    bound = (GRAPH, *(v for v in common.variables if common.column(v).all()))
    telling = restricted([each for each in hints if GRAPH in each.variables], bound)
    if telling:
        hint = max(telling, key=lambda each: (len(each.variables), -len(each)))
        graphs = Table(hint.variables, distinct(context.terms.fold_strings(hint.rows)))
        graphs = graphs.where(sharing.includes(graphs.column(GRAPH)))
    else:
        graphs = Table((GRAPH,), sharing.every[None])
    if sharing.variable in context.unused and not telling:
        graphs = Table(graphs.variables, graphs.rows[:, :1])
    if context.demand is Demand.PAGE:
        graphs = in_fixed_order(graphs, context.terms)
    if graphs:
        sizes = growing_sizes() if context.demand in (Demand.PAGE, Demand.ANY) else even_sizes()
        pairs = Pairing(common, graphs, context.terms)
        yield from (
            part for _, part in pairs.in_order(None if context.demand is Demand.ALL else sizes)
        )


def _sliced_in_each(query: Select, name: Var, context: Context, hints: Hints) -> Table:
    """OFFSET and LIMIT count in each graph. Ties are broken the same way each time."""
    order = (*query.order, *((each, False) for each in query.variables if each != name))
    whole = replace(query, order=order, offset=0, limit=None)
    table = select(whole, context.alone().but(demand=Demand.ALL), restricted(hints, [name]))
    table = in_fixed_order(table, context.terms, [name])
    graphs, numbers = table.column(name), np.arange(len(table))
    place = numbers - np.maximum.accumulate(numbers * (np.diff(graphs, prepend=UNBOUND) != 0))
    end = len(table) if query.limit is None else query.offset + query.limit
    stored = set(query.variables) - computed_by(query)
    computed = [hint for hint in restricted(hints, stored) if isinstance(hint, Computed)]
    return as_computed(
        table.where((query.offset <= place) & (place < end)), computed, context.terms
    )
