"""Proofs by substitution and cut, from ground clauses that have no model."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import cast

from rdfrr_store.clauses import sat
from rdfrr_store.clauses.cuts import chains, without_units
from rdfrr_store.clauses.grounding import Grounding, Instance, Literals
from rdfrr_store.clauses.proofs.inferences import cut, cut_out, replaced, substitution
from rdfrr_store.clauses.proofs.premises import ABOUT_ANY_NAME, Premise
from rdfrr_store.errors import RuleError
from rdfrr_store.explain.horn import HornClause
from rdfrr_store.explain.steps import Kind, Line, Step, in_order, line
from rdfrr_store.explain.verify_steps import instance_of
from rdfrr_store.explain.why import Prover
from rdfrr_store.limits import meter
from rdfrr_store.logic.clauses import Claim, Clause
from rdfrr_store.logic.terms import Term, Var


class HornLines:
    """Proofs by rules, retold: each inference is a substitution, and a cut for each condition."""

    def __init__(self, prover: Prover) -> None:
        self._prover = prover
        self._lines: dict[Step, Line] = {}
        self._premises: dict[HornClause, Line] = {}

    def proving(self, claim: Claim) -> Line:
        root = self._prover.step(claim[1], claim[0])
        for step in in_order([root]) if root not in self._lines else ():
            if step.kind is Kind.ASSERTED and step not in self._lines:
                self._lines[step] = line(step.kind, (), [(None, step.terms)], source=step.source)
            elif step.kind is Kind.INFERENCE and step not in self._lines:
                self._lines[step] = self._inferred(step)
        return self._lines[root]

    def _inferred(self, step: Step) -> Line:
        clause, binding = next(
            (clause, binding)
            for clause in self._prover.clauses.concluding(step.relation, step.terms)
            if (clause.inference.rule.origin, clause.inference.source) == (step.rule, step.source)
            and (binding := instance_of(step, clause)) is not None
        )
        if clause not in self._premises:
            self._premises[clause] = Premise(Clause.of(clause.inference.rule), step.source).line
        result = substitution(self._premises[clause], binding)
        for each in step.premises:
            if each in self._lines:
                result = cut(self._lines[each], result, (each.relation, each.terms))
        return result


def refutation(grounding: Grounding, horn: HornLines) -> Callable[[], Line]:
    """The empty clause. All that needs the store is done now; the cuts are found when asked for."""
    clauses = grounding.clauses
    goals = {c for c, instance in clauses.items() if instance.premise.kind is not Kind.PREMISE}
    needed = sat.core(list(clauses), spared=goals)
    leaves = [_leaf(clauses[each], grounding, horn) for each in needed]
    claims = {abs(n): grounding.claims[abs(n)] for each in needed for n in each}
    return partial(_cuts, needed, leaves, claims)


def _leaf(instance: Instance, grounding: Grounding, horn: HornLines) -> Line:
    premise, values = instance
    result = substitution(premise.line, dict(zip(premise.variables, values, strict=True)))
    for claim in filter(grounding.holds, result.antecedent):
        result = cut(horn.proving(claim), result, claim)
    if any(grounding.number(claim) is None for claim in result.consequent):
        raise AssertionError(f"{premise.clause.origin} concludes what is taken to be impossible")
    return result


def _cuts(clauses: Sequence[Literals], leaves: Sequence[Line], claims: Mapping[int, Claim]) -> Line:
    lines = dict(enumerate(leaves))

    def resolved(result: Line, used: int, literal: int) -> Line:
        pair = (lines[used], result) if literal > 0 else (result, lines[used])
        result = cut(*pair, claims[abs(literal)])
        meter().count_ground(len(result.antecedent) + len(result.consequent))
        return result

    shortened, unit_cuts = without_units(clauses)
    for number, used, literal in unit_cuts:
        lines[number] = resolved(lines[number], used, literal)
    for number, chain in chains(shortened).items():
        result = lines[chain.first]
        for used, literal in chain.cuts:
            result = resolved(result, used, literal)
        lines[number] = result
    return result


def direct(empty: Line, goal: Premise) -> Line | None:
    """The refutation without its cuts against the negated goal, if that leaves just the goal."""
    kept: dict[Step, Line | None] = {}
    for step in cast(list[Line], in_order([empty])):
        if step.kind is not Kind.CUT:
            kept[step] = None if step.kind is Kind.NEGATED_GOAL else step
            continue
        old = cast(tuple[Line, Line], step.premises)
        giver, taker = kept[old[0]], kept[old[1]]
        if giver is old[0] and taker is old[1]:
            kept[step] = step
        else:
            kept[step] = cut(giver, taker, _pivot(step)) if giver and taker else giver or taker
    result = kept[empty]
    wanted = set(goal.antecedent), set(goal.consequent)
    return result if result and (set(result.antecedent), set(result.consequent)) == wanted else None


def _pivot(step: Line) -> Claim:
    giver, taker = cast(tuple[Line, Line], step.premises)
    shared = cut_out(giver, taker)
    sides = step.antecedent, step.consequent
    return next(
        claim
        for claim in shared
        if not shared[1:] or sides == ((c := cut(giver, taker, claim)).antecedent, c.consequent)
    )


def generalised(root: Line, variables: Mapping[Term, Var]) -> Line:
    """With variables again for the new names that stood for them."""
    if not variables:
        return root
    lines: dict[Step, Line] = {}
    for step in cast(list[Line], in_order([root])):
        if step.kind is Kind.SUBSTITUTION:
            check_generality(cast(Line, step.premises[0]), step.substitution, variables)
        lines[step] = line(
            step.kind,
            replaced(step.antecedent, variables),
            replaced(step.consequent, variables),
            premises=tuple(lines[each] for each in step.premises),
            rule=step.rule,
            substitution={name: variables.get(t, t) for name, t in step.substitution.items()},
            source=step.source,
            tests=step.tests,
        )
    return lines[root]


def check_generality(premise: Line, binding: Mapping[Var, Term], fresh: Mapping[Term, Var]) -> None:
    """That a builtin holds of one new name does not show that it holds of everything."""
    for test in (test for test in premise.tests if test.relation not in ABOUT_ANY_NAME):
        for term in (binding[each] for each in test.terms if isinstance(each, Var)):
            if term in fresh:
                raise RuleError(
                    f"the goal cannot be decided for every {fresh[term].name}: the rule at "
                    f"{premise.rule} has a builtin, a negation or an aggregate on it"
                )
