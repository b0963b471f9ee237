"""GRAPH: choose the graphs that are worth asking, and how each is asked.

A graph that adds only facts to the ontology graphs is one value of a column, in one evaluation for
all such graphs. Any other has its own reasoner, and so has a large one, which is quicker that way.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from rdfrr_store.engine.chunks import Stream
from rdfrr_store.engine.rows import Column, united
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.far_graphs import graphs_able_to_entail
from rdfrr_store.entailment.named_graphs import NamedGraphs
from rdfrr_store.logic.terms import Term, Var, is_blank
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.rewrite.graph_column import GRAPH
from rdfrr_store.sparql.context import Context, Demand, Hints
from rdfrr_store.sparql.fixed_order import in_fixed_order
from rdfrr_store.sparql.graphs.candidates import (
    alternatives,
    is_covered,
    matching_graphs,
    naming_graphs,
)
from rdfrr_store.sparql.graphs.column import EVERYWHERE, InColumn
from rdfrr_store.sparql.graphs.distribute import InEach, Sharing, distributed
from rdfrr_store.sparql.graphs.in_each import in_each
from rdfrr_store.sparql.hints import from_table, restricted
from rdfrr_store.sparql.joins import join
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.syntax.sparql.algebra import Group, InGraph

_FIRST_BATCHES = (8, 128, 2_048)
_QUADS_A_GRAPH = 4
_MEASURED = 256
_LARGE = 2_000
_QUADS_FOR_A_LOOK = 256
_QUADS_FOR_A_REASONER = 100


def in_graph(pattern: InGraph, context: Context, hints: Hints) -> Stream:
    if isinstance(pattern, InEach):
        yield from in_each(pattern, context, hints)
        return
    name = pattern.name
    asked = _asked(name, context, [*hints, *from_table(context.outer, [name])])
    graphs = context.caches.named_graphs(context.regime) if isinstance(name, Var) else None
    if graphs is None:
        if asked is None:
            needed = alternatives(pattern.group, context, hints)
            able = graphs_able_to_entail(needed, context.caches, context.regime)
            every = filter(context.is_named, able)
            asked = sorted(each for each in every if each not in context.regime.distrusted)
        yield from _one_by_one(pattern, asked, context, hints)
        return
    variable = _fresh(context)
    for apart, sharing in Selection(pattern.group, graphs, context, hints).parts(asked, variable):
        yield from _one_by_one(pattern, apart, context, hints)
        if sharing:
            yield from _together(pattern, sharing, context, hints)


def in_some_graph(group: Group, graphs: NamedGraphs, context: Context, hints: Hints) -> Stream:
    """The solutions in each graph of the active one, of a group that `is_positive`. They do not
    say which graph they are from, and may repeat."""
    scope, distrusted = context.scope, context.regime.distrusted
    context = context.alone().but(within_source=False, demand=Demand.ALL)
    hints = [*hints, *from_table(context.pinned, group.variables)]
    # Selection leaves these out. Of a distrusted graph only the ontology graphs are heard.
    others = {DEFAULT_GRAPH, *[context.home] * is_blank(context.home)} if scope is None else set()
    others.update(sorted(distrusted if scope is None else distrusted & scope)[:1])
    asked = None if scope is None else sorted(scope - distrusted)
    parts = Selection(group, graphs, context, hints).parts(asked, GRAPH)
    for apart, sharing in chain([(sorted(others), None)], parts):
        for graph in apart:
            yield replace(context, scope=frozenset([graph])).solutions(group, hints)
        if sharing:
            yield InColumn(sharing, context, hints).group(group, EVERYWHERE)


class Selection:
    """Of the graphs that may have solutions of a group."""

    def __init__(self, group: Group, graphs: NamedGraphs, context: Context, hints: Hints) -> None:
        self._group, self._graphs, self._context, self._hints = group, graphs, context, hints
        self._terms = context.terms
        unnamed = [context.home] * is_blank(context.home) + [DEFAULT_GRAPH]
        self._left_out = self._terms.encode([*unnamed, *context.regime.distrusted])

    def parts(
        self, asked: list[Term] | None, variable: Var
    ) -> Iterator[tuple[list[Term], Sharing | None]]:
        """Graphs to ask one by one, and others to ask together. They are of those asked, or else
        of all, and come in the same order whatever is cached."""
        context, terms, graphs = self._context, self._terms, self._graphs
        if unnamed := [each for each in asked or () if not context.is_named(each)]:
            yield unnamed, None
        only = None if asked is None else terms.encode(list(filter(context.is_named, asked)))
        is_shared = is_covered(self._group, graphs)
        for batch, done in self._batches(self._narrowed(only, _QUADS_FOR_A_LOOK)):
            if not graphs.can_share:
                yield self._apart(self._sharing(variable, batch, done).every), None
                continue
            apart = united(graphs.apart(batch), self._large(batch))
            apart = apart[~np.isin(apart, done)]
            sharing = self._sharing(variable, batch, np.concatenate((done, apart)))
            if sharing.only is not None and not len(sharing.only):
                yield self._apart(apart), None
            elif is_shared:
                yield self._apart(apart), sharing
            else:
                matching = matching_graphs(self._group, sharing, context)
                yield self._apart(np.concatenate((apart, matching))), None

    def _batches(self, only: Column | None) -> Iterator[tuple[Column | None, Column]]:
        """Each beside the graphs that are done with. For a few rows, a few graphs go first."""
        context, done = self._context, self._left_out
        if only is None and len(every := context.caches.some_graphs(_MEASURED + 1)) <= _MEASURED:
            only = self._terms.encode(every)
        is_early = context.demand in (Demand.PAGE, Demand.ANY) and not context.outer.variables
        if is_early and not restricted(self._hints, self._group.variables):
            for first in self._first_graphs(only):
                yield first, done
                done = np.concatenate((done, first))
        yield only, done

    def _first_graphs(self, among: Column | None) -> Iterator[Column]:
        if among is None:
            first = self._graphs.shared.facts.source.first_graphs
            return (self._terms.encode(first(size * _QUADS_A_GRAPH)) for size in _FIRST_BATCHES)
        ordered = in_fixed_order(Table((GRAPH,), among[None]), self._terms).rows[0]
        return (ordered[:size] for size in _FIRST_BATCHES if size < len(ordered))

    def _narrowed(self, among: Column | None, most: int) -> Column | None:
        """To those that can have the group's constants, if reading so many quads tells."""
        if among is not None and len(among) <= 1:
            return among
        found = naming_graphs(self._group, self._graphs, self._context, self._hints, most)
        if found is None or among is None:
            return among if found is None else found
        return among[np.isin(among, found)]

    def _apart(self, graphs: Column) -> list[Term]:
        found = self._narrowed(graphs, _QUADS_FOR_A_REASONER * len(graphs))
        return sorted(self._terms.decode(graphs if found is None else found))

    def _large(self, batch: Column | None) -> Column:
        if batch is None or len(batch) > _MEASURED:
            return self._left_out[:0]
        sizes = (self._graphs.size(each, _LARGE) for each in self._terms.decode(batch))
        return batch[np.fromiter(sizes, np.int64) >= _LARGE]

    def _sharing(self, variable: Var, batch: Column | None, but: Column) -> Sharing:
        only = None if batch is None else batch[~np.isin(batch, but)]
        return Sharing(variable, self._graphs.shared, self._context.caches, only, but)


