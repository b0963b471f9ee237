"""The functions of whole relations: SPARQL's grouping and slicing, and N3's collection."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain

from rdfrr_store.limits import meter
from rdfrr_store.logic import percent
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.lists import make_list, members_of
from rdfrr_store.logic.rules import Args, Fold
from rdfrr_store.logic.terms import NULL, Term, Var
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.rules.graphless import scratch
from rdfrr_store.sparql.custom_functions import check_known
from rdfrr_store.sparql.select import select
from rdfrr_store.syntax.sparql.algebra import Aggregate, Group, InlineData, Select
from rdfrr_store.syntax.sparql.query import parse_query
from rdfrr_store.values.numbers import integer
from rdfrr_store.values.order import sort_key

_RANK = Var("?_:rank")


def named(name: Term) -> Fold | None:
    """The fold that has this name."""
    kind, _, parameter = OWN.local_name(name).partition(":")
    if kind == "collect" and re.fullmatch(r"[0-9]{1,5}(-[0-9]{1,5}){1,2}", parameter):
        keys, width, *ranks = map(int, parameter.split("-"))
        return collecting(keys, width, *ranks) if keys + sum(ranks) < width else None
    if kind == "each" and (parts := re.fullmatch(r"([0-9]{1,5}(?:-[0-9]{1,5})*):(.*)", parameter)):
        places, inner = tuple(map(int, parts[1].split("-"))), named(OWN[parts[2]])
        return for_each(places, inner) if inner and max(places) < inner.width else None
    return selecting(percent.decoded(parameter)) if kind == "select" else None


@lru_cache(256)
def collecting(keys: int, width: int, ranks: int = 0) -> Fold:
    """For each key, the list of the argument that follows it, once for each row.

    It is sorted by so many `ranks`, which come next in a row, and then by its members.
    """

    def apply(asked: Sequence[Args], rows: Sequence[Args]) -> Iterator[Args]:
        members = multimap((row[:keys], (*row[keys + 1 :][:ranks], row[keys])) for row in rows)
        for key in asked:
            ranked = sorted(members[key], key=lambda each: [*map(in_order_of_members, each)])
            yield *key, make_list([each[-1] for each in ranked])

    pairs = tuple((position, position) for position in range(keys))
    name = OWN[f"collect:{keys}-{width}" + f"-{ranks}" * bool(ranks)]
    return Fold(name, width, keys + 1, pairs, True, apply)


@lru_cache(1024)
def selecting(text: str) -> Fold:
    """A SELECT whose pattern is an empty VALUES, which names the arguments of the relation."""
    parsed = parse_query(text, {})
    query, names = parsed.select, parsed.select.where.variables
    # A column named ?_01, ?_02, ... is there only so that repeated solutions are distinct rows.
    columns = [Var(f"?_:{name.name}") if name.startswith("?_0") else name for name in names]

    def apply(asked: Sequence[Args], rows: Sequence[Args]) -> list[Args]:
        check_known(parsed.mentions.functions)
        rows = sorted(rows)  # so that SAMPLE and GROUP_CONCAT come out the same each time
        cells = (tuple(None if term == NULL else term for term in row) for row in rows)
        data = InlineData(tuple(columns), tuple(cells))
        filled = _without_ties(query, data) if is_sliced else replace(query, where=Group((data,)))
        _, context = scratch((), (), parsed.base)
        return context.terms.decode_rows(select(filled, context, ()).rows)

    is_sliced = query.limit is not None or query.offset
    plain = {key.variable for key in query.keys or () if key.variable == key.expression}
    keys = [each for each in query.variables if each in plain and each in names and not is_sliced]
    pairs = tuple(sorted((names.index(each), query.variables.index(each)) for each in keys))
    name = OWN[f"select:{percent.encoded(text)}"]
    return Fold(name, len(names), len(query.variables), pairs, False, apply)


@lru_cache(1024)
def for_each(places: tuple[int, ...], fold: Fold) -> Fold:
    """The fold of the rows of each key, even if there are none. The key follows each result."""

    def apply(asked: Sequence[Args], rows: Sequence[Args]) -> Iterator[Args]:
        members = multimap((tuple(row[place] for place in places), row) for row in rows)
        for key in asked:
            meter().check_time()
            yield from ((*result, *key) for result in fold.apply([], members.get(key, [])))

    name = OWN[f"each:{'-'.join(map(str, places))}:{OWN.local_name(fold.name)}"]
    pairs = tuple((place, fold.results + number) for number, place in enumerate(places))
    return Fold(name, fold.width, fold.results + len(places), pairs, True, apply)


def _without_ties(query: Select, data: InlineData) -> Select:
    """Ties go to the terms that come first in the data. Written proofs depend on that choice."""
    met = dict.fromkeys((None, *chain.from_iterable(data.rows)))
    first = {term: number for number, term in enumerate(met)}
    keys = {key.variable for key in query.keys or () if key.variable == key.expression}
    deciding = sorted(keys.intersection(data.variables) or data.variables, reverse=True)
    places = [data.variables.index(variable) for variable in deciding]
    order = [tuple(first[row[place]] for place in places) for row in data.rows]
    ranks = {key: integer(rank) for rank, key in enumerate(sorted(order))}
    rows = tuple((*row, ranks[key]) for row, key in zip(data.rows, order, strict=True))
    return replace(
        query,
        where=Group((InlineData((*data.variables, _RANK), rows),)),
        aggregates=(*query.aggregates, *[(_RANK, Aggregate("MIN", _RANK))] * bool(query.keys)),
        order=(*query.order, (_RANK, False)),
    )


def in_order_of_members(term: Term) -> tuple[object, ...]:
    """As ORDER BY, but without ties. Lists come last, by their first member, then their second."""
    members = members_of(term)
    if members is None:
        return False, sort_key(term), term
    return True, [*map(in_order_of_members, members)]
