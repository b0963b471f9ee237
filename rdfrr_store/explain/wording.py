"""What each step says, in words."""

import re
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from itertools import cycle
from urllib.parse import unquote

from rdfrr_store.explain.horn import HornClauses, unified
from rdfrr_store.explain.steps import Kind, Step
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import Args, is_helper
from rdfrr_store.logic.sources import rule_set_name
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, OWN, TRUE, TYPE
from rdfrr_store.ontology.list_values.patterns import Pattern
from rdfrr_store.ontology.list_values.shapes import Shape
from rdfrr_store.syntax.nested import Nested
from rdfrr_store.syntax.text import printable

_EXPRESSION = OWN["expression:"][:-1]
_SPREAD = OWN["spread:"][:-1]
_IN_AN_EXPRESSION = re.compile(r'"(?:[^"\\]|\\.)*"(?:\^\^<[^>]*>|@[\w-]+)?|<[^<> ]*>|\?([0-9]+)')
_OWN_BUILTIN = re.compile(r"<urn:x-rdfrr:\w+:(?:swrlb:)?([^:>]+)")
_PATTERNS_SHOWN = 12


@dataclass(frozen=True)
class WrittenOut:
    """What a `Wording` says of the steps of one proof. Unlike its rules, this can be pickled."""

    prefixes: Mapping[str, str]
    claims: Mapping[Step, str]
    reasons: Mapping[Step, str]

    def claim(self, step: Step) -> str:
        return self.claims[step]

    def reason(self, step: Step) -> str:
        return self.reasons[step]


class Wording:
    def __init__(self, prefixes: Mapping[str, str], clauses: HornClauses) -> None:
        self._printer = Printer(prefixes)
        self._clauses = clauses
        self._nested = Nested(())
        self.prefixes = prefixes

    def nesting(self, spelling: Iterable[Triple]) -> "Wording":
        """One that writes out the blank nodes that these triples describe."""
        other = copy(self)
        other._nested = Nested(spelling)
        return other

    def term(self, term: Term) -> str:
        return self._nested.text(term, self._plain)

    def _plain(self, term: Term) -> str:
        members = members_of(term)
        text = f"({' '.join(map(self.term, members))})" if members else self._printer.term(term)
        return printable("[]" if isinstance(term, Var) and term.is_anonymous else text)

    def _pattern(self, pattern: Pattern) -> str:
        if isinstance(pattern, str):
            return self.term(pattern)
        return f"({' '.join(map(self._pattern, pattern))})"

    def terms(self, terms: Args) -> str:
        return " ".join(map(self.term, terms))

    def triple(self, terms: Args) -> str:
        subject, predicate, object_ = map(self.term, terms)
        return f"{subject} {'a' if terms[1] == TYPE else predicate} {object_}"

    def claim(self, step: Step) -> str:
        if step.relation is None:
            return self.triple(step.terms)
        if step.kind is Kind.ABSENCE:
            return f"nothing matches {{ {' . '.join(self.patterns(step.relation, step.terms))} }}"
        if step.kind is Kind.AGGREGATE:
            return f"({self.terms(step.terms)})"
        if shape := Shape.named(step.relation):
            subject, predicate, object_ = shape.triple(step.terms)
            return f"{self._pattern(subject)} {self.term(predicate)} {self._pattern(object_)}"
        if step.kind is Kind.INFERENCE:
            name, *labels = step.relation.split()
            arrows = (f"{label} -> " * (label[0] != "/") for label in cycle(labels or "/"))
            args = (
                arrow + self.term(term) for arrow, term in zip(arrows, step.terms, strict=False)
            )
            return f"{self.term(name)}({' '.join(args)})"
        return self.builtin(step.relation, step.terms)

    def reason(self, step: Step) -> str:
        match step.kind:
            case Kind.ASSERTED:
                return f"asserted in {self.source(step.source or DEFAULT_GRAPH)}"
            case Kind.INFERENCE if step.source:
                return printable(
                    f"{'by the rule' if _has_conditions(step) else 'stated'} at {step.rule}"
                )
            case Kind.INFERENCE:
                return f"by {step.rule}"
            case Kind.TABLEAU:
                return printable(
                    f"by the tableau{f', with the rule at {step.rule}' * bool(step.rule)}"
                )
            case Kind.AGGREGATE:
                return f"aggregated by {self._fold(step)}"
        return "computed" if step.kind is Kind.BUILTIN else "by negation"

    @staticmethod
    def rule(origin: str) -> str:
        return printable(f"the rule at {origin}" if ":" in origin or " " in origin else origin)

    def source(self, source: Term) -> str:
        if name := rule_set_name(source):
            return printable(f"the rule set {name}")
        return "the default graph" if source == DEFAULT_GRAPH else self.term(source)

    def _fold(self, step: Step) -> str:
        name = unquote(self._clauses.folds.get(step.relation, ""))
        select = re.search(r"(SELECT .*) \{ VALUES [^{]*\{\} \}(.*)>", name)
        return printable("".join(select.groups())) if select else "log:collectAllIn"

    def builtin(self, name: Term, terms: Args) -> str:
        args = list(map(self.term, terms))
        if name.startswith(_EXPRESSION):
            text = _IN_AN_EXPRESSION.sub(
                lambda found: args[int(found[1]) - 1] if found[1] else self.term(found[0]),
                unquote(name[len(_EXPRESSION) : -1]),
            )
            condition = re.fullmatch(r"IF\((.*), true, false\)", text)
            return condition[1] if condition and terms[-1] == TRUE else f"{text} = {args[-1]}"
        if name == OWN.skolem:
            return f"{args[-1]} is the node for ({' '.join(args[1:-1])})"
        if name.startswith(OWN["list:"][:-1]):
            return f"({' '.join(args[:-1])}) is a list"
        name = unquote(name[len(_SPREAD) : -1]) if name.startswith(_SPREAD) else name
        own = _OWN_BUILTIN.match(name)
        verb = self.term(name) if own is None else "=" if own[1] == "same" else own[1]
        subject = args[0] if len(args) <= 2 and args else f"({' '.join(args[:-1])})"
        return f"{subject} {verb} {args[-1] if args[1:] else 'true'}"

    def patterns(self, relation: str, terms: Args) -> list[str]:
        """What a relation that is private to a rule stands for."""
        if not is_helper(relation):
            return [self.claim(Step(Kind.INFERENCE, relation, terms))]
        shown: dict[str, None] = {}

        def inner(goal: tuple[str, Args]) -> list[tuple[str, Args]]:
            known = [None if isinstance(term, Var) else term for term in goal[1]]
            clause = next(self._clauses.concluding(goal[0], tuple(known)), None)
            if clause is None or len(shown) > _PATTERNS_SHOWN:
                return []
            binding, goals = unified(clause.head.terms, goal[1], {}) or {}, []
            for part in clause.body:
                filled = tuple([binding.get(t, t) if isinstance(t, Var) else t for t in part.terms])
                step = Step(part.kind, part.relation, filled)
                if part.kind is Kind.INFERENCE and part.relation and is_helper(part.relation):
                    goals.append((part.relation, filled))
                elif not step.is_auxiliary:
                    shown[self.claim(step)] = None
            return goals

        reachable([(relation, terms)], inner)
        return list(shown)


def _has_conditions(step: Step) -> bool:
    """A fact of a rule set may be a row of a table."""
    return any(each.relation != OWN.listed for each in step.premises)
