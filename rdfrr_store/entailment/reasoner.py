"""The engine for one graph under one regime.

Axioms and equalities are themselves entailed, and both change the rules. So the rules are asked
for more of each, and compiled again, until neither grows. Most graphs settle at once, because no
rule derives an axiom. Compiling reads no axiom that a goal does not reach, so after a write it is
simply done again, and the answers whose rules are still the same are kept.
"""

from collections.abc import Callable, Collection, Iterable, Sequence, Set
from functools import partial
from itertools import chain, count
from math import inf
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, cast

import numpy as np

from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.facts import Facts
from rdfrr_store.engine.inheritance import inherit
from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.builtins_under_equality import OneName
from rdfrr_store.entailment.derived_axioms import derive_axioms
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.entailment.list_places import ListPlaces
from rdfrr_store.entailment.merges import Merges
from rdfrr_store.entailment.regime import Regime, has_owl
from rdfrr_store.entailment.stored_facts import IMPORTS, StoredFacts, stored_relations
from rdfrr_store.entailment.turns import Turns
from rdfrr_store.errors import RuleError
from rdfrr_store.limits import meter
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    C,
    Condition,
    Merge,
    Relation,
    Rule,
    rename_rule,
    substitute_rule,
    variables,
)
from rdfrr_store.logic.terms import NULL, Term, Triple, Var
from rdfrr_store.logic.vocabulary import TYPE, has_a_meaning
from rdfrr_store.ontology.compiled import Compiled
from rdfrr_store.ontology.list_values.program import ListProgram, Sourced
from rdfrr_store.ontology.literals import matching_by_value
from rdfrr_store.ontology.schema import CELLS, Change
from rdfrr_store.ontology.string_flow import reached
from rdfrr_store.ontology.string_joins import Join, joining_strings, joins_in
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.strata import check_strata

if TYPE_CHECKING:
    from rdfrr_store.entailment.outwards import Outwards

