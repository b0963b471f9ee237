"""Answers conjunctions from stored facts and a program, and remembers what it derived."""

from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from rdfrr_store.engine.facts import FactReader
from rdfrr_store.engine.fixpoint import Fixpoint, Solved
from rdfrr_store.engine.ledger import Ledger
from rdfrr_store.engine.operators import call, summarise, walk
from rdfrr_store.engine.rows import concatenate, distinct, no_rows
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Pattern, Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Call,
    Condition,
    Listing,
    Members,
    Not,
    Relation,
    Summary,
    Values,
    Walk,
    variables,
)
from rdfrr_store.logic.terms import Term, Var, is_iri
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.magic import Goal, MagicRule, Step, adorned_steps
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.rewriter import Rewriter, SpecificRewriter
from rdfrr_store.rewrite.strata import cycle_in_the_data
from rdfrr_store.storage.dictionary import Dictionary

_CLASS = Var("?_:class")
_FEW_PREDICATES = 30
_listings: WeakKeyDictionary[Dictionary, WeakKeyDictionary[Listing, RowSet]] = WeakKeyDictionary()
_negating: ContextVar[frozenset[tuple[int, Relation]]] = ContextVar("negating", default=frozenset())


class Engine:
    def __init__(
        self, program: Program, facts: FactReader, rewriter: type[Rewriter] = Rewriter
    ) -> None:
        self.facts = facts
        self.terms = facts.terms
        self.rewriter = rewriter(program, facts)
        self.remembered: dict[Goal, Solved] = {}
        self.remembered_size = 0
        self.ledger = Ledger(self)
        self._specific: Engine | None = None
        self._listed = _listings.setdefault(self.terms, WeakKeyDictionary())

    def solve(self, conditions: Sequence[Condition], wanted: Sequence[Var] | None = None) -> Table:
        """The distinct bindings of the wanted variables, by default all, that meet them all."""
        wanted = variables(conditions) if wanted is None else wanted
        return self.run(self.rewriter.query(conditions, wanted), Table.unit(), wanted)

    def run(self, steps: Iterable[Step], table: Table, wanted: Sequence[Var]) -> Table:
        for step in steps:
            if not table:
                return Table.empty(tuple(wanted))
            table = self.advance(table, step)
        return table.project(wanted)

    def advance(self, table: Table, step: Step) -> Table:
        """Join with one condition, evaluating its goal to the end first if it has one."""
        meter().steps += 2
        pattern = self.encode(step.condition.args)
        match step.condition:
            case Atom():
                table = table.join(*self.relation_for(table, step))
            case Members(classes):
                table = self._join_members(table, classes, pattern[0])
            case Values(listing):
                table = table.join(pattern, self._encode_listing(listing, len(pattern)))
            case Walk(edge):
                table = walk(table, pattern, step.needed, partial(self._matches, edge))
            case Call(builtin):
                table = call(table, pattern, step, builtin, self.facts)
            case Not(relation):
                goal = self.rewriter.adorn(relation, step.bound)
                with self._completing(step.condition):
                    holding = Fixpoint(self).solve(goal, table, pattern)
                table = table.where(~holding.has(table.values(pattern)))
            case Summary(relation, _, fold):
                whole = Atom(relation, tuple(Var(f"?{i}") for i in range(fold.width)))
                rows_for = partial(self._matches, whole)
                with self._completing(step.condition):
                    table = summarise(table, pattern, fold, rows_for, self.facts)
        return table.keep(step.needed)

    def relation_for(self, table: Table, step: Step) -> tuple[Pattern, RowSet]:
        """For a step that is an atom: its pattern, and rows among which are all of its matches."""
        asked = cast(Atom, step.condition)
        if step.goal:
            return self.ledger.rows_for(asked, step.goal, table)
        pattern, (_, predicate, cls) = self.encode(asked.args), asked.relation
        pattern = (*pattern, self.terms.number(cls)) if cls else pattern
        return pattern, self._stored(table, predicate, pattern)

    def procedure(self, goal: Goal) -> list[MagicRule]:
        return self.rewriter.procedure(goal)

    def specific(self) -> "Engine":
        if (engine := self._specific) is None:
            engine = self._specific = Engine(self.rewriter.program, self.facts, SpecificRewriter)
        return engine

    def encode(self, args: Args) -> Pattern:
        return tuple([arg if isinstance(arg, Var) else self.terms.number(arg) for arg in args])

    def remember(self, goal: Goal, solved: Solved) -> None:
        before = self.remembered.get(goal)
        self.remembered[goal] = solved
        self.remembered_size += solved.size - (before.size if before else 0)

    def forget(self, stale: Set[Relation] | None = None) -> None:
        """Drop the answers for these relations, or all answers."""
        kept = {} if stale is None else self.remembered
        self.remembered = {g: s for g, s in kept.items() if g.relation not in (stale or ())}
        self.remembered_size = sum(solved.size for solved in self.remembered.values())
        self.ledger.forget(stale)
        self._specific = None

    @contextmanager
    def _completing(self, condition: Not | Summary) -> Iterator[None]:
        """The strata rule out every cycle but one that the data closes."""
        key, under_way = (id(self), condition.relation), _negating.get()
        if key in under_way:
            raise cycle_in_the_data(condition)
        token = _negating.set(under_way | {key})
        try:
            yield
        finally:
            _negating.reset(token)

    def _stored(self, table: Table, predicate: Term | None, pattern: Pattern) -> RowSet:
        bound = table.bound_in(pattern)
        if predicate is None and 1 in bound and len(pattern) == 3:
            predicates = distinct(table.values(pattern[1:2]))[0]
            if len(predicates) <= _FEW_PREDICATES:
                return self._by_predicate(table, predicates.tolist(), pattern)
        return self.facts.read(predicate, bound, table.values([pattern[i] for i in bound]))

    def _by_predicate(self, table: Table, predicates: list[int], pattern: Pattern) -> RowSet:
        """Facts are kept by predicate, so this reads, and keeps, no others."""
        ends, parts = pattern[::2], [no_rows(3)]
        bound, column = table.bound_in(ends), table.values(pattern[1:2])[0]
        for number in predicates:
            if is_iri(predicate := self.terms.term(number)):
                meter().steps += 1
                keys = distinct(table.where(column == number).values([ends[i] for i in bound]))
                found = self.facts.read(predicate, bound, keys)
                subjects, objects = found.lookup(bound, keys)[1] if bound else found.rows
                parts.append(np.array((subjects, np.full_like(subjects, number), objects)))
        return RowSet.of(concatenate(parts))

    def _join_stored(self, table: Table, predicate: Term | None, pattern: Pattern) -> Table:
        return table.join(pattern, self._stored(table, predicate, pattern))

    def _join_members(self, table: Table, classes: frozenset[Term], member: Var | int) -> Table:
        wanted = self.facts.class_numbers(classes)
        if table.bound_in([member]):
            typed = self._join_stored(table, TYPE, (member, _CLASS)).join([_CLASS], wanted)
            return typed.keep(table.variables)
        typed = self._join_stored(Table((_CLASS,), wanted.rows), TYPE, (member, _CLASS))
        return table.join([member], RowSet.of(distinct(typed.values([member]))))

    def _matches(self, condition: Condition, given: Table) -> Table:
        wanted = variables([condition])
        steps = adorned_steps([condition], given.variables, wanted, self.rewriter.adorn)
        return self.run(steps, given, wanted)

    def _encode_listing(self, listing: Listing, width: int) -> RowSet:
        found = self._listed.get(listing)
        if found is None:
            parts = [self._encode_listing(part, width).rows for part in listing.parts]
            rows = concatenate(parts) if parts else self.terms.encode_rows(listing.rows, width)
            found = self._listed[listing] = RowSet.of(distinct(rows))
        return found
