"""Rules, clauses and the W3C's rules in one form: what a resolution proof may start from."""

from dataclasses import dataclass
from functools import cached_property

from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.horn import Part, part_of
from rdfrr_store.explain.steps import Kind, Line, line
from rdfrr_store.explain.w3c_rules import constraints_of
from rdfrr_store.logic.clauses import Claim, Clause, claim_of
from rdfrr_store.logic.rules import Atom, atom, variables
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, OWN
from rdfrr_store.ontology.compiled import X

ABOUT_ANY_NAME = (OWN.areNames, OWN.sameString)
"""The builtins that hold of a variable if they hold of a new name in its place."""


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


def premises_of(
    grounds: Grounds, with_strings: bool = True, with_nodes: bool = True
) -> list[Premise]:
    """Everything but the triples."""
    horn, clauses = grounds.by_value(True, with_strings, with_nodes)
    inferences = [*horn, *constraints_of(grounds.entailment)]
    general = [Premise(clause, source) for clause, source in clauses]
    if grounds.entailment in ("owl-rl", "owl-dl"):  # also of a name that is in no triple
        general.append(Premise(Clause((), (atom(X, OWL.sameAs, X),), "eq-ref")))
    return [Premise(Clause.of(i.rule), i.source, i.axioms) for i in inferences] + general
