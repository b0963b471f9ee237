"""Tabled resolution, a fact at a time, that keeps the first way it finds to each fact.

The cheapest open line of reasoning goes first, so that way is short; and it uses only facts found
before it, so it is well founded. This shares no code with the engine.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from heapq import heappop, heappush
from itertools import count, permutations
from typing import NamedTuple, Protocol, cast

from rdfrr_store.errors import RuleError
from rdfrr_store.explain.horn import Binding, HornClause, HornClauses, Part, given, part_of, unified
from rdfrr_store.explain.steps import Kind, Step
from rdfrr_store.limits import meter
from rdfrr_store.logic.lists import CELL_PREDICATES
from rdfrr_store.logic.rules import Args, Atom, Call, Given, Relation, Summary, Turn, Values
from rdfrr_store.logic.schedule import MOMENT
from rdfrr_store.logic.terms import Quad, Term, Var, is_literal
from rdfrr_store.logic.vocabulary import OWL, OWN
from rdfrr_store.values.datatypes import spellings
from rdfrr_store.values.numbers import integer

Asserted = Callable[[Given], Iterable[Quad]]

TO_BE_PROVED = OWN.toBeProved
"""The graph of a triple that a builtin rests on, and that is only inferred."""

_NOT_ABOUT_EQUALITY = ("eq-rep-s", "eq-rep-o")  # there eq-trans does the same
_ROWS_SHOWN = 100
_LAST = 1 << 40
_COST_OF_COMPLETING = 50
"""A negation or an aggregate needs a whole search. That is put off for a goal that the W3C's rules
ask of any term: some triple that has it, or some list."""


class Guide(Protocol):
    """What is already known of a graph, to spare the search from looking where nothing is."""

    @property
    def lists_triples(self) -> bool:
        """Whether it is to be asked for every triple of a condition, and not just for axioms."""

    def triples(self, pattern: Given) -> Iterable[Args]:
        """All the entailed ones that match."""

    def axioms(self, pattern: Given) -> Iterable[Args]:
        """Entailed axioms that match, among them all that a proof can need."""

    def has_other_names(self, term: Term) -> bool: ...

    def is_hopeless(self, pattern: Given) -> bool:
        """Whether nothing seems to match. Such a goal is only put off, so this may be wrong."""

    def turns(self, relation: Relation, terms: Given) -> Iterable[tuple[Args, int]] | None:
        """What a rule that takes turns concludes, and at which moments. None if it cannot say."""


@dataclass(eq=False)
class _Table:
    relation: str | None
    terms: Given
    is_step: bool
    """Whether what needs transitivity may be left out."""
    cost: int
    """Of the line of reasoning that first asked."""
    answers: dict[Args, Step] = field(default_factory=dict)
    waiting: list[tuple["_Attempt", int]] = field(default_factory=list)

    @property
    def is_settled(self) -> bool:
        return bool(self.answers) and None not in self.terms


class _Attempt(NamedTuple):
    table: _Table
    clause: HornClause
    binding: Binding
    unlisted: frozenset[int]
    """The conditions that the guide is still to fill in."""
    premises: dict[int, Step]
    size: int


class Search:
    def __init__(
        self,
        clauses: HornClauses,
        asserted: Asserted,
        guide: Guide | None = None,
        depth: int | None = None,
        moment: int | None = None,
        is_thorough: bool = False,
    ) -> None:
        """With a `moment`, it sees the graph as it stands after so many turns. If it `is_thorough`,
        a term's other names may rest on its being the same as itself."""
        self._is_thorough = is_thorough
        self._clauses, self._asserted, self._guide = clauses, asserted, guide
        self._proved: dict[tuple[str | None, Args], Step] = {}
        self._tables: dict[tuple[str | None, Given, bool], _Table] = {}
        self._agenda: list[tuple[int, int, Callable[[], None]]] = []
        self._numbers = count()
        self._depth = clauses.negations if depth is None else depth
        self._moment, self._waiting = moment, clauses.schedule.waiting(moment)
        self._earlier: dict[int, Search] = {}
        self._under_way: frozenset[Args] = frozenset()

    @cached_property
    def _below(self) -> "Search":
        """What is negated or folded is completed apart.

        The user's rules are stratified, but the W3C's can lead from any goal to any other. Such a
        detour decides nothing, and is cut off at a depth that no true dependency can reach.
        """
        below = Search(self._clauses, self._asserted, self._guide, self._depth - 1, self._moment)
        below._earlier = self._earlier
        return below

    @cached_property
    def _end(self) -> int:
        """The first moment that it does not see. The last of all is found by playing the turns."""
        if self._moment is not None:
            return self._moment
        schedule, last_change, moment = self._clauses.schedule, -1, 0
        concluded: set[tuple[str | None, Args]] = set()
        while not schedule.is_over(moment, last_change):
            for rule in schedule.rules_at(moment):
                _, matches, args, _ = part_of(rule.body[0])
                found = self.at(moment).complete(matches, (None,) * len(args))
                if new := {(matches, step.terms) for step in found} - concluded:
                    concluded, last_change = concluded | new, moment
            moment += 1
        return moment

    def at(self, moment: int) -> "Search":
        if moment not in self._earlier:
            search = Search(self._clauses, self._asserted, self._guide, None, moment)
            search._earlier, self._earlier[moment] = self._earlier, search
        return self._earlier[moment]

    def twin(self) -> "Search":
        """One that shares what has been proved, and may run on another thread."""
        other = Search(self._clauses, self._asserted, self._guide, self._depth, self._moment)
        other._proved = self._proved
        return other

    def prove(self, terms: Args, relation: str | None = None) -> Step | None:
        self._tables, self._agenda = {}, []
        table = self._table(relation, terms, False, 0)
        while self._agenda and not table.answers:
            self._work()
        return table.answers.get(terms)

    def complete(self, relation: str | None, terms: Given) -> list[Step]:
        """A step for every fact that matches."""
        table = self._table(relation, terms, False, 0)
        while self._agenda:
            self._work()
        return list(table.answers.values())

    def computed(self, part: Part, terms: Given) -> list[Step]:
        """The ways in which a builtin, a negation or an aggregate holds."""
        if part.kind is not Kind.BUILTIN and not self._depth:
            return []
        rows: Iterable[Args]
        members: list[Step] = []
        match part.condition:
            case Call(builtin):
                rows = builtin.solve([terms])
            case Values(listing):
                rows = listing.matching(terms)
            case Summary(_, _, fold):
                known = {inner: terms[outer] for inner, outer in fold.keys if terms[outer]}
                members = self._below.complete(
                    part.relation, tuple(map(known.get, range(fold.width)))
                )
                rows = fold.apply(
                    [cast(Args, tuple(known.values()))], [each.terms for each in members]
                )
            case _:
                rows = [] if self._below.complete(part.relation, terms) else [cast(Args, terms)]
        fitting = (
            row for row in rows if all(a in (None, b) for a, b in zip(terms, row, strict=True))
        )
        behind = ((row, self._all_proved(_behind(row, members, part))) for row in fitting)
        return [Step(part.kind, part.relation, r, each) for r, each in behind if each is not None]

    def _all_proved(self, premises: tuple[Step, ...]) -> tuple[Step, ...] | None:
        """None if one has no proof but by itself. A checker, with no guide, is shown the proofs."""
        proved = []
        for step in premises:
            found: Step | None = step
            if step.source == TO_BE_PROVED and self._guide:
                twin = self.twin()
                twin._under_way = self._under_way | {step.terms}
                found = None if step.terms in self._under_way else twin.prove(step.terms)
            if found is None:
                return None
            proved.append(found)
        return tuple(proved)

    def _work(self) -> None:
        meter().check_time()
        heappop(self._agenda)[2]()

    def _later(self, cost: int, action: Callable[[], None]) -> None:
        heappush(self._agenda, (cost, next(self._numbers), action))

    def _table(self, relation: str | None, terms: Given, is_step: bool, cost: int) -> _Table:
        table = self._tables.get((relation, terms, is_step))
        if table is None:
            table = self._tables[relation, terms, is_step] = _Table(relation, terms, is_step, cost)
            if known := self._proved.get((relation, cast(Args, terms))):
                table.answers[known.terms] = known
            elif relation is None and self._guide and self._guide.is_hopeless(terms):
                self._later(_LAST, partial(self._open, table))
            else:
                self._open(table)
        return table

    def _open(self, table: _Table) -> None:
        for *triple, graph in self._asserted(table.terms) if table.relation is None else ():
            self._answer(table, Step(Kind.ASSERTED, None, tuple(triple), source=graph))
        if not table.is_settled:
            self._later(table.cost + 1, partial(self._expand, table))

    def _expand(self, table: _Table) -> None:
        is_equality = table.relation is None and table.terms[1] == OWL.sameAs
        ends = filter(None, table.terms[::2]) if is_equality else ()
        are_merged = [self._guide.has_other_names(end) for end in ends] if self._guide else []
        if table.is_step and not all(are_merged):
            return
        for clause in self._clauses.concluding(table.relation, table.terms):
            name, turn = clause.inference.rule.origin, clause.inference.rule.turn
            if turn and turn.place:
                self._take_turns(table, clause, turn)
                continue
            if turn in self._waiting:
                continue
            if table.is_step and clause.is_transitivity:
                continue
            is_by_others = any(are_merged) and not self._is_thorough  # eq-trans gives that too
            if name == "eq-ref" and (table.is_step or is_by_others):
                continue
            binding = unified(clause.head.terms, table.terms, {})
            if binding is None or (is_equality and name in _NOT_ABOUT_EQUALITY):
                continue
            attempt = _Attempt(table, clause, binding, self._unlisted(clause), {}, 1)
            is_vague = table.relation is None and table.terms[1] in (None, *CELL_PREDICATES)
            if is_vague and not clause.inference.rule.is_positive:
                self._later(table.cost + _COST_OF_COMPLETING, partial(self._advance, attempt))
            else:
                self._advance(attempt)

    def _unlisted(self, clause: HornClause) -> frozenset[int]:
        if self._guide and self._guide.lists_triples:
            return frozenset(n for n, part in enumerate(clause.body) if part.relation is None)
        return frozenset(range(clause.inference.axioms if self._guide else 0))

    def _take_turns(self, table: _Table, clause: HornClause, turn: Turn) -> None:
        """Its one condition is proved in the graph as it stood in one of the rule's turns."""
        rule, source, matches = clause.inference.rule, clause.inference.source, clause.body[0]
        known = self._guide.turns(rule.head.relation, table.terms) if self._guide else None
        found: Iterable[tuple[Step | None, int]]
        if known is None:
            moments = self._clauses.schedule.moments_of(turn, self._end)
            found = (
                (step, moment)
                for moment in moments
                for step in self.at(moment).complete(matches.relation, table.terms)
            )
        else:
            seen = (each for each in known if self._moment is None or each[1] < self._moment)
            found = ((self.at(at).twin().prove(row, matches.relation), at) for row, at in seen)
        try:
            found = list(found)
        except RecursionError:
            raise RuleError(
                f"a proof by the rule at {rule.origin} goes back through too many turns"
            ) from None
        for step, moment in found:
            if step:
                how = (step,), rule.origin, {MOMENT: integer(moment)}, source, step.size
                self._answer(table, Step(Kind.INFERENCE, table.relation, step.terms, *how))

    def _advance(self, attempt: _Attempt) -> None:
        table, clause, binding = attempt[:3]
        if table.is_settled:
            return
        if len(attempt.premises) == len(clause.body):
            self._conclude(attempt)
            return
        if spelled := _by_spelling(clause, binding):
            for each in spelled:
                self._advance(attempt._replace(binding=each))
            return
        number = self._next(attempt)
        if number is None:
            return
        part = clause.body[number]
        terms = given(part.terms, binding)
        if number in attempt.unlisted and self._guide:
            is_axiom = number < clause.inference.axioms
            for triple in self._guide.axioms(terms) if is_axiom else self._guide.triples(terms):
                if (found := unified(part.terms, triple, binding)) is not None:
                    listed = attempt._replace(binding=found, unlisted=attempt.unlisted - {number})
                    self._later(table.cost + attempt.size, partial(self._advance, listed))
        elif part.kind is not Kind.INFERENCE:
            for step in self.computed(part, terms):
                self._resume(attempt, number, step)
        else:
            is_step = number in clause.steps or (number == clause.copied and table.is_step)
            callee = self._table(part.relation, terms, is_step, table.cost + attempt.size)
            if not callee.is_settled:
                callee.waiting.append((attempt, number))
            for step in callee.answers.values():
                self._resume(attempt, number, step)

    def _next(self, attempt: _Attempt) -> int | None:
        """Axioms first, then what has the fewest unknowns. Values are computed last."""
        clause, ranked = attempt.clause, []
        for number, part in enumerate(clause.body):
            terms = given(part.terms, attempt.binding)
            if number in attempt.premises or not is_ready(part, terms):
                continue
            unknowns = terms.count(None)
            is_anchored = not unknowns or any(each in attempt.binding for each in part.terms)
            waits = part.condition[0] in self._clauses.needing_demand
            if part.relation is None and terms[1] is None and number >= clause.inference.axioms:
                rank, unknowns = 3, unknowns + 3  # another condition may say which predicate
            elif number in attempt.unlisted:
                rank = 0 if is_anchored else 2
            elif number < clause.inference.axioms and not self._guide:
                rank = 0
            elif unknowns and self._is_too_early(part, attempt.binding):
                rank = 6 + (part.kind is Kind.INFERENCE)
            elif (
                not unknowns
                or _only_respells(part)
                or (part.kind is Kind.BUILTIN and clause.inference.rule.needs_demand)
            ):
                rank = 1
            elif part.kind is Kind.INFERENCE and not waits:
                rank = 2 if is_anchored else 3
            else:
                rank = 4 + (part.kind is Kind.INFERENCE)
            ranked.append((rank, unknowns, number))
        return min(ranked)[2] if ranked else None

    def _is_too_early(self, part: Part, binding: Binding) -> bool:
        """Whether it lacks an input, or would have to try all that could lead to its result."""
        bound = tuple(i for i, term in enumerate(given(part.condition.args, binding)) if term)
        match part.condition:
            case Call(builtin) if builtin.invents and builtin.name not in OWN:
                return not set(builtin.modes[0]).issubset(bound)
            case Atom(relation):
                return not self._clauses.inputs.suffice(relation, bound)
        return False

    def _resume(self, attempt: _Attempt, number: int, step: Step) -> None:
        binding = unified(attempt.clause.body[number].terms, step.terms, attempt.binding)
        if binding is not None:
            size, premises = attempt.size + step.size, attempt.premises | {number: step}
            further = attempt._replace(binding=binding, premises=premises, size=size)
            self._later(attempt.table.cost + size, partial(self._advance, further))

    def _conclude(self, attempt: _Attempt) -> None:
        table, clause, binding = attempt[:3]
        rule, terms = clause.inference.rule, cast(Args, given(clause.head.terms, binding))
        if None in terms:  # a backward rule was asked with its input left open
            return
        is_merge = not clause.inference.source and rule.head.relation.predicate == OWL.sameAs
        if is_merge and any(map(is_literal, terms)):  # literals are never merged
            return
        named: dict[Var, Term] = {v: term for v, term in binding.items() if not v.is_anonymous}
        premises = tuple([attempt.premises[number] for number in range(len(clause.body))])
        how = premises, rule.origin, named, clause.inference.source, attempt.size
        self._answer(table, Step(Kind.INFERENCE, table.relation, terms, *how))

    def _answer(self, table: _Table, step: Step) -> None:
        if step.terms not in table.answers:
            meter().count_derived(1)
            step = table.answers[step.terms] = self._proved.setdefault(
                (step.relation, step.terms), step
            )
            for attempt, number in table.waiting:
                self._resume(attempt, number, step)


