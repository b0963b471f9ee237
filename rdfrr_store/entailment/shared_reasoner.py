"""One engine for all the named graphs that add only facts to the ontology graphs.

Such a graph entails what the ontology graphs do alone, which is *common*, and what it *adds* under
their rules. What is said here of any other graph is not to be used: see `own_axioms`.
"""

from collections.abc import Collection, Sequence
from threading import RLock

import numpy as np

from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.quad_facts import QuadFacts
from rdfrr_store.engine.rows import concatenate, distinct, no_rows
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.merged_quads import MergedQuads
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import has_owl
from rdfrr_store.entailment.visibility import hidden_unless_asserted
from rdfrr_store.logic.rules import (
    Atom,
    Condition,
    Listing,
    Members,
    Values,
    View,
    atom,
    variables,
)
from rdfrr_store.logic.terms import Quad, Term, Var, is_literal
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.ontology.literals import has_value_of, string_spellings
from rdfrr_store.ontology.schema import OWL_AXIOMS
from rdfrr_store.rewrite.graph_column import GRAPH, Body
from rdfrr_store.rewrite.graph_rewriter import GraphProgram, GraphRewriter
from rdfrr_store.rewrite.magic import Step

_S, _P, _O, _LITERAL = map(Var, ("?s", "?p", "?o", "?_:literal"))


class SharedReasoner:
    def __init__(self, common: Reasoner, facts: QuadFacts) -> None:
        self.common, self.facts, self.terms = common, facts, facts.terms
        self._reader = MergedQuads(facts, common.equality, common.engine.facts)
        self._listings: dict[tuple[Condition, Values | None], Listing] = {}
        self._lock = RLock()
        self._is_horn = all(rule.is_positive and not rule.needs_demand for rule in common.rules)
        self._compile()

    def covers(self, conditions: Sequence[Condition]) -> bool:
        """Whether more facts can only give more matches, and all can be listed."""
        if self.common.turns:
            return False
        with self._lock:
            return self._is_horn or self._program.column.covers(self._resolved(conditions))

    def added(self, conditions: Sequence[Condition], given: Table, wanted: Sequence[Var]) -> Table:
        """The matches that rest on a graph's own facts, on representatives, with `GRAPH` last."""
        wanted = (*wanted, GRAPH)
        parts = [
            self.engine.run(steps, given, wanted).rows
            for steps in self._steps(conditions, given.variables, wanted)
        ]
        rows = concatenate(parts or [no_rows(len(wanted))])
        return Table(wanted, distinct(rows) if parts[1:] else rows)

    def matches(self, pattern: Atom, given: Table, exact: bool = False) -> Table:
        """What the graphs add to a triple pattern of a query: under all names, and only what may
        be shown. Among them are all that agree with a given row."""
        equality, own = self.common.equality, variables([pattern])
        if equality:
            is_name = np.array([each != GRAPH for each in given.variables], np.bool_)[:, None]
            rows = np.where(is_name, equality.normalise(given.rows), given.rows)
            given = Table(given.variables, distinct(rows))
        table = self.added([pattern] if exact else self._with_literal_alike(pattern), given, own)
        table = equality.expand(table, own) if equality else table
        (resolved,) = self._resolved([pattern])
        is_stored = isinstance(resolved, Atom) and resolved.relation.view is View.STORED
        return self._visible(table, pattern) if table and (equality or not is_stored) else table

    def growth(self, pattern: Atom, known: Collection[Term], cap: int) -> float:
        """About how many matches there are for each row that binds the known variables."""
        bound, (resolved,) = frozenset(known), self._resolved([pattern])
        growth = self.engine.rewriter.estimator.growth
        added = sum(growth(each, bound, cap) for (each,) in self._forms([pattern]))
        return added + self.common.engine.rewriter.estimator.growth(resolved, bound, cap)

    def plan(self, patterns: Sequence[Atom], bound: Sequence[Var]) -> list[Step]:
        """The steps for one pattern after another. One that no graph adds to stands for itself."""
        steps: list[Step] = []
        for pattern in patterns:
            wanted = (*variables([pattern]), GRAPH)
            found = self._steps(self._with_literal_alike(pattern), bound, wanted)
            steps += found[0] if found else [Step(pattern, (), None, frozenset())]
            bound = (*bound, *wanted)
        return steps

    def absorb(self, touched: Collection[Quad]) -> None:
        """Take in a write to graphs that are not the ontology's."""
        self.engine.forget()
        self.facts.refresh(touched)
        first = self.common.equality.representative
        for _, predicate, object_, _ in touched:
            predicate = first.get(predicate, predicate)
            cls = first.get(object_, object_) if predicate == TYPE else None
            if not self._never_stored.isdisjoint([(None, None), (predicate, None), (TYPE, cls)]):
                self._compile()
                return

    def has_stored(self, predicate: Term | None, cls: Term | None = None) -> bool:
        found = self._reader.count(atom(_S, predicate or _P, cls or _O, View.STORED), 1) > 0
        if not found:
            self._never_stored.add((predicate, cls))
        return found

    def common_rows(self, condition: Atom | Members, among: Values | None) -> Listing:
        if (condition, among) not in self._listings:
            engine, own = self.common.engine, variables([condition])
            start = Table.unit()
            if among:
                start = engine.solve([among], [each for each in own if each in among.args])
            table = engine.run(engine.rewriter.query([condition], own, start.variables), start, own)
            rows = self.terms.decode_rows(table.values(engine.encode(condition.args)))
            self._listings[condition, among] = Listing(rows)
        return self._listings[condition, among]

    def _compile(self) -> None:
        self._never_stored: set[tuple[Term | None, Term | None]] = set()
        settled = frozenset(OWL_AXIOMS if has_owl(self.common.regime.entailment) else ())
        self._program = GraphProgram(self.common.engine.rewriter, self, settled)
        self.engine = Engine(self._program, self._reader, GraphRewriter)

    def _steps(
        self, conditions: Sequence[Condition], bound: Sequence[Var], wanted: Sequence[Var]
    ) -> list[Sequence[Step]]:
        return [self.engine.rewriter.query(form, wanted, bound) for form in self._forms(conditions)]

    def _forms(self, conditions: Sequence[Condition]) -> list[Body]:
        with self._lock:
            return self._program.column.forms(self._resolved(conditions))

    def _resolved(self, conditions: Sequence[Condition]) -> list[Condition]:
        resolve = self.common.engine.rewriter.resolve
        return [resolve(self.common.normalise(each)) for each in conditions]

    def _with_literal_alike(self, pattern: Atom) -> list[Condition]:
        subject, predicate, object_ = pattern.triple
        if not is_literal(object_):
            return [pattern]
        alike: Condition = Values(Listing(list(zip(string_spellings(object_)))), (_LITERAL,))
        if self.common.regime.has_vocabulary:
            alike = has_value_of(_LITERAL, object_)
        return [atom(subject, predicate, _LITERAL), alike]

    def _visible(self, table: Table, pattern: Atom) -> Table:
        """A triple that the ontology graphs assert is shown among the common ones."""
        quads = table.values(self.engine.encode((*pattern.triple, GRAPH)))
        hidden = hidden_unless_asserted(self.common, quads[:3], pattern)
        if hidden.any():
            predicate = pattern.relation.predicate
            suspects = quads[[0, 2, 3] if predicate else slice(None)].compress(hidden, axis=1)
            asserted = self.facts.read(predicate, tuple(range(len(suspects))), suspects)
            hidden[hidden] = ~asserted.has(suspects)
        return table.where(~hidden)
