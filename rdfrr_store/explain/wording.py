"""What each step says, in words."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import cycle
from typing import Self
from urllib.parse import unquote

from rdfrr_store.explain.glossary import Glossary, descriptions_in
from rdfrr_store.explain.horn import HornClauses, unified
from rdfrr_store.explain.manchester import FACET_SIGNS, SPELLING, Description, Manchester
from rdfrr_store.explain.readable import Readable
from rdfrr_store.explain.steps import Kind, Line, Step
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import Args, is_helper
from rdfrr_store.logic.sources import rule_set_name
from rdfrr_store.logic.terms import Term, Triple, Var, is_blank
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, OWN, TRUE, TYPE
from rdfrr_store.ontology.list_values.patterns import Pattern
from rdfrr_store.ontology.list_values.shapes import Shape
from rdfrr_store.ontology.rule_sentences import MEANINGS, variables_in
from rdfrr_store.syntax.nested import Nested
from rdfrr_store.syntax.text import printable

_EXPRESSION = OWN["expression:"][:-1]
_SPREAD = OWN["spread:"][:-1]
_IN_AN_EXPRESSION = re.compile(r'"(?:[^"\\]|\\.)*"(?:\^\^<[^>]*>|@[\w-]+)?|<[^<> ]*>|\?([0-9]+)')
_OWN_BUILTIN = re.compile(r"<urn:x-rdfrr:\w+:(?:swrlb:)?([^:>]+)")
_NAMED_IN_A_RELATION = re.compile(r"<(?!urn:x-rdfrr:)[^<> ]*>")
_PATTERNS_SHOWN = 12
# The tests that the built-in rules make.
_TESTS = {
    OWN.sameValue: "{0} has the same value as {1}",
    OWN.differ: "{0} has another value than {1}",
    OWN.inDatatype: "{0} is a value of {1}",
    OWN.isOutside: "{0} is no value of {1}",
    OWN.isIllTyped: "{0} is not valid for its datatype",
    OWN.isNumbered: "{0} is one of rdf:_1, rdf:_2 and so on",
    OWN.hasIndividuals: "the members of {0} are individuals",
}


@dataclass(frozen=True)
class WrittenOut:
    """What a `Wording` says of the steps of one proof. Unlike its rules, this can be pickled."""

    prefixes: Mapping[str, str]
    claims: Mapping[Step, str]
    reasons: Mapping[Step, str]
    written_out: frozenset[Step] = frozenset()

    def claim(self, step: Step) -> str:
        return self.claims[step]

    def reason(self, step: Step) -> str:
        return self.reasons[step]

    def writes_out(self, step: Step) -> bool:
        return step in self.written_out


class Wording:
    """Writes terms as in Turtle. `about` gives one that has looked some up, to say more of them."""

    def __init__(
        self, prefixes: Mapping[str, str], clauses: HornClauses, glossary: Glossary | None = None
    ) -> None:
        self.prefixes = prefixes
        self._printer = Printer(prefixes)
        self._clauses = clauses
        self.glossary = glossary or Glossary()
        self._given: Mapping[Term, Description] = {}
        self._nested = Nested(())
        self._readable: Readable | None = None

    def nesting(self, spelling: Sequence[Triple]) -> Self:
        """One that knows these blank nodes whatever has become of the store."""
        other = copy(self)
        other._given, other._nested = descriptions_in(spelling), Nested(spelling)
        return other

    def about(self, terms: Iterable[Term], spelling: Sequence[Triple] = ()) -> Self:
        """One that has read the store for them now."""
        other = copy(self)
        other._readable = Readable(terms, spelling, self._given, self.glossary, self._plain)
        return other

    def about_steps(self, steps: Iterable[Step]) -> Self:
        terms: list[Term] = []
        spelling: list[Triple] = []
        for step in steps:
            if _is_spelling(step):
                spelling.append((step.terms[0], step.terms[1], step.terms[2]))
            elif not step.is_auxiliary:
                terms += self._terms_in(step)
        return self.about(terms, spelling)

    def _terms_in(self, step: Step) -> Iterator[Term]:
        yield from (*step.terms, *step.substitution.values(), step.source or DEFAULT_GRAPH)
        yield from _NAMED_IN_A_RELATION.findall(unquote(step.relation or ""))
        if isinstance(step, Line):
            yield from (term for _, terms in (*step.antecedent, *step.consequent) for term in terms)
        elif step.kind is Kind.ABSENCE and step.relation:
            for each in self.unfolded(step.relation, step.terms):
                yield from self._terms_in(each)

    def writes_out(self, step: Step) -> bool:
        """Whether the step is only a part of what is shown in the place of its subject."""
        is_asserted = step.kind is Kind.ASSERTED and _is_spelling(step)
        return bool(is_asserted and self._readable and self._readable.shows(*step.terms))

    def written_out(self, term: Term) -> str:
        """Without labels. It is the same for two copies of one class expression."""
        return Manchester(self.glossary.descriptions([term], {}, {}), self._plain).text(term)

    def term(self, term: Term) -> str:
        return self._readable.text(term) if self._readable else self._nested.text(term, self._plain)

    def brief(self, term: Term) -> str:
        return self._readable.brief(term) if self._readable else self._plain(term)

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
                verb = "by the rule" if _has_conditions(step) else "stated"
                return printable(f"{verb} at {step.rule}")
            case Kind.INFERENCE:
                name = step.rule or ""
                return self.sentence(name, step.substitution) or f"by {self.rule(name)}"
            case Kind.TABLEAU:
                rules = printable(f" and the rule at {step.rule}") * bool(step.rule)
                grounds = "the lines below" if step.premises else "the meanings of the terms"
                return f"{grounds}{rules} leave no other possibility (by the tableau)"
            case Kind.AGGREGATE:
                rows = "the matches below" if step.premises else "no match, or too many to list"
                return f"computed by {self._fold(step)} from {rows}"
            case Kind.ABSENCE:
                return "looked for, and neither asserted nor inferred (negation)"
        return "computed"

    def sentence(self, name: str, values: Mapping[Var, Term]) -> str | None:
        """What a built-in rule says of these values, with its name. None if it needs others."""
        known = {variable.name: term for variable, term in values.items()}
        sentence = MEANINGS[name].sentence(known.keys()) if name in MEANINGS else None
        if sentence is None:
            return None
        words = {each: self.brief(known[each]) for each in variables_in(sentence)}
        return f"{sentence.format_map(words)} ({name})"

    @staticmethod
    def rule(origin: str) -> str:
        if origin in MEANINGS:
            return f"the rule for {MEANINGS[origin].topic} ({origin})"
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
        if self._readable and name in _TESTS:
            return _TESTS[name].format(*args)
        if self._readable and name == OWN.meetsFacet:
            return f"{args[0]} is in {args[1]}[{FACET_SIGNS.get(terms[2], args[2])} {args[3]}]"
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
        return list(dict.fromkeys(map(self.claim, self.unfolded(relation, terms))))

    def unfolded(self, relation: str, terms: Args) -> list[Step]:
        """What a relation that is private to a rule stands for."""
        if not is_helper(relation):
            return [Step(Kind.INFERENCE, relation, terms)]
        shown: dict[object, Step] = {}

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
                    shown[part.kind, part.relation, filled] = step
            return goals

        reachable([(relation, terms)], inner)
        return list(shown.values())


def _is_spelling(step: Step) -> bool:
    return step.relation is None and is_blank(step.terms[0]) and step.terms[1] in SPELLING


def _has_conditions(step: Step) -> bool:
    """A fact of a rule set may be a row of a table."""
    return any(each.relation != OWN.listed for each in step.premises)
