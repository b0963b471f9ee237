"""The searches for a contradiction: in the knowledge base alone, or with something supposed."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice

from rdfrr_store.clauses.bounds import Bounds
from rdfrr_store.clauses.domain import stored_behind
from rdfrr_store.clauses.grounding import Grounding
from rdfrr_store.clauses.instances import Instances
from rdfrr_store.clauses.proofs.premises import Premise, premises_of
from rdfrr_store.clauses.sat import Solver
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.steps import Kind
from rdfrr_store.logic.clauses import Clause, terms_of
from rdfrr_store.logic.rules import FALSUM, Rule
from rdfrr_store.logic.terms import is_typed_string
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.ontology.string_joins import joins_in


class Theory:
    """One graph with its rules, clauses and ontology, until the next write."""

    def __init__(self, lower: Reasoner, grounds: Grounds) -> None:
        self.lower = lower
        self._general = list(grounds.general)
        self._grounds = grounds
        self._premises = premises_of(
            grounds, _joins_strings(lower, self._general), lower.reads_lists
        )
        self._has_universals = any(clause.universals for clause in self._general)

    @staticmethod
    def of(lower: Reasoner, grounds: Grounds) -> "Theory":
        return lower.kept(Theory, lambda: Theory(lower, grounds))

    @cached_property
    def conflict(self) -> Grounding | None:
        """Not counting ill-typed literals, which it takes a scan of all triples to find."""
        return _without_model(self._alone, _constraints(self._alone))

    @cached_property
    def any_conflict(self) -> Grounding | None:
        negative = (each for each in self._alone.premises if not each.consequent)
        return self.conflict or _without_model(self._alone, negative)

    @property
    def upper(self) -> Reasoner:
        return self._alone.bounds.upper

    def against(self, supposed: Sequence[Premise]) -> Grounding | None:
        """A contradiction that needs what is supposed, given that there is none without it."""
        instances = self.supposing(supposed)
        if any(each.variables and each.consequent for each in supposed):
            return _without_model(instances, _constraints(instances))  # they have fewer instances
        return _without_model(instances, supposed)

    def supposing(self, supposed: Sequence[Premise]) -> Instances:
        clauses = [each.clause for each in supposed]
        is_typed = any(map(is_typed_string, terms_of(clauses)))
        premises = [*(premises_of(self._grounds) if is_typed else self._premises), *supposed]
        if self._has_universals or any(each.consequent for each in clauses):
            return Instances(self._bounds(clauses), premises)
        return Instances(self._alone.bounds, premises)

    @cached_property
    def _alone(self) -> Instances:
        bounds = self._bounds([])
        bounds.check_rules()
        return Instances(bounds, self._premises)

    def _bounds(self, supposed: list[Clause]) -> Bounds:
        general = [*self._general, *supposed]
        if not any(each.universals for each in general):
            return Bounds(self.lower, general)
        plain = Instances(Bounds(self.lower, []), self._premises)
        constraints = [each for each in _constraints(plain) if plain.has_axioms(each, {})]
        own = [*general, *(each.clause for each in constraints if each.source)]
        standard = [each.clause for each in constraints if not each.source]
        return Bounds(self.lower, general, stored_behind(self.lower, own, standard))


def _joins_strings(lower: Reasoner, general: Sequence[Clause]) -> bool:
    split = (Rule(h, each.antecedent, "") for each in general for h in each.consequent or [FALSUM])
    rules = [*lower.written_rules, *split]
    return lower.joins_strings or bool(lower.with_typed_strings(joins_in(rules), rules))


def _constraints(instances: Instances) -> list[Premise]:
    """Without a negative clause, making everything true is a model."""
    negative = (each for each in instances.premises if not each.consequent)
    return [each for each in negative if all(t.relation != OWN.isIllTyped for t in each.tests)]


def _without_model(instances: Instances, starts: Iterable[Premise]) -> Grounding | None:
    """It stops at the first round that has none, which may be long before the last."""
    grounding, solver, added = Grounding(instances), Solver(), 0
    grounding.start(starts)
    while True:
        if len(grounding.clauses) > added:
            solver.add(islice(grounding.clauses, added, None))
            added = len(grounding.clauses)
            if not solver.solve():
                return grounding
        if not grounding.grow():
            return None


def negation_of(goal: Clause) -> list[Premise]:
    """Of a ground clause: its antecedent holds, and nothing of its consequent does."""
    units = [
        *(Clause((), (each,), goal.origin) for each in goal.atoms[: len(goal.antecedent)]),
        *(Clause((each,), (), goal.origin) for each in goal.consequent),
    ]
    return [Premise(each, kind=Kind.NEGATED_GOAL) for each in units]
