"""The restriction that each connected subgraph of a pattern matches within one graph."""

from collections.abc import Iterator
from typing import NamedTuple

from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.terms import Term
from rdfrr_store.rewrite.subgraphs import components
from rdfrr_store.sparql import hints as hinting
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.joins import has_partner, union, widened
from rdfrr_store.syntax.sparql.algebra import Bgp, Closure, Group, Pattern, Union, in_scope


class _Piece(NamedTuple):
    pattern: Pattern
    links: frozenset[Term]
    """The terms that every match of it has."""


def in_any_source(pattern: Pattern, context: Context, hints: Hints) -> Table:
    # They build on this.
    from rdfrr_store.sparql.graphs.candidates import alternatives
    from rdfrr_store.sparql.graphs.named import in_some_graph

    group, wanted = Group((pattern,)), in_scope(pattern)
    is_union = context.scope is None or len(context.scope) > 1
    if is_union and (graphs := context.caches.named_graphs(context.regime)):
        found = in_some_graph(group, graphs, context, hints)
    else:
        apart = context.apart(alternatives(group, context, hints))
        found = (each.solutions(group, hints) for each in apart)
    table = union([Table.empty(wanted), *(widened(each, wanted) for each in found)])
    return Table(wanted, distinct(table.rows))


def unmixed(table: Table, group: Group, context: Context) -> Table:
    """Those solutions of a group that do not join two sources, across its paths and braces."""
    if len(group.elements) == 1 and isinstance(group.elements[0], Bgp):
        return table
    for subgraph in _subgraphs(group):
        if table:
            found = in_any_source(subgraph, context, hinting.from_table(table, subgraph.variables))
            table = table.where(has_partner(table, found, context.terms))
    return table


def _subgraphs(group: Group) -> list[Group]:
    pieces = list(_pieces(group))
    parts = components([piece.links for piece in pieces])
    return [Group(tuple(pieces[number].pattern for number in part)) for part in parts]


def _pieces(group: Group) -> Iterator[_Piece]:
    """What every solution has to match."""
    for element in group.elements:
        match element:
            case Bgp(triples):
                for triple in triples:
                    bgp = Bgp((triple,))
                    yield _Piece(bgp, frozenset([*triple[::2], *in_scope(bgp)]))
            case Closure(subject, object_):
                yield _Piece(element, frozenset([subject, object_]))
            case Group():
                yield from _pieces(element)
            case Union(branches) if all(len(_subgraphs(each)) == 1 for each in branches):
                links = (frozenset().union(*(p.links for p in _pieces(each))) for each in branches)
                either = Union(tuple(_subgraphs(each)[0] for each in branches))
                yield _Piece(either, frozenset.intersection(*links))
