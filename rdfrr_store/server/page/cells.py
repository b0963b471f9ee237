"""Terms as the page shows them: in short, with a label if the name says nothing, and as links."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from time import monotonic

from rdfrr_store.errors import LimitExceeded, RemoteError
from rdfrr_store.explain.glossary import Glossary
from rdfrr_store.explain.labels import LABELS, best_label, is_opaque, label_text
from rdfrr_store.explain.manchester import Manchester
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.lists import ListTerm
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.terms import NULL, Term, Triple, Var, is_blank, is_iri
from rdfrr_store.server.call import Call
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.syntax.sparql.algebra import Bgp, Group, InlineData, Mentions, Query, Select
from rdfrr_store.syntax.text import printable

Cell = dict[str, str]
"""`text`, and perhaps a `label`. A resource has its `term`, by which the page asks about it."""

_LABEL_SECONDS = 3.0
_DEEPEST_EXPRESSION = 3
_S, _P, _O = Var("?s"), Var("?p"), Var("?o")


def cells_of(
    terms: Iterable[Term], call: Call, prefixes: Mapping[str, str], with_labels: bool = True
) -> dict[Term, Cell]:
    printer, distinct = Printer(prefixes), set(terms) - {NULL}
    cells = {term: {"text": printable(printer.term(term))} for term in distinct}
    resources = list(filter(_is_resource, distinct))
    for term in resources:
        cells[term]["term"] = term
    for term, label in _labels(resources, call, printer).items() if with_labels else ():
        cells[term]["label"] = printable(label)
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


def _labels(resources: list[Term], call: Call, printer: Printer) -> dict[Term, str]:
    """Of the opaque IRIs, and of the blank nodes that stand for class expressions or lists."""
    stated = _Stated(call)
    descriptions = Glossary(stated.triples).descriptions(resources, {}, {})
    inner = (value for each in descriptions.values() for _, value in each)
    opaque = list(filter(is_opaque, {*resources, *inner}))
    candidates = multimap((s, o) for s, _, o in stated.triples(opaque, LABELS))

    def name(term: Term) -> str:
        return best_label(term, candidates.get(term, ())) or printer.term(term)

    def label(term: Term) -> str | None:
        if term in descriptions:
            return Manchester(descriptions, name, deepest=_DEEPEST_EXPRESSION).text(term)
        return label_text(term, candidates[term]) if term in candidates else None

    return {term: text for term in resources if (text := label(term))}


class _Stated:
    """Reads for a short while. Labels are a convenience, so no result fails for want of them."""

    def __init__(self, call: Call) -> None:
        self._call = call
        self._deadline = monotonic() + min(_LABEL_SECONDS, call.job.seconds_left() / 4)

    def triples(self, subjects: Sequence[Term], predicates: Collection[Term]) -> list[Triple]:
        given = (
            InlineData((variable,), tuple((term,) for term in terms))
            for variable, terms in ((_S, subjects), (_P, predicates))
        )
        query = selecting(Select(Group((*given, Bgp(((_S, _P, _O),)))), variables=(_S, _P, _O)))
        with suppress(LimitExceeded, RemoteError):
            if subjects and (seconds := self._deadline - monotonic()) > 0:
                answer = self._call.answer(query, entailment="none", timeout=seconds)
                return [(s, p, o) for s, p, o in answer.term_rows()]
        return []
