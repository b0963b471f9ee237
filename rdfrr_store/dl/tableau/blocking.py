"""Dynamic pairwise blocking, by any older node.

A node needs no successors if an older one has the same label, the same label on its parent, and
the same edge to it. Labels keep changing, so while the search runs that is only a guess; when it
is otherwise done, `settle` works it out for every node.
"""

from collections.abc import Hashable

from rdfrr_store.dl.tableau.concepts import Concept
from rdfrr_store.dl.tableau.graph import Graph, Node

_NEAR_ANCESTORS = 4
_ALL_ANCESTORS_EVERY = 32


class Blocking:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._is_pairwise = graph.tbox.concepts.has_numbers  # else the labels alone will do
        self._first: dict[Hashable, Node] = {}
        self._labels: dict[Node, frozenset[Concept]] = {}
        self.blocked: set[Node] = set()
        """As of the last `settle`."""

    def forget_labels(self) -> None:
        """After going back, a label of the same size may be another."""
        self._labels.clear()

    def seems_blocked(self, node: Node) -> bool:
        """Every path meets a check of all its ancestors now and then, so every path ends."""
        path: list[Node] = []
        most = _NEAR_ANCESTORS if node.depth % _ALL_ANCESTORS_EVERY else node.depth
        while node.parent and len(path) < most:
            path.append(node)
            node = node.parent
        return any(map(self._has_older_twin, reversed(path)))

    def settle(self) -> list[Node]:
        """The nodes that are not blocked."""
        self._first, self.blocked = {}, set()
        living = [node for node in self._graph.generated if not node.gone]
        for node in living:
            if node.parent in self.blocked or self._has_older_twin(node):
                self.blocked.add(node)
        return [node for node in living if node not in self.blocked]

    def _has_older_twin(self, node: Node) -> bool:
        key = self._key(node)
        twin = self._first.setdefault(key, node)
        is_living = twin in self._graph.generated and not twin.gone
        if twin.number < node.number and is_living and self._key(twin) == key:
            return True
        self._first[key] = node
        return False

    def _key(self, node: Node) -> Hashable:
        parent = node.parent
        if not (self._is_pairwise and parent):
            return self._label(node)
        edge = frozenset([role for role, nodes in node.neighbours.items() if parent in nodes])
        return self._label(node), self._label(parent), edge

    def _label(self, node: Node) -> frozenset[Concept]:
        known = self._labels.get(node)
        if known is None or len(known) != len(node.label):
            known = self._labels[node] = frozenset(node.label)
        return known
