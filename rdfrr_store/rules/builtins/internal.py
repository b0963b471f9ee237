"""The builtins that translations need. They have IRIs so that any rule can be written out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache, lru_cache
from hashlib import blake2b
from itertools import chain

from rdfrr_store.logic import lists
from rdfrr_store.logic.lists import ListTerm, cons, make_list, members_of
from rdfrr_store.logic.rules import Args, Builtin, Given
from rdfrr_store.logic.terms import NULL, Term, blank, literal
from rdfrr_store.logic.vocabulary import OWN, XSD
from rdfrr_store.ontology.literals import IN_DATATYPE, MEETS_FACET, SAME_VALUE
from rdfrr_store.ontology.loops import HAS_INDIVIDUALS
from rdfrr_store.ontology.rdfs import IS_NUMBERED
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, function, test
from rdfrr_store.values.datatypes import Value
from rdfrr_store.values.numbers import EXACT
from rdfrr_store.values.order import compared_value
from rdfrr_store.values.term_functions import is_same_term


def _exact(operation: Operation) -> Operation:
    return replace(operation, is_by_value=False, sees_names=False)


def _skolem(*terms: Term) -> Term:
    digest = blake2b("\n".join(terms).encode(errors="surrogatepass"), digest_size=16)
    return blank(f"sk{digest.hexdigest()}")


def value_key(term: Term) -> Term:
    """One term for all that a rule takes to be equal: 1, 1.0 and 1e0, or one time in two zones."""
    members = members_of(term)
    if members:
        return make_list([value_key(member) for member in members])
    match compared_value(term):
        case None:
            return term
        case Value(XSD.decimal, Decimal() as number):
            return literal(str(EXACT.normalize(number)) if number else "0", OWN.number)
        case Value(XSD.duration, (months, seconds)):
            return literal(f"{XSD.duration} {months} {seconds}", OWN.value)
        case Value(space, data):
            return literal(f"{space} {data}", OWN.value)


def is_same_value(one: Term, other: Term) -> bool:
    return value_key(one) == value_key(other)


def _identical(rows: Sequence[Given]) -> Iterator[Args]:
    return ((term, term) for one, other in rows if (term := one or other) and other in (None, term))


@cache
def accepting_equal(operation: Operation) -> Operation:
    """The function, but a result that it is given only has to be equal in value."""

    def solve(rows: Sequence[Given]) -> Iterator[Args]:
        for *inputs, expected in rows:
            for *args, result in operation.solve([(*inputs, expected if None in inputs else None)]):
                yield *args, expected if expected and is_same_value(expected, result) else result

    return replace(operation, solve=solve)


@lru_cache(256)
def list_of(size: int) -> Operation:
    """Members and then their list: it builds the list, or takes it apart."""
    operation = _wrapped(lists.list_builtin(size), size + 1)
    return replace(operation, inputs=range(size, size + 1), is_function=True)


def with_parameter(size: str) -> Operation | None:
    return list_of(int(size)) if size.isdecimal() and len(size) < 6 else None


def _wrapped(builtin: Builtin, width: int) -> Operation:
    operation = Operation(builtin.name, range(width, width + 1), builtin.solve, modes=builtin.modes)
    return replace(operation, is_by_value=False, sees_names=builtin.sees_names)


def _merged(one: Term, other: Term) -> Term | None:
    return other if one == NULL else one if other == NULL or is_same_term(one, other) else None


SKOLEM = _exact(function(OWN.skolem, ANY_NUMBER, _skolem))
VALUE_KEY = _exact(function(OWN.valueKey, 1, value_key))
CONS = _exact(function(OWN.cons, 2, cons))
IDENTICAL = Operation(
    OWN.identical, range(2, 3), _identical, modes=((0,), (1,)), is_by_value=False, sees_names=False
)
IS_LIST = _exact(test(OWN.isList, 1, lambda term: isinstance(term, ListTerm)))
CELLS = _wrapped(lists.CELLS, 4)
COMPATIBLE = _exact(function(OWN.compatible, 2, _merged))
"""SPARQL's join of two values that may be unbound."""
SOME_PAIR_BOUND = _exact(
    test(
        OWN.somePairBound,
        ANY_NUMBER[::2],
        lambda *t: any(NULL not in p for p in zip(t[::2], t[1::2], strict=True)),
    )
)
IS_BOUND = _exact(test(OWN.isBound, 1, lambda term: term != NULL))

OPERATIONS = tuple(
    chain(
        (SKOLEM, VALUE_KEY, CONS, IDENTICAL, IS_LIST, CELLS, COMPATIBLE, SOME_PAIR_BOUND, IS_BOUND),
        (
            _wrapped(each, len(each.modes[0]))
            for each in (SAME_VALUE, IN_DATATYPE, IS_NUMBERED, HAS_INDIVIDUALS, MEETS_FACET)
        ),
        [_wrapped(lists.CELL, 3)],
    )
)
