"""Check the steps of a proof by rules."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import ClassVar

from rdfrr_store.explain.horn import Binding, HornClause, Part, unified
from rdfrr_store.explain.recompute import Recomputer
from rdfrr_store.explain.released_proofs import has_same_members, reordered
from rdfrr_store.explain.steps import Kind, Step
from rdfrr_store.explain.turtle import Written
from rdfrr_store.explain.wording import Wording
from rdfrr_store.logic.schedule import MOMENT
from rdfrr_store.logic.terms import is_literal, literal_parts


class StepChecker:
    wording: ClassVar[type[Wording]] = Wording

    def __init__(self, recomputer: Recomputer, steps: Sequence[Step]) -> None:
        """Each of the steps comes after its premises."""
        self._recomputer = recomputer
        self._clauses = recomputer.clauses
        self._names = {(c.inference.rule.origin, c.inference.source) for c in self._clauses.all}
        self._used = {each for s in steps if s.kind is Kind.INFERENCE for each in s.premises}
        self._moments = _moments(steps) if self._clauses.schedule else {}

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
        matched, moments = self._recomputer.matched, self._moments.get(step, [None])
        for clause in named:
            for premises in reordered(step.premises, clause.body):
                self._recomputer.unmatch(matched)  # another form of the rule may make other lists
                if self._is_instance(replace(step, premises=premises), clause, moments):
                    return None
        return f"does not follow from its premises by {step.rule} under its substitution"

    def _is_instance(self, step: Step, clause: HornClause, moments: Collection[int | None]) -> bool:
        if not all(self._is_in_time(step, clause, moment) for moment in moments):
            return False
        if clause.inference.rule.takes_turns:
            step = replace(step, substitution={})
        binding = instance_of(step, clause)
        used = {term for part in (clause.head, *clause.body) for term in part.terms}
        named = {variable for variable in binding or () if not variable.is_anonymous}
        if binding is None or named != step.substitution.keys() or not used.issuperset(named):
            return False
        pairs = zip(clause.body, step.premises, strict=True)
        open_ = [
            (*pair, at) for pair in pairs if pair[0].kind is not Kind.INFERENCE for at in moments
        ]
        # One may need a list that a later one makes.
        while len(left := [each for each in open_ if not self._holds(*each)]) < len(open_):
            open_ = left
        return not open_

    def _is_in_time(self, step: Step, clause: HornClause, moment: int | None) -> bool:
        """Whether the rule has started by that moment, or has had the turn that the step names."""
        rule, schedule = clause.inference.rule, self._clauses.schedule
        if not rule.takes_turns:
            return rule.turn not in schedule.waiting(moment)
        own = _moment_of(step)
        is_earlier = own is not None and (moment is None or own < moment)
        return is_earlier and schedule.rules_at(own or 0)[0].turn == rule.turn

    def _holds(self, part: Part, step: Step, moment: int | None) -> bool:
        found = self._recomputer.at(moment).computed(part, step.terms)
        shown = {self._recomputer.terms(each.terms) for each in step.premises}
        if found is None:
            return False
        rows = {each.terms for each in found.premises}
        return shown == rows or has_same_members(part, shown, rows)


def _moment_of(step: Step) -> int | None:
    term = step.substitution.get(MOMENT, "")
    text = literal_parts(term).text if term and is_literal(term) else ""
    return int(text) if text.isdecimal() and len(text) < 10 else None


def _moments(steps: Sequence[Step]) -> dict[Step, set[int | None]]:
    """When each step is relied on: in the turn of a step above it, or else (None) at the end."""
    premises = {each for step in steps for each in step.premises}
    moments: dict[Step, set[int | None]] = defaultdict(set)
    for step in reversed(steps):
        moments[step].update([None] * (step not in premises))
        own = _moment_of(step)
        for each in step.premises:
            moments[each].update(moments[step] if own is None else [own])
    return moments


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
