"""That a node conforms to a shape, as filters.

[ sh:path :age ; sh:minCount 1 ; sh:minInclusive 18 ]
    =>   EXISTS { ?x :age ?v }, NOT EXISTS { ?x :age ?w FILTER NOT EXISTS { FILTER(?w >= 18) } }
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from rdfrr_store.logic.terms import Term, Var, is_iri, is_literal, literal
from rdfrr_store.logic.vocabulary import FALSE, OWL, RDFS, SH, TYPE
from rdfrr_store.rules.shacl.algebra import (
    INSTANCE_OF,
    THIS,
    Names,
    among,
    apply,
    exists,
    fails,
    none,
    triple,
    union,
)
from rdfrr_store.rules.shacl.builtins import HAS_DATATYPE
from rdfrr_store.rules.shacl.graph import DASH, Refusal, ShapesGraph
from rdfrr_store.rules.shacl.queries import parameters_of, query_of
from rdfrr_store.sparql.constant_patterns import check_patterns
from rdfrr_store.syntax.sparql.algebra import Aggregate, Bind, Element, Expression, Group, Select
from rdfrr_store.syntax.sparql.paths import Path
from rdfrr_store.values.numbers import integer

_COMPARISONS = {
    SH.minExclusive: ">",
    SH.minInclusive: ">=",
    SH.maxExclusive: "<",
    SH.maxInclusive: "<=",
    SH.minLength: ">=",
    SH.maxLength: "<=",
    SH.lessThan: "<",
    SH.lessThanOrEquals: "<=",
}
_NODE_KINDS = {
    SH.IRI: ("ISIRI",),
    SH.BlankNode: ("ISBLANK",),
    SH.Literal: ("ISLITERAL",),
    SH.BlankNodeOrIRI: ("ISBLANK", "ISIRI"),
    SH.BlankNodeOrLiteral: ("ISBLANK", "ISLITERAL"),
    SH.IRIOrLiteral: ("ISIRI", "ISLITERAL"),
}
_ON_EACH_VALUE = {
    SH[name]
    for name in (
        *("class", "datatype", "nodeKind", "in", "pattern", "languageIn", "minLength", "maxLength"),
        *("minExclusive", "minInclusive", "maxExclusive", "maxInclusive"),
        *("not", "and", "or", "xone", "node", "property", "closed"),
    )
}
_NEEDING_A_PATH = {
    SH[name] for name in ("minCount", "maxCount", "uniqueLang", "lessThan", "lessThanOrEquals")
}
_ON_ALL_VALUES = _NEEDING_A_PATH | {
    SH[name] for name in ("equals", "disjoint", "hasValue", "qualifiedValueShape", "sparql")
}
_NO_CONSTRAINTS = {
    SH[name]
    for name in (
        *("path", "flags", "ignoredProperties", "deactivated", "defaultValue", "rule", "values"),
        *("qualifiedMinCount", "qualifiedMaxCount", "qualifiedValueShapesDisjoint", "declare"),
        *("target", "targetNode", "targetClass", "targetSubjectsOf", "targetObjectsOf"),
    )
}
_TOPS = (RDFS.Resource, OWL.Thing)
_OF_DASH = {
    DASH[name]
    for name in (
        *("closedByTypes", "coExistsWith", "hasValueIn", "hasValueWithClass", "nonRecursive"),
        *("rootClass", "singleLine", "stem", "subSetOf", "symmetric", "uniqueValueForClass"),
    )
}


@dataclass(frozen=True)
class _Focus:
    """A node, seen through one shape."""

    shape: Term
    node: Var
    path: Path | Term | None


class Constraints:
    def __init__(self, shapes: ShapesGraph, names: Names) -> None:
        self._shapes, self._names = shapes, names

    def of(self, shape: Term, node: Var) -> list[Expression]:
        shapes = self._shapes
        if is_literal(shape) or (is_iri(shape) and not shapes.properties(shape)):
            raise Refusal(f"{shapes.name(shape)} is used as a shape, but this file has no such one")
        if shapes.is_set(shape, SH.deactivated):
            return []
        self._check_components(shape)
        path = shapes.optional(shape, SH.path)
        focus = _Focus(shape, node, path and shapes.path(path))
        value = self._names.new() if path else node
        stated = [(p, each) for p, values in shapes.properties(shape).items() for each in values]
        with shapes.inside(shape, "shape"):
            on_each = (self._on_each(shape, value, *s) for s in stated if s[0] in _ON_EACH_VALUE)
            tests = list(chain.from_iterable(on_each))
            if path and tests:
                tests = [none(self._values(focus, value), fails(*tests))]
            on_all = (self._on_all(focus, *each) for each in stated if each[0] in _ON_ALL_VALUES)
            return [*chain.from_iterable(on_all), *tests]

    def _check_components(self, shape: Term) -> None:
        shapes = self._shapes
        shapes.check_understood(
            shape, _ON_EACH_VALUE | _ON_ALL_VALUES | _NO_CONSTRAINTS, "a condition"
        )
        own = {p.path for node in shapes.constraint_components for p in parameters_of(shapes, node)}
        for predicate in shapes.properties(shape):
            if predicate in _OF_DASH or (predicate in own and predicate not in SH):
                raise Refusal(f"{shapes.name(predicate)} is not supported: it is not SHACL Core")
            if predicate in _NEEDING_A_PATH and SH.path not in shapes.properties(shape):
                raise Refusal(f"{shapes.name(predicate)} needs a sh:path beside it")

    def _on_each(self, shape: Term, value: Var, kind: Term, given: Term) -> Iterator[Expression]:
        shapes = self._shapes
        match SH.local_name(kind):
            case "class":
                yield exists([triple(value, INSTANCE_OF, shapes.iri(given, kind))])
            case "datatype":
                yield exists([triple(value, HAS_DATATYPE.iri, shapes.iri(given, kind))])
            case "nodeKind":
                if given not in _NODE_KINDS:
                    raise shapes.unfit(kind, "one of SHACL's six kinds", given)
                yield _any([apply(test, value) for test in _NODE_KINDS[given]])
            case "in":
                yield exists([among(value, shapes.members(given, kind))])
            case "minLength" | "maxLength":
                length = apply("STRLEN", apply("STR", value))
                yield apply(_COMPARISONS[kind], length, integer(shapes.count(given, kind)))
            case "pattern":
                flags = shapes.optional(shape, SH.flags)
                args = [literal(shapes.text(each, kind)) for each in (given, flags) if each]
                check_patterns([apply("REGEX", *args)])
                yield apply("REGEX", apply("STR", value), *args)
            case "languageIn":
                ranges = (shapes.literal(each, kind) for each in shapes.members(given, kind))
                yield _any([apply("LANGMATCHES", apply("LANG", value), each) for each in ranges])
            case "node" | "property":
                yield from self.of(given, value)
            case "not":
                yield fails(*self.of(given, value))
            case "and" | "or" | "xone":
                members = [self.of(each, value) for each in shapes.members(given, kind)]
                yield from _combined(kind, members)
            case "closed":
                yield from [self._closed(shape, value)] * shapes.is_set(shape, kind)
            case _:
                yield apply(_COMPARISONS[kind], value, shapes.literal(given, kind))

    def _on_all(self, focus: _Focus, kind: Term, given: Term) -> Iterator[Expression]:
        shapes, one, other = self._shapes, self._names.new(), self._names.new()
        values = self._values(focus, one)
        match SH.local_name(kind):
            case "minCount":
                yield from self._at_least(focus, shapes.count(given, kind))
            case "maxCount":
                yield fails(*self._at_least(focus, shapes.count(given, kind) + 1))
            case "hasValue":
                yield exists([*values, among(one, [given])])
            case "uniqueLang" if shapes.is_set(focus.shape, kind):
                tag, twin = (apply("LCASE", apply("LANG", each)) for each in (one, other))
                clash = apply("=", tag, twin), apply("!=", tag, literal("")), _differ(one, other)
                yield none([*values, *self._values(focus, other)], *clash)
            case "equals":
                theirs = [triple(focus.node, shapes.iri(given, kind), one)]
                yield none(values, none(theirs))
                yield none(theirs, none(self._values(focus, other), apply("SAMETERM", one, other)))
            case "disjoint":
                yield none([*values, triple(focus.node, shapes.iri(given, kind), one)])
            case "lessThan" | "lessThanOrEquals":
                pairs = [*values, triple(focus.node, shapes.iri(given, kind), other)]
                yield none(pairs, fails(apply(_COMPARISONS[kind], one, other)))
            case "qualifiedValueShape":
                yield from self._qualified(focus, given)
            case "sparql" if not shapes.is_set(given, SH.deactivated):
                query = query_of(shapes, given, SH.select).select
                yield none(self._names.with_arguments(query, {THIS: focus.node}, {}).elements)

    def _values(self, focus: _Focus, value: Var) -> tuple[Element, ...]:
        if focus.path is None:
            return (Bind(value, focus.node),)
        return self._names.along(focus.node, focus.path, value)

    def _at_least(
        self, focus: _Focus, least: int, value: Var | None = None, *tests: Expression
    ) -> Iterator[Expression]:
        """So many values pass the tests."""
        value, count = value or self._names.new(), self._names.new()
        if least == 1:
            yield exists(self._values(focus, value), *tests)
        elif least and focus.path is None:
            yield FALSE
        elif least:
            counted = Select(
                Group(self._values(focus, value), tests),
                keys=(Bind(focus.node, focus.node),),
                aggregates=((count, Aggregate("COUNT", value, distinct=True)),),
                having=(apply(">=", count, integer(least)),),
                variables=(focus.node,),
            )
            yield exists([counted])

    def _qualified(self, focus: _Focus, shape: Term) -> Iterator[Expression]:
        shapes, value = self._shapes, self._names.new()
        tests = self.of(shape, value)
        if shapes.is_set(focus.shape, SH.qualifiedValueShapesDisjoint):
            parents = [parent for parent, each in shapes.pairs(SH.property) if each == focus.shape]
            beside = (each for parent in parents for each in shapes.values(parent, SH.property))
            siblings = (s for each in beside for s in shapes.values(each, SH.qualifiedValueShape))
            tests += (fails(*self.of(each, value)) for each in siblings if each != shape)
        if least := shapes.optional(focus.shape, SH.qualifiedMinCount):
            least_count = shapes.count(least, SH.qualifiedMinCount)
            yield from self._at_least(focus, least_count, value, *tests)
        if most := shapes.optional(focus.shape, SH.qualifiedMaxCount):
            too_many = shapes.count(most, SH.qualifiedMaxCount) + 1
            yield fails(*self._at_least(focus, too_many, value, *tests))

    def _closed(self, shape: Term, node: Var) -> Expression:
        """The classes that RDFS and OWL give to everything do not count."""
        shapes, predicate, value = self._shapes, self._names.new(), self._names.new()
        paths = (shapes.optional(each, SH.path) for each in shapes.values(shape, SH.property))
        allowed = [path for path in paths if path and is_iri(path)]
        for ignored in shapes.values(shape, SH.ignoredProperties):
            allowed += shapes.members(ignored, SH.ignoredProperties)
        is_trivial = apply("&&", apply("=", predicate, TYPE), apply("IN", value, *_TOPS))
        excused = apply("||", apply("IN", predicate, *allowed), is_trivial)
        return none([triple(node, predicate, value)], apply("!", excused))


def _combined(kind: Term, members: list[list[Expression]]) -> Iterator[Expression]:
    if kind == SH["and"]:
        yield from chain.from_iterable(members)
        return
    if kind == SH.xone:
        failing = [fails(*tests) for tests in members]
        members = [[*tests, *failing[:n], *failing[n + 1 :]] for n, tests in enumerate(members)]
    yield exists([union(Group((), tuple(tests)) for tests in members)])


def _any(tests: Sequence[Expression]) -> Expression:
    return apply("||", *tests) if tests[1:] else tests[0] if tests else FALSE


def _differ(one: Var, other: Var) -> Expression:
    return apply("!", apply("SAMETERM", one, other))
