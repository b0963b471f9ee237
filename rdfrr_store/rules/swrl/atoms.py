"""SWRL's RDF syntax: from the triples that spell a rule to its atoms."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from rdfrr_store.errors import ParseError
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Var, is_blank, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, SWRL, TYPE, Namespace
from rdfrr_store.syntax.tokens import DEEPEST_NESTING

IS_ENABLED = Namespace("http://swrl.stanford.edu/ontologies/3.3/swrla.owl#").isRuleEnabled

Describe = Callable[[Term], Mapping[Term, Sequence[Term]]]
"""The values of a node by property, each once."""

_ONE, _TWO = (SWRL.argument1,), (SWRL.argument1, SWRL.argument2)
_SHAPES = {
    SWRL.ClassAtom: (SWRL.classPredicate, _ONE),
    SWRL.DataRangeAtom: (SWRL.dataRange, _ONE),
    SWRL.IndividualPropertyAtom: (SWRL.propertyPredicate, _TWO),
    SWRL.DatavaluedPropertyAtom: (SWRL.propertyPredicate, _TWO),
}
_FIXED = {SWRL.SameIndividualAtom: OWL.sameAs, SWRL.DifferentIndividualsAtom: OWL.differentFrom}
_KINDS = {*_SHAPES, *_FIXED, SWRL.BuiltinAtom}
# Protégé's own namespaces for variables, in which nothing else is ever named.
_VARIABLES = ("<urn:swrl#", "<urn:swrl:var#")
_PRINTER = Printer({})


class SwrlAtom(NamedTuple):
    kind: Term
    predicate: Term
    args: tuple[Term | Args, ...]
    """A tuple is a list that is written out as the argument of a builtin."""

    def __str__(self) -> str:
        return f"{short_name(self.predicate)}{_text(self.args)}"


class SwrlRule(NamedTuple):
    node: Term
    name: str
    """Its label, its IRI or else its text."""
    body: list[SwrlAtom]
    head: list[SwrlAtom]


class Nodes:
    """A view of a graph that raises, under the name of one rule, where the graph is malformed."""

    def __init__(self, describe: Describe, place: str) -> None:
        self.describe = describe
        self.place = place
        self._open: list[Term] = []

    def error(self, reason: str) -> ParseError:
        return ParseError(reason, self.place)

    @contextmanager
    def inside(self, expression: Term) -> Iterator[None]:
        if expression in self._open or len(self._open) > DEEPEST_NESTING:
            raise self.error("an expression is part of itself, or is nested too deeply")
        self._open.append(expression)
        yield
        self._open.pop()

    def optional(self, node: Term, predicate: Term) -> Term | None:
        return self.one(node, predicate) if predicate in self.describe(node) else None

    def one(self, node: Term, predicate: Term) -> Term:
        values = self.describe(node).get(predicate, ())
        if len(values) != 1:
            count = "more than one" if values else "no"
            what = "a node" if is_blank(node) else short_name(node)
            raise self.error(f"{what} has {count} {predicate}")
        return values[0]

    def cells(self, head: Term) -> list[Term]:
        cells: dict[Term, None] = {}
        while head != RDF.nil:
            if head in cells:
                raise self.error("a list has no end")
            cells[head] = None
            head = self.one(head, RDF.rest)
        return list(cells)

    def members(self, head: Term) -> list[Term]:
        return [self.one(cell, RDF.first) for cell in self.cells(head)]


def is_enabled(node: Term, describe: Describe) -> bool:
    flags = filter(is_literal, describe(node).get(IS_ENABLED, ()))
    return not any(literal_parts(flag).text.strip() in ("false", "0") for flag in flags)


def read_rule(node: Term, describe: Describe, source: str) -> SwrlRule:
    labels = map(literal_parts, filter(is_literal, describe(node).get(RDFS.label, ())))
    name = min((each.text for each in labels if each.text), default="")
    name = name or (short_name(node) if is_iri(node) else "")
    atoms = _Atoms(Nodes(describe, f"{source}, rule {name or node}"))
    body, head = atoms.listed(node, SWRL.body), atoms.listed(node, SWRL.head)
    text = " -> ".join(" ^ ".join(map(str, side)) for side in (body, head))
    return SwrlRule(node, name or text, body, head)


def short_name(term: Term) -> str:
    if is_iri(term):
        return re.split("[#/]", term[1:-1])[-1] or term
    return "[...]" if is_blank(term) else _PRINTER.term(term)


class _Atoms:
    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes
        self._variables: dict[Var, Term] = {}

    def listed(self, rule: Term, side: Term) -> list[SwrlAtom]:
        return [self._atom(each) for each in self._nodes.members(self._nodes.one(rule, side))]

    def _atom(self, node: Term) -> SwrlAtom:
        nodes = self._nodes
        kinds = _KINDS.intersection(nodes.describe(node).get(TYPE, ()))
        if len(kinds) != 1:
            raise nodes.error("an atom must have just one of SWRL's types, as swrl:ClassAtom")
        (kind,) = kinds
        if kind == SWRL.BuiltinAtom:
            args = map(self._builtin_argument, nodes.members(nodes.one(node, SWRL.arguments)))
            return SwrlAtom(kind, nodes.one(node, SWRL.builtin), tuple(args))
        link, positions = _SHAPES.get(kind, (None, _TWO))
        predicate = nodes.one(node, link) if link else _FIXED[kind]
        if is_literal(predicate) or self._is_variable(predicate):
            raise nodes.error(f"{short_name(predicate)} cannot be the predicate of an atom")
        return SwrlAtom(kind, predicate, tuple(self._term(nodes.one(node, p)) for p in positions))

    def _builtin_argument(self, node: Term) -> Term | Args:
        if is_blank(node) and RDF.first in self._nodes.describe(node):
            return tuple(map(self._term, self._nodes.members(node)))
        return self._term(node)

    def _is_variable(self, node: Term) -> bool:
        types = self._nodes.describe(node).get(TYPE, ())
        return node.startswith(_VARIABLES) or SWRL.Variable in types

    def _term(self, node: Term) -> Term:
        if not self._is_variable(node):
            return node
        variable = Var("?" + re.sub(r"\W", "_", short_name(node) if is_iri(node) else node))
        while self._variables.setdefault(variable, node) != node:
            variable = Var(f"{variable}_")
        return variable


def _text(args: tuple[Term | Args, ...]) -> str:
    return f"({', '.join(short_name(a) if isinstance(a, str) else _text(a) for a in args)})"
