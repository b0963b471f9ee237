"""What the text of a group tells about the graphs in which it can have solutions."""

from collections.abc import Iterator

import numpy as np

from rdfrr_store.engine.rows import Column, united
from rdfrr_store.entailment.named_graphs import NamedGraphs
from rdfrr_store.logic.rules import atom
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.rewrite.graph_column import GRAPH
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.filters import choices, filters_of
from rdfrr_store.sparql.graphs.column import EVERYWHERE, InColumn
from rdfrr_store.sparql.graphs.distribute import Sharing, can_distribute, parts
from rdfrr_store.sparql.graphs.walks import ANY_TRIPLE
from rdfrr_store.sparql.hints import restricted
from rdfrr_store.syntax.sparql.algebra import Bgp, Closure, Group, Select, Union

_VALUES_SOUGHT = 32
_ANY = Var("?_:any")


def is_covered(group: Group, graphs: NamedGraphs) -> bool:
    """Whether all of it can be evaluated with the graph as a column."""
    triples: list[Triple] = []
    for part in parts(group):
        if isinstance(part, Bgp):
            triples += part.triples
        elif isinstance(part, Closure) and part.reflexive:
            is_open = isinstance(part.subject, Var) and isinstance(part.object, Var)
            triples += [ANY_TRIPLE] * is_open
    return can_distribute(group) and graphs.shared.covers([atom(*each) for each in triples])


def naming_graphs(
    group: Group, graphs: NamedGraphs, context: Context, hints: Hints, most: int
) -> Column | None:
    """Those that can name a term that every solution needs, or None if there is no rare one."""
    needed = {term: None for triple in _with_paths(group) for term in triple}
    constants = [[term] for term in needed if not isinstance(term, Var)]
    options = [*constants, *_chosen(group, context, hints)]
    found = (graphs.able_to_name(terms, most) for terms in options)
    return min((each for each in found if each is not None), key=len, default=None)


def alternatives(group: Group, context: Context, hints: Hints) -> Iterator[list[Triple]]:
    """Lists of patterns, such that each solution has a match of all those in one of them."""
    needed = _with_paths(group)
    union = next((each for each in group.elements if isinstance(each, Union)), None)
    if any(not isinstance(subject, Var) for subject, _, _ in needed):
        yield needed
    elif terms := min(_chosen(group, context, hints), key=len, default=None):
        yield from ([(term, _ANY, _ANY), *needed] for term in terms)
    elif union:
        for branch in union.branches:
            yield from ([*own, *needed] for own in alternatives(branch, context, hints))
    else:
        yield needed


def _with_paths(group: Group) -> list[Triple]:
    paths = (each for each in group.elements if isinstance(each, Closure) and not each.reflexive)
    return [*required(group, True), *((each.subject, _ANY, each.object) for each in paths)]


def _chosen(group: Group, context: Context, hints: Hints) -> Iterator[list[Term]]:
    """Short lists of terms. Every solution has a triple with one of each."""
    own = {term for triple in required(group, False) for term in triple if isinstance(term, Var)}
    for variable in sorted(own):
        known = (each.rows[0] for each in restricted(hints, [variable]))
        yield from (context.terms.decode(each) for each in known if len(each) <= _VALUES_SOUGHT)
    chosen = (choices(each.condition) for each in filters_of(group.filters, own))
    yield from (each[1] for each in chosen if each and each[0] in own)


def matching_graphs(group: Group, sharing: Sharing, context: Context) -> Column:
    """Those in which each triple pattern that a solution needs has a match, as far as is known."""
    found: Column | None = None
    for triple in required(group, True):
        if sharing.reasoner.covers([atom(*triple)]):
            alone = Group((Bgp((triple,)),))
            graphs = united(InColumn(sharing, context, ()).group(alone, EVERYWHERE).column(GRAPH))
            if graphs.all():
                found = graphs if found is None else np.intersect1d(found, graphs)
    return sharing.every if found is None else found


def required(group: Group, in_subqueries: bool) -> Iterator[Triple]:
    for element in group.elements:
        match element:
            case Bgp(triples):
                yield from triples
            case Group():
                yield from required(element, in_subqueries)
            case Select(where, keys) if in_subqueries and keys != ():
                yield from required(where, in_subqueries)
