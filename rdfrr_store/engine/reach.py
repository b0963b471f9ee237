"""Reachability: what zero or more edges lead to, for many starts at once."""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain

import numpy as np

from rdfrr_store.engine.rows import (
    Column,
    Index,
    Rows,
    concatenate,
    distinct,
    first_of_each,
    group,
    no_rows,
    scrambled,
    spread,
)
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable, strong_components

Edges = Callable[[Column | None], Rows]
"""The edges (from, to) that leave the given nodes, or all of them."""

_LEVELS = 40
_ROWS_WORTH_A_ROUND = 200
_WASTE = 8
_FEW_STARTS = 20
_HASH = (1 << 39) - 1


def reach(starts: Rows, edges_from: Edges) -> Rows:
    """For rows (label, node): the distinct rows (label, a node that this node leads to)."""
    starts = distinct(starts)
    nodes = distinct(starts[1:])[0]
    edges = edges_in_reach(nodes, edges_from)
    if not edges.shape[1]:
        return starts
    if max(len(nodes), _FEW_STARTS) * _FEW_STARTS <= starts.shape[1] and (alike := _alike(starts)):
        labels, kinds, typical = alike  # as with the classes of many individuals
        ends = Index(distinct(_search_from(typical, edges)), (0,))
        places, counts = ends.ranges(kinds[None])
        return np.array((labels.repeat(counts), ends.rows[1][spread(places, counts)[1]]))
    return _search_from(starts, edges)


def _alike(starts: Rows) -> tuple[Column, Column, Rows] | None:
    """The labels, a kind for each, and the starts of each kind. `starts` are in order."""
    firsts = np.flatnonzero(np.diff(starts[0], prepend=-1))
    sizes = np.diff(firsts, append=starts.shape[1])
    hashes, kinds = group(np.add.reduceat(scrambled(starts[1]), firsts)[None] >> 24 & _HASH)
    chosen = first_of_each(kinds, hashes.shape[1])
    if (sizes != sizes[chosen][kinds]).any():
        return None
    twins = np.arange(starts.shape[1]) + (firsts[chosen][kinds] - firsts).repeat(sizes)
    if (starts[1] != starts[1][twins]).any():  # two sets share a hash
        return None
    owners, places = spread(firsts[chosen], sizes[chosen])
    return starts[0][firsts], kinds, np.array((owners, starts[1][places]))


def _search_from(starts: Rows, edges: Rows) -> Rows:
    by_levels = _by_levels(starts, edges)
    return _by_components(starts, edges) if by_levels is None else by_levels


def edges_in_reach(nodes: Column, edges_from: Edges) -> Rows:
    """Ask level by level. A graph that turns out deep is cheaper to have whole."""
    seen, found = RowSet(1), [no_rows(2)]
    for _ in range(_LEVELS):
        frontier = seen.new_among(nodes[None])
        if not frontier.shape[1]:
            return concatenate(found)
        seen = seen.plus(frontier)
        found.append(edges_from(frontier[0]))
        nodes = found[-1][1]
    return edges_from(None)


def _by_levels(starts: Rows, edges: Rows) -> Rows | None:
    """Breadth first in NumPy. Gives up where rounds are thin, or find little that is new."""
    index, found, frontier = Index(edges, (0,)), RowSet.of(starts), starts
    rounds = work = 0
    while frontier.shape[1]:
        places, counts = index.ranges(frontier[1:])
        rounds, work = rounds + 1, work + int(counts.sum())
        is_thin = rounds > _LEVELS + len(found) // _ROWS_WORTH_A_ROUND
        if is_thin or work > _WASTE * (len(found) + edges.shape[1]) + 100_000:
            return None
        owners, places = spread(places, counts)
        frontier = found.new_among(np.array((frontier[0][owners], index.rows[1][places])))
        found = found.plus(frontier)
        meter().check_walk(len(found))
    return found.rows


def _by_components(starts: Rows, edges: Rows) -> Rows:
    """Shrink each cycle to a point, search what is left, and put the cycles back."""
    successors = _adjacency(edges)
    components = list(strong_components(distinct(starts[1:])[0].tolist(), successors.get))
    nodes = np.fromiter(chain.from_iterable(components), np.int64)
    sizes = np.fromiter(map(len, components), np.int64)
    component_of = np.full(max(edges.max(), nodes.max()) + 1, -1)
    component_of[nodes] = np.arange(len(components)).repeat(sizes)
    links = component_of[edges]
    links = distinct(links.compress((links[0] >= 0) & (links[0] != links[1]), axis=1))
    entries = _adjacency(distinct(np.array((starts[0], component_of[starts[1]]))))
    reached = _search(entries, _adjacency(links))
    labels = np.array(list(entries)).repeat([len(each) for each in reached])
    ends = np.concatenate(reached)
    owners, places = spread((sizes.cumsum() - sizes)[ends], sizes[ends])
    return np.array((labels[owners], nodes[places]))


def _search(entries: dict[int, list[int]], links: dict[int, list[int]]) -> list[Column]:
    """What each label reaches in an acyclic graph whose links all go to lower numbers."""
    gauge, total = meter(), 0

    def counted(found: Column) -> Column:
        nonlocal total
        total += len(found)
        gauge.check_walk(total)
        return found

    def union(parts: list[Column]) -> Column:
        return parts[0] if len(parts) == 1 else distinct(np.concatenate(parts)[None])[0]

    below: dict[int, Column] = {}

    def from_points(points: list[int]) -> Column:
        """A search that ends wherever an earlier one has been."""
        met = reachable(points, lambda point: None if point in below else links.get(point))
        return counted(union([np.array(met), *(below[each] for each in met if each in below)]))

    points = sorted({point for first in entries.values() for point in first})
    if len(points) > _WASTE * len(entries):
        return list(map(from_points, entries.values()))
    for point in points:
        below[point] = from_points([point])
    return [union([below[point] for point in first]) for first in entries.values()]


def _adjacency(pairs: Rows) -> dict[int, list[int]]:
    lists: dict[int, list[int]] = defaultdict(list)
    for key, value in zip(*pairs.tolist(), strict=True):
        lists[key].append(value)
    return lists