def is_ready(part: Part, terms: Given) -> bool:
    match part.condition:
        case Call(builtin):
            return any(all(terms[i] for i in mode) for mode in builtin.modes)
        case Summary(_, _, fold):
            return not fold.needs_keys or all(terms[outer] for _, outer in fold.keys)
    return part.kind is not Kind.ABSENCE or None not in terms


def _by_spelling(clause: HornClause, binding: Binding) -> list[Binding]:
    """A literal that needs the value of a known one is looked up in each spelling, not sought."""
    for part in (each for each in clause.body if each.relation == OWN.sameValue):
        for one, other in permutations(part.terms):
            known, sought = given((one, other), binding)
            if known and not sought and is_literal(known) and (listed := spellings(known)):
                return [{**binding, Var(other): each} for each in dict.fromkeys([known, *listed])]
    return []


def _only_respells(part: Part) -> bool:
    return isinstance(part.condition, Call) and not part.condition.builtin.invents


def _behind(row: Args, members: list[Step], part: Part) -> tuple[Step, ...]:
    """The triples that a builtin has read, or the rows of an aggregate if they are few."""
    if isinstance(part.condition, Call):
        quads = part.condition.builtin.rests_on(row)
        return tuple([Step(Kind.ASSERTED, None, quad[:3], source=quad[3]) for quad in quads])
    keys = part.condition.fold.keys if isinstance(part.condition, Summary) else ()
    own = [each for each in members if all(each.terms[i] == row[o] for i, o in keys)]
    return tuple(own) if len(own) <= _ROWS_SHOWN else ()
