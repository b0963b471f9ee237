"""Class expressions as numbers, each made once, and always in negation normal form.

`c ^ 1` is the negation of the concept `c`, and `r ^ 1` the inverse of the role `r`.
"""

from collections.abc import Callable, Hashable, Iterable
from enum import IntEnum
from typing import NamedTuple

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.terms import Term

Concept = int
Role = int

TOP, BOTTOM = 0, 1


class Form(IntEnum):
    """In the order in which disjuncts are tried: first those that are likely to ask for least."""

    NOT = 0
    ALL = 1
    AT_MOST = 2
    NAME = 3
    OR = 4
    AND = 5
    SOME = 6
    AT_LEAST = 7


class Shape(NamedTuple):
    form: Form
    parts: tuple[Concept, ...] = ()
    """The conjuncts, the disjuncts, or the one filler."""
    role: Role = -1
    number: int = 0


class Concepts:
    def __init__(self) -> None:
        self.shapes = [Shape(Form.NAME), Shape(Form.NOT)]
        self.classes: dict[Term, Concept] = {}
        self.class_names: dict[Concept, Term] = {}
        self.roles: dict[Term, Role] = {}
        self.nominals: dict[Term, Concept] = {}
        """For an individual, a class that is known to have it. It may have other members."""
        self.data_ranges: dict[Concept, Callable[[Term], bool | None]] = {}
        """Whether a literal is in each, if that can be told."""
        self.literals: dict[Concept, Term] = {}
        """The data ranges that have just one value."""
        self.has_numbers = False
        self._known: dict[Hashable, Concept] = {}
        self.individual = self.fresh("individual")
        """What has a name or a node in the graph: all that a rule applies to."""

    def role(self, name: Term) -> Role:
        return self.roles.setdefault(name, 2 * len(self.roles))

    def named(self, name: Term) -> Concept:
        if name not in self.classes:
            self.class_names[self.classes.setdefault(name, self.fresh(name))] = name
        return self.classes[name]

    def nominal(self, name: Term) -> Concept:
        return self.nominals.setdefault(name, self.fresh(("nominal", name)))

    def fresh(self, key: Hashable) -> Concept:
        """A class that is the same for the same key."""
        return self._made(key, Shape(Form.NAME), Shape(Form.NOT))

    def known(self, key: Hashable) -> Concept | None:
        return self._known.get(key)

    def both(self, conjuncts: Iterable[Concept]) -> Concept:
        parts = {part for each in conjuncts for part in self.split(each, Form.AND)} - {TOP}
        if BOTTOM in parts or any(part ^ 1 in parts for part in parts):
            return BOTTOM
        if len(parts) < 2:
            return parts.pop() if parts else TOP
        shape = Shape(Form.AND, tuple(sorted(parts)))
        negated = sorted((part ^ 1 for part in parts), key=lambda c: (self.shapes[c].form, c))
        return self._made(shape, shape, Shape(Form.OR, tuple(negated)))

    def either(self, disjuncts: Iterable[Concept]) -> Concept:
        return self.both(each ^ 1 for each in disjuncts) ^ 1

    def every(self, role: Role, filler: Concept) -> Concept:
        if filler == TOP:
            return TOP
        shape = Shape(Form.ALL, (filler,), role)
        return self._made(shape, shape, Shape(Form.SOME, (filler ^ 1,), role, 1))

    def some(self, role: Role, filler: Concept = TOP) -> Concept:
        return self.every(role, filler ^ 1) ^ 1

    def at_most(self, number: int, role: Role, filler: Concept = TOP) -> Concept:
        if number < 0:
            return BOTTOM
        if number == 0 or filler == BOTTOM:
            return self.every(role, filler ^ 1)
        self.has_numbers = True
        shape = Shape(Form.AT_MOST, (filler,), role, number)
        return self._made(shape, shape, Shape(Form.AT_LEAST, (filler,), role, number + 1))

    def at_least(self, number: int, role: Role, filler: Concept = TOP) -> Concept:
        return self.at_most(number - 1, role, filler) ^ 1

    def split(self, concept: Concept, form: Form) -> tuple[Concept, ...]:
        shape = self.shapes[concept]
        return shape.parts if shape.form is form else (concept,)

    def within(self, concepts: Iterable[Concept]) -> list[Concept]:
        """All that they can put into a label, each with the sign that it has there."""
        return reachable(concepts, self._just_within)

    def _just_within(self, concept: Concept) -> tuple[Concept, ...]:
        form, parts, *_ = self.shapes[concept]
        return (parts[0], parts[0] ^ 1) if form is Form.AT_MOST else parts

    def _made(self, key: Hashable, shape: Shape, negation: Shape) -> Concept:
        if key not in self._known:
            self._known[key] = len(self.shapes)
            self.shapes += shape, negation
        return self._known[key]
