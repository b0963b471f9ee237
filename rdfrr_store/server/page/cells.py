"""Terms as the page shows them: in short, with a label if the IRI says nothing, and as links."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

from rdfrr_store.errors import LimitExceeded, RemoteError
from rdfrr_store.explain.labels import LABELS, is_opaque, label_text
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.lists import ListTerm
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.terms import NULL, Term, Var, is_blank, is_iri
from rdfrr_store.server.call import Call
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.syntax.sparql.algebra import Bgp, Group, InlineData, Mentions, Query, Select
from rdfrr_store.syntax.text import printable

Cell = dict[str, str]
"""`text`, and perhaps a `label`. A resource has its `term`, by which the page asks about it."""

_LABEL_SECONDS = 3.0
_THING, _LABEL = Var("?thing"), Var("?label")


def cells_of(
    terms: Iterable[Term], call: Call, prefixes: Mapping[str, str], with_labels: bool = True
) -> dict[Term, Cell]:
    printer, distinct = Printer(prefixes), set(terms) - {NULL}
    cells = {term: {"text": printable(printer.term(term))} for term in distinct}
    for term in filter(_is_resource, distinct):
        cells[term]["term"] = term
    opaque = [term for term in distinct if with_labels and is_opaque(term)]
    for term, labels in _labels(opaque, call).items():
        if label := label_text(term, labels):
            cells[term]["label"] = label
    return cells | {NULL: {"text": ""}}


def checked_resource(text: str, call: Call) -> Term:
    """The `term` of a cell, as the page hands it back."""
    if not re.fullmatch(r"<.*>|_:.+", text, re.S):
        raise Refusal(400, f"{text!r} is neither an IRI in <> nor a blank node")
    call.served.store._knowledge.quads.check_labels([text])
    return text


def selecting(select: Select, mentions: Mentions | None = None) -> Query:
    return Query("SELECT", select, None, (), (), None, {}, mentions or Mentions())


def _is_resource(term: Term) -> bool:
    """A list that a rule has made is a value: the store cannot be asked for it by its label."""
    return is_iri(term) or (is_blank(term) and not isinstance(term, ListTerm))


def _labels(things: list[Term], call: Call) -> dict[Term, list[Term]]:
    """They are a convenience, so no result fails for want of them."""
    found: list[tuple[Term, Term]] = []
    listed = InlineData((_THING,), tuple((thing,) for thing in things))
    seconds = min(_LABEL_SECONDS, call.job.seconds_left() / 4)
    with suppress(LimitExceeded, RemoteError):
        for verb in LABELS if things else ():
            where = Group((listed, Bgp(((_THING, verb, _LABEL),))))
            query = selecting(Select(where, variables=(_THING, _LABEL)))
            rows = call.answer(query, entailment="none", timeout=seconds).term_rows()
            found += ((thing, label) for thing, label in rows)
    return multimap(found)
