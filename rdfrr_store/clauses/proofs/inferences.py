"""The two inferences of a resolution proof: substitution and cut."""

from collections.abc import Iterable, Mapping
from typing import Any

from rdfrr_store.explain.steps import Kind, Line, line
from rdfrr_store.logic.clauses import Claim
from rdfrr_store.logic.terms import Term, Var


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
