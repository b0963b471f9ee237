"""The endpoint's triples that have a blank node.

A label means nothing outside the answer that it came in, and a query cannot name a blank node. So
one is reached by the route that led to it from a named term, and all its triples are kept here.
Where there is no short route, all the triples of the predicate that have a blank node are fetched.
Each new region is fetched in one answer together with all the earlier ones, so that they share
labels, and the earlier nodes are found again by their shape.
"""

from collections.abc import Iterable, Sequence
from threading import RLock
from uuid import uuid4

from rdfrr_store.errors import RemoteError
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Quad, Term, is_blank, is_iri
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, TYPE
from rdfrr_store.storage.remote import paging
from rdfrr_store.storage.remote.blank_regions import (
    OBJECT,
    SUBJECT,
    Index,
    Kind,
    Regions,
    Route,
    Step,
    indexed,
    kind_of,
)
from rdfrr_store.storage.remote.client import Client
from rdfrr_store.storage.remote.literals import loose_test
from rdfrr_store.storage.remote.query_text import BATCH, NAMED
from rdfrr_store.storage.remote.relabel import correspondence
from rdfrr_store.storage.source import TriplePattern

_OURS = "_:rdfrr-remote-"
_LASTING = "_:nodeID://"
"""Virtuoso's labels are its own numbers for the nodes, and are the same in every answer."""
_LONGEST_ROUTE = 3
_MOST_ROUTES = 16


class BlankNodes:
    def __init__(self, client: Client) -> None:
        self.is_stale = False
        self._client = client
        self._mark = f"{_OURS}{uuid4().hex[:12]}n"
        self._regions = Regions((), {})
        self._without: set[Kind] = set()
        self._quads: list[Quad] = []
        self._index: Index = {}
        self._reached: dict[tuple[Term, Term], tuple[Route, Term]] = {}
        """For a graph and a node whose triples in it are all kept: its route, and the start."""
        self._made = 0
        self._lock = RLock()

    def is_one(self, term: Term) -> bool:
        return term.startswith(self._mark)

    def matching(self, graph: Term, patterns: Sequence[TriplePattern]) -> list[Quad]:
        """Their named terms are such as SPARQL can write. Those without a blank node are likely to
        have a match."""
        part = graph if graph == DEFAULT_GRAPH else NAMED
        with self._lock:
            self._follow(part, [each for each in patterns if not self._is_kept(part, each)])
            for pattern in patterns:
                if not self._is_kept(part, pattern):
                    self._add(_kind(part, pattern), may_be_empty=any(map(is_blank, _ends(pattern))))
            quads, index = self._quads, self._index
        return [
            quad
            for pattern in patterns
            for quad in min(
                (index.get((place, term), []) for place, term in enumerate(pattern) if term),
                key=len,
                default=quads,
            )
            if all(asked in (None, term) for asked, term in zip(pattern, quad, strict=False))
            and graph in (quad[3], kind_of(quad).graph)
        ]

    def look_ahead(self, graph: Term, patterns: Sequence[TriplePattern]) -> None:
        """Fetch all the triples of their kinds, if they fit into one answer."""
        part = graph if graph == DEFAULT_GRAPH else NAMED
        with self._lock:
            if new := [_kind(part, each) for each in patterns if not self._is_kept(part, each)]:
                self._try(self._regions.with_kinds(new))

    def _is_kept(self, graph: Term, pattern: TriplePattern) -> bool:
        kind, routes = _kind(graph, pattern), self._regions.routes
        return any(each.covers(kind) for each in (*self._regions.kinds, *self._without)) or any(
            (graph, pattern[place]) in self._reached
            or pattern[place] in routes.get(Route(graph, (Step(place, predicate),)), ())
            for place in (SUBJECT, OBJECT)
            for predicate in (pattern[1], None)
        )

    def _follow(self, graph: Term, patterns: Sequence[TriplePattern]) -> None:
        """Those that have a route, unless that makes too long a query or answer."""
        more: dict[Route, set[Term]] = {}
        for route, start in filter(None, (self._route(graph, each) for each in patterns)):
            more.setdefault(route, set(self._regions.routes.get(route, ()))).add(start)
        routes = {**self._regions.routes, **{r: frozenset(starts) for r, starts in more.items()}}
        if more and len(routes) <= _MOST_ROUTES and max(map(len, more.values())) <= BATCH:
            self._try(self._regions._replace(routes=routes))

    def _try(self, regions: Regions) -> None:
        rows, is_whole = paging.at_once(self._client, regions.selection())
        if is_whole:
            self._keep(regions, rows)

    def _route(self, graph: Term, pattern: TriplePattern) -> tuple[Route, Term] | None:
        """To the pattern's blank node, or else to those that match it."""
        ends = [(place, term) for place in (SUBJECT, OBJECT) if (term := pattern[place])]
        for node in (term for _, term in ends if is_blank(term)):
            for place in (SUBJECT, OBJECT):
                for quad in self._index.get((2 - place, node), ()):
                    known = self._reached.get((graph, quad[place]))
                    if known and kind_of(quad).graph == graph:
                        steps = (*known[0].steps, Step(place, quad[1]))
                        if len(steps) <= _LONGEST_ROUTE:
                            return Route(graph, steps), known[1]
            return None
        for place, term in ends:
            if not loose_test(term) and not _kind(graph, pattern).cls:
                return Route(graph, (Step(place, pattern[1]),)), term
        return None

    def _add(self, kind: Kind, may_be_empty: bool) -> None:
        if may_be_empty and not paging.some(self._client, Regions((kind,), {}).selection(), 1):
            self._without.add(kind)
            return
        regions = self._regions.with_kinds([kind])
        rows, is_whole = paging.at_once(self._client, regions.selection())
        if not is_whole:
            if not rows or has_passing_labels(rows):
                raise cannot_be_paged(self._client, len(rows))
            rows = paging.in_pages(self._client, regions.selection())
        self._keep(regions, rows)

    def _keep(self, regions: Regions, rows: list[Args]) -> None:
        quads = regions.among([(s, p, o, g) for s, p, o, g in dict.fromkeys(rows)])
        labels = correspondence(self._quads, self._regions.among(quads))
        if labels is None:
            self.is_stale = True
            raise self._client.error("has changed its blank nodes since they were read: ask again")
        for term in (t for quad in quads for t in quad if is_blank(t) and t not in labels):
            self._made += 1
            labels[term] = f"{self._mark}{self._made}"
        ours = [(labels.get(s, s), p, labels.get(o, o), g) for s, p, o, g in quads]
        index = indexed(ours)
        reached = {(r.graph, node): (r, start) for node, r, start in regions.reached(index)}
        self._regions, self._quads, self._index, self._reached = regions, ours, index, reached


def is_remote(term: Term) -> bool:
    return term.startswith(_OURS)


def has_passing_labels(rows: Iterable[Args]) -> bool:
    return any(is_blank(term) and not term.startswith(_LASTING) for row in rows for term in row)


def cannot_be_paged(client: Client, cap: int) -> RemoteError:
    return client.error(
        f"sends only {cap:,} rows at once, and has more than that in an answer with blank nodes. "
        "Their labels do not last from one answer to the next, so they cannot be paged: raise its "
        "limit, give those nodes IRIs, or keep the ontology locally"
    )


def _ends(pattern: TriplePattern) -> list[Term]:
    return [term for term in pattern[::2] if term]


def _kind(graph: Term, pattern: TriplePattern) -> Kind:
    _, predicate, object_ = pattern
    is_class = predicate == TYPE and object_ is not None and is_iri(object_)
    return Kind(graph, predicate, object_ if is_class else None)
