"""Filling in the templates of CONSTRUCT, INSERT and DELETE."""

from collections.abc import Iterator
from uuid import uuid4

import numpy as np

from rdfrr_store.engine.rows import Column, Rows, distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Quad, Term, Var, blank, is_blank
from rdfrr_store.storage.dictionary import BLANK, IRI, LITERAL, UNBOUND, Dictionary
from rdfrr_store.syntax.sparql.algebra import Template

_QUADS_AT_ONCE = 4_096


def fill(template: Template, table: Table, terms: Dictionary, default: Term) -> Iterator[Quad]:
    """The quads for each row, leaving out those with an unbound variable."""
    mark = uuid4().hex
    labels = dict.fromkeys(term for quad in template for term in quad[:3] if is_blank(term))
    fresh = {
        label: _blank_nodes(f"N{mark}b{number}r", len(table), terms)
        for number, label in enumerate(labels)
    }
    for *triple, graph in template:
        rows = np.empty((4, len(table)), np.int64)
        for position, term in enumerate((*triple, graph or default)):
            assert term is not None
            if isinstance(term, Var):
                rows[position] = table.column(term) if term in table.variables else UNBOUND
            else:
                rows[position] = (
                    fresh[term] if term in fresh and position < 3 else terms.as_written(term)
                )
        yield from _quads(rows.compress((rows != UNBOUND).all(axis=0), axis=1), terms)


def is_well_formed(quad: Quad) -> bool:
    subject, predicate, _, graph = (ord(term[0]) for term in quad)
    return subject != LITERAL and predicate == IRI and graph in (IRI, BLANK)


def _blank_nodes(prefix: str, count: int, terms: Dictionary) -> Column:
    numbers = np.empty(count, np.int64)
    for start in range(0, count, _QUADS_AT_ONCE):
        meter().check_time()
        rows = range(start, min(count, start + _QUADS_AT_ONCE))
        numbers[start : rows.stop] = terms.encode([blank(f"{prefix}{row}") for row in rows])
    return numbers


def _quads(rows: Rows, terms: Dictionary) -> Iterator[Quad]:
    rows = distinct(rows)
    for start in range(0, rows.shape[1], _QUADS_AT_ONCE):
        meter().check_time()
        yield from zip(*map(terms.decode, rows[:, start : start + _QUADS_AT_ONCE]), strict=True)
