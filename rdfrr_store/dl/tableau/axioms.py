"""What a knowledge base says, and which triples say it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from rdfrr_store.dl.tableau.concepts import Concept, Concepts, Role
from rdfrr_store.logic.terms import Term, Triple


class Inclusion(NamedTuple):
    sub: Concept
    sup: Concept


class Subrole(NamedTuple):
    sub: Role
    sup: Role


class Chain(NamedTuple):
    """A role is transitive if it has the chain of itself and itself."""

    steps: tuple[Role, ...]
    sup: Role


class Reflexive(NamedTuple):
    role: Role


class DisjointRoles(NamedTuple):
    """A role is asymmetric if it is disjoint from its inverse."""

    roles: tuple[Role, Role]


class Key(NamedTuple):
    concept: Concept
    roles: tuple[Role, ...]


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
Statement = Inclusion | Subrole | Chain | Reflexive | DisjointRoles | Key | Assertion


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


def named_in(concepts: Concepts, statements: Iterable[Statement]) -> list[Term]:
    """The individuals inside their concepts. Each exists, even if only a negation names it."""
    used: list[Concept] = []
    for each in statements:
        if isinstance(each, Inclusion | Member | Key):
            used += each if isinstance(each, Inclusion) else [each.concept]
    inner = (each & ~1 for each in concepts.within(used))
    return list({concepts.nominals[each]: None for each in inner if each in concepts.nominals})
