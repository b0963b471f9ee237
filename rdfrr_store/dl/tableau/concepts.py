"""Class expressions as numbers, each made once, and always in negation normal form.

`c ^ 1` is the negation of the concept `c`, and `r ^ 1` the inverse of the role `r`.
"""

from collections.abc import Hashable, Iterable, Sequence
from enum import IntEnum
from functools import reduce
from typing import NamedTuple

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.terms import Term, is_literal, literal_parts
from rdfrr_store.values.datatypes import Value
from rdfrr_store.values.facets import DataRange, owl_value

Concept = int
Role = int

TOP, BOTTOM = 0, 1
ANYTHING = "?"
"""In the place of an individual: one that has no name. So is any term that begins with it."""


class Form(IntEnum):
    """In the order in which disjuncts are tried: first those that are likely to ask for least."""

    NOT = 0
    ALL = 1
    AT_MOST = 2
    DATA = 3
    """A data range, or its negation."""
    NAME = 4
    SELF = 5
    NOMINAL = 6
    OR = 7
    AND = 8
    SOME = 9
    AT_LEAST = 10


ATOMS = (Form.NAME, Form.SELF, Form.NOMINAL)
"""In a model these hold of just the nodes that have them in their label."""


class Shape(NamedTuple):
    form: Form
    parts: tuple[Concept, ...] = ()
    """The conjuncts, the disjuncts, or the one filler."""
    role: Role = -1
    number: int = 0


_NAME, _NOT, _NOMINAL, _DATA = map(Shape, (Form.NAME, Form.NOT, Form.NOMINAL, Form.DATA))


