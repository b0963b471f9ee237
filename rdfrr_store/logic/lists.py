"""Lists as values. Equal lists are the same term."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from hashlib import blake2b
from itertools import combinations_with_replacement, pairwise
from typing import TypeVar

from rdfrr_store.logic.rules import Args, Builtin, Call, Given, Rule, atom
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import OWN, RDF, XSD

T = TypeVar("T")

_LABEL = "_:list"
_TYPED_AS_STRING = f"^^{XSD.string}"

CELL_PREDICATES = (RDF.first, RDF.rest)
LIST_VALUE = "listValue"
"""The helper relation from a list, be it a chain of cells in the data, to its value."""


class ListTerm(str):
    """A blank node that is named after its content, and knows it. The empty list is rdf:nil."""

    first: Term
    rest: Term


def cons(first: Term, rest: Term) -> ListTerm:
    """A string counts the same with and without xsd:string."""
    text = f"{rest} {first.removesuffix(_TYPED_AS_STRING)}"
    digest = blake2b(text.encode(errors="surrogatepass"), digest_size=16)
    cell = ListTerm(_LABEL + digest.hexdigest())
    cell.first, cell.rest = first, rest
    return cell


def make_list(members: Sequence[Term]) -> Term:
    cell = RDF.nil
    for member in reversed(members):
        cell = cons(member, cell)
    return cell


def members_of(term: Term) -> list[Term] | None:
    """None for a term that is not a list value."""
    members = []
    while isinstance(term, ListTerm):
        members.append(term.first)
        term = term.rest
    return members if term == RDF.nil else None


def cells_of(term: Term) -> Iterator[Triple]:
    """Each cell with its first and its rest, for the lists inside the list too."""
    pending, seen = [term], set()
    while pending:
        cell = pending.pop()
        if isinstance(cell, ListTerm) and cell not in seen:
            seen.add(cell)
            yield cell, cell.first, cell.rest
            pending += cell.first, cell.rest


def names_a_list(term: Term) -> bool:
    """Also true of a mere string, which does not know the members."""
    return term.startswith(_LABEL) and len(term) == len(_LABEL) + 32


def is_list(term: Term) -> bool:
    return isinstance(term, ListTerm) or term == RDF.nil


def splits(members: tuple[T, ...], parts: int) -> Iterator[tuple[tuple[T, ...], ...]]:
    """The ways to cut them into so many parts, which may be empty."""
    if parts:
        for cuts in combinations_with_replacement(range(len(members) + 1), parts - 1):
            yield tuple([members[a:b] for a, b in pairwise((0, *cuts, len(members)))])
    elif not members:
        yield ()


@lru_cache(256)
def list_builtin(size: int) -> Builtin:
    """Members and then their list: it builds the list, or takes it apart."""

    def solve(rows: Sequence[Given]) -> Iterator[Args]:
        for *members, whole in rows:
            built = all(members) and make_list(list(filter(None, members)))
            if built:
                yield *filter(None, members), built
            # The members that were given may be other names of those that it has.
            if whole and whole != built and (found := members_of(whole)) and len(found) == size:
                yield *found, whole

    return Builtin(OWN[f"list:{size}"], (tuple(range(size)), (size,)), solve, sees_names=False)


def _cell(rows: Sequence[Given]) -> Iterator[Args]:
    return ((cell, cell.first, cell.rest) for cell, *_ in rows if isinstance(cell, ListTerm))


def _cells(rows: Sequence[Given]) -> Iterator[Args]:
    return ((term, *cell) for term, *_ in rows if term for cell in cells_of(term))


CELL = Builtin(OWN.cell, ((0,),), _cell, sees_names=False, invents=False)
"""A list value, its first and its rest."""
CELLS = Builtin(OWN.cells, ((0,),), _cells, sees_names=False)
"""A list value, then one of its cells with that cell's first and rest."""

ANY_CELL = Call(CELL, (Var("?list"), Var("?first"), Var("?rest")))
CELLS_ON_DEMAND = [
    Rule(
        atom(ANY_CELL.args[0], predicate, part),
        (ANY_CELL,),
        "the cells of computed lists",
        needs_demand=True,
    )
    for predicate, part in zip(CELL_PREDICATES, ANY_CELL.args[1:], strict=True)
]
"""The rdf:first and rdf:rest of any list value that is asked about."""
