"""The safety net under goal direction: derive a whole relation once demand has cost as much.

What a whole relation costs is not known until it is derived: a closure can be quadratic, or
endless. So an attempt starts when demand has cost as much as reading the stored facts would, and
only ever runs for `_CREDIT` times what demand has cost so far. Then it pauses until demand has cost
more. Either way of answering therefore costs at most a small multiple of the better one.
"""

from collections.abc import Container
from dataclasses import dataclass
from functools import partial
from math import inf
from threading import Lock
from typing import NamedTuple

import numpy as np

from rdfrr_store.engine.attempt import FACT_COST, STEP_COST, Attempt
from rdfrr_store.engine.fixpoint import Fixpoint
from rdfrr_store.engine.race import Race, Runner, ask
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Pattern, Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Atom, Relation, View, atom
from rdfrr_store.logic.terms import Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.columns import DIRECT, EDGE, MEMBER, STEP, TRIPLE
from rdfrr_store.rewrite.magic import Goal

_STORED_FACT = 1
_FIRST_LOOK = 5_000
_CREDIT = 4
_PATIENCE = 1.5

_S, _P, _O = map(Var, ("?s", "?p", "?o"))
_ANY_TRIPLE = Relation(View.ENTAILED)
_ALL_GENERIC = (Atom(MEMBER, (_S, _O)), Atom(EDGE, (_S, _P, _O)), Atom(STEP, (_S, _P, _O)))


class Aim(NamedTuple):
    """A whole relation, and the kind of rules that derive it."""

    relation: Relation
    is_generic: bool

    @property
    def atom(self) -> Atom:
        return _free(self.relation)


@dataclass
class _Account:
    spent: float = 0
    next_look: float = 0
    attempt: Attempt | None = None
    aim: Aim | None = None


