"""Which nodes need no work, because a copy of another can take their place.

The other is a context that is a model, a node of an earlier model, or any older node of this one.
Its label has to include the node's, and it has to suit the node's parent. Labels keep changing, so
while the search runs that is only a guess; when it is otherwise done, `settle` works it out.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from itertools import islice
from typing import NamedTuple

from rdfrr_store.dl.tableau.concepts import Concept, Form, Role
from rdfrr_store.dl.tableau.graph import Graph, Node
from rdfrr_store.logic.digraph import multimap, reachable

_NEAR_ANCESTORS = 2
_THOROUGH_EVERY = 8
_LATEST = 64
"""Of the nodes with one seed."""


class Blocker(NamedTuple):
    """A node with all that lies below it, as a new parent would see it."""

    label: Set[Concept]
    passes: Mapping[Role, Collection[Concept]]
    full: Collection[Concept]
    """The limits that leave no room for a parent."""
    needs: Collection[Concept] = ()
    """The ∃ and ≥ that it takes a parent to meet."""
    node: Node | None = None
    """If it is in this model."""


class Satisfiable(dict[Concept, deque[Blocker]]):
    """For each seed, nodes of earlier models that have no root below them."""

    def __missing__(self, seed: Concept) -> deque[Blocker]:
        return self.setdefault(seed, deque(maxlen=_LATEST))


class Blocking:
    def __init__(self, graph: Graph, satisfiable: Satisfiable) -> None:
        self._graph, self._satisfiable = graph, satisfiable
        self._tbox, self._shapes = graph.tbox, graph.concepts.shapes
        self._started: dict[Concept, dict[Node, None]] = defaultdict(dict)
        self.blocked: dict[Node, Blocker | None] = {}
        """As of the last `settle`. None for a node below a blocked one."""

    def start(self, node: Node) -> None:
        self._graph.note(self._started[node.seed], node)

    def is_started(self, node: Node) -> bool:
        return node in self._started[node.seed]

    def seems_blocked(self, node: Node) -> bool:
        """Every path meets a thorough check of all its nodes now and then, so every path ends."""
        is_thorough = not node.depth % _THOROUGH_EVERY
        for _ in range(node.depth if is_thorough else _NEAR_ANCESTORS):
            if not node.parent:
                break
            others = islice(reversed(self._started[node.seed]), None if is_thorough else _LATEST)
            if self._blocker(node, others):
                return True
            node = node.parent
        return False

    def settle(self) -> list[Node]:
        """The nodes that are not blocked."""
        self.blocked, free = {}, []
        older: dict[Concept, list[Node]] = defaultdict(list)
        for node in (each for each in self._graph.generated if not each.gone):
            if node.parent in self.blocked:
                self.blocked[node] = None
            elif blocker := self._blocker(node, older[node.seed]):
                self.blocked[node] = blocker
            else:
                older[node.seed].append(node)
                free.append(node)
        return free

    def remember(self, since: int) -> None:
        """Keep for later searches the nodes of a finished model, from a number on."""
        nodes = [e for e in self._graph.generated if not e.gone and self.blocked.get(e, True)]
        users = multimap((each, each.parent) for each in nodes)
        for node, blocker in self.blocked.items():
            if blocker and blocker.node:
                users[blocker.node].append(node)
        free = [each for each in nodes if each not in self.blocked]
        bound = set(reachable(filter(_roots_beside, free), users.get))
        for node in (each for each in free if each.number >= since and each not in bound):
            label, passes, full, needs, _ = self._as_blocker(node)
            passes = {role: tuple(concepts) for role, concepts in passes.items()}
            self._satisfiable[node.seed].appendleft(Blocker(frozenset(label), passes, full, needs))

    def _blocker(self, node: Node, others: Iterable[Node]) -> Blocker | None:
        parent, literal = node.parent, self._graph.concepts.literal
        if not parent or (literal in node.label and literal not in parent.label):
            return None  # a value may have to differ from its siblings
        if not parent.parent and literal in parent.label:
            return None  # or from its grandchildren
        roles = node.roles_to(parent)
        candidates = self._including(node, others)
        return next((each for each in candidates if self._suits(each, node, parent, roles)), None)

    def _including(self, node: Node, others: Iterable[Node]) -> Iterator[Blocker]:
        label, context = set(node.label), node.context
        if context.is_model and label <= context.label:
            yield Blocker(context.label, context.passes, context.full)
        yield from (each for each in self._satisfiable.get(node.seed, ()) if label <= each.label)
        for other in others:
            is_older = other.number < node.number and not other.gone
            if is_older and other.label.keys() >= label and node.parent not in _roots_beside(other):
                yield self._as_blocker(other)

    def _suits(self, blocker: Blocker, node: Node, parent: Node, roles: set[Role]) -> bool:
        shapes, label, may_have = self._shapes, parent.label, self._tbox.may_have
        for role in roles.intersection(blocker.passes):
            if not all(map(label.__contains__, blocker.passes[role])):
                return False
        for _, (filler,), role, _ in map(shapes.__getitem__, blocker.needs):
            if role not in roles or filler not in label:
                return False
        for _, (filler,), role, _ in map(shapes.__getitem__, blocker.full):
            if role in roles and may_have(label, filler):
                return False
        return not any(
            role ^ 1 in roles and filler in blocker.label and not may_have(node.label, filler)
            for _, (filler,), role, _ in map(shapes.__getitem__, parent.limits)
        )

    def _as_blocker(self, node: Node) -> Blocker:
        shapes, parent, full, needs = self._shapes, node.parent, [], []
        for limit in node.limits:
            _, (filler,), role, most = shapes[limit]
            counted = [each for each in node.along(role) if self._tbox.may_have(each.label, filler)]
            full += [limit] * (len(counted) >= most and parent not in counted)
        for concept in node.open:
            form, parts, role, number = shapes[concept]
            if form >= Form.SOME and parent in node.neighbours.get(role, ()):
                fitting = [each for each in node.along(role) if parts[0] in each.label]
                needs += [concept] * (parent in fitting and (number > 1 or not fitting[1:]))
        return Blocker(node.label.keys(), node.passes, full, needs, node)


def _roots_beside(node: Node) -> list[Node]:
    return [each for each in node.around() if node.is_stranger_to(each)]
