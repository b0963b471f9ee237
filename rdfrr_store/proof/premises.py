"""Rules, clauses and the W3C's rules in one form: what a resolution proof may start from."""

from dataclasses import dataclass
from functools import cached_property

from rdfrr_store.logic.clauses import Claim, Clause, claim_of
from rdfrr_store.logic.rules import Atom, variables
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.proof.horn import Part, part_of
from rdfrr_store.proof.lines import Line, line
from rdfrr_store.proof.steps import Kind


@dataclass(frozen=True, eq=False)
class Premise:
    clause: Clause
    source: Term | None = None
    axioms: int = 0
    """How many of the first conditions are axioms."""
    kind: Kind = Kind.PREMISE

    @cached_property
    def antecedent(self) -> tuple[Claim, ...]:
        return tuple(claim_of(each) for each in self.clause.antecedent if isinstance(each, Atom))

    @cached_property
    def consequent(self) -> tuple[Claim, ...]:
        return tuple(map(claim_of, self.clause.consequent))

    @cached_property
    def tests(self) -> tuple[Part, ...]:
        return tuple(part_of(each) for each in self.clause.antecedent if not isinstance(each, Atom))

    @cached_property
    def variables(self) -> tuple[Var, ...]:
        return variables([*self.clause.antecedent, *self.clause.consequent])

    @cached_property
    def line(self) -> Line:
        rule = self.clause.origin if self.kind is Kind.PREMISE else None
        sides = self.antecedent, self.consequent
        return line(self.kind, *sides, tests=self.tests, rule=rule, source=self.source)
