"""Check the steps of a proof by rules."""

from collections.abc import Sequence
from typing import ClassVar

from rdfrr_store.explain.horn import Binding, HornClause, Part, unified
from rdfrr_store.explain.recompute import Recomputer
from rdfrr_store.explain.steps import Kind, Step
from rdfrr_store.explain.turtle import Written
from rdfrr_store.explain.wording import Wording


class StepChecker:
    wording: ClassVar[type[Wording]] = Wording

    def __init__(self, recomputer: Recomputer, steps: Sequence[Step]) -> None:
        self._recomputer = recomputer
        self._clauses = recomputer.clauses
        self._names = {(c.inference.rule.origin, c.inference.source) for c in self._clauses.all}
        self._used = {each for s in steps if s.kind is Kind.INFERENCE for each in s.premises}

    @staticmethod
    def established(proof: Written, wording: Wording) -> str:
        return " . ".join(map(wording.claim, proof.roots))

    def fault_in_form(self, proof: Written) -> str | None:
        return None

    def fault_in(self, step: Step) -> str | None:
        if step.kind is not Kind.INFERENCE:  # it is checked with the rule that says what it means
            is_proper = step.relation and (step.kind is not Kind.ABSENCE or not step.premises)
            return None if is_proper and step in self._used else "is not a condition of any rule"
        name = step.rule, step.source
        if name not in self._names:
            return f"names a rule that is not there: {step.rule}"
        fitting = self._clauses.concluding(step.relation, step.terms)
        named = (c for c in fitting if (c.inference.rule.origin, c.inference.source) == name)
        if not any(self._is_instance(step, clause) for clause in named):
            return f"does not follow from its premises by {step.rule} under its substitution"
        return None

    def _is_instance(self, step: Step, clause: HornClause) -> bool:
        binding = instance_of(step, clause)
        used = {term for part in (clause.head, *clause.body) for term in part.terms}
        named = {variable for variable in binding or () if not variable.is_anonymous}
        if binding is None or named != step.substitution.keys() or not used.issuperset(named):
            return False
        pairs = zip(clause.body, step.premises, strict=True)
        open_ = [(part, each) for part, each in pairs if part.kind is not Kind.INFERENCE]
        # One may need a list that a later one makes.
        while len(left := [pair for pair in open_ if not self._holds(*pair)]) < len(open_):
            open_ = left
        return not open_

    def _holds(self, part: Part, step: Step) -> bool:
        found = self._recomputer.computed(part, step.terms)
        shown = {self._recomputer.terms(each.terms) for each in step.premises}
        return found is not None and shown == {each.terms for each in found.premises}


def instance_of(step: Step, clause: HornClause) -> Binding | None:
    """The step's substitution, extended so that the clause has its conclusion and its premises."""
    expected = [
        (Kind.INFERENCE if each.kind in (Kind.ASSERTED, Kind.TABLEAU) else each.kind, each.relation)
        for each in step.premises
    ]
    if (step.relation, expected) != (clause.head.relation, [part[:2] for part in clause.body]):
        return None
    binding: Binding | None = step.substitution
    for part, other in zip((clause.head, *clause.body), (step, *step.premises), strict=True):
        binding = None if binding is None else unified(part.terms, other.terms, binding)
    return binding
