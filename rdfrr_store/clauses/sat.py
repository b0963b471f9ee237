"""Questions to a SAT solver. It works in slices, so that a time limit or Ctrl-C is felt."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, takewhile

from pysat.solvers import Glucose4

from rdfrr_store.clauses.grounding import Literals
from rdfrr_store.limits import meter
from rdfrr_store.rewrite.subgraphs import components

_PROPAGATIONS_AT_ONCE = 100_000
_CLAUSES_WORTH_A_SOLVER = 300
_SMALL_CORE = 150


class Solver:
    def __init__(self, clauses: Iterable[Literals] = (), with_proof: bool = False) -> None:
        self._glucose = Glucose4(with_proof=with_proof)
        self.add(clauses)

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        for clause in clauses:
            self._glucose.add_clause(clause)

    def solve(self, assumed: Sequence[int] = ()) -> bool:
        while True:
            meter().check_time()
            self._glucose.prop_budget(_PROPAGATIONS_AT_ONCE)
            verdict: bool | None = self._glucose.solve_limited(assumed, expect_interrupt=True)
            if verdict is not None:
                return verdict

    def prefer(self, literals: Sequence[int]) -> None:
        self._glucose.set_phases(literals)

    def true_atoms(self) -> set[int]:
        return {literal for literal in self._glucose.get_model() or () if literal > 0}

    def failed_assumptions(self) -> list[int]:
        return list(self._glucose.get_core() or ())

    def lemmas(self) -> list[Literals]:
        """The first of what it has learnt. Each follows from all before it by unit propagation.

        They come through a file, which python-sat does not flush on Windows, so any number may be
        missing at the end, and the last line may be cut short.
        """
        lines = (line.split() for line in self._glucose.get_proof() or ())
        whole = takewhile(lambda words: words[-1] == "0", filter(None, lines))
        return [tuple(map(int, words[:-1])) for words in whole if words[0] != "d"]


def backbone(clauses: Collection[Literals], candidates: Iterable[int]) -> set[int] | None:
    """The candidates that are true in every model. None if there is no model."""
    certain, asked = set[int](), set(candidates)
    for part, atoms in _independent_parts(list(clauses)):
        solver, switch = Solver(part), len(atoms)
        left = {number for number, atom in enumerate(atoms, 1) if atom in asked}
        solver.prefer([-each for each in left])
        if not solver.solve():
            return None
        while left := left & solver.true_atoms():
            switch += 1
            solver.add([(-switch, *(-each for each in left))])
            solver.prefer([-n if n in left else n for n in range(1, len(atoms) + 1)])
            if not solver.solve([switch]):
                break
        certain.update(atoms[each - 1] for each in left)
    return certain


def minimal_model(clauses: Collection[Literals]) -> set[int]:
    """Of clauses that have a model. No atom of it could be left out."""
    true: set[int] = set()
    for part, atoms in _independent_parts(list(clauses)):
        solver, numbers = Solver(part), range(1, len(atoms) + 1)
        model = set(numbers)
        while solver.solve():
            model = solver.true_atoms()
            solver.add([*((-n,) for n in numbers if n not in model), [-n for n in model]])
            solver.prefer([-each for each in numbers])
        true.update(atoms[each - 1] for each in model)
    return true


def core(clauses: Sequence[Literals], spared: Collection[Literals]) -> list[Literals]:
    """Some of these clauses, which have no model, that have none either. If they are few, none
    but the spared could be left out."""
    if () in clauses:
        return [()]
    first = max(map(abs, chain.from_iterable(clauses))) + 1
    solver = Solver((*clause, -switch) for switch, clause in enumerate(clauses, first))
    solver.solve(range(first, first + len(clauses)))
    needed = sorted(solver.failed_assumptions())
    for switch in needed[::-1] if len(needed) <= _SMALL_CORE else ():
        rest = [each for each in needed if each != switch]
        if switch in needed and clauses[switch - first] not in spared and not solver.solve(rest):
            needed = sorted(solver.failed_assumptions())
    return [clauses[switch - first] for switch in needed]


def _independent_parts(clauses: list[Literals]) -> Iterator[tuple[list[Literals], list[int]]]:
    """Sets of clauses that share no atom, each numbered afresh, with the atoms as they were."""
    parts: list[list[int]] = [[]]
    for members in components([tuple(map(abs, clause)) for clause in clauses]):
        if len(parts[-1]) > _CLAUSES_WORTH_A_SOLVER:
            parts.append([])
        parts[-1] += members
    for part in parts:
        numbers: dict[int, int] = defaultdict(lambda: len(numbers) + 1)  # noqa: B023
        renumbered = [
            tuple([numbers[each] if each > 0 else -numbers[-each] for each in clauses[member]])
            for member in part
        ]
        yield renumbered, list(numbers)
