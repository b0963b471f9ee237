"""The engine for one graph under one regime.

Axioms and equalities are themselves entailed, and both change the rules. So the schema is read,
compiled, and read again through the compiled rules, until neither it nor the equalities grow. Most
graphs settle at once, because no rule derives an axiom.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import count
from math import inf
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.facts import Facts
from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.builtins_under_equality import OneName
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.entailment.merged_facts import MergedFacts
from rdfrr_store.entailment.regime import Regime, has_owl
from rdfrr_store.errors import RuleError
from rdfrr_store.limits import meter
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    C,
    Call,
    Condition,
    Members,
    Merge,
    Relation,
    Rule,
    View,
    substitute,
    substitute_rule,
    variables,
)
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.ontology.compiled import Compiled
from rdfrr_store.ontology.imports import missing_imports
from rdfrr_store.ontology.literals import matching_by_value
from rdfrr_store.ontology.schema import Schema
from rdfrr_store.ontology.string_flow import reached
from rdfrr_store.ontology.string_joins import Join, joining_strings, joins_in
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.rewriter import relations_of
from rdfrr_store.rewrite.strata import check_strata

_COST_OF_A_ROUND = 200


T = TypeVar("T")


class Completion(Protocol):
    """Reasoning that goes beyond the rules."""

    def bears_on(self, reasoner: "Reasoner", pattern: Atom) -> bool:
        """False only if the rules find every match."""

    def match(
        self, reasoner: "Reasoner", subgraph: Sequence[Atom], hints: Sequence[Table], exact: bool
    ) -> Table | None:
        """The certain solutions, or None where they are those of the rules."""

    def hint(self, reasoner: "Reasoner", triple: Triple) -> str | None:
        """For someone who asks why a triple does not follow."""


class Reasoner:
    def __init__(self, facts: Facts, regime: Regime, rules: Sequence[Rule]) -> None:
        self.facts = facts
        self.terms = facts.terms
        self.regime = regime
        self.written_rules = rules
        self.completion: Completion | None = None
        self._kept: dict[object, Any] = {}
        self._exact = matching_by_value(rules, regime.has_vocabulary)
        self._joins = joins_in(self._exact)
        self._without_typed_strings: set[Term | None] = set()
        self.joins_strings = False
        """Whether a string typed xsd:string may meet a plain one in some rule."""
        self.rules = self._exact
        """The written rules as they are evaluated, in the same order, and then their helpers."""
        self._admits_negation = False
        self.equality = Equality(self.terms)
        self._one_name: OneName | None = None
        self.schema = Schema()
        self.compiled = Compiled()
        self.engine = Engine(Program(()), facts)
        self._read_for_schema: set[Relation] = set()
        self._read_for_equality: set[Relation] = set()
        self._stored_axioms: dict[Condition, list[Args]] = {}
        self.schema = regime.read_schema(self._ask_for_schema, self.schema)
        self._compile()
        self._settle()
        if not all(rule.is_positive for rule in self.rules):
            self._admit_negation()
        is_owl = has_owl(regime.entailment)
        self.missing_imports = missing_imports(self._ask_for_schema) if is_owl else []
        self._stored_axioms.clear()

    def normalise(self, condition: C) -> C:
        """The condition on representatives, as the engine needs it."""
        return substitute(condition, self.equality.representative) if self.equality else condition

    def ask(
        self, conditions: Sequence[Condition], wanted: Sequence[Var], most: int | None = None
    ) -> list[Args]:
        """Bindings as the engine has them: representatives only, and nothing hidden."""
        conditions = self._one_name.body(conditions) if self._one_name else conditions
        table = self.engine.solve([self.normalise(each) for each in conditions], wanted)
        return self.terms.decode_rows(table.rows[:, :most])

    def solutions(self, conditions: Sequence[Condition], given: Table) -> Table:
        """The ways to extend some distinct rows, under every name, and with nothing hidden."""
        wanted = tuple(dict.fromkeys(given.variables + variables(conditions)))
        conditions = self._one_name.body(conditions) if self._one_name else conditions
        body = [self.normalise(each) for each in conditions]
        steps = self.engine.rewriter.query(body, wanted, given.variables)
        if not self.equality:
            return self.engine.run(steps, given, wanted)
        start = Table(given.variables, distinct(self.equality.normalise(given.rows)))
        table = self.engine.run(steps, start, wanted)
        table = self.equality.expand(table, [v for v in wanted if v not in given.variables])
        twins = [Var(f"?_:as given {variable}") for variable in given.variables]
        named = RowSet.of(np.vstack((self.equality.normalise(given.rows), given.rows)))
        table = table.join((*given.variables, *twins), named)
        return Table(wanted, table.values((*twins, *wanted[len(twins) :])))

    def kept(self, key: object, make: Callable[[], T]) -> T:
        """Something that is built on these facts, and lasts until they are written to."""
        if key not in self._kept:
            self._kept[key] = make()
        return cast(T, self._kept[key])

    def forget(self) -> None:
        self._kept = {}
        self.engine.forget()

    def absorb(self, touched: Collection[Triple]) -> bool:
        """Take in a write, or say False if the reasoner has to be built anew."""
        self._kept = {}
        if any(map(self.facts.source.has_typed_strings, self._without_typed_strings)):
            return False
        first = self.equality.representative
        changed = {Relation(View.STORED)}
        for _, predicate, object_ in touched:
            predicate = first.get(predicate, predicate)
            changed.add(Relation(View.STORED, predicate))
            if predicate == TYPE:
                changed.add(Relation(View.STORED, TYPE, first.get(object_, object_)))
        rewriter = self.engine.rewriter
        stale = rewriter.dependents(changed)
        if not stale.isdisjoint(self._read_for_schema) or changed & rewriter.assumed_empty:
            return False
        self.engine.forget(stale)
        if stale.isdisjoint(self._read_for_equality):
            return True
        may_split = self.equality and not self.facts.has_all(touched)
        return not may_split and self._merge() is self.equality

    def with_typed_strings(self, joins: Sequence[Join], rules: Sequence[Rule]) -> list[Join]:
        """Those joins of some rules that a typed string can reach, in this graph and ontology."""

        def is_stored(predicate: Term | None) -> bool:
            names = self.equality.names(predicate) if predicate else [None]
            without = [name for name in names if not self.facts.source.has_typed_strings(name)]
            self._without_typed_strings.update(without)
            return len(without) < len(names)

        every = [*rules, *self.compiled.rules] if joins else []
        return reached(joins, every, is_stored, self.equality.representative)

    def has_schema_of(self, weaker: "Reasoner") -> bool:
        """Whether it has no more axioms or equalities than one that derives less."""
        mine, theirs = ((_extent(r.schema), r.equality.representative) for r in (self, weaker))
        return mine == theirs

    def _settle(self) -> None:
        for rounds in count():
            self._check_rounds(rounds)
            schema = self.regime.read_schema(self._ask_for_schema, self.schema)
            if _extent(schema) == _extent(self.schema):
                equality = self._merge()
                if equality is self.equality:
                    return
                self.equality = equality
                self._stored_axioms.clear()
                schema = _renamed(schema, equality)
            self.schema = schema
            self._compile()

    def _check_rounds(self, rounds: int) -> None:
        """Only rules that make nodes can keep a schema growing. A round here is a slow one."""
        gauge = meter()
        if rounds * _COST_OF_A_ROUND > (gauge.limits.invention_rounds or inf):
            calls = (
                (rule, each) for rule in self.rules for each in rule.body if isinstance(each, Call)
            )
            origins = {
                r.origin: None
                for r, c in calls
                if c.builtin.invents and min(map(len, c.builtin.modes)) < len(c.args)
            }
            if origins:
                raise gauge.endless("invention_rounds", " or ".join(origins))

    def _admit_negation(self) -> None:
        """Negation comes last, when all axioms and equalities are known. It may add none."""
        self._admits_negation = True
        self._compile()
        check_strata(self.engine.rewriter, Printer({}))
        schema = self.regime.read_schema(self._ask_for_schema, self.schema)
        if _extent(schema) != _extent(self.schema) or self._merge() is not self.equality:
            origins = {rule.origin: None for rule in self.rules if not rule.is_positive}
            raise RuleError(
                "an axiom or an equality follows from a negation or an aggregate, and could "
                f"change what that rested on; look at the rules at {', '.join(origins)}"
            )

    def _compile(self) -> None:
        first = self.equality.representative
        self.compiled = self.regime.compile(self.schema, self.rules, list(self.equality.cliques))
        joins = self.with_typed_strings(self._joins, self._exact)
        self.rules, self.joins_strings = joining_strings(self._exact, joins), bool(joins)
        applied = [rule for rule in self.rules if self._admits_negation or rule.is_positive]
        rules, subclasses = [*applied, *self.compiled.rules], self.compiled.subclasses
        if first:
            self._one_name = OneName(self.rules, first)
            written = map(self._one_name.rule, applied)
            rules = [substitute_rule(rule, first) for rule in (*written, *self.compiled.rules)]
            subclasses = [(first.get(sub, sub), first.get(sup, sup)) for sub, sup in subclasses]
        facts = MergedFacts(self.facts, self.equality) if first else self.facts
        self.engine = Engine(Program(rules, subclasses), facts)

    def _merge(self) -> Equality:
        def matches(merge: Merge) -> Table:
            body = self._resolved(merge.body, self._read_for_equality)
            return self.engine.solve(body, tuple(dict.fromkeys(merge.members + merge.key)))

        return self.equality.merged((merge, matches(merge)) for merge in self.compiled.merges)

    def _ask_for_schema(self, conditions: Sequence[Condition], wanted: Sequence[Var]) -> list[Args]:
        body = self._resolved(conditions, self._read_for_schema)
        match body:
            case [Members() | Atom(Relation(View.STORED)) as stored]:
                if stored not in self._stored_axioms:
                    self._stored_axioms[stored] = self.ask(body, wanted)
                return self._stored_axioms[stored]
        return self.ask(body, wanted)

    def _resolved(self, conditions: Sequence[Condition], read: set[Relation]) -> list[Condition]:
        body = [self.engine.rewriter.resolve(self.normalise(each)) for each in conditions]
        read.update(relation for condition in body for relation in relations_of(condition))
        return body


def _extent(schema: Schema) -> list[int]:
    """Under one equality a schema only grows, so equal sizes mean equal schemas."""
    return [
        *map(len, schema.axioms.values()),
        *map(len, schema.declarations.values()),
        len(schema.lists),
    ]


def _renamed(schema: Schema, equality: Equality) -> Schema:
    def renamed(terms: Sequence[str]) -> Args:
        return tuple([equality.representative.get(term, term) for term in terms])

    return Schema(
        {p: list(dict.fromkeys(map(renamed, pairs))) for p, pairs in schema.axioms.items()},
        {c: list(dict.fromkeys(renamed(members))) for c, members in schema.declarations.items()},
        {renamed([head])[0]: renamed(members) for head, members in schema.lists.items()},
    )
