"""What is kept between queries: term numbers, and for each graph its facts and reasoners."""

import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from threading import Lock, RLock

from rdfrr_store.engine.facts import Facts
from rdfrr_store.engine.quad_facts import QuadFacts
from rdfrr_store.entailment.named_graphs import FindRules, NamedGraphs
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Quad, Term, Triple
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.ontology.imports import how_to_load
from rdfrr_store.storage.quad_source import QuadSource
from rdfrr_store.storage.quads import Quads, Scope
from rdfrr_store.storage.source import Source

Build = Callable[[Facts, Scope, Regime], Reasoner]

_FEW_GRAPHS = 8
_FEW_WRITES = 32
_GRAPHS_KEPT = 256
_REGIMES_KEPT = 8
_MOST_MADE_TEXT = 100_000_000
_WRITES_WORTH_FOLLOWING = 5_000


@dataclass
class _Graph:
    facts: Facts
    reasoners: dict[Regime, Reasoner] = field(default_factory=dict)
    touched: set[Triple] = field(default_factory=set)
    """Written since the facts and reasoners were last brought up to date."""
    lock: RLock = field(default_factory=RLock)


class Caches:
    """Any number of readers may share it. `note` and `forget` need the store to themselves."""

    def __init__(
        self,
        quads: Quads,
        build: Build,
        ontology_graphs: frozenset[Term],
        capacity: int | None,
        find_rules: FindRules | None = None,
    ) -> None:
        """Without `find_rules` the named graphs are never read together."""
        self.quads = quads
        self.terms = quads.new_dictionary()
        self._source = quads.sources()
        self._sources: dict[Scope, Source] = {}
        self._build = build
        self._ontology_graphs = ontology_graphs
        self._capacity = capacity
        self._graphs: dict[Scope, _Graph] = {}  # least recently used first
        self._find_rules = find_rules
        self._named: dict[Regime, NamedGraphs] = {}
        self._lock, self._naming = Lock(), RLock()

    def fresh(self, build: Build | None = None) -> "Caches":
        settings = self._ontology_graphs, self._capacity, self._find_rules
        return Caches(self.quads, build or self._build, *settings)

    def is_overgrown(self) -> bool:
        if self.terms.made_text > _MOST_MADE_TEXT:
            return True
        return self._capacity is not None and self.terms.in_memory > 2 * self._capacity

    def graphs_read(self, scope: Scope, regime: Regime) -> Scope:
        if scope is None and regime.distrusted:
            scope = frozenset(self.quads.all_graphs())
        if scope is not None and regime.entailment != "none":
            scope |= self._ontology_graphs
        return scope if scope is None else scope - regime.distrusted

    def reasoner(self, scope: Scope, regime: Regime) -> Reasoner:
        scope = self.graphs_read(scope, regime)
        graph = self._graph(scope)
        with graph.lock:
            if graph.touched:
                self._catch_up(graph)
            reasoner = graph.reasoners.get(regime)
            if reasoner is None:
                if len(graph.reasoners) == _REGIMES_KEPT:
                    del graph.reasoners[next(iter(graph.reasoners))]
                reasoner = self._build(graph.facts, scope, regime)
                graph.reasoners[regime] = reasoner
                for _, _, name in reasoner.missing_imports:
                    warnings.warn(how_to_load(name), RdfrrWarning, stacklevel=1)
            if self._capacity is not None and reasoner.engine.remembered_size > self._capacity:
                reasoner.forget()
            return reasoner

    def source(self, scope: Scope) -> Source:
        """For single look-ups, which need no facts or reasoner."""
        if (source := self._sources.get(scope)) is None:
            if len(self._sources) >= _GRAPHS_KEPT:
                self._sources = {}
            source = self._sources[scope] = self._source(scope)
        return source

    def ready(self, scope: Scope, regime: Regime) -> Reasoner | None:
        """The reasoner of these very graphs, if it is there and has caught up."""
        graph = self._graphs.get(scope)
        return graph.reasoners.get(regime) if graph and not graph.touched else None

    def unmoved(self, scope: Scope, regime: Regime) -> Reasoner | None:
        """The same if it has missed a few writes: its rules and equalities hold, not its facts."""
        graph = self._graphs.get(scope)
        if graph is None or not 0 < len(graph.touched) <= _FEW_WRITES:
            return None
        with graph.lock:
            reasoner = graph.reasoners.get(regime)
            return reasoner if reasoner and reasoner.is_unmoved_by(graph.touched) else None

    def some_graphs(self, count: int) -> list[Term]:
        """Some of the named graphs, without listing the others."""
        return QuadSource(self.quads.handle, ()).names(count)

    def named_graphs(self, regime: Regime) -> NamedGraphs | None:
        """None if they are few, or on an endpoint, or the reasoning goes beyond rules."""
        if not self._find_rules or len(self.some_graphs(_FEW_GRAPHS + 1)) <= _FEW_GRAPHS:
            return None
        with self._naming:
            named = self._named.get(regime)
            if named is None:
                common = self.reasoner(frozenset(), regime)
                if common.completion:
                    return None
                read = self.graphs_read(frozenset(), regime) or frozenset()
                source = QuadSource(self.quads.handle, read, common.facts.source.indexed)
                facts = QuadFacts(source, self.terms, self._capacity)
                if len(self._named) == _REGIMES_KEPT:
                    del self._named[next(iter(self._named))]
                named = self._named[regime] = NamedGraphs(common, facts, self._find_rules)
            named.catch_up()
            if self._capacity is not None and named.shared.engine.remembered_size > self._capacity:
                named.shared.engine.forget()
            return named

    def note(self, changed: Collection[Quad]) -> None:
        """Take note of a write. The next query of each graph acts on it."""
        if not (self._graphs or self._named):
            return
        for scope, graph in list(self._graphs.items()):
            graph.touched.update(q[:3] for q in changed if scope is None or q[3] in scope)
            if len(graph.touched) > _WRITES_WORTH_FOLLOWING:
                del self._graphs[scope]
        for regime, named in list(self._named.items()):
            named.touched.update(quad for quad in changed if quad[3] != DEFAULT_GRAPH)
            is_of_ontology = any(quad[3] in self._ontology_graphs for quad in changed)
            if is_of_ontology or len(named.touched) > _WRITES_WORTH_FOLLOWING:
                del self._named[regime]

    def forget_answers(self) -> None:
        for named in self._named.values():
            named.shared.engine.forget()
            named.shared.common.forget()
        for graph in self._graphs.values():
            for reasoner in graph.reasoners.values():
                reasoner.forget()

    def forget_rules(self) -> None:
        self._named.clear()
        for graph in self._graphs.values():
            graph.reasoners.clear()

    def _graph(self, scope: Scope) -> _Graph:
        with self._lock:
            graph = self._graphs.pop(scope, None)
            if graph is None:
                graph = _Graph(Facts(self._source(scope), self.terms, self._capacity))
                if len(self._graphs) == _GRAPHS_KEPT:
                    del self._graphs[next(iter(self._graphs))]
            self._graphs[scope] = graph
            return graph

    @staticmethod
    def _catch_up(graph: _Graph) -> None:
        """In an order that leaves nothing stale behind, wherever it is interrupted."""
        reasoners, graph.reasoners = graph.reasoners, {}
        graph.facts.refresh(graph.touched)
        graph.facts.source.note(graph.touched)
        touched, graph.touched = graph.touched, set()
        graph.reasoners = {regime: r for regime, r in reasoners.items() if r.absorb(touched)}
