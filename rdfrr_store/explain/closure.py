"""The whole graph at each moment, derived forwards, for checking what a rule found in its turn.

Where a rule concludes any predicate, as Brick's do, one goal leads to all the others, and a search
would try each in every way of asking for it. Like the search, this shares no code with the engine.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import cast

from rdfrr_store.explain.horn import Binding, HornClause, HornClauses, Part, given, part_of, unified
from rdfrr_store.explain.search import Asserted, Search, is_ready
from rdfrr_store.explain.steps import Kind
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.rules import Args, Atom, Call, Given, Relation, Values, View
from rdfrr_store.logic.schedule import Conclusions
from rdfrr_store.logic.terms import Quad
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH

_ANY_TRIPLE = Relation(View.ENTAILED)

_Facts = Conclusions[str | None]
"""Triples are under None, and the rows of a helper under its name."""
_Condition = tuple[Part, _Facts]


class Closure:
    def __init__(self, clauses: HornClauses, asserted: Asserted) -> None:
        self._schedule, self._asserted = clauses.schedule, asserted
        self._clauses = [each for each in clauses.all if not each.inference.rule.takes_turns]
        self._defining = multimap((each.head.relation, each) for each in self._clauses)
        self._facts, self._new = _Facts(), _Facts()
        self._applied: set[HornClause] = set()
        self._moments, self._reached = self._played(), -1
        self._searches: dict[int | None, Search] = {}

    @lazy
    def is_called_for(self) -> bool:
        """Whether a rule concludes any predicate, and all that lead to triples can run forwards.

        Some of the W3C's cannot, since they speak of every literal.
        """
        clauses = self._with_helpers(self._defining[None])
        rules = [each.inference.rule for each in clauses]
        if not (self._schedule and all(each.inference.source for each in clauses)):
            return False
        reading = (r for r in rules if any(isinstance(each, Atom) for each in r.body))
        is_forwards = all(r.is_positive and not (r.needs_demand or r.makes_values) for r in rules)
        return is_forwards and any(rule.head.relation == _ANY_TRIPLE for rule in reading)

    def at(self, moment: int | None) -> Search:
        """A search that has only the helpers to work out, after so many turns or after all."""
        if moment not in self._searches:
            self._searches[moment] = Search(self._helpers, partial(self._triples, moment))
        return self._searches[moment]

    @lazy
    def _helpers(self) -> HornClauses:
        return HornClauses(each.inference for each in self._clauses if each.head.relation)

    def _triples(self, moment: int | None, pattern: Given) -> list[Quad]:
        while (moment is None or self._reached < moment) and next(self._moments, False):
            self._reached += 1
        found = self._facts.matching(None, pattern)
        last = self._reached if moment is None else moment
        return [(s, p, o, DEFAULT_GRAPH) for (s, p, o), at in found if at <= last]

    def _played(self) -> Iterator[bool]:
        """It pauses at each moment, when the graph is complete and the next turn is still due."""
        self._add(None, (quad[:3] for quad in self._asserted((None, None, None))), 0)
        last_change = -1
        for moment in count():
            self._complete(moment)
            yield True
            if self._schedule.is_over(moment, last_change):
                return
            for rule in self._schedule.rules_at(moment):
                _, matches, args, _ = part_of(rule.body[0])
                found = self.at(moment).complete(matches, (None,) * len(args))
                if self._add(rule.head.relation.predicate, (s.terms for s in found), moment + 1):
                    last_change = moment

    def _complete(self, moment: int) -> None:
        """A rule is applied once to all the facts, and from then on to the new ones."""
        waiting = self._schedule.waiting(moment)
        started = [each for each in self._defining[None] if each.inference.rule.turn not in waiting]
        clauses = self._with_helpers(started)
        while True:
            new, self._new = self._new, _Facts()
            for clause in clauses:
                found = (each for way in self._ways(clause, new) for each in _matches(way, {}))
                heads = [cast(Args, given(clause.head.terms, each)) for each in found]
                self._add(clause.head.relation, heads, moment)
                self._applied.add(clause)
            if not self._new:
                return

    def _ways(self, clause: HornClause, new: _Facts) -> Iterator[list[_Condition]]:
        if clause not in self._applied:
            yield [(part, self._facts) for part in clause.body]
            return
        for one in (part for part in clause.body if part.kind is Kind.INFERENCE):
            yield [(part, new if part is one else self._facts) for part in clause.body]

    def _with_helpers(self, clauses: Iterable[HornClause]) -> list[HornClause]:
        def helpers(clause: HornClause) -> Iterator[HornClause]:
            return (each for p in clause.body if p.relation for each in self._defining[p.relation])

        return reachable(clauses, helpers)

    def _add(self, relation: str | None, rows: Iterable[Args], moment: int) -> bool:
        new = [row for row in rows if self._facts.add(relation, row, moment)]
        for row in new:
            self._new.add(relation, row, moment)
        meter().count_derived(len(new))
        return bool(new)


def _matches(conditions: Sequence[_Condition], binding: Binding) -> Iterator[Binding]:
    """At each step, the condition with the fewest rows goes next."""
    if not conditions:
        yield binding
        return
    meter().check_time()
    best: tuple[int, Sequence[Args]] | None = None
    for number, (part, facts) in enumerate(conditions):
        terms = given(part.terms, binding)
        if part.kind is Kind.INFERENCE or is_ready(part, terms):
            rows = _rows(part, terms, facts)
            best = (number, rows) if best is None or len(rows) < len(best[1]) else best
            if len(rows) <= 1:
                break
    assert best, "a safe rule always has a condition that is ready"
    (part, _), rest = conditions[best[0]], [*conditions[: best[0]], *conditions[best[0] + 1 :]]
    for row in best[1]:
        if (found := unified(part.terms, row, binding)) is not None:
            yield from _matches(rest, found)


def _rows(part: Part, terms: Given, facts: _Facts) -> Sequence[Args]:
    if part.kind is Kind.INFERENCE:
        return facts.rows(part.relation, terms)
    if isinstance(part.condition, Values):
        return part.condition.listing.matching(terms)
    return list(cast(Call, part.condition).builtin.solve([terms]))
