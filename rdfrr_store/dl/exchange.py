"""One graph under `owl-dl`: the engine and the tableau, each told what the other has found."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rdfrr_store.dl.decider import Decider
from rdfrr_store.dl.facts_for_rules import surplus
from rdfrr_store.dl.terminology import Terminology
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import RuleError
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.logic.rules import Not, Rule, Summary, atom
from rdfrr_store.logic.terms import Triple
from rdfrr_store.logic.vocabulary import OWL

TABLEAU = "the tableau"
"""The origin of what the engine is told."""


class Description:
    """It lasts until the next write."""

    def __init__(
        self, outer: Reasoner, grounds: Grounds, read: Callable[[Reasoner], Terminology]
    ) -> None:
        self.grounds = grounds
        self.found_at: dict[Triple, Decider] = {}
        self._outer, self._read = outer, read
        self._decider: Decider | None = None

    @property
    def decider(self) -> Decider:
        """The last. Negation waits until the rest is complete, and may not change that."""
        if self._decider is None:
            self.found_at = {}
            rules = list(self.grounds.rules)
            positive = [rule for rule in rules if rule.is_positive]
            decider = self._settled(positive)
            self._decider = decider if len(positive) == len(rules) else self._settled(rules)
        return self._decider

    def _settled(self, rules: Sequence[Rule]) -> Decider:
        """Only a rule, an equality or a weakened axiom can bring the tableau any news."""
        while True:
            decider = self._told_all(rules)
            if not (new := [each for each in surplus(decider) if each not in self.found_at]):
                return decider
            _check_negations(decider.base, new)
            self.found_at |= dict.fromkeys(new, decider)
            has_equality = any(triple[1] == OWL.sameAs for triple in new)
            if not (rules or has_equality or decider.terminology.weakened):
                last = self._told_all(rules)
                last.is_checked = decider.is_checked
                return last

    def _told_all(self, rules: Sequence[Rule]) -> Decider:
        regime = replace(self._outer.regime, entailment="owl-rl")
        base = Reasoner(self._outer.facts, regime, [*rules, *map(_told, self.found_at)])
        return Decider(base, self._read(base))


def _told(triple: Triple) -> Rule:
    return Rule(atom(*triple), (), TABLEAU)


def _check_negations(base: Reasoner, new: Sequence[Triple]) -> None:
    negated = [c for r in base.written_rules for c in r.body if isinstance(c, Not | Summary)]
    influence = base.engine.rewriter.program.influence_of(list(map(_told, new)) if negated else [])
    for each in negated:
        if each.relation in influence or any(triple[1] == OWL.sameAs for triple in new):
            raise RuleError(
                f"the rule at {each.origin} negates or aggregates what the tableau concludes from "
                "a negation or an aggregate, so they have no meaning together"
            )
