"""rdflib's contract for a store: triples, graphs, SPARQL, prefixes, events and transactions.

rdflib takes a NotImplementedError from `query` or `update` as leave to use its own engine, which
fetches. So that is raised only where a program has named a processor of its own.
"""

import warnings
from collections.abc import Generator, Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import Any, Self, cast

from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, Graph
from rdflib.query import Result
from rdflib.store import Store, TripleAddedEvent, TripleRemovedEvent
from rdflib.term import Node, URIRef, Variable

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Term, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.quads import Scope
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.store import reads, requests
from rdfrr_store.store.callers import Caller, caller, is_parser_clearing, serialiser_options
from rdfrr_store.store.calls import Call, bound
from rdfrr_store.store.graphs import EVERYTHING, graph_names, graph_term, scope_of
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.reads import NodeTriple, equal_patterns
from rdfrr_store.store.settings import NAMES, Settings, imposed_on
from rdfrr_store.syntax.n3.quads import warn_of_variable
from rdfrr_store.syntax.nodes import from_node, to_node

NodeQuad = tuple[Node, Node, Node, Graph | None]
NodePattern = tuple[Node | None, Node | None, Node | None]

_ON_WHICH_UNION = (
    "an update on the union of all graphs did not come from a graph in this thread, so what it "
    "writes without GRAPH goes to store.graph(), and not to a ConjunctiveGraph's own default graph"
)


