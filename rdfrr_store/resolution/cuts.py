"""From what a SAT solver has learnt to the cuts that derive it.

Assume a lemma false, and propagate units until a clause is false. Cutting that clause with the
clauses that did the propagating, last first, gives the lemma. Only the lemmas that the empty
clause needs are replayed.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rdfrr_store.limits import meter
from rdfrr_store.resolution.grounding import Literals
from rdfrr_store.resolution.sat import Solver

_VISITS_A_TERM = 4
"""Looking at a clause counts towards the limit on terms, though for less than keeping one."""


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
    propagator = _Propagator([*clauses, *filter(None, solver.lemmas()), ()])
    found, needed = {}, {len(propagator.clauses) - 1}
    for number in range(len(propagator.clauses) - 1, len(clauses) - 1, -1):
        if number in needed:
            chain = found[number] = propagator.chain(number)
            needed.update([chain.first, *(used for used, _ in chain.cuts)])
    return dict(reversed(found.items()))


class _Propagator:
    def __init__(self, clauses: Sequence[Literals]) -> None:
        self.clauses = [list(dict.fromkeys(clause)) for clause in clauses]
        self._meter = meter()
        self._short = [number for number, clause in enumerate(self.clauses) if len(clause) < 2]
        self._watching: dict[int, list[int]] = defaultdict(list)
        """The first two literals of a longer clause are watched."""
        for number, clause in enumerate(self.clauses):
            for literal in clause[:2] if clause[1:] else ():
                self._watching[literal].append(number)

    def chain(self, lemma: int) -> Chain:
        """Lemmas have to be asked for from the last to the first."""
        reasons: dict[int, int | None] = {-literal: None for literal in self.clauses[lemma]}
        first = self._conflict(reasons, lemma)
        false, cuts = set(self.clauses[first]), []
        for literal, reason in reversed(reasons.items()):
            if reason is not None and -literal in false:
                cuts.append((reason, literal))
                false.update(self.clauses[reason])
        return Chain(first, cuts)

    def _conflict(self, reasons: dict[int, int | None], end: int) -> int:
        """`reasons` has the true literals in order, each with the clause that forced it."""
        for number in (number for number in self._short if number < end):
            if all(-literal in reasons for literal in self.clauses[number]):
                return number
            reasons.setdefault(self.clauses[number][0], number)
        trail = list(reasons)
        for true in trail:
            watchers, kept = self._watching[-true], list[int]()
            self._watching[-true] = kept
            self._meter.count_ground(len(watchers) // _VISITS_A_TERM)
            for place, number in enumerate(watchers):
                if number >= end or self._watch_another(number, -true, reasons):
                    continue
                kept.append(number)
                last = self.clauses[number][0]
                if -last in reasons:
                    kept += watchers[place + 1 :]
                    return number
                if last not in reasons:
                    reasons[last] = number
                    trail.append(last)
        raise AssertionError("the SAT solver gave a lemma that does not follow")

    def _watch_another(self, number: int, false: int, reasons: dict[int, int | None]) -> bool:
        clause = self.clauses[number]
        if clause[0] == false:
            clause[0], clause[1] = clause[1], false
        for place in range(2, 0 if clause[0] in reasons else len(clause)):
            if -clause[place] not in reasons:
                clause[1], clause[place] = clause[place], false
                self._watching[clause[1]].append(number)
                return True
        return False
