"""The matches of a triple pattern: the asserted ones, then the inferred ones, each in the order of
their terms. So `Graph.value` gives what was stated, whatever has been read before.

Most callers stop at the first, so the inferred ones are put off until they are asked for. A write
has them found before it changes anything: all the matches are of one state of the store.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, product
from typing import cast

from rdflib.term import Node

from rdfrr_store.engine.rows import Rows, concatenate, distinct
from rdfrr_store.entailment.lookups import FEW, Lookups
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
from rdfrr_store.sparql.node_cache import Nodes
from rdfrr_store.storage.quads import Scope
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.store.graphs import ASSERTED, EVERYTHING, reasoner_of
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.settings import Settings

NodeTriple = tuple[Node, Node, Node]


def triples(
    knowledge: KnowledgeBase, settings: Settings, scope: Scope, pattern: TriplePattern
) -> Iterator[NodeTriple]:
    reads: list[_Read] = []
    try:
        with knowledge.reading(settings.limits):
            meter().check_time()
            knowledge.quads.check_labels(pattern)
            if pattern[2] in settings.constants or (settings.within_source and scope is None):
                found = [_all_at_once(knowledge, settings, scope, pattern)]
            else:
                reads += (_Read(knowledge, settings, scope, p) for p in equal_patterns(pattern))
                found = [read.asserted for read in reads]
        for each in found:
            yield from each
        for read in reads:
            yield from read.inferred()
    finally:
        for read in reads:
            read.close()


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
        regime, patterns = settings.regime(knowledge), equal_patterns(pattern)
        names = knowledge.quads.all_graphs()
        if is_only_asserted(reasoner_of(knowledge, None, regime), pattern):
            quads = (quad for each in patterns for quad in knowledge.quads.match(each, None))
            names = list({quad[3]: None for quad in quads})
        found = []
        for name, each in product(names, patterns):
            reasoner = reasoner_of(knowledge, frozenset([name]), regime)
            rows, nodes = matching(reasoner, each), knowledge.nodes(reasoner.terms)
            found.append((name, cast(Iterable[NodeTriple], _triples_of(rows, nodes))))
        return found


class _Read:
    def __init__(
        self, knowledge: KnowledgeBase, settings: Settings, scope: Scope, pattern: TriplePattern
    ) -> None:
        """The caller holds the lock, and has to call `close` in the end."""
        regime = settings.regime(knowledge)
        self._knowledge, self._scope, self._pattern = knowledge, scope, pattern
        self._regime, self._limits = regime, settings.limits
        self._stated = _stated(regime)
        self._inferred: Iterable[NodeTriple] | Exception | None = None
        graphs = knowledge.caches.graphs_read(scope, self._stated)
        self._is_alone = graphs == knowledge.caches.graphs_read(scope, regime)
        """Whether no graph of an ontology is merged in."""
        self._few = _few(knowledge, pattern, graphs)
        if self._few is None:
            rows = self._asserted_rows()
            self.asserted, is_empty = _in_order(knowledge, rows), not rows.shape[1]
        else:
            self.asserted, is_empty = self._of_terms(self._few), not self._few
        if is_empty:
            self._inferred = self._infer()
        elif regime.entailment == "none" or None not in pattern:
            self._inferred = ()
        else:
            knowledge.put_off.add(self.finish)

    def finish(self) -> None:
        """An error is kept for the reader, since this may be called by a writer."""
        try:
            with self._knowledge.reading(self._limits):
                if self._inferred is None:
                    self._inferred = self._infer()
        except Exception as error:
            self._inferred = error

    def inferred(self) -> Iterable[NodeTriple]:
        if self._inferred is None:
            self.finish()
        self.close()
        if isinstance(self._inferred, Exception):
            raise self._inferred
        return self._inferred or ()

    def close(self) -> None:
        self._knowledge.put_off.discard(self.finish)

    def _infer(self) -> Iterable[NodeTriple]:
        pattern, few = self._pattern, self._few
        reasoner = reasoner_of(self._knowledge, self._scope, self._regime)
        if few is None:
            if self._is_alone and is_only_asserted(reasoner, pattern):
                return ()
            rows = matching(reasoner, pattern)
        else:
            lookups = Lookups.of(reasoner, pattern[1])
            if self._is_alone and lookups.adds_nothing(pattern, few):
                return ()
            rows = lookups.entailed(pattern)
            if rows.shape[1] <= FEW:
                return self._of_terms(set(reasoner.terms.decode_rows(rows)).difference(few))
        return _in_order(self._knowledge, without(rows, self._asserted_rows()))

    def _asserted_rows(self) -> Rows:
        return matching(reasoner_of(self._knowledge, self._scope, self._stated), self._pattern)

    def _of_terms(self, triples: Iterable[Args]) -> Iterable[NodeTriple]:
        terms = self._knowledge.caches.terms
        nodes, number = self._knowledge.nodes(terms), terms.number
        found = [
            (nodes[number(s)], nodes[number(p)], nodes[number(o)]) for s, p, o in sorted(triples)
        ]
        return cast(list[NodeTriple], found)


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
    regime, is_exact = settings.regime(knowledge), pattern[2] not in settings.constants
    names = knowledge.quads.all_graphs() if is_apart else []
    scopes = [frozenset([name]) for name in names] if names[1:] else [scope]
    parts = [matching(reasoner_of(knowledge, each, regime), pattern, is_exact) for each in scopes]
    return distinct(concatenate(parts)) if parts[1:] or not is_exact else parts[0]


def _in_order(knowledge: KnowledgeBase, rows: Rows) -> Iterable[NodeTriple]:
    terms = knowledge.caches.terms
    return _triples_of(in_order(rows, terms), knowledge.nodes(terms))


def _few(knowledge: KnowledgeBase, pattern: TriplePattern, scope: Scope) -> list[Args] | None:
    """The asserted matches straight from storage, unless there are many or that is far away."""
    if knowledge.options.remote or not (pattern[0] or pattern[2]):
        return None
    quads = knowledge.quads.match(pattern, scope, FEW)
    return list({quad[:3] for quad in quads}) if len(quads) < FEW else None


def _triples_of(rows: Rows, nodes: Nodes) -> Iterator[NodeTriple]:
    for chunk in in_chunks(rows):
        yield from cast(Iterator[NodeTriple], zip(*map(nodes.column, chunk), strict=True))
