"""Reading the triples of some graphs out of Oxigraph, as text cells.

Oxigraph aborts the process when one of its iterators is advanced on another thread, and keeps its
directory locked while one lives. So none is ever kept in a variable here, or handed out.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set
from io import RawIOBase
from itertools import islice
from typing import IO, Any, NamedTuple, Protocol, cast

import pyoxigraph as ox

from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Quad, Term, Triple, Var, is_typed_string
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index.keeper import Indexed
from rdfrr_store.storage.spelling import (
    GraphName,
    from_object,
    from_quad,
    from_stored,
    private_datatype,
    to_graph,
    to_node,
    to_object,
    to_predicate,
    triple_term_error,
)

TriplePattern = tuple[Term | None, Term | None, Term | None]
Sink = Callable[[list[str]], None]
"""Takes whole rows, cell after cell: subject, the predicate if rows are three wide, and object."""
Choices = Sequence[tuple[Args, Sequence[Args]]]
"""Variables, each group with the rows of values that it may take."""
Sieve = Callable[[str], str]
"""Gives a SPARQL expression for the name of a variable."""
Link = tuple[Term, int]
"""A predicate, and the place of a term in a triple that has it."""

FEW_AHEAD = 16

_CHUNK_BYTES = 1 << 21
_CHUNK_CELLS = 1 << 14
_COUNTED_BY_HAND = 64
_PULLED_BY_HAND = 512
_GRAPHS_PROBED = 4


class Join(NamedTuple):
    triples: Sequence[Triple]
    choices: Choices
    sieves: Sequence[tuple[Var, Sieve]] = ()
    """The solutions that fail one may be left out."""

    @property
    def constants(self) -> list[Term]:
        written = (term for triple in self.triples for term in triple if not isinstance(term, Var))
        return [*written, *(term for _, rows in self.choices for row in rows for term in row)]


class FarJoin(Protocol):
    """A join that an endpoint makes. It gives None for what has to be done here after all."""

    def solutions(self, wanted: Sequence[Var]) -> list[Args] | None: ...

    def groups(
        self, counted: Sequence[Var], keys: Sequence[Var], measured: Sequence[Var]
    ) -> list[Args] | None:
        """The keys, how many distinct values of `counted` have them, and for each measured
        variable its sum, minimum and maximum."""

    def ranked(self, variable: Var, descends: bool, place: int) -> Term | None:
        """The value that comes at this place, in the endpoint's own order."""

    def may_meet(self, links: Collection[Link]) -> bool:
        """False only if no term that it meets on the way to its solutions has one of the links."""


