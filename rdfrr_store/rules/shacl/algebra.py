"""Short ways to write SPARQL's algebra, and to walk it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from itertools import count
from typing import Any, TypeVar, cast

from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.syntax.sparql.algebra import (
    Apply,
    Bgp,
    Bind,
    Element,
    Exists,
    Expression,
    Group,
    InlineData,
    Select,
    Union,
)
from rdfrr_store.syntax.sparql.paths import Path, as_patterns, lower

THIS = Var("?this")
INSTANCE_OF = OWN.instanceOf
"""As a predicate: rdf:type/rdfs:subClassOf*."""

T = TypeVar("T")


class Names:
    """Variables that no query of the user has."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self.pinned = {THIS}
        """Those that are bound beforehand. A subquery sees their values, though it hides others."""

    def new(self) -> Var:
        return Var(f"?node_{next(self._numbers)}_")

    def with_arguments(
        self, query: Select, given: Mapping[Var, Term], results: Mapping[Var, Var]
    ) -> Group:
        """A query of the user, with variables of its own. Its results go by the names given."""
        pinned = {name: self.new() for name in given}
        self.pinned.update(pinned.values())
        kept, suffix = {**results, **pinned}, f"_{next(self._numbers)}_"
        own = renamed(query, lambda name: kept.get(name) or Var(name + suffix))
        return Group((*(Bind(pinned[name], value) for name, value in given.items()), own))

    def along(self, start: Term, path: Path | Term, end: Term) -> tuple[Element, ...]:
        return tuple(as_patterns(list(lower(start, path, end, self.new))))


def triple(subject: Term, predicate: Term, object_: Term) -> Bgp:
    return Bgp(((subject, predicate, object_),))


def among(variable: Var, terms: Iterable[Term]) -> InlineData:
    return InlineData((variable,), tuple((term,) for term in terms))


def union(groups: Iterable[Group]) -> Element:
    branches = tuple(groups)
    return Union(branches) if branches[1:] else branches[0] if branches else InlineData((), ())


def exists(elements: Iterable[Element], *filters: Expression) -> Exists:
    group = Group(tuple(elements), filters)
    return Exists(group, frozenset(mentioned(group)))


def none(elements: Iterable[Element], *filters: Expression) -> Expression:
    return Apply("!", (exists(elements, *filters),))


def fails(*filters: Expression) -> Expression:
    """That they do not all hold. Unlike `!`, it is true of an error."""
    match filters:
        case (Apply("!", (Exists() as tested,)),):
            return tested
        case (Exists() as tested,):
            return Apply("!", (tested,))
    return none((), *filters)


def apply(function: str, *args: Expression) -> Apply:
    return Apply(function, args)


def parts(node: Any) -> list[Any]:
    """The node and all that is in it, depth first."""
    found, pending = [], [node]
    while pending:
        found.append(node := pending.pop())
        if isinstance(node, tuple):
            pending += reversed(node)
        elif not isinstance(node, str) and is_dataclass(node):
            pending += (getattr(node, field.name) for field in reversed(fields(node)))
    return found


def mentioned(node: object) -> dict[Var, None]:
    return {each: None for each in parts(node) if isinstance(each, Var)}


def renamed(node: T, name: Callable[[Var], Term]) -> T:
    changed: object = node
    if isinstance(node, Var):
        changed = name(node)
    elif isinstance(node, tuple | frozenset):
        changed = type(node)(renamed(each, name) for each in node)
    elif is_dataclass(node) and not isinstance(node, type):
        values = {each.name: renamed(getattr(node, each.name), name) for each in fields(node)}
        changed = replace(node, **values)
    return cast(T, changed)
