"""Rules that take turns, answered goal-first. `logic/schedule.py` says what they mean.

    took(?x) <= matches(?x), in its turn .    =>    took(?x) <= turns(?x) .

To the engine such a rule is a builtin, so it is in no cycle. The builtin plays the passes through
on an engine of its own, for the goals that it is asked. If that leads to further goals on such
rules, it starts again with those as well. Once this has cost as much as reading the graph would,
it plays them for every goal.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, count
from math import inf
from threading import RLock

from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.facts import FactReader
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import (
    Args,
    Builtin,
    Call,
    Given,
    Relation,
    Rule,
    Summary,
    Turn,
    Values,
    View,
    atom,
)
from rdfrr_store.logic.schedule import Conclusions, Places, Schedule, bound_in, key_at
from rdfrr_store.logic.schemes import Ontology
from rdfrr_store.logic.terms import Var
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.rewrite.program import Program

_FACTS_PER_STEP = 12
"""Reading so many costs about as much as one step of the engine."""
_ROUNDS_PER_PASS = 50

_Conclusions = Conclusions[Relation]
_Solve = Callable[[Relation, Sequence[Given]], Iterable[Args]]


class _Goals:
    """For each relation and each choice of bound arguments, their values."""

    def __init__(self) -> None:
        self.keys: dict[Relation, dict[Places, set[Args]]] = defaultdict(dict)

    def add(self, relation: Relation, goal: Given) -> None:
        places = bound_in(goal)
        self.keys[relation].setdefault(places, set()).add(key_at(places, goal))

    def update(self, other: "_Goals") -> None:
        for relation, by_places in other.keys.items():
            for places, keys in by_places.items():
                self.keys[relation].setdefault(places, set()).update(keys)

    def covers(self, relation: Relation, goal: Given) -> bool:
        known = self.keys.get(relation, {})
        return any(key_at(places, goal) in keys for places, keys in known.items())


class Turns:
    def __init__(self, rules: Sequence[Rule], ontology: Ontology, facts: FactReader) -> None:
        self._rules, self._ontology, self._facts = rules, ontology, facts
        self._schedule = Schedule(rules)
        tables = (each for rule in rules for each in rule.body if isinstance(each, Values))
        self._listed = sum(len(each.listing.rows) for each in tables)
        """The facts that the rule sets bring. Any question has had to read them all."""
        self._lock = RLock()
        self.engine = Engine(Program(_with_builtins(rules, self._solve), ontology), facts)
        """The one that answers queries."""
        self.forget()

    def forget(self) -> None:
        self._settled, self._final = _Goals(), _Conclusions()
        self._changes: set[int] = set()
        """The moments at which the settled goals got answers."""
        self._steps = 0
        self._engines: dict[tuple[Turn, ...], Engine] = {}
        self._have_seen_a_turn: set[Engine] = set()
        self._further, self._tentative, self._moment = _Goals(), _Conclusions(), 0
        self._playing = _Goals()

    def conclusions(self, relation: Relation, goals: Sequence[Given]) -> list[tuple[Args, int]]:
        """The rows that match, each with the moment at which it was concluded."""
        with self._lock:
            wanted = _Goals()
            for goal in goals:
                if not self._settled.covers(relation, goal):
                    wanted.add(relation, goal)
            if wanted.keys:
                self._settle(wanted)
            return [found for goal in goals for found in self._final.matching(relation, goal)]

    def _solve(self, relation: Relation, goals: Sequence[Given]) -> list[Args]:
        return [row for row, _ in self.conclusions(relation, goals)]

    def _settle(self, goals: _Goals) -> None:
        gauge = meter()
        try:
            while True:
                goals, before = (
                    self._every_goal() if self._has_cost_enough() else goals,
                    gauge.steps,
                )
                self._play(goals)
                self._steps += gauge.steps - before
                if not self._further.keys:
                    break
                goals.update(self._further)
        except BaseException:
            self._engines = {}  # they remember having asked goals that were never settled
            raise
        for relation, moments in self._tentative.moments.items():
            self._changes.update(moments.values())
            for row, moment in moments.items():
                self._final.add(relation, row, moment)
        self._settled.update(goals)
        for goal, solved in self._engine().remembered.items():  # the graph after the last turn
            if not goal.bound:
                self.engine.remember(goal, solved)

    def _play(self, goals: _Goals) -> None:
        """All the passes. They count only if they come to no further goal."""
        self._playing, self._further, self._tentative = goals, _Goals(), _Conclusions()
        self._forget_turns()
        last_change = max(self._changes, default=-1)
        for self._moment in count():
            if self._further.keys or self._schedule.is_over(self._moment, last_change):
                return
            taking = self._schedule.rules_at(self._moment)
            found = [(rule, list(self._matches(rule))) for rule in taking]
            if any([self._conclude(rule, rows) for rule, rows in found]):  # noqa: C419
                last_change = max(last_change, self._moment)
                self._forget_all()
            elif self._moment in self._changes:
                self._forget_all()

    def _matches(self, rule: Rule) -> Iterator[Args]:
        engine, terms, wanted = self._engine(), self._facts.terms, tuple(map(Var, rule.head.args))
        for places, keys in self._playing.keys.get(rule.head.relation, {}).items():
            bound = tuple(wanted[place] for place in places)
            given = Table(bound, terms.encode_rows(list(keys), len(bound)))
            steps = engine.rewriter.query(rule.body, wanted, bound)
            yield from terms.decode_rows(engine.run(steps, given, wanted).rows)

    def _conclude(self, rule: Rule, rows: Sequence[Args]) -> bool:
        relation, passes = rule.head.relation, self._moment // len(self._schedule)
        new = [row for row in rows if self._tentative.add(relation, row, self._moment)]
        if new and passes and rule.origin in self._unbounded:
            gauge = meter()
            gauge.check_length(max(map(len, chain.from_iterable(new)), default=0), rule.origin)
            gauge.count_invented(self._tentative, len(new), rule.origin)
            if passes * _ROUNDS_PER_PASS > (gauge.limits.invention_rounds or inf):
                raise gauge.endless("invention_rounds", rule.origin)
        return bool(new)

    @cached_property
    def _unbounded(self) -> set[str]:
        """The origins of the rules that may meet a new term in every pass."""
        taking = {rule.origin for rule in self._rules if rule.takes_turns}
        making = {
            rule.origin
            for rule in self._rules
            if rule.makes_values or any(isinstance(each, Summary) for each in rule.body)
        }
        return making if making <= taking else taking

    def _so_far(self, relation: Relation, goals: Sequence[Given]) -> Iterator[Args]:
        """The builtin, as the engine that plays the passes has it."""
        for goal in goals:
            is_settled = self._settled.covers(relation, goal)
            if not (is_settled or self._playing.covers(relation, goal)):
                self._further.add(relation, goal)
            for row, moment in (self._final if is_settled else self._tentative).matching(
                relation, goal
            ):
                if moment < self._moment:
                    self._have_seen_a_turn.add(self._engine())
                    yield row

    def _engine(self) -> Engine:
        waiting = self._schedule.waiting(self._moment)
        if waiting not in self._engines:
            started = [rule for rule in self._rules if rule.turn not in waiting]
            program = Program(_with_builtins(started, self._so_far), self._ontology)
            self._engines[waiting] = engine = Engine(program, self._facts)
            engine.ledger.facts_paid_for = self._listed
        return self._engines[waiting]

    def _forget_all(self) -> None:
        for engine in self._engines.values():
            engine.forget()

    def _forget_turns(self) -> None:
        """What an engine has derived without any of their conclusions holds at the first moment."""
        while self._have_seen_a_turn:
            self._have_seen_a_turn.pop().forget()

    def _has_cost_enough(self) -> bool:
        facts = self._steps * _FACTS_PER_STEP
        return self._facts.count(atom(X, P, Y, View.STORED), facts + 1) < facts

    def _every_goal(self) -> _Goals:
        goals = _Goals()
        for rule in self._rules:
            if rule.takes_turns:
                goals.add(rule.head.relation, (None,) * len(rule.head.args))
        return goals


def _with_builtins(rules: Iterable[Rule], solve: _Solve) -> list[Rule]:
    def calling(rule: Rule) -> Rule:
        relation, args = rule.head
        builtin = Builtin(OWN.turns, ((),), partial(solve, relation), False, invents=False)
        return Rule(rule.head, (Call(builtin, args),), rule.origin)

    return [calling(rule) if rule.takes_turns else rule for rule in rules]
