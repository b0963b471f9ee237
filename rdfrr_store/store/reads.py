"""The matches of a triple pattern: the asserted ones, then the inferred ones, each in the order of
their terms. So `Graph.value` gives what was stated, whatever has been read before.

Most callers stop at the first, so the inferred ones are put off until they are asked for. A write
has them found before it changes anything: all the matches are of one state of the store.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, product
from typing import cast

from rdflib.term import Node

from rdfrr_store.engine.rows import Rows, concatenate, distinct
from rdfrr_store.entailment.lookups import FEW, Lookups
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.entailment.triples import (
    in_chunks,
    in_order,
    is_only_asserted,
    matching,
    without,
)
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import BOOLEAN_TWINS
from rdfrr_store.storage.quads import Scope
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.store.graphs import ASSERTED, EVERYTHING, reasoner_of, warn_if_lost
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.matches_by_graph import MatchesByGraph
from rdfrr_store.store.settings import Settings

NodeTriple = tuple[Node, Node, Node]


def triples(
    knowledge: KnowledgeBase, settings: Settings, scope: Scope, pattern: TriplePattern
) -> Iterable[NodeTriple]:
    """The caller has to start on them at once."""
    with knowledge.reading(settings.limits):
        meter().check_time()
        knowledge.quads.check_labels(pattern)
        if (
            pattern[2] in BOOLEAN_TWINS
            or pattern[2] in settings.constants
            or (settings.within_source and scope is None)
        ):
            return _all_at_once(knowledge, settings, scope, pattern)
        return _Read(knowledge, settings, scope, pattern).start()


def equal_patterns(pattern: TriplePattern) -> list[TriplePattern]:
    """Itself, and any that rdflib cannot tell from it."""
    twin = BOOLEAN_TWINS.get(pattern[2] or "")
    return [pattern, (*pattern[:2], twin)] if twin else [pattern]


def count(knowledge: KnowledgeBase, settings: Settings, scope: Scope, is_apart: bool) -> int:
    """`is_apart` leaves out what only the union of the graphs entails."""
    with knowledge.reading(settings.limits):
        is_apart = scope is None and (is_apart or settings.within_source)
        return int(_rows(knowledge, settings, scope, EVERYTHING, is_apart).shape[1])


def asserts_any(knowledge: KnowledgeBase, settings: Settings, scope: Scope) -> bool:
    with knowledge.reading(settings.limits):
        graphs = knowledge.caches.graphs_read(scope, settings.regime(knowledge))
        return bool(knowledge.quads.match(EVERYTHING, graphs, 1))


def by_graph(
    knowledge: KnowledgeBase, settings: Settings, pattern: TriplePattern
) -> list[tuple[Term, Iterable[NodeTriple]]]:
    """The matches in each graph that may have some."""
    with knowledge.reading(settings.limits):
        regime, patterns = _regime(knowledge, settings), equal_patterns(pattern)
        matches = [MatchesByGraph(knowledge, regime, each) for each in patterns]
        if is_only_asserted(reasoner_of(knowledge, None, regime), pattern):
            quads = (quad for each in patterns for quad in knowledge.quads.match(each, None))
            names = {quad[3]: None for quad in quads}
        else:
            names = {name: None for each in matches for name in each.names()}
        return [
            (name, _triples_of(each.of(name), knowledge)) for name, each in product(names, matches)
        ]


class _Read:
    def __init__(
        self, knowledge: KnowledgeBase, settings: Settings, scope: Scope, pattern: TriplePattern
    ) -> None:
        self._knowledge, self._scope, self._pattern = knowledge, scope, pattern
        self._regime, self._limits = _regime(knowledge, settings), settings.limits
        self._stated = _stated(self._regime)
        self._graphs = knowledge.caches.graphs_read(scope, self._stated)
        self._is_alone = self._graphs == knowledge.caches.graphs_read(scope, self._regime)
        """Whether no graph of an ontology is merged in."""
        self._few: list[Args] | None = None
        """The asserted matches, if they came straight from storage."""
        self._inferred: Iterable[NodeTriple] | Exception | None = None

    def start(self) -> Iterable[NodeTriple]:
        knowledge, pattern = self._knowledge, self._pattern
        lookups = self._lookups_of(knowledge.caches.ready)
        if (pattern[0] or pattern[2]) and not knowledge.options.remote:
            if lookups and lookups.index:
                return _triples_of(lookups.index.having(pattern), knowledge)
            self._few = knowledge.caches.source(self._graphs).few(pattern, FEW)
        if (few := self._few) is None:
            rows = self._asserted_rows()
            asserted, is_empty = _in_order(knowledge, rows), not rows.shape[1]
        else:
            asserted, is_empty = _of_terms(knowledge, few), not few
        if is_empty:
            warn_if_lost(knowledge, self._scope)
        if self._is_alone and knowledge.infers_nothing(self._regime, pattern[1]):
            return asserted
        if self._adds_nothing(lookups):
            return asserted
        if is_empty:
            return self._infer()
        if None not in pattern:
            return asserted
        knowledge.put_off.add(self._finish)
        return self._with_inferred(asserted)

    def _with_inferred(self, asserted: Iterable[NodeTriple]) -> Iterator[NodeTriple]:
        try:
            yield from asserted
            self._finish()
        finally:
            self._knowledge.put_off.discard(self._finish)
        if isinstance(self._inferred, Exception):
            raise self._inferred
        yield from self._inferred or ()

    def _finish(self) -> None:
        """An error is kept for the reader, since this may be called by a writer."""
        if self._inferred is not None:
            return
        try:
            with self._knowledge.reading(self._limits):
                if self._inferred is None:  # or a writer was quicker
                    self._inferred = self._infer()
        except Exception as error:
            self._inferred = error if self._inferred is None else self._inferred

    def _infer(self) -> Iterable[NodeTriple]:
        knowledge, pattern, few = self._knowledge, self._pattern, self._few
        if self._adds_nothing(self._lookups_of(knowledge.caches.unmoved)):
            return ()
        reasoner = reasoner_of(knowledge, self._scope, self._regime)
        if few is None:
            if self._is_alone and is_only_asserted(reasoner, pattern):
                return ()
            rows = matching(reasoner, pattern)
        else:
            lookups = Lookups.of(reasoner, pattern[1])
            if self._adds_nothing(lookups):
                return ()
            rows = lookups.entailed(pattern)
            if rows.shape[1] <= FEW:
                return _of_terms(knowledge, set(reasoner.terms.decode_rows(rows)).difference(few))
        return _in_order(knowledge, without(rows, self._asserted_rows()))

    def _lookups_of(self, find: Callable[[Scope, Regime], Reasoner | None]) -> Lookups | None:
        """Those of the predicate, if that reasoner is there and has made some."""
        reasoner = find(self._graphs, self._regime) if self._is_alone else None
        return Lookups.known(reasoner, self._pattern[1]) if reasoner else None

    def _adds_nothing(self, lookups: Lookups | None) -> bool:
        if lookups is None or self._few is None or not self._is_alone:
            return False
        return lookups.adds_nothing(self._pattern, self._few)

    def _asserted_rows(self) -> Rows:
        return matching(reasoner_of(self._knowledge, self._scope, self._stated), self._pattern)


def _regime(knowledge: KnowledgeBase, settings: Settings) -> Regime:
    return knowledge.caches.for_goals(settings.regime(knowledge))


def _stated(regime: Regime) -> Regime:
    return replace(ASSERTED, distrusted=regime.distrusted) if regime.distrusted else ASSERTED


def _all_at_once(
    knowledge: KnowledgeBase, settings: Settings, scope: Scope, pattern: TriplePattern
) -> Iterable[NodeTriple]:
    is_apart = settings.within_source and scope is None
    stated = settings._replace(asked=_stated(settings.regime(knowledge)), min_trust=0)
    asserted, rows = (_rows(knowledge, s, scope, pattern, is_apart) for s in (stated, settings))
    return chain(_in_order(knowledge, asserted), _in_order(knowledge, without(rows, asserted)))


def _rows(
    knowledge: KnowledgeBase,
    settings: Settings,
    scope: Scope,
    pattern: TriplePattern,
    is_apart: bool,
) -> Rows:
    regime, is_exact = _regime(knowledge, settings), pattern[2] not in settings.constants
    patterns = equal_patterns(pattern)
    if is_apart and (knowledge.options.remote or knowledge.caches.some_graphs(1)):
        parts = [MatchesByGraph(knowledge, regime, each, is_exact).of_all() for each in patterns]
    else:
        parts = [matching(reasoner_of(knowledge, scope, regime), p, is_exact) for p in patterns]
    return distinct(concatenate(parts)) if parts[1:] or not is_exact else parts[0]


def _in_order(knowledge: KnowledgeBase, rows: Rows) -> Iterable[NodeTriple]:
    return _triples_of(in_order(rows, knowledge.caches.terms), knowledge)


def _of_terms(knowledge: KnowledgeBase, triples: Iterable[Args]) -> Iterable[NodeTriple]:
    node, written = knowledge.nodes(knowledge.caches.terms).of_term, knowledge.quads.tags.written
    return [(node(s), node(p), node(written(o))) for s, p, o in sorted(triples)]


def _triples_of(rows: Rows, knowledge: KnowledgeBase) -> Iterable[NodeTriple]:
    nodes = knowledge.nodes(knowledge.caches.terms)
    chunks = (zip(*map(nodes.column, chunk), strict=True) for chunk in in_chunks(rows))
    return cast(Iterable[NodeTriple], chain.from_iterable(chunks))
