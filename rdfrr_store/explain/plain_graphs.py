"""Check many small graphs of plain facts at once.

Without negation, more facts can only bring more to report. So if the merge of some graphs has no
more than the ontology graphs have alone, neither has any one of them.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from math import isqrt

from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import RdfrrError
from rdfrr_store.explain.report import Findings
from rdfrr_store.explain.why import Prover
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.terms import Quad, Term, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, OWL, TYPE, has_a_meaning
from rdfrr_store.storage.quads import Scope

Checked = tuple[Prover, Findings]

_SMALL = 500
_FEWEST_GRAPHS = 8
_ROWS_FOR_A_GRAPH = 5_000
_MOST_ROWS = 5_000_000
"""A merge may entail far more than its graphs do apart, as along a transitive property."""
_SHACL = "<http://www.w3.org/ns/shacl#"
_OF_INDIVIDUALS = (OWL.NamedIndividual, OWL.Thing)


def checked_together(
    names: Sequence[Term], caches: Caches, regime: Regime, check: Callable[[Scope], Checked]
) -> dict[Term, Checked]:
    """Some of the graphs that have only what the ontology graphs have to report, each with that."""
    plain = _plain_graphs(names, caches, regime) if len(names) >= _FEWEST_GRAPHS else []
    if len(plain) < _FEWEST_GRAPHS or (common := check(frozenset()))[1].conflicts:
        return {}
    if _adds_nothing(plain, common, check):
        return dict.fromkeys(plain, common)
    size = max(isqrt(len(plain)), _FEWEST_GRAPHS)
    groups = (plain[start : start + size] for start in range(0, len(plain), size))
    return {name: common for each in groups if _adds_nothing(each, common, check) for name in each}


def _plain_graphs(names: Sequence[Term], caches: Caches, regime: Regime) -> list[Term]:
    graphs = caches.named_graphs(regime)
    if graphs is None or not graphs.can_share:
        return []
    common = graphs.shared.common
    if common.turns or any(rule.needs_demand or not rule.is_positive for rule in common.rules):
        return []
    left_out = {DEFAULT_GRAPH, *caches.terms.decode(graphs.apart(None))}

    def is_plain(name: Term) -> bool:
        quads = caches.quads.match((None, None, None), frozenset([name]), _SMALL)
        return len(quads) < _SMALL and all(map(_is_a_fact, quads))

    return [name for name in names if not (name in left_out or is_formula(name)) and is_plain(name)]


def _is_a_fact(quad: Quad) -> bool:
    """Part of an axiom is none: in a merge another graph may complete it."""
    term = quad[2] if quad[1] == TYPE else quad[1]
    return term in _OF_INDIVIDUALS or not (has_a_meaning(term) or term.startswith(_SHACL))


def _adds_nothing(names: list[Term], common: Checked, check: Callable[[Scope], Checked]) -> bool:
    """False also if finding out is too much work, or fails."""
    gauge, rows = meter(), min(len(names) * _ROWS_FOR_A_GRAPH, _MOST_ROWS)
    gauge.check_time()
    limits = gauge.for_an_attempt(rows)
    with suppress(RdfrrError), metered(replace(limits, derived_facts=limits.rows)):
        prover, (conflicts, unused) = check(frozenset(names))
        is_same = not conflicts and set(unused) == set(common[1].unused)
        return is_same and prover.reasoner.has_schema_of(common[0].reasoner)
    return False
