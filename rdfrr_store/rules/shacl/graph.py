"""A shapes graph, and the checks on the form of its values."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from functools import cache, cached_property

from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.terms import Term, is_blank, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import OWL, PREFIXES, RDF, RDFS, SH, TYPE, XSD, Namespace
from rdfrr_store.rules.descriptions import Descriptions
from rdfrr_store.syntax.sparql.paths import Path
from rdfrr_store.values.datatypes import value_of

DASH = Namespace("http://datashapes.org/dash#")

_DEEPEST = 40
_CLASSES = (RDFS.Class, OWL.Class, DASH.ShapeClass, SH.ShapeClass)
_PATH_OPERATORS = {
    SH.inversePath: "^",
    SH.zeroOrMorePath: "*",
    SH.oneOrMorePath: "+",
    SH.zeroOrOnePath: "?",
    SH.alternativePath: "|",
}
_NOTES = (SH.name, SH.description, SH.message, SH.severity, SH.order, SH.group)


class Refusal(Exception):
    """Something is ill-formed or not supported. The reader adds the rule that it is in."""


class ShapesGraph:
    def __init__(self, described: Descriptions, prefixes: Mapping[str, str], base: str | None):
        self.base = base
        self.prefixes = {**PREFIXES, "sh": SH[""][1:-1], **prefixes}
        self.name = cache(Printer(self.prefixes).term)
        self.described = described
        subclasses = multimap(pair[::-1] for pair in self.pairs(RDFS.subClassOf))
        self._kinds_of = cache(lambda classes: frozenset(reachable(classes, subclasses.get)))
        self._open: list[Term] = []

    @cached_property
    def constraint_components(self) -> set[Term]:
        """Those that the file itself defines."""
        return {n for n, _ in self.pairs(SH.parameter) if self.is_a(n, SH.ConstraintComponent)}

    def pairs(self, predicate: Term) -> Iterator[tuple[Term, Term]]:
        having = ((s, stated) for s, stated in self.described.items() if predicate in stated)
        return ((subject, each) for subject, stated in having for each in stated[predicate])

    def properties(self, node: Term) -> Mapping[Term, list[Term]]:
        return self.described.get(node, {})

    def values(self, node: Term, predicate: Term) -> list[Term]:
        return self.properties(node).get(predicate, [])

    def optional(self, node: Term, predicate: Term) -> Term | None:
        values = self.values(node, predicate)
        if len(values) > 1:
            raise Refusal(f"{self.name(predicate)} has {len(values)} values, and may have only one")
        return values[0] if values else None

    def one(self, node: Term, predicate: Term) -> Term:
        value = self.optional(node, predicate)
        if value is None:
            raise Refusal(f"{self.name(predicate)} is missing")
        return value

    def is_a(self, node: Term, *classes: Term) -> bool:
        return not self._kinds_of(classes).isdisjoint(self.values(node, TYPE))

    def is_class(self, node: Term) -> bool:
        return self.is_a(node, *_CLASSES)

    def is_list(self, node: Term) -> bool:
        return node == RDF.nil or RDF.first in self.properties(node)

    def members(self, cell: Term, of: Term) -> list[Term]:
        found: dict[Term, Term] = {}
        while cell != RDF.nil:
            firsts, rests = self.values(cell, RDF.first), self.values(cell, RDF.rest)
            if len(firsts) != 1 or len(rests) != 1 or cell in found:
                raise Refusal(f"{self.name(of)} needs a list")
            found[cell], cell = firsts[0], rests[0]
        return list(found.values())

    def is_set(self, node: Term, predicate: Term) -> bool:
        term = self.optional(node, predicate)
        value = term and value_of(term)
        if term and not (value and value.space == XSD.boolean):
            raise self.unfit(predicate, "true or false", term)
        return bool(value and value.data)

    def order(self, node: Term) -> Decimal:
        term = self.optional(node, SH.order)
        return self._number(term, SH.order) if term else Decimal(0)

    def count(self, term: Term, of: Term) -> int:
        number = self._number(term, of)
        if number < 0 or number != int(number):
            raise self.unfit(of, "a whole number", term)
        return int(number)

    def text(self, term: Term, of: Term) -> str:
        return literal_parts(self.literal(term, of)).text

    def literal(self, term: Term, of: Term) -> Term:
        if not is_literal(term):
            raise self.unfit(of, "a literal", term)
        return term

    def iri(self, term: Term, of: Term) -> Term:
        if not is_iri(term):
            raise self.unfit(of, "an IRI", term)
        return term

    def path(self, node: Term) -> Path | Term:
        if is_iri(node):
            return node
        with self.inside(node, "path"):
            if self.is_list(node):
                return self._paths("/", node, SH.path)
            kinds = [each for each in _PATH_OPERATORS if each in self.properties(node)]
            if len(kinds) != 1:
                raise self.unfit(SH.path, "a property path", node)
            operator, value = _PATH_OPERATORS[kinds[0]], self.one(node, kinds[0])
            if operator == "|":
                return self._paths(operator, value, kinds[0])
            return Path(operator, (self.path(value),))

    def check_understood(self, node: Term, understood: Collection[Term], kind: str) -> None:
        """Refuse any other property of SHACL's own, unless it is only a note for people."""
        for predicate in self.properties(node):
            if predicate in SH and predicate not in understood and predicate not in _NOTES:
                raise Refusal(f"{self.name(predicate)} is not supported in {kind}")

    def unfit(self, predicate: Term, wanted: str, value: Term) -> Refusal:
        shown = "this blank node" if is_blank(value) else self.name(value)
        return Refusal(f"{self.name(predicate)} needs {wanted}, not {shown}")

    @contextmanager
    def inside(self, node: Term, kind: str) -> Iterator[None]:
        """While a node that can refer to others of its kind is read."""
        if node in self._open:
            which = f"a {kind}" if is_blank(node) else f"the {kind} {self.name(node)}"
            raise Refusal(f"{which} refers to itself, and recursion is not supported")
        if len(self._open) > _DEEPEST:
            raise Refusal(f"a {kind} is nested more than {_DEEPEST} deep")
        self._open.append(node)
        try:
            yield
        finally:
            self._open.pop()

    def _paths(self, operator: str, cell: Term, of: Term) -> Path:
        members = self.members(cell, of)
        if not members:
            raise Refusal(f"{self.name(of)} needs a list that is not empty")
        return Path(operator, tuple(map(self.path, members)))

    def _number(self, term: Term, of: Term) -> Decimal:
        value = value_of(term)
        if value and value.space in (XSD.decimal, XSD.double, XSD.float):
            number = Decimal(literal_parts(term).text)
            if number.is_finite():
                return number
        raise self.unfit(of, "a number", term)
