"""Triples on their way out, while they are still numbers."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.terms import Quad, Term
from rdfrr_store.storage.dictionary import Dictionary


class Triples(NamedTuple):
    rows: NDArray[np.int64]
    """Three columns."""
    terms: Dictionary
    graph: Term


def quads_of(tables: Iterable[Triples]) -> Iterator[Quad]:
    for rows, terms, graph in tables:
        yield from ((s, p, o, graph) for s, p, o in terms.decode_rows(rows))
