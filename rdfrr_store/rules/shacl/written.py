"""Each rule of a shapes graph, and what it becomes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.logic.rules import Rule, atom
from rdfrr_store.logic.terms import Term, Triple, Var, is_blank, is_iri
from rdfrr_store.logic.vocabulary import SH, TYPE
from rdfrr_store.rules.builder import RuleBuilder
from rdfrr_store.rules.shacl.algebra import THIS, Names, union
from rdfrr_store.rules.shacl.constraints import Constraints
from rdfrr_store.rules.shacl.constructs import by_branches, without_guards
from rdfrr_store.rules.shacl.expressions import NodeExpressions
from rdfrr_store.rules.shacl.graph import Refusal, ShapesGraph
from rdfrr_store.rules.shacl.queries import query_of
from rdfrr_store.rules.shacl.regimes import INSTANCE_RULES, instance_of
from rdfrr_store.rules.shacl.targets import has_only_classes, target_classes, targets
from rdfrr_store.rules.shacl.translation import ShaclTranslation
from rdfrr_store.syntax.sparql.algebra import Element, Expression, Group

_PARTS = (SH.subject, SH.predicate, SH.object)
_OF_ANY_RULE = {SH.condition, SH.deactivated, SH.prefixes}
_OF_A_LABEL = {TYPE, *_PARTS}
_NO_ORDER = Decimal(0)

Order = tuple[Decimal, Decimal]
"""The sh:order of the shape, and of the rule."""


class Written(NamedTuple):
    """One SHACL rule: the rules for its conclusions, and those of their helpers."""

    rules: list[Rule]
    order: Order
    mark: str = ""
    """Makes the names of further helpers its own."""


class Label(NamedTuple):
    """A rule that gives each instance of a class one value. Brick has 6,000."""

    cls: Term
    predicate: Term
    value: Term
    order: Order
    origin: str

    @property
    def written(self) -> Written:
        head, body = atom(THIS, self.predicate, self.value), (instance_of(THIS, self.cls),)
        return Written([Rule(head, body, self.origin), *INSTANCE_RULES], self.order)


def written_rules(shapes: ShapesGraph, source: str, scope: str) -> Iterator[Written | Label]:
    """`scope` tells this document from every other."""
    unnamed = 0
    for shape, stated in shapes.described.items():
        if SH.rule not in stated and SH.property not in stated:
            continue
        computed = [p for p in stated.get(SH.property, ()) if SH.values in shapes.properties(p)]
        nodes = [*stated.get(SH.rule, ()), *computed]
        if not nodes:
            continue
        unnamed += is_blank(shape)
        owner = f"{source}, " + (f"shape {unnamed}" if is_blank(shape) else shapes.name(shape))
        with _placed(owner):
            if shapes.is_set(shape, SH.deactivated):
                continue
            order = shapes.order(shape)
            classes = target_classes(shapes, shape) if has_only_classes(shapes, shape) else None
        if classes == []:
            _warn(f"{owner}: the shape has no target, so its rules apply to nothing")
        for number, node in enumerate(nodes, 1):
            origin = f"{owner}, rule {shapes.name(node) if is_iri(node) else number}"
            if classes and (label := _label(shapes, node)):
                for cls in classes:
                    yield Label(cls, *label, (order, _NO_ORDER), origin)
                continue
            with _placed(origin):
                if not shapes.is_set(node, SH.deactivated):
                    builder = RuleBuilder(origin, None, f"{scope} {origin}")
                    _translate(shapes, shape, node, builder)
                    yield Written(builder.rules, (order, _order(shapes, node)), builder.mark)


def warn_of_loose_rules(shapes: ShapesGraph, source: str) -> None:
    attached = {node for link in (SH.rule, SH.property) for _, node in shapes.pairs(link)}
    for node, stated in shapes.described.items():
        is_rule = SH.construct in stated or SH.subject in stated or SH.values in stated
        if is_rule and node not in attached:
            which = "a rule" if is_blank(node) else f"the rule {shapes.name(node)}"
            _warn(f"{source}: {which} is on no shape, so it applies to nothing")


def _label(shapes: ShapesGraph, node: Term) -> tuple[Term, Term] | None:
    stated = shapes.properties(node)
    if stated.keys() == _OF_A_LABEL and stated[TYPE] == [SH.TripleRule]:
        match stated[SH.subject], stated[SH.predicate], stated[SH.object]:
            case [SH.this], [predicate], [value] if is_iri(predicate) and not is_blank(value):
                return None if SH.this in (predicate, value) else (predicate, value)
    return None


def _order(shapes: ShapesGraph, node: Term) -> Decimal:
    """That of a property shape is its place on a form."""
    return _NO_ORDER if SH.values in shapes.properties(node) else shapes.order(node)


def _translate(shapes: ShapesGraph, shape: Term, node: Term, builder: RuleBuilder) -> None:
    names = Names()
    focus = Group((union(targets(shapes, shape, names)),))
    conditions = tuple(_conditions(shapes, node, names))
    for template, elements in _constructs(shapes, node, names):
        where = Group(elements, conditions)
        ShaclTranslation(builder, shapes, names).rule_on(focus, template, where)


def _conditions(shapes: ShapesGraph, node: Term, names: Names) -> Iterator[Expression]:
    constraints = Constraints(shapes, names)
    for value in shapes.values(node, SH.condition):
        for shape in shapes.members(value, SH.condition) if shapes.is_list(value) else [value]:
            yield from constraints.of(shape, THIS)


def _constructs(
    shapes: ShapesGraph, node: Term, names: Names
) -> Iterator[tuple[list[Triple], tuple[Element, ...]]]:
    """Templates, each with its pattern."""
    stated, expressions = shapes.properties(node), NodeExpressions(shapes, names)
    if SH.values in stated:
        for each in stated[SH.values]:
            value, elements = expressions.term(each)
            yield [(THIS, shapes.iri(shapes.one(node, SH.path), SH.path), value)], elements
    elif shapes.is_a(node, SH.SPARQLRule) and not shapes.is_a(node, SH.TripleRule):
        shapes.check_understood(node, {SH.construct, *_OF_ANY_RULE}, "a sh:SPARQLRule")
        query = query_of(shapes, node, SH.construct)
        template = [(s, p, o) for s, p, o, _ in query.template]
        select = without_guards(template, query.select)
        if select.keys is not None:
            select = replace(select, variables=tuple(key.variable for key in select.keys))
        yield from ((template, (each,)) for each in by_branches(select))
    elif shapes.is_a(node, SH.TripleRule):
        shapes.check_understood(node, {*_PARTS, *_OF_ANY_RULE}, "a sh:TripleRule")
        (s, one), (p, two), (o, three) = (expressions.term(shapes.one(node, p)) for p in _PARTS)
        if not (is_iri(p) or isinstance(p, Var)):
            raise shapes.unfit(SH.predicate, "an IRI", p)
        yield [(s, p, o)], (*one, *two, *three)
    elif kinds := shapes.values(node, TYPE):
        raise Refusal(f"a rule of the type {shapes.name(kinds[0])} is not supported")
    else:
        raise Refusal("a rule needs the type sh:TripleRule or sh:SPARQLRule")


@contextmanager
def _placed(place: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise ParseError(str(refusal), place) from None


def _warn(message: str) -> None:
    warnings.warn(message, RdfrrWarning, stacklevel=1)
