"""The store's own quads, which can be written, together with an endpoint's, which cannot."""

import json
from collections.abc import Callable, Collection, Iterable, Sequence, Set
from itertools import chain
from urllib.parse import quote, unquote

from rdfrr_store.logic.terms import (
    Quad,
    Term,
    Triple,
    Var,
    is_literal,
)
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index.stamp import Stamp
from rdfrr_store.storage.quads import Quads, Scope
from rdfrr_store.storage.remote.blank_nodes import is_remote
from rdfrr_store.storage.remote.client import Client
from rdfrr_store.storage.remote.endpoint import Endpoint
from rdfrr_store.storage.remote.joins import SentJoin
from rdfrr_store.storage.remote.query_text import (
    BATCH,
    NAMED,
    spellings,
)
from rdfrr_store.storage.remote.settings import Remote
from rdfrr_store.storage.source import (
    FEW_AHEAD,
    Choices,
    FarJoin,
    Join,
    Sink,
    Source,
    TriplePattern,
)
from rdfrr_store.storage.tag_cases import TagCases

_GRAPHS_ASKED_APART = 4
_ALL_BUT = "<urn:rdfrr:remote-graphs-but:"
_SAMPLED_FOR_EACH = 4
_ANY = None, None, None


class QuadsWithRemote(Quads):
    is_far = True

    def __init__(self, remote: Remote, handle: Handle, stamp: Stamp | None) -> None:
        self._client = Client(remote)
        self._endpoint = Endpoint(self._client)
        super().__init__(handle, stamp)
        self.tags.grows_on_reading = True

    def is_stale(self) -> bool:
        return self._endpoint.is_stale

    def after_fork(self) -> None:
        super().after_fork()
        self._client.reconnect()

    def changed_outside(self) -> None:
        self._endpoint = Endpoint(self._client)
        super().changed_outside()

    def sources(self) -> Callable[[Scope], Source]:
        endpoint = self._endpoint
        return lambda scope: _Both(self.handle, self._own_graphs(scope), scope, endpoint, self.tags)

    def named_graphs(self, formulas: bool = False) -> list[Term]:
        theirs = [] if formulas else self._endpoint.named_graphs
        return list(dict.fromkeys([*super().named_graphs(formulas), *theirs]))

    def all_graphs_but(self, names: frozenset[Term]) -> frozenset[Term]:
        """One name stands for the endpoint's, so that they need not be listed."""
        others = f"{_ALL_BUT}{quote(json.dumps(sorted(names)))}>"
        return frozenset([DEFAULT_GRAPH, *Quads.named_graphs(self), others]) - names

    def graphs_with(self, terms: Collection[Term]) -> list[Term]:
        return list(dict.fromkeys([*Quads.named_graphs(self), *self._endpoint.graphs_with(terms)]))

    def has_named_graphs(self) -> bool:
        return bool(Quads.named_graphs(self)) or (
            self._endpoint.has_named_graphs and self._endpoint.count(NAMED, _ANY, 1) > 0
        )

    def has_graph(self, name: Term) -> bool:
        return super().has_graph(name) or (
            name != DEFAULT_GRAPH
            and self._endpoint.may_have_graph(name)
            and self._endpoint.count(name, _ANY, 1) > 0
        )

    def check_labels(self, terms: Iterable[Term | None]) -> None:
        self._endpoint.check_labels(terms)

    def add(self, quads: Iterable[Quad]) -> list[Quad]:
        given = list(quads)
        if any(is_remote(term) for quad in given for term in quad):
            raise self._client.error(
                "has no lasting name for its blank nodes, so nothing can be stored about one"
            )
        return super().add(given)

    def remove(self, quads: Iterable[Quad]) -> list[Quad]:
        given = list(quads)
        for graph in filter(self._endpoint.may_have_graph, sorted({quad[3] for quad in given})):
            theirs = self._endpoint.matching(graph, [q[:3] for q in given if q[3] == graph])
            for quad in theirs:
                raise self._client.error(f"is only read, so {' '.join(quad[:3])} cannot be removed")
        return super().remove(given)

    def close(self) -> None:
        super().close()
        self._client.close()


