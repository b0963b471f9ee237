"""Sizes so small that every way of cutting a table into chunks is taken."""

from contextlib import contextmanager

import pytest

from rdfrr_store.engine import chunks
from rdfrr_store.entailment import steps
from rdfrr_store.sparql import expressions, stages, subgraphs
from rdfrr_store.sparql import paths as path_walks

TINY = {
    chunks: {"_CHUNK": 2, "_FIRST_CHUNK": 1},
    expressions: {"_ROWS_AT_ONCE": 3, "_WORTH_GROUPING": 1, "_FEW_CHOICES": 0},
    path_walks: {"_EARLY_LEVELS": 1, "_FEW_STARTS": 0, "_PAIRS_AT_ONCE": 8},
    steps: {"_FEW_PAIRS": 0},
    subgraphs: {"_SAMPLES": (2, 4)},
}


@contextmanager
def tiny_chunks():
    with pytest.MonkeyPatch.context() as patch:
        for module, sizes in TINY.items():
            for name, size in sizes.items():
                patch.setattr(module, name, size)
        for module in (stages, steps):
            patch.setattr(module, "even_sizes", lambda wanted=0: chunks.even_sizes())
        yield
