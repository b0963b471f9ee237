"""The completion graph, and the rules that leave no choice: ⊓, ∀, ∀₊, unfolding, and merging.

Every fact has its *reasons*: an integer with a bit for each choice that it depends on. Facts are
only ever added, each as a key of some dictionary, so going back is deleting keys.
"""

from collections import deque
from collections.abc import Hashable
from typing import Any

from rdfrr_store.dl.tableau.concepts import TOP, Concept, Form, Role
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable

Reasons = int
Agenda = tuple["Node", "Agenda"] | None
"""A stack that is never changed in place, so that a choice can keep it."""

_FACTS_A_NODE = 400
"""What a node counts for against the limit on derived facts, by the memory that it takes."""


class Clash(Exception):
    def __init__(self, reasons: Reasons, node: "Node") -> None:
        self.reasons = reasons
        self.node = node


class Node:
    __slots__ = (
        *("depth", "gone", "groups", "label", "limits", "met", "neighbours"),
        *("number", "open", "parent", "passes"),
    )

    def __init__(self, number: int, parent: "Node | None") -> None:
        self.number = number
        self.parent = parent
        self.depth: int = parent.depth + 1 if parent else 0
        self.label: dict[Concept, Reasons] = {TOP: 0}
        self.neighbours: dict[Role, dict[Node, Reasons]] = {}
        """Under each role that holds, so also under the superroles."""
        self.passes: dict[Role, dict[Concept, Reasons]] = {}
        self.limits: dict[Concept, None] = {}
        self.open: dict[Concept, None] = {}
        """The disjunctions, and what asks for successors."""
        self.met: dict[Concept, None] = {}
        self.groups: dict[Hashable, Reasons] = {}
        """Two nodes that are in one group are different."""
        self.gone: dict[Node | None, Reasons] = {}
        """Empty while it lives. Then the node that it was merged into, or None if pruned."""

    def along(self, role: Role) -> list["Node"]:
        return [each for each in self.neighbours.get(role, ()) if not each.gone]

    def differs(self, other: "Node") -> Reasons | None:
        shared = self.groups.keys() & other.groups.keys()
        return min((self.groups[each] | other.groups[each] for each in shared), default=None)

    def survivor(self) -> tuple["Node", Reasons]:
        """What a root has been merged into, and why."""
        node, reasons = self, 0
        while node.gone:
            ((target, why),) = node.gone.items()
            assert target
            node, reasons = target, reasons | why
        return node, reasons


class Graph:
    def __init__(self, tbox: TBox) -> None:
        self.tbox = tbox
        self.agenda: Agenda = None
        self.generated: dict[Node, None] = {}
        """In the order in which they were made."""
        self.merges_into_roots: dict[Node, None] = {}
        self.trail: list[tuple[dict[Any, Any], Any]] = []
        self._pending: deque[tuple[Node, Concept, Reasons]] = deque()
        self._meter = meter()
        self._made = 0

    def note(self, facts: dict[Any, Any], key: object, value: object = None) -> None:
        if key not in facts:
            facts[key] = value
            self.trail.append((facts, key))

    def undo(self, length: int) -> None:
        trail = self.trail
        for _ in range(len(trail) - length):
            facts, key = trail.pop()
            del facts[key]
        self._pending.clear()

    def schedule(self, node: Node) -> None:
        if not self.agenda or self.agenda[0] is not node:
            self.agenda = node, self.agenda

    def make_room(self, nodes: int) -> None:
        self._meter.check_size(_FACTS_A_NODE * (len(self.generated) + nodes))

    def new_node(self, parent: Node | None, reasons: Reasons) -> Node:
        self._made += 1
        if not self._made & 0x3FF:
            self._meter.check_time()
        node = Node(self._made, parent)
        if parent:
            self.note(self.generated, node)
        self._pending += ((node, concept, reasons) for concept in self.tbox.everywhere)
        return node

    def add(self, node: Node, concept: Concept, reasons: Reasons) -> None:
        self._pending.append((node, concept, reasons))

    def connect(self, source: Node, role: Role, target: Node, reasons: Reasons) -> None:
        add, domains = self._pending.append, self.tbox.domains
        for above in self.tbox.above(role):
            for one, way, other in ((source, above, target), (target, above ^ 1, source)):
                known = one.neighbours.setdefault(way, {})
                if other in known:
                    continue
                known[other] = reasons
                self.trail.append((known, other))
                for concept in domains.get(way, ()):
                    add((one, concept, reasons))
                for concept, why in one.passes[way].items() if way in one.passes else ():
                    add((other, concept, reasons | why))
                if one.limits:
                    self.schedule(one)

    def set_apart(self, node: Node, group: Hashable, reasons: Reasons) -> None:
        self.note(node.groups, group, reasons)

    def merge(self, one: Node, other: Node, reasons: Reasons) -> None:
        """The younger goes, with its successors: the older will make its own if it needs them."""
        if (why := one.differs(other)) is not None:
            raise Clash(reasons | why, one)
        kept, lost = sorted((one, other), key=lambda node: (node.depth, node.number))
        self.note(lost.gone, kept, reasons)
        if not kept.parent:
            self.note(self.merges_into_roots, lost)
        for descendant in reachable([lost], _children)[1:]:
            self.note(descendant.gone, None, reasons)
        self._pending += ((kept, concept, reasons | why) for concept, why in lost.label.items())
        for group, why in lost.groups.items():
            self.set_apart(kept, group, reasons | why)
        for role, neighbours in list(lost.neighbours.items()):
            for neighbour, why in list(neighbours.items()):
                if neighbour is lost or not neighbour.gone:
                    end = kept if neighbour is lost else neighbour
                    self.connect(kept, role, end, reasons | why)

    def saturate(self) -> None:
        pending, trail, tbox = self._pending, self.trail, self.tbox
        add, shapes, unfolding = pending.append, tbox.concepts.shapes, tbox.unfolding
        while pending:
            node, concept, reasons = pending.popleft()
            label = node.label
            if concept in label:
                continue
            if concept ^ 1 in label:
                raise Clash(reasons | label[concept ^ 1], node)
            label[concept] = reasons
            trail.append((label, concept))
            if not len(trail) & 0x3FF:
                self._meter.check_time()
            form, parts, _, _ = shapes[concept]
            if form is Form.NAME or form is Form.NOT:
                for each in unfolding.get(concept, ()):
                    add((node, each, reasons))
                for names, conclusion in tbox.jointly.get(concept, ()):
                    why = 0
                    for name in names:
                        if name not in label:
                            break
                        why |= label[name]
                    else:
                        add((node, conclusion, why))
            elif form is Form.AND:
                for each in parts:
                    add((node, each, reasons))
            elif form is Form.ALL:
                self._pass_on(node, concept, reasons)
            else:
                self.note(node.limits if form is Form.AT_MOST else node.open, concept)
                self.schedule(node)

    def _pass_on(self, node: Node, universal: Concept, reasons: Reasons) -> None:
        for role, concept in self.tbox.passed_on(universal):
            self.note(node.passes.setdefault(role, {}), concept, reasons)
            for neighbour, why in node.neighbours[role].items() if role in node.neighbours else ():
                if not neighbour.gone:
                    self._pending.append((neighbour, concept, reasons | why))


def _children(node: Node) -> set[Node]:
    neighbours = (each for nodes in node.neighbours.values() for each in nodes)
    return {each for each in neighbours if each.parent is node and not each.gone}
