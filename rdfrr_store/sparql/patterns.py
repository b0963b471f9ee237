"""Graph patterns to tables of solutions."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.matching import match
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import atom, variables
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.rewrite.subgraphs import connected_subgraphs
from rdfrr_store.sparql import hints as hinting
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.expressions import extended, passing
from rdfrr_store.sparql.joins import has_partner, join, joined_rows, product, union
from rdfrr_store.sparql.paths import closure
from rdfrr_store.sparql.select import select
from rdfrr_store.sparql.service import service
from rdfrr_store.sparql.within_source import in_any_source, unmixed
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.syntax.sparql.algebra import (
    Bgp,
    Bind,
    Closure,
    Element,
    Group,
    InGraph,
    InlineData,
    LeftJoin,
    Minus,
    Pattern,
    Select,
    Service,
    Union,
    in_scope,
)


def evaluate(pattern: Pattern, context: Context, hints: Hints) -> Table:
    meter().check_time()
    match pattern:
        case Bgp() if context.within_source:
            return in_any_source(pattern, context, hints)
        case Bgp():
            return _connected_subgraph(pattern, context, hints)
        case Group():
            return _group(pattern, context, hints)
        case Union(branches):
            return union([_group(branch, context, hints) for branch in branches])
        case InlineData(names, rows):
            cells = [context.terms.number(t) if t else UNBOUND for row in rows for t in row]
            return Table(names, np.array(cells, np.int64).reshape(len(rows), len(names)).T)
        case InGraph():
            return _in_graph(pattern, context, hints)
        case Select():
            return select(pattern, replace(context, outer=context.pinned), hints)
        case Closure():
            return closure(pattern, context, hints, frozenset())
        case Service():
            return service(pattern, context, hints)


def _group(group: Group, context: Context, hints: Hints) -> Table:
    hints = [*hints, *hinting.from_filters(group.filters, context.terms)]
    table = context.outer
    for is_join, run in groupby(group.elements, lambda each: isinstance(each, Pattern)):
        if is_join:
            table = _join_all(table, list(_joinable(run, context)), context, hints)
            continue
        for element in run:
            if table and isinstance(element, LeftJoin):
                table = _left_join(table, element.group, context)
            elif table and isinstance(element, Minus):
                table = _minus(table, element.group, context)
            elif isinstance(element, Bind):
                table = extended(table, [element], context)
    if context.within_source:
        table = unmixed(table, group, context)
    return table.take(passing(table, group.filters, context)) if group.filters else table


def _joinable(elements: Iterator[Element], context: Context) -> Iterator[Pattern]:
    """The patterns of a join, with all its triples regrouped into connected subgraphs."""
    patterns = [element for element in elements if isinstance(element, Pattern)]
    atoms = [atom(*triple) for p in patterns if isinstance(p, Bgp) for triple in p.triples]
    connected = connected_subgraphs(atoms, by_constants=context.within_source)
    subgraphs = [Bgp(tuple(a.triple for a in each)) for each in connected]
    for pattern in patterns:
        if isinstance(pattern, Bgp):
            yield from subgraphs
            subgraphs = []
        else:
            yield pattern


def _join_all(table: Table, patterns: list[Pattern], context: Context, hints: Hints) -> Table:
    triples = (triple for each in patterns if isinstance(each, Bgp) for triple in each.triples)
    nodes = frozenset(term for subject, _, object_ in triples for term in (subject, object_))
    apart = []
    while patterns and table:
        pattern = patterns[0]
        if len(patterns) > 1:
            bound = {*table.variables, *(v for hint in hints for v in hint.variables)}
            pattern = min(patterns, key=lambda each: hinting.urgency(each, bound))
        patterns.remove(pattern)
        wanted = in_scope(pattern) + ((pattern.endpoint,) if isinstance(pattern, Service) else ())
        known = [*hinting.restricted(hints, wanted), *hinting.from_table(table, wanted)]
        if isinstance(pattern, Closure):
            found = closure(pattern, context, known, nodes)
        else:
            found = evaluate(pattern, context, known)
        # Subgraphs share no variable with each other, so nothing later can narrow this product.
        is_product = len(found) > 1 and table.variables and not _shares(table, found)
        if is_product and all(isinstance(each, Bgp) for each in (pattern, *patterns)):
            apart.append(found)
        else:
            table = join(table, found, context.terms)
    return product([table, *apart]) if apart else table


def _shares(one: Table, other: Table) -> bool:
    return not set(one.variables).isdisjoint(other.variables)


def _connected_subgraph(bgp: Bgp, context: Context, hints: Hints) -> Table:
    # A literal in initBindings matches what it would if it were written in the pattern.
    pinned = zip(
        context.pinned.variables, context.terms.decode(context.pinned.rows[:, 0]), strict=True
    )
    literals: dict[Term, Term] = {variable: term for variable, term in pinned if is_literal(term)}
    atoms = list(dict.fromkeys(atom(s, p, literals.get(o, o)) for s, p, o in bgp.triples))
    known = hinting.restricted(hints, variables(atoms))
    spelled = [hinting.in_both_spellings(hint, context.terms) for hint in known]
    return match(context.reasoner, atoms, spelled, trace=context.trace, unused=context.unused)


def _left_join(left: Table, group: Group, context: Context) -> Table:
    """The filters of an optional group see the variables of both sides."""
    hints = hinting.from_table(left, group.variables)
    right = _group(Group(group.elements), context, hints)
    lefts, both = joined_rows(left, right, context.terms)
    if group.filters:
        kept = passing(both, group.filters, context)
        lefts, both = lefts[kept], both.take(kept)
    alone = np.ones(len(left), np.bool_)
    alone[lefts] = False
    # In the order of the left side, which may be a subquery with ORDER BY.
    order = np.concatenate((lefts, np.flatnonzero(alone))).argsort(kind="stable")
    return union([both, left.where(alone)]).take(order)


def _minus(left: Table, group: Group, context: Context) -> Table:
    right = _group(group, context, hinting.from_table(left, group.variables))
    return left.where(~has_partner(left, right, context.terms, sharing=group.variables))


def _in_graph(pattern: InGraph, context: Context, hints: Hints) -> Table:
    terms, name = context.terms, pattern.name
    tables = [Table.empty(in_scope(pattern))]
    for graph in _graphs_for(name, context, hints):
        table = _group(pattern.group, replace(context, scope=frozenset([graph])), hints)
        if isinstance(name, Var):
            table = join(table, Table((name,), np.array([[terms.number(graph)]])), terms)
        tables.append(table)
    return union(tables)


def _graphs_for(name: Term, context: Context, hints: Hints) -> list[Term]:
    quads = context.caches.quads
    if not isinstance(name, Var):
        asked = [name]
    elif known := hinting.restricted(hints, [name]):
        asked = context.terms.decode(min(known, key=len).column(name))
    else:
        asked = quads.named_graphs() if context.named is None else list(context.named)
    asked = [graph for graph in asked if graph not in context.regime.distrusted]
    if context.named is not None:
        return [graph for graph in asked if graph in context.named]
    return [graph for graph in asked if context.is_named(graph) and quads.has_graph(graph)]
