"""What a knowledge base says, and which triples say it."""

from dataclasses import dataclass
from typing import NamedTuple

from rdfrr_store.dl.tableau.concepts import Concept, Role
from rdfrr_store.logic.terms import Term, Triple


class Inclusion(NamedTuple):
    sub: Concept
    sup: Concept


class Subrole(NamedTuple):
    sub: Role
    sup: Role


class Transitive(NamedTuple):
    role: Role


class Member(NamedTuple):
    individual: Term
    concept: Concept


class Edge(NamedTuple):
    subject: Term
    role: Role
    object: Term


class Same(NamedTuple):
    one: Term
    other: Term


class Different(NamedTuple):
    individuals: tuple[Term, ...]


Assertion = Member | Edge | Same | Different
Statement = Inclusion | Subrole | Transitive | Assertion


@dataclass(frozen=True, eq=False)
class Axiom:
    triples: tuple[Triple, ...]
    """The one that states it, then those that spell out its class expressions and lists."""
    statements: tuple[Statement, ...]
    rule: str | None = None
    """Where it is, if it is a rule and has no triples."""


def individuals_in(statement: Statement) -> tuple[Term, ...]:
    match statement:
        case Member(individual):
            return (individual,)
        case Edge(one, _, other) | Same(one, other):
            return one, other
        case Different(individuals):
            return individuals
    return ()
