"""The passes in order, applied to one goal at a time, when evaluation first reaches it."""

from collections.abc import Callable, Collection, Iterable, Sequence, Set
from dataclasses import replace
from functools import cache, partial
from itertools import filterfalse

from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import (
    FALSUM,
    Atom,
    Call,
    Condition,
    Members,
    Relation,
    Rule,
    View,
    Walk,
    atom,
    local,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite import columns
from rdfrr_store.rewrite.columns import Columns, adornment
from rdfrr_store.rewrite.dependencies import Dependencies, read_by, relations_of
from rdfrr_store.rewrite.estimate import Estimator, Statistics
from rdfrr_store.rewrite.magic import Adorn, Goal, MagicRule, Step, adorned_steps, guard, passed_by
from rdfrr_store.rewrite.modes import Modes
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.recursion import factor, unroll
from rdfrr_store.rewrite.routing import NeverGeneric, Routing
from rdfrr_store.rewrite.sideways import Growth, order
from rdfrr_store.rewrite.simplify import can_fire, read_stored, skip_chains, tabulate
from rdfrr_store.rewrite.unfold import unfold

_LAST = 1e18


class Rewriter:
    """Rewrites lazily and remembers the result, which holds while `assumed_empty` stays empty."""

    _ROUTING = Routing

    def __init__(self, program: Program, statistics: Statistics) -> None:
        self.program = program
        self.columns = Columns(program)
        self.dependencies = Dependencies(self.columns)
        self.routing = self._ROUTING(program, self.columns, self.dependencies)
        self.assumed_empty: set[Relation] = set()
        self.defined: dict[Relation, list[Rule]] = {}
        self.tangled: set[Relation] = set()
        """Linear recursions that may rest on a negation of another part of themselves."""
        self._statistics = statistics
        self._helpers: dict[Relation, list[Rule]] = {}
        self.unfolded = cache(self._unfold)
        self._simplified = cache(self._simplify)
        self.procedure = cache(self._rewrite)
        self._modes = Modes(program, self.definition)
        self.estimator = Estimator(self.definition, statistics)

    def query(
        self,
        conditions: Sequence[Condition],
        wanted: Iterable[Term],
        bound: Sequence[Term] = (),
        narrowed: Set[Term] = frozenset(),
    ) -> tuple[Step, ...]:
        """The steps that solve a conjunction. A filter will drop most values of `narrowed`."""
        resolved = [self.resolve(each) for each in conditions]
        body = self._ordered(Rule(FALSUM, tuple(resolved), "the query"), bound, narrowed)
        return adorned_steps(body, bound, wanted, self.adorn)

    def resolve(self, condition: Condition) -> Condition:
        return read_stored(condition, self.unfolded)

    def definition(self, relation: Relation) -> list[Rule]:
        rules = self.defined.get(relation)
        if rules is None:
            rules = self._define(relation)
            self.dependencies.note(relation, read_by(rules))
            self.defined[relation] = rules
        return rules

    def knows(self, relation: Relation) -> bool:
        """False for a helper that is made on request or with another relation, until then."""
        is_helper = relation.view is View.LOCAL and not self.program.helper_rules(relation)
        return not is_helper or relation in self._helpers

    def helper(self, name: str, rules: Sequence[Rule]) -> Relation:
        """A relation that these rules conclude. One name has to mean the same rules each time."""
        relation = local(name).relation
        renamed = [rule._replace(head=Atom(relation, rule.head.args)) for rule in rules]
        self._helpers.setdefault(relation, self._simplify_all(renamed))
        return relation

    def adorn(self, relation: Relation, bound: tuple[int, ...]) -> Goal:
        if relation.view is View.GENERIC:
            return Goal(relation, adornment(relation, bound))
        return Goal(relation, (0,) if bound == (0, 1) and self.is_walked(relation) else bound)

    def is_walked(self, relation: Relation) -> bool:
        """A walk starts from one end, and the other is then cheaper to test than to demand."""
        if relation.predicate is None or relation in self.program.needing_demand:
            return False
        rules = self.definition(relation)
        return relation.predicate == TYPE or any(isinstance(c, Walk) for r in rules for c in r.body)

    def may_be_endless(self, relation: Relation) -> bool:
        """Whether it rests on a recursive rule that makes values."""
        if relation in self.program.needing_demand or not self.program.makes_values:
            return False
        reached = (r for r in reachable([relation], self.reads) if r.view is not View.STORED)
        making = (rule for each in reached for rule in self.definition(each) if rule.makes_values)
        return any(self._feeds_on(rule.head.relation, c) for rule in making for c in rule.body)

    def reads(self, relation: Relation) -> Iterable[Relation]:
        return () if relation.view is View.STORED else read_by(self.definition(relation))

    def define_all(self, relation: Relation) -> None:
        """So that a write to anything that it rests on is noticed."""
        reachable([relation], self.reads)

    def stored_size(self, condition: Condition, cap: int) -> int:
        """How many stored facts there are, up to `cap`, in the relations that it can rest on."""
        total = 0
        for view, predicate, cls in reachable(relations_of(condition), self.reads):
            if view is View.STORED and total < cap:
                whole = atom(Var("?s"), predicate or Var("?p"), cls or Var("?o"), view)
                total += self._statistics.count(whole, cap)
        return min(total, cap)

    def _unfold(self, relation: Relation) -> list[Rule]:
        if relation.view is View.GENERIC:
            return self.columns.definition(relation)
        if not self.routing.is_wide(relation):
            return unfold(self.program, relation)
        own = unfold(self.program, relation) if relation in self.columns.beyond else []
        return [self.routing.rule_for(relation), *filterfalse(self.columns.covers, own)]

    def _simplify(self, relation: Relation) -> list[Rule]:
        rules = self.unfolded(relation)
        return rules if relation.view is View.GENERIC else self._simplify_all(rules)

    def _simplify_all(self, rules: Iterable[Rule]) -> list[Rule]:
        meter().check_time()
        shortened = (skip_chains(rule, self.program) for rule in tabulate(list(rules)))
        resolved = [rule._replace(body=tuple(map(self.resolve, rule.body))) for rule in shortened]
        self._statistics.foresee(condition for rule in resolved for condition in rule.body)
        return [rule for rule in resolved if can_fire(rule, self._is_empty)]

    def _define(self, relation: Relation) -> list[Rule]:
        if relation in self._helpers:
            return self._helpers[relation]
        rules = self._simplified(relation)
        if relation.view is View.GENERIC or relation in self.program.needing_demand:
            return rules
        feeds_on = partial(self._feeds_on, relation)
        parts = factor(relation, rules, feeds_on)
        walked = parts.pop(relation)
        if relation in self.program.nonmonotonic and any(
            feeds_on(condition) for each in parts.values() for r in each for condition in r.body
        ):
            self.tangled.add(relation)  # a walk would lose the constants that tell its parts apart
            return rules
        self._helpers.update(parts)
        return walked

    def _rewrite(self, goal: Goal) -> list[MagicRule]:
        relation = goal.relation
        if relation.view is View.GENERIC:
            self.definition(relation)
            return [generic_rule(r, goal, self.adorn) for r in self.columns.definition(*goal)]
        is_generic = self.routing.is_only_generic(goal)
        definition = [self.routing.rule_for(relation)] if is_generic else self.definition(relation)
        feeds_on = partial(self._feeds_on, relation)
        rewritten = []
        for written in definition:
            for rule in unroll(written, goal.bound, self._cannot_walk(relation)):
                passed = passed_by(rule, goal, self.program.may_need_demand(rule))
                rule = rule._replace(body=tuple(self._ordered(rule, passed)))
                has_calls = any(isinstance(condition, Call) for condition in rule.body)
                is_recursive = has_calls and any(map(feeds_on, rule.body))
                rewritten.append(guard(rule, goal, passed, self.adorn, is_recursive))
        return sorted(rewritten, key=_effort)

    def _ordered(
        self, rule: Rule, bound: Collection[Term], narrowed: Set[Term] = frozenset()
    ) -> list[Condition]:
        growth: Growth = (
            partial(self.estimator.after_filters, narrowed) if narrowed else self.estimator.growth
        )
        if rule.head.relation in self.tangled:
            growth = partial(_recursion_last, rule.head.relation, growth)
        body = order(
            rule.body,
            bound,
            growth,
            self._modes.answerable,
            rule.needs_demand,
            self.program.backward,
        )
        if self.program.needing_demand:
            self._modes.check(rule, body, bound)
        return body

    def _is_empty(self, condition: Atom | Members) -> bool:
        whole = condition._replace(args=tuple(Var(f"?{i}") for i in range(len(condition.args))))
        if self._statistics.count(whole, 1):
            return False
        self.assumed_empty.update(relations_of(condition))
        return True

    def _cannot_walk(self, relation: Relation) -> Callable[[Condition], bool]:
        needs_demand = relation in self.program.needing_demand
        return lambda step: needs_demand or self._feeds_on(relation, step)

    def _feeds_on(self, relation: Relation, condition: Condition) -> bool:
        def reads(reader: Relation) -> Iterable[Relation]:
            is_closed = reader.view in (View.STORED, View.GENERIC)
            return () if is_closed else read_by(self._simplified(reader))

        return relation in reachable(relations_of(condition), reads)


class SpecificRewriter(Rewriter):
    _ROUTING = NeverGeneric


def generic_rule(rule: Rule, goal: Goal, adorn: Adorn) -> MagicRule:
    passed = passed_by(rule, goal, False)
    ordered = rule._replace(body=tuple(columns.in_order(rule.body, passed)))
    guarded = guard(ordered, goal, passed, adorn, False)
    if rule.origin != columns.CHAINS:
        return guarded
    *others, last = guarded.steps
    return replace(guarded, steps=(*others, last._replace(adds_a_link=True)))


def _recursion_last(
    relation: Relation, growth: Growth, condition: Condition, known: Set[Term], cap: int
) -> float:
    """So that it is asked only about values that the other conditions give."""
    is_recursive = isinstance(condition, Atom) and condition.relation == relation
    is_open = not known >= set(variables([condition]))
    return _LAST if is_recursive and is_open else growth(condition, known, cap)


def _effort(rule: MagicRule) -> tuple[int, int]:
    """Cheap rules go first, because a goal that is proved is not tried again."""
    return sum(step.goal is not None for step in rule.steps), len(rule.steps)
