"""One triple pattern in each graph of a store, for `Dataset.quads`, `len` and export."""

import numpy as np

from rdfrr_store.engine.rows import Index, Rows, concatenate, distinct, no_rows
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.far_graphs import graphs_able_to_entail
from rdfrr_store.entailment.named_graphs import NamedGraphs
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.entailment.triples import as_atom, matching
from rdfrr_store.logic.terms import Term, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.rewrite.graph_column import GRAPH
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.store.graphs import reasoner_of
from rdfrr_store.store.knowledge import KnowledgeBase

_MANY_GRAPHS = 64
_QUADS_FOR_A_LOOK = 256


class MatchesByGraph:
    """If the graphs are many, those that can share a reasoner are asked at once. The caller holds
    the lock."""

    def __init__(
        self, knowledge: KnowledgeBase, regime: Regime, pattern: TriplePattern, exact: bool = True
    ) -> None:
        self._knowledge, self._regime, self._terms = knowledge, regime, knowledge.caches.terms
        self._caches = knowledge.caches  # one numbering of terms for all the graphs
        self._pattern, self._exact = pattern, exact
        self._apart: set[Term] | None = None
        """Those that are asked one by one, or None for all."""
        self._common, self._own = no_rows(3), Index(no_rows(4), (3,))
        is_many = len(knowledge.caches.some_graphs(_MANY_GRAPHS + 1)) > _MANY_GRAPHS
        graphs = knowledge.caches.named_graphs(regime) if is_many else None
        if graphs and graphs.can_share and graphs.shared.covers([as_atom(pattern)]):
            self._ask_at_once(graphs)

    def names(self) -> list[Term]:
        """The graphs that may have a match."""
        if self._apart is None or self._common.size:
            needed = [as_atom(self._pattern).triple]
            return [DEFAULT_GRAPH, *graphs_able_to_entail([needed], self._caches, self._regime)]
        return sorted({*self._apart, *self._terms.decode(distinct(self._own.rows[3:])[0])})

    def of(self, name: Term) -> Rows:
        if self._apart is None or name in self._apart or is_formula(name):
            reasoner = reasoner_of(self._knowledge, frozenset([name]), self._regime, self._caches)
            return matching(reasoner, self._pattern, self._exact)
        number = self._terms.number(name)
        start, end = self._own.keys.searchsorted((number, number + 1))
        own = self._own.rows[:3, start:end]
        return concatenate((self._common, own)) if self._common.size else own

    def of_all(self) -> Rows:
        """Each triple once."""
        apart = self.names() if self._apart is None else self._apart
        return distinct(concatenate([self._common, self._own.rows[:3], *map(self.of, apart)]))

    def _ask_at_once(self, graphs: NamedGraphs) -> None:
        asked, terms, distrusted = as_atom(self._pattern), self._terms, self._regime.distrusted
        found = (graphs.able_to_name([term], _QUADS_FOR_A_LOOK) for term in self._pattern if term)
        among = min((each for each in found if each is not None), key=len, default=None)
        apart = {DEFAULT_GRAPH, *terms.decode(graphs.apart(among))}
        given = Table.unit() if among is None else Table((GRAPH,), among[None])
        added = graphs.shared.matches(asked, given, self._exact)
        quads = added.values(graphs.shared.engine.encode((*asked.triple, GRAPH)))
        quads = quads[:, ~np.isin(quads[3], terms.encode([*apart, *distrusted]))]
        self._common = matching(graphs.shared.common, self._pattern, self._exact)
        self._own = Index(quads[:, ~Index(self._common, (0, 1, 2)).has(quads[:3])], (3,))
        self._apart = apart
