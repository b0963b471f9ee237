"""The IRIs that a query uses as classes or as properties."""

from collections.abc import Iterator
from typing import Literal

from rdfrr_store.logic.terms import Term, Triple, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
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
    Query,
    Select,
    Union,
)

Role = Literal["class", "property"]

_ENDS: dict[Term, tuple[Role | None, Role | None]] = {
    TYPE: (None, "class"),
    RDFS.subClassOf: ("class", "class"),
    OWL.equivalentClass: ("class", "class"),
    OWL.disjointWith: ("class", "class"),
    RDFS.subPropertyOf: ("property", "property"),
    OWL.equivalentProperty: ("property", "property"),
    OWL.inverseOf: ("property", "property"),
    RDFS.domain: ("property", "class"),
    RDFS.range: ("property", "class"),
    OWL.onProperty: (None, "property"),
}


def roles_in_triple(triple: Triple) -> Iterator[tuple[Term, Role]]:
    subject, predicate, object_ = triple
    first, last = _ENDS.get(predicate, (None, None))
    roles: tuple[Role | None, ...] = first, "property", last
    return ((t, role) for t, role in zip((subject, predicate, object_), roles, strict=True) if role)


def roles_in_query(query: Query) -> dict[Term, Role]:
    """Also through a variable, as in `VALUES ?c { :Dog } ?x a ?c`. Not those in a SERVICE."""
    roles: dict[Term, Role] = {}
    same: list[tuple[Term, Term]] = []
    for part in _parts(query.select):
        for triple in part.triples if isinstance(part, Bgp) else ():
            roles |= {term: role for term, role in roles_in_triple(triple) if term not in roles}
        same += _equated(part)
    same += [(second, first) for first, second in same]
    while more := {b: roles[a] for a, b in same if a in roles and b not in roles}:
        roles |= more
    return {term: role for term, role in roles.items() if is_iri(term)}


def _equated(part: Element | Expression) -> list[tuple[Term, Term]]:
    match part:
        case InlineData(variables, rows):
            cells = (cell for row in rows for cell in zip(variables, row, strict=True))
            return [(variable, term) for variable, term in cells if term]
        case Closure(subject, object_, ends=(start, end)):
            return [(start, subject), (end, object_)]
        case Bind(variable, str(term)):
            return [(variable, term)]
        case Apply("=" | "SAMETERM" | "IN", (str(first), *others)):
            return [(first, other) for other in others if isinstance(other, str)]
    return []


def _parts(whole: Element | Expression) -> Iterator[Element | Expression]:
    yield whole
    inner: tuple[Element | Expression | None, ...] = ()
    match whole:
        case Select():
            inner = whole.where, whole.data, *(whole.keys or ()), *whole.having, *whole.computed
        case Group(elements, filters):
            inner = *elements, *filters
        case Union(branches):
            inner = branches
        case InGraph(_, group) | LeftJoin(group) | Minus(group) | Exists(group):
            inner = (group,)
        case Closure(step=step):
            inner = (step,)
        case Bind(_, expression):
            inner = (expression,)
        case Apply() | Arithmetic():
            inner = whole.args
    for each in filter(None, inner):
        yield from _parts(each)
