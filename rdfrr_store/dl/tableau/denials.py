"""All comes down to satisfiability: a statement follows if none of its denials has a model."""

from itertools import combinations

from rdfrr_store.dl.tableau.axioms import (
    Assertion,
    Different,
    Edge,
    Inclusion,
    Member,
    Same,
    Statement,
    Subrole,
    Transitive,
)
from rdfrr_store.dl.tableau.concepts import Concepts
from rdfrr_store.dl.tableau.search import ANYTHING

Denial = list[Assertion]


def as_inclusion(statement: Statement, concepts: Concepts) -> Inclusion | None:
    """None for an assertion. The mark is a class of which nothing is said, so it can be any."""
    mark, some = concepts.fresh("mark"), concepts.some
    match statement:
        case Subrole(sub, sup):
            return Inclusion(some(sub, mark), some(sup, mark))
        case Transitive(role):
            return Inclusion(some(role, some(role, mark)), some(role, mark))
    return statement if isinstance(statement, Inclusion) else None


def denials(statement: Statement, concepts: Concepts) -> list[Denial]:
    mark = concepts.fresh("mark")
    match as_inclusion(statement, concepts) or statement:
        case Inclusion(sub, sup):
            return [[Member(ANYTHING, sub), Member(ANYTHING, sup ^ 1)]]
        case Member(individual, concept):
            return [[Member(individual, concept ^ 1)]]
        case Edge(subject, role, object_):
            return [[Member(subject, concepts.every(role, mark ^ 1)), Member(object_, mark)]]
        case Same(one, other):
            return [[Member(one, mark), Member(other, mark ^ 1)]]
        case Different(individuals):
            return [[Same(*pair)] for pair in combinations(individuals, 2)]
    raise TypeError(statement)
