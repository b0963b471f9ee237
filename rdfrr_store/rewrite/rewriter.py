"""The passes in order, applied to one goal at a time, when evaluation first reaches it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set
from functools import cache, partial

from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import (
    FALSUM,
    Atom,
    Call,
    Condition,
    Members,
    Not,
    Relation,
    Rule,
    Summary,
    View,
    Walk,
    atom,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.batch import batch
from rdfrr_store.rewrite.estimate import Estimator, Statistics
from rdfrr_store.rewrite.magic import Goal, MagicRule, Step, adorned_steps, guard, passed_by
from rdfrr_store.rewrite.modes import Modes
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.recursion import factor, unroll
from rdfrr_store.rewrite.sideways import order
from rdfrr_store.rewrite.simplify import can_fire, read_stored, skip_chains
from rdfrr_store.rewrite.unfold import unfold


class Rewriter:
    """Rewrites lazily and remembers the result, which holds while `assumed_empty` stays empty."""

    def __init__(self, program: Program, statistics: Statistics) -> None:
        self.program = program
        self.assumed_empty: set[Relation] = set()
        self._statistics = statistics
        self._readers: dict[Relation, set[Relation]] = defaultdict(set)
        self._helpers: dict[Relation, list[Rule]] = {}
        self._unfolded = cache(partial(unfold, program))
        self._simplified = cache(self._simplify)
        self.definition = cache(self._define)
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
        return read_stored(condition, self._unfolded)

    def adorn(self, relation: Relation, bound: tuple[int, ...]) -> Goal:
        return Goal(relation, (0,) if bound == (0, 1) and self.is_walked(relation) else bound)

    def is_walked(self, relation: Relation) -> bool:
        """A walk starts from one end, and the other is then cheaper to test than to demand."""
        if relation.predicate is None or relation in self.program.needing_demand:
            return False
        rules = self.definition(relation)
        return relation.predicate == TYPE or any(isinstance(c, Walk) for r in rules for c in r.body)

    def dependents(self, changed: Iterable[Relation]) -> set[Relation]:
        """These relations, and those rewritten so far that read them, however indirectly."""
        return set(reachable(changed, self._readers.get))

    def stored_size(self, condition: Condition, cap: int) -> int:
        """How many stored facts there are, up to `cap`, in the relations that it can rest on."""

        def reads(relation: Relation) -> Iterable[Relation]:
            return () if relation.view is View.STORED else _read_by(self.definition(relation))

        total = 0
        for view, predicate, cls in reachable(relations_of(condition), reads):
            if view is View.STORED and total < cap:
                whole = atom(Var("?s"), predicate or Var("?p"), cls or Var("?o"), view)
                total += self._statistics.count(whole, cap)
        return min(total, cap)

    def _simplify(self, relation: Relation) -> list[Rule]:
        meter().check_time()
        rules = []
        shortened = [skip_chains(rule, self.program) for rule in self._unfolded(relation)]
        for rule in batch(shortened, self.program):
            rule = rule._replace(body=tuple(map(self.resolve, rule.body)))
            if can_fire(rule, self._is_empty):
                rules.append(rule)
        return rules

    def _define(self, relation: Relation) -> list[Rule]:
        if relation in self._helpers:
            rules = self._helpers[relation]
        else:
            parts = {relation: self._simplified(relation)}
            if relation not in self.program.needing_demand:
                parts = factor(relation, parts[relation], partial(self._feeds_on, relation))
            rules = parts.pop(relation)
            self._helpers.update(parts)
        for read in _read_by(rules):
            self._readers[read].add(relation)
        return rules

    def _rewrite(self, goal: Goal) -> list[MagicRule]:
        feeds_on = partial(self._feeds_on, goal.relation)
        rewritten = []
        for written in self.definition(goal.relation):
            for rule in unroll(written, goal.bound, self._cannot_walk(goal.relation)):
                passed = passed_by(rule, goal, self.program.may_need_demand(rule))
                rule = rule._replace(body=tuple(self._ordered(rule, passed)))
                has_calls = any(isinstance(condition, Call) for condition in rule.body)
                is_recursive = has_calls and any(map(feeds_on, rule.body))
                rewritten.append(guard(rule, goal, passed, self.adorn, is_recursive))
        return sorted(rewritten, key=_effort)

    def _ordered(
        self, rule: Rule, bound: Collection[Term], narrowed: Set[Term] = frozenset()
    ) -> list[Condition]:
        growth = (
            partial(self.estimator.after_filters, narrowed) if narrowed else self.estimator.growth
        )
        body = order(rule.body, bound, growth, self._modes.answerable)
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
            return () if reader.view is View.STORED else _read_by(self._simplified(reader))

        return relation in reachable(relations_of(condition), reads)


def relations_of(condition: Condition) -> Iterator[Relation]:
    match condition:
        case Atom(relation) | Not(relation) | Summary(relation):
            yield relation
        case Members(classes):
            yield from (Relation(View.STORED, TYPE, cls) for cls in classes)
        case Walk(step):
            yield from relations_of(step)


def _read_by(rules: Iterable[Rule]) -> Iterator[Relation]:
    return (read for rule in rules for condition in rule.body for read in relations_of(condition))


def _effort(rule: MagicRule) -> tuple[int, int]:
    """Cheap rules go first, because a goal that is proved is not tried again."""
    return sum(step.goal is not None for step in rule.steps), len(rule.steps)
