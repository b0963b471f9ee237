"""The page's requests by name, and those that are one call of the store."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from rdflib.term import Node
from starlette.responses import Response

from rdfrr_store.entailment.regime import ENTAILMENTS
from rdfrr_store.errors import ParseError
from rdfrr_store.logic.vocabulary import PREFIXES
from rdfrr_store.server.call import Call
from rdfrr_store.server.notices import noticing
from rdfrr_store.server.page import graphs, results
from rdfrr_store.server.page.counts import counts
from rdfrr_store.server.page.flaws import all_warnings, flaws
from rdfrr_store.server.page.outlines import as_outline, as_text
from rdfrr_store.server.page.vocabulary import vocabulary
from rdfrr_store.server.protocol import query_response
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.store.absent_terms import absent_from_triple
from rdfrr_store.syntax.names import spelled_out
from rdfrr_store.syntax.nodes import from_node, to_node
from rdfrr_store.syntax.sparql.query import declared_prefixes, parse_term

Data = dict[str, Any]

_OF_THE_OVERVIEW = ("counts", "warnings")


async def page_request(call: Call) -> Response:
    name = call.request.path_params["name"]
    if name not in _REQUESTS and name != "download":
        raise Refusal(404, f"the page has no request called {name}")
    return await call.workers.read(call.job, partial(_respond, name, call))


def _respond(name: str, call: Call) -> Response:
    call.served = graphs.with_chosen_graph(call)
    if name == "download":
        return query_response(call)
    version = call.served.version.number
    with noticing() as noticed:
        data: Data = _REQUESTS[name](call) | {"version": version}
    if name in _OF_THE_OVERVIEW:  # it lists these once, at its top
        noticed = {text: None for text in noticed if text not in call.served.warnings}
    warnings = dict.fromkeys(data.pop("flaws", ())) | noticed
    gaps = data.pop("incomplete", ())
    notes = [f"Answers may be missing: {reason}" for reason in gaps]
    notes += [f"Warning: {text}" for text in warnings if not any(gap in text for gap in gaps)]
    data["notes"] = [*notes, *data.get("notes", ())]
    return Response(call.gathered([json.dumps(data).encode()]), media_type="application/json")


def _settings(call: Call) -> Data:
    """Only what is known without reading a triple, as the editor waits for it."""
    knowledge = call.served.store._knowledge
    library = knowledge.library
    rule_sets = [library.rule_sets[name] for name in sorted(library.names(policies=False))]
    return {
        "entailments": [name for name in ENTAILMENTS if name != "none"],
        "entailment": call.entailment,
        "ruleSets": [{"name": s.name, "format": s.format, "source": s.source} for s in rule_sets],
        "prefixes": PREFIXES | call.prefixes(),
        "isRemote": knowledge.quads.is_far,
        "reachesOut": knowledge.quads.is_far or bool(knowledge.options.allowed.urls),
        **graphs.choices(call),
    }


def _syntax(call: Call) -> Data:
    try:
        call.query()
    except ParseError as error:
        return {"fault": {"line": error.line, "column": error.column, "reason": error.reason}}
    return {"fault": None}


def _rule_set(call: Call) -> Data:
    return as_text(call.served.store.show_rules(call.parameters.required("name")))


def _why_not(call: Call) -> Data:
    store, graph = call.served.store, call.served.chosen_graph
    triple = [_node(name, call) for name in ("subject", "predicate", "object")]
    found = store.why_not(triple, graph, **call.options)
    if found.holds:
        return as_outline(f"It does follow:\n{store.why(triple, graph, **call.options)}")
    subject, predicate, object_ = map(from_node, triple)
    shown = as_outline(found)
    shown["notes"] += absent_from_triple(store._knowledge, (subject, predicate, object_))
    return shown | {"flaws": flaws(call)}


def _plan(call: Call) -> Data:
    return as_text(call.served.store.plan(call.query(), call.served.graph, **call.options))


def _conflicts(call: Call) -> Data:
    return as_outline(call.served.store.check(call.served.chosen_graph, **call.options))


def _node(name: str, call: Call) -> Node:
    """As in Turtle, with the prefixes of the query too. A full IRI needs no brackets."""
    text = call.parameters.required(name).strip()
    query = call.parameters.optional("query") or ""
    prefixes = call.prefixes() | declared_prefixes(query, call.endpoint)
    return to_node(parse_term(spelled_out(text, prefixes), prefixes), call.served.store)


_REQUESTS: dict[str, Callable[[Call], Data]] = {
    "settings": _settings,
    "version": lambda _: {},
    "warnings": all_warnings,
    "syntax": _syntax,
    "vocabulary": vocabulary,
    "counts": counts,
    "rule-set": _rule_set,
    "rows": results.rows,
    "proof": results.proof,
    "why-not": _why_not,
    "plan": _plan,
    "conflicts": _conflicts,
}
