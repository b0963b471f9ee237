"""The classes and properties that the editor completes: those used, declared or made by a rule."""

from collections.abc import Iterator
from typing import Any

from rdfrr_store.errors import LimitExceeded, RemoteError
from rdfrr_store.logic.terms import Term, is_iri
from rdfrr_store.logic.vocabulary import PREFIXES, TYPE
from rdfrr_store.server.call import Call
from rdfrr_store.server.page.cells import cells_of
from rdfrr_store.syntax.sparql.query import parse_query

_PATTERNS = {
    "classes": (
        "{ ?term a owl:Class } UNION { ?term a rdfs:Class }",
        "?term rdfs:subClassOf|^rdfs:subClassOf|owl:equivalentClass|^owl:equivalentClass ?other",
        "?property rdfs:domain|rdfs:range ?term FILTER (!STRSTARTS(STR(?term), STR(xsd:)))",
        "?thing a ?term",
    ),
    "properties": (
        "VALUES ?kind { rdf:Property owl:ObjectProperty owl:DatatypeProperty "
        "owl:AnnotationProperty } ?term a ?kind",
        "?term rdfs:subPropertyOf|^rdfs:subPropertyOf|owl:inverseOf|^owl:inverseOf"
        "|owl:equivalentProperty|^owl:equivalentProperty|rdfs:domain|rdfs:range ?other",
        "?subject ?term ?object",
    ),
}
"""The last of each reads all the data, so it comes after what a time limit should not lose."""
_SECONDS = 3.0
_MOST = 100_000


def vocabulary(call: Call) -> dict[str, Any]:
    """An endpoint is read only once the user has asked for its overview."""
    may_read = "scan" in call.parameters or not call.served.store._knowledge.quads.is_far
    found: dict[str, set[Term]] = {kind: set() for kind in _PATTERNS}
    notes: dict[str, None] = {}
    for kind, term in _in_rules(call):
        found[kind].add(term)
    for kind, patterns in _PATTERNS.items() if may_read else ():
        try:
            for pattern in patterns:
                found[kind].update(_matches(pattern, call))
        except LimitExceeded:
            notes[f"Some {kind} may not be listed or completed: a limit stopped the search."] = None
        except RemoteError as error:
            notes[f"Some {kind} may not be listed or completed: {error}"] = None
    listed = {kind: sorted(filter(is_iri, terms)) for kind, terms in found.items()}
    for kind, terms in listed.items():
        if len(terms) > _MOST:
            notes[f"Only {_MOST:,} of {len(terms):,} {kind} are listed and completed."] = None
            del terms[_MOST:]
    every = [term for terms in listed.values() for term in terms]
    cells = cells_of(every, call, call.prefixes(), with_labels=may_read)
    return {"notes": list(notes)} | {kind: [cells[t] for t in listed[kind]] for kind in listed}


def _matches(pattern: str, call: Call) -> list[Term]:
    query = parse_query(f"SELECT DISTINCT ?term {{ {pattern} }}", PREFIXES)
    seconds = min(_SECONDS, call.job.seconds_left() / 4)
    return [term for (term,) in call.answer(query, entailment="none", timeout=seconds).term_rows()]


def _in_rules(call: Call) -> Iterator[tuple[str, Term]]:
    for rule in call.served.store._knowledge.library.rules():
        if rule.head.relation.is_of_triples:
            _, predicate, object_ = rule.head.triple
            yield ("classes", object_) if predicate == TYPE else ("properties", predicate)
