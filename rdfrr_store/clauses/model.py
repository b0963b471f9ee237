"""A model of the knowledge base, in which what is supposed holds too."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rdflib.term import Node

from rdfrr_store.clauses.bounds import Bounds
from rdfrr_store.clauses.grounding import CAUSES, CONSEQUENCES, Grounding
from rdfrr_store.clauses.instances import Instances
from rdfrr_store.clauses.proofs.premises import Premise
from rdfrr_store.clauses.proofs.wording import ClauseWording
from rdfrr_store.clauses.sat import minimal_model
from rdfrr_store.engine.table import Table
from rdfrr_store.errors import LimitExceeded
from rdfrr_store.explain.why import Prover
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.clauses import Claim, claim_of
from rdfrr_store.logic.rules import Atom, View, is_helper
from rdfrr_store.logic.terms import Var, is_literal
from rdfrr_store.logic.vocabulary import is_standard

_WHOLE = "# Nothing else is true of these predicates and names."
_PARTIAL = "# The rest is large, and is left out."
_FEW = 1_000
_TERMS_SPENT = 1_000_000


class Model:
    """The true atoms of a minimal model. Iterating gives those that are triples.

    Attributes:
        is_whole: Whether it has every true atom of the predicates that the goal and the rule sets
            name. Otherwise it leaves out those with many facts, which are as in the graph, and
            cases that do not bear on the goal.
    """

    def __init__(self, true: Sequence[Claim], is_whole: bool, prover: Prover) -> None:
        self.is_whole = is_whole
        self._true = true
        self._to_node = prover.to_node
        self._wording = ClauseWording(prover.wording.prefixes, prover.clauses)

    def __iter__(self) -> Iterator[tuple[Node, ...]]:
        return (tuple(map(self._to_node, terms)) for name, terms in self._true if name is None)

    def __str__(self) -> str:
        facts = sorted(f"{self._wording.atom(claim)} ." for claim in self._true)
        return "\n".join([*facts, _WHOLE if self.is_whole else _PARTIAL])


def model(instances: Instances, supposed: Sequence[Premise], prover: Prover) -> Model:
    """What is true of clauses that share no atom with the others is true in a model of all."""
    bounds, gauge = instances.bounds, meter()
    own = [each for each in instances.premises if each.source]
    starts = [each for each in own if _has_few(each, bounds) and _starts_a_case(each, bounds)]
    is_whole = len(starts) == sum(_starts_a_case(each, bounds) for each in own)
    grounding = Grounding(instances, also=(CONSEQUENCES, CAUSES))
    try:
        with metered(replace(gauge.limits, ground_terms=_TERMS_SPENT), within=gauge):
            grounding.start([*supposed, *starts])
            grounding.complete()
    except LimitExceeded:
        gauge.check_time()
        return Model([claim for each in supposed for claim in each.consequent], False, prover)
    true = [grounding.claims[number] for number in minimal_model(grounding.clauses)]
    atoms = {a.relation: len(a.args) for each in (*own, *supposed) for a in each.clause.atoms}
    for relation, width in atoms.items():
        if not bounds.is_wide(relation) or relation.view is not View.LOCAL:
            whole = Atom(relation, tuple(Var(f"?{number}") for number in range(width)))
            is_few = _is_small(whole, bounds)
            true += _by_rules(whole, bounds) if is_few else ()
            is_whole &= is_few
    return Model(list(filter(_is_telling, dict.fromkeys(true))), is_whole, prover)


def _starts_a_case(premise: Premise, bounds: Bounds) -> bool:
    heads = premise.clause.consequent
    if premise.clause.as_rule() is None:
        return True
    body = premise.clause.atoms[: len(premise.antecedent)]
    is_wide = [any(bounds.is_wide(each.relation) for each in side) for side in (body, heads)]
    return is_wide == [False, True]


def _has_few(premise: Premise, bounds: Bounds) -> bool:
    body = premise.clause.atoms[: len(premise.antecedent)]
    return not body or any(_is_small(each, bounds) for each in body)


def _is_small(pattern: Atom, bounds: Bounds) -> bool:
    """By the stored facts that it can rest on, which are counted and not read."""
    rewriter = bounds.lower.engine.rewriter
    return rewriter.stored_size(bounds.lower.normalise(pattern), _FEW) < _FEW


def _by_rules(pattern: Atom, bounds: Bounds) -> list[Claim]:
    lower = bounds.lower
    if bounds.is_wide(pattern.relation):
        pattern = pattern.seen_as(View.STORED)
    elif pattern.relation in lower.engine.rewriter.program.needing_demand:
        return []
    name, terms = claim_of(pattern)
    rows = lower.solutions([pattern], Table.unit()).values(lower.engine.encode(terms))
    return [(name, row) for row in lower.terms.decode_rows(rows)]


def _is_telling(claim: Claim) -> bool:
    name, terms = claim
    if name is not None:
        return not is_helper(name) or (name == "=" and terms[0] != terms[1])
    is_trivial = is_standard(terms[1]) and (terms[0] == terms[2] or is_standard(terms[2]))
    return not (is_trivial or (is_literal(terms[0]) and is_standard(terms[1])))
