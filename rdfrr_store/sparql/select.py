"""What SELECT does to solutions: group, compute, order, project, make distinct and slice."""

from dataclasses import replace

from rdfrr_store.engine.chunks import Stream
from rdfrr_store.engine.rows import first_occurrences
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Var
from rdfrr_store.sparql.aggregates import aggregated
from rdfrr_store.sparql.context import NOTHING, Context, Demand, Hints
from rdfrr_store.sparql.expressions import extended, passing
from rdfrr_store.sparql.fixed_order import in_fixed_order
from rdfrr_store.sparql.hints import Computed, as_computed, from_table, restricted
from rdfrr_store.sparql.joins import collected, join, widened
from rdfrr_store.sparql.order_by import first_in_order, in_order
from rdfrr_store.sparql.scope import computed_by, is_ordered, variables_of
from rdfrr_store.syntax.sparql.algebra import Select


def select(query: Select, context: Context, hints: Hints) -> Table:
    return collected(selected(query, context, hints), query.variables)


def has_solution(query: Select, context: Context) -> bool:
    if query.offset or query.limit == 0:
        return any(selected(query, context, ()))
    unordered = replace(query, order=(), limit=None, distinct=True, variables=())
    return any(selected(unordered, context.but(demand=Demand.ANY), ()))


def selected(query: Select, context: Context, hints: Hints) -> Stream:
    if query.limit == 0:
        return iter(())
    is_sliced = query.limit is not None or bool(query.offset)
    is_paged = is_sliced or context.demand is Demand.PAGE
    context = context.but(demand=_demand(query, is_paged, context.demand))
    chunks = _solutions(query, context, () if is_sliced else hints, is_paged)
    # What neither the order nor DISTINCT looks at is computed only for the rows that are kept.
    looked_at = frozenset().union(*(variables_of(key) for key, _ in query.order))
    is_late = not (query.distinct or context.pinned.variables) and looked_at.isdisjoint(
        bind.variable for bind in query.computed
    )
    inside = context.but(computed=computed_by(query.where)) if query.computed else context
    if not is_late:
        chunks = (extended(chunk, query.computed, inside) for chunk in chunks)
    if query.order:
        chunks = _ordered(chunks, query, context, is_paged)
    if query.distinct:
        chunks = _distinct((widened(chunk, query.variables) for chunk in chunks), context)
    if is_sliced:
        chunks = _slice(chunks, query.offset, query.limit)
    if is_late:
        chunks = (extended(chunk, query.computed, inside) for chunk in chunks)
    chunks = (widened(chunk, query.variables) for chunk in chunks)
    if is_sliced and hints:
        stored = set(query.variables) - computed_by(query)
        computed = [hint for hint in restricted(hints, stored) if isinstance(hint, Computed)]
        return (as_computed(chunk, computed, context.terms) for chunk in chunks)
    return chunks


def _demand(query: Select, is_paged: bool, outside: Demand) -> Demand:
    if is_paged and query.keys is None and is_ordered(query.where):
        return Demand.PAGE  # its rows keep their order where they tie
    if query.keys is not None or (query.order and query.limit is not None):
        return Demand.EACH
    if query.order:
        return Demand.ALL
    if is_paged:
        return Demand.PAGE
    return Demand.EACH if query.distinct and outside is Demand.ALL else outside


def _solutions(query: Select, context: Context, hints: Hints, is_paged: bool) -> Stream:
    """All that comes before the SELECT clause."""
    hints = restricted(hints, query.variables)
    data = context.solutions(query.data) if query.data else Table.unit()
    hints += from_table(data, query.where.variables)
    if query.keys is not None:
        hints = restricted(
            hints, [key.variable for key in query.keys if key.expression == key.variable]
        )
    is_far = context.caches.quads.is_far and not (hints or context.outer.variables)
    table = _from_afar(query, context) if is_far and not context.within_source else None
    if table is None:
        chunks = context.evaluate(query.where, context.but(unused=_unused(query)), hints)
        if query.keys is not None:
            table = join(aggregated(chunks, query, context), context.pinned, context.terms)
    if table is not None:
        if query.keys is not None and is_paged and not query.order:
            table = in_fixed_order(table, context.terms, [key.variable for key in query.keys])
        chunks = iter([table])
    for chunk in chunks:
        chunk = passing(chunk, query.having, context)
        yield join(chunk, data, context.terms) if query.data else chunk


def _from_afar(query: Select, context: Context) -> Table | None:
    """The groups, or the solutions that come first, if an endpoint can spare the other rows."""
    from rdfrr_store.sparql.far_groups import aggregated_far
    from rdfrr_store.sparql.far_order import leading_solutions

    leading = leading_solutions(query, context)
    if query.keys is None:
        return leading
    if leading is None:
        return aggregated_far(query, context)
    return aggregated([leading], query, context)


def _unused(query: Select) -> frozenset[Var]:
    """The variables that DISTINCT is going to drop."""
    others = (query.computed, query.order, query.having, query.data)
    if not query.distinct or query.keys is not None or any(others):
        return NOTHING
    return frozenset(query.where.variables).difference(query.variables)


def _ordered(chunks: Stream, query: Select, context: Context, is_paged: bool) -> Stream:
    # Ties are broken the same way for every page, unless a subquery has put them in order.
    ties: list[Var] = []
    if is_paged and query.keys is not None:
        ties = [key.variable for key in query.keys]
    elif is_paged and not is_ordered(query.where):
        ties = list(query.where.variables)
    ties += query.data.variables if ties and query.data else ()
    if query.limit is None:
        yield in_order(collected(chunks, ()), query.order, ties, context)
    else:
        projected = query.variables if query.distinct else None
        count = query.offset + query.limit
        yield first_in_order(chunks, query.order, ties, count, projected, context)


def _distinct(chunks: Stream, context: Context) -> Stream:
    seen = None
    for chunk in chunks:
        rows = context.terms.fold_strings(chunk.rows)
        kept = first_occurrences(rows)
        if seen:
            kept = kept[~seen.has(rows.take(kept, axis=1))]
        yield chunk.take(kept)
        seen = (seen or RowSet(len(rows))).plus(rows.take(kept, axis=1))
        meter().check_rows(len(seen), len(rows))


def _slice(chunks: Stream, offset: int, limit: int | None) -> Stream:
    for chunk in chunks:
        end = len(chunk) if limit is None else min(len(chunk), offset + limit)
        part = Table(chunk.variables, chunk.rows[:, min(offset, end) : end])
        yield part
        offset, limit = max(offset - len(chunk), 0), limit and limit - len(part)
        if limit == 0:
            return
