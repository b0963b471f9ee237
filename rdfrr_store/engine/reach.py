"""Reachability: what zero or more edges lead to, for many starts at once."""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain

import numpy as np

from rdfrr_store.engine.rows import Column, Index, Rows, concatenate, distinct, no_rows, spread
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable, strong_components

Edges = Callable[[Column | None], Rows]
"""The edges (from, to) that leave the given nodes, or all of them."""

_LEVELS = 40
_ROWS_WORTH_A_ROUND = 200
_WASTE = 8
_FEW_STARTS = 1_000


def reach(starts: Rows, edges_from: Edges) -> Rows:
    """For rows (label, node): the distinct rows (label, a node that this node leads to)."""
    starts = distinct(starts)
    nodes = distinct(starts[1:])[0]
    edges = edges_in_reach(nodes, edges_from)
    if not edges.shape[1]:
        return starts
    if len(nodes) * _FEW_STARTS <= starts.shape[1]:  # as with the classes of many individuals
        ends = Index(_search_from(np.array((nodes, nodes)), edges), (0,))
        places, counts = ends.ranges(starts[1:])
        if counts.sum() <= _WASTE * starts.shape[1]:
            owners, places = spread(places, counts)
            return distinct(np.array((starts[0][owners], ends.rows[1][places])))
    return _search_from(starts, edges)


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
        meter().check_rows(len(found))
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
        gauge.check_rows(total)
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
