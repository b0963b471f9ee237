"""Why a triple does not follow: the rules that came closest, down to what is missing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import RuleError
from rdfrr_store.explain.horn import HornClauses, given, part_of, unified
from rdfrr_store.explain.w3c_rules import Inference
from rdfrr_store.logic import rules as logic
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import (
    Atom,
    Call,
    Condition,
    Not,
    Rule,
    substitute,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.compiled import rule
from rdfrr_store.ontology.literals import SAME_VALUE
from rdfrr_store.ontology.owl import STATED_EQUALITY
from rdfrr_store.ontology.string_joins import SAME_STRING
from rdfrr_store.rewrite.sideways import always, bound_positions, is_ready
from rdfrr_store.rules.writing import merge_as_rule

_DEPTH = 6
_RULES_TRIED = 600
_BINDINGS_TRIED = 12
_IN_EVERY_GRAPH = ("eq-ref", "rdfs4a", "rdfs4b", "dt-type2")

_State = tuple[Mapping[Term, Term], list[Condition], list[Condition]]
"""A binding, the conditions that hold under it, and those that do not."""


@dataclass
class Gap:
    """A condition that does not hold."""

    condition: Condition
    attempts: list["Attempt"] = field(default_factory=list)
    """The closest first."""
    blockers: list[Atom] = field(default_factory=list)
    """For a negation, what matches."""
    untried: int = 0


@dataclass
class Attempt:
    rule: Rule
    held: list[Condition]
    gaps: list[Gap]

    @cached_property
    def closeness(self) -> float:
        """The share of its conditions that hold. One that does not counts for a part of its own."""
        partly = sum(
            0.5 if gap.blockers else gap.attempts[0].closeness if gap.attempts else 0
            for gap in self.gaps
        )
        return (len(self.held) + 0.9 * partly) / (len(self.held) + len(self.gaps))


class Diagnosis:
    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        compiled = reasoner.compiled
        merges = (merge_as_rule(each) for each in compiled.merges if each is not STATED_EQUALITY)
        rules = (*reasoner.rules, *compiled.rules, *merges)
        self._clauses = HornClauses(
            Inference(each)
            for each in rules
            if each.body and each.origin not in _IN_EVERY_GRAPH and not each.restates
        )
        self._subclasses = multimap(
            (sup, sub) for sub, sup in compiled.subclasses if sub not in (sup, OWL.Nothing)
        )

    def gap(self, goal: Atom) -> Gap:
        """Breadth first, so that the rules nearest to the goal are sure to be tried."""
        root, left = Gap(self._reasoner.normalise(goal)), _RULES_TRIED
        pending, seen = [(root, 0.0)], {_shape(root.condition)}
        for gap, depth in pending:
            assert isinstance(gap.condition, Atom)
            rules = list(self._rules_for(gap.condition))
            tried = rules[: left if depth < _DEPTH else 0]
            left, gap.untried = left - len(tried), len(rules) - len(tried)
            gap.attempts = [attempt for each in tried if (attempt := self._attempt(*each)).gaps]
            for inner in (inner for attempt in gap.attempts for inner in attempt.gaps):
                if isinstance(inner.condition, Not):
                    inner.blockers = self._match_of(Atom(*inner.condition[:2]))
                elif isinstance(inner.condition, Atom) and _shape(inner.condition) not in seen:
                    seen.add(_shape(inner.condition))
                    pending.append((inner, depth + (not is_helper(inner.condition))))
        for gap, _ in reversed(pending):
            gap.attempts = [
                a
                for a in gap.attempts
                if all(_shape(g.condition) != _shape(root.condition) for g in a.gaps)
            ]
            gap.attempts.sort(key=lambda attempt: -attempt.closeness)
        return root

    def _rules_for(self, goal: Atom) -> Iterator[tuple[Rule, Mapping[Term, Term]]]:
        asked = part_of(goal)
        terms = given(asked.terms, {})
        for clause in self._clauses.concluding(asked.relation, terms):
            binding = unified(clause.head.terms, terms, {})
            if binding is not None:
                yield clause.inference.rule, dict(binding.items())
        if goal.relation.cls:
            name = "cax-sco" if self._reasoner.regime.entailment == "owl-rl" else "rdfs9"
            for sub in dict.fromkeys(self._subclasses[goal.relation.cls]):
                yield rule(name, goal.triple, (goal.args[0], TYPE, sub)), {}

    def _attempt(self, tried: Rule, binding: Mapping[Term, Term]) -> Attempt:
        """The binding under which most conditions hold, among the first few at each step."""
        beam: list[_State] = [(binding, [], [])]
        remaining = list(tried.body)
        while remaining:
            condition = min(remaining, key=lambda each: _vagueness(substitute(each, beam[0][0])))
            remaining.remove(condition)
            further: list[_State] = []
            for known, held, failed in beam:
                found = self._bindings(substitute(condition, known), bool(failed))
                further += [({**known, **more}, [*held, condition], failed) for more in found]
                further += [(known, held, [*failed, condition])] * (not found)
            beam = sorted(further, key=lambda state: len(state[2]))[:_BINDINGS_TRIED]
        known, held, failed = beam[0]
        for condition in failed[1:]:  # what could not be looked up then may have its values by now
            for more in self._bindings(substitute(condition, known), follows_a_gap=True)[:1]:
                known, held = {**known, **more}, [*held, condition]
                failed.remove(condition)
        for condition in list(failed):  # a literal that matches by value is shown as it was written
            if isinstance(condition, Call) and condition.builtin is SAME_VALUE:
                variable, term = substitute(condition, known).args
                if isinstance(variable, Var):
                    known = {**known, variable: term}
                    failed.remove(condition)
        return Attempt(
            tried,
            [substitute(each, known) for each in held],
            [Gap(substitute(each, known)) for each in failed],
        )

    def _bindings(self, condition: Condition, follows_a_gap: bool) -> list[dict[Term, Term]]:
        """What hangs only on a missing triple says nothing of this goal, and is not looked up."""
        names = variables([condition])
        is_loose = follows_a_gap and len(names) == len(condition.args)
        if is_loose or not is_ready(condition, frozenset(), always):
            return []
        try:
            rows = self._reasoner.ask([condition], names, _BINDINGS_TRIED)
        except RuleError:  # a backward rule, whose input is among what is missing
            return []
        return [dict(zip(names, row, strict=True)) for row in rows]

    def _match_of(self, helper: Atom) -> list[Atom]:
        """Triples that make a helper relation hold."""
        found: list[Atom] = []
        pending = [helper]
        for goal in islice(pending, _RULES_TRIED):
            attempts = (self._attempt(*each) for each in self._rules_for(goal))
            held = next((each.held for each in attempts if not each.gaps), [])
            atoms = [each for each in held if isinstance(each, Atom)]
            found += (each for each in atoms if not is_helper(each))
            pending += (each for each in atoms if is_helper(each) and each not in pending)
        return found


def is_helper(condition: Condition) -> bool:
    return isinstance(condition, Atom) and logic.is_helper(part_of(condition).relation)


def _vagueness(condition: Condition) -> tuple[bool, bool, int]:
    bound = bound_positions(condition, frozenset())
    if bound and isinstance(condition, Call) and condition.builtin is SAME_STRING:
        return False, False, -1  # first, so that what fails is the triple and not this
    return not is_ready(condition, frozenset(), always), not bound, len(condition.args) - len(bound)


def _shape(condition: Condition) -> object:
    return condition[0], given(condition.args, {})
