"""The completion graph, and the rules that leave no choice: ⊓, ∀, unfolding, loops and merging.

Every fact has its *reasons*: the choices that it depends on. Facts are only ever added, each as a
key of some dictionary, so going back is deleting keys.

A *root* is an individual or a literal. Every other node lies in the tree below a root, and beyond
its parent and its children has edges only to roots. To those it is a *stranger*.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Hashable
from typing import Any, NamedTuple

from rdfrr_store.dl.tableau.concepts import BOTTOM, Concept, Form, Role
from rdfrr_store.dl.tableau.data_ranges import holds_of
from rdfrr_store.dl.tableau.reasons import Reasons, latest, of_choice
from rdfrr_store.dl.tableau.saturation import Context, Saturation
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.values.datatypes import Value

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
        *("context", "depth", "gone", "groups", "label", "limits", "met", "neighbours"),
        *("number", "open", "parent", "passes", "seed", "value"),
    )

    def __init__(
        self, number: int, parent: "Node | None", seed: Concept, context: Context, reasons: Reasons
    ) -> None:
        self.number = number
        self.parent = parent
        self.depth: int = parent.depth + 1 if parent else 0
        self.seed = seed
        """What it was made for. Only nodes with the same seed are compared for blocking."""
        self.context = context
        self.value: Value | None = None
        self.label = dict.fromkeys(context.label, reasons)
        self.neighbours: dict[Role, dict[Node, Reasons]] = {}
        """Under each role that holds, so also under the superroles."""
        self.passes = {role: dict.fromkeys(some, reasons) for role, some in context.passes.items()}
        self.limits = dict.fromkeys(context.limits)
        self.open = dict.fromkeys(context.cases + context.wanted)
        """The disjunctions, the data ranges, and what asks for successors."""
        self.met: dict[Concept, None] = {}
        self.groups: dict[Hashable, Reasons] = {}
        """Two nodes that are in one group are different."""
        self.gone: dict[Node | None, Reasons] = {}
        """Empty while it lives. Then the node that it was merged into, or None if pruned."""

    def along(self, role: Role) -> list["Node"]:
        return [each for each in self.neighbours.get(role, ()) if not each.gone]

    def around(self) -> dict["Node", None]:
        return {each: None for some in self.neighbours.values() for each in some if not each.gone}

    def roles_to(self, other: "Node") -> set[Role]:
        return {role for role, nodes in self.neighbours.items() if other in nodes}

    def is_stranger_to(self, other: "Node") -> bool:
        """Blocking may take such a node away, or make any number of copies of it."""
        return not other.parent and self.parent not in (None, other)

    def differs(self, other: "Node") -> Reasons | None:
        shared = self.groups.keys() & other.groups.keys()
        apart = (self.groups[each] | other.groups[each] for each in shared)
        return min(apart, key=latest, default=None)

    def cannot_be(self, other: "Node") -> Reasons | None:
        """Why merging them would clash at once."""
        if (apart := self.differs(other)) is not None:
            return apart
        theirs = other.label
        return next((why | theirs[c ^ 1] for c, why in self.label.items() if c ^ 1 in theirs), None)

    def top(self) -> "Node":
        """The root of its tree."""
        node = self
        while node.parent:
            node = node.parent
        return node

    def survivor(self) -> tuple["Node", Reasons]:
        """What a root has been merged into, and why."""
        node = self
        reasons: Reasons = 0
        while node.gone:
            ((target, why),) = node.gone.items()
            assert target
            node, reasons = target, reasons | why
        return node, reasons


class Choice(NamedTuple):
    trail: int
    agenda: Agenda
    node: Node
    taken: Concept | Node
    """What was added to the node, or merged with it."""


class Graph:
    def __init__(self, tbox: TBox, saturation: Saturation) -> None:
        self.tbox, self.concepts, self.saturation = tbox, tbox.concepts, saturation
        self.agenda: Agenda = None
        self.choices: list[Choice] = []
        self.roots: dict[Concept, Node] = {}
        """By the class that has just that individual or value."""
        self.generated: dict[Node, None] = {}
        """In the order in which they were made."""
        self.values: dict[Node, None] = {}
        """The nodes with a data range, but for the literals."""
        self.merges_into_roots: dict[Node, None] = {}
        self.watching: dict[Concept, dict[Node, None]] = defaultdict(dict)
        """For a nominal, the nodes that have it as a case of an open disjunction."""
        self.alerted: dict[Node, None] = {}
        """Those of them whose nominal's root has been merged."""
        self.trail: list[tuple[dict[Any, Any], Any]] = []
        self._pending: deque[tuple[Node, Concept, Reasons]] = deque()
        self._named: list[tuple[Node, Concept]] = []
        """The nodes that have got a nominal, and are yet to be merged with its root."""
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
        self._named.clear()
        self.alerted.clear()

    def schedule(self, node: Node) -> None:
        if not self.agenda or self.agenda[0] is not node:
            self.agenda = node, self.agenda

    def choose(self, node: Node, taken: Concept | Node) -> None:
        reasons = of_choice(len(self.choices))
        self.choices.append(Choice(len(self.trail), self.agenda, node, taken))
        if isinstance(taken, Node):
            self.merge(node, taken, reasons)
        else:
            self.add(node, taken, reasons)

    def make_room(self, nodes: int) -> None:
        meter().check_size(_FACTS_A_NODE * (len(self.generated) + nodes))

    def root(self, name: Concept, known: Collection[Concept] = ()) -> Node:
        """Of a nominal or a value. It is made if need be, and may have been merged since."""
        concepts = self.concepts
        if name in self.roots:
            node = self.roots[name]
            survivor, reasons = node.survivor()
            self._pending += ((survivor, concept, reasons) for concept in known)
            return node
        node = self.new_node(None, name, [*known, *concepts.said_of(name, known)], 0)
        self.note(self.roots, name, node)
        if name in concepts.data_ranges:
            node.value = concepts.data_ranges[name].bound
            self.set_apart(node, "values", 0)
        self.add(node, name, 0)
        return node

    def new_node(
        self, parent: Node | None, seed: Concept, core: Collection[Concept], reasons: Reasons
    ) -> Node:
        """It starts with all that saturation finds for the core."""
        self._made += 1
        if not self._made & 0x3FF:
            meter().check_time()
        context = self.saturation.of(core)
        node = Node(self._made, parent, seed, context, reasons)
        if BOTTOM in node.label:
            raise Clash(reasons, node)
        if parent:
            self.note(self.generated, node)
        for concept in context.special:  # these take more than a label
            del node.label[concept]
            self.add(node, concept, reasons)
        self.schedule(node)
        return node

    def add(self, node: Node, concept: Concept, reasons: Reasons) -> None:
        self._pending.append((node, concept, reasons))

    def connect(self, source: Node, role: Role, target: Node, reasons: Reasons) -> None:
        add, domains, rbox = self._pending.append, self.tbox.domains, self.tbox.roles
        if source is target:
            add((source, self.concepts.loop(role), reasons))
        for above in rbox.above(role):
            for one, way, other in ((source, above, target), (target, above ^ 1, source)):
                known = one.neighbours.setdefault(way, {})
                if other in known:
                    continue
                known[other] = reasons
                self.trail.append((known, other))
                for rival in rbox.disjoint.get(way, ()):
                    if other in one.neighbours.get(rival, ()):
                        raise Clash(reasons | one.neighbours[rival][other], one)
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
        kept, lost = sorted((one, other), key=lambda n: (n.depth, not n.value, n.number))
        self.note(lost.gone, kept, reasons)
        if not kept.parent:
            self.note(self.merges_into_roots, lost)
        for name in self.watching.keys() & (*kept.label, *lost.label) if not lost.parent else ():
            self.alerted |= self.watching[name]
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

    def identify(self, node: Node, name: Concept, reasons: Reasons) -> None:
        """Merge a node with the root of a nominal or a value, once nothing else is pending."""
        root, why = self.root(name).survivor()
        self._propagate()
        if root is not node:
            self.merge(node, root, reasons | why)

    def saturate(self) -> None:
        self._propagate()
        while self._named:
            node, name = self._named.pop()
            if not node.gone:
                self.identify(node, name, node.label[name])
                self._propagate()

    def _propagate(self) -> None:
        pending, trail, tbox = self._pending, self.trail, self.tbox
        add, shapes, counted = pending.append, self.concepts.shapes, self.concepts.counted
        implied, jointly = tbox.implied, tbox.jointly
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
                meter().check_time()
            for each in implied[concept]:
                if each not in label:
                    add((node, each, reasons))
            if concept in jointly:
                partners = jointly[concept]
                for other in partners.keys() & label.keys():
                    for each in partners[other]:
                        add((node, each, reasons | label[other]))
            if concept in counted:
                for neighbour in node.around():
                    if neighbour.limits:
                        self.schedule(neighbour)
            form = shapes[concept][0]
            if form is not Form.NAME and form is not Form.NOT and form is not Form.AND:
                self._apply(node, concept, reasons)

    def _apply(self, node: Node, concept: Concept, reasons: Reasons) -> None:
        shapes = self.concepts.shapes
        form, parts, role, _ = shapes[concept]
        if form is Form.ALL:
            passed = self.tbox.roles.passed_on(concept)
            self.note(node.passes.setdefault(role, {}), passed, reasons)
            for neighbour, why in node.neighbours[role].items() if role in node.neighbours else ():
                if not neighbour.gone:
                    self._pending.append((neighbour, passed, reasons | why))
        elif form is Form.SELF:
            self.connect(node, role, node, reasons)
        elif form is Form.NOMINAL:
            self._named.append((node, concept))
        elif form is Form.SOME and shapes[parts[0]].form is Form.NOMINAL:
            root, why = self.root(parts[0]).survivor()
            self.connect(node, role, root, reasons | why)
            self.note(node.open, concept)
            self.note(node.met, concept)
        elif form is Form.DATA and node.value:
            if holds_of(self.concepts, concept, node.value) is False:
                raise Clash(reasons, node)
        else:
            if form is Form.DATA:
                self.note(self.values, node)
            self.note(node.limits if form is Form.AT_MOST else node.open, concept)
            self.schedule(node)


def _children(node: Node) -> list[Node]:
    return [each for each in node.around() if each.parent is node]
