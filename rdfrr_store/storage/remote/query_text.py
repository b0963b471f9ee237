"""Terms and patterns as SPARQL. Whatever a term contains, it stays one term."""

import re
from collections.abc import Iterable, Sequence
from itertools import product

from rdfrr_store.logic.terms import Term, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, XSD

BATCH = 500
"""Virtuoso fails on a VALUES of some thousands."""

NAMED = "?g"
"""In the place of a graph: any named one."""
UNDEF = "UNDEF"
"""In a solution, in the place of a variable that it does not bind."""

_IRI = re.compile(r'<[A-Za-z][A-Za-z0-9+.-]*:[^<>"{}|^`\\\x00-\x20\x7f-\x9f\ud800-\udfff]*>')
_TAG = re.compile(r"[a-z]{1,8}(-[a-z0-9]{1,8})*")
_SURROGATE = re.compile(r"[\ud800-\udfff]")


def spellings(term: Term) -> list[str]:
    """None for what SPARQL cannot write. Virtuoso tells "a" from "a"^^xsd:string; here they are
    both the first."""
    if is_iri(term):
        return [term] * bool(_IRI.fullmatch(term))
    if not is_literal(term) or _SURROGATE.search(term):
        return []
    _, datatype, language = literal_parts(term)
    if language:
        return [term] * bool(_TAG.fullmatch(language))
    if datatype:
        return [term] * bool(datatype != XSD.string and _IRI.fullmatch(datatype))
    return [term, f"{term}^^{XSD.string}"]


def in_graph(graph: Term, where: str) -> str:
    return where if graph == DEFAULT_GRAPH else f"GRAPH {graph} {{ {where} }}"


def values(names: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    listed = " ".join(f"({' '.join(row)})" for row in rows)
    return f"VALUES ({' '.join(f'?{name}' for name in names)}) {{ {listed} }}" if names else ""


def in_any_spelling(names: Sequence[str], rows: Sequence[Sequence[Term]]) -> str:
    """A pattern with each row once, also where two spellings are one term."""
    spelled = [each for row in rows for each in product(*map(spellings, row))]
    listed = values(names, spelled)
    return listed if len(spelled) <= len(rows) else f"{{ SELECT DISTINCT * {{ {listed} }} }}"


def without_blanks(names: Iterable[str]) -> str:
    return " ".join(f"FILTER(!isBlank(?{name}))" for name in names)
