"""The order of terms in ORDER BY, MIN and MAX."""

import numpy as np

from rdfrr_store.engine.rows import Column
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.values.order import sort_key


def ranks(numbers: Column, terms: Dictionary) -> Column:
    """A rank for each cell. Equal values have one rank, so that the next key can decide."""
    kinds, positions = np.unique(numbers, return_inverse=True)
    keys = [sort_key(term) for term in terms.decode(kinds)]
    rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    return np.fromiter(map(rank_of.__getitem__, keys), np.int64, len(keys))[positions]
