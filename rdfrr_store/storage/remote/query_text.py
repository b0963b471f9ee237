"""Terms and patterns as SPARQL. Whatever a term contains, it stays one term."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import TypeVar

from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Quad, Term, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, XSD
from rdfrr_store.storage.remote.literals import strict_test
from rdfrr_store.storage.source import TriplePattern

BATCH = 500
"""Virtuoso fails on a VALUES of some thousands."""

NAMED = "?g"
"""In the place of a graph: any named one."""
UNDEF = "UNDEF"
"""In a solution, in the place of a variable that it does not bind."""
TIMES = "rdfrr__times"

T = TypeVar("T")

_PLACES = ("s", "p", "o")
_IRI = re.compile(r'<[A-Za-z][A-Za-z0-9+.-]*:[^<>"{}|^`\\\x00-\x20\x7f-\x9f\ud800-\udfff]*>')
_TAG = re.compile(r"[a-z]{1,8}(-[a-z0-9]{1,8})*", re.IGNORECASE)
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


def where_of(graph: Term, patterns: Sequence[TriplePattern]) -> tuple[list[str], str]:
    """For patterns with one predicate, and their other terms in the same places."""
    first = patterns[0]
    varying = [
        n for n, term in enumerate(first)
        if term and (any(each[n] != term for each in patterns) or len(spellings(term)) > 1)
    ]  # fmt: skip
    varying = varying or [0] * (None not in first)  # a query has to select something
    names = [_PLACES[n] for n, term in enumerate(first) if term is None or n in varying]
    rows = (
        row for each in patterns for row in product(*(spellings(each[n] or "") for n in varying))
    )
    terms = [f"?{n}" if n in names else str(t) for n, t in zip(_PLACES, first, strict=True)]
    triples = f"{' '.join(terms)} ."
    if test := "o" not in names and strict_test(first[2]):
        triples += f" {terms[0]} {terms[1]} ?value . FILTER({test})"
    listed = values([_PLACES[n] for n in varying], rows)
    return names + ["g"] * (graph == NAMED), f"{listed} {in_graph(graph, triples)}"


def in_groups(names: Sequence[str], where: str) -> str:
    """The distinct values of some variables, with the number of their solutions as `TIMES`."""
    columns = " ".join(f"?{name}" for name in names)
    groups = f"GROUP BY {columns}" if names else ""
    return f"{{ SELECT {columns} (COUNT(*) AS ?{TIMES}) {{ {where} }} {groups} }}"


def quads_of(
    graph: Term, pattern: TriplePattern, names: Sequence[str], rows: list[Args]
) -> list[Quad]:
    known = dict(zip((*_PLACES, "g"), (*pattern, graph), strict=True))
    columns = [
        [row[names.index(name)] for row in rows] if name in names else [str(term)] * len(rows)
        for name, term in known.items()
    ]
    return list(zip(*columns, strict=True))


def batches(items: list[T], size: int) -> Iterator[list[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))
