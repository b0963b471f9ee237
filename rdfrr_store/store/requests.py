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
from rdfrr_store.store.calls import UNION, Call, has_own_triples
from rdfrr_store.store.graphs import ASSERTED, GraphName, graph_term, is_union, warn_if_lost
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.settings import Settings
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
    text = None if isinstance(request, Query) else _text(knowledge, request, call, False)
    if text:
        Meter(knowledge.options.limits).check_query(len(text.text))
    theirs = None if isinstance(request, Query) else _left_to_rdflib(request, text, call)
    settings = Settings.of(call.options, knowledge)
    if theirs is not None:
        from rdfrr_store.store import rdflib_engine

        return rdflib_engine.answer(theirs, call.asked(), call, settings)
    with knowledge.reading(settings.limits):
        parsed = text.query() if text else request
        return knowledge.releasing_text(partial(_answer, knowledge, parsed, call, settings))


def _answer(knowledge: KnowledgeBase, parsed: Query, call: Call, settings: Settings) -> Answer:
    context = _context(knowledge, call, settings, knowledge.caches)
    if context.scope and not parsed.dataset:
        warn_if_lost(knowledge, context.home)
    result = answer(parsed, context)
    result.incomplete = tuple(meter().gaps)
    return result


def update(knowledge: KnowledgeBase, request: Any, call: Call) -> "list[Change]":
    from rdfrr_store.sparql.update import run_update

    text = None if isinstance(request, Update) else _text(knowledge, request, call, True)
    theirs = None if isinstance(request, Update) else _left_to_rdflib(request, text, call)
    settings = Settings.of(call.options, knowledge)
    if theirs is not None:
        from rdfrr_store.store import rdflib_engine

        request = rdflib_engine.translated(theirs, call.asked(), call, settings)
    elif text:
        with metered(settings.limits):
            request = text.update()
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
    bindings = options.pop("initBindings", None) or {}
    home = UNION if is_union(graph) else knowledge.node(graph_term(graph))
    call = Call(prefixes, bindings, home, options, cast("RdflibStore", knowledge.owner))
    settings = Settings.of(options, knowledge)
    with knowledge.reading(settings.limits):
        if not isinstance(request, Query):
            text = _text(knowledge, request, call, False)
            if text is None or _left_to_rdflib(request, text, call) is not None:
                raise OptionError(
                    "only rdflib's evaluator can answer this query, so it has no plan or proof"
                )
            request = text.query()
        caches = knowledge.caches.fresh() if fresh else knowledge.caches
        parsed = replace(request, prefixes={**prefixes, **request.prefixes})
        yield parsed, _context(knowledge, call, settings, caches)


def _context(knowledge: KnowledgeBase, call: Call, settings: Settings, caches: Caches) -> Context:
    home, scope = call.graphs()
    given = {Var(f"?{name.lstrip('?$')}"): v for name, v in call.bindings.items() if v is not None}
    terms = list(map(from_node, given.values()))
    knowledge.quads.check_labels(terms)
    cells = list(map(caches.terms.as_written, terms))
    pinned = Table(tuple(given), np.array(cells, np.int64).reshape(len(cells), 1))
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


def _left_to_rdflib(request: Any, text: Text | None, call: Call) -> Any:
    """The request in rdflib's algebra, if only its evaluator can answer. That is slow to import,
    and it has no hooks unless it has been."""
    hooks = getattr(sys.modules.get("rdflib.plugins.sparql"), "CUSTOM_EVALS", None)
    is_prepared, is_custom = (
        hasattr(request, "algebra"),
        hooks or has_own_triples(call.caller.graph),
    )
    if not (is_prepared or is_custom or call.caller.processor != "sparql"):
        return None
    from rdfrr_store.store import rdflib_engine

    return rdflib_engine.request_for(request, text, call, bool(is_custom))
