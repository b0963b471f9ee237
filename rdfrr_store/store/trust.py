"""How far each source is trusted: as it was set, or else as the policies rate it, or else fully."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.entailment.triples import matching
from rdfrr_store.errors import OptionError, RuleError
from rdfrr_store.logic.sources import rule_set_source
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, PROOF
from rdfrr_store.store.library import Library
from rdfrr_store.values.numbers import number_of

Graphs = frozenset[Term]
Ratings = list[tuple[Term, float]]


def checked_level(level: object, what: str) -> float:
    if isinstance(level, bool) or not isinstance(level, int | float) or not 0 <= level <= 1:
        raise OptionError(f"{what} must be a number from 0 to 1, not {level!r}")
    return float(level)


class Trust:
    def __init__(self, stored: Mapping[Term, float] | None = None) -> None:
        self.stored = dict(stored or {})
        self._levels: tuple[frozenset[Term], dict[Term, float]] | None = None

    def set(self, source: Term, level: float | None) -> None:
        self.stored = {other: old for other, old in self.stored.items() if other != source}
        self.stored.update({} if level is None else {source: level})
        self.forget()

    def forget(self) -> None:
        self._levels = None

    def levels(self, caches: Caches, library: Library, regime: Regime) -> dict[Term, float]:
        """For every graph and rule set, and whatever else has a stored level."""
        graphs = frozenset(caches.quads.all_graphs())
        known = self._levels
        if known is None or known[0] != graphs:
            sources = [*sorted(graphs), *map(rule_set_source, library.names(policies=False))]
            levels = dict.fromkeys(sources, 1.0) | self.stored
            if policies := frozenset(library.names(policies=True)):
                policy = partial(_ratings, graphs, caches, replace(regime, rule_sets=policies))
                for source, level in _rated(graphs, self.stored, policy):
                    if source in levels and source not in self.stored:
                        levels[source] = min(levels[source], level)
            known = self._levels = graphs, levels
        return known[1]


def _rated(
    graphs: Graphs, stored: Mapping[Term, float], policy: Callable[[Graphs], Ratings]
) -> Ratings:
    """The policies hear several sets of graphs, none of them about itself, and the lowest counts.

    Anchors are the user's own graphs. Each other graph is also heard with them alone, so that what
    it holds against a source is not undone by a friend of that source.
    """
    anchors = frozenset(graph for graph in graphs if stored.get(graph, graph == DEFAULT_GRAPH) == 1)

    def hearing(heard: Graphs) -> Ratings:
        return [(source, level) for source, level in policy(heard) if source not in heard]

    of_default = [each for each in policy(anchors - {DEFAULT_GRAPH}) if each[0] == DEFAULT_GRAPH]
    ratings = hearing(anchors) + of_default
    others = graphs - anchors - stored.keys() - {source for source, level in ratings if level < 1}
    for graph in others:
        ratings += hearing(anchors | {graph}) + hearing(anchors | (others - {graph}))
    return ratings + hearing(anchors | others)


def _ratings(graphs: Graphs, caches: Caches, policy: Regime, heard: Graphs) -> Ratings:
    regime = caches.for_goals(replace(policy, distrusted=graphs - heard))
    reasoner, found = caches.reasoner(heard, regime), []
    for source, _, term in reasoner.terms.decode_rows(
        matching(reasoner, (None, PROOF.trust, None))
    ):
        number = number_of(term)
        if number is None or not 0 <= number.value <= 1:
            where = ", ".join(sorted(heard)) or "no graph"
            raise RuleError(f"hearing {where}, a policy rates {source} {term}: not from 0 to 1")
        found.append((source, float(number.value)))
    return found
