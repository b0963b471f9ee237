"""SPARQL requests: their text, their options, and what they are evaluated against."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from rdflib.graph import ConjunctiveGraph

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.errors import OptionError
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.terms import Var, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.patterns import evaluate
from rdfrr_store.sparql.query import answer
from rdfrr_store.sparql.results import Answer
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.store.graphs import ASSERTED, GraphName, graph_term, is_union, warn_if_lost
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.settings import Settings
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.algebra import Query, Update
from rdfrr_store.syntax.sparql.query import parse_query
from rdfrr_store.syntax.text import decode

if TYPE_CHECKING:
    from rdfrr_store.sparql.plan import Plan
    from rdfrr_store.sparql.update import Change

UNION = "__UNION__"


class Call(NamedTuple):
    """What rdflib passes on with a query or an update."""

    prefixes: Mapping[str, Any]
    bindings: Mapping[str, Any]
    graph: Any
    options: Mapping[str, Any]
    dataset: ConjunctiveGraph | None = None


def query(knowledge: KnowledgeBase, request: Any, call: Call) -> Answer:
    settings = Settings.of(call.options, knowledge)
    with knowledge.reading(settings.limits):
        parsed = _parsed(knowledge, request, call)
        context = _context(knowledge, call, settings, knowledge.caches)
        if context.scope and not parsed.dataset:
            warn_if_lost(knowledge, context.home)
        result = answer(parsed, context)
        result.incomplete = tuple(meter().gaps)
        return result


def update(knowledge: KnowledgeBase, request: Any, call: Call) -> "list[Change]":
    from rdfrr_store.sparql.update import run_update
    from rdfrr_store.syntax.sparql.update import parse_update

    settings = Settings.of(call.options, knowledge)
    if not isinstance(request, Update):
        with metered(settings.limits):
            request = parse_update(*_request_text(knowledge, request, call))
    with knowledge.writing(), metered(settings.limits):
        return run_update(request, lambda: _context(knowledge, call, settings, knowledge.caches))


def plan(
    knowledge: KnowledgeBase, request: Any, graph: GraphName, run: bool, options: dict[str, Any]
) -> "Plan":
    from rdfrr_store.sparql.plan import plan

    with direct(knowledge, request, graph, options, fresh=True) as (parsed, context):
        return plan(parsed, context, Printer(parsed.prefixes), run)


@contextmanager
def direct(
    knowledge: KnowledgeBase,
    request: Any,
    graph: GraphName,
    options: dict[str, Any],
    fresh: bool = False,
) -> Iterator[tuple[Query, Context]]:
    """A query that is given to the store itself, as `Graph.query` would have passed it on."""
    prefixes = options.pop("initNs", None) or knowledge.namespaces()
    bindings = options.pop("initBindings", None) or {}
    home = UNION if is_union(graph) else knowledge.node(graph_term(graph))
    call, settings = Call(prefixes, bindings, home, options), Settings.of(options, knowledge)
    with knowledge.reading(settings.limits):
        parsed = _parsed(knowledge, request, call)
        parsed = replace(parsed, prefixes={**prefixes, **parsed.prefixes})
        caches = knowledge.caches.fresh() if fresh else knowledge.caches
        yield parsed, _context(knowledge, call, settings, caches)


def _context(knowledge: KnowledgeBase, call: Call, settings: Settings, caches: Caches) -> Context:
    _, bindings, graph, _, dataset = call
    home = None if type(graph) is str and graph == UNION else from_node(graph)
    given = {Var(f"?{name.lstrip('?$')}"): v for name, v in bindings.items() if v is not None}
    terms = list(map(from_node, given.values()))
    knowledge.quads.check_labels(terms)
    cells = list(map(caches.terms.as_written, terms))
    pinned = Table(tuple(given), np.array(cells, np.int64).reshape(len(cells), 1))
    return Context(
        evaluate,
        caches,
        knowledge.nodes(caches.terms),
        ASSERTED if home and is_formula(home) else settings.regime(knowledge),
        knowledge.options.allowed,
        home or (DEFAULT_GRAPH if dataset is None else from_node(dataset._default_context)),
        scope=frozenset([home]) if home else None,
        pinned=pinned,
        outer=pinned,
        within_source=settings.within_source,
        prefixes=knowledge.prefixes.namespaces,
    )


def _parsed(knowledge: KnowledgeBase, request: Any, call: Call) -> Query:
    """The server gives its queries as algebra, since it replaces their datasets."""
    if isinstance(request, Query):
        return request
    return parse_query(*_request_text(knowledge, request, call))


def _request_text(
    knowledge: KnowledgeBase, request: Any, call: Call
) -> tuple[str, Mapping[str, str], str | None]:
    """A request as text, prefixes and base. A prepared one carries its own."""
    prefixes, base = call.prefixes, call.options.get("base")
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
        {**STANDARD, **knowledge.library.prefixes, **prefixes},
        str(base) if base else None,
    )
