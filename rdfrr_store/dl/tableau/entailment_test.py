"""Whether a triple follows from some triples and rules alone, and which of them it needs."""

from collections.abc import Iterable, Sequence

from rdfrr_store.dl.tableau.axiom_reader import Reading
from rdfrr_store.dl.tableau.axioms import Axiom, Member
from rdfrr_store.dl.tableau.concepts import TOP, Concepts
from rdfrr_store.dl.tableau.denials import Denial, denials
from rdfrr_store.dl.tableau.justification import has_model, responsible
from rdfrr_store.dl.tableau.rolling_up import rolled_up
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.terms import Term, Triple


class Argument:
    def __init__(
        self, triples: Sequence[Triple], clauses: Iterable[Clause], spelling: Sequence[Triple] = ()
    ) -> None:
        """`spelling` has the class expressions that only the goal uses."""
        self._concepts = Concepts()
        self._reading = Reading(self._concepts, triples, spelling)
        rules = (rolled_up(each, self._reading.expressions) for each in clauses)
        self._axioms = [*self._reading.axioms, *filter(None, rules)]

    def proves(self, goal: Triple) -> bool:
        asked = self._denials(goal)
        return bool(asked) and not has_model(self._concepts, self._axioms, asked)

    def needed_for(self, goal: Triple) -> list[Axiom] | None:
        return responsible(self._concepts, self._axioms, self._denials(goal))

    def conflict(self, near: Term) -> list[Axiom] | None:
        return responsible(self._concepts, self._axioms, [[Member(near, TOP)]])

    def _denials(self, goal: Triple) -> list[Denial]:
        statements = self._reading.statements(goal)
        return [each for statement in statements for each in denials(statement, self._concepts)]
