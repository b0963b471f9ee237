"""From what a SAT solver has learnt to the cuts that derive it.

Assume a lemma false, and propagate units until a clause is false. Cutting that clause with the
clauses that did the propagating, last first, gives the lemma. Only the lemmas that the empty
clause needs are replayed.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rdfrr_store.clauses.grounding import Literals
from rdfrr_store.clauses.propagation import Propagator, Reasons, learn_to_the_end
from rdfrr_store.clauses.sat import Solver


class Chain(NamedTuple):
    """Clauses are named by number: the given ones, and after them the lemmas."""

    first: int
    cuts: list[tuple[int, int]]
    """A clause, and its literal that is cut."""


def without_units(clauses: Sequence[Literals]) -> tuple[list[Literals], list[tuple[int, int, int]]]:
    """Cutting out first what is plainly true or false keeps the clauses of a proof short.

    Each cut is the number of a clause, that of the unit that shortens it, and the unit's literal.
    """
    shortened, cuts, users = list(clauses), [], defaultdict(list)
    for number, clause in enumerate(clauses):
        for literal in clause:
            users[literal].append(number)
    units = [number for number, clause in enumerate(clauses) if len(clause) == 1]
    for unit in units:
        (literal,) = shortened[unit]
        for number in users.pop(-literal, ()):
            shortened[number] = tuple(each for each in shortened[number] if each != -literal)
            cuts.append((number, unit, literal))
            if not shortened[number]:
                return shortened, cuts
            units += [number] * (len(shortened[number]) == 1)
    return shortened, cuts


def chains(clauses: Sequence[Literals]) -> dict[int, Chain]:
    """For clauses without a model. Each comes after those it uses; the last is the empty one."""
    solver = Solver(clauses, with_proof=True)
    solver.solve()
    propagator = Propagator([*clauses, *filter(None, solver.lemmas())])
    learn_to_the_end(propagator)
    propagator.add(())
    found, needed = {}, {len(propagator.clauses) - 1}
    for number in range(len(propagator.clauses) - 1, len(clauses) - 1, -1):
        if number in needed:
            chain = found[number] = _chain(propagator, number)
            needed.update([chain.first, *(used for used, _ in chain.cuts)])
    return dict(reversed(found.items()))


def _chain(propagator: Propagator, lemma: int) -> Chain:
    """Lemmas have to be asked for from the last to the first."""
    reasons: Reasons = {-literal: None for literal in propagator.clauses[lemma]}
    first = propagator.conflict(reasons, lemma)
    if first is None:
        raise AssertionError("the SAT solver gave a lemma that does not follow")
    false, cuts = set(propagator.clauses[first]), []
    for literal, reason in reversed(reasons.items()):
        if reason is not None and -literal in false:
            cuts.append((reason, literal))
            false.update(propagator.clauses[reason])
    return Chain(first, cuts)
