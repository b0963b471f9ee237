"""Many small look-ups and counts in one request, ahead of the code that makes them one by one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.terms import Quad, Term, is_blank, is_literal
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.storage.remote import paging
from rdfrr_store.storage.remote.client import Client
from rdfrr_store.storage.remote.paging import Selection
from rdfrr_store.storage.remote.query_text import BATCH, batches, quads_of, where_of
from rdfrr_store.storage.source import TriplePattern

_NAMES = ("s", "o", "g", "block")
_BLOCKS = 40
_MOST_KEPT = 200_000

_Key = tuple[Term, TriplePattern]


class _Matches(list[Quad]):
    @lazy
    def has_blank(self) -> bool:
        return any(map(has_blank, self))

    @lazy
    def by_end(self) -> dict[Term | None, list[Quad]]:
        return multimap((end, quad) for quad in self for end in {quad[0], quad[2]})


class LookAhead:
    """Blank nodes have the labels of the answer that they came in, and only tell that there are
    some."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._all: dict[_Key, _Matches] = {}
        self._counts: dict[_Key, tuple[int, int]] = {}
        """Each with the cap at which counting would have stopped, or 0 if it is only some."""
        self._size = 0

    def matches(self, graph: Term, pattern: TriplePattern) -> list[Quad] | None:
        """All of them, if they are known."""
        subject, predicate, object_ = pattern
        found = self._all.get((graph, pattern))
        if found is None and (whole := self._all.get((graph, (None, predicate, None)))) is not None:
            if whole and object_ and is_literal(object_):  # the endpoint may match other spellings
                return None
            if any(is_blank(t) for t in pattern if t) and whole.has_blank:
                return None
            near = whole.by_end.get(subject or object_, [])
            return [q for q in near if subject in (None, q[0]) and object_ in (None, q[2])]
        return found

    def count(self, graph: Term, pattern: TriplePattern, cap: int) -> int | None:
        """Up to `cap`, if that is known."""
        if (found := self.matches(graph, pattern)) is not None:
            return min(len(found), cap)
        count, stop = self._counts.get((graph, pattern), (0, 0))
        return min(count, cap) if count >= cap or count < stop else None

    def fetch(self, graph: Term, patterns: Iterable[TriplePattern], most: int) -> None:
        """The matches of those that have fewer than `most`. Each has a predicate and an open end,
        and the endpoint spells its terms as they are."""
        alike: dict[object, list[TriplePattern]] = defaultdict(list)
        for pattern in dict.fromkeys(patterns):
            if self.matches(graph, pattern) is None and self._may_have_fewer(graph, pattern, most):
                subject, predicate, object_ = pattern
                cls = object_ if predicate == TYPE else bool(object_)
                alike[bool(subject), predicate, cls].append(pattern)
        blocks = [block for group in alike.values() for block in batches(group, BATCH)]
        for some in batches(blocks, _BLOCKS):
            self._fetch(graph, some, most)

    def fetch_counts(self, graph: Term, patterns: Iterable[TriplePattern], cap: int) -> None:
        """Of as many as go into one request."""
        asked = [p for p in dict.fromkeys(patterns) if self.count(graph, p, cap) is None][:_BLOCKS]
        counted = (f"SELECT * {{ {where_of(graph, [each])[1]} }} LIMIT {cap}" for each in asked)
        union = " UNION ".join(
            f"{{ SELECT ({number} AS ?block) (COUNT(*) AS ?n) {{ {each} }} }}"
            for number, each in enumerate(counted)
        )
        for row in (
            paging.some(self._client, Selection(("block", "n"), union), _BLOCKS) if asked else ()
        ):
            number, count = (paging.number(each, self._client) for each in row)
            self.note_count(graph, asked[number], count, cap)

    def note_count(self, graph: Term, pattern: TriplePattern, count: int, cap: int) -> None:
        self._make_room(1)
        if count or not cap:
            self._counts[graph, pattern] = count, cap
        else:
            self._all[graph, pattern] = _Matches()

    def note(self, graph: Term, patterns: Sequence[TriplePattern], quads: list[Quad]) -> None:
        """All the matches of some patterns that have their terms in the same places."""
        self._make_room(len(patterns) + len(quads))
        self._all.update(
            ((graph, p), _Matches(own)) for p, own in _by_pattern(patterns, quads).items()
        )

    def _may_have_fewer(self, graph: Term, pattern: TriplePattern, most: int) -> bool:
        count, stop = self._counts.get((graph, pattern), (0, most))
        return count < most and stop > 0

    def _fetch(self, graph: Term, blocks: Sequence[Sequence[TriplePattern]], most: int) -> None:
        wheres = [where_of(graph, block) for block in blocks]
        limits = [most + 2 * (len(block) - 1) for block in blocks]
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
            if is_whole and len(own) < limits[number]:
                self.note(graph, block, quads)
                continue
            for pattern, some in _by_pattern(block, quads).items():
                if len(some) >= self._counts.get((graph, pattern), (0, 0))[0]:
                    self.note_count(graph, pattern, len(some), 0)

    def _make_room(self, size: int) -> None:
        self._size += size
        if self._size > _MOST_KEPT:
            self._all, self._counts, self._size = {}, {}, size


def has_blank(row: Sequence[Term]) -> bool:
    return any(map(is_blank, row))


def _by_pattern(
    patterns: Sequence[TriplePattern], quads: list[Quad]
) -> dict[TriplePattern, list[Quad]]:
    subject, predicate, object_ = patterns[0]
    found: dict[TriplePattern, list[Quad]] = {pattern: [] for pattern in patterns}
    for quad in quads:
        found.get((subject and quad[0], predicate and quad[1], object_ and quad[2]), []).append(
            quad
        )
    return found
