"""Union-find that also follows up the keys that become equal on the way."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rdfrr_store.engine.rows import Column, Rows, distinct, first_of_each, group

_ROUNDS = 3


def congruence(keyed: Sequence[Rows]) -> tuple[list[list[int]], set[int]]:
    """Each table has distinct rows of a member and its key, and members with one key are equal.

    Gives the classes of two or more, and the numbers of the tables that had a part in them.
    """
    if not any(map(shares_a_key, keyed)):
        return [], set()
    terms, places = group(np.concatenate([rows.ravel() for rows in keyed])[None])
    ends = np.cumsum([rows.size for rows in keyed])[:-1]
    tables = [
        part.reshape(rows.shape) for part, rows in zip(np.split(places, ends), keyed, strict=True)
    ]
    leaders, productive = np.arange(terms.shape[1]), set[int]()
    for _ in range(_ROUNDS):
        pairs = [_sharing_a_key(leaders[rows]) for rows in tables]
        productive.update(number for number, each in enumerate(pairs) if each.size)
        if not any(each.size for each in pairs):
            break
        leaders = _joined(leaders, np.hstack(pairs))
    else:  # a cascade, in which each round would find little
        leaders = _joined(leaders, _one_by_one([distinct(leaders[r]) for r in tables], productive))
    shared = np.flatnonzero(np.bincount(leaders)[leaders] > 1)
    shared = shared[leaders[shared].argsort()]
    bounds = np.flatnonzero(np.diff(leaders[shared], prepend=-1, append=-1)).tolist()
    members = terms[0][shared].tolist()
    return [members[start:end] for start, end in pairwise(bounds)], productive


def shares_a_key(rows: Rows) -> bool:
    return bool(distinct(rows[1:]).shape[1] < rows.shape[1])


def _sharing_a_key(rows: Rows) -> Rows:
    keys, kinds = group(rows[1:])
    pairs: Rows = np.array((rows[0], rows[0][first_of_each(kinds, keys.shape[1])][kinds]))
    return pairs.compress(pairs[0] != pairs[1], axis=1)


def _joined(leaders: Column, pairs: Rows) -> Column:
    """Each leader follows the least that it is paired with, until no pair has two."""
    leaders = leaders.copy()
    while (pairs := pairs.compress(pairs[0] != pairs[1], axis=1)).size:
        np.minimum.at(leaders, pairs.max(axis=0), pairs.min(axis=0))
        while ((further := leaders[leaders]) != leaders).any():
            leaders = further
        pairs = leaders[pairs]
    return leaders


def _one_by_one(keyed: Sequence[Rows], productive: set[int]) -> Rows:
    leader: dict[int, int] = {}
    followers: dict[int, list[int]] = {}
    uses: dict[int, list[tuple[int, list[int]]]] = defaultdict(list)
    pending = [(kind, row) for kind, rows in enumerate(keyed) for row in rows.T.tolist()]
    for entry in pending:
        for number in entry[1][1:]:
            uses[number].append(entry)
    holder: dict[tuple[int, ...], int] = {}
    while pending:
        kind, (member, *key) = pending.pop()
        other = holder.setdefault((kind, *[leader.get(number, number) for number in key]), member)
        small, large = leader.get(member, member), leader.get(other, other)
        if small == large:
            continue
        if len(followers.get(small, ())) > len(followers.get(large, ())):
            small, large = large, small
        productive.add(kind)
        moved = followers.pop(small, [small])
        leader.update(dict.fromkeys(moved, large))
        followers.setdefault(large, [large]).extend(moved)
        uses[large] += uses[small]
        pending += uses.pop(small)
    return np.array((list(leader), list(leader.values())), np.int64)
