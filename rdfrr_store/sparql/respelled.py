"""Let a literal in a request match what rdflib made of the same text on its way into the store.

`Graph.parse` reads `1.5e0` as `"1.5"^^xsd:double`, and the store is never told. Where it has that
twin, a request is rewritten:

    ?s :n 1.5e0    =>    ?s :n ?x VALUES ?x { 1.5e0 "1.5"^^xsd:double }
"""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import fields, is_dataclass, replace
from itertools import count, product
from typing import Any, TypeVar

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.rules import Atom, Rule
from rdfrr_store.logic.terms import Quad, Term, Var, is_typed
from rdfrr_store.logic.vocabulary import ILL_TYPED
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.scope import always_bound
from rdfrr_store.storage.quads import Quads
from rdfrr_store.syntax.nodes import as_rdflib_spells
from rdfrr_store.syntax.sparql.algebra import (
    Apply,
    Bgp,
    Bind,
    Closure,
    Element,
    Group,
    InlineData,
    Mentions,
    Select,
)
from rdfrr_store.values.datatypes import value_of

T = TypeVar("T")

_COMPARING = ("=", "!=", "<", "<=", ">", ">=", "IN", "SAMETERM")


def twins_of(mentions: Mentions, quads: Quads) -> dict[Term, Term]:
    """For those literals whose text may be in the store under another spelling."""
    if not (mentions.typed and (quads.has_respelled or quads.is_shared)):
        return {}
    pairs = ((c, quads.spelled(ILL_TYPED.get(c) or as_rdflib_spells(c))) for c in mentions.typed)
    return {term: twin for term, twin in pairs if twin != term and _is_stored(twin, quads)}


def as_stored(quad: Quad, twins: Mapping[Term, Term], quads: Quads) -> Quad:
    """With the twin of its object, if the store has that quad and not this one."""
    subject, predicate, object_, graph = quad
    scope, twin = frozenset([graph]), twins.get(object_)
    if twin and not quads.match(quad[:3], scope) and quads.match((subject, predicate, twin), scope):
        return subject, predicate, twin, graph
    return quad


def with_twins(pattern: T, twins: Mapping[Term, Term], context: Context) -> T:
    rewritten: T = _Rewriting(twins, context).of(pattern) if twins else pattern
    return rewritten


def warn_of_twins(rules: Iterable[Rule], matches_values: bool) -> None:
    """A rule is not rewritten, since its proofs have to hold for the rule as it was given."""
    for rule in rules:
        for term in (each.args[-1] for each in rule.body if isinstance(each, Atom) and each.args):
            twin = as_rdflib_spells(term) if is_typed(term) else term
            if twin != term and not (matches_values and _are_alike(term, twin)):
                warnings.warn(
                    f"rdflib parses {term} as {twin}, which the rule at {rule.origin} does not "
                    "match: write that in the rule, or read the data with load",
                    RdfrrWarning,
                    stacklevel=1,
                )


class _Rewriting:
    def __init__(self, twins: Mapping[Term, Term], context: Context) -> None:
        self._twins, self._numbers = twins, count()
        self._instead = {
            t: twin for t, twin in twins.items() if not _is_stored(t, context.caches.quads)
        }
        """Where only one spelling can stand."""
        self._alike = {term for term, twin in twins.items() if _are_alike(term, twin)}
        self._matches_values = context.regime.has_vocabulary

    def of(self, node: Any) -> Any:
        match node:
            case Group(elements, filters):
                joined = _matched(elements)
                parts = (part for each in elements for part in self._element(each, joined))
                return Group(tuple(parts), self.of(filters))
            case Select(where, data=InlineData() as data):
                rest = self.of(replace(node, data=None))
                return replace(rest, data=self._data(data, always_bound(where)))
            case Apply("SAMETERM", (one, other)) if one in self._twins or other in self._twins:
                choices = product(*(self._both(self.of(each)) for each in (one, other)))
                return Apply("||", tuple(Apply("SAMETERM", pair) for pair in choices))
            case Apply(function, args) if function in _COMPARING:
                return Apply(function, tuple(map(self._compared, args)))
            case Bind(variable, str() as term) if not (
                self._matches_values and term in self._alike
            ):
                return Bind(variable, self._instead.get(term, term))
            case tuple():
                return tuple(map(self.of, node))
        if is_dataclass(node) and not isinstance(node, type):
            return replace(node, **{f.name: self.of(getattr(node, f.name)) for f in fields(node)})
        return node

    def _element(self, element: Element, joined: Set[Var]) -> Iterator[Element]:
        data: list[InlineData] = []

        def opened(term: Term) -> Term:
            if term not in self._twins or (self._matches_values and term in self._alike):
                return term
            variable = Var(f"?_:spelling{next(self._numbers)}")
            data.append(InlineData((variable,), ((term,), (self._twins[term],))))
            return variable

        match element:
            case Bgp(triples):
                yield Bgp(tuple([(s, p, opened(o)) for s, p, o in triples]))
            case Closure(subject, object_) if not element.reflexive:
                yield replace(element, subject=opened(subject), object=opened(object_))
            case Closure(subject, object_):
                ends = (self._instead.get(each, each) for each in (subject, object_))
                yield Closure(
                    next(ends), next(ends), element.step, element.ends, True, element.transitive
                )
            case InlineData():
                yield self._data(element, joined)
            case _:
                yield self.of(element)
        yield from data

    def _data(self, data: InlineData, joined: Set[Var]) -> InlineData:
        """A row is given in both spellings only where a pattern is sure to choose between them."""

        def choices(variable: Var, term: Term | None) -> tuple[Term | None, ...]:
            return (
                self._both(term) if variable in joined else (self._instead.get(term or "", term),)
            )

        rows = (new for row in data.rows for new in product(*map(choices, data.variables, row)))
        return InlineData(data.variables, tuple(rows))

    def _both(self, term: Any) -> tuple[Any, ...]:
        return (term, self._twins[term]) if term in self._twins else (term,)

    def _compared(self, operand: Any) -> Any:
        """rdflib even changes some values: it drops the zone of a date."""
        is_changed = isinstance(operand, str) and operand not in self._alike
        return self._instead.get(operand, operand) if is_changed else self.of(operand)


def _matched(elements: tuple[Element, ...]) -> frozenset[Var]:
    return always_bound(Group(tuple(each for each in elements if not isinstance(each, InlineData))))


def _are_alike(term: Term, twin: Term) -> bool:
    return value_of(term) is not None and value_of(term) == value_of(twin)


def _is_stored(term: Term, quads: Quads) -> bool:
    return bool(quads.match((None, None, term), None, 1))
