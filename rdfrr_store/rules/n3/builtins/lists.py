"""N3's list: builtins. Positions count from 0."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from rdfrr_store.logic.lists import make_list, members_of
from rdfrr_store.logic.rules import Args, Given
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import RDF, Namespace
from rdfrr_store.rules.builtins.internal import is_same_value
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, generator
from rdfrr_store.values.numbers import integer
from rdfrr_store.values.order import sort_key

LIST = Namespace("http://www.w3.org/2000/10/swap/list#")


def _on_list(
    name: str, compute: Callable[..., Iterable[Term]], others: int = 0, makes_lists: bool = False
) -> Operation:
    """`compute` takes the members of the first input, then the other inputs."""

    def results(whole: Term, *terms: Term) -> Iterable[Term]:
        members = members_of(whole)
        return () if members is None else compute(members, *terms)

    operation = generator(LIST[name], 1 + others, results)
    return replace(operation, list_inputs=lambda position: position == 0, makes_lists=makes_lists)


def _to_list(
    name: str, compute: Callable[..., Sequence[Term] | None], others: int = 0
) -> Operation:
    def results(*args: object) -> list[Term]:
        members = compute(*args)
        return [] if members is None else [make_list(members)]

    return _on_list(name, results, others, makes_lists=True)


def _append(*lists: Term) -> list[Term]:
    parts = [members_of(each) for each in lists]
    return [] if None in parts else [make_list([term for part in parts for term in part or ()])]


def _within(rows: Sequence[Given]) -> Iterator[Args]:
    return ((member, whole) for _, whole in rows if whole for member in members_of(whole) or ())


_FIRST = _on_list("first", lambda members: members[:1])
_REST = _to_list("rest", lambda members: members[1:] if members else None)
ON_CELLS = {RDF.first: _FIRST, RDF.rest: _REST}
"""What rdf:first and rdf:rest mean on a list that a rule spells out."""

OPERATIONS = (
    _FIRST,
    _REST,
    _on_list("last", lambda members: members[-1:]),
    _on_list("length", lambda members: [integer(len(members))]),
    _on_list("member", list),
    Operation(LIST["in"], range(2, 3), _within, modes=((1,),), list_inputs=lambda i: i == 1),
    _on_list(
        "memberAt", lambda ms, at: [m for i, m in enumerate(ms) if is_same_value(integer(i), at)], 1
    ),
    _on_list(
        "iterate",
        lambda members: [make_list([integer(i), member]) for i, member in enumerate(members)],
        makes_lists=True,
    ),
    replace(
        generator(LIST.append, ANY_NUMBER, _append), list_inputs=lambda _: True, makes_lists=True
    ),
    _to_list(
        "remove",
        lambda members, term: [each for each in members if not is_same_value(each, term)],
        1,
    ),
    _to_list("reverse", lambda members: members[::-1]),
    _to_list("sort", lambda members: sorted(members, key=sort_key)),
    _to_list("unique", lambda members: list(dict.fromkeys(members))),
)
