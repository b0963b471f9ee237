"""Many small look-ups in one request, ahead of the code that is going to make them one by one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdfrr_store.logic.terms import Quad, Term, is_blank
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.storage.remote import paging
from rdfrr_store.storage.remote.client import Client
from rdfrr_store.storage.remote.paging import Selection
from rdfrr_store.storage.remote.query_text import BATCH, batches, quads_of, where_of
from rdfrr_store.storage.source import FEW_AHEAD, TriplePattern

_NAMES = ("s", "o", "g", "block")
_BLOCKS = 40
_MOST_KEPT = 200_000


class LookAhead:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._all: dict[tuple[Term, TriplePattern], list[Quad]] = {}
        self._at_least: dict[tuple[Term, TriplePattern], int] = {}

    def matches(self, graph: Term, pattern: TriplePattern) -> list[Quad] | None:
        """All of them, if they are known."""
        subject, predicate, object_ = pattern
        found = self._all.get((graph, pattern))
        if found is None and (whole := self._all.get((graph, (None, predicate, None)))) is not None:
            if whole and object_ and object_[0] == '"':  # the endpoint may match other spellings
                return None
            return [q for q in whole if subject in (None, q[0]) and object_ in (None, q[2])]
        return found

    def at_least(self, graph: Term, pattern: TriplePattern) -> int:
        return self._at_least.get((graph, pattern), 0)

    def fetch(self, graph: Term, patterns: Iterable[TriplePattern]) -> None:
        """Each has a predicate and an open end, and the endpoint spells its terms as they are."""
        if len(self._all) + len(self._at_least) > _MOST_KEPT:
            self._all, self._at_least = {}, {}
        alike: dict[object, list[TriplePattern]] = defaultdict(list)
        for pattern in dict.fromkeys(patterns):
            if (graph, pattern) not in self._at_least and self.matches(graph, pattern) is None:
                subject, predicate, object_ = pattern
                cls = object_ if predicate == TYPE else bool(object_)
                alike[bool(subject), predicate, cls].append(pattern)
        blocks = [block for group in alike.values() for block in batches(group, BATCH)]
        for some in batches(blocks, _BLOCKS):
            self._fetch(graph, some)

    def _fetch(self, graph: Term, blocks: Sequence[Sequence[TriplePattern]]) -> None:
        wheres = [where_of(graph, block) for block in blocks]
        limits = [FEW_AHEAD + 2 * (len(block) - 1) for block in blocks]
        union = " UNION ".join(
            f"{{ {Selection(names, where).text([f'({number} AS ?block)'])} LIMIT {limit} }}"
            for number, ((names, where), limit) in enumerate(zip(wheres, limits, strict=True))
        )
        rows, is_whole = paging.at_once(self._client, Selection(_NAMES, union, may_be_unbound=True))
        by_block = defaultdict(list)
        for row in rows:
            by_block[paging.number(row[-1], self._client)].append(row)
        for number, block in enumerate(blocks):
            names = wheres[number][0]
            own = [tuple([row[_NAMES.index(name)] for name in names]) for row in by_block[number]]
            quads = quads_of(graph, block[0], names, own)
            self._keep(graph, block, quads, is_whole and len(own) < limits[number])

    def _keep(
        self, graph: Term, block: Sequence[TriplePattern], quads: list[Quad], are_all: bool
    ) -> None:
        subject, predicate, object_ = block[0]
        found: dict[TriplePattern, list[Quad]] = {pattern: [] for pattern in block}
        for quad in quads:
            found.get((subject and quad[0], predicate, object_ and quad[2]), []).append(quad)
        for pattern, own in found.items():
            if are_all and not any(is_blank(term) for quad in own for term in quad):
                self._all[graph, pattern] = own
            else:
                self._at_least[graph, pattern] = len(own)
