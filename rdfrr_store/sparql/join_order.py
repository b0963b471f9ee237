"""The order in which the elements of a group are evaluated."""

from collections.abc import Iterator, Sequence, Set
from itertools import groupby

from rdfrr_store.entailment.matching import sample
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import atom
from rdfrr_store.logic.terms import Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.subgraphs import connected_subgraphs
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.filters import Filter, equated
from rdfrr_store.sparql.scope import computed_by, is_ordered
from rdfrr_store.syntax.sparql.algebra import (
    Bgp,
    Closure,
    Element,
    Group,
    InGraph,
    InlineData,
    Pattern,
    Select,
    Service,
    Union,
    in_scope,
)


def ordered(
    elements: Sequence[Element], filters: Sequence[Filter], bound: Set[Var], context: Context
) -> Iterator[Element]:
    """Only the patterns between one OPTIONAL, MINUS or BIND and the next can change places."""
    known = set(bound)
    for is_join, run in groupby(elements, lambda each: isinstance(each, Pattern)):
        waiting = list(run)
        waiting = list(_regrouped(waiting, context.within_source)) if is_join else waiting
        while waiting:
            meter().check_time()
            place = 0
            if is_join and waiting[1:]:
                place = min(range(len(waiting)), key=lambda i: _urgency(waiting, i, filters, known))
                place = (
                    _path_before(waiting, place, known, context) if context.is_settled else place
                )
            yield (chosen := waiting.pop(place))
            known.update(in_scope(chosen))


def _path_before(waiting: Sequence[Element], place: int, bound: Set[Var], context: Context) -> int:
    """In EXISTS a path stops at the first end that will do. So it goes before the triples that
    say which will, unless those are far fewer than its starts."""
    if not isinstance(triples := waiting[place], Bgp):
        return place
    for number, path in enumerate(waiting):
        ends = set(in_scope(path)) if isinstance(path, Closure) else set()
        if ends & bound and ends.intersection(in_scope(triples)) == ends - bound != set():
            few = len(context.outer) // 2 + 1
            sizes = (len(sample(context.reasoner, atom(*each), few)) for each in triples.triples)
            return place if _is_selective(triples) and min(sizes) < few else number
    return place


def _regrouped(listed: Sequence[Element], within_source: bool) -> Iterator[Element]:
    """With all the triples of a join in connected subgraphs."""
    atoms = [atom(*triple) for p in listed if isinstance(p, Bgp) for triple in p.triples]
    connected = connected_subgraphs(atoms, by_constants=within_source)
    subgraphs = [Bgp(tuple(a.triple for a in each)) for each in connected]
    for pattern in listed:
        if isinstance(pattern, Bgp):
            yield from subgraphs
            subgraphs = []
        else:
            yield pattern


def _urgency(
    waiting: Sequence[Element], place: int, filters: Sequence[Filter], bound: Set[Var]
) -> tuple[int, int]:
    """Lowest first: data, then what touches the bindings so far, then what names an individual.

    Before those comes a subquery whose order has to be kept, or whose values others have to match.
    """
    pattern = waiting[place]
    own, computed = set(in_scope(pattern)), computed_by(pattern)
    others = (each for number, each in enumerate(waiting) if number != place)
    if is_ordered(pattern):
        return (
            (-2, 0) if all((own - computed).isdisjoint(computed_by(o)) for o in others) else (0, -1)
        )
    if computed and any(not computed.isdisjoint(in_scope(each)) for each in others):
        return -1, 0
    if isinstance(pattern, InlineData):
        return 0, 0
    if isinstance(pattern, Service):
        return 6, 0
    kind = 0 if isinstance(pattern, Bgp) else 1
    if own & bound or any(equated(each, bound, own) for each in filters):
        is_open_path = (
            isinstance(pattern, Closure) and not own <= bound and not _is_selective(pattern)
        )
        return (2, 1) if is_open_path else (1, kind)
    if _is_selective(pattern):
        return 2, 2 * kind
    if isinstance(pattern, Closure):
        return 5, 0
    return (3 if any(each.variables and each.variables <= own for each in filters) else 4), 0


def _is_selective(element: Element) -> bool:
    match element:
        case Bgp(triples):
            named = ((s,) if p == TYPE else (s, o) for s, p, o in triples)
            return any(not isinstance(term, Var) for terms in named for term in terms)
        case Closure(subject, object_):
            return not (isinstance(subject, Var) and isinstance(object_, Var))
        case Union(branches):
            return all(map(_is_selective, branches))
        case Group(elements):
            return any(map(_is_selective, elements))
        case InGraph(_, group):
            return _is_selective(group)
        case Select():
            return element.limit is not None or _is_selective(element.where)
    return isinstance(element, InlineData)
