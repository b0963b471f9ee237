"""SPARQL requests: their text, their options, and what they are evaluated against."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.errors import OptionError
from rdfrr_store.limits import Meter, meter, metered
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.terms import Var, is_formula
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.patterns import evaluate
from rdfrr_store.sparql.query import answer
from rdfrr_store.sparql.results import Answer
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.store.calls import UNION, Call, bound, has_own_triples
from rdfrr_store.store.graphs import ASSERTED, GraphName, graph_term, is_union, warn_if_lost
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.settings import Settings
from rdfrr_store.store.small_selects import small_select
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.algebra import Query, Update
from rdfrr_store.syntax.sparql.requests import Text
from rdfrr_store.syntax.text import decode

if TYPE_CHECKING:
    from rdfrr_store.sparql.plan import Plan
    from rdfrr_store.sparql.update import Change
    from rdfrr_store.store.rdflib_store import RdflibStore


def query(knowledge: KnowledgeBase, request: Any, call: Call) -> Answer:
    """The server gives its queries as algebra, since it replaces their datasets."""
    request = _routed(knowledge, request, call, is_update=False)
    settings = Settings.of(call.options, knowledge)
    if not isinstance(request, Text | Query):
        from rdfrr_store.store import rdflib_engine

        knowledge.misspellings.before_asking(rdflib_engine.terms_of(request))
        return rdflib_engine.answer(request, call, settings)
    with knowledge.reading(settings.limits):
        parsed = request.query() if isinstance(request, Text) else request
        knowledge.misspellings.before_asking(parsed.mentions.at_w3c)
        return knowledge.releasing_text(partial(_answer, knowledge, parsed, call, settings))


def _answer(knowledge: KnowledgeBase, parsed: Query, call: Call, settings: Settings) -> Answer:
    result: Answer | None = small_select(knowledge, parsed, call, settings)
    if result is None:
        context = _context(knowledge, call, settings, knowledge.caches)
        if not parsed.dataset:
            warn_if_lost(knowledge, context.scope)
        result = answer(parsed, context)
    result.incomplete = tuple(meter().gaps)
    return result


def update(knowledge: KnowledgeBase, request: Any, call: Call) -> "list[Change]":
    from rdfrr_store.sparql.update import run_update

    request = _routed(knowledge, request, call, is_update=True)
    settings = Settings.of(call.options, knowledge)
    if isinstance(request, Text):
        with metered(settings.limits):
            request = request.update()
    elif not isinstance(request, Update):
        from rdfrr_store.store import rdflib_engine

        request = rdflib_engine.translated(request, call, settings)
    knowledge.misspellings.note(request.mentions.at_w3c, "an update")
    with knowledge.writing(), metered(settings.limits):
        run = partial(
            run_update, request, lambda: _context(knowledge, call, settings, knowledge.caches)
        )
        return knowledge.releasing_text(run)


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
    bindings = bound(options.pop("initBindings", None))
    home = UNION if is_union(graph) else knowledge.node(graph_term(graph))
    call = Call(prefixes, bindings, home, options, cast("RdflibStore", knowledge.owner))
    settings = Settings.of(options, knowledge)
    with knowledge.reading(settings.limits):
        request = _routed(knowledge, request, call, is_update=False)
        if isinstance(request, Text):
            request = request.query()
        elif not isinstance(request, Query):
            raise OptionError(
                "only rdflib's evaluator can answer this query, so it has no plan or proof"
            )
        knowledge.misspellings.before_asking(request.mentions.at_w3c)
        caches = knowledge.caches.fresh() if fresh else knowledge.caches
        parsed = replace(request, prefixes={**prefixes, **request.prefixes})
        yield parsed, _context(knowledge, call, settings, caches)


def _context(knowledge: KnowledgeBase, call: Call, settings: Settings, caches: Caches) -> Context:
    home, scope = call.graphs()
    given = tuple([Var(f"?{name}") for name in call.bindings])
    terms = list(map(from_node, call.bindings.values()))
    knowledge.quads.check_labels(terms)
    cells = list(map(caches.terms.as_written, terms))
    pinned = Table(given, np.array(cells, np.int64).reshape(len(cells), 1))
    return Context(
        evaluate,
        caches,
        knowledge.nodes(caches.terms),
        ASSERTED if is_formula(home) else settings.regime(knowledge),
        knowledge.options.allowed,
        home,
        scope=scope,
        pinned=pinned,
        outer=pinned,
        within_source=settings.within_source,
        prefixes=knowledge.prefixes.namespaces,
        as_graph=call.as_graph,
    )


def _routed(knowledge: KnowledgeBase, request: Any, call: Call, is_update: bool) -> Any:
    """Our algebra or a `Text` if this store can answer, and else rdflib's algebra."""
    if isinstance(request, Query | Update):
        return request
    text = _text(knowledge, request, call, is_update)
    if text and not is_update:
        Meter(knowledge.options.limits).check_query(len(text.text))
    # rdflib's evaluator is slow to import, and it has no hooks unless it has been.
    hooks = getattr(sys.modules.get("rdflib.plugins.sparql"), "CUSTOM_EVALS", None)
    may_be_custom = bool(hooks) or has_own_triples(call.caller.graph)
    if not (may_be_custom or hasattr(request, "algebra") or call.caller.processor != "sparql"):
        return text
    from rdfrr_store.store import rdflib_engine

    return rdflib_engine.routed(request, text, call, may_be_custom)


def _text(knowledge: KnowledgeBase, request: Any, call: Call, is_update: bool) -> Text | None:
    """A prepared request carries its own prefixes and base. A translated one has no text."""
    prefixes, base = call.prefixes, call.options.get("base")
    if hasattr(request, "_original_args"):
        request, prefixes, own_base = request._original_args
        base = own_base or base
    elif hasattr(request, "algebra") and isinstance(request.algebra, list) == is_update:
        return None
    if hasattr(request, "read"):
        request = request.read()
    if isinstance(request, bytes):
        request = decode(request, "query")
    if not isinstance(request, str):
        raise OptionError(
            f"{'an update' if is_update else 'a query'} is its text, or what rdflib has prepared "
            f"or translated from that, not a {type(request).__name__}"
        )
    own = {prefix: str(name) for prefix, name in prefixes.items()}
    return Text.of(request, {**STANDARD, **knowledge.library.prefixes, **own}, base, is_update)
