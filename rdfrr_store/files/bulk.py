"""Statements into Oxigraph, all or none, and into the index on their way.

Many go through a `Pipe`, as lines, and are indexed meanwhile. But that loader gives blank nodes new
labels, so their statements have to be read back, which costs more than storing them did. Unless the
first lines promise that this is rare, Oxigraph is handed the quads themselves, and keeps their
labels. A small load goes that way too.

A third of the loader's time would go to checking each term wherever it stands. Given many lines it
is told not to, since the index meets every distinct term, and checks it once.
"""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain, islice
from uuid import uuid4

import pyoxigraph as ox

from rdfrr_store.files.blank_labels import marked
from rdfrr_store.files.chunks import Chunks, as_stream
from rdfrr_store.files.pipe import Pipe, has_pipes, reads_pipes
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.progress import phase
from rdfrr_store.storage.directory import new_tables
from rdfrr_store.storage.index.builder import DEFAULT
from rdfrr_store.storage.index.filling import as_lines
from rdfrr_store.storage.index.keeper import Intake
from rdfrr_store.storage.quads import Quads
from rdfrr_store.storage.spelling import from_quad, to_graph, to_quad

_QUADS_AT_ONCE = 2_000
_LINES_TO_ONE_READ_BACK = 30
_BETWEEN_BLANK_NODES = re.compile(rb"_:\S++\s++(<[^>\s]*+>)\s*+_:")
_IRI = re.compile(rb"<[^>\s]*+>")
_TICK = 0.2

# Oxigraph's loader writes tables for each batch of quads.
_BATCH = 1_000_000
_TABLES_OF_DEFAULT_GRAPH, _TABLES_OF_NAMED_GRAPHS = 4, 8


