"""A proof is a graph of steps without cycles. It can be very deep, so nothing here recurses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from rdfrr_store.logic.clauses import Claim
from rdfrr_store.logic.digraph import strong_components
from rdfrr_store.logic.rules import Args, is_helper
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.ontology.class_expressions import is_spelling

if TYPE_CHECKING:
    from rdfrr_store.explain.horn import Part


class Kind(StrEnum):
    ASSERTED = "Asserted"
    INFERENCE = "Inference"
    BUILTIN = "Builtin"
    ABSENCE = "Absence"
    AGGREGATE = "Aggregate"
    TABLEAU = "Tableau"
    # Those of resolution, which shares ASSERTED:
    PREMISE = "Premise"
    NEGATED_GOAL = "NegatedGoal"
    ASSUMPTION = "Assumption"
    SUBSTITUTION = "Substitution"
    CUT = "Cut"


RESOLUTION = (Kind.PREMISE, Kind.NEGATED_GOAL, Kind.ASSUMPTION, Kind.SUBSTITUTION, Kind.CUT)


@dataclass(eq=False, slots=True)
class Step:
    kind: Kind
    relation: str | None
    """None for a triple; else a builtin, or a relation that is private to a rule."""
    terms: Args
    premises: tuple["Step", ...] = ()
    """For an inference, one for each condition of its rule, in that order."""
    rule: str | None = None
    substitution: Mapping[Var, Term] = field(default_factory=dict)
    source: Term | None = None
    """The graph of an asserted triple, or the graph or rule set of a rule."""
    size: int = 1

    @property
    def is_auxiliary(self) -> bool:
        """Needed to replay the proof. People are shown its premises in its place."""
        if self.kind is Kind.BUILTIN:
            is_trivial = self.relation in _COMPARISONS and len(set(self.terms)) == 1
            return is_trivial or self.relation in _PLUMBING
        return self.kind is Kind.INFERENCE and is_helper(self.relation)


_NO_TRIPLE = "clause"


@dataclass(eq=False, slots=True)
class Line(Step):
    """A clause in a resolution proof. As a `Step` it is a triple where it says just that one."""

    antecedent: tuple[Claim, ...] = ()
    consequent: tuple[Claim, ...] = ()
    tests: tuple["Part", ...] = ()
    """The builtins, negations and aggregates of a premise. Substitution works them out."""

    @property
    def is_empty(self) -> bool:
        return not (self.antecedent or self.consequent)

    def __getstate__(self) -> tuple[None, dict[str, object]]:
        """A copy is only read, so its tests can do without the code that works them out."""
        state = {each.name: getattr(self, each.name) for each in fields(self)}
        return None, state | {"tests": tuple(type(t)._make((*t[:3], None)) for t in self.tests)}


def line(kind: Kind, antecedent: Iterable[Claim], consequent: Iterable[Claim], **how: Any) -> Line:
    left, right = tuple(dict.fromkeys(antecedent)), tuple(dict.fromkeys(consequent))
    relation, terms = right[0] if len(right) == 1 and not left else (_NO_TRIPLE, ())
    if relation is not None or any(isinstance(term, Var) for term in terms):
        relation, terms = _NO_TRIPLE, ()
    return Line(kind, relation, terms, antecedent=left, consequent=right, **how)


_COMPARISONS = (OWN.sameValue, "<urn:x-rdfrr:xpath:same>")
_PLUMBING = {
    *(OWN[name] for name in ("valueKey", "cons", "isList", "cells", "listed", "compatible")),
    *(OWN[name] for name in ("isBound", "isLiteral", "areNames", "sameString", "valueOf", "cell")),
    *(f"<urn:x-rdfrr:xpath:{name}>" for name in ("key", "is-slot")),
    *(f"<urn:x-rdfrr:shacl:{name}>" for name in ("saysSomething", "betweenTwo")),
}


def in_order(roots: Iterable[Step]) -> list[Step]:
    """Every step once, each after its premises."""
    return [step for (step,) in strong_components(roots, lambda step: step.premises)]


def shown_premises(step: Step) -> list[Step]:
    shown: dict[Step, None] = {}
    seen, pending = set(), list(reversed(step.premises))
    while pending:
        premise = pending.pop()
        if step.kind is Kind.TABLEAU and _spells(premise):
            continue
        if not premise.is_auxiliary:
            shown[premise] = None
        elif premise not in seen:
            seen.add(premise)
            pending += reversed(premise.premises)
    return list(shown)


def _spells(step: Step) -> bool:
    """Whether it is part of a class expression, which is shown inside the axiom that has it."""
    return step.kind is Kind.ASSERTED and is_spelling((step.terms[0], step.terms[1], step.terms[2]))
