"""Semi-naive evaluation of a magic-set program.

Rows flow along the steps of a rule. At a step with a goal they add to its demand, join with the
answers it has so far, and wait there for the answers that come later. So new rows meet all answers
and new answers meet the waiting rows: nothing old is joined with anything old.

The agenda is a stack. A goal's answers are passed on only when the work above it is done, which
keeps the sets large, and needs no Python recursion however deep the goals go.
"""

from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Protocol

from rdfrr_store.engine.operators import chained
from rdfrr_store.engine.rows import Rows, concatenate
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Pattern, Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args, View
from rdfrr_store.logic.terms import Var
from rdfrr_store.rewrite.columns import STEP, coarser, whole_adornment
from rdfrr_store.rewrite.magic import Goal, MagicRule, Step

_FAIRNESS = 4
_LONG_CHAIN = 60


class Solved(NamedTuple):
    """`answers` has every row of the relation whose bound arguments are in `demand`."""

    demand: RowSet
    answers: RowSet

    @property
    def size(self) -> int:
        return len(self.demand) + len(self.answers)


class Context(Protocol):
    remembered: dict[Goal, Solved]

    def remember(self, goal: Goal, solved: Solved) -> None: ...

    def procedure(self, goal: Goal) -> list[MagicRule]: ...

    def encode(self, args: Args) -> Pattern: ...

    def advance(self, table: Table, step: Step) -> Table: ...


@dataclass(eq=False)
class _Subgoal:
    goal: Goal
    demand: RowSet
    answers: RowSet
    is_open: bool = False
    """Whether this evaluation has added demand, so that more answers may come."""
    unserved: list[Rows] = field(default_factory=list)
    concluded: list[Rows] = field(default_factory=list)
    """Not yet compared with `answers`."""
    undelivered: list[Rows] = field(default_factory=list)
    delivery_is_due: bool = False
    waiting: dict[tuple[MagicRule, int, tuple[Var, ...]], RowSet] = field(default_factory=dict)


