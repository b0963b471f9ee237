"""Clauses in the `cfl` syntax, and the reason for each line of a resolution proof."""

import re
from collections.abc import Iterable

from rdfrr_store.explain.steps import Kind, Line, Step
from rdfrr_store.explain.wording import Wording
from rdfrr_store.logic.clauses import Claim, skolem_name
from rdfrr_store.logic.rules import Args, is_helper
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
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
            case Kind.PREMISE:
                return printable(step.rule or "")
            case Kind.NEGATED_GOAL:
                return "from the negated goal"
            case Kind.ASSUMPTION:
                return "the goal, assumed"
            case Kind.SUBSTITUTION:
                pairs = step.substitution.items()
                shown = ", ".join(f"{self.term(term)}/{self.term(name)}" for name, term in pairs)
                return f"substitution [{shown}]"
        return "cut" if step.kind is Kind.CUT else super().reason(step)
