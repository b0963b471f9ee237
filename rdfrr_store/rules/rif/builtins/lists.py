"""RIF's functions on lists. Positions count from 0, or back from -1. Members compare by value."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

from rdfrr_store.logic.lists import make_list, members_of
from rdfrr_store.logic.terms import Term
from rdfrr_store.rules.builtins.internal import value_key
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation
from rdfrr_store.rules.builtins.signatures import (
    FUNC,
    PRED,
    Reader,
    anything,
    at_least,
    typed_function,
    typed_test,
    whole,
)
from rdfrr_store.values.numbers import integer

Members = list[Term]


def list_function(
    iri: Term,
    readers: Sequence[Reader],
    compute: Callable[..., Term | Members | None],
    inputs: range | None = None,
) -> Operation:
    def as_term(*values: object) -> Term | None:
        result = compute(*values)
        return make_list(result) if isinstance(result, list) else result

    return replace(
        typed_function(iri, readers, as_term, inputs),
        list_inputs=lambda position: readers[min(position, len(readers) - 1)] is members_of,
        makes_lists=True,
        sees_names=False,
    )


def list_query(
    iri: Term, readers: Sequence[Reader], compute: Callable[..., Term | None]
) -> Operation:
    """A function of a list that need not give a list."""
    return replace(list_function(iri, readers, compute), makes_lists=False)


def list_test(iri: Term, readers: Sequence[Reader], holds: Callable[..., object]) -> Operation:
    return replace(
        typed_test(iri, readers, holds),
        list_inputs=lambda position: readers[position] is members_of,
        sees_names=False,
    )


def _has(members: Members, position: int) -> bool:
    return -len(members) <= position < len(members)


def _insert(members: Members, position: int, new: Term) -> Members | None:
    return [*members[:position], new, *members[position:]] if _has(members, position) else None


def _remove(members: Members, position: int) -> Members | None:
    return members[:position] + members[position:][1:] if _has(members, position) else None


def _positions(members: Members, wanted: Term) -> Members:
    return [
        integer(i) for i, member in enumerate(members) if value_key(member) == value_key(wanted)
    ]


def _distinct(members: Iterable[Term]) -> Members:
    firsts: dict[Term, Term] = {}
    for member in members:
        firsts.setdefault(value_key(member), member)
    return list(firsts.values())


def _sifted(members: Members, others: Members, shared: bool) -> Members:
    keys = set(map(value_key, others))
    return [member for member in members if (value_key(member) in keys) == shared]


_LIST = members_of
MAKE = list_function(FUNC["make-list"], [anything], lambda *members: list(members), ANY_NUMBER)
COUNT = list_query(FUNC["count"], [_LIST], lambda members: integer(len(members)))
GET = list_query(FUNC.get, [_LIST, whole], lambda of, at: of[at] if _has(of, at) else None)
SUBLIST = list_function(
    FUNC.sublist, [_LIST, whole], lambda of, start, stop=None: of[start:stop], range(2, 4)
)
CONCATENATE = list_function(FUNC.concatenate, [_LIST], lambda *each: [*chain(*each)], ANY_NUMBER)

OPERATIONS = (
    *(MAKE, COUNT, GET, SUBLIST, CONCATENATE),
    list_test(PRED["is-list"], [_LIST], lambda members: True),
    list_test(PRED["list-contains"], [_LIST, anything], _positions),
    list_function(FUNC.append, [_LIST, anything], lambda to, *new: [*to, *new], at_least(1)),
    list_function(FUNC["insert-before"], [_LIST, whole, anything], _insert),
    list_function(FUNC.remove, [_LIST, whole], _remove),
    list_function(FUNC.reverse, [_LIST], lambda members: members[::-1]),
    list_function(FUNC["index-of"], [_LIST, anything], _positions),
    list_function(FUNC.union, [_LIST], lambda *each: _distinct(chain(*each)), ANY_NUMBER),
    list_function(FUNC["distinct-values"], [_LIST], _distinct),
    list_function(FUNC.intersect, [_LIST, _LIST], lambda a, b: _sifted(a, b, shared=True)),
    list_function(FUNC["except"], [_LIST, _LIST], lambda a, b: _sifted(a, b, shared=False)),
)
