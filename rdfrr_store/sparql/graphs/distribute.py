"""Move GRAPH down to the triples of its group, so that the graph is a variable like any other.

    GRAPH ?g { ?a :gene ?b OPTIONAL { ?b :name ?n } FILTER NOT EXISTS { ?a :wrong true } }
        =>   IN ?g { ?a :gene ?b } OPTIONAL { IN ?g { ?b :name ?n } }
             FILTER NOT EXISTS { IN ?g { ?a :wrong true } }

Guarantees: each group binds the variable before its first OPTIONAL, MINUS, BIND or FILTER.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from rdfrr_store.engine.rows import Column, Mask
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.shared_reasoner import SharedReasoner
from rdfrr_store.logic.terms import Var
from rdfrr_store.sparql.custom_functions import sees_graph
from rdfrr_store.sparql.scope import always_bound
from rdfrr_store.syntax.sparql.algebra import (
    Apply,
    Arithmetic,
    Bgp,
    Bind,
    Closure,
    Element,
    Exists,
    Expression,
    Group,
    InGraph,
    InlineData,
    LeftJoin,
    Minus,
    Pattern,
    Select,
    Union,
)

_NO_ROWS = Group((InlineData((), ()),))


@dataclass(frozen=True, eq=False)
class Sharing:
    """Some named graphs that share a reasoner, and the variable for them."""

    variable: Var
    reasoner: SharedReasoner
    caches: Caches
    only: Column | None
    but: Column

    def includes(self, graphs: Column) -> Mask:
        return ~np.isin(graphs, self.but) if self.only is None else np.isin(graphs, self.only)

    @cached_property
    def every(self) -> Column:
        if self.only is not None:
            return self.only
        named = self.caches.terms.encode(self.caches.quads.named_graphs())
        return named[self.includes(named)]


@dataclass(frozen=True)
class InEach(InGraph):
    """Its group is one subquery with LIMIT or OFFSET, or else `is_positive`."""

    sharing: Sharing


def distributed(group: Group, sharing: Sharing) -> Group:
    elements: list[Element] = []
    for is_join, run in groupby(group.elements, lambda each: isinstance(each, Pattern)):
        listed = list(run)
        if is_join and (positive := tuple(filter(is_positive, listed))):
            elements.append(_in_each(sharing, *positive))
        elements += (_element(each, sharing) for each in listed if not is_positive(each))
    first = next((i for i, e in enumerate(elements) if not isinstance(e, Pattern)), len(elements))
    if not any(sharing.variable in always_bound(each) for each in elements[:first]):
        elements.insert(first, _in_each(sharing))
    return Group(tuple(elements), tuple(_expression(each, sharing) for each in group.filters))


def is_positive(element: Element) -> bool:
    """Whether it is only triples and paths, joined and united."""
    match element:
        case Group(elements, filters):
            return not filters and all(map(is_positive, elements))
        case Union(branches):
            return all(map(is_positive, branches))
    return isinstance(element, Bgp | Closure)


def parts(node: object) -> Iterator[object]:
    """It and all within it that is evaluated in the same graph."""
    yield node
    if isinstance(node, tuple):
        for part in node:
            yield from parts(part)
    elif hasattr(node, "__dataclass_fields__") and not isinstance(node, InGraph | InlineData | Bgp):
        for name in node.__dataclass_fields__:
            yield from parts(getattr(node, name))


def can_distribute(group: Group) -> bool:
    """Not where a function is given the graph, or a subquery has EXISTS outside its WHERE."""
    if any(isinstance(part, Apply) and sees_graph(part.function) for part in parts(group)):
        return False
    selects = (replace(each, where=_NO_ROWS) for each in parts(group) if isinstance(each, Select))
    return not any(isinstance(part, Exists) for each in selects for part in parts(each))


def _in_each(sharing: Sharing, *elements: Element) -> InEach:
    return InEach(sharing.variable, Group(elements), sharing)


def _element(element: Element, sharing: Sharing) -> Element:
    match element:
        case Group():
            return distributed(element, sharing)
        case Union(branches):
            return Union(tuple(distributed(each, sharing) for each in branches))
        case LeftJoin(group) | Minus(group):
            return replace(element, group=distributed(group, sharing))
        case Bind(variable, expression):
            return Bind(variable, _expression(expression, sharing))
        case Select():
            return _select(element, sharing)
    return element


def _select(query: Select, sharing: Sharing) -> Pattern:
    graph, where = sharing.variable, distributed(query.where, sharing)
    keys = None if query.keys is None else (*query.keys, Bind(graph, graph))
    apart = replace(query, where=where, keys=keys, variables=(*query.variables, graph))
    whole = _in_each(sharing, apart) if query.limit is not None or query.offset else apart
    if query.keys != ():
        return whole
    # Without GROUP BY there is a group even in a graph that has no solution.
    solved = Group((Select(where, variables=(graph,)),))
    has_none = Apply("!", (Exists(solved, frozenset([graph])),))
    of_nothing = Group((_in_each(sharing), replace(query, where=_NO_ROWS)), (has_none,))
    return Union((Group((whole,)), of_nothing))


def _expression(expression: Expression, sharing: Sharing) -> Expression:
    match expression:
        case Exists(group, mentioned):
            return Exists(distributed(group, sharing), mentioned | {sharing.variable})
        case Apply(function, args):
            return Apply(function, tuple(_expression(each, sharing) for each in args))
        case Arithmetic(first, steps):
            rest = tuple((operator, _expression(each, sharing)) for operator, each in steps)
            return Arithmetic(_expression(first, sharing), rest)
    return expression
