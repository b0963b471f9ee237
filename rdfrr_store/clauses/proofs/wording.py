"""Clauses in the `cfl` syntax, and the reason for each line of a resolution proof."""

import re
from collections.abc import Iterable
from typing import cast

from rdfrr_store.explain.steps import Kind, Line, Step
from rdfrr_store.explain.wording import Wording
from rdfrr_store.logic.clauses import Claim, skolem_name
from rdfrr_store.logic.rules import Args, is_helper
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.ontology.rule_sentences import MEANINGS
from rdfrr_store.syntax.text import printable

_BARE = re.compile(r":(?!(?:isa|not|true|false)$)[a-z]\w*(?:-\w+)*")


class ClauseWording(Wording):
    def term(self, term: Term) -> str:
        if isinstance(term, Var):
            name = re.sub(r"\W+", "", term)
            return name[0].upper() + name[1:] if name[:1].isalpha() else f"V{name}"
        if name := skolem_name(term) or "":
            return f"@{name}"
        text = super().term(term)
        return "isa" if term == TYPE else text[1:] if _BARE.fullmatch(text) else text

    def triple(self, terms: Args) -> str:
        return self.terms(terms)

    def atom(self, claim: Claim) -> str:
        relation, terms = claim
        if relation is None:
            return self.triple(terms)
        if relation == "=":
            return " = ".join(map(self.term, terms))
        name = relation.split()[0]
        if name == "like":
            return f"{self.patterns(relation, terms)[0]} (by value)"
        shown = printable(name) if is_helper(relation) else self.term(name)
        return f"{shown}({', '.join(map(self.term, terms))})"

    def clause(self, antecedent: Iterable[Claim], consequent: Iterable[Claim], *tests: str) -> str:
        left = ", ".join((*map(self.atom, antecedent), *tests))
        right = ", ".join(map(self.atom, consequent))
        return f"{left} -> {right}".strip() if left or not right else right

    def claim(self, step: Step) -> str:
        if not isinstance(step, Line):
            return super().claim(step)
        tests = (Step(*part[:3]) for part in step.tests)
        shown = (self.claim(test) for test in tests if not test.is_auxiliary)
        return self.clause(step.antecedent, step.consequent, *shown)

    def reason(self, step: Step) -> str:
        match step.kind:
            case Kind.PREMISE if step.rule in MEANINGS:
                return self.rule(step.rule)
            case Kind.PREMISE:
                return printable(f"stated at {step.rule}")
            case Kind.NEGATED_GOAL:
                return "supposing that the goal is false (negated goal)"
            case Kind.ASSUMPTION:
                return "supposing that the goal is true (assumption)"
            case Kind.SUBSTITUTION:
                pairs = step.substitution.items()
                shown = ", ".join(f"{self.term(name)} is {self.term(term)}" for name, term in pairs)
                return f"{shown or 'its tests hold'} (substitution)"
            case Kind.CUT:
                return f"{', '.join(map(self.atom, _cut_out(step)))} cancels out (cut)"
        return super().reason(step)


def _cut_out(step: Step) -> list[Claim]:
    """What one premise concludes and the other needs."""
    one, other = cast(tuple[Line, Line], step.premises)
    given = [claim for claim in one.consequent if claim in other.antecedent]
    return (given or [claim for claim in other.consequent if claim in one.antecedent])[:1]
