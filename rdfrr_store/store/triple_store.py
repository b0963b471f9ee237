"""rdflib's contract for triples, graphs, prefixes, events and transactions."""

import warnings
from collections.abc import Generator, Iterable, Iterator
from functools import cache
from typing import cast

from rdflib.graph import ConjunctiveGraph, Graph
from rdflib.store import Store, TripleAddedEvent, TripleRemovedEvent
from rdflib.term import Node, URIRef

from rdfrr_store.engine.rows import Rows, concatenate, distinct
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.entailment.triples import in_chunks, is_only_asserted, matching
from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Term, is_blank, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.sparql.nodes import Nodes
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.quads import Scope
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.store.callers import calling_dataset, is_parser_clearing
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.syntax.nodes import from_node, to_node

GraphName = str | Node | None
NodeTriple = tuple[Node, Node, Node]
NodePattern = tuple[Node | None, Node | None, Node | None]

ASSERTED = Regime("none")
EVERYTHING: TriplePattern = (None, None, None)


class TripleStore(Store):
    context_aware = formula_aware = graph_aware = transaction_aware = True

    def __init__(self, knowledge: KnowledgeBase) -> None:
        super().__init__()
        self._knowledge = knowledge
        self._latest_nodes = Nodes(knowledge.caches.terms, self)
        self._may_look_empty = False
        """Whether there are triples that no nameless Graph of this process can have written."""

    def add(self, triple: NodeTriple, context: Graph | None, quoted: bool = False) -> None:
        self.addN([(*triple, context)])

    def addN(self, quads: Iterable[tuple[Node, Node, Node, Graph | None]]) -> None:
        given = list(quads)  # before the lock: a generator may read from this store
        terms = [(from_node(s), from_node(p), from_node(o), _written(g)) for s, p, o, g in given]
        with self._knowledge.writing() as stored:
            stored.add(terms)
        if self._is_watched(TripleAddedEvent):
            for subject, predicate, object_, context in given:
                super().add((subject, predicate, object_), cast(Graph, context))

    def remove(self, triple: NodePattern, context: Graph | None = None) -> None:
        scope = None if context is None else frozenset([_written(context)])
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
            reasoner = self._reasoner(scope)
            rows, nodes = matching(reasoner, pattern), self._nodes_for(reasoner.terms)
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
                scopes = [frozenset([name]) for name in {DEFAULT_GRAPH, *self._graph_names()}]
            caches = self._knowledge.caches  # one numbering of terms for all the graphs
            parts = [matching(self._reasoner(each, caches=caches), EVERYTHING) for each in scopes]
            return int((distinct(concatenate(parts)) if parts[1:] else parts[0]).shape[1])

    def contexts(self, triple: NodeTriple | None = None) -> Generator[Graph, None, None]:
        if triple is not None and any(node is not None for node in triple):
            found = self._graphs_by_triple(self._pattern(triple)).values()
            return (graph for graph in {graph: None for graphs in found for graph in graphs})
        with self._knowledge.reading():
            names = self._graph_names()
        return (self._graph(name) for name in names)

    def add_graph(self, graph: Graph) -> None:
        if _written(graph) != DEFAULT_GRAPH:
            with self._knowledge.writing() as stored:
                stored.add_graph(_written(graph))

    def remove_graph(self, graph: Graph) -> None:
        if is_parser_clearing():
            return
        with self._knowledge.writing() as stored, stored.atomically():
            stored.remove_graph(_written(graph))
        if self._is_watched(TripleRemovedEvent):
            super().remove((None, None, None), graph)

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

    def _reasoner(
        self, scope: Scope, regime: Regime | None = None, caches: Caches | None = None
    ) -> Reasoner:
        for name in scope or ():
            self._warn_if_lost(name)
            regime = ASSERTED if is_formula(name) else regime
        return (caches or self._knowledge.caches).reasoner(
            scope, regime or self._knowledge.options.regime
        )

    def _pattern(self, triple: NodePattern) -> TriplePattern:
        subject, predicate, object_ = (None if node is None else from_node(node) for node in triple)
        return subject, predicate, object_ and self._knowledge.quads.spelled(object_)

    def _nodes_for(self, terms: Dictionary) -> Nodes:
        nodes = self._latest_nodes
        if nodes.terms is not terms:
            nodes = self._latest_nodes = Nodes(terms, self)
        return nodes

    def _graph(self, name: Term) -> Graph:
        node = to_node(name, self)
        return node if isinstance(node, Graph) else Graph(self, cast(URIRef, node))

    def _graph_names(self) -> list[Term]:
        stored = self._knowledge.quads
        has_default = stored.match(EVERYTHING, frozenset([DEFAULT_GRAPH]), 1)
        return [DEFAULT_GRAPH] * len(has_default) + stored.named_graphs()

    def _graphs_by_triple(self, pattern: TriplePattern) -> dict[NodeTriple, list[Graph]]:
        found: dict[NodeTriple, list[Graph]] = {}
        with self._knowledge.reading():
            if is_only_asserted(self._reasoner(None), pattern):
                names = list({quad[3]: None for quad in self._knowledge.quads.match(pattern, None)})
            else:
                names = list(dict.fromkeys([DEFAULT_GRAPH, *self._graph_names()]))
            for name in names:
                reasoner, graph = self._reasoner(frozenset([name])), self._graph(name)
                for triple in _triples_of(
                    matching(reasoner, pattern), self._nodes_for(reasoner.terms)
                ):
                    found.setdefault(triple, []).append(graph)
        return found

    def _is_watched(self, event: type) -> bool:
        """rdflib's dispatcher raises on an event that has no subscriber, if another has one."""
        return event in (self.dispatcher.get_map() or ())  # type: ignore[no-untyped-call]

    def _warn_if_lost(self, name: Term) -> None:
        if not (self._may_look_empty and is_blank(name)) or self._knowledge.quads.has_graph(name):
            return
        self._may_look_empty = False
        fixes = [
            "store.graph()" if each == DEFAULT_GRAPH else f"store.graph({to_node(each, self)!r})"
            for each in self._graph_names()[:5]
        ]
        warnings.warn(
            "this Graph has no identifier, so rdflib made up a new one, and the graph is empty. "
            f"The store's triples are in {', '.join(fixes)}. Open one of those, or a "
            "Dataset(store); to keep a Graph across runs, give it an identifier=",
            RdfrrWarning,
            stacklevel=5,
        )


def graph_term(name: GraphName) -> Term:
    return _written(URIRef(name) if type(name) is str else name)


def _written(context: GraphName) -> Term:
    if isinstance(context, ConjunctiveGraph):
        context = context._default_context
    return DEFAULT_GRAPH if context is None else from_node(context)


def _scope(context: Graph | None) -> Scope:
    if context is None or getattr(context, "default_union", False):
        return None
    return frozenset([_written(context)])


def _triples_of(rows: Rows, nodes: Nodes) -> Iterator[NodeTriple]:
    for chunk in in_chunks(rows):
        yield from cast(Iterator[NodeTriple], zip(*map(nodes.column, chunk), strict=True))
