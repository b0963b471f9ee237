"""The functions of whole relations: SPARQL's grouping and slicing, and N3's collection."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from rdfrr_store.logic import percent
from rdfrr_store.logic.lists import make_list
from rdfrr_store.logic.rules import Args, Fold
from rdfrr_store.logic.terms import NULL, Term, Var
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.rules.graphless import scratch
from rdfrr_store.sparql.custom_functions import check_known
from rdfrr_store.sparql.select import select
from rdfrr_store.syntax.sparql.algebra import Group, InlineData
from rdfrr_store.syntax.sparql.query import parse_query
from rdfrr_store.values.order import sort_key


def named(name: Term) -> Fold | None:
    """The fold that has this name."""
    kind, _, parameter = name[len(OWN[""]) - 1 : -1].partition(":")
    if kind == "collect" and (sizes := re.fullmatch(r"([0-9]{1,5})-([0-9]{1,5})", parameter)):
        keys, width = map(int, sizes.groups())
        return collecting(keys, width) if keys < width else None
    return selecting(percent.decoded(parameter)) if kind == "select" else None


@lru_cache(256)
def collecting(keys: int, width: int) -> Fold:
    """For each key, the sorted list of the argument that follows it, once for each row."""

    def apply(asked: Sequence[Args], rows: Sequence[Args]) -> Iterator[Args]:
        members = defaultdict(list)
        for row in rows:
            members[row[:keys]].append(row[keys])
        return ((*key, make_list(sorted(members[key], key=_in_full_order))) for key in asked)

    pairs = tuple((position, position) for position in range(keys))
    return Fold(OWN[f"collect:{keys}-{width}"], width, keys + 1, pairs, True, apply)


@lru_cache(1024)
def selecting(text: str) -> Fold:
    """A SELECT whose pattern is an empty VALUES, which names the arguments of the relation."""
    parsed = parse_query(text, {})
    query, names = parsed.select, parsed.select.where.variables
    # A column named ?_01, ?_02, ... is there only so that repeated solutions are distinct rows.
    columns = [Var(f"?_:{name.name}") if name.startswith("?_0") else name for name in names]

    def apply(asked: Sequence[Args], rows: Sequence[Args]) -> list[Args]:
        check_known(parsed.mentions.functions)
        # Sorted, so that SAMPLE, GROUP_CONCAT and ties under LIMIT come out the same each time.
        cells = (tuple(None if term == NULL else term for term in row) for row in sorted(rows))
        filled = replace(query, where=Group((InlineData(tuple(columns), tuple(cells)),)))
        _, context = scratch((), (), parsed.base)
        return context.terms.decode_rows(select(filled, context, ()).rows)

    is_sliced = query.limit is not None or query.offset
    plain = {key.variable for key in query.keys or () if key.variable == key.expression}
    keys = [each for each in query.variables if each in plain and each in names and not is_sliced]
    pairs = tuple(sorted((names.index(each), query.variables.index(each)) for each in keys))
    name = OWN[f"select:{percent.encoded(text)}"]
    return Fold(name, len(names), len(query.variables), pairs, False, apply)


def _in_full_order(term: Term) -> tuple[object, ...]:
    return sort_key(term), term
