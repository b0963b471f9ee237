"""Check the steps of a proof that are by the tableau."""

from typing import cast

from rdfrr_store.dl.tableau.entailment_test import Argument
from rdfrr_store.explain.steps import Kind, Step
from rdfrr_store.explain.verify_steps import StepChecker
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.terms import Triple


class TableauChecker(StepChecker):
    def fault_in(self, step: Step) -> str | None:
        if step.kind is not Kind.TABLEAU:
            return super().fault_in(step)
        grounds = self._recomputer.grounds
        if grounds.entailment != "owl-dl":
            return "is by the tableau, which only the entailment owl-dl has"
        if any(each.relation for each in (step, *step.premises)):
            return "is by the tableau, which knows only triples"
        goal, *premises = (cast(Triple, each.terms) for each in (step, *step.premises))
        clauses = (*map(Clause.of, grounds.rules), *grounds.general)
        argument = Argument(premises, clauses if step.rule else ())
        return None if argument.proves(goal) else "does not follow from its premises by the tableau"
