"""The safety net under the generic rules: the specific ones, for a question of many rounds.

Generic rules follow a long chain a link at a time, and for all properties at once. Specific rules
walk it, but first have to be made, one for each axiom. So they get their turn once a single
question has cost as much as making them would.
"""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Protocol

from rdfrr_store.engine.attempt import STEP_COST, Attempt
from rdfrr_store.engine.fixpoint import Context, Fixpoint
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Pattern, Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Atom
from rdfrr_store.rewrite.magic import Goal
from rdfrr_store.rewrite.rewriter import Rewriter

_STEPS_FOR_A_RULE = 4
_FEWEST_STEPS = 2_000
_CREDIT = 8


class Runner(Context, Protocol):
    rewriter: Rewriter

    def specific(self) -> "Runner":
        """One for the same program that never uses the generic rules."""


class Race:
    """One question. If it is for the generic rules, the first to finish answers it."""

    def __init__(self, engine: Runner, asked: Atom, goal: Goal, table: Table) -> None:
        self._engine, self._asked, self._table = engine, asked, table
        self._pattern, self._evaluation = engine.encode(asked.args), Fixpoint(engine)
        self._evaluation.ask(goal, table, self._pattern)
        self._steps = 0
        self._next_turn: float = _FEWEST_STEPS
        self._rival: Attempt | None = None

    @property
    def result(self) -> tuple[Pattern, RowSet]:
        """A pattern that means the same as the atom, and rows with all its matches."""
        return self._pattern, self._evaluation.answers

    def run(self, steps: float) -> bool:
        """For about so many steps. Says whether the result is there."""
        gauge, end = meter(), self._steps + steps
        while True:
            before = gauge.steps
            allowed = min(end, self._next_turn) - self._steps
            if self._evaluation.run(_after(before + allowed)):
                return True
            self._steps += gauge.steps - before
            if self._steps >= self._next_turn and self._has_rival_won():
                return True
            if self._steps >= end:
                return False

    def _has_rival_won(self) -> bool:
        self._next_turn = 2 * self._steps
        columns = self._engine.rewriter.columns
        plain = columns.plain_atom(self._asked)
        if plain is None or meter().is_on_trial or self._engine.rewriter.routing.has_open_rules:
            self._next_turn = inf
            return False
        if self._steps < _STEPS_FOR_A_RULE * columns.instances:
            self._next_turn = _STEPS_FOR_A_RULE * columns.instances
            return False
        start = partial(_by_specific_rules, self._engine, plain, self._table)
        rival = self._rival = self._rival or Attempt(start)
        if not (rival.run(_CREDIT * self._steps * STEP_COST) and rival.evaluation):
            return False
        self._engine.rewriter.define_all(self._asked.relation)
        self._pattern, self._evaluation = self._engine.encode(plain.args), rival.evaluation
        return True


def ask(engine: Runner, evaluation: Fixpoint, asked: Atom, table: Table) -> None:
    """Demand the matches of an atom for the rows of a table."""
    pattern = engine.encode(asked.args)
    evaluation.ask(engine.rewriter.adorn(asked.relation, table.bound_in(pattern)), table, pattern)


def _by_specific_rules(generic: Runner, asked: Atom, table: Table) -> Fixpoint:
    engine = generic.specific()
    evaluation = Fixpoint(engine)
    ask(engine, evaluation, asked, table)
    return evaluation


def _after(steps: float) -> Callable[[], bool]:
    gauge = meter()
    return lambda: gauge.steps >= steps
