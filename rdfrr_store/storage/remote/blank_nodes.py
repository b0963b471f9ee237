"""The endpoint's triples that have a blank node.

A label means nothing outside the answer that it came in, and a query cannot name a blank node. So
once a predicate is seen to have any, all its triples with one are fetched and kept here. Another
predicate is fetched in one answer together with all the earlier ones, so that they share labels,
and the earlier nodes are found again by their shape.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from threading import RLock
from uuid import uuid4

from rdfrr_store.errors import RemoteError
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Quad, Term, is_blank
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, TYPE
from rdfrr_store.storage.remote import paging
from rdfrr_store.storage.remote.client import Client
from rdfrr_store.storage.remote.paging import Selection
from rdfrr_store.storage.remote.query_text import NAMED, in_graph
from rdfrr_store.storage.remote.relabel import correspondence
from rdfrr_store.storage.source import TriplePattern

Key = tuple[Term, Term | None, Term | None]
"""The default graph or `NAMED`, a predicate, and a class. None is any."""

_NAMES = ("s", "p", "o", "g")
_OURS = "_:rdfrr-remote-"
_LASTING = "_:nodeID://"
"""Virtuoso's labels are its own numbers for the nodes, and are the same in every answer."""


class BlankNodes:
    def __init__(self, client: Client) -> None:
        self.is_stale = False
        self._client = client
        self._mark = f"{_OURS}{uuid4().hex[:12]}n"
        self._kept: list[Key] = []
        self._without: set[Key] = set()
        self._quads: list[Quad] = []
        self._index: dict[tuple[int, Term], list[Quad]] = {}
        self._made = 0
        self._lock = RLock()

    def is_one(self, term: Term) -> bool:
        return term.startswith(self._mark)

    def matching(self, graph: Term, pattern: TriplePattern) -> list[Quad]:
        """The predicate and the class, if there is one, are IRIs that SPARQL can write."""
        _, predicate, object_ = pattern
        is_class = predicate == TYPE and object_ is not None and not is_blank(object_)
        key = graph if graph == DEFAULT_GRAPH else NAMED, predicate, object_ if is_class else None
        with self._lock:
            if not any(_covers(each, key) for each in (*self._kept, *self._without)):
                self._add(key)
            lists = [self._index.get(each, []) for each in enumerate(pattern) if each[1]]  # type: ignore[arg-type]
            quads = min(lists, key=len, default=self._quads)
        return [
            quad
            for quad in quads
            if all(asked in (None, term) for asked, term in zip(pattern, quad, strict=False))
            and (quad[3] == graph or (graph == NAMED and quad[3] != DEFAULT_GRAPH))
        ]

    def _add(self, key: Key) -> None:
        if not paging.some(self._client, _selection([key]), 1):
            self._without.add(key)
            return
        keys = [*(each for each in self._kept if not _covers(key, each)), key]
        quads = self._fetched(keys)
        again = [q for q in quads if any(_covers(each, _key_of(q)) for each in self._kept)]
        labels = correspondence(self._quads, again)
        if labels is None:
            self.is_stale = True
            raise self._client.error("has changed its blank nodes since they were read: ask again")
        for term in (t for quad in quads for t in quad if is_blank(t) and t not in labels):
            self._made += 1
            labels[term] = f"{self._mark}{self._made}"
        ours = [(labels.get(s, s), p, labels.get(o, o), g) for s, p, o, g in quads]
        index = defaultdict(list)
        for quad in ours:
            for place in enumerate(quad[:3]):
                index[place].append(quad)
        self._kept, self._quads, self._index = keys, ours, index

    def _fetched(self, keys: Collection[Key]) -> list[Quad]:
        rows, is_whole = paging.at_once(self._client, _selection(keys))
        if not is_whole:
            if not rows or has_passing_labels(rows):
                raise cannot_be_paged(self._client, len(rows))
            rows = paging.in_pages(self._client, _selection(keys))
        return [(s, p, o, g) for s, p, o, g in dict.fromkeys(rows)]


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


def _covers(wide: Key, narrow: Key) -> bool:
    return all(one in (None, other) for one, other in zip(wide, narrow, strict=True))


def _key_of(quad: Quad) -> Key:
    return quad[3] if quad[3] == DEFAULT_GRAPH else NAMED, quad[1], quad[2]


def _selection(keys: Collection[Key]) -> Selection:
    """With subqueries: Virtuoso 7.2 cannot compile the same with BIND."""

    def block(graph: Term, predicate: Term | None, cls: Term | None) -> str:
        known = {"?s": None, "?p": predicate, "?o": cls, "?g": None if graph == NAMED else graph}
        columns = " ".join(f"({term} AS {name})" if term else name for name, term in known.items())
        test = "isBlank(?s)" if cls else "isBlank(?s) || isBlank(?o)"
        triple = in_graph(graph, f"?s {predicate or '?p'} {cls or '?o'} .")
        return f"{{ SELECT {columns} {{ {triple} FILTER({test}) }} }}"

    return Selection(_NAMES, " UNION ".join(block(*key) for key in keys))