class RdflibStore(Store):
    context_aware = formula_aware = graph_aware = transaction_aware = True

    def __init__(self, knowledge: KnowledgeBase) -> None:
        super().__init__()
        self._knowledge = knowledge
        self._written: dict[Term, Graph | None] = {}
        """The object by which each graph was first written. It may be given a base later."""
        self._as_nodes: tuple[object, list[tuple[str, URIRef]]] = None, []
        self._options: dict[str, Any] = {}
        """Those of a query, for every call. Only a view has any."""

    def add(self, triple: NodeTriple, context: Graph | None, quoted: bool = False) -> None:
        subject, predicate, object_ = triple
        quad = from_node(subject), from_node(predicate), from_node(object_), graph_term(context)
        if Variable in map(type, triple) and not is_formula(quad[3]):
            warn_of_variable(
                next(each.n3() for each in triple if type(each) is Variable), "a graph"
            )
        self._knowledge.add_from_rdflib(quads := [quad])
        self._keep_base(quad[3], context)
        if self._is_watched(TripleAddedEvent):
            super().add(triple, cast(Graph, context))
        self._knowledge.misspellings.after_adding(quads)

    def addN(self, quads: Iterable[NodeQuad]) -> None:
        given = list(quads)  # before the lock: a generator may read from this store
        terms = [(from_node(s), from_node(p), from_node(o), graph_term(g)) for s, p, o, g in given]
        self._knowledge.add_from_rdflib(terms)
        for quad, each in zip(terms, given, strict=True):
            self._keep_base(quad[3], each[3])
        if self._is_watched(TripleAddedEvent):
            for subject, predicate, object_, context in given:
                super().add((subject, predicate, object_), cast(Graph, context))
        self._knowledge.misspellings.after_adding(terms)

    def remove(self, triple: NodePattern, context: Graph | None = None) -> None:
        scope = None if context is None else frozenset([graph_term(context)])
        with self._knowledge.writing() as stored:
            patterns = equal_patterns(self._pattern(triple))
            stored.remove([quad for each in patterns for quad in stored.match(each, scope)])
        if self._is_watched(TripleRemovedEvent):
            super().remove(triple, context)

    def triples(
        self, triple_pattern: NodePattern, context: Graph | None = None
    ) -> Iterator[tuple[NodeTriple, Iterator[Graph | None]]]:
        pattern, scope = self._pattern(triple_pattern), _scope(context)
        if pattern == EVERYTHING:
            _warn_of_options(serialiser_options())
        found = reads.triples(self._knowledge, self._settings(), scope, pattern)
        if scope is not None:
            for triple in found:
                yield triple, iter((context,))
            return
        # Most callers never ask which graphs of a union have a triple, so that is put off.
        graphs_by_triple = cache(lambda: self._graphs_by_triple(pattern))

        # What only a union entails is in none of its graphs, so it is listed under the default one.
        union = caller("quads").dataset
        otherwise = [union._default_context] if union is not None and union.default_union else []

        def holders(triple: NodeTriple) -> Iterator[Graph]:
            yield from graphs_by_triple().get(triple, otherwise)

        for triple in found:
            yield triple, holders(triple)

    def __len__(self, context: Graph | None = None) -> int:
        dataset = caller("__len__").dataset if context is None else None
        is_apart = dataset is not None and not dataset.default_union
        return reads.count(self._knowledge, self._settings(), _scope(context), is_apart)

    def contexts(self, triple: NodeTriple | None = None) -> Generator[Graph, None, None]:
        if triple is not None and any(node is not None for node in triple):
            found = self._graphs_by_triple(self._pattern(triple)).values()
            return (graph for graph in {graph: None for graphs in found for graph in graphs})
        with self._knowledge.reading():
            names = graph_names(self._knowledge)
        return (self._graph(name) for name in names)

    def add_graph(self, graph: Graph) -> None:
        if (name := graph_term(graph)) != DEFAULT_GRAPH:
            with self._knowledge.writing() as stored:
                stored.add_graph(name)
        self._keep_base(name, graph)

    def remove_graph(self, graph: Graph) -> None:
        if is_parser_clearing():
            return
        with self._knowledge.writing() as stored, stored.atomically():
            stored.remove_graph(graph_term(graph))
        self._written.pop(graph_term(graph), None)
        if self._is_watched(TripleRemovedEvent):
            super().remove((None, None, None), graph)

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any] | None = None,
        initBindings: Mapping[str, Any] | None = None,
        queryGraph: str | None = None,
        **options: Any,
    ) -> Result:
        """Answer a SPARQL query, by default on the default graph. `Graph.query` calls this.

        Args:
            query: Its text, which may use the store's prefixes; or what rdflib has prepared.
            initNs: Prefixes, in place of those that are bound.
            initBindings: Values for variables.
            queryGraph: The name of the graph to ask.
            **options: `entailment` and `axiomatic`, as for the store; `rules`, the names of the
                rule sets to use; `timeout`, in seconds; `min_trust`, to leave out the sources that
                are trusted less; `within_source`, to reason over each graph alone; and `base`.

        Examples:
            >>> for row in store.query("SELECT ?pet { ?pet a :Pet }"):
            ...     print(row.pet)
            http://example.org/rex
            >>> len(store.query("SELECT ?pet { ?pet a :Pet }", entailment="none"))
            0
        """
        call = self._call(initNs, initBindings, queryGraph, options, caller("query"))
        return requests.query(self._knowledge, query, call)

    def update(
        self,
        update: Any,
        initNs: Mapping[str, Any] | None = None,
        initBindings: Mapping[str, Any] | None = None,
        queryGraph: str | None = None,
        **options: Any,
    ) -> None:
        """Run a SPARQL update. Its WHERE sees inferences, but only stated triples are changed.

        Examples:
            >>> store.update("DELETE DATA { :rex a :Dog }")
            >>> store.query("ASK { :rex a :Pet }").askAnswer
            False
        """
        call = self._call(initNs, initBindings, queryGraph, options, caller("update"))
        if call.is_on_union and call.caller.graph is None:
            warnings.warn(_ON_WHICH_UNION, RdfrrWarning, stacklevel=2)
        changes = requests.update(self._knowledge, update, call)
        for added, (*terms, graph) in changes:
            if self._is_watched(TripleAddedEvent if added else TripleRemovedEvent):
                triple: Any = tuple(map(self._knowledge.node, terms))
                (Store.add if added else Store.remove)(self, triple, self._graph(graph))
        new = (quad for added, quad in changes if added)
        self._knowledge.misspellings.after_adding(new, "an update")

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
        """rdflib asks for all of them before each query."""
        known = self._knowledge.prefixes.namespaces
        if known is not self._as_nodes[0]:
            self._as_nodes = known, [(p, str.__new__(URIRef, name)) for p, name in known.items()]
        return iter(self._as_nodes[1])

    def _view(self, options: Mapping[str, Any]) -> Self:
        """This store once more, but with the options for every call."""
        if not options:
            return self
        view = object.__new__(type(self))
        vars(view).update(vars(self), _options=self._options | dict(options))
        vars(view).pop("_own_settings", None)
        with self._knowledge.reading():
            view._own_settings.regime(self._knowledge)  # a bad option fails now
        return view

    @cached_property
    def _own_settings(self) -> Settings:
        return Settings.of(self._with({}), self._knowledge)

    def _with(self, options: dict[str, Any]) -> dict[str, Any]:
        """Over those of the view, but for the two that only a query can use."""
        own = {k: v for k, v in self._options.items() if k not in ("initNs", "initBindings")}
        return own | options

    def _settings(self) -> Settings:
        return imposed_on(self) or self._own_settings

    def _call(
        self,
        prefixes: Mapping[str, Any] | None,
        bindings: Mapping[str, Any] | None,
        graph: str | None,
        options: dict[str, Any],
        asking: Caller,
    ) -> Call:
        if prefixes is None:
            prefixes = self._knowledge.prefixes.namespaces
        if self._options:
            options = self._with(options)
            prefixes = {**prefixes, **(self._options.get("initNs") or {})}
            bindings = {**(self._options.get("initBindings") or {}), **(bindings or {})}
        graph = DATASET_DEFAULT_GRAPH_ID if graph is None else graph
        return Call(prefixes, bound(bindings), graph, options, self, asking)

    def _keep_base(self, name: Term, graph: Graph | None) -> None:
        if getattr(graph, "base", None) or name not in self._written:
            self._written[name] = graph

    def _base(self, name: Term) -> str | None:
        return getattr(self._written.get(name), "base", None)

    def _asserts_any(self, context: Graph | None) -> bool:
        return reads.asserts_any(self._knowledge, self._settings(), _scope(context))

    def _pattern(self, triple: NodePattern) -> TriplePattern:
        subject, predicate, object_ = triple
        return (
            None if subject is None else from_node(subject),
            None if predicate is None else from_node(predicate),
            None if object_ is None else self._knowledge.quads.spelled(from_node(object_)),
        )

    def _graph(self, name: Term) -> Graph:
        node = to_node(name, self)
        if isinstance(node, Graph):
            return node
        return Graph(self, cast(URIRef, node), base=self._base(name))

    def _graphs_by_triple(self, pattern: TriplePattern) -> dict[NodeTriple, list[Graph]]:
        found: dict[NodeTriple, list[Graph]] = {}
        for name, triples in reads.by_graph(self._knowledge, self._settings(), pattern):
            graph = self._graph(name)
            for triple in triples:
                found.setdefault(triple, []).append(graph)
        return found

    def _is_watched(self, event: type) -> bool:
        """rdflib's dispatcher raises on an event that has no subscriber, if another has one."""
        return event in (self.dispatcher.get_map() or ())  # type: ignore[no-untyped-call]


def _scope(context: Graph | None) -> Scope:
    return None if context is None else scope_of(context)


def _warn_of_options(given: Mapping[str, Any]) -> None:
    if ignored := [f"{name}={value!r}" for name, value in given.items() if name in NAMES]:
        options = ", ".join(ignored)
        warnings.warn(
            f"rdflib's serialize ignores {options}, and writes the graph as it is. Use "
            f"graph.store.graph(graph.identifier, {options}).serialize(), or store.export",
            RdfrrWarning,
            stacklevel=2,
        )
