"""rdflib's contract for SPARQL. Nothing here raises NotImplementedError: rdflib would swallow it
and answer with its own engine."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from rdflib.graph import ConjunctiveGraph
from rdflib.query import Result
from rdflib.store import Store, TripleAddedEvent, TripleRemovedEvent

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.errors import OptionError
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.terms import Var, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.patterns import evaluate
from rdfrr_store.sparql.query import answer
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.store.callers import calling_dataset
from rdfrr_store.store.settings import Settings
from rdfrr_store.store.triple_store import ASSERTED, TripleStore, graph_term
from rdfrr_store.syntax.nodes import from_node, to_node
from rdfrr_store.syntax.sparql.algebra import Query, Update
from rdfrr_store.syntax.sparql.query import parse_query
from rdfrr_store.syntax.text import decode

UNION = "__UNION__"


class SparqlStore(TripleStore):
    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Any],
        queryGraph: str,
        **options: Any,
    ) -> Result:
        settings = Settings.of(options, self._knowledge)
        dataset = calling_dataset()
        with self._knowledge.reading(settings.limits):
            parsed = self._parsed(query, initNs, options)
            context = self._context(queryGraph, settings, initBindings, dataset)
            if context.scope and not parsed.dataset:
                self._warn_if_lost(context.home)
            result = answer(parsed, context)
            result.incomplete = tuple(meter().gaps)
            return result

    def update(
        self,
        update: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Any],
        queryGraph: str,
        **options: Any,
    ) -> None:
        from rdfrr_store.sparql.update import run_update
        from rdfrr_store.syntax.sparql.update import parse_update

        settings = Settings.of(options, self._knowledge)
        dataset = calling_dataset()
        parsed = update
        if not isinstance(update, Update):
            with metered(settings.limits):
                parsed = parse_update(*self._request_text(update, initNs, options))
        with self._knowledge.writing(), metered(settings.limits):
            changes = run_update(
                parsed, lambda: self._context(queryGraph, settings, initBindings, dataset)
            )
        for added, (*terms, graph) in changes:
            if self._is_watched(TripleAddedEvent if added else TripleRemovedEvent):
                triple: Any = tuple(to_node(term, self) for term in terms)
                (Store.add if added else Store.remove)(self, triple, self._graph(graph))

    @contextmanager
    def _direct(
        self, query: Any, graph: Any, options: dict[str, Any], fresh: bool = False
    ) -> Iterator[tuple[Query, Context]]:
        """A query that is given to the store itself, as `Graph.query` would have passed it on."""
        knowledge = self._knowledge
        prefixes = options.pop("initNs", None) or knowledge.namespaces()
        bindings = options.pop("initBindings", None) or {}
        settings = Settings.of(options, knowledge)
        home = UNION if getattr(graph, "default_union", False) else to_node(graph_term(graph), self)
        with knowledge.reading(settings.limits):
            parsed = self._parsed(query, prefixes, options)
            parsed = replace(parsed, prefixes={**prefixes, **parsed.prefixes})
            caches = knowledge.caches.fresh() if fresh else None
            yield parsed, self._context(home, settings, bindings, caches=caches)

    def _context(
        self,
        graph: Any,
        settings: Settings,
        bindings: Mapping[str, Any],
        dataset: ConjunctiveGraph | None = None,
        caches: Caches | None = None,
    ) -> Context:
        knowledge = self._knowledge
        home = None if type(graph) is str and graph == UNION else from_node(graph)
        caches = caches or knowledge.caches
        given = {Var(f"?{name.lstrip('?$')}"): v for name, v in bindings.items() if v is not None}
        terms = list(map(from_node, given.values()))
        knowledge.quads.check_labels(terms)
        cells = list(map(caches.terms.number, terms))
        pinned = Table(tuple(given), np.array(cells, np.int64).reshape(len(cells), 1))
        return Context(
            evaluate,
            caches,
            self._nodes_for(caches.terms),
            ASSERTED if home and is_formula(home) else settings.regime(knowledge),
            knowledge.options.allowed,
            home or (DEFAULT_GRAPH if dataset is None else from_node(dataset._default_context)),
            scope=frozenset([home]) if home else None,
            pinned=pinned,
            outer=pinned,
            within_source=settings.within_source,
        )

    def _parsed(self, query: Any, prefixes: Mapping[str, Any], options: Mapping[str, Any]) -> Query:
        """The server gives its queries as algebra, since it replaces their datasets."""
        if isinstance(query, Query):
            return query
        return parse_query(*self._request_text(query, prefixes, options))

    def _request_text(
        self, request: Any, prefixes: Mapping[str, Any], options: Mapping[str, Any]
    ) -> tuple[str, Mapping[str, str], str | None]:
        """A request as text, prefixes and base. A prepared one carries its own."""
        base = options.get("base")
        if hasattr(request, "_original_args"):
            request, prefixes, own_base = request._original_args
            base = own_base or base
        if hasattr(request, "read"):
            request = request.read()
        if isinstance(request, bytes):
            request = decode(request, "query")
        if not isinstance(request, str):
            raise OptionError(
                "a query is its text, or what rdflib's prepareQuery or prepareUpdate made of it, "
                f"not a {type(request).__name__}"
            )
        return (
            str(request),
            {**STANDARD, **self._knowledge.library.prefixes, **prefixes},
            str(base) if base else None,
        )
