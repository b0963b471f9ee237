"""The rules that choose or make nodes: ⊔, choose, ≤, ∃ and ≥. The search is depth first.

Every choice is between a fact and its negation. A clash goes back to the latest choice among its
reasons, past all later ones, and makes the negation a fact with the reasons that remain.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

from rdfrr_store.dl.tableau.axioms import Assertion, Different, Edge, Member, Same
from rdfrr_store.dl.tableau.blocking import Blocking
from rdfrr_store.dl.tableau.concepts import BOTTOM, TOP, Concept, Form
from rdfrr_store.dl.tableau.graph import Agenda, Clash, Graph, Node, Reasons
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, is_literal
from rdfrr_store.values.datatypes import value_of

_NOT_BLOCKED = -1
"""In `Node.met`: the guess that the node was blocked has proved wrong."""

ANYTHING = "?"
"""In the place of an individual: one of which nothing else is said, and that has no name."""


class _Choice(NamedTuple):
    trail: int
    agenda: Agenda
    node: Node
    taken: Concept | Node
    """What was added to the node, or merged with it."""


class Tableau:
    def __init__(self, tbox: TBox, assertions: Iterable[Assertion]) -> None:
        self.graph = Graph(tbox)
        self.blocking = Blocking(self.graph)
        self.roots: dict[Term, Node] = {}
        self.last_clash: Node | None = None
        self._concepts = tbox.concepts
        self._shapes = tbox.concepts.shapes
        self._choices: list[_Choice] = []
        self._values: dict[object, Node] = {}
        self.has_model = self._search(assertions)

    def _search(self, assertions: Iterable[Assertion]) -> bool:
        try:
            self._load(assertions)
        except Clash as clash:
            self.last_clash = clash.node
            return False
        while True:
            try:
                self._complete()
                return True
            except Clash as clash:
                self.last_clash = clash.node
                if not clash.reasons:
                    return False
                self._jump_back(clash.reasons)

    def _load(self, assertions: Iterable[Assertion]) -> None:
        graph, root, equal, unequal = self.graph, self._root, [], []
        for each in assertions:
            match each:
                case Member(individual, concept):
                    graph.add(root(individual), concept, 0)
                case Edge(subject, role, object_):
                    graph.connect(root(subject), role, root(object_), 0)
                case Same(one, other):
                    equal.append((root(one), root(other)))
                case Different(individuals):
                    unequal.append(individuals)
        for group, individuals in enumerate(unequal):
            for name in individuals if len(set(individuals)) < len(individuals) else ():
                graph.add(root(name), BOTTOM, 0)
            for name in filter(self.roots.__contains__, individuals):
                graph.set_apart(self.roots[name], ("stated", group), 0)
        graph.saturate()
        for pair in equal:
            first, second = (node.survivor()[0] for node in pair)
            if first is not second:
                graph.merge(first, second, 0)
                graph.saturate()

    def _root(self, name: Term) -> Node:
        if name in self.roots:
            return self.roots[name]
        graph, concepts, value = self.graph, self._concepts, value_of(name)
        node = self.roots[name] = self._values.get(value) or graph.new_node(None, 0)
        graph.add(node, TOP if name == ANYTHING else concepts.individual, 0)
        graph.add(node, concepts.nominals.get(name, TOP), 0)
        if value:
            self._values[value] = node
            graph.set_apart(node, "values", 0)
        for concept, test in concepts.data_ranges.items() if is_literal(name) else ():
            graph.add(node, {True: concept, False: concept ^ 1, None: TOP}[test(name)], 0)
        return node

    def _complete(self) -> None:
        graph, gauge = self.graph, meter()
        graph.saturate()
        while graph.agenda or self._wake_unblocked():
            assert graph.agenda
            gauge.check_time()
            node, rest = graph.agenda
            if node.gone or not (self._decide(node) or self._generate(node)):
                graph.agenda = rest
                continue
            graph.saturate()
            graph.schedule(node)  # its limits come before the choices of its successors

    def _wake_unblocked(self) -> bool:
        for node in reversed(self.blocking.settle()):
            if any(concept not in node.met for concept in node.open):
                self.graph.note(node.met, _NOT_BLOCKED)
                self.graph.schedule(node)
        return self.graph.agenda is not None

    def _jump_back(self, reasons: Reasons) -> None:
        graph, level = self.graph, reasons.bit_length() - 1
        length, graph.agenda, node, taken = self._choices[level]
        del self._choices[level:]
        graph.undo(length)
        self.blocking.forget_labels()
        reasons ^= 1 << level
        if isinstance(taken, Node):
            for each in (node, taken):
                graph.set_apart(each, frozenset((node, taken)), reasons)
        else:
            graph.add(node, taken ^ 1, reasons)

    def _choose(self, node: Node, taken: Concept | Node) -> None:
        graph, reasons = self.graph, 1 << len(self._choices)
        self._choices.append(_Choice(len(graph.trail), graph.agenda, node, taken))
        if isinstance(taken, Node):
            graph.merge(node, taken, reasons)
        else:
            graph.add(node, taken, reasons)

    def _decide(self, node: Node) -> bool:
        """Take one step on a disjunction or a limit, one that needs no choice if there is any."""
        graph, label, shapes = self.graph, node.label, self._shapes
        fewest: Sequence[Concept] = ()
        is_forced = False
        for concept in node.open:
            if concept in node.met or shapes[concept].form is not Form.OR:
                continue
            parts = shapes[concept].parts
            if not label.keys().isdisjoint(parts):
                graph.note(node.met, concept)
                continue
            left = [part for part in parts if part ^ 1 not in label]
            if len(left) < 2:
                why = reduce(or_, [label.get(part ^ 1, 0) for part in parts], label[concept])
                graph.add(node, left[0] if left else BOTTOM, why)
                is_forced = True
            elif not fewest or len(left) < len(fewest):
                fewest = left
        if is_forced or any(self._enforce(node, limit) for limit in node.limits):
            return True
        if fewest:
            self._choose(node, fewest[0])
        return bool(fewest)

    def _enforce(self, node: Node, limit: Concept) -> bool:
        """The choose-rule, where too many neighbours could count; then the ≤-rule."""
        _, (filler,), role, most = self._shapes[limit]
        counted = [each for each in node.along(role) if filler ^ 1 not in each.label]
        if len(counted) <= most:
            return False
        sure = [each for each in counted if filler in each.label]

        def why(some: Iterable[Node]) -> Reasons:
            edges = node.neighbours[role]
            return reduce(
                or_, [edges[each] | each.label[filler] for each in some], node.label[limit]
            )

        for group, size in Counter(g for each in sure for g in each.groups).most_common(1):
            if size > most:
                apart = [each for each in sure if group in each.groups][: most + 1]
                raise Clash(reduce(or_, [each.groups[group] for each in apart], why(apart)), node)
        if len(sure) <= most:
            self._choose(next(each for each in counted if filler not in each.label), filler ^ 1)
        elif most == 1:
            self.graph.merge(sure[0], sure[1], why(sure[:2]))
        else:
            self._merge_some(sure[: most + 1], why(sure[: most + 1]), node)
        return True

    def _merge_some(self, too_many: Sequence[Node], reasons: Reasons, node: Node) -> None:
        for one, other in combinations(too_many, 2):
            apart = one.differs(other)
            if apart is None:
                apart = _contradiction(one, other)
            if apart is None:
                self._choose(one, other)
                return
            reasons |= apart
        raise Clash(reasons, node)

    def _generate(self, node: Node) -> bool:
        graph, wanted = self.graph, []
        for concept in [each for each in node.open if each not in node.met]:
            _, (filler,), role, number = self._shapes[concept]
            if number == 1 and any(filler in each.label for each in node.along(role)):
                graph.note(node.met, concept)
            else:
                wanted.append(concept)
        if not wanted or (_NOT_BLOCKED not in node.met and self.blocking.seems_blocked(node)):
            return False
        for concept in wanted:
            _, (filler,), role, number = self._shapes[concept]
            reasons = node.label[concept]
            self._check_limits(node, concept)
            graph.make_room(number)
            graph.note(node.met, concept)
            for _ in range(number):
                successor = graph.new_node(node, reasons)
                graph.add(successor, filler, reasons)
                graph.connect(node, role, successor, reasons)
                if number > 1:
                    graph.set_apart(successor, (node, concept), reasons)
        return True

    def _check_limits(self, node: Node, wanted: Concept) -> None:
        """Spares making a million nodes to find that one is too many."""
        _, fillers, role, number = self._shapes[wanted]
        for limit in node.limits:
            _, counted, above, most = self._shapes[limit]
            if (
                most < number
                and counted in (fillers, (TOP,))
                and above in self.graph.tbox.above(role)
            ):
                raise Clash(node.label[wanted] | node.label[limit], node)


def _contradiction(one: Node, other: Node) -> Reasons | None:
    theirs = other.label
    return next((why | theirs[c ^ 1] for c, why in one.label.items() if c ^ 1 in theirs), None)