class Source:
    """The merge of the given graphs, or of all. A triple comes once for each graph that has it."""

    can_join = False
    met: Sequence[Term] = ()
    """Of an endpoint: each IRI and blank node that it has been asked about or has given, or that
    a rule has computed."""

    def __init__(
        self,
        handle: Handle,
        graphs: Collection[Term] | None,
        may_have_typed_strings: bool = True,
        indexed: Indexed | None = None,
    ) -> None:
        self.graphs = None if graphs is None else frozenset(graphs)
        self.indexed = indexed
        """The same quads as numbers, if there is an index."""
        self._handle = handle
        self._graphs = None if graphs is None else dict.fromkeys(map(to_graph, sorted(graphs)))
        self._only = next(iter(self._graphs)) if self._graphs and len(self._graphs) == 1 else None
        self._may_have_typed_strings = may_have_typed_strings
        self._has_typed_strings: dict[Term | None, bool] = {}

    def probe(self, patterns: Iterable[TriplePattern], width: int, sink: Sink) -> None:
        cells: list[str] = []
        for number, pattern in enumerate(patterns, 1):
            quads = self.quads(pattern, _PULLED_BY_HAND if _is_all_iris(pattern) else None)
            self._handle.rows_handled += 1 + len(quads)
            if len(quads) == _PULLED_BY_HAND and _is_all_iris(pattern):
                self._pull(pattern, width, sink)
            else:
                cells += _cells(quads, pattern, width)
            if len(cells) > _CHUNK_CELLS or number % _CHUNK_CELLS == 0:
                sink(cells)
                cells = []
        sink(cells)

    def first(self, pattern: TriplePattern, size: int, sink: Sink) -> None:
        sink(_cells(self.quads(pattern, size), pattern, 2 if pattern[1] else 3))

    def scan(self, predicate: Term | None, sink: Sink) -> None:
        if self.quads((None, predicate, None), 1):
            self._pull((None, predicate, None), 2 if predicate else 3, sink)

    def count(self, pattern: TriplePattern, cap: int) -> int:
        """How many quads match, up to `cap`. Many are counted without leaving Oxigraph."""
        few = len(self.quads(pattern, min(cap, _COUNTED_BY_HAND)))
        if few == cap or few < _COUNTED_BY_HAND:
            return few
        if not _is_all_iris(pattern):
            return len(self.quads(pattern, cap))
        return self._counts("(COUNT(*) AS ?n)", pattern, cap)[0]

    def has(self, term: Term) -> bool:
        """Whether it stands anywhere in a triple."""
        places: list[TriplePattern] = [(None, term, None), (None, None, term), (term, None, None)]
        return any(self.count(pattern, 1) for pattern in places)

    def spread(self, predicate: Term | None, sample: int) -> tuple[int, list[int]]:
        """The size of a sample of the triples, and the distinct values in each of its columns."""
        columns = "so" if predicate else "spo"
        distinct = " ".join(f"(COUNT(DISTINCT ?{column}) AS ?{column}s)" for column in columns)
        size, *values = self._counts(
            f"(COUNT(*) AS ?n) {distinct}", (None, predicate, None), sample
        )
        return size, values

    def distinct(self, pattern: TriplePattern, column: int, sample: int) -> list[Term]:
        """The IRIs in one column of the first matches. `pattern` has only IRIs."""
        name = ("?s", "?p", "?o")[column]
        first = f"SELECT {name} {self._where(pattern)} LIMIT {sample}"
        with self._handle.reading:
            rows = list(self._select(f"SELECT DISTINCT {name} {{ {first} }}"))
        return [from_stored(str(row[0])) for row in rows if type(row[0]) is ox.NamedNode]

    def has_typed_strings(self, predicate: Term | None) -> bool:
        """False only if no object is typed xsd:string. Oxigraph is asked at most once."""
        if self._may_have_typed_strings and predicate not in self._has_typed_strings:
            if self.indexed and not self.indexed.may_have_typed_strings(predicate):
                return self._has_typed_strings.setdefault(predicate, False)
            test = f"DATATYPE(?o) = {private_datatype(XSD.string)}"
            query = f"SELECT ?o {{ {self._where((None, predicate, None))} FILTER({test}) }} LIMIT 1"
            with self._handle.reading:
                self._has_typed_strings[predicate] = bool(list(self._select(query)))
        return self._has_typed_strings.get(predicate, False)

    def note(self, written: Iterable[Triple]) -> None:
        """Keep what `has_typed_strings` remembers true to a write."""
        for _, predicate, object_ in written:
            if is_typed_string(object_):
                self._has_typed_strings[predicate] = self._has_typed_strings[None] = True

    def match(self, pattern: TriplePattern, most: int | None = None) -> list[Quad]:
        return [from_quad(quad) for quad in self.quads(pattern, most)]

    def few(self, pattern: TriplePattern, most: int) -> list[Args] | None:
        """The distinct triples that match, or None if there may be `most` of them."""
        quads, (subject, predicate, object_) = self.quads(pattern, most), pattern
        if len(quads) == most:
            return None
        found: list[Args] = [
            (
                subject or from_stored(str(quad.subject)),
                predicate or from_stored(str(quad.predicate)),
                str(object_) if object_ else from_object(quad.object),
            )
            for quad in quads
        ]
        return found if self._only is not None else list(dict.fromkeys(found))

    def vocabulary(self, most: int) -> set[Term] | None:
        """The IRIs that are predicates or objects, or None if there may be `most` triples."""
        if self.can_join or len(self._graphs or ()) > _GRAPHS_PROBED:
            return None
        if len(quads := self.quads((None, None, None), most)) == most:
            return None
        nodes = {node for quad in quads for node in (quad.predicate, quad.object)}
        return {from_stored(str(node)) for node in nodes if type(node) is ox.NamedNode}

    def meet(self, terms: Iterable[Term | None]) -> None:
        """Add to `met`."""

    def look_ahead(
        self, patterns: Sequence[TriplePattern], most: int = FEW_AHEAD
    ) -> Set[TriplePattern]:
        """These are going to be asked for, one by one. An endpoint reads at once those that have
        fewer than `most` matches. Gives some that have none."""
        return frozenset()

    def count_ahead(self, patterns: Sequence[TriplePattern], cap: int) -> None:
        """These are going to be counted, one by one."""

    def send(self, join: Join) -> FarJoin | None:
        """None if the caller has to join. Oxigraph is never asked to: it cannot be stopped."""
        return None

    def quads(self, pattern: TriplePattern, most: int | None = None) -> list[ox.Quad]:
        subject, predicate, object_ = pattern
        terms = (
            to_node(subject) if subject else None,
            to_predicate(predicate) if predicate else None,
            to_object(object_) if object_ else None,
        )
        graphs = self._graphs

        def match(graph: GraphName | None) -> Iterator[ox.Quad]:
            return self._handle.oxigraph.quads_for_pattern(*terms, graph)

        with self._handle.reading:
            if graphs is None or self._only is not None:
                return list(islice(match(self._only), most))
            if len(graphs) <= _GRAPHS_PROBED:
                return list(islice((quad for graph in graphs for quad in match(graph)), most))
            return list(islice((quad for quad in match(None) if quad.graph_name in graphs), most))

    def _pull(self, pattern: TriplePattern, width: int, sink: Sink) -> None:
        cells = list(zip(pattern, ("?s", "?p", "?o"), strict=True))[:: 2 if width == 2 else 1]
        columns = " ".join(
            f"({to_predicate(term)} AS {name})" if term else name for term, name in cells
        )
        reader = TsvReader(sink)
        with self._handle.reading:
            self._select(f"SELECT {columns} {self._where(pattern)}").serialize(
                cast(IO[bytes], reader), ox.QueryResultsFormat.TSV
            )
        reader.drain()
        self._handle.rows_handled += reader.cells // width

    def _counts(self, aggregates: str, pattern: TriplePattern, most: int) -> list[int]:
        with self._handle.reading:
            (row,) = self._select(
                f"SELECT {aggregates} {{ SELECT * {self._where(pattern)} LIMIT {most} }}"
            )
        return [int(cell.value) for cell in row]

    def _where(self, pattern: TriplePattern) -> str:
        """Only IRIs that Oxigraph has checked get into the text."""
        terms = zip(pattern, ("?s", "?p", "?o"), strict=True)
        triple = " ".join(str(to_predicate(term)) if term else name for term, name in terms)
        if self._graphs is None:
            return f"{{ {{ {triple} }} UNION {{ GRAPH ?g {{ {triple} }} }} }}"
        return f"{{ {triple} }}"

    def _select(self, query: str) -> ox.QuerySolutions:
        graphs = None if self._graphs is None else list(self._graphs)
        return cast(ox.QuerySolutions, self._handle.oxigraph.query(query, default_graph=graphs))


