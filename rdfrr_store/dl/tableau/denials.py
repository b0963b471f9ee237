"""All comes down to satisfiability: a statement follows if none of its denials has a model."""

from itertools import combinations

from rdfrr_store.dl.tableau.axioms import (
    Assertion,
    Chain,
    Different,
    DisjointRoles,
    Edge,
    Inclusion,
    Key,
    Member,
    Reflexive,
    Same,
    Statement,
    Subrole,
)
from rdfrr_store.dl.tableau.concepts import ANYTHING, Concepts, Role
from rdfrr_store.logic.terms import Term

Denial = list[Assertion]


def as_inclusion(statement: Statement, concepts: Concepts) -> Inclusion | None:
    """None for what takes more than one individual to deny."""
    mark, some = concepts.mark, concepts.some
    match statement:
        case Subrole(sub, sup):
            return Inclusion(some(sub, mark), some(sup, mark))
        case Chain(steps, sup):
            return Inclusion(concepts.path(steps, mark), some(sup, mark))
        case Reflexive(role):
            return Inclusion(mark, some(role, mark))
    return statement if isinstance(statement, Inclusion) else None


def denials(statement: Statement, concepts: Concepts) -> list[Denial]:
    one, other = f"{ANYTHING}one", f"{ANYTHING}other"

    def end(role: Role, name: Term) -> Member:
        return Member(
            name, concepts.literal if role in concepts.data_roles else concepts.individual
        )

    match as_inclusion(statement, concepts) or statement:
        case Inclusion(sub, sup):
            return [[Member(ANYTHING, sub), Member(ANYTHING, sup ^ 1)]]
        case Member(individual, concept):
            return [[Member(individual, concept ^ 1)]]
        case Edge(subject, role, object_):
            denied = concepts.every(role, concepts.just(object_) ^ 1)
            return [[Member(subject, denied), Member(object_, concepts.individual)]]
        case Same(first, second):
            return [[Different((first, second))]]
        case Different(individuals):
            return [[Same(*pair)] for pair in combinations(individuals, 2)]
        case DisjointRoles(roles):
            sort = [end(role, other) for role in roles if role in concepts.data_roles]
            return [[*sort, *(Edge(one, role, other) for role in roles)]]
        case Key(concept, roles):
            pair, named = (one, other), concepts.both((concept, concepts.individual))
            shared = [(role, f"{ANYTHING}{role}") for role in roles]
            edges = (Edge(each, role, value) for each in pair for role, value in shared)
            members = (Member(each, named) for each in pair)
            return [[*members, *(end(*each) for each in shared), *edges, Different(pair)]]
    raise TypeError(statement)
