"""For the overview: the members of each class, and the triples of each property and graph."""

from typing import Any

from rdfrr_store.errors import LimitExceeded, RdfrrError, unknown
from rdfrr_store.logic.terms import Term, is_iri, literal_parts
from rdfrr_store.server.call import Call
from rdfrr_store.server.page.cells import cells_of
from rdfrr_store.syntax.sparql.query import parse_query

_PATTERNS = {
    "classes": "?s a ?term",
    "properties": "?s ?term ?o",
    "graphs": "GRAPH ?term { ?s ?p ?o }",
}
_UNASKED_SECONDS = 5.0
_LISTED = 10_000


def counts(call: Call) -> dict[str, Any]:
    """A count that was stopped is None, and never a part of the true number."""
    kind = call.parameters.required("kind")
    if kind not in _PATTERNS:
        raise unknown("kind", kind, list(_PATTERNS))
    tally = _Tally(_PATTERNS[kind], call)
    asserted = entailed = tally.under("none", "asserted")
    if asserted is not None and call.entailment != "none":
        entailed = tally.under(call.entailment, "inferred")
    stated, known = asserted or {}, (asserted or {}) | (entailed or {})
    terms = sorted(
        (term for term in known if is_iri(term) or kind == "graphs"), key=lambda t: (-known[t], t)
    )
    if len(terms) > _LISTED:
        tally.notes.append(f"Only the largest {_LISTED:,} of {len(terms):,} are listed.")
    cells = cells_of(terms[:_LISTED], call, call.prefixes())
    return {
        "counts": [
            {
                **cells[term],
                "asserted": stated.get(term, 0),
                "inferred": None if entailed is None else known[term] - stated.get(term, 0),
            }
            for term in terms[:_LISTED]
        ],
        "isWhole": entailed is not None and len(terms) <= _LISTED,
        "mayTakeLonger": tally.is_out_of_time and "patient" not in call.parameters,
        "incomplete": tally.incomplete,
        "notes": tally.notes,
    }


class _Tally:
    def __init__(self, pattern: str, call: Call) -> None:
        text = f"SELECT ?term (COUNT(*) AS ?count) {{ {pattern} }} GROUP BY ?term"
        self._query, self._call = parse_query(text, {}), call
        self.notes: list[str] = []
        self.incomplete: tuple[str, ...] = ()
        self.is_out_of_time = False

    def under(self, entailment: str, what: str) -> dict[Term, int] | None:
        """It stops before the request's own limit, so that what was counted is still shown."""
        seconds = self._call.job.seconds_left() * 0.8
        if "patient" not in self._call.parameters:
            seconds = min(seconds, _UNASKED_SECONDS)
        try:
            answer = self._call.answer(self._query, entailment=entailment, timeout=seconds)
        except RdfrrError as error:
            self.is_out_of_time = isinstance(error, LimitExceeded) and "timeout=" in str(error)
            cause = (
                f"counting stopped after {seconds:.3g} seconds." if self.is_out_of_time else error
            )
            self.notes.append(f"The {what} counts are not known: {cause}")
            return None
        self.incomplete = answer.incomplete
        return {term: int(literal_parts(count).text) for term, count in answer.term_rows()}
