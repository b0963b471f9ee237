"""Which memberships follow. A model rules out most, and shows others that needed no choice.

Those that remain are denied all at once: one more model then rules them all out.
"""

from collections.abc import Iterable, Iterator, Sequence

from rdfrr_store.dl.tableau.axioms import Assertion, Member
from rdfrr_store.dl.tableau.concepts import Concept, Form
from rdfrr_store.dl.tableau.graph import Node
from rdfrr_store.dl.tableau.search import Tableau
from rdfrr_store.dl.tableau.tbox import TBox

_DEEPEST_LOOK = 12


def is_forced(model: Tableau, goal: Member) -> bool:
    node, reasons = model.roots[goal.individual].survivor()
    return node.label.get(goal.concept) == 0 and not reasons


def is_possible(model: Tableau, goal: Member) -> bool:
    """False only if the goal is false in this model."""
    return _may_hold(model, model.roots[goal.individual].survivor()[0], goal.concept, 0)


def entailed(
    tbox: TBox, assertions: Sequence[Assertion], undecided: Iterable[Member]
) -> Iterator[Member]:
    """The assertions have to have a model."""
    groups = [list(undecided)]
    while groups:
        if not (goals := groups.pop()):
            continue
        denied = (Member(individual, concept ^ 1) for individual, concept in goals)
        model = Tableau(tbox, [*assertions, *denied])
        if model.has_model:
            groups = [[goal for goal in group if is_possible(model, goal)] for group in groups]
        elif goals[1:]:
            groups += goals[len(goals) // 2 :], goals[: len(goals) // 2]
        else:
            yield goals[0]


def _may_hold(model: Tableau, node: Node, concept: Concept, depth: int) -> bool:
    if concept in node.label or concept ^ 1 in node.label:
        return concept in node.label
    tbox = model.graph.tbox
    concepts = tbox.concepts
    form, parts, role, number = concepts.shapes[concept]
    if depth == _DEEPEST_LOOK or form is Form.AT_MOST:
        return True
    if concept & ~1 in tbox.definitions:
        return _may_hold(model, node, tbox.definitions[concept & ~1] ^ (concept & 1), depth + 1)
    if form in (Form.NAME, Form.NOT):  # a nominal or a data range may be newer than the model
        return form is Form.NOT or concept not in concepts.class_names
    if form in (Form.AND, Form.OR):
        combine = all if form is Form.AND else any
        return combine(_may_hold(model, node, part, depth + 1) for part in parts)
    if node in model.blocking.blocked or (form is not Form.ALL and tbox.transitive_below(role)):
        return True
    holding = (_may_hold(model, each, parts[0], depth + 1) for each in node.along(role))
    return all(holding) if form is Form.ALL else sum(holding) >= number
