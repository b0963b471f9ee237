"""Stores that get an index however small they are, and a look at what Oxigraph really holds."""

from contextlib import contextmanager

import pytest

from rdfrr_store.storage.spelling import from_quad

# Small inputs never reach the paths that are meant for large ones, unless the thresholds drop.
LOW_THRESHOLDS = {
    "storage.index.keeper._SMALLEST_ADDITION": 3,
    "storage.index.keeper._SMALLEST_INDEX": 3,
    "storage.index.keeper._FEW_TOUCHED": 12,
    "storage.index.builder._QUADS_IN_A_RUN": 4,
    "storage.index.builder._PATTERNS_OF_A_PREDICATE": 2,
    "storage.index.pairs.AT_ONCE": 5,
    "storage.index.pairs._FEW_GROUPS": 3,
    "storage.index.pairs._LARGE_GROUP": 3,
    "storage.index.spool._IN_MEMORY": 500,
    "storage.index.spool._FILE": 5_000,
    "storage.dictionary._WORTH_ARRAYS": 1,
    "storage.dictionary._WORTH_A_BATCH": 1,
    "engine.indexed_facts._GROUPS_SEARCHED": 5,
    "files.bulk._QUADS_AT_ONCE": 2,
}


@contextmanager
def low_thresholds(**more):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (LOW_THRESHOLDS | more).items():
            patch.setattr(f"rdfrr_store.{name}", value)
        yield


def has_index(store):
    """Whether the next query reads one."""
    with store._knowledge.reading():
        return store._knowledge.caches.terms.index is not None


def rows_read_as_text(store):
    return store._knowledge.quads.handle.rows_handled


def in_oxigraph(store):
    return set(map(from_quad, list(store._knowledge.quads.oxigraph)))


def arrays_of(directory):
    (file,) = directory.glob("rdfrr.index.*")
    return file
