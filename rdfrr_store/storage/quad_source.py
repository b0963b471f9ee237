"""Reading all the named graphs out of Oxigraph at once, as text cells that include the graph.

As in `source`, no iterator of Oxigraph's is ever kept in a variable.
"""

from collections.abc import Collection, Iterable
from itertools import islice
from typing import IO, cast

import pyoxigraph as ox

from rdfrr_store.logic.terms import Term, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, XSD
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index.keeper import Indexed
from rdfrr_store.storage.source import Sink, TsvReader
from rdfrr_store.storage.spelling import (
    from_graph,
    from_quad,
    from_stored,
    private_datatype,
    to_graph,
    to_node,
    to_object,
    to_predicate,
)

QuadPattern = tuple[Term | None, Term | None, Term | None, Term | None]

_NAMES = ("?s", "?p", "?o", "?g")
_BY_HAND = 128
_CHUNK_CELLS = 1 << 14


class QuadSource:
    """The named graphs but some. Where it is cheaper to let them through, it gives and counts
    quads of those too, and of N3's formulas."""

    def __init__(
        self, handle: Handle, left_out: Collection[Term], indexed: Indexed | None = None
    ) -> None:
        self.indexed = indexed
        self._handle = handle
        self.left_out = frozenset([DEFAULT_GRAPH, *left_out])
        self._unwanted = set(map(to_graph, self.left_out))

    def names(self, most: int) -> list[Term]:
        """Of any named graphs, those left out too."""
        with self._handle.reading:
            names = map(from_graph, self._handle.oxigraph.named_graphs())
            try:
                return list(islice((name for name in names if not is_formula(name)), most))
            finally:
                del names

    def first_graphs(self, quads: int) -> list[Term]:
        """Those of the first quads, in an order that only a write changes."""
        where = self._where((None, None, None, None))
        found = self._rows(f"SELECT DISTINCT ?g {{ SELECT ?g {where} LIMIT {quads} }}")
        return [name for (name,) in found if not is_formula(name)]

    def count(self, pattern: QuadPattern, cap: int) -> int:
        few = self._few(pattern)
        if few is not None:
            return min(len(few), cap)
        query = f"SELECT (COUNT(*) AS ?n) {{ SELECT * {self._where(pattern)} LIMIT {cap} }}"
        return int(self._rows(query)[0][0].split('"')[1])

    def pull(self, patterns: Iterable[QuadPattern], columns: tuple[int, ...], sink: Sink) -> None:
        """Some columns of the matches of each pattern."""
        cells: list[str] = []
        for number, pattern in enumerate(patterns, 1):
            few = self._few(pattern)
            if few is None:
                self._stream(pattern, columns, sink)
            cells += (quad[i] for quad in map(from_quad, few or ()) for i in columns)
            if len(cells) > _CHUNK_CELLS or number % _CHUNK_CELLS == 0:
                sink(cells)
                cells = []
        sink(cells)

    def with_typed_strings(self) -> list[tuple[Term, ...]]:
        """Each predicate and graph with an object that is typed xsd:string."""
        where = self._where((None, None, None, None))
        test = f"DATATYPE(?o) = {private_datatype(XSD.string)}"
        return self._rows(f"SELECT DISTINCT ?p ?g {{ {where} FILTER({test}) }}")

    def _few(self, pattern: QuadPattern) -> list[ox.Quad] | None:
        """The matches, unless there are so many that a query is quicker and one can be written."""
        subject, predicate, object_, graph = pattern
        most = _BY_HAND if all(term is None or term[0] == "<" for term in pattern) else None
        terms = (
            to_node(subject) if subject else None,
            to_predicate(predicate) if predicate else None,
            to_object(object_) if object_ else None,
            to_graph(graph) if graph else None,
        )
        with self._handle.reading:
            found = list(islice(self._handle.oxigraph.quads_for_pattern(*terms), most))
        wanted = [quad for quad in found if quad.graph_name not in self._unwanted]
        return None if len(found) == most else wanted

    def _stream(self, pattern: QuadPattern, columns: tuple[int, ...], sink: Sink) -> None:
        cells = ((pattern[i], _NAMES[i]) for i in columns)
        chosen = " ".join(f"({to_predicate(t)} AS {name})" if t else name for t, name in cells)
        query, reader = f"SELECT {chosen} {self._where(pattern)}", TsvReader(sink)
        with self._handle.reading:
            cast(ox.QuerySolutions, self._handle.oxigraph.query(query)).serialize(
                cast(IO[bytes], reader), ox.QueryResultsFormat.TSV
            )
        reader.drain()
        self._handle.rows_handled += reader.cells // len(columns)

    def _rows(self, query: str) -> list[tuple[Term, ...]]:
        with self._handle.reading:
            rows = list(cast(ox.QuerySolutions, self._handle.oxigraph.query(query)))
        return [tuple(from_stored(str(cell)) for cell in row) for row in rows]

    def _where(self, pattern: QuadPattern) -> str:
        """Only IRIs that Oxigraph has checked get into the text."""
        terms = zip(pattern, _NAMES, strict=True)
        *triple, graph = (str(to_predicate(term)) if term else name for term, name in terms)
        others = ", ".join(str(each) for each in self._unwanted if isinstance(each, ox.NamedNode))
        test = f"FILTER({graph} NOT IN ({others}))" if others else ""
        return f"{{ GRAPH {graph} {{ {' '.join(triple)} }} {test} }}"
