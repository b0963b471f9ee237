"""What can be read off a finished model. Below a blocked node it is not known what there is."""

from collections.abc import Iterator

from rdfrr_store.dl.tableau.axioms import Member
from rdfrr_store.dl.tableau.concepts import ATOMS, Concept, Form, Role
from rdfrr_store.dl.tableau.data_ranges import holds_of
from rdfrr_store.dl.tableau.graph import Node
from rdfrr_store.dl.tableau.search import Tableau
from rdfrr_store.logic.digraph import multimap, reachable

_DEEPEST_LOOK = 12


def is_forced(model: Tableau, goal: Member) -> bool:
    """True only if the goal holds in every model."""
    root = model.root(goal.individual)
    node, reasons = root.survivor() if root else (None, 0)
    return node is not None and not reasons and _must_hold(model, node, goal.concept, 0)


def is_possible(model: Tableau, goal: Member) -> bool:
    """False only if the goal is false in this model."""
    root = model.root(goal.individual)
    return not root or _may_hold(model, root.survivor()[0], goal.concept, 0)


def _must_hold(model: Tableau, node: Node, concept: Concept, depth: int) -> bool:
    if node.label.get(concept) == 0:
        return True
    concepts, definitions = model.graph.concepts, model.graph.tbox.definitions
    form, parts, role, _ = concepts.shapes[concept]
    if depth == _DEEPEST_LOOK:
        return False
    if concept in definitions:
        return _must_hold(model, node, definitions[concept], depth + 1)
    if form in (Form.AND, Form.OR):
        combine = all if form is Form.AND else any
        return combine(_must_hold(model, node, part, depth + 1) for part in parts)
    if form is Form.SOME:
        sure = (each for each in node.along(role) if not node.neighbours[role][each])
        return any(_must_hold(model, each, parts[0], depth + 1) for each in sure)
    return bool(node.value and holds_of(concepts, concept, node.value))


def _may_hold(model: Tableau, node: Node, concept: Concept, depth: int) -> bool:
    graph, blocker = model.graph, model.blocking.blocked.get(node)
    label = blocker.label if blocker else node.label
    if concept in label or concept ^ 1 in label:
        return concept in label
    tbox, concepts = graph.tbox, graph.concepts
    form, parts, role, number = concepts.shapes[concept]
    if depth == _DEEPEST_LOOK or form is Form.AT_MOST:
        return True
    if concept & ~1 in tbox.definitions:
        return _may_hold(model, node, tbox.definitions[concept & ~1] ^ (concept & 1), depth + 1)
    if form is Form.DATA:
        return not node.value or holds_of(concepts, concept, node.value) is not False
    if form in (*ATOMS, Form.NOT):
        return form is Form.NOT or (form is Form.NOMINAL and concept not in graph.roots)
    if form in (Form.AND, Form.OR):
        combine = all if form is Form.AND else any
        return combine(_may_hold(model, node, part, depth + 1) for part in parts)
    if blocker:
        return True
    every = node.along(role)
    own = [each for each in every if not each.is_stranger_to(node)]
    holding = (_may_hold(model, each, parts[0], depth + 1) for each in own)
    if form is Form.ALL:
        return all(holding)
    if not tbox.roles.is_simple(role):
        return any(map(node.along, tbox.roles.steps_of(role)))
    return len(own) < len(every) or sum(holding) >= number


class Paths:
    """Where a role may lead, by its chains too. A blocked node is taken to be its blocker, or if
    that is not in the model to have a loop of every role."""

    def __init__(self, model: Tableau) -> None:
        self._tbox, self._blocked = model.graph.tbox, model.blocking.blocked
        twins = [(node, by.node) for node, by in self._blocked.items() if by and by.node]
        self._twins = multimap([*twins, *(pair[::-1] for pair in twins)])

    def ends(self, start: Node, role: Role) -> list[Node]:
        concepts = self._tbox.concepts
        if self._tbox.roles.is_simple(role):
            return start.along(role)
        states = reachable([(start, concepts.every(role, concepts.mark))], self._onwards)
        return [node for node, concept in states if concept == concepts.mark]

    def _onwards(self, state: tuple[Node, Concept]) -> Iterator[tuple[Node, Concept]]:
        (node, concept), rbox = state, self._tbox.roles
        yield from ((node, each) for each in self._tbox.implied[concept])
        form, _, role, _ = self._tbox.concepts.shapes[concept]
        if form is Form.ALL:
            yield from ((twin, concept) for twin in self._twins.get(node, ()))
            blocker = self._blocked.get(node)
            ends = node.along(role) + [node] * bool(blocker and not blocker.node)
            yield from ((each, rbox.passed_on(concept)) for each in ends)
