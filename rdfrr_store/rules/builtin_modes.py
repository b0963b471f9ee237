"""The body of a SWRL or RIF rule, in which a builtin may have several ways to run.

    swrlb:date(?d, ?y, ?m, ?n)    makes ?d if the parts are known, and else takes ?d apart
    ?a = ?b                       binds the one that is not known, and else compares their values

The way is chosen once, from what the rule's atoms bind, whatever order they are written in.
"""

from collections.abc import Iterable
from dataclasses import replace

from rdfrr_store.logic.rules import Atom, variables
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.rules.builder import Item, RuleBuilder, Use
from rdfrr_store.rules.builtins.internal import IDENTICAL
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.rif.builtins.order import KEY, SAME

Way = list[Use]

_EQUAL = replace(IDENTICAL, iri="=")


class Body:
    """Filled by a translation, and then turned into `items` once."""

    def __init__(self, builder: RuleBuilder) -> None:
        self.builder = builder
        self.atoms: list[Atom] = []
        self.filters: list[Item] = []
        """Conditions that cannot be relied on to bind anything."""
        self._pending: list[tuple[Way, ...]] = []
        self._known: set[Term] = set()

    def compute(self, *ways: Way) -> None:
        """One condition. The first of the ways that can run is taken."""
        self._pending.append(ways)

    def call(self, operation: Operation, *args: Term) -> None:
        self.compute([Use(operation, args)])

    def equate(self, one: Term, other: Term) -> None:
        self.call(_EQUAL, *sorted((one, other)))

    def items(self, given: Iterable[Term] = ()) -> list[Item]:
        """`given` are the variables that are bound before the body is asked."""
        self._known = {*given, *variables(self.atoms)}
        self._pending.sort(key=_canonical)
        items: list[Item] = []
        while found := self._next():
            for use in found:
                items += self._placed(use)
                self._known.update(use.args)
        for first, *_ in self._pending:  # for the builder to refuse, or to leave to demand
            items += (item for use in first for item in self._as_written(use))
        return [*self.atoms, *items, *self.filters]

    def _next(self) -> Way | None:
        for ways in self._pending:
            for way in filter(self._can_run, ways):
                self._pending.remove(ways)
                return way
        return None

    def _can_run(self, way: Way) -> bool:
        made: set[Term] = set()
        for operation, args in way:
            if len(args) - operation.is_function not in operation.inputs:
                return False
            bound = {i for i, arg in enumerate(args) if arg in made or self._is_known(arg)}
            if not any(map(bound.issuperset, operation.builtin(len(args)).modes)):
                return False
            made.update(args)
        return True

    def _is_known(self, term: Term) -> bool:
        return term in self._known or not isinstance(term, Var)

    def _placed(self, use: Use) -> list[Item]:
        operation, args = use
        if operation is _EQUAL and all(map(self._is_known, args)):
            return self._compared(*args)
        if not (operation.is_function and operation.is_by_value and self._is_known(args[-1])):
            return self._as_written(use)
        result, expected = self.builder.variable(), args[-1]
        items = self.builder.call(operation, (*args[:-1], result))
        if operation.makes_lists:  # what is expected may be the head of a list in the data
            expected = self.builder.as_list_value(expected, items)
        return items + self._compared(result, expected)

    def _as_written(self, use: Use) -> list[Item]:
        return self.builder.call(IDENTICAL if use.operation is _EQUAL else use.operation, use.args)

    def _compared(self, one: Term, other: Term) -> list[Item]:
        constants = [each for each in (one, other) if not isinstance(each, Var)]
        if len(constants) == 1 and not is_literal(constants[0]):
            return [Use(IDENTICAL, (one, other))]
        binders = (each for each in self.atoms if other in each.args and one not in each.args)
        binder = None if constants else next(binders, None)
        if binder is None:
            return [Use(SAME, (one, other))]
        key = self.builder.variable()
        self.atoms[self.atoms.index(binder)] = self.builder.with_key(binder, Use(KEY, (other, key)))
        return [Use(KEY, (one, key))]


def has_lists(items: Iterable[Item]) -> bool:
    """Whether a variable may be bound to a list that is in no graph."""
    return any(isinstance(item, Use) and item.operation.makes_lists for item in items)


def _canonical(ways: tuple[Way, ...]) -> list[list[Term]]:
    """Variables that a translation made are numbered in the written order, so they are left out."""
    return [
        [operation.iri, *("" if arg.startswith("?_:") else arg for arg in args)]
        for operation, args in ways[0]
    ]
