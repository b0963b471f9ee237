"""What `ReasoningStore.prove` gives, and how it is found."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import cast

from rdfrr_store.clauses.contradictions import Theory, negation_of
from rdfrr_store.clauses.grounding import Grounding
from rdfrr_store.clauses.model import Model, model
from rdfrr_store.clauses.proofs.derivation import Derivation
from rdfrr_store.clauses.proofs.premises import Premise
from rdfrr_store.clauses.proofs.wording import ClauseWording
from rdfrr_store.clauses.refutation import (
    HornLines,
    check_generality,
    direct,
    generalised,
    refutation,
)
from rdfrr_store.clauses.sat import Solver
from rdfrr_store.engine.table import Table
from rdfrr_store.explain.steps import Kind, Line
from rdfrr_store.explain.why import Prover
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.clauses import Clause, atom_of, skolem
from rdfrr_store.logic.rules import Args, Atom, View, atom, substitute
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.ontology.literals import has_value_of

_HEADINGS = {
    "proved": "Proved",
    "disproved": "Disproved",
    "open": "Open",
    "inconsistent": "The knowledge base is inconsistent, so it decides nothing about",
}


class Outcome:
    """True only if the goal is proved. `str()` is the verdict with its proof or countermodel.

    Attributes:
        verdict: `proved`, `disproved`, `open`; or `inconsistent`, if there is no model at all.
        goal: The clause, as text.
        countermodel: A model in which the goal is false, wherever there is no proof.
    """

    def __init__(
        self,
        verdict: str,
        goal: str,
        proof: Callable[[], Derivation] | None = None,
        countermodel: Model | None = None,
    ) -> None:
        self.verdict = verdict
        self.goal = goal
        self.countermodel = countermodel
        self._proof = proof
        self._limits = meter().limits

    @cached_property
    def proof(self) -> Derivation | None:
        """Of the goal, of its negation, or of the inconsistency. It is written out when it is
        first asked for, under the same limits, and needs nothing more from the store."""
        with metered(self._limits):
            return self._proof() if self._proof else None

    @property
    def heading(self) -> str:
        if self.goal == "->":
            return "The empty clause follows: there is no model." if self else "There is a model."
        return f"{_HEADINGS[self.verdict]}: {self.goal} ."

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def __str__(self) -> str:
        if self.proof:
            return f"{self.heading}\n{self.proof}"
        introduction = "\nIt is false in this model:" * (self.goal != "->")
        return f"{self.heading}{introduction}\n{self.countermodel}"

    def __repr__(self) -> str:
        return f"<Outcome {self.verdict}: {self.goal}>"


def prove(goal: Clause, prover: Prover) -> Outcome:
    theory, horn = Theory.of(prover.reasoner, prover.grounds), HornLines(prover)
    stated = Premise(goal, kind=Kind.ASSUMPTION)
    text = _wording(prover).claim(stated.line)

    def shown(verdict: str, grounding: Grounding, finish: Callable[[Line], Line]) -> Outcome:
        empty = refutation(grounding, horn)
        return Outcome(verdict, text, lambda: _derivation([finish(empty())], prover))

    if not goal.atoms:
        if conflict := theory.any_conflict:
            return shown("proved", conflict, lambda empty: empty)
        return Outcome("disproved", text, None, model(theory.supposing([]), [], prover))
    fresh = {skolem("every", each.name): each for each in stated.variables}
    instance = _instance(goal, {variable: name for name, variable in fresh.items()})
    spelled = (each for held in instance.consequent for each in _spellings(held, theory))
    instance = instance._replace(consequent=tuple(spelled))
    negated = negation_of(instance)
    found = theory.conflict or theory.against(negated)
    if found and _is_inconsistent(found):
        return shown("inconsistent", found, lambda empty: empty)
    if found:
        for premise, values in found.clauses.values() if fresh else ():
            check_generality(premise.line, dict(zip(premise.variables, values, strict=True)), fresh)
        wanted = Premise(instance)
        return shown("proved", found, lambda e: generalised(direct(e, wanted) or e, fresh))
    if len(goal.atoms) == 1 and not fresh:  # its negation is a clause too
        (opposite,) = negation_of(goal)
        if found := theory.against(negation_of(opposite.clause)):
            return shown("disproved", found, lambda empty: direct(empty, opposite) or empty)
    elif found := theory.against([stated]):
        return shown("disproved", found, lambda empty: empty)
    return Outcome("open", text, None, model(theory.supposing(negated), negated, prover))


def proof_by_cases(triples: Sequence[Args], prover: Prover) -> Derivation:
    """For triples that are certain."""
    theory, horn, roots = Theory.of(prover.reasoner, prover.grounds), HornLines(prover), []
    for triple in triples:
        goal = Clause((), (atom_of((None, triple)),), "the goal")
        empty = refutation(cast(Grounding, theory.against(negation_of(goal))), horn)()
        roots.append(direct(empty, Premise(goal)) or empty)
    return _derivation(roots, prover)


def contradiction(prover: Prover) -> Derivation | None:
    found = Theory.of(prover.reasoner, prover.grounds).any_conflict
    return _derivation([refutation(found, HornLines(prover))()], prover) if found else None


def _is_inconsistent(grounding: Grounding) -> bool:
    """Whether the contradiction is there without what was supposed; then only that is kept."""
    own = {c: each for c, each in grounding.clauses.items() if each.premise.kind is Kind.PREMISE}
    if len(own) < len(grounding.clauses) and Solver(own).solve():
        return False
    grounding.clauses = own
    return True


def _instance(goal: Clause, names: dict[Term, Term]) -> Clause:
    antecedent = tuple(substitute(each, names) for each in goal.antecedent)
    return Clause(antecedent, tuple(substitute(a, names) for a in goal.consequent), goal.origin)


def _spellings(held: Atom, theory: Theory) -> list[Atom]:
    """A literal in a goal matches by value, as in a query: any spelling that can hold will do."""
    is_triple = held.relation.view is not View.LOCAL and theory.lower.regime.has_vocabulary
    if not (is_triple and is_literal(held.triple[2])):
        return [held]
    (subject, predicate, value), other = held.triple, Var("?other")
    body = [atom(subject, predicate, other), has_value_of(other, value)]
    sure, possible = (
        sorted(each.terms.decode(each.solutions(body, Table.unit()).column(other)))
        for each in (theory.lower, theory.upper)
    )
    chosen = [value] if value in sure else sure[:1] or possible or [value]
    return [atom(subject, predicate, each) for each in chosen]


def _wording(prover: Prover) -> ClauseWording:
    return ClauseWording(prover.wording.prefixes, prover.clauses, prover.wording.glossary)


def _derivation(roots: Sequence[Line], prover: Prover) -> Derivation:
    return Derivation(roots, prover.grounds.scope, _wording(prover), prover.to_node)
