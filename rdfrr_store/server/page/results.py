"""A page of the rows of a query, or of the triples about a resource, and the proof of one row."""

import json
import re
from itertools import chain
from time import perf_counter
from typing import Any

from rdfrr_store.errors import unknown
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, Var
from rdfrr_store.logic.vocabulary import is_standard
from rdfrr_store.server.call import Call
from rdfrr_store.server.kept import Run, run_of
from rdfrr_store.server.page.cells import cells_of, checked_resource, selecting
from rdfrr_store.server.page.flaws import flaws
from rdfrr_store.server.page.graphs import is_all_named
from rdfrr_store.server.page.origins import inferred, proof_of
from rdfrr_store.server.page.outlines import as_outline
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.store.absent_terms import absent_terms
from rdfrr_store.store.misspellings import Misspellings
from rdfrr_store.syntax.sparql.algebra import Bgp, Group, Mentions, Query, Select

_PAGE_SIZE = 100
_ROLES = ("subject", "predicate", "object")
_TERM = re.compile(r'<.*>|_:.+|\{.+\}|\$.+|"([^"\\]|\\.)*+"(@[a-z]+(-[a-z0-9]+)*|\^\^<.*>)?', re.S)
_RUN_AGAIN = (
    "The server no longer had this result, so the query ran again. "
    "Rows may have moved between pages."
)


def rows(call: Call) -> dict[str, Any]:
    """Each row has a key: its exact terms, which the page hands back to ask for a proof."""
    query, token = _query(call), call.parameters.optional("run")
    run = call.served.runs.find(token) or _new_run(query, call)
    Misspellings().before_asking(query.mentions.at_w3c)  # the store's own tell of each only once
    pages = max(-(-run.total // _PAGE_SIZE), 1)
    page = min(_page_number(call), pages)
    shown = run.rows((page - 1) * _PAGE_SIZE, page * _PAGE_SIZE)
    obstacle = _why_unmarked(query, run) if call.entailment != "none" else None
    is_marked = call.entailment != "none" and not obstacle
    marks = inferred(shown, query, call) if is_marked else [False] * len(shown)
    about = [term] if (term := call.parameters.optional("about")) else []
    cells = cells_of(chain(about, *shown), call, call.prefixes() | query.prefixes)
    notes = [obstacle] if obstacle else []
    notes += [_RUN_AGAIN] if token and token != run.token else []
    notes += _why_empty(query, call) if not about and run.is_empty else []
    if pages > 1:
        call.served.runs.keep(run)
    return {
        "form": query.form,
        "names": run.names,
        "about": cells[term] if term else None,
        "total": run.total,
        "seconds": run.seconds,
        "run": run.token,
        "page": page,
        "pages": pages,
        "offset": (page - 1) * _PAGE_SIZE,
        "isMarked": is_marked,
        "incomplete": run.incomplete,
        "flaws": [] if about else flaws(call, query),
        "notes": notes,
        "rows": [
            {"cells": [cells[t] for t in row], "key": json.dumps(row), "isInferred": mark}
            for row, mark in zip(shown, marks, strict=True)
        ],
    }


def proof(call: Call) -> dict[str, Any]:
    query = _query(call)
    width = {"SELECT": len(query.select.variables), "ASK": 1}.get(query.form, 3)
    if found := proof_of(_row(call.parameters.required("row"), width), query, call):
        return as_outline(found)
    if query.form == "ASK":
        reason = "Nothing matches, so there is no proof. Why not shows what a triple lacks."
    else:
        reason = "The query does not give this row now. The data may have changed."
    return {"steps": [], "notes": [reason]}


def _query(call: Call) -> Query:
    """The user's, or one for the triples that have a resource in a role."""
    if (about := call.parameters.optional("about")) is None:
        return call.query()
    term, role = checked_resource(about, call), call.parameters.required("role")
    if role not in _ROLES:
        raise unknown("role", role, _ROLES)
    subject, predicate, object_ = (term if each == role else Var(f"?{each}") for each in _ROLES)
    select = Select(
        Group((Bgp(((subject, predicate, object_),)),)),
        order=tuple((v, False) for v in (predicate, subject, object_) if isinstance(v, Var)),
        variables=tuple(v for v in (subject, predicate, object_) if isinstance(v, Var)),
    )
    return selecting(select, Mentions(vocabulary=frozenset(filter(is_standard, [term]))))


def _new_run(query: Query, call: Call) -> Run:
    start = perf_counter()
    answer = call.answer(query)
    return run_of(query, answer, perf_counter() - start)


def _page_number(call: Call) -> int:
    text = call.parameters.optional("page") or "1"
    if not re.fullmatch(r"[1-9][0-9]{0,17}", text):
        raise Refusal(400, f"pages are numbered from 1, so there is no page {text!r}")
    return int(text)


def _why_unmarked(query: Query, run: Run) -> str | None:
    if volatile := query.mentions.volatile:
        return f"Inferred rows are not marked, as {min(volatile)}() is never the same twice."
    if run.is_outdated:
        return "These rows are from before an update, and are not marked. Run again for new ones."
    return None


def _why_empty(query: Query, call: Call) -> list[str]:
    notes = absent_terms(call.served.store._knowledge, query)
    if not query.dataset and is_all_named(call):
        notes.append("The default graph is empty: the triples are in named graphs.")
    return notes


def _row(key: str, width: int) -> Args:
    try:
        row = tuple(json.loads(key))
        if len(row) == width and all(term == NULL or _TERM.fullmatch(term) for term in row):
            return row
    except (ValueError, TypeError, RecursionError):
        pass
    raise Refusal(400, "that is not a row of this query")