class Bulk:
    def __init__(self, quads: Quads, on_read: Callable[[], object]) -> None:
        """`on_read` is called when all is read. Storing it may take longer still."""
        self._stored, self._handle, self._index = quads, quads.handle, quads.index
        self._on_read = on_read
        self._loader = "bulk_load" if quads.handle.directory else "load"
        """In memory a transaction is the faster way."""

    def lines(self, chunks: Chunks, syntax: ox.RdfFormat, graph: Term) -> None:
        """Each chunk is whole lines. `graph` is for the statements that name none."""
        head, size = [], 0
        while size < self._index.smallest_load and (chunk := next(chunks, None)) is not None:
            head.append(chunk)
            size += chunk.count(b"\n")
        chunks, is_few = chain(head, chunks), size < self._index.smallest_load
        if is_few and not self._index.is_kept and not self._handle.is_shared:
            self._handle.rows_handled += size
            self._load(syntax, graph)(input=b"".join(chunks))
        elif not is_few and self._suits_a_pipe(b"".join(head)):
            self._piped(chunks, syntax, graph)
        elif not is_few and not self._handle.is_shared:
            self._handed(partial(_from_lines, chunks, syntax, graph))
        else:
            parsed = ox.parse(as_stream(chunks), syntax, rename_blank_nodes=True)
            self.quads(in_graph(parsed, graph), may_rename=False)

    def quads(self, quads: Iterator[ox.Quad], may_rename: bool) -> None:
        """`may_rename` is whether the blank nodes among them are known nowhere else."""
        if self._handle.is_shared:
            spelled = self._stored.all_spelled(map(from_quad, quads))
            self._handle.oxigraph.bulk_extend(map(to_quad, spelled))
            return
        head = list(islice(quads, self._index.smallest_load))
        if len(head) < self._index.smallest_load:
            self._index.touch(map(from_quad, head), len(head))
            self._handle.oxigraph.bulk_extend(head)
            return
        batches = chain([head], iter(lambda: list(islice(quads, _QUADS_AT_ONCE)), []))
        if may_rename and self._suits_a_pipe(as_lines(head[::4])):
            self._piped(map(as_lines, batches), ox.RdfFormat.N_QUADS, DEFAULT_GRAPH)
        else:
            self._handed(partial(_from_batches, batches))

    def _suits_a_pipe(self, sample: bytes) -> bool:
        return has_pipes() and not self._handle.is_shared and _is_little_read_back(sample)

    def _load(self, syntax: ox.RdfFormat, graph: Term) -> Callable[..., None]:
        handle, name = self._handle, self._loader
        return lambda **options: getattr(handle.oxigraph, name)(
            **options, format=syntax, to_graph=to_graph(graph)
        )

    def _piped(self, chunks: Chunks, syntax: ox.RdfFormat, graph: Term) -> None:
        load, target = self._load(syntax, graph), _token(graph)
        with self._index.loading() as intake:
            pipe, lines = Pipe(partial(load, lenient=True), reads_pipes(self._loader)), 0
            try:
                for chunk in filter(None, chunks):
                    pipe.send(chunk)
                    intake.add(chunk, target, is_renamed=True)
                    if not intake.vouches():
                        _check(chunk, syntax, lines)
                    lines += chunk.count(b"\n")
                pipe.end()
                self._on_read()
                intake.end()
                self._await(pipe, intake.size, graph != DEFAULT_GRAPH)
            except BaseException:
                pipe.abandon()
                raise

    def _await(self, pipe: Pipe, size: int, is_named: bool) -> None:
        """The loader tells nothing of its progress, but its tables can be seen."""
        directory = self._handle.directory
        if directory is None:
            while not pipe.wait(_TICK):
                pass
            return
        each = _TABLES_OF_NAMED_GRAPHS if is_named else _TABLES_OF_DEFAULT_GRAPH
        done = max(len(new_tables(directory)) - 1, 0)
        with phase("storing", max(-(-size // _BATCH) * each - done, each), "tables") as advance:
            while not pipe.wait(_TICK):
                more = max(len(new_tables(directory)) - 1 - done, 0)
                done += more
                advance(more)
            advance(1)

    def _handed(self, parts: Callable[[Intake], Iterable[Iterable[ox.Quad]]]) -> None:
        with self._index.loading() as intake, ExitStack() as storing:

            def told() -> Iterator[Iterable[ox.Quad]]:
                yield from parts(intake)
                self._on_read()
                advance = storing.enter_context(phase("storing", intake.size, "triples"))
                storing.callback(advance, intake.size)

            self._handle.oxigraph.bulk_extend(chain.from_iterable(told()))


def _from_batches(batches: Iterable[list[ox.Quad]], intake: Intake) -> Iterator[list[ox.Quad]]:
    for batch in batches:
        intake.add(as_lines(batch))
        yield batch


def _from_lines(
    chunks: Chunks, syntax: ox.RdfFormat, graph: Term, intake: Intake
) -> Iterator[Iterable[ox.Quad]]:
    mark, target, lines = f"b{uuid4().hex}".encode(), _token(graph), 0

    def parsed(chunk: bytes, lines_before: int) -> Iterator[ox.Quad]:
        try:
            text = marked(chunk, syntax, mark)
            intake.add(text, target)
            if not intake.vouches():
                _check(chunk, syntax, lines_before)
            yield from in_graph(ox.parse(text, syntax, lenient=True), graph)
        except SyntaxError:  # again, for its place in the text as it was
            _check(chunk, syntax, lines_before)
            raise

    for chunk in filter(None, chunks):
        yield parsed(chunk, lines)
        lines += chunk.count(b"\n")


def _token(graph: Term) -> bytes:
    return DEFAULT if graph == DEFAULT_GRAPH else str(to_graph(graph)).encode()


def _is_little_read_back(lines: bytes) -> bool:
    """A statement between two blank nodes is found only by reading all that have its predicate."""
    blanks, size = lines.count(b"_:"), lines.count(b"\n")
    if blanks * _LINES_TO_ONE_READ_BACK >= size:
        return False
    whole = set(_BETWEEN_BLANK_NODES.findall(lines))
    others = sum(map(whole.__contains__, _IRI.findall(lines))) if whole else 0
    return (blanks + others) * _LINES_TO_ONE_READ_BACK < size


def _check(chunk: bytes, syntax: ox.RdfFormat, lines_before: int) -> None:
    """Raises what a strict loader would."""
    try:
        deque(ox.parse(chunk, syntax), 0)
    except SyntaxError:  # again, for the line in the whole text
        deque(ox.parse(b"\n" * lines_before + chunk, syntax), 0)


def in_graph(quads: Iterable[ox.Quad], graph: Term) -> Iterator[ox.Quad]:
    """With those of the default graph in another."""
    if graph == DEFAULT_GRAPH:
        return iter(quads)
    target = to_graph(graph)
    return (
        ox.Quad(quad.subject, quad.predicate, quad.object, target)
        if type(quad.graph_name) is ox.DefaultGraph
        else quad
        for quad in quads
    )
