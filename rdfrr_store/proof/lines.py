"""The steps of a resolution proof. Each is a clause, got by substitution or by cut."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from rdfrr_store.logic.clauses import Claim
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.proof.horn import Part
from rdfrr_store.proof.steps import Kind, Step

_NO_TRIPLE = "clause"


@dataclass(eq=False, slots=True)
class Line(Step):
    """As a `Step` it is a triple where it says just that one holds."""

    antecedent: tuple[Claim, ...] = ()
    consequent: tuple[Claim, ...] = ()
    tests: tuple[Part, ...] = ()
    """The builtins, negations and aggregates of a premise. Substitution works them out."""

    @property
    def is_empty(self) -> bool:
        return not (self.antecedent or self.consequent)


def line(kind: Kind, antecedent: Iterable[Claim], consequent: Iterable[Claim], **how: Any) -> Line:
    left, right = tuple(dict.fromkeys(antecedent)), tuple(dict.fromkeys(consequent))
    relation, terms = right[0] if len(right) == 1 and not left else (_NO_TRIPLE, ())
    if relation is not None or any(isinstance(term, Var) for term in terms):
        relation, terms = _NO_TRIPLE, ()
    return Line(kind, relation, terms, antecedent=left, consequent=right, **how)


def replaced(claims: Iterable[Claim], changes: Mapping[Any, Term]) -> list[Claim]:
    return [(name, tuple([changes.get(term, term) for term in terms])) for name, terms in claims]


def substitution(of: Line, binding: Mapping[Var, Term]) -> Line:
    if not binding and not of.tests:
        return of
    sides = replaced(of.antecedent, binding), replaced(of.consequent, binding)
    return line(Kind.SUBSTITUTION, *sides, premises=(of,), substitution=binding)


def cut(giver: Line, taker: Line, claim: Claim) -> Line:
    """A line that does without the atom needs no cut: it is stronger than the result would be."""
    if claim not in taker.antecedent:
        return taker
    if claim not in giver.consequent:
        return giver
    antecedent = (*giver.antecedent, *(each for each in taker.antecedent if each != claim))
    consequent = (*(each for each in giver.consequent if each != claim), *taker.consequent)
    return line(Kind.CUT, antecedent, consequent, premises=(giver, taker))


def cut_out(giver: Line, taker: Line) -> list[Claim]:
    """The atoms on which the two can be cut."""
    return [claim for claim in giver.consequent if claim in taker.antecedent]
