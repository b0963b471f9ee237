"""What can be told about variables from the text of a query."""

from collections.abc import Iterator
from typing import TypeGuard

from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.syntax.sparql.algebra import (
    VOLATILE,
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
    Select,
    Union,
    in_scope,
)
from rdfrr_store.values.functions import FUNCTIONS

_CHOOSING = ("MIN", "MAX", "SAMPLE")


def parts_of(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, Apply | Arithmetic):
            pending += part.args


def variables_of(expression: Expression) -> frozenset[Var]:
    found: set[Var] = set()
    for part in parts_of(expression):
        if isinstance(part, Var | Exists):
            found.update([part] if isinstance(part, Var) else part.mentioned)
    return frozenset(found)


def is_constant(expression: Expression) -> TypeGuard[Term]:
    return isinstance(expression, str) and not isinstance(expression, Var)


def is_custom(function: str) -> bool:
    return function.endswith(">") and function not in FUNCTIONS


def is_repeatable(expression: Expression) -> bool:
    """Whether rows that agree on its variables give one value, and nothing else is done."""
    return not any(
        is_custom(part.function) or (part.function in VOLATILE and part.function != "NOW")
        for part in parts_of(expression)
        if isinstance(part, Apply)
    )


def has_exists(expression: Expression) -> bool:
    return any(isinstance(part, Exists) for part in parts_of(expression))


def always_bound(element: Element) -> frozenset[Var]:
    """The variables that every solution binds."""
    match element:
        case Bgp() | Closure():
            return frozenset(in_scope(element))
        case InlineData(names, rows):
            return frozenset(v for i, v in enumerate(names) if all(row[i] for row in rows))
        case Group(elements):
            return frozenset().union(*map(always_bound, elements))
        case Union(branches):
            return frozenset.intersection(*map(always_bound, branches))
        case InGraph(name, group):
            return always_bound(group).union([name] if isinstance(name, Var) else [])
        case Select(where, keys):
            kept = {key.variable for key in keys or () if key.expression == key.variable}
            found = always_bound(where).intersection(element.variables)
            return found if keys is None else found & kept
    return frozenset()


def computed_by(element: Element) -> frozenset[Var]:
    """The variables that it may bind to the result of an expression."""
    match element:
        case Bind(variable, expression):
            return frozenset([] if isinstance(expression, Var) else [variable])
        case Group(elements):
            return _passed_on(frozenset().union(*map(computed_by, elements)), elements)
        case Union(branches):
            return frozenset().union(*map(computed_by, branches))
        case InGraph(_, group) | LeftJoin(group):
            return computed_by(group)
        case Select(where):
            binds = (*(element.keys or ()), *element.computed)
            sums = (v for v, each in element.aggregates if each.function not in _CHOOSING)
            found = computed_by(where).union(sums, *map(computed_by, binds))
            return _passed_on(found, binds).intersection(element.variables)
    return frozenset()


def is_ordered(element: Element) -> bool:
    """Whether its solutions come from a subquery with ORDER BY."""
    match element:
        case Select():
            return bool(element.order) or (element.keys is None and is_ordered(element.where))
        case Group(elements):
            return any(map(is_ordered, elements))
        case Union(branches):
            return any(map(is_ordered, branches))
        case InGraph(_, group):
            return is_ordered(group)
    return False


def _passed_on(computed: frozenset[Var], elements: tuple[Element, ...]) -> frozenset[Var]:
    for each in elements if computed else ():
        if isinstance(each, Bind) and isinstance(each.expression, Var):
            computed |= {each.variable} if each.expression in computed else set()
    return computed
