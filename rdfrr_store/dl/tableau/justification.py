"""A set of axioms that has no model, and of which none can be left out."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

from rdfrr_store.dl.tableau.axioms import (
    Assertion,
    Axiom,
    Chain,
    DisjointRoles,
    Edge,
    Inclusion,
    Key,
    Member,
    Reflexive,
    Statement,
    Subrole,
    individuals_in,
    named_in,
)
from rdfrr_store.dl.tableau.concepts import ATOMS, TOP, Concepts, Form
from rdfrr_store.dl.tableau.denials import Denial
from rdfrr_store.dl.tableau.models import Models
from rdfrr_store.dl.tableau.search import Experience
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.logic.digraph import reachable

_FIRST_TRY = 8


def has_model(concepts: Concepts, axioms: Sequence[Axiom], denials: Sequence[Denial]) -> bool:
    """Together with any one of the denials."""
    statements = [each for axiom in axioms for each in axiom.statements]
    assertions = [each for each in statements if isinstance(each, Assertion)]
    experience = Experience(TBox(concepts, statements))
    supposed = (each for denial in denials for each in denial)
    assertions += (Member(name, TOP) for name in named_in(concepts, [*statements, *supposed]))
    return any(Models(experience, [*assertions, *denial]).exist for denial in denials)


def responsible(
    concepts: Concepts, axioms: Sequence[Axiom], denials: Sequence[Denial]
) -> list[Axiom] | None:
    """Those that contradict every denial, or None. The nearest to them are tried first."""
    ordered = _nearest_first(concepts, axioms, [each for denial in denials for each in denial])
    size = _FIRST_TRY
    while has_model(concepts, ordered[:size], denials):
        if size >= len(ordered):
            return None
        size *= 4
    found = set(_minimal(ordered[:size], lambda some: has_model(concepts, some, denials)))
    return [axiom for axiom in axioms if axiom in found]


def _minimal(axioms: list[Axiom], are_consistent: Callable[[list[Axiom]], bool]) -> list[Axiom]:
    """Leave out runs of them, from the far end: longer runs while that works, else shorter."""
    needed: list[Axiom] = []
    run = len(axioms) // 2 or 1
    while axioms:
        if not are_consistent(needed + axioms[:-run]):
            axioms, run = axioms[:-run], min(2 * run, len(axioms) - run) or 1
        elif run > 1:
            run //= 2
        else:
            needed.append(axioms.pop())
    return needed


def _nearest_first(
    concepts: Concepts, axioms: Sequence[Axiom], supposed: Sequence[Assertion]
) -> list[Axiom]:
    """A class leads to the axioms about it, but not to its other members."""
    users: dict[Hashable, list[Axiom]] = defaultdict(list)
    for axiom in axioms:
        for statement in axiom.statements:
            keys = individuals_in(statement) or _vocabulary(concepts, statement, of_subject=True)
            for key in keys:
                users[key].append(axiom)

    def onwards(axiom: Axiom) -> Iterator[Axiom]:
        for statement in axiom.statements:
            for key in (*individuals_in(statement), *_vocabulary(concepts, statement), TOP):
                yield from users.pop(key, ())

    near = reachable([Axiom((), tuple(supposed))], onwards)[1:]
    return list(dict.fromkeys([*near, *axioms]))


def _vocabulary(
    concepts: Concepts, statement: Statement, of_subject: bool = False
) -> list[Hashable]:
    match statement:
        case Subrole(sub, sup):
            return [("role", sub & ~1), ("role", sup & ~1)]
        case Reflexive(role):
            return [("role", role & ~1), TOP]
        case Edge(_, role):
            return [("role", role & ~1)]
        case Chain(steps, sup):
            return [("role", each & ~1) for each in (*steps, sup)]
        case DisjointRoles() | Key():
            return [("role", each & ~1) for each in statement.roles]
        case Inclusion(sub, sup):
            inner = concepts.within([sub] if of_subject else [sub, sup])
        case Member(_, concept):
            inner = concepts.within([concept])
        case _:
            return []
    shapes = concepts.shapes
    atoms = (each & ~1 for each in inner if shapes[each].form in (*ATOMS, Form.NOT))
    names = [concepts.nominals.get(each, each) for each in atoms]
    roles = [("role", shapes[each].role & ~1) for each in inner if shapes[each].role >= 0]
    return [*(each for each in names if each != TOP or not roles), *roles]
