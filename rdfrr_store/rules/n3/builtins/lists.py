"""N3's list: builtins. Positions count from 0."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations

from rdfrr_store.limits import meter
from rdfrr_store.logic.lists import ListTerm, cons, is_list, make_list, members_of, splits
from rdfrr_store.logic.rules import Args, Given
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import LIST, RDF
from rdfrr_store.rules.builtins import signatures
from rdfrr_store.rules.builtins.internal import is_same_value, value_key
from rdfrr_store.rules.builtins.operation import (
    ANY_NUMBER,
    Operation,
    also_backwards,
    function,
    generator,
    test,
)
from rdfrr_store.rules.folds import in_order_of_members
from rdfrr_store.values.numbers import integer
from rdfrr_store.values.term_functions import boolean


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


def _on_cell(name: str, compute: Callable[[ListTerm], Term], makes_lists: bool) -> Operation:
    """In constant time, for rules that walk a list."""
    operation = function(LIST[name], 1, lambda t: compute(t) if isinstance(t, ListTerm) else None)
    return replace(operation, list_inputs=lambda _: True, makes_lists=makes_lists)


def _of_lists(name: str, inputs: int | range, compute: Callable[..., Sequence[Term]]) -> Operation:
    def result(*lists: Term) -> Term | None:
        parts = [members_of(each) for each in lists]
        return None if None in parts else make_list(compute(*parts))

    operation = function(LIST[name], inputs, result)
    return replace(operation, list_inputs=lambda _: True, makes_lists=True)


def _likeness(name: str, summary: Callable[[Iterable[Term]], object], expected: bool) -> Operation:
    def holds(*lists: Term) -> bool:
        one, other = map(members_of, lists)
        if one is None or other is None:
            return False
        return (summary(map(value_key, one)) == summary(map(value_key, other))) == expected

    return replace(test(LIST[name], 2, holds), list_inputs=lambda _: True)


def _parts(*args: Term | None) -> Iterator[Args]:
    """What is given at either end fixes the first cuts, so a prefix is found without a search."""
    *parts, whole = args
    members = members_of(whole or "")
    known = [None if part is None else members_of(part) for part in parts]
    if not whole or members is None or known.count(None) > parts.count(None):
        return
    first, last = known.index(None), len(known) - known[::-1].index(None)
    before, after = (
        sum(len(each or ()) for each in side) for side in (known[:first], known[last:])
    )
    middle = tuple(members[before : len(members) - after])
    for cut in splits(middle, last - first) if before + after <= len(members) else ():
        meter().check_time()
        found = [*known[:first], *cut, *known[last:]]
        if [member for each in found for member in each or ()] == members:
            yield *(make_list(each or ()) for each in found), whole


def _positions(whole: Term, *_: Term | None) -> Iterator[Args]:
    return ((whole, integer(i), member) for i, member in enumerate(members_of(whole) or ()))


def _from_first_and_rest(_: None, pair: Term) -> Iterator[Args]:
    match members_of(pair):
        case [first, rest] if is_list(rest):
            yield cons(first, rest), pair


def _permutations(members: list[Term]) -> Iterator[Term]:
    gauge = meter()
    for number, each in enumerate(permutations(members)):
        gauge.check_rows(number * len(members))
        yield make_list(each)


def _without(members: list[Term], position: int) -> list[Term]:
    return members[:position] + members[position + 1 :]


def _at(members: list[Term], position: Term) -> list[int]:
    """The position as a number, if the list has it."""
    number = signatures.whole(position)
    return [number] if number is not None and 0 <= number < len(members) else []


def _lacks(whole: Term, term: Term) -> bool:
    members = members_of(whole)
    return members is not None and not any(is_same_value(each, term) for each in members)


def _within(rows: Sequence[Given]) -> Iterator[Args]:
    return ((member, whole) for _, whole in rows if whole for member in members_of(whole) or ())


_FIRST = _on_cell("first", lambda cell: cell.first, makes_lists=False)
_REST = _on_cell("rest", lambda cell: cell.rest, makes_lists=True)
_FIRST_REST = _on_cell("firstRest", lambda c: make_list([c.first, c.rest]), makes_lists=True)
_APPEND = _of_lists("append", ANY_NUMBER, lambda *parts: [m for part in parts for m in part])
_MEMBER_AT = _on_list("memberAt", lambda members, at: [members[i] for i in _at(members, at)], 1)

_ON_LISTS = (
    _FIRST,
    _REST,
    _on_list("last", lambda members: members[-1:]),
    _on_list("length", lambda members: [integer(len(members))]),
    _on_list("member", list),
    Operation(LIST["in"], range(2, 3), _within, modes=((1,),), list_inputs=lambda i: i == 1),
    replace(test(LIST.notMember, 2, _lacks), list_inputs=lambda position: position == 0),
    also_backwards(_MEMBER_AT, (0,), _positions),
    also_backwards(replace(_FIRST_REST, is_by_value=False), (1,), _from_first_and_rest),
    also_backwards(_APPEND, (-1,), _parts),
    _on_list(
        "iterate",
        lambda members: [make_list([integer(i), member]) for i, member in enumerate(members)],
        makes_lists=True,
    ),
    _to_list(
        "remove",
        lambda members, term: [each for each in members if not is_same_value(each, term)],
        1,
    ),
    _to_list("reverse", lambda members: members[::-1]),
    _to_list("sort", lambda members: sorted(members, key=in_order_of_members)),
    _to_list("unique", lambda members: list(dict.fromkeys(members))),
    _to_list("removeDuplicates", lambda members: list(dict.fromkeys(members))),
    _to_list("removeAt", lambda ms, at: next((_without(ms, i) for i in _at(ms, at)), None), 1),
    _on_list("permutation", _permutations, makes_lists=True),
    _on_list(
        "select",
        lambda ms: [make_list([each, make_list(_without(ms, i))]) for i, each in enumerate(ms)],
        makes_lists=True,
    ),
    _of_lists("intersection", 2, lambda one, other: list(filter(set(other).__contains__, one))),
    function(LIST.isList, 1, lambda term: boolean(is_list(term))),
    _likeness("setEqualTo", set, True),
    _likeness("setNotEqualTo", set, False),
    _likeness("multisetEqualTo", Counter, True),
    _likeness("multisetNotEqualTo", Counter, False),
)
OPERATIONS = tuple(replace(each, sees_names=False) for each in _ON_LISTS)
"""A member is an individual, under whichever name."""
ON_CELLS = {
    RDF[name]: op for name in ("first", "rest") for op in OPERATIONS if op.iri == LIST[name]
}
"""What rdf:first and rdf:rest mean on a list that a rule spells out."""
