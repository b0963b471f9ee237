"""Triple patterns, and joins of them, answered by an endpoint. Demand goes out in batches."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import filterfalse
from time import monotonic

from rdfrr_store.errors import Unnameable
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Quad, Term, is_blank, is_iri, is_literal
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, TYPE
from rdfrr_store.storage.remote import paging
from rdfrr_store.storage.remote.blank_nodes import BlankNodes, is_remote
from rdfrr_store.storage.remote.client import Client
from rdfrr_store.storage.remote.literals import is_safe_to_write, loose_test, strict_test
from rdfrr_store.storage.remote.look_ahead import LookAhead, has_blank
from rdfrr_store.storage.remote.paging import Selection
from rdfrr_store.storage.remote.query_text import (
    BATCH,
    batches,
    quads_of,
    spellings,
    where_of,
    without_blanks,
)
from rdfrr_store.storage.source import FEW_AHEAD, TriplePattern

_TESTS_IN_A_FILTER = 50
_MOST_REMEMBERED = 1_000
_BRANCHES = 100
_MOST_SOUGHT = 1_000


class Endpoint:
    """As it was seen since one moment. A graph is the default one, an IRI, or `NAMED`."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self.has_named_graphs = client.has_named_graphs
        self._blanks = BlankNodes(client)
        self._ahead = LookAhead(client)
        self._since = monotonic()
        self._unwritable: set[Term] = set()
        self._samples: dict[object, list[Quad]] = {}

    @property
    def is_stale(self) -> bool:
        age = self._client.remote.max_age
        return self._blanks.is_stale or (age is not None and monotonic() - self._since >= age)

    @cached_property
    def named_graphs(self) -> list[Term]:
        """The endpoint has to read all that it has for this."""
        return self._graphs_with("?s ?p ?o")

    def may_have_graph(self, name: Term) -> bool:
        """Virtuoso counts one solution in a graph that is not in the dataset, and sends none."""
        listed = self._client.listed_graphs
        is_visible = self.has_named_graphs and (name in listed or not listed)
        return name == DEFAULT_GRAPH or (is_visible and is_iri(name) and bool(spellings(name)))

    def graphs_with(self, terms: Collection[Term]) -> list[Term]:
        if len(terms) > _MOST_SOUGHT or not all(map(spellings, filter(is_iri, terms))):
            return self.named_graphs
        written = [each for term in sorted(terms) for each in spellings(term)]
        others = (f for t in filter(is_iri, written) for f in (f"{t} ?p ?o", f"?s {t} ?o"))
        found = (
            self._graphs_with(*some)
            for some in batches([*(f"?s ?p {each}" for each in written), *others], _BRANCHES)
        )
        return sorted({name for names in found for name in names})

    def look_ahead(
        self, graph: Term, patterns: Sequence[TriplePattern], most: int
    ) -> set[TriplePattern]:
        """Gives those that are now known to have no match."""
        possible = [each for each in patterns if self._can_match(each)]
        self._ahead.fetch(graph, filter(_can_go_ahead, possible), most)
        known = {each: self._ahead.matches(graph, each) for each in possible}
        if most > FEW_AHEAD:
            having = [p for p, quads in known.items() if any(map(has_blank, quads or ()))]
            self._blanks.look_ahead(graph, having)
        return {each for each in patterns if known.get(each, []) == []}

    def count_ahead(self, graph: Term, patterns: Iterable[TriplePattern], cap: int) -> None:
        self._ahead.fetch_counts(graph, filter(self._is_plain, patterns), cap)

    def matching(self, graph: Term, patterns: Iterable[TriplePattern]) -> list[Quad]:
        found: list[Quad] = []
        alike: dict[tuple[Term | None, ...], list[TriplePattern]] = defaultdict(list)
        with_blanks = []
        for pattern in filter(self._can_match, patterns):
            if (known := self._ahead.matches(graph, pattern)) is not None:
                found += filterfalse(has_blank, known)
                with_blanks += [pattern] * any(map(has_blank, known))
            elif any(term and is_blank(term) for term in pattern):
                with_blanks.append(pattern)
            else:
                subject, predicate, object_ = pattern
                alike[subject and "", predicate, object_ and ""].append(pattern)
        found += self._blanks.matching(graph, with_blanks)
        for group in alike.values():
            for batch in batches([each for each in group if is_safe_to_write(each[2])], BATCH):
                found += self._batch(graph, batch)
            for batch in batches([p for p in group if loose_test(p[2])], _TESTS_IN_A_FILTER):
                found += self._by_filter(graph, batch)
        self._note(found)
        return list(dict.fromkeys(found))

    def some(self, graph: Term, pattern: TriplePattern, most: int) -> list[Quad]:
        """The same each time, and not none if there are any."""
        if (graph, pattern, most) not in self._samples:
            self._samples[graph, pattern, most] = self._sample(graph, pattern, most)[:most]
        return self._samples[graph, pattern, most]

    def count(self, graph: Term, pattern: TriplePattern, cap: int) -> int:
        if not self._can_match(pattern):
            return 0
        if (count := self._ahead.count(graph, pattern, cap)) is not None:
            return count
        if pattern[:2] == (None, TYPE) and pattern[2] and is_blank(pattern[2]):
            return 1  # finding out whether such a class has members may take a scan of all types
        if not self._is_plain(pattern):
            return min(cap, len(self.matching(graph, [pattern])))
        counted = f"SELECT * {{ {where_of(graph, [pattern])[1]} }} LIMIT {cap}"
        self._ahead.note_count(graph, pattern, count := paging.size(self._client, counted), cap)
        return count

    def spread(self, graph: Term, predicate: Term | None, sample: int) -> tuple[int, list[int]]:
        columns, pattern = "so" if predicate else "spo", (None, predicate, None)
        counts = " ".join(f"(COUNT(DISTINCT ?{each}) AS ?{each}s)" for each in columns)
        inner = f"SELECT * {{ {where_of(graph, [pattern])[1]} }} LIMIT {sample}"
        query = f"SELECT (COUNT(*) AS ?n) {counts} {{ {inner} }}"
        row = next(iter(self._client.select(query) if self._is_plain(pattern) else ()), {})
        names = ("n", *(f"{each}s" for each in columns))
        size, *distinct = (paging.number(row.get(name, '"0"'), self._client) for name in names)
        return size, distinct

    def distinct(self, graph: Term, pattern: TriplePattern, column: int, sample: int) -> list[Term]:
        """The IRIs in one column of the first matches."""
        name = "spo"[column]
        first = f"SELECT ?{name} {{ {where_of(graph, [pattern])[1]} }} LIMIT {sample}"
        asked = Selection([name], f"{{ {first} }} FILTER(isIRI(?{name}))")
        return [term for (term,) in paging.some(self._client, asked, sample)]

    def joined(self, asked: Selection) -> list[Args] | None:
        """None if a blank node is among the solutions."""
        rows, has_blanks = self._all(asked, despite_blanks=False)
        return None if has_blanks else rows

    def first(self, asked: Selection) -> list[Args]:
        """One solution, if there is any."""
        return paging.some(self._client, asked, 1)

    def check_labels(self, terms: Iterable[Term | None]) -> None:
        if any(term and is_remote(term) and not self._blanks.is_one(term) for term in terms):
            raise self._client.error(
                "has been read again since it gave this blank node, so the label means nothing "
                "now: ask for it anew, or keep labels for longer with Remote(max_age=)"
            )

    def can_ask_for(self, term: Term) -> bool:
        """Whether writing it in a query, or leaving it out where it cannot be, changes nothing."""
        needs_care = loose_test(term) or strict_test(term)
        return not (self._blanks.is_one(term) or term in self._unwritable or needs_care)

    def _graphs_with(self, *triples: str) -> list[Term]:
        if not self.has_named_graphs:
            return []
        anywhere = " UNION ".join(f"{{ GRAPH ?g {{ {each} }} }}" for each in triples)
        rows, _ = self._all(Selection(["g"], f"{anywhere} FILTER(isIRI(?g))"))
        return sorted(name for (name,) in rows)

    def _sample(self, graph: Term, pattern: TriplePattern, most: int) -> list[Quad]:
        """Blank nodes come last, since they are costly."""
        if not self._is_plain(pattern) or self._ahead.matches(graph, pattern) == []:
            return self.matching(graph, [pattern])
        names, where = where_of(graph, [pattern])
        rows = paging.some(self._client, Selection(names, where), most)
        if has_blanks := any(map(has_blank, rows)):
            named = Selection(names, f"{where} {without_blanks(names)}")
            rows = paging.some(self._client, named, most) if len(rows) == most else rows
        quads = quads_of(graph, pattern, names, self._plain(rows))
        if has_blanks and len(quads) < most:
            quads += self._blanks.matching(graph, [pattern])
        return quads

    def _batch(self, graph: Term, patterns: list[TriplePattern]) -> list[Quad]:
        names, where = where_of(graph, patterns)
        if patterns[1:]:
            rows, is_whole = paging.at_once(self._client, Selection(names, where))
            if not is_whole:  # fewer at a time is cheaper than pages
                half = len(patterns) // 2
                return self._batch(graph, patterns[:half]) + self._batch(graph, patterns[half:])
            rows, has_blanks = self._plain(rows), any(map(has_blank, rows))
        else:
            rows, has_blanks = self._all(Selection(names, where))
        quads = quads_of(graph, patterns[0], names, rows)
        objects = [each[2] for each in patterns if each[2]]
        are_all = all(map(_is_exact, objects)) if quads else not any(map(loose_test, objects))
        if are_all and patterns[0][1] and not has_blanks and len(quads) <= _MOST_REMEMBERED:
            self._ahead.note(graph, patterns, quads)
        return quads + self._blanks.matching(graph, patterns * has_blanks)

    def _by_filter(self, graph: Term, patterns: list[TriplePattern]) -> list[Quad]:
        """For objects that the endpoint may not find. It narrows them down, and they are compared
        here."""
        opened = list(dict.fromkeys((s, p, None) for s, p, _ in patterns))
        names, where = where_of(graph, opened)
        test = " || ".join(dict.fromkeys(str(loose_test(each[2])) for each in patterns))
        rows, has_blanks = self._all(Selection(names, f"{where} FILTER({test})"))
        asked, (subject, predicate, _) = set(patterns), patterns[0]
        quads = quads_of(graph, opened[0], names, rows)
        quads = [quad for quad in quads if (subject and quad[0], predicate, quad[2]) in asked]
        return quads + self._blanks.matching(graph, patterns * has_blanks)

    def _all(self, asked: Selection, despite_blanks: bool = True) -> tuple[list[Args], bool]:
        """The solutions without a blank node, and whether there are others."""
        rows, is_whole = paging.at_once(self._client, asked)
        has_blanks = any(map(has_blank, rows))
        if not is_whole and not has_blanks:
            test = " || ".join(f"isBlank(?{name})" for name in asked.names)
            has_blanks = bool(self.first(asked._replace(where=f"{asked.where} FILTER({test})")))
        if not is_whole and (despite_blanks or not has_blanks):
            named = asked._replace(
                where=f"{asked.where} {without_blanks(asked.names) * has_blanks}"
            )
            rows = paging.in_pages(self._client, named, self._plain(rows))
        return self._plain(rows), has_blanks

    def _plain(self, rows: list[Args]) -> list[Args]:
        self._note(rows)
        return [row for row in rows if not has_blank(row)]

    def _note(self, rows: Sequence[Args]) -> None:
        meter().check_time()
        terms = {term for row in rows for term in row}
        self._unwritable.update(t for t in terms if not is_blank(t) and not spellings(t))

    def _is_plain(self, pattern: TriplePattern) -> bool:
        has_blank = any(term and is_blank(term) for term in pattern)
        return self._can_match(pattern) and not has_blank and not loose_test(pattern[2])

    def _can_match(self, pattern: TriplePattern) -> bool:
        for place, term in enumerate(pattern):
            if term in self._unwritable:
                raise self._client.error(
                    f"has the term {term}, which no query can name", Unnameable
                )
            if term and is_blank(term):
                is_possible = place != 1 and self._blanks.is_one(term)
            else:
                is_possible = not term or bool(spellings(term) and (place == 2 or is_iri(term)))
            if not is_possible:
                return False
        return True


def _can_go_ahead(pattern: TriplePattern) -> bool:
    subject, predicate, object_ = pattern
    end = subject or object_
    return bool(predicate) and not (subject and object_) and (not end or _is_exact(end))


def _is_exact(term: Term) -> bool:
    """Of the literals, only a plain string is sure to come back as it was asked for."""
    return is_iri(term) or (is_literal(term) and term.endswith('"'))
