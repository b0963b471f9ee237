"""The order of ORDER BY, MIN and MAX."""

from heapq import nlargest, nsmallest
from typing import Any

import numpy as np

from rdfrr_store.values.arrays.cells import DURATION, ERROR, IRI, STRING, TAGGED, Array, Cells, Mask
from rdfrr_store.values.order import sort_key


def ranks(a: Cells) -> Array:
    """A number for each cell. Equal values have the same, so that the next key can decide."""
    reals = _reals(a)
    if reals is not None and not _is_in_doubt(a, reals):
        return reals
    keys, places = _keys(a)
    rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    found: Array = np.fromiter(map(rank_of.__getitem__, keys), np.float64, len(keys))[places]
    return found


def leading(a: Cells, count: int, descending: bool) -> Mask:
    """The cells that may be among the first so many."""
    if count >= a.size:
        return np.ones(a.size, np.bool_)
    reals = _reals(a)
    if reals is not None:
        reals = -reals if descending else reals
        last = np.partition(reals + 2 * a.error, count - 1)[count - 1]
        is_near: Mask = reals - 2 * a.error <= last
        return is_near
    keys, places = _keys(a)
    last = (nlargest if descending else nsmallest)(count, keys)[-1]
    near = [key >= last for key in keys] if descending else [key <= last for key in keys]
    found: Mask = np.array(near)[places]
    return found


def _reals(a: Cells) -> Array | None:
    """If the cells are all numbers, or all of one kind that has a measure, or unbound."""
    is_bound = a.kind != ERROR
    kinds, reals = a.kind[is_bound], a.real[is_bound]
    is_one = (a.are_numbers == is_bound).all() or DURATION >= kinds.max() == kinds.min()
    if not (is_one and np.isfinite(reals).all() and np.isfinite(a.error[is_bound]).all()):
        return None
    return np.where(is_bound, a.real, -np.inf)


def _is_in_doubt(a: Cells, reals: Array) -> bool:
    """Whether different terms lie so close that the errors leave their order open."""
    if not (error := a.error[a.kind != ERROR].max(initial=0)):
        return False
    order = reals.argsort()
    with np.errstate(invalid="ignore"):
        close = np.flatnonzero(np.diff(reals[order]) <= 4 * error)
    return bool((a.read("term", order[close]) != a.read("term", order[close + 1])).any())


def _keys(a: Cells) -> tuple[list[Any], Array]:
    """A key for each distinct term, and the place of each cell's key."""
    _, first, places = np.unique(a.number, return_index=True, return_inverse=True)
    if a.number.min() < 0:
        first = places = np.arange(a.size)
    some = a.take(first)
    if (some.kind == IRI).all():
        return [term[1:-1] for term in some.term], places
    if (some.kind == STRING).all() or ((some.kind == TAGGED).all() and len(set(some.tag)) == 1):
        return some.text.tolist(), places
    return list(map(sort_key, some.term)), places
