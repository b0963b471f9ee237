"""The focus nodes of a shape, as a pattern that binds $this."""

from collections.abc import Iterator

from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import SH, TYPE
from rdfrr_store.rules.shacl.algebra import INSTANCE_OF, THIS, Names, among, triple
from rdfrr_store.rules.shacl.graph import Refusal, ShapesGraph
from rdfrr_store.rules.shacl.queries import parameters_of, query_of
from rdfrr_store.syntax.sparql.algebra import Group

_TARGETS = (SH.targetNode, SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf, SH.target)


def target_classes(shapes: ShapesGraph, shape: Term) -> list[Term]:
    """A shape that is a class has its own instances."""
    return [*shapes.values(shape, SH.targetClass), *[shape] * shapes.is_class(shape)]


def has_only_classes(shapes: ShapesGraph, shape: Term) -> bool:
    named = (each for each in shapes.properties(shape) if each.startswith(SH.target[:-1]))
    return all(each == SH.targetClass for each in named)


def targets(shapes: ShapesGraph, shape: Term, names: Names) -> Iterator[Group]:
    for predicate in shapes.properties(shape):
        if predicate.startswith(SH.target[:-1]) and predicate not in _TARGETS:
            raise Refusal(f"{shapes.name(predicate)} is not supported")
    if nodes := shapes.values(shape, SH.targetNode):
        yield Group((among(THIS, nodes),))
    for cls in target_classes(shapes, shape):
        yield Group((triple(THIS, INSTANCE_OF, cls),))
    for each in shapes.values(shape, SH.targetSubjectsOf):
        yield Group((triple(THIS, shapes.iri(each, SH.targetSubjectsOf), names.new()),))
    for each in shapes.values(shape, SH.targetObjectsOf):
        yield Group((triple(names.new(), shapes.iri(each, SH.targetObjectsOf), THIS),))
    for each in shapes.values(shape, SH.target):
        yield _selected(shapes, each, names)


def _selected(shapes: ShapesGraph, target: Term, names: Names) -> Group:
    """A sh:SPARQLTarget, or an instance of a sh:SPARQLTargetType with its arguments."""
    kinds = shapes.values(target, TYPE)
    owners = [each for each in (target, *kinds) if SH.select in shapes.properties(each)]
    if not owners:
        what = shapes.name(kinds[0] if kinds else target)
        raise Refusal(f"the target {what} is not supported: this file has no sh:select for it")
    query = query_of(shapes, owners[0], SH.select).select
    if THIS not in query.variables:
        raise Refusal("the sh:select of a target has to select ?this")
    given = {}
    for path, variable, is_optional in parameters_of(shapes, owners[0]):
        if value := shapes.optional(target, path) if is_optional else shapes.one(target, path):
            given[variable] = value
    return names.with_arguments(query, given, {THIS: THIS})
