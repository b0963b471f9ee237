"""Whole graphs, out: as copies, and as files."""

from collections.abc import Generator, Iterable
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import IO, Any, NamedTuple

import pyoxigraph as ox
from rdflib.graph import Graph

from rdfrr_store.engine.rows import Rows
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.entailment.triples import in_chunks, matching, without
from rdfrr_store.errors import OptionError
from rdfrr_store.files.formats import format_of_name, named_format
from rdfrr_store.files.numbered import Triples, quads_of
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.progress import is_shown, phase, showing
from rdfrr_store.storage.quads import Scope
from rdfrr_store.store.graphs import (
    ASSERTED,
    EVERYTHING,
    GraphName,
    each_scope,
    graph_names,
    is_union,
    reasoner_of,
)
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.matches_by_graph import MatchesByGraph
from rdfrr_store.store.settings import Settings
from rdfrr_store.syntax.text import FilePath, anchored

_GRAPHS_SHOWN_APART = 3
_ROWS_AT_ONCE = 1 << 16


class Export(NamedTuple):
    graph: GraphName
    asserted: bool
    inferred: bool


def asserted(knowledge: KnowledgeBase, graph: GraphName) -> Graph:
    return _copy(knowledge, _tables(knowledge, Export(graph, asserted=True, inferred=False)))


def inferred(knowledge: KnowledgeBase, graph: GraphName) -> Graph:
    copy = _copy(knowledge, _tables(knowledge, Export(graph, asserted=False, inferred=True)))
    if graph is None and len(graph_names(knowledge)) > 1:
        copy -= asserted(knowledge, None)
    return copy


def export(
    knowledge: KnowledgeBase,
    destination: FilePath | IO[bytes],
    format: str | None,
    what: Export,
    progress: bool,
    options: dict[str, Any],
) -> None:
    from rdfrr_store.files.export import write_tables

    is_path = isinstance(destination, str | PathLike)
    by_name = format_of_name(str(destination)) if is_path else None
    syntax = named_format(format) if format else by_name or ox.RdfFormat.N_QUADS
    settings = Settings.of(options, knowledge)
    if isinstance(destination, str | PathLike):
        destination = anchored(destination)
    with showing("", progress), knowledge.reading(settings.limits):
        if what.graph is None and not syntax.supports_datasets and knowledge.quads.named_graphs():
            raise OptionError(
                f"{syntax.name} cannot hold named graphs: choose one graph, or nquads or trig"
            )
        with closing(_tables(knowledge, what, syntax.supports_datasets, settings)) as tables:
            write_tables(tables, destination, syntax, knowledge.prefixes.namespaces)


def _tables(
    knowledge: KnowledgeBase, what: Export, formulas: bool = False, settings: Settings | None = None
) -> Generator[Triples, None, None]:
    """The quads of every graph, or the triples of one in the default graph, a chunk at a time."""
    settings, graph = settings or Settings.of({}, knowledge), what.graph
    regime = settings.regime(knowledge)
    stated = replace(ASSERTED, distrusted=regime.distrusted)
    if settings.within_source and is_union(graph):
        raise OptionError("a union is exported whole: within_source is for patterns")
    scopes = [
        (name if graph is None else DEFAULT_GRAPH, s) for name, s in each_scope(knowledge, graph)
    ]
    if formulas and graph is None:
        scopes += ((name, frozenset([name])) for name in knowledge.quads.named_graphs(True))
    by_graph = cache(lambda under: MatchesByGraph(knowledge, under, EVERYTHING))

    def triples(label: Term, scope: Scope, under: Regime) -> Rows:
        if graph is None:
            return by_graph(under).of(label)
        return matching(reasoner_of(knowledge, scope, under), EVERYTHING)

    is_long = len(scopes) > _GRAPHS_SHOWN_APART
    with phase("exporting", len(scopes), "graphs", is_long) as next_graph:
        for label, scope in scopes if what.asserted or what.inferred else ():
            with phase("reasoning", None, "facts", what.inferred and not is_long) as advance:
                with meter().reporting(advance) if is_shown() else nullcontext():
                    rows = triples(label, scope, regime if what.inferred else stated)
                if not what.asserted:
                    rows = without(rows, triples(label, scope, stated))
            with phase("writing", rows.shape[1], "triples", not is_long) as advance:
                by_subject = rows[0].argsort()[None]
                for (places,) in in_chunks(by_subject, _ROWS_AT_ONCE):
                    chunk = rows.take(places, axis=1)
                    yield Triples(chunk, knowledge.caches.terms, label)
                    advance(chunk.shape[1])
            next_graph(1)


def _copy(knowledge: KnowledgeBase, tables: Iterable[Triples]) -> Graph:
    copy, node = Graph(), cache(knowledge.node)
    for prefix, name in knowledge.owner.namespaces():
        copy.bind(prefix, name, replace=True)
    with knowledge.reading():
        for subject, predicate, object_, _ in quads_of(tables):
            copy.add((node(subject), node(predicate), node(object_)))
    return copy
