"""What the web page asks for. These requests are no public interface."""

import json
import re
from collections.abc import Callable
from itertools import islice
from typing import Any

from rdflib.term import Node
from starlette.responses import Response

from rdfrr_store.entailment.regime import ENTAILMENTS
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL
from rdfrr_store.logic.vocabulary import PREFIXES
from rdfrr_store.server.call import Call
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.server.rows import inferred, proof_of
from rdfrr_store.sparql.results import cells
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.syntax.names import spelled_out
from rdfrr_store.syntax.nodes import to_node
from rdfrr_store.syntax.outline import outline
from rdfrr_store.syntax.sparql.query import declared_prefixes, parse_term

Data = dict[str, Any]

_ROWS_SHOWN = 1_000
_LINES_SHOWN = 5_000
_TERM = re.compile(r'<.*>|_:.+|\{.+\}|\$.+|"([^"\\]|\\.)*+"(@[a-z]+(-[a-z0-9]+)*|\^\^<.*>)?', re.S)


async def page_request(call: Call) -> Response:
    name = call.request.path_params["name"]
    if name not in _REQUESTS:
        raise Refusal(404, f"the page has no request called {name}")
    content = await call.workers.read(
        call.job, lambda: call.gathered([json.dumps(_REQUESTS[name](call)).encode()])
    )
    return Response(content, media_type="application/json")


def _settings(call: Call) -> Data:
    own = {prefix: name for prefix, name in call.prefixes().items() if STANDARD.get(prefix) != name}
    return {
        "entailments": [name for name in ENTAILMENTS if name != "none"],
        "entailment": call.entailment,
        "ruleSets": sorted(call.served.store._knowledge.library.names(policies=False)),
        "prefixes": PREFIXES | own,
    }


def _rows(call: Call) -> Data:
    """Each row has a key: its exact terms, which the page hands back to ask for a proof."""
    query = call.query()
    answer, printer = call.answer(query), Printer(call.prefixes() | query.prefixes)
    every = answer.term_rows() if answer.graph is None else sorted(answer.term_rows())
    rows, volatile = list(islice(every, _ROWS_SHOWN)), query.mentions.volatile
    is_marked = call.entailment != "none" and not volatile
    marks = inferred(rows, query, call) if is_marked else [False] * len(rows)
    notes = [f"Answers may be missing: {reason}" for reason in answer.incomplete]
    if volatile and call.entailment != "none":
        notes.append(f"Inferred rows are not marked, as {min(volatile)}() is never the same twice.")
    if not rows and not query.dataset and _is_all_in_named_graphs(call):
        notes.append("The default graph is empty: the triples are in named graphs.")
    return {
        "form": query.form,
        "names": answer.names,
        "total": len(answer),
        "isMarked": is_marked,
        "notes": notes,
        "rows": [
            {"cells": cells(row, printer), "key": json.dumps(row), "isInferred": mark}
            for row, mark in zip(rows, marks, strict=True)
        ],
    }


def _proof(call: Call) -> Data:
    query = call.query()
    width = {"SELECT": len(query.select.variables), "ASK": 1}.get(query.form, 3)
    proof = proof_of(_row(call.parameters.required("row"), width), query, call)
    if proof is None and query.form == "ASK":
        return _text("Nothing matches, so there is no proof. Why not shows what a triple lacks.")
    return _text(proof or "The query does not give this row now. The data may have changed.")


def _why_not(call: Call) -> Data:
    store, graph = call.served.store, call.served.chosen_graph
    triple = [_node(name, call) for name in ("subject", "predicate", "object")]
    found = store.why_not(triple, graph, **call.options)
    if found.holds:
        return _text(f"It does follow:\n{store.why(triple, graph, **call.options)}")
    return _text(found)


def _plan(call: Call) -> Data:
    return _text(call.served.store.plan(call.query(), call.served.graph, **call.options))


def _conflicts(call: Call) -> Data:
    return _text(call.served.store.check(call.served.chosen_graph, **call.options))


def _text(shown: object) -> Data:
    lines = outline(str(shown))
    return {"lines": [line._asdict() for line in lines[:_LINES_SHOWN]], "total": len(lines)}


def _row(key: str, width: int) -> Args:
    try:
        row = tuple(json.loads(key))
        if len(row) == width and all(term == NULL or _TERM.fullmatch(term) for term in row):
            return row
    except (ValueError, TypeError, RecursionError):
        pass
    raise Refusal(400, "that is not a row of this query")


def _node(name: str, call: Call) -> Node:
    """As in Turtle, with the prefixes of the query too. A full IRI needs no brackets."""
    text = call.parameters.required(name).strip()
    query = call.parameters.optional("query") or ""
    prefixes = call.prefixes() | declared_prefixes(query, call.endpoint)
    return to_node(parse_term(spelled_out(text, prefixes), prefixes), call.served.store)


def _is_all_in_named_graphs(call: Call) -> bool:
    served = call.served
    names = [] if served.is_graph_chosen else [g.identifier for g in served.store.contexts()]
    return bool(names) and served.graph.identifier not in names


_REQUESTS: dict[str, Callable[[Call], Data]] = {
    "settings": _settings,
    "rows": _rows,
    "proof": _proof,
    "why-not": _why_not,
    "plan": _plan,
    "conflicts": _conflicts,
}
