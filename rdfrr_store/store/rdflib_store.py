"""rdflib's contract for a store: triples, graphs, SPARQL, prefixes, events and transactions.

Nothing here raises NotImplementedError: rdflib would swallow it and answer with its own engine.
"""

from collections.abc import Generator, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, cast

from rdflib.graph import Graph
from rdflib.query import Result
from rdflib.store import Store, TripleAddedEvent, TripleRemovedEvent
from rdflib.term import Node, URIRef

from rdfrr_store.engine.rows import Rows, concatenate, distinct
from rdfrr_store.entailment.triples import in_chunks, is_only_asserted, matching
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.sparql.node_cache import Nodes
from rdfrr_store.storage.quads import Scope
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.store import requests
from rdfrr_store.store.callers import calling_dataset, is_parser_clearing
from rdfrr_store.store.graphs import EVERYTHING, graph_names, graph_term, reasoner_of, scope_of
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.syntax.nodes import from_node, to_node

NodeTriple = tuple[Node, Node, Node]
NodePattern = tuple[Node | None, Node | None, Node | None]


class RdflibStore(Store):
    context_aware = formula_aware = graph_aware = transaction_aware = True

    def __init__(self, knowledge: KnowledgeBase) -> None:
        super().__init__()
        self._knowledge = knowledge

    def add(self, triple: NodeTriple, context: Graph | None, quoted: bool = False) -> None:
        self.addN([(*triple, context)])

    def addN(self, quads: Iterable[tuple[Node, Node, Node, Graph | None]]) -> None:
        given = list(quads)  # before the lock: a generator may read from this store
        terms = [(from_node(s), from_node(p), from_node(o), graph_term(g)) for s, p, o, g in given]
        with self._knowledge.writing() as stored:
            stored.add(terms)
        if self._is_watched(TripleAddedEvent):
            for subject, predicate, object_, context in given:
                super().add((subject, predicate, object_), cast(Graph, context))

    def remove(self, triple: NodePattern, context: Graph | None = None) -> None:
        scope = None if context is None else frozenset([graph_term(context)])
        with self._knowledge.writing() as stored:
            stored.remove(stored.match(self._pattern(triple), scope))
        if self._is_watched(TripleRemovedEvent):
            super().remove(triple, context)

    def triples(
        self, triple_pattern: NodePattern, context: Graph | None = None
    ) -> Iterator[tuple[NodeTriple, Iterator[Graph | None]]]:
        pattern, scope = self._pattern(triple_pattern), _scope(context)
        with self._knowledge.reading():
            self._knowledge.quads.check_labels(pattern)
            reasoner = reasoner_of(self._knowledge, scope)
            rows, nodes = matching(reasoner, pattern), self._knowledge.nodes(reasoner.terms)
        # Most callers never ask which graphs of a union have a triple, so that is put off.
        graphs_by_triple = cache(lambda: self._graphs_by_triple(pattern))

        # What only a union entails is in none of its graphs, so it is listed under the default one.
        union = calling_dataset() if scope is None else None
        otherwise = [union._default_context] if union is not None and union.default_union else []

        def holders(triple: NodeTriple) -> Iterator[Graph]:
            yield from graphs_by_triple().get(triple, otherwise)

        for triple in _triples_of(rows, nodes):
            yield triple, holders(triple) if scope is None else iter((context,))

    def __len__(self, context: Graph | None = None) -> int:
        dataset = calling_dataset() if context is None else None
        with self._knowledge.reading():
            scopes = [_scope(context)]
            if (
                dataset is not None
                and not dataset.default_union
                and self._knowledge.quads.named_graphs()
            ):
                scopes = [
                    frozenset([name]) for name in {DEFAULT_GRAPH, *graph_names(self._knowledge)}
                ]
            caches = self._knowledge.caches  # one numbering of terms for all the graphs
            parts = [
                matching(reasoner_of(self._knowledge, each, caches=caches), EVERYTHING)
                for each in scopes
            ]
            return int((distinct(concatenate(parts)) if parts[1:] else parts[0]).shape[1])

    def contexts(self, triple: NodeTriple | None = None) -> Generator[Graph, None, None]:
        if triple is not None and any(node is not None for node in triple):
            found = self._graphs_by_triple(self._pattern(triple)).values()
            return (graph for graph in {graph: None for graphs in found for graph in graphs})
        with self._knowledge.reading():
            names = graph_names(self._knowledge)
        return (self._graph(name) for name in names)

    def add_graph(self, graph: Graph) -> None:
        if graph_term(graph) != DEFAULT_GRAPH:
            with self._knowledge.writing() as stored:
                stored.add_graph(graph_term(graph))

    def remove_graph(self, graph: Graph) -> None:
        if is_parser_clearing():
            return
        with self._knowledge.writing() as stored, stored.atomically():
            stored.remove_graph(graph_term(graph))
        if self._is_watched(TripleRemovedEvent):
            super().remove((None, None, None), graph)

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Any],
        queryGraph: str,
        **options: Any,
    ) -> Result:
        call = requests.Call(initNs, initBindings, queryGraph, options, calling_dataset())
        return requests.query(self._knowledge, query, call)

    def update(
        self,
        update: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Any],
        queryGraph: str,
        **options: Any,
    ) -> None:
        call = requests.Call(initNs, initBindings, queryGraph, options, calling_dataset())
        for added, (*terms, graph) in requests.update(self._knowledge, update, call):
            if self._is_watched(TripleAddedEvent if added else TripleRemovedEvent):
                triple: Any = tuple(map(self._knowledge.node, terms))
                (Store.add if added else Store.remove)(self, triple, self._graph(graph))

    def commit(self) -> None:
        with self._knowledge.writing() as stored:
            stored.flush()
            stored.commit()

    def rollback(self) -> None:
        with self._knowledge.writing() as stored:
            stored.rollback()

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        self._knowledge.prefixes.bind(str(prefix), str(namespace), override)

    def prefix(self, namespace: URIRef) -> str | None:
        return self._knowledge.prefixes.prefix(str(namespace))

    def namespace(self, prefix: str) -> URIRef | None:
        name = self._knowledge.prefixes.namespaces.get(prefix)
        return None if name is None else URIRef(name)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        bound = self._knowledge.prefixes.namespaces.items()
        return ((prefix, str.__new__(URIRef, name)) for prefix, name in bound)

    def _pattern(self, triple: NodePattern) -> TriplePattern:
        subject, predicate, object_ = (None if node is None else from_node(node) for node in triple)
        return subject, predicate, object_ and self._knowledge.quads.spelled(object_)

    def _graph(self, name: Term) -> Graph:
        node = to_node(name, self)
        return node if isinstance(node, Graph) else Graph(self, cast(URIRef, node))

    def _graphs_by_triple(self, pattern: TriplePattern) -> dict[NodeTriple, list[Graph]]:
        found: dict[NodeTriple, list[Graph]] = {}
        with self._knowledge.reading():
            if is_only_asserted(reasoner_of(self._knowledge, None), pattern):
                names = list({quad[3]: None for quad in self._knowledge.quads.match(pattern, None)})
            else:
                names = list(dict.fromkeys([DEFAULT_GRAPH, *graph_names(self._knowledge)]))
            for name in names:
                reasoner, graph = reasoner_of(self._knowledge, frozenset([name])), self._graph(name)
                for triple in _triples_of(
                    matching(reasoner, pattern), self._knowledge.nodes(reasoner.terms)
                ):
                    found.setdefault(triple, []).append(graph)
        return found

    def _is_watched(self, event: type) -> bool:
        """rdflib's dispatcher raises on an event that has no subscriber, if another has one."""
        return event in (self.dispatcher.get_map() or ())  # type: ignore[no-untyped-call]


def _scope(context: Graph | None) -> Scope:
    return None if context is None else scope_of(context)


def _triples_of(rows: Rows, nodes: Nodes) -> Iterator[NodeTriple]:
    for chunk in in_chunks(rows):
        yield from cast(Iterator[NodeTriple], zip(*map(nodes.column, chunk), strict=True))
