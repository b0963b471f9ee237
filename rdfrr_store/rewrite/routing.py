"""Choose between the specific rules and the generic ones. A relation is *wide* if it reaches so
many specific rules that the generic ones are quicker."""

from collections.abc import Iterator
from functools import cache

from rdfrr_store.limits import meter
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.rules import Atom, Relation, Rule, View
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.columns import Columns
from rdfrr_store.rewrite.dependencies import Dependencies, read_by
from rdfrr_store.rewrite.magic import Goal
from rdfrr_store.rewrite.program import Program

_RICH = 150
"""A program with fewer specific rules keeps them, for their join orders and their walks."""
_MOST_REACHED = 40
_MOST_FOR_A_LOOK_UP = 24
_OPEN_RULES = 3
_SUBROLES = 6
"""Each is a rule, until there are so many that they are read together."""
_AXIOMS_PER_RULE = 100
"""Reading this many axioms into tables costs about as much as one specific rule."""
_ADVANTAGE = 2
"""One generic rule costs about as much as this many specific ones."""

_Key = tuple[Term, Term | None]
_VIEWS = (View.ENTAILED, View.STEP, View.DIRECT)


class Routing:
    def __init__(self, program: Program, columns: Columns, dependencies: Dependencies) -> None:
        self._program = program
        self._columns = columns
        self._dependencies = dependencies
        self.generic: set[Relation] = set()
        """The relations that have been asked of the generic rules alone."""
        self.is_wide = cache(self._decide)
        self._is_wide: dict[_Key, bool] = {}
        self._may_have = cache(self._count)
        self._written = set(map(id, program.given))

    def is_only_generic(self, goal: Goal) -> bool:
        """Whether it is to be asked of the generic rules, and of no others."""
        relation = goal.relation
        is_wide = self.is_wide(relation) or (bool(goal.bound) and self.is_wide(relation, True))
        return is_wide and relation not in self._columns.beyond

    def can_be_generic(self, relation: Relation) -> bool:
        """Whether the generic rules give all of it, and are few beside the specific ones."""
        is_few = self.has_open_rules or self._has_more_than(_MOST_FOR_A_LOOK_UP)
        return is_few and relation.view in _VIEWS and relation not in self._columns.beyond

    def rule_for(self, relation: Relation) -> Rule:
        """The rule that asks the generic ones for the relation."""
        self.hand_over(relation)
        return self._columns.rule_for(relation)

    def hand_over(self, relation: Relation) -> None:
        """Take note that the generic rules are asked for the relation."""
        if relation not in self.generic:
            reads = read_by([self._columns.rule_for(relation)])
            self._dependencies.note(relation, [*reads, relation.seen_as(View.STORED)])
            if relation not in self._columns.beyond:
                self.generic.add(relation)

    def generic_atom(self, asked: Atom) -> Atom | None:
        """The one with the same matches, once all of its relation has been handed over."""
        return self._columns.atom(asked, ()) if asked.relation in self.generic else None

    def _decide(self, relation: Relation, is_look_up: bool = False) -> bool:
        """A look-up of any class or any property pays for every rule, and gets few rows of each."""
        view, predicate, cls = relation
        if view not in _VIEWS:
            return False
        if self.has_open_rules:
            return True
        if predicate is None or (predicate == TYPE and cls is None):
            return self._has_more_than(_MOST_FOR_A_LOOK_UP if is_look_up else _RICH)
        if not self._may_have(_RICH):
            return False
        if (predicate, cls) not in self._is_wide:
            self._judge((predicate, cls))
        return self._is_wide[predicate, cls]

    @lazy
    def has_open_rules(self) -> bool:
        """Whether several rules conclude any predicate. Each is a specific rule of every relation,
        and reads every other."""
        program, covers = self._program, self._columns.covers
        count = sum(bool(rule.body) and covers(rule) for rule in program.rules_for(None))
        return count >= _OPEN_RULES and self._may_have(count)

    def _count(self, rules: int) -> bool:
        """Whether there may be so many, by a count that reads no axiom."""
        given = sum(bool(rule.body) for rule in self._program.given)
        return given + self._program.ontology.instances(rules) >= rules

    def _has_more_than(self, rules: int) -> bool:
        if not self._may_have(rules):
            return False
        return self._columns.instances > max(rules, _ADVANTAGE * self._columns.size)

    def _judge(self, start: _Key) -> None:
        reached, count, enough = {start: None}, 0, _MOST_REACHED
        for key, rules in self._reach(start, reached):
            count += rules
            if count >= enough or self._is_wide.get(key):
                axioms = count * _AXIOMS_PER_RULE
                if self._is_wide.get(key) or self._program.ontology.unread(axioms + 1) <= axioms:
                    self._is_wide[start] = self._has_more_than(_RICH)
                    return
                enough = 2 * count
        self._is_wide.update(dict.fromkeys(reached, False))

    def _reach(self, start: _Key, reached: dict[_Key, None]) -> Iterator[tuple[_Key, int]]:
        """Each relation with the number of its rules. What the user's rules read is judged on its
        own, so that they keep their join order and their walks."""
        program, gauge = self._program, meter()
        for predicate, cls in (pending := [start]):
            gauge.check_time()
            rules = program.rules_for(predicate, cls)
            subroles = [] if cls else program.subroles_of((predicate, False))
            yield (predicate, cls), len(rules) + min(len(subroles), _SUBROLES)
            onwards: list[_Key] = [(each, None) for each, _ in subroles]
            onwards += ((TYPE, each) for each in (program.subclasses_of(cls) if cls else ()))
            onwards += (
                (each.relation.predicate, each.relation.cls)
                for rule in rules
                if id(rule) not in self._written
                for each in rule.body
                if isinstance(each, Atom) and each.relation.predicate
            )
            for key in onwards:
                if key not in reached:
                    reached[key] = None
                    pending.append(key)


class NeverGeneric(Routing):
    def _count(self, rules: int) -> bool:
        return False
