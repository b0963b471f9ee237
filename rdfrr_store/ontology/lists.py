"""The members of RDF lists."""

from collections.abc import Callable, Iterable, Sequence

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import FROM, TO, Args, Condition, Listing, Values, Walk, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import RDF

Ask = Callable[[Sequence[Condition], Sequence[Var]], list[Args]]
"""Gives the bindings of some variables that meet some conditions."""

_S, _O, _HEAD = map(Var, ("?s", "?o", "?head"))


def read_lists(ask: Ask, heads: Iterable[Term]) -> dict[Term, Args]:
    """The members of each list. One that forks, loops or has no end is left out."""
    starts = Listing([(head,) for head in heads])
    if not starts.rows:
        return {}
    cells: list[Condition] = [Values(starts, (_HEAD,)), Walk(atom(FROM, RDF.rest, TO), (_HEAD, _S))]
    rests = multimap(ask([*cells, atom(_S, RDF.rest, _O)], (_S, _O)))
    linked = Values(Listing(list(zip(rests))), (_S,))
    firsts = multimap(ask([linked, atom(_S, RDF.first, _O)], (_S, _O)))
    lists = {}
    for (head,) in starts.rows:
        members: list[Term] = []
        cell = head
        while cell != RDF.nil and len(firsts[cell]) == len(rests[cell]) == 1:
            if len(members) > len(firsts):
                break
            members += firsts[cell]
            (cell,) = rests[cell]
        if cell == RDF.nil:
            lists[head] = tuple(members)
    return lists
