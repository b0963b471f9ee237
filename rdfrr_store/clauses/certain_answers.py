"""Certain answers: the triples that are true in every model of the clauses."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rdfrr_store.clauses.bounds import Bounds
from rdfrr_store.clauses.domain import anything, speaks_of_predicates
from rdfrr_store.clauses.grounding import CONSEQUENCES, Grounding
from rdfrr_store.clauses.instances import Instances
from rdfrr_store.clauses.proofs.premises import premises_of
from rdfrr_store.clauses.sat import backbone
from rdfrr_store.engine.rows import Mask, Rows, group
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.matching import by_rules, with_literals_alike
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import InconsistencyError
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.logic.clauses import Claim
from rdfrr_store.logic.rules import Atom, atom, variables
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import TYPE

_X = Var("?x")


class Cases:
    """The `Completion` of a reasoner whose rule sets have general clauses."""

    def __init__(self, grounds: Grounds) -> None:
        self._grounds = grounds
        self._has_universals = any(clause.universals for clause in grounds.general)
        self._has_predicates = any(
            speaks_of_predicates(a) for c in grounds.general for a in c.atoms
        )

    def __str__(self) -> str:
        return "resolution"

    def bears_on(self, reasoner: Reasoner, pattern: Atom) -> bool:
        return self._decider(reasoner).bounds.exceeds_rules(pattern.relation)

    def match(
        self, reasoner: Reasoner, subgraph: Sequence[Atom], hints: Sequence[Table], exact: bool
    ) -> Table | None:
        if not any(self.bears_on(reasoner, each) for each in subgraph):
            return None
        decider = self._decider(reasoner)
        if strangers := self._strangers(decider.bounds.upper, subgraph, hints):
            decider = _Decider(reasoner, self._grounds, strangers)
        upper = decider.bounds.upper
        conditions = subgraph if exact else with_literals_alike(upper, subgraph)
        patterns = [each for each in conditions if isinstance(each, Atom)]
        table = by_rules(upper, patterns, conditions, hints)
        for pattern in patterns:
            if table and decider.bounds.has_cases(pattern.relation):
                table = table.where(
                    decider.certain(table.values(upper.engine.encode(pattern.triple)))
                )
        return table.keep(variables(subgraph))

    def hint(self, reasoner: Reasoner, triple: Triple) -> str | None:
        is_possible = self._decider(reasoner).bounds.upper.ask([atom(*triple)], ())
        hint = "a disjunction leads to it, but at most in some cases: prove shows one without it"
        return hint if is_possible and self.bears_on(reasoner, atom(*triple)) else None

    def _decider(self, reasoner: Reasoner) -> "_Decider":
        return reasoner.kept(self, lambda: _Decider(reasoner, self._grounds, ()))

    def _strangers(
        self, upper: Reasoner, subgraph: Sequence[Atom], hints: Sequence[Table]
    ) -> list[Term]:
        """The terms that are asked about, and that a universal variable does not range over yet."""
        if not self._has_universals:
            return []
        terms = (t for a in subgraph for t in (a.triple if self._has_predicates else a.args))
        named = upper.terms.encode([term for term in terms if not isinstance(term, Var)])
        asked = np.unique(np.concatenate([named, *(hint.rows.ravel() for hint in hints)]))
        known = upper.solutions([anything(_X)], Table((_X,), asked[None]))
        return upper.terms.decode(np.setdiff1d(asked, known.rows))


class _Decider:
    def __init__(self, lower: Reasoner, grounds: Grounds, strangers: Sequence[Term]) -> None:
        self.bounds = Bounds(lower, list(grounds.general), None, strangers)
        self.bounds.check_rules()
        self._grounds = grounds
        self._decided: dict[Claim, bool] = {}

    @cached_property
    def _instances(self) -> Instances:
        return Instances(
            self.bounds, premises_of(self._grounds, True, self.bounds.lower.reads_lists)
        )

    def certain(self, triples: Rows) -> Mask:
        """Which of these triples, all possible, are true in every model."""
        terms = self.bounds.upper.terms
        rows, places = group(triples)
        is_typing = rows[1] == terms.number(TYPE)
        keys, relation_of = group(np.array((rows[1], np.where(is_typing, rows[2], rows[1]))))
        relations = [atom(_X, p, o).relation for p, o in terms.decode_rows(keys)]
        is_open = np.array(list(map(self.bounds.has_cases, relations)))[relation_of]
        claims: list[Claim] = [(None, each) for each in terms.decode_rows(rows[:, is_open])]
        self._decide([claim for claim in claims if claim not in self._decided])
        is_certain: Mask = ~is_open
        is_certain[is_open] = [self._decided[claim] for claim in claims]
        return is_certain[places]

    def _decide(self, claims: list[Claim]) -> None:
        if not claims:
            return
        grounding = Grounding(self._instances, also=[CONSEQUENCES])  # they may be a contradiction
        grounding.ask(claims)
        grounding.complete()
        certain = backbone(grounding.clauses, filter(None, map(grounding.number, claims)))
        if certain is None:
            raise InconsistencyError(
                "the clauses that this query depends on have no model, so every answer would be "
                "certain; check(), or `rdfrr check`, shows why"
            )
        self._decided.update(
            {
                claim: grounding.holds(claim) or grounding.number(claim) in certain
                for claim in claims
            }
        )
