"""Whole graphs, out: as copies, and as files."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import IO, Any

import pyoxigraph as ox
from rdflib.graph import Graph

from rdfrr_store.entailment.triples import in_chunks, matching, without
from rdfrr_store.errors import OptionError
from rdfrr_store.files.formats import format_of_name, named_format
from rdfrr_store.logic.terms import Quad
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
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
from rdfrr_store.store.settings import Settings
from rdfrr_store.syntax.text import FilePath, anchored


def asserted(knowledge: KnowledgeBase, graph: GraphName) -> Graph:
    return _copy(knowledge, _quads(knowledge, graph, asserted=True, inferred=False))


def inferred(knowledge: KnowledgeBase, graph: GraphName) -> Graph:
    copy = _copy(knowledge, _quads(knowledge, graph, asserted=False, inferred=True))
    if graph is None and len(graph_names(knowledge)) > 1:
        copy -= asserted(knowledge, None)
    return copy


def export(
    knowledge: KnowledgeBase,
    destination: FilePath | IO[bytes],
    format: str | None,
    graph: GraphName,
    asserted: bool,
    inferred: bool,
    options: dict[str, Any],
) -> None:
    from rdfrr_store.files.export import write

    is_path = isinstance(destination, str | PathLike)
    by_name = format_of_name(str(destination)) if is_path else None
    syntax = named_format(format) if format else by_name or ox.RdfFormat.N_QUADS
    settings = Settings.of(options, knowledge)
    if isinstance(destination, str | PathLike):
        destination = anchored(destination)
    with knowledge.reading(settings.limits):
        if graph is None and not syntax.supports_datasets and knowledge.quads.named_graphs():
            raise OptionError(
                f"{syntax.name} cannot hold named graphs: choose one graph, or nquads or trig"
            )
        quads = _quads(knowledge, graph, asserted, inferred, syntax.supports_datasets, settings)
        write(quads, destination, syntax, knowledge.prefixes.namespaces)


def _quads(
    knowledge: KnowledgeBase,
    graph: GraphName,
    asserted: bool,
    inferred: bool,
    formulas: bool = False,
    settings: Settings | None = None,
) -> Iterator[Quad]:
    """The quads of every graph, or the triples of one in the default graph."""
    settings = settings or Settings.of({}, knowledge)
    regime = settings.regime(knowledge)
    stated = replace(ASSERTED, distrusted=regime.distrusted)
    if settings.within_source and is_union(graph):
        raise OptionError("a union is exported whole: within_source is for patterns")
    scopes = [
        (name if graph is None else DEFAULT_GRAPH, s) for name, s in each_scope(knowledge, graph)
    ]
    if formulas and graph is None:
        scopes += ((name, frozenset([name])) for name in knowledge.quads.named_graphs(True))
    for label, scope in scopes if asserted or inferred else ():
        reasoner = reasoner_of(knowledge, scope, regime if inferred else stated)
        rows = matching(reasoner, EVERYTHING)
        if not asserted:
            rows = without(rows, matching(reasoner_of(knowledge, scope, stated), EVERYTHING))
        for chunk in in_chunks(rows):
            yield from ((s, p, o, label) for s, p, o in reasoner.terms.decode_rows(chunk))


def _copy(knowledge: KnowledgeBase, quads: Iterable[Quad]) -> Graph:
    copy, node = Graph(), cache(knowledge.node)
    for prefix, name in knowledge.owner.namespaces():
        copy.bind(prefix, name, replace=True)
    with knowledge.reading():
        for subject, predicate, object_, _ in quads:
            copy.add((node(subject), node(predicate), node(object_)))
    return copy
