"""Triples on their way out, while they are still numbers."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.terms import Quad, Term
from rdfrr_store.storage.dictionary import Dictionary

_FEWEST_ROWS = 4_096


class Triples(NamedTuple):
    rows: NDArray[np.int64]
    """Three columns."""
    terms: Dictionary
    graph: Term


def batched(tables: Iterable[Triples]) -> Iterator[list[Triples]]:
    """Small ones together, as far as they number their terms alike."""
    batch, size = list[Triples](), 0
    for table in tables:
        if batch and (size >= _FEWEST_ROWS or table.terms is not batch[0].terms):
            yield batch
            batch, size = [], 0
        batch.append(table)
        size += table.rows.shape[1]
    if batch:
        yield batch


def quads_of(tables: Iterable[Triples]) -> Iterator[Quad]:
    for rows, terms, graph in tables:
        yield from ((s, p, o, graph) for s, p, o in terms.decode_rows(rows))
