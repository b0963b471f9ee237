"""The first solutions in an order, without reading the others from an endpoint.

For `ORDER BY ?price LIMIT 10` the endpoint is asked for its tenth price, say 25. That is only a
guess, since it knows no rules and has an order of its own. The solutions are then found here, with
a filter that drops the prices above 25. If ten are left that cost at most 25, none of those dropped
can be among the first.
"""

from dataclasses import replace

import numpy as np

from rdfrr_store.engine.rows import first_occurrences
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.pushdown import as_a_join
from rdfrr_store.logic.rules import Atom, Condition, View, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import FALSE
from rdfrr_store.sparql.context import NOTHING, Context
from rdfrr_store.sparql.joins import union, widened
from rdfrr_store.sparql.sieves import sieve_for, sieves_for
from rdfrr_store.syntax.sparql.algebra import Apply, Bgp, Select, in_scope
from rdfrr_store.values.order import sort_key

_MARGINS = (1, 16)
"""A second guess allows for rows that filters or DISTINCT take away."""
_MOST_SORTED = 10_000
"""Virtuoso refuses to sort more for a LIMIT."""


def leading_solutions(query: Select, context: Context) -> Table | None:
    """Solutions of the WHERE clause, among which are all that its first rows or extremes need."""
    if query.data or query.having or context.is_volatile:
        return None
    if query.keys == () and query.aggregates:
        return _extremes(query, context)
    if query.keys is not None or query.limit is None or not query.order:
        return None
    variable, descends = query.order[0]
    if not isinstance(variable, Var) or (query.distinct and query.computed):
        return None
    return _first(query, variable, descends, query.offset + query.limit, context)


def _extremes(query: Select, context: Context) -> Table | None:
    """If MIN and MAX are its only aggregates."""
    if not all(each.function in ("MIN", "MAX") for _, each in query.aggregates):
        return None
    tables = []
    for _, each in query.aggregates:
        if not isinstance(each.argument, Var):
            return None
        found = _first(Select(query.where), each.argument, each.function == "MAX", 1, context)
        if found is None:
            return None
        tables.append(found)
    return union(tables)


def _first(
    query: Select, variable: Var, descends: bool, count: int, context: Context
) -> Table | None:
    where, reasoner = query.where, context.reasoner
    bgp = next((e for e in where.elements if isinstance(e, Bgp) and variable in in_scope(e)), None)
    if bgp is None:
        return None
    stated = [_as_stated(atom(*each), context) for each in bgp.triples]
    join = as_a_join(reasoner, stated, sieves_for(where.filters, in_scope(bgp)))
    far = join and reasoner.facts.source.send(join)
    for place in (count * each for each in _MARGINS if count * each <= _MOST_SORTED):
        last = far.ranked(variable, descends, place) if far else None
        if last is None:
            return None
        is_later = Apply("<" if descends else ">", (variable, last))
        kept = Apply("!", (Apply("COALESCE", (is_later, FALSE)),))
        if not sieve_for(kept):
            return None
        narrower = replace(where, filters=(*where.filters, kept))
        found = widened(context.but(unused=NOTHING).solutions(narrower), where.variables)
        if _count_up_to(last, found, query, variable, descends, context) >= count:
            return found
    return None


def _as_stated(pattern: Atom, context: Context) -> Condition:
    resolved = context.reasoner.engine.rewriter.resolve(pattern)
    return resolved.seen_as(View.STORED) if isinstance(resolved, Atom) else resolved


def _count_up_to(
    last: Term, found: Table, query: Select, variable: Var, descends: bool, context: Context
) -> int:
    """How many rows of the result do not come after this value."""
    limit, keys = sort_key(last), map(sort_key, context.terms.decode(found.column(variable)))
    early = found.where(np.array([k >= limit if descends else k <= limit for k in keys], np.bool_))
    if not query.distinct:
        return len(early)
    return len(first_occurrences(context.terms.fold_strings(widened(early, query.variables).rows)))