def _is_all_iris(pattern: TriplePattern) -> bool:
    return all(term is None or term[0] == "<" for term in pattern)


def _cells(quads: list[ox.Quad], pattern: TriplePattern, width: int) -> list[str]:
    cells = []
    subject, predicate, object_ = pattern
    for quad in quads:
        cells.append(subject or str(quad.subject))
        if width == 3:
            cells.append(predicate or str(quad.predicate))
        value = object_ or quad.object
        if type(value) is ox.Triple:
            raise triple_term_error()
        cells.append(str(value))
    return cells


class TsvReader(RawIOBase):
    """Takes Oxigraph's TSV as it is written, so that a scan is in memory only as numbers."""

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._pending = bytearray()
        self._has_header = True
        self.cells = 0

    def write(self, data: Any) -> int:
        self._pending += data
        if len(self._pending) > _CHUNK_BYTES:
            self.drain()
        return len(data)

    def drain(self) -> None:
        start = self._pending.find(b"\n") + 1 if self._has_header else 0
        end = self._pending.rfind(b"\n")
        text = self._pending[start : max(end, 0)].decode()
        del self._pending[: end + 1]
        self._has_header = False
        if "\t<<(" in text:
            raise triple_term_error()
        if text:
            cells = text.replace("\t", "\n").split("\n")
            self.cells += len(cells)
            self._sink(cells)