class _Both(Source):
    can_join = True

    def __init__(
        self,
        handle: Handle,
        own: Collection[Term] | None,
        scope: Scope,
        endpoint: Endpoint,
        tags: TagCases,
    ) -> None:
        super().__init__(handle, own)
        self._endpoint = endpoint
        self._scope = scope
        self._tags = tags
        self.met: list[Term] = []
        self._has_met: set[Term] = set()
        marks = (name[len(_ALL_BUT) : -1] for name in scope or () if name.startswith(_ALL_BUT))
        self._left_out = [json.loads(unquote(each)) for each in marks]
        self._parts = sorted(
            filter(endpoint.may_have_graph, [DEFAULT_GRAPH] if scope is None else scope)
        )
        if scope is None or self._left_out or len(self._parts) > _GRAPHS_ASKED_APART:
            self._parts = [DEFAULT_GRAPH] * (DEFAULT_GRAPH in self._parts)
            self._parts += [NAMED] * endpoint.has_named_graphs

    def probe(self, patterns: Iterable[TriplePattern], width: int, sink: Sink) -> None:
        listed = list(patterns)
        sink = self._meeting(sink)
        super().probe(listed, width, sink)
        sink(_cells(self._theirs(listed), width))

    def first(self, pattern: TriplePattern, size: int, sink: Sink) -> None:
        sink(_cells(self.match(pattern, size), 2 if pattern[1] else 3))

    def scan(self, predicate: Term | None, sink: Sink) -> None:
        sink = self._meeting(sink)
        super().scan(predicate, sink)
        sink(_cells(self._theirs([(None, predicate, None)]), 2 if predicate else 3))

    def match(self, pattern: TriplePattern, most: int | None = None) -> list[Quad]:
        found = super().match(pattern, most)
        if most is None:
            found += self._theirs([pattern])
        else:
            for part in self._parts:
                found += self._some(part, pattern, most) if len(found) < most else ()
        found = list(dict.fromkeys(found))[:most]
        self.meet(chain(pattern, _cells(found, 3)))
        return found

    def look_ahead(
        self, patterns: Sequence[TriplePattern], most: int = FEW_AHEAD
    ) -> Set[TriplePattern]:
        theirs = [self._endpoint.look_ahead(part, patterns, most) for part in self._parts]
        return {each for each in patterns if not self._has_own(each)}.intersection(*theirs)

    def count_ahead(self, patterns: Sequence[TriplePattern], cap: int) -> None:
        for part in self._parts:
            self._endpoint.count_ahead(part, patterns, cap)

    def count(self, pattern: TriplePattern, cap: int) -> int:
        """Exact for one triple, and never 0 where something matches."""
        if None not in pattern:
            return len(self.match(pattern, 1))
        self.meet(pattern)
        total = super().count(pattern, cap)
        for part in self._parts:
            total += self._endpoint.count(part, pattern, cap) if total < cap else 0
        return min(total, cap)

    def spread(self, predicate: Term | None, sample: int) -> tuple[int, list[int]]:
        theirs = (self._endpoint.spread(part, predicate, sample) for part in self._parts)
        return max(super().spread(predicate, sample), *theirs, (0, []))

    def distinct(self, pattern: TriplePattern, column: int, sample: int) -> list[Term]:
        theirs = (self._endpoint.distinct(part, pattern, column, sample) for part in self._parts)
        return [*super().distinct(pattern, column, sample), *chain.from_iterable(theirs)]

    def send(self, join: Join) -> FarJoin | None:
        """If the endpoint has all the facts, in one graph, and can be told of each term."""
        triples, choices, _ = join
        written = (term for triple in triples for term in triple if not isinstance(term, Var))
        parts = [p for p in self._parts if not self._parts[1:] or self._endpoint.count(p, _ANY, 1)]
        if (
            len(parts) != 1
            or parts == [NAMED]
            or _may_join_literals(triples)
            or any(len(spellings(term)) != 1 for term in written)
            or any(len(rows) > BATCH for _, rows in choices)
            or not all(map(self._endpoint.can_ask_for, join.constants))
            or any(self._has_own(each) for triple in triples for each in _patterns(triple, choices))
        ):
            return None
        self.meet(join.constants)
        return SentJoin(self._endpoint, parts[0], join, self._note, self._has_own)

    def _has_own(self, pattern: TriplePattern) -> bool:
        return bool(Source.count(self, pattern, 1))

    def _note(self, given: Iterable[Term]) -> None:
        terms = dict.fromkeys(given)
        self.meet(terms)
        for term in terms:
            self._tags.meet(term)

    def _some(self, part: Term, pattern: TriplePattern, most: int) -> list[Quad]:
        if part != NAMED or self._scope is None:
            return self._endpoint.some(part, pattern, most)
        some = self._in_scope(self._endpoint.some(part, pattern, _SAMPLED_FOR_EACH * most))
        return some if len(some) >= most else self._theirs([pattern])

    def _in_scope(self, quads: list[Quad]) -> list[Quad]:
        scope, left_out = self._scope, self._left_out
        return [
            quad
            for quad in quads
            if scope is None or quad[3] in scope or any(quad[3] not in each for each in left_out)
        ]

    def meet(self, terms: Iterable[Term | None]) -> None:
        new = [
            t for t in dict.fromkeys(terms) if t and t not in self._has_met and not is_literal(t)
        ]
        self.met += new
        self._has_met.update(new)

    def _meeting(self, sink: Sink) -> Sink:
        def take(cells: list[str]) -> None:
            self.meet(cells)
            sink(cells)

        return take

    def _theirs(self, patterns: list[TriplePattern]) -> list[Quad]:
        self.meet(chain.from_iterable(patterns))
        found = [quad for part in self._parts for quad in self._endpoint.matching(part, patterns)]
        for quad in found:
            self._tags.meet(quad[2])
        return self._in_scope(found)


def _may_join_literals(triples: Sequence[Triple]) -> bool:
    """An endpoint would compare them in its own way: for Virtuoso, 1 is true."""
    resources = {term for triple in triples for term in triple[:2]}
    objects = [o for _, _, o in triples if isinstance(o, Var) and o not in resources]
    return len(set(objects)) < len(objects)


def _patterns(triple: Triple, choices: Choices) -> list[TriplePattern]:
    subject, predicate, object_ = (None if isinstance(term, Var) else term for term in triple)
    listed = next((rows for names, rows in choices if names == triple[2:]), [(object_,)])
    return [(subject, predicate, each) for (each,) in listed]


def _cells(quads: list[Quad], width: int) -> list[str]:
    return [term for quad in quads for term in quad[: 3 : 1 if width == 3 else 2]]
