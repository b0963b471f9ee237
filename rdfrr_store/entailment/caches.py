"""What is kept between queries: term numbers, and for each graph its facts and reasoners."""

import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from random import Random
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
# In facts, of about 100 bytes.
_WEIGHT_ON_THE_SHELF = 2_000_000
_WEIGHT_OF_A_REASONER = 1_000
_WEIGHT_OF_A_RULE = 10
_MOST_MADE_TEXT = 100_000_000
_WRITES_WORTH_FOLLOWING = 5_000

_random = Random(0)


@dataclass
class _Graph:
    facts: Facts
    reasoners: dict[Regime, Reasoner] = field(default_factory=dict)
    touched: set[Triple] = field(default_factory=set)
    """Written since the facts and reasoners were last brought up to date."""
    lock: RLock = field(default_factory=RLock)

    @property
    def weight(self) -> int:
        own = (
            _WEIGHT_OF_A_REASONER + _WEIGHT_OF_A_RULE * len(r.rules) + r.engine.remembered_size
            for r in list(self.reasoners.values())
        )
        return max(self.facts.size + sum(own), _WEIGHT_OF_A_REASONER)


class _Shelf:
    """Graphs that are no longer among the recent ones, by name, up to a weight in all.

    A query over many graphs takes them in turn, so the one unused for longest is the next that it
    needs. Room is therefore made at random.
    """

    def __init__(self, room: int) -> None:
        self._room = self._free = room
        self._graphs: dict[Term, tuple[Scope, _Graph, int]] = {}

    def __bool__(self) -> bool:
        return bool(self._graphs)

    def put(self, name: Term, scope: Scope, graph: _Graph) -> None:
        self.discard(name)
        if (weight := graph.weight) <= self._room:
            while weight > self._free:
                self.discard(_random.choice(list(self._graphs)))
            self._graphs[name] = scope, graph, weight
            self._free -= weight

    def take(self, name: Term, scope: Scope) -> _Graph | None:
        kept = self._graphs.get(name)
        if kept is None or kept[0] != scope:
            return None
        self.discard(name)
        return kept[1]

    def discard(self, name: Term) -> None:
        if kept := self._graphs.pop(name, None):
            self._free += kept[2]

    def clear(self) -> None:
        self._graphs, self._free = {}, self._room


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
        self._shelf = _Shelf(min(capacity or _WEIGHT_ON_THE_SHELF, _WEIGHT_ON_THE_SHELF))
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
            scope = self.quads.all_graphs_but(regime.distrusted)
        if scope is not None and regime.entailment != "none":
            scope |= self._ontology_graphs
        return scope if scope is None else scope - regime.distrusted

    def for_goals(self, regime: Regime) -> Regime:
        """For questions that need only the equalities that they meet."""
        is_worth_it = self.quads.is_far and regime.entailment == "owl-rl"
        return replace(regime, goes_outwards=True) if is_worth_it else regime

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
        if not (self._graphs or self._named or self._shelf):
            return
        for name in {quad[3] for quad in changed} if self._shelf else ():
            self._shelf.discard(name)
            if name in self._ontology_graphs:
                self._shelf.clear()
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
        self._shelf.clear()
        for named in self._named.values():
            named.shared.engine.forget()
            named.shared.common.forget()
        for graph in self._graphs.values():
            for reasoner in graph.reasoners.values():
                reasoner.forget()

    def forget_rules(self) -> None:
        self._shelf.clear()
        self._named.clear()
        for graph in self._graphs.values():
            graph.reasoners.clear()

    def _graph(self, scope: Scope) -> _Graph:
        with self._lock:
            graph = self._graphs.pop(scope, None)
            if graph is None:
                name = self._only_name(scope)
                graph = self._shelf.take(name, scope) if name else None
                graph = graph or _Graph(Facts(self._source(scope), self.terms, self._capacity))
                if len(self._graphs) == _GRAPHS_KEPT:
                    self._shelve(next(iter(self._graphs)))
            self._graphs[scope] = graph
            return graph

    def _shelve(self, scope: Scope) -> None:
        graph = self._graphs.pop(scope)
        if name := self._only_name(scope):
            self._shelf.put(name, scope, graph)

    def _only_name(self, scope: Scope) -> Term | None:
        """Beside the ontology graphs."""
        names = (scope or frozenset()) - self._ontology_graphs
        return min(names) if len(names) == 1 else None

    @staticmethod
    def _catch_up(graph: _Graph) -> None:
        """In an order that leaves nothing stale behind, wherever it is interrupted."""
        reasoners, graph.reasoners = graph.reasoners, {}
        graph.facts.refresh(graph.touched)
        graph.facts.source.note(graph.touched)
        touched, graph.touched = graph.touched, set()
        graph.reasoners = {regime: r for regime, r in reasoners.items() if r.absorb(touched)}