_COST_OF_A_ROUND = 200
_CASCADE = 4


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
        self.lists = ListProgram(rules, facts.source.match, regime.has_vocabulary)
        self.list_rules: Sourced = {}
        """The written rules with lists as values, each with the one that it comes from."""
        self._take(self.lists.rules(None))
        self._without_typed_strings: set[Term | None] = set()
        self.joins_strings = False
        """Whether a string typed xsd:string may meet a plain one in some rule."""
        self.rules = self._exact
        """`list_rules` as they are evaluated, in the same order, and then their helpers."""
        self._admits_negation = self._has_merged_vocabulary = False
        self.equality = Equality(self.terms)
        self._list_places = ListPlaces(facts, self.equality, rules)
        self._merges = Merges(self.equality)
        self._one_name: OneName | None = None
        self.turns: Turns | None = None
        self._deriving_axioms: set[Relation] = set()
        self._stored = StoredFacts(facts, self.equality)
        self.schema = self._stored.schema(regime)
        self.compiled, self.engine = self._compile()
        self.outwards: Outwards | None = None
        if regime.goes_outwards:
            self._go_outwards()
        if stated := self._merges.cliques(self.engine, self.compiled.merges[:1]):
            self._unite(stated)  # before anything is derived that would have to be derived again
        self._settle_all()
        self.missing_imports = self._stored.missing_imports(regime)

    @property
    def reads_lists(self) -> bool:
        """Whether a list of the graph has made a difference to the rules."""
        return self.list_rules.keys() != self.lists.rules(None).keys()

    def normalise(self, condition: C) -> C:
        return self.equality.on_representatives(condition)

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
        if self.turns:
            self.turns.forget()

    def absorb(self, touched: Collection[Triple]) -> bool:
        """Take in a write, or say False if the reasoner has to be built anew."""
        self._kept = {}
        if self.outwards:
            return False
        if self.turns or any(map(self.facts.source.has_typed_strings, self._without_typed_strings)):
            return False
        if self._moves_lists(touched):
            return False
        first = self.equality.representative
        renamed = [(first.get(s, s), first.get(p, p), first.get(o, o)) for s, p, o in touched]
        changed = stored_relations(renamed)
        if not changed.isdisjoint(IMPORTS):
            self.missing_imports = self._stored.missing_imports(self.regime)
        stale = self.engine.rewriter.dependencies.on(changed)
        self.engine.forget(stale)
        changes, near = self.schema.refresh(renamed), set(chain.from_iterable(touched))
        doubted = self._merges.doubt(stale, near)
        has_new_rules = bool(changes) or not changed.isdisjoint(self.engine.rewriter.assumed_empty)
        may_derive = has_new_rules or not stale.isdisjoint(self._deriving_axioms)
        if not (may_derive or doubted):
            return True
        gone = [triple for triple in touched if not self.facts.has_all([triple])]
        if self.completion or self._admits_negation:  # both rest on all axioms and equalities
            if not (may_derive or (gone and self.equality) or self._cliques()):
                return True
            if self.completion:
                return False
            self._merges.doubt(stale, near)
        is_shrinking = bool(gone) or any(change.removed for change in changes)
        if is_shrinking and not self._can_retract(changes, may_derive):
            return False
        has_negation, self._admits_negation = self._admits_negation, False
        if (has_new_rules or has_negation) and self._recompile(set()) and is_shrinking:
            return False
        if gone and self.equality and not self._split(doubted, gone):
            return False
        self._settle(may_derive or bool(gone and self.rules))
        if has_negation:
            self._admit_negation()
        return True

    def is_unmoved_by(self, touched: Collection[Triple]) -> bool:
        """True only if `absorb` would keep the rules and equalities as they are."""
        kinds = frozenset([(NULL, p, o if p == TYPE else NULL) for _, p, o in touched])
        is_unmoved = self.kept(kinds, lambda: self._is_unmoved_by(kinds))
        return is_unmoved and not self._moves_lists(touched)

    def _moves_lists(self, touched: Collection[Triple]) -> bool:
        return self.lists.graph.is_outdated_by(touched) or self._list_places.is_outdated_by(touched)

    def _is_unmoved_by(self, kinds: Collection[Triple]) -> bool:
        names = {object_ if predicate == TYPE else predicate for _, predicate, object_ in kinds}
        is_rebuilt = self.completion or self.turns or self._without_typed_strings
        if is_rebuilt or any(map(has_a_meaning, names)):
            return False
        changed, rewriter = stored_relations(kinds), self.engine.rewriter
        stale = rewriter.dependencies.on(changed)
        return (
            self.equality.representative.keys().isdisjoint({TYPE, *names})
            and changed.isdisjoint(rewriter.assumed_empty)
            and stale.isdisjoint(self._deriving_axioms | self._merges.relations)
        )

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
        if self.equality.representative != weaker.equality.representative:
            return False
        is_derived = self.schema.has_derived or weaker.schema.has_derived
        return not is_derived or self.schema.extent() == weaker.schema.extent()

    def answer(self, terms: Iterable[Term], attempt: Callable[[], T]) -> T:
        """What an attempt gives that asks about these terms in other ways than by `matches`."""
        return self.outwards.answer(terms, attempt) if self.outwards else attempt()

    def settle(self) -> None:
        """After `outwards` has chosen more terms to follow."""
        if not self._admits_negation:
            self._settle(may_derive=False)
        elif self._cliques():
            self.settle_again()

    def settle_again(self) -> None:
        """From the equalities that are known, whatever has been interrupted."""
        self._admits_negation = False
        self._rename(list(self.equality.representative))
        self._settle_all()

    def find_all_equalities(self) -> None:
        self._merges = Merges(self.equality)
        self.settle_again()

    def _go_outwards(self) -> None:
        from rdfrr_store.entailment.outwards import NearMerges, Outwards, is_worth_following

        if is_worth_following(self.facts.source, self.compiled.merges):
            self._merges = NearMerges(self.equality, self.facts.source)
            self.outwards = Outwards(self, self._merges)

    def _settle_all(self) -> None:
        self._settle()
        if not all(rule.is_positive for rule in self.rules):
            self._admit_negation()

    def _settle(self, may_derive: bool = True) -> None:
        for rounds in count():
            self._check_rounds(rounds)
            if may_derive and self._derive_axioms():
                self._recompile(set())
            elif cliques := self._cliques(anew=rounds >= _CASCADE):
                may_derive = self._unite(cliques) or bool(self.rules or self._deriving_axioms)
            else:
                return

    def _check_rounds(self, rounds: int) -> None:
        """Only rules that make nodes can keep a schema growing. A round here is a slow one."""
        gauge = meter()
        is_late = rounds * _COST_OF_A_ROUND > (gauge.limits.invention_rounds or inf)
        if origins := {rule.origin: None for rule in self.rules if is_late and rule.makes_values}:
            raise gauge.endless("invention_rounds", " or ".join(origins))

    def _admit_negation(self) -> None:
        """Negation comes last, when all axioms and equalities are known. It may add none."""
        self._admits_negation = True
        self._recompile(set())
        check_strata(self.engine.rewriter, Printer({}))
        if self._derive_axioms() or self._cliques():
            origins = {rule.origin: None for rule in self.rules if not rule.is_positive}
            raise RuleError(
                "an axiom or an equality follows from a negation or an aggregate, and could "
                f"change what that rested on; look at the rules at {', '.join(origins)}"
            )

    def _derive_axioms(self) -> bool:
        self._deriving_axioms = set()
        if not self.engine.rewriter.program.given:
            return False
        return derive_axioms(self.schema, self.engine, self.ask, self._deriving_axioms)

    def _cliques(self, anew: bool = False) -> list[list[int]]:
        return self._merges.cliques(self.engine, self.compiled.merges, anew)

    def _unite(self, cliques: list[list[int]]) -> bool:
        self._stored.keep_lists(self.schema, cliques)
        return self._rename(self.equality.unite(cliques))

    def _can_retract(self, changes: Sequence[Change], may_derive: bool) -> bool:
        """A derived axiom may be all that supports itself, and nothing records what it rests on."""
        if self.schema.has_derived and (may_derive or self.equality):
            return False
        has_lost_a_list = any(change.kind in CELLS and change.removed for change in changes)
        return self._merges.is_traceable and not has_lost_a_list

    def _split(self, doubted: Sequence[Merge], gone: Collection[Triple]) -> bool:
        """Take apart the cliques that may have rested on removed triples, to be found again."""
        removed = {term for triple in gone for term in triple}
        suspects = self._merges.resting_on(self.engine, doubted, removed)
        if suspects is None:
            return False
        names = self.equality.split(suspects)
        return not names or not self._rename(names)

    def _rename(self, names: Collection[Term]) -> bool:
        """Follow a change to the cliques of these names. Says whether it has changed the rules."""
        self._stored.renew()
        self.lists.rename(self.equality.representative)
        self._has_merged_vocabulary |= bool(
            self.terms.are_standard(self.terms.encode(list(names))).any()
        )
        changed = self._stored.relations_with(names)
        is_in_schema = changed is None or self._stored.is_in_schema(self.schema, names, changed)
        if is_in_schema:
            earlier, self.schema = self.schema, self._stored.schema(self.regime)
            self.schema.inherit(earlier)
        return self._recompile(None if is_in_schema else changed, names) or is_in_schema

    def _recompile(self, changed: Set[Relation] | None, renamed: Collection[Term] = ()) -> bool:
        """Keep the answers that neither the new rules nor changed stored relations bear on.

        Says whether an equality may have rested on a rule that is no longer the same.
        """
        earlier = self.engine
        self.compiled, self.engine = self._compile()
        if changed is None:
            return self._merges.redefine(self.engine, (), set())
        redefined, stale = inherit(
            self.engine, earlier, self._merges.relations, changed, bool(renamed)
        )
        self._merges.doubt(stale, renamed)
        return self._merges.redefine(self.engine, self.compiled.merges, redefined)

    def _take(self, list_rules: Sourced) -> None:
        if list_rules is not self.list_rules:
            self.list_rules = list_rules
            self._exact = matching_by_value(list(list_rules), self.regime.has_vocabulary)
            self._joins = joins_in(self._exact)

    def _compile(self) -> tuple[Compiled, Engine]:
        first = self.equality.representative
        self.compiled = self.regime.compile(self.schema, self.rules, self.equality.cliques)
        self._take(self.lists.rules(self.lists.nodes_in(self.compiled, self._list_places.has_list)))
        joins = self.with_typed_strings(self._joins, self._exact)
        self.rules, self.joins_strings = joining_strings(self._exact, joins), bool(joins)
        applied = [rule for rule in self.rules if self._admits_negation or rule.is_positive]
        ontology = self.compiled.ontology
        if self.facts.source.can_join and has_owl(self.regime.entailment):
            from rdfrr_store.entailment.far_classes import edges_on_demand

            far = partial(edges_on_demand, ontology, self.schema, self.facts.source)
            ontology = ontology._replace(edges_on_demand=far)
        self._one_name = OneName(self.rules, first) if first else None
        if self._one_name:
            applied = [rename_rule(self._one_name.rule(rule), first) for rule in applied]
        if self._has_merged_vocabulary:
            ontology = ontology._replace(rules=[substitute_rule(r, first) for r in ontology.rules])
        if any(rule.takes_turns for rule in applied):
            self.turns = Turns(applied, ontology, self._stored.reader)
            return self.compiled, self.turns.engine
        return self.compiled, Engine(Program(applied, ontology), self._stored.reader)
