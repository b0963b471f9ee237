"""Two Horn programs that enclose the truth.

The lower one is the rules and the ontology: what it derives is in every model. The upper one also
concludes *every* atom of each consequent: what it does not derive is in no minimal model. Only
the atoms between the two need a search.

    X a :Pet -> X a :Cat, X a :Dog .    =>    ?x a :Cat <= ?x a :Pet .    ?x a :Dog <= ?x a :Pet .
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from rdfrr_store.clauses.domain import anything, domain_rules
from rdfrr_store.engine.rows import Mask, Rows, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import RuleError
from rdfrr_store.explain.w3c_rules import inferences_of
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Builtin,
    Call,
    Condition,
    Given,
    Not,
    Relation,
    Rule,
    Summary,
    View,
    is_helper,
    substitute_rule,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.rewrite.influence import Influence

_WIDEST_LISTED = 4


class Bounds:
    def __init__(
        self,
        lower: Reasoner,
        general: Sequence[Clause],
        stored: Iterable[Relation] | None = None,
        others: Iterable[Term] = (),
    ) -> None:
        """`stored` and `others` are as for `domain_rules`."""
        self.lower = lower
        self.general = general
        written = lower.written_rules
        for rule in filter(lambda each: each.takes_turns, written):
            raise RuleError(
                f"the rule at {rule.origin} negates what its own rule set concludes, and so cannot "
                "be used in reasoning by cases: leave out its rule set with rules="
            )
        rules = [rule._replace(body=self.body(rule.body)) for rule in written]
        rules += _split(general)
        rules += _list_rules(lower.regime.entailment)
        if any(clause.universals for clause in general):
            rules += domain_rules([*general, *map(Clause.of, written)], stored, others)
        self.upper = Reasoner(lower.facts, lower.regime, rules)
        self._is_schema_certain = self.upper.has_schema_of(lower)

    def body(self, conditions: Iterable[Condition]) -> tuple[Condition, ...]:
        """For the upper program. A negation or an aggregate still looks at the lower one."""
        return tuple(
            _asking(self.lower, each) if isinstance(each, Not | Summary) else _entailed(each)
            for each in conditions
        )

    def exceeds_rules(self, relation: Relation) -> bool:
        return not self._is_schema_certain or self._normalised(relation) in self._beyond_rules

    def has_cases(self, relation: Relation) -> bool:
        """Whether the upper program may have more of it than every model has."""
        is_disjunctive = bool(self._disjunctive)
        if not self._is_schema_certain:
            return is_disjunctive
        return is_disjunctive and self._normalised(relation) in self._disjunctive

    def is_settled(self, relation: Relation) -> bool:
        """Whether it is the same in every minimal model, and the upper program can tell."""
        is_equality = relation.predicate == OWL.sameAs  # of a name that is in no triple yet
        return not (is_equality or self.exceeds_rules(relation) or self.is_wide(relation))

    def is_wide(self, relation: Relation) -> bool:
        """A relation with many arguments can have too many rows to ever complete."""
        return self._normalised(relation) in self._wide

    def holding(self, relation: Relation, rows: Rows) -> Mask:
        """Which rows hold by rules: all that do if the relation is settled, and else some."""
        reasoner = self.upper if self.is_settled(relation) else self.lower
        if self.is_wide(relation):
            if relation.view is View.LOCAL:
                return RowSet(len(rows)).has(rows)
            relation = relation.seen_as(View.STORED)
        names = tuple(Var(f"?{number}") for number in range(len(rows)))
        found = reasoner.solutions([Atom(relation, names)], Table(names, distinct(rows)))
        return RowSet.of(found.rows).has(rows)

    def check_rules(self) -> None:
        """Refuse a rule that would have to look at one model, or at every term that there is."""
        universal = self._influence(_split(each for each in self.general if each.universals))
        origins = ", ".join(list({clause.origin: None for clause in self.general})[:3])
        for rule in self.lower.written_rules:
            atoms = (each for each in rule.body if isinstance(each, Atom))
            listed = [each for each in atoms if self._normalised(each.relation) not in universal]
            endless = set(variables(each for each in rule.body if isinstance(each, Atom)))
            endless -= set(variables(listed))
            for each in rule.body:
                if isinstance(each, Not | Summary) and self.exceeds_rules(each.relation):
                    raise RuleError(
                        f"the rule at {each.origin} negates or aggregates what a disjunction or a "
                        f"universal fact may make true (see {origins}): such clauses have no one "
                        "model to look at. Negate in the query, or leave out one of the rule sets"
                    )
                if isinstance(each, Call) and each.builtin.sees_names and endless & set(each.args):
                    raise RuleError(
                        f"the rule at {rule.origin} has a builtin on what a universal fact may "
                        f"make any term at all (see {origins}): give that variable a class"
                    )

    @cached_property
    def _beyond_rules(self) -> Influence:
        return self._influence(_split(self.general))

    @cached_property
    def _disjunctive(self) -> Influence:
        return self._influence(_split(each for each in self.general if each.consequent[1:]))

    @cached_property
    def _wide(self) -> Influence:
        return self._influence(
            rule
            for rule in self.upper.written_rules
            if len(rule.head.args) > _WIDEST_LISTED and not is_helper(rule.head.relation.predicate)
        )

    def _influence(self, sources: Iterable[Rule]) -> Influence:
        first = self.upper.equality.representative
        renamed = [substitute_rule(rule, first) if first else rule for rule in sources]
        return self.upper.engine.rewriter.program.influence_of(renamed)

    def _normalised(self, relation: Relation) -> Relation:
        first = self.upper.equality.representative
        if not first or relation.view is View.LOCAL:
            return relation
        return Relation(relation.view, *(term and first.get(term, term) for term in relation[1:]))


def _split(clauses: Iterable[Clause]) -> Iterator[Rule]:
    for clause in clauses:
        yield from (
            Rule(head, (*clause.antecedent, *map(anything, open_)), clause.origin)
            for head in clause.consequent
            for open_ in [[each for each in clause.universals if each in head.args]]
        )


def _list_rules(entailment: str) -> list[Rule]:
    """The W3C's rules, which proofs are made of, read lists through helper relations."""
    return [each.rule for each in inferences_of(entailment) if each.rule.origin == "list"]


def _entailed(condition: Condition) -> Condition:
    """These views spare a Horn proof some work, but could leave out an instance."""
    match condition:
        case Atom(Relation(View.STEP) | Relation(View.STORED, str())):
            return condition.seen_as(View.ENTAILED)
    return condition


def _asking(lower: Reasoner, condition: Not | Summary) -> Call:
    names = tuple(Var(f"?{number}") for number in range(len(condition.args)))
    needed = tuple(range(len(names)))
    if isinstance(condition, Summary):
        needed = tuple(outer for _, outer in condition.fold.keys if condition.fold.needs_keys)

    def solve(rows: Sequence[Given]) -> list[Args]:
        bound = tuple(name for name, term in zip(names, rows[0], strict=True) if term is not None)
        keys = [tuple(term for term in row if term is not None) for row in rows]
        given = Table(bound, distinct(lower.terms.encode_rows(keys, len(bound))))
        found = lower.solutions([condition._replace(args=names)], given)
        return lower.terms.decode_rows(found.values(names))

    return Call(Builtin(condition.relation.predicate or "", (needed,), solve), condition.args)