class Fixpoint:
    """One evaluation. It adds to the remembered answers only when it has run to its end.

    In one that is `whole`, the generic rules derive all there is of the properties that they need.
    """

    def __init__(self, context: Context, is_whole: bool = False) -> None:
        self._context = context
        self._is_whole = is_whole
        self._subgoals: dict[Goal, _Subgoal] = {}
        self._agenda: deque[Callable[[], None]] = deque()
        self._meter = meter()
        self._asked: _Subgoal
        self._to_prove: Rows | None = None
        self._links: Counter[MagicRule] = Counter()
        self._endless_turns = 0
        """Since a recursive rule first made a value."""

    def solve(self, goal: Goal, table: Table, pattern: Pattern) -> RowSet:
        """A part of the goal's relation that has every match of the pattern under the table."""
        self.ask(goal, table, pattern)
        self.run()
        return self.answers

    def ask(self, goal: Goal, table: Table, pattern: Pattern) -> None:
        self._asked = self._demand(goal, table, pattern)
        if self._agenda and len(table.bound_in(pattern)) == len(pattern):
            self._to_prove = table.values(pattern)

    @property
    def answers(self) -> RowSet:
        return self._asked.answers

    @property
    def size(self) -> int:
        return sum(len(each.answers) for each in self._subgoals.values() if each.is_open)

    def run(self, should_pause: Callable[[], bool] = bool) -> bool:
        """Says whether the answers are all there. If not, it can be run on."""
        self._meter = meter()
        while self._agenda:
            self._meter.check_time()
            if should_pause():
                return False
            if not self._endless_turns or self._to_prove is None:
                self._agenda.pop()()
            elif self._settle(self._asked) and self.answers.has(self._to_prove).all():
                return True
            else:  # the newest work may never end, so the oldest gets its turns
                self._endless_turns += 1
                (
                    self._agenda.pop()
                    if self._endless_turns % _FAIRNESS
                    else self._agenda.popleft()
                )()
        for each in self._subgoals.values():
            if each.is_open:
                self._context.remember(each.goal, Solved(each.demand, each.answers))
        return True

    def _demand(self, goal: Goal, table: Table, pattern: Pattern) -> _Subgoal:
        subgoal = self._subgoal(self._widest(goal, table, pattern), len(pattern))
        new = subgoal.demand.new_among(table.values([pattern[i] for i in subgoal.goal.bound]))
        if new.shape[1]:
            self._meter.count_derived(new.shape[1])
            subgoal.demand, subgoal.is_open = subgoal.demand.plus(new), True
            if not subgoal.unserved:
                self._agenda.append(partial(self._serve, subgoal))
            subgoal.unserved.append(new)
        return subgoal

    def _widest(self, goal: Goal, table: Table, pattern: Pattern) -> Goal:
        """The goal, or one with fewer arguments bound that has been asked for all of this."""
        relation, remembered = goal.relation, self._context.remembered
        everything = Goal(relation, ())
        if everything in self._subgoals or everything in remembered:
            return everything
        if relation.view is not View.GENERIC:
            return goal
        if self._is_whole:
            return Goal(relation, whole_adornment(*goal))
        for bound in coarser(*goal):
            known = self._subgoals.get(wider := Goal(relation, bound)) or remembered.get(wider)
            if known and known.demand.has(table.values([pattern[i] for i in bound])).all():
                return wider
        return goal

    def _subgoal(self, goal: Goal, width: int) -> _Subgoal:
        subgoal = self._subgoals.get(goal)
        if subgoal is None:
            solved = self._context.remembered.get(goal) or (RowSet(len(goal.bound)), RowSet(width))
            subgoal = self._subgoals[goal] = _Subgoal(goal, *solved)
        return subgoal

    def _serve(self, subgoal: _Subgoal) -> None:
        demand, subgoal.unserved = concatenate(subgoal.unserved), []
        self._schedule_delivery(subgoal)
        rules = self._context.procedure(subgoal.goal)
        if len(demand) == subgoal.answers.width:
            self._try_in_turn(subgoal, rules, 0, demand)
        else:
            for rule in rules:
                self._start(rule, demand)

    def _try_in_turn(
        self, subgoal: _Subgoal, rules: list[MagicRule], number: int, demand: Rows
    ) -> None:
        """A fully bound goal needs one proof, so each rule gets only what is still unproved."""
        if self._settle(subgoal):
            demand = demand.compress(~subgoal.answers.has(demand), axis=1)
        if demand.shape[1] and number < len(rules):
            self._agenda.append(partial(self._try_in_turn, subgoal, rules, number + 1, demand))
            self._start(rules[number], demand)

    def _start(self, rule: MagicRule, demand: Rows) -> None:
        self._meter.steps += 1
        guard = self._context.encode(rule.goal.demanded(rule.head.args))
        self._run(rule, 0, Table.unifying(guard, demand).keep(rule.passed))

    def _run(self, rule: MagicRule, first: int, table: Table) -> None:
        for number in range(first, len(rule.steps)):
            if not table:
                return
            step = rule.steps[number]
            if step.goal is None or _is_closed(step.goal, rule):
                if step.may_go_on and not self._endless_turns:
                    self._endless_turns = 1
                table = self._context.advance(table, step)
                continue
            self._meter.steps += 2
            self._meter.rows_joined += len(table)
            pattern = self._context.encode(step.condition.args)
            is_long = step.adds_a_link and self._is_long_chain(rule)
            callee = self._demand(Goal(STEP, (1,)) if is_long else step.goal, table, pattern)
            if callee.is_open:
                place = (rule, number, table.variables)
                waiting = callee.waiting.get(place) or RowSet(len(table.variables))
                callee.waiting[place] = waiting.plus(table.rows)
            if not callee.answers:
                return
            if is_long:
                table = chained(table, pattern, callee.answers, step.needed).keep(step.needed)
            else:
                table = table.join(pattern, callee.answers).keep(step.needed)
        if table:
            subgoal = self._subgoals[rule.goal]
            subgoal.concluded.append(table.values(self._context.encode(rule.head.args)))
            self._schedule_delivery(subgoal)

    def _is_long_chain(self, rule: MagicRule) -> bool:
        """A round for each link is too slow for one, so it is walked along all known steps."""
        self._links[rule] += 1
        return self._links[rule] > _LONG_CHAIN

    def _settle(self, subgoal: _Subgoal) -> bool:
        """Move what is new among the conclusions to the answers; say if there are any answers."""
        if subgoal.concluded:
            self._meter.steps += 1
            self._meter.rows_joined += sum(rows.shape[1] for rows in subgoal.concluded)
            new = subgoal.answers.new_among(concatenate(subgoal.concluded))
            subgoal.concluded = []
            if new.shape[1]:
                self._meter.count_derived(new.shape[1])
                subgoal.answers = subgoal.answers.plus(new)
                subgoal.undelivered.append(new)
        return bool(subgoal.answers)

    def _schedule_delivery(self, subgoal: _Subgoal) -> None:
        if not subgoal.delivery_is_due:
            subgoal.delivery_is_due = True
            self._agenda.append(partial(self._deliver, subgoal))

    def _deliver(self, subgoal: _Subgoal) -> None:
        subgoal.delivery_is_due = False
        self._settle(subgoal)
        if not subgoal.undelivered:
            return
        delta, subgoal.undelivered = concatenate(subgoal.undelivered), []
        for (rule, number, variables), rows in list(subgoal.waiting.items()):
            self._meter.steps += 1
            self._meter.rows_joined += delta.shape[1]
            step = rule.steps[number]
            answers = Table.unifying(self._context.encode(step.condition.args), delta)
            self._run(rule, number + 1, answers.join(variables, rows).keep(step.needed))


def _is_closed(goal: Goal, rule: MagicRule) -> bool:
    """The generic rules cannot depend on a specific one, so it need not wait for their answers."""
    return goal.relation.view is View.GENERIC and rule.goal.relation.view is not View.GENERIC