class Ledger:
    """An account for each relation, and one for all that are asked of the generic rules."""

    def __init__(self, engine: Runner) -> None:
        self._context, self._rewriter = engine, engine.rewriter
        self._accounts: dict[Relation, _Account] = {}
        self._lock = Lock()
        self.derived_whole: list[Aim] = []
        self.facts_paid_for = 0
        """Those that were read before any question, and count towards the generic rules."""

    def rows_for(self, asked: Atom, goal: Goal, table: Table) -> tuple[Pattern, RowSet]:
        """A pattern that means the same as the atom, and rows with all its matches in the table."""
        if found := self._remembered(asked):
            return found
        rewriter, gauge = self._rewriter, meter()
        if rewriter.routing.is_only_generic(goal):
            rewriter.routing.hand_over(asked.relation)
            asked = rewriter.columns.atom(asked, ())
            goal = rewriter.adorn(asked.relation, table.bound_in(self._context.encode(asked.args)))
        is_generic = asked.relation.view is View.GENERIC
        if is_generic and (not goal.bound or gauge.is_on_trial):
            self._started(aim := _generic_aim(asked)).run()
            self.derived_whole += [aim] * (not gauge.is_on_trial)
        race = Race(self._context, asked, goal, table)
        if gauge.is_on_trial or asked.relation.view is View.LOCAL:
            race.run(inf)
            return race.result
        read = gauge.facts_read + self.facts_paid_for  # mostly for the axioms
        opening = _Account(read * FACT_COST * is_generic)
        account = self._accounts.setdefault(STEP if is_generic else asked.relation, opening)
        while not (found := self._remembered(asked)):
            before, allowance = gauge.steps, max(account.next_look, _FIRST_LOOK) - account.spent
            is_done = race.run(allowance / STEP_COST)
            account.spent += (gauge.steps - before) * STEP_COST
            if is_done:
                return race.result
            account.next_look = _PATIENCE * account.spent + STEP_COST
            if self._lock.acquire(blocking=False):
                try:
                    self._try_whole(account, asked, goal)
                finally:
                    self._lock.release()
        return found

    def forget(self, stale: Container[Relation] | None) -> None:
        accounts = self._accounts.items() if stale is not None else ()
        self._accounts = {r: a for r, a in accounts if r not in (stale or ()) and not a.attempt}
        self.derived_whole = []

    def _remembered(self, asked: Atom) -> tuple[Pattern, RowSet] | None:
        remembered, encode = self._context.remembered, self._context.encode
        if whole := remembered.get(Goal(asked.relation, ())):
            return encode(asked.args), whole.answers
        is_generic = asked.relation.view is View.GENERIC
        generic = asked if is_generic else self._rewriter.routing.generic_atom(asked)
        if not generic:
            return None
        pattern = encode(generic.args)
        if whole := remembered.get(Goal(generic.relation, ())):
            return pattern, whole.answers
        is_one = generic.relation in (STEP, EDGE) and not isinstance(generic.args[1], Var)
        if is_one and (part := remembered.get(Goal(generic.relation, (1,)))):
            return (pattern, part.answers) if part.demand.has(np.array([pattern[1:2]]))[0] else None
        return None

    def _aim(self, asked: Atom, goal: Goal, spent: float) -> Aim | None:
        """The generic rules are for a graph that is small beside the work that demand has been."""
        rewriter, cap = self._rewriter, int(spent / _STORED_FACT) + 1
        is_generic = goal.relation.view is View.GENERIC
        relation = _generic_aim(asked).relation if is_generic else goal.relation
        if not is_generic and relation in rewriter.program.needing_demand:
            return None
        is_small = rewriter.stored_size(_free(Relation(View.STORED)), cap) < cap
        if is_small and (is_generic or rewriter.routing.can_be_generic(relation)):
            is_second = any(each.is_generic for each in self.derived_whole)
            return Aim(_ANY_TRIPLE if is_second else relation, True)
        if not goal.bound or (is_generic and not self._has_specific_whole(relation)):
            return None
        return Aim(relation, False) if rewriter.stored_size(_free(relation), cap) < cap else None

    def _has_specific_whole(self, relation: Relation) -> bool:
        routing = self._rewriter.routing
        return relation in routing.generic and not routing.is_wide(relation)

    def _try_whole(self, account: _Account, asked: Atom, goal: Goal) -> None:
        attempt, aim = account.attempt, account.aim
        if not (attempt and aim and aim.is_generic):
            aim = self._aim(asked, goal, account.spent)
        account.attempt = None
        if aim is None:
            return
        if attempt is None or aim != account.aim:
            attempt, account.aim = Attempt(partial(self._started, aim)), aim
        if attempt.run(_CREDIT * account.spent):
            self.derived_whole.append(aim)
            account.spent = account.next_look = 0
            if aim.is_generic and goal.relation.is_of_triples:
                self._rewriter.routing.hand_over(goal.relation)
        elif attempt.evaluation is None:
            account.next_look = _CREDIT * account.spent
        elif attempt.evaluation.size <= (meter().limits.cached_facts or inf):
            account.attempt = attempt
        else:
            account.next_look = inf

    def _started(self, aim: Aim) -> Fixpoint:
        evaluation, asked = Fixpoint(self._context, aim.is_generic), [aim.atom]
        if aim.is_generic:
            asked = [self._rewriter.columns.atom(asked[0], ())]
            asked += _ALL_GENERIC if asked[0].relation == TRIPLE else ()  # the last goes first
        for each in asked:
            ask(self._context, evaluation, each, Table.unit())
        return evaluation


def _free(relation: Relation) -> Atom:
    return atom(_S, relation.predicate or _P, relation.cls or _O, relation.view)


def _generic_aim(asked: Atom) -> Aim:
    """The relation that has all the matches of a generic atom."""
    if asked.relation in (MEMBER, DIRECT):
        return Aim(Relation(View.ENTAILED, TYPE), True)
    view, predicate = View.STEP if asked.relation == STEP else View.ENTAILED, asked.args[1]
    return Aim(_ANY_TRIPLE if isinstance(predicate, Var) else Relation(view, predicate), True)
