"""Guess how many rows a condition gives, from counts of stored facts and the rules above them."""

from collections.abc import Iterable, Set
from operator import itemgetter
from typing import Protocol

from rdfrr_store.logic.rules import (
    Atom,
    Call,
    Condition,
    Members,
    Not,
    Rule,
    Summary,
    Values,
    View,
    Walk,
    atom,
    substitute,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.sideways import always, bound_positions, connected, is_ready
from rdfrr_store.rewrite.simplify import Definitions

_DEPTH = 3
_FILTERED = 8
_SAMPLE = 5_000
_LAST_CAP = 64_000
_UNKNOWN_FANOUT = 4.0
_UNKNOWN_GROUPS = 100.0
_UNKNOWN_GENERIC = 5_000
_UNKNOWN_SIZE = 1e6
_MOST = 1e15
_REMEMBERED = 20_000


class Statistics(Protocol):
    def count(self, condition: Atom | Members, cap: int) -> int:
        """The stored facts that match the constants of the condition, or `cap` if more do."""

    def foresee(self, conditions: Iterable[Condition]) -> None:
        """The stored relations of these are about to be counted."""

    def fanout(self, predicate: Term | None, position: int) -> float:
        """About how many stored facts share one value in this argument."""


class NothingKnown:
    """Statistics under which no relation is empty."""

    def count(self, condition: Atom | Members, cap: int) -> int:
        return 1

    def foresee(self, conditions: Iterable[Condition]) -> None:
        pass

    def fanout(self, predicate: Term | None, position: int) -> float:
        return 1


class Estimator:
    def __init__(self, definition: Definitions, statistics: Statistics) -> None:
        self._definition = definition
        self._statistics = statistics
        self._known: dict[object, float] = {}

    def growth(self, condition: Condition, known: Set[Term], cap: int, depth: int = 0) -> float:
        bound = bound_positions(condition, known)
        derived = isinstance(condition, Atom) and condition.relation.view is not View.STORED
        if len(bound) == len(condition.args):
            is_cheap = not derived and not isinstance(condition, Not | Summary)
            return 0.3 if is_cheap else 0.6  # a test: the cheaper kind goes first
        if isinstance(condition, Call | Not):
            return 0.9
        if isinstance(condition, Summary):
            return 1 if bound else _UNKNOWN_GROUPS
        if isinstance(condition, Walk):
            return _UNKNOWN_FANOUT
        constants = tuple(None if isinstance(arg, Var) else arg for arg in condition.args)
        key = (condition[0], constants, bound, cap, depth)
        found = self._known.get(key)
        if found is None:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            if isinstance(condition, Values):
                found = rows_for_each(condition, bound)
            elif isinstance(condition, Atom) and derived:
                found = self._derived(condition, bound, cap, depth)
            else:
                found = self._stored(condition, bound, cap)
            self._known[key] = found
        return found

    def after_filters(
        self, narrowed: Set[Term], condition: Condition, known: Set[Term], cap: int
    ) -> float:
        """The growth, if most rows are dropped as soon as one of these variables is bound."""
        if all(arg in known or arg not in narrowed for arg in condition.args):
            return self.growth(condition, known, cap)
        return self.growth(condition, known, cap * _FILTERED) / _FILTERED

    def _stored(self, condition: Atom | Members, bound: tuple[int, ...], cap: int) -> float:
        joined = [i for i in bound if isinstance(condition.args[i], Var)]
        if joined and isinstance(condition, Atom):
            return min(self._statistics.fanout(condition.relation.predicate, i) for i in joined)
        return self._statistics.count(condition, cap)

    def _derived(self, goal: Atom, bound: tuple[int, ...], cap: int, depth: int) -> float:
        if goal.relation.view is View.GENERIC:
            return self._generic(goal, bound, cap)
        if depth == _DEPTH:
            return _UNKNOWN_FANOUT if bound else _UNKNOWN_SIZE
        if cap > _LAST_CAP:  # counting further, under every rule, would cost as much as reading
            return _LAST_CAP * len(self._definition(goal.relation))
        total = 0.0
        for rule in self._definition(goal.relation):
            total += self._of_rule(rule, goal, bound, cap, depth + 1)
            if total >= cap:
                break
        return min(total, _MOST)

    def _generic(self, goal: Atom, bound: tuple[int, ...], cap: int) -> float:
        """Too many rules bear on it to count what each gives."""
        triple = goal.args if goal.args[2:] else (goal.args[0], TYPE, goal.args[1])
        if 0 in bound or 2 in bound:
            return _UNKNOWN_FANOUT
        stored = atom(triple[0], triple[1], triple[2], View.STORED)
        return _UNKNOWN_GENERIC + 2 * self._statistics.count(stored, min(cap, _LAST_CAP))

    def _of_rule(
        self, rule: Rule, goal: Atom, bound: tuple[int, ...], cap: int, depth: int
    ) -> float:
        constants: dict[Term, Term] = {}
        for mine, asked in zip(rule.head.args, goal.args, strict=True):
            if isinstance(mine, Var) and not isinstance(asked, Var):
                constants[mine] = asked
            elif not isinstance(asked, Var) and mine != asked:
                return 0
        remaining = [substitute(each, constants) if constants else each for each in rule.body]
        known = {rule.head.args[i] for i in bound}
        rows = 1.0
        while rows and (ready := [each for each in remaining if is_ready(each, known, always)]):
            costs = {c: self.growth(c, known, cap, depth) for c in connected(ready, known)}
            cheapest = min(costs, key=costs.__getitem__)
            # A test is not counted on to shrink a count that stopped at the cap.
            rows *= max(costs[cheapest], 1) if costs[cheapest] else 0
            remaining.remove(cheapest)
            known.update(cheapest.args)
        return rows


def rows_for_each(values: Values, bound: tuple[int, ...]) -> float:
    rows = values.listing.rows
    keys = set(map(itemgetter(*bound), rows[:_SAMPLE])) if bound else ()
    return min(len(rows), _SAMPLE) / len(keys) if keys else len(rows)