def _asked(name: Term, context: Context, hints: Hints) -> list[Term] | None:
    """The graphs that the name can stand for, or None for all."""
    if not isinstance(name, Var):
        asked = [name]
    elif known := restricted(hints, [name]):
        asked = context.terms.decode(min(known, key=len).column(name))
    elif context.named is None:
        return None
    else:
        asked = list(context.named)
    asked = sorted(graph for graph in asked if graph not in context.regime.distrusted)
    if context.named is not None:
        return list(filter(set(context.named).__contains__, asked))
    return [
        each for each in asked if context.is_named(each) and context.caches.quads.has_graph(each)
    ]


def _one_by_one(pattern: InGraph, graphs: list[Term], context: Context, hints: Hints) -> Stream:
    terms, name = context.terms, pattern.name
    for graph in graphs:
        inside = replace(context, scope=frozenset([graph]), unused=context.unused - {name})
        named = Table((Var(name),), np.array([[terms.number(graph)]]))
        for table in context.evaluate(pattern.group, inside, hints):
            yield join(table, named, terms) if isinstance(name, Var) else table


def _together(pattern: InGraph, sharing: Sharing, context: Context, hints: Hints) -> Stream:
    """Within the group the name is not bound yet, so the graph has a variable of its own there."""
    name, graph = Var(pattern.name), sharing.variable

    def with_graph(table: Table) -> Table:
        return table.with_column(graph, table.column(name)) if name in table.variables else table

    hints = [*hints, *(with_graph(each) for each in hints if name in each.variables)]
    outer, unused = with_graph(context.outer), context.unused - {name}
    if name in context.unused and name not in pattern.group.variables:
        unused |= {graph}
    inside = context.but(outer=outer, unused=unused, within_source=False)
    for table in context.evaluate(distributed(pattern.group, sharing), inside, hints):
        graphs = table.column(graph)
        given = table.column(name) if name in table.variables else graphs
        table = table.project(each for each in table.variables if each != graph)
        yield table.with_column(name, graphs).where((given == graphs) | (given == UNBOUND))


def _fresh(context: Context) -> Var:
    return Var(f"?_:graph {len(context.outer.variables)}")
