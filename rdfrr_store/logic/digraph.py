"""Walks over a directed graph that is given by its successor function. None of them recurses."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

N = TypeVar("N", bound=Hashable)


def multimap(pairs: Iterable[Sequence[Any]]) -> defaultdict[Any, list[Any]]:
    """The successors of each node, from the edges."""
    values = defaultdict(list)
    for key, value in pairs:
        values[key].append(value)
    return values


def reachable(starts: Iterable[N], successors: Callable[[N], Iterable[N] | None]) -> list[N]:
    """The starts and all that they lead to, nearest first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for successor in successors(node) or ():
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def strong_components(
    starts: Iterable[N], successors: Callable[[N], Iterable[N] | None]
) -> Iterator[list[N]]:
    """The strongly connected components, each after all that it leads to (path-based search)."""
    position: dict[N, int] = {}  # in `unplaced`, or -1 once the node has its component
    unplaced: list[N] = []
    roots: list[int] = []
    path: list[tuple[int, Iterator[N]]] = [(-1, iter(starts))]
    while path:
        here, remaining = path[-1]
        for node in remaining:
            known = position.get(node)
            if known is None:
                position[node] = len(unplaced)
                roots.append(len(unplaced))
                path.append((len(unplaced), iter(successors(node) or ())))
                unplaced.append(node)
                break
            while known >= 0 and roots[-1] > known:
                roots.pop()
        else:
            path.pop()
            if roots and roots[-1] == here:
                component = unplaced[roots.pop() :]
                del unplaced[here:]
                position.update(dict.fromkeys(component, -1))
                yield component