class Concepts:
    def __init__(self) -> None:
        self.shapes = [_NAME, _NOT]
        self.classes: dict[Term, Concept] = {}
        self.class_names: dict[Concept, Term] = {}
        self.roles: dict[Term, Role] = {}
        self.nominals: dict[Concept, Term] = {}
        """The classes that have just one individual."""
        self.data_ranges: dict[Concept, DataRange] = {}
        self.literals: dict[Value, Term] = {}
        """The spelling that each value came with."""
        self.data_roles: set[Role] = set()
        self.counted: set[Concept] = set()
        """The fillers of the limits."""
        self._known: dict[Hashable, Concept] = {}
        self.individual = self.fresh("individual")
        """What has a name or a node in the graph: all that a rule or a key applies to."""
        self.literal = self.fresh("literal")
        """What is a value, and so is no subject of the axioms about classes."""
        self.mark = self.fresh("mark")
        """A class of which no axiom speaks, so that it can be any."""
        self.of_values = {self.literal}
        """The concepts that are about values, each without its sign."""

    def role(self, name: Term) -> Role:
        return self.roles.setdefault(name, 2 * len(self.roles))

    def named(self, name: Term) -> Concept:
        if name not in self.classes:
            self.class_names[self.classes.setdefault(name, self.fresh(name))] = name
        return self.classes[name]

    def just(self, term: Term) -> Concept:
        """The class of one individual, or of one literal's value."""
        if value := owl_value(term):
            self.literals.setdefault(value, term)
            return self.data_range(DataRange.just(value))
        concept = self._made(("nominal", term), _NOMINAL, _NOT)
        self.nominals[concept] = term
        if is_literal(term):
            self.of_values.add(concept)
        return concept

    def said_of(self, name: Concept, known: Iterable[Concept]) -> list[Concept]:
        """What holds of a nominal or a value by its kind, given its other concepts."""
        term = self.nominals.get(name, "")
        if term.startswith(ANYTHING):
            return [self.literal] * any(map(self.is_said_of_a_value, known))
        datatype = literal_parts(term).datatype if term.startswith('"') else None
        own = [self.classes[datatype]] if datatype in self.classes else []
        return [self.individual, *[self.literal] * self.is_of_values(name), *own]

    def data_range(self, values: DataRange) -> Concept:
        concept = self._made(values, _DATA, _DATA)
        self.data_ranges[concept] = values
        self.of_values.add(concept)
        return concept

    def loop(self, role: Role) -> Concept:
        """What the role relates to itself."""
        role &= ~1
        return self._made(("loop", role), Shape(Form.SELF, (), role), Shape(Form.NOT, (), role))

    def fresh(self, key: Hashable) -> Concept:
        """A class that is the same for the same key."""
        return self._made(key, _NAME, _NOT)

    def both(self, conjuncts: Iterable[Concept]) -> Concept:
        parts = {part for each in conjuncts for part in self.split(each, Form.AND)} - {TOP}
        if BOTTOM in parts or any(part ^ 1 in parts for part in parts):
            return BOTTOM
        if len(parts) < 2:
            return parts.pop() if parts else TOP
        shape = Shape(Form.AND, tuple(sorted(parts)))
        negated = sorted((part ^ 1 for part in parts), key=lambda c: (self.shapes[c].form, c))
        concept = self._made(shape, shape, Shape(Form.OR, tuple(negated)))
        if all(map(self.is_of_values, parts)):
            self.of_values.add(concept)
        return concept

    def either(self, disjuncts: Iterable[Concept]) -> Concept:
        return self.both(each ^ 1 for each in disjuncts) ^ 1

    def every(self, role: Role, filler: Concept) -> Concept:
        if filler == TOP:
            return TOP
        shape = Shape(Form.ALL, (filler,), role)
        return self._made(shape, shape, Shape(Form.SOME, (filler ^ 1,), role, 1))

    def some(self, role: Role, filler: Concept = TOP) -> Concept:
        return self.every(role, filler ^ 1) ^ 1

    def path(self, steps: Sequence[Role], end: Concept = TOP) -> Concept:
        """What leads along the steps, one after another, to some member of `end`."""
        return reduce(lambda rest, step: self.some(step, rest), reversed(steps), end)

    def at_most(self, number: int, role: Role, filler: Concept = TOP) -> Concept:
        if number < 0:
            return BOTTOM
        if number == 0 or filler == BOTTOM:
            return self.every(role, filler ^ 1)
        if filler != TOP:
            self.counted.add(filler)
        shape = Shape(Form.AT_MOST, (filler,), role, number)
        return self._made(shape, shape, Shape(Form.AT_LEAST, (filler,), role, number + 1))

    def at_least(self, number: int, role: Role, filler: Concept = TOP) -> Concept:
        return self.at_most(number - 1, role, filler) ^ 1

    def is_of_values(self, concept: Concept) -> bool:
        return concept & ~1 in self.of_values

    def leads_to_value(self, role: Role, filler: Concept) -> bool:
        return role in self.data_roles or self.is_of_values(filler)

    def is_said_of_a_value(self, concept: Concept) -> bool:
        """Whether it is a data range, or asks to be the value of a data property."""
        form, parts, role, _ = self.shapes[concept]
        if form is Form.AND:
            return any(map(self.is_said_of_a_value, parts))
        return role ^ 1 in self.data_roles if form is Form.SOME else self.is_of_values(concept)

    def split(self, concept: Concept, form: Form) -> tuple[Concept, ...]:
        shape = self.shapes[concept]
        return shape.parts if shape.form is form else (concept,)

    def within(self, concepts: Iterable[Concept]) -> list[Concept]:
        """All that they can put into a label, each with the sign that it has there."""
        return reachable(concepts, self._just_within)

    def has_nominal(self, concepts: Iterable[Concept]) -> bool:
        """Whether they can make a node the same as an individual."""
        return not self.nominals.keys().isdisjoint(self.within(concepts))

    def _just_within(self, concept: Concept) -> tuple[Concept, ...]:
        form, parts, *_ = self.shapes[concept]
        return (parts[0], parts[0] ^ 1) if form is Form.AT_MOST else parts

    def _made(self, key: Hashable, shape: Shape, negation: Shape) -> Concept:
        if key not in self._known:
            self._known[key] = len(self.shapes)
            self.shapes += shape, negation
        return self._known[key]
