"""Check the lines of a resolution proof."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import ClassVar, cast

from rdfrr_store.clauses.proofs.premises import ABOUT_ANY_NAME, Premise, premises_of
from rdfrr_store.clauses.proofs.wording import ClauseWording
from rdfrr_store.explain.horn import Binding, Part
from rdfrr_store.explain.recompute import Recomputer
from rdfrr_store.explain.steps import Kind, Line, Step
from rdfrr_store.explain.turtle import Written
from rdfrr_store.explain.wording import Wording
from rdfrr_store.logic.clauses import Claim, terms_of
from rdfrr_store.logic.terms import Var

_Sides = tuple[frozenset[Claim], frozenset[Claim]]
_SUPPOSED = (Kind.NEGATED_GOAL, Kind.ASSUMPTION)


def _misuse_of_goal(roots: Sequence[Line], lines: Iterable[Line]) -> str | None:
    """What is supposed has to be one goal, negated or assumed, and lead to the empty clause."""
    supposed = [each for each in lines if each.kind in _SUPPOSED]
    if not supposed:
        return None
    if not all(root.is_empty for root in roots):
        return "it supposes something, so it has to end in the empty clause"
    is_negated = all(
        each.kind is Kind.NEGATED_GOAL and len(each.antecedent + each.consequent) == 1
        for each in supposed
    )
    is_assumed = [each.kind for each in supposed] == [Kind.ASSUMPTION]
    return None if is_negated or is_assumed else "it supposes more than one goal"


def _established(roots: Sequence[Line], lines: Iterable[Line], wording: ClauseWording) -> str:
    supposed = [each for each in lines if each.kind in _SUPPOSED]
    if not supposed:
        claims = ("there is no model" if r.is_empty else wording.claim(r) for r in roots)
        return " . ".join(claims)
    if supposed[0].kind is Kind.ASSUMPTION:
        return f"it is false that {wording.claim(supposed[0])}"
    held = (claim for each in supposed for claim in each.consequent)
    denied = (claim for each in supposed for claim in each.antecedent)
    return f"{wording.clause(held, denied)}, by refutation"


class LineChecker:
    wording: ClassVar[type[Wording]] = ClauseWording

    def __init__(self, recomputer: Recomputer, steps: Sequence[Step]) -> None:
        self._recomputer = recomputer
        self._premises: dict[object, list[Premise]] = defaultdict(list)
        premises = premises_of(recomputer.grounds)
        for each in premises:
            sides = frozenset(each.antecedent), frozenset(each.consequent)
            self._premises[each.clause.origin, each.source, sides].append(each)
        recomputer.keep(terms_of(each.clause for each in premises))
        self._has_fixed_variables = any(
            isinstance(term, Var)
            for each in cast(Sequence[Line], steps)
            if each.kind is Kind.NEGATED_GOAL
            for _, terms in each.antecedent + each.consequent
            for term in terms
        )

    @staticmethod
    def established(proof: Written, wording: Wording) -> str:
        roots = cast(list[Line], proof.roots)
        return _established(roots, proof.lines, cast(ClauseWording, wording))

    def fault_in_form(self, proof: Written) -> str | None:
        roots = cast(list[Line], proof.roots)
        if fault := _misuse_of_goal(roots, proof.lines):
            return fault
        if any(map(self._is_conditional, roots)):
            return "it ends in a premise that is not there, or whose conditions were not worked out"
        return None

    def fault_in(self, step: Step) -> str | None:
        line, used = cast(Line, step), cast(tuple[Line, ...], step.premises)
        if len(used) != {Kind.SUBSTITUTION: 1, Kind.CUT: 2}.get(line.kind, 0):
            return "has the wrong number of premises"
        if line.kind is Kind.PREMISE and not self._named_by(line):
            return f"is not a clause of {line.rule}"
        if line.kind is Kind.SUBSTITUTION and not self._is_instance(line, used[0]):
            return "does not follow from its premise under its substitution"
        if line.kind is Kind.CUT and not self._is_cut(line, *used):
            return "does not follow from its premises by a cut"
        return None

    def _is_conditional(self, line: Line) -> bool:
        """Whether it is a premise that holds only where its builtins and negations do."""
        return line.kind is Kind.PREMISE and all(each.tests for each in self._named_by(line))

    def _named_by(self, line: Line) -> list[Premise]:
        return self._premises.get((line.rule, line.source, _sides(line)), [])

    def _is_instance(self, line: Line, general: Line) -> bool:
        binding = line.substitution
        left, right = (
            frozenset((name, _filled(terms, binding)) for name, terms in side)
            for side in _sides(general)
        )
        if (left, right) != _sides(line):
            return False
        if general.kind is not Kind.PREMISE:  # the variables of a negated goal are not universal
            return not self._has_fixed_variables
        return any(
            all(self._passes(test, binding) for test in each.tests)
            for each in self._named_by(general)
        )

    def _passes(self, test: Part, binding: Binding) -> bool:
        terms = _filled(test.terms, binding)
        if test.relation not in ABOUT_ANY_NAME and any(isinstance(term, Var) for term in terms):
            return False
        return self._recomputer.computed(test, terms) is not None

    def _is_cut(self, line: Line, one: Line, other: Line) -> bool:
        if self._is_conditional(one) or self._is_conditional(other):
            return False
        pairs = (_sides(one), _sides(other)), (_sides(other), _sides(one))
        return any(
            (giver[0] | (taker[0] - {atom}), (giver[1] - {atom}) | taker[1]) == _sides(line)
            for giver, taker in pairs
            for atom in giver[1] & taker[0]
        )


def _sides(line: Line) -> _Sides:
    return frozenset(line.antecedent), frozenset(line.consequent)


def _filled(terms: Sequence[str], binding: Binding) -> tuple[str, ...]:
    return tuple([binding.get(term, term) if isinstance(term, Var) else term for term in terms])
