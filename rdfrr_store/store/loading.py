"""Documents into a knowledge base, with what they import."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from io import BytesIO
from itertools import chain
from os import PathLike
from pathlib import PurePath
from typing import IO

import pyoxigraph as ox

from rdfrr_store.errors import OptionError, ParseError
from rdfrr_store.files.archives import File, Files
from rdfrr_store.files.bulk import Bulk
from rdfrr_store.files.documents import Progress, Reading
from rdfrr_store.files.formats import LINE_BASED
from rdfrr_store.files.sightings import WatchedDocument
from rdfrr_store.logic.terms import Term, is_blank
from rdfrr_store.ontology.padding import MAY_BE_PADDED, unpadded
from rdfrr_store.progress import phase, showing
from rdfrr_store.rules.in_graph import check_n3_rule
from rdfrr_store.storage.quads import Quads
from rdfrr_store.storage.source import Source
from rdfrr_store.store import indexing
from rdfrr_store.store.imports import load_imports, size_if_imported
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.skipped import Skipped
from rdfrr_store.syntax.text import FilePath, anchored


def load(
    knowledge: KnowledgeBase,
    source: FilePath | IO[bytes],
    graph: Term,
    reading: Reading,
    progress: bool | Progress | None,
    lenient: bool | Callable[[ParseError], None],
) -> int:
    """`reading.contexts` has the files for owl:imports too."""
    skipped = Skipped()
    drop = lenient if callable(lenient) else skipped.note
    imports = {name: anchored(file) for name, file in reading.contexts.items()}
    reading = replace(reading, skip=drop if lenient else None, drop=drop, contexts=imports)
    reading = replace(reading, tags=knowledge.quads.tags)
    files = Files(source, takes_any=reading.syntax is not None, skip=reading.skip)
    path = anchored(source) if isinstance(source, str | PathLike) else None
    if path and not reading.base and (size := size_if_imported(knowledge, path, graph)):
        return size

    def load_import(file: FilePath, name: Term, into: Term) -> int:
        own = replace(reading, syntax=None, base=name[1:-1])
        return _load_files(knowledge, Files(file, skip=reading.skip), own, into, None)

    with showing(PurePath(files.name).name, progress is True):
        size = _load_files(
            knowledge, files, reading, graph, progress if callable(progress) else None
        )
    knowledge.may_look_empty |= size > 0
    try:
        return size + load_imports(knowledge, imports, path, load_import)
    finally:
        skipped.warn(files.name, files.passed_over)
        knowledge.misspellings.tell()


def stream_of(data: str | bytes, reading: Reading) -> tuple[IO[bytes], Reading]:
    """A text is decoded already, whatever encoding it declares."""
    if not isinstance(data, str | bytes):
        raise OptionError(f"data= takes a str or bytes, not a {type(data).__name__}")
    if isinstance(data, str):
        reading = replace(reading, is_utf8=True)
        data = data.removeprefix("\ufeff").encode(errors="surrogatepass")
    stream = BytesIO(data)
    stream.name = "the data"
    return stream, reading


def _load_files(
    knowledge: KnowledgeBase, files: Files, reading: Reading, graph: Term, progress: Progress | None
) -> int:
    """All the files in one write, so that a fault in the last leaves out the first too."""
    size, shown, prefixes, may_have_typed_strings = 0, 0, [], False
    may_have_counts = False
    sighted: list[tuple[str, set[Term], set[Term]]] = []

    def finish(document: WatchedDocument) -> None:
        nonlocal size, may_have_typed_strings, may_have_counts
        may_have_counts |= document.may_have_counts
        may_have_typed_strings |= document.may_have_typed_strings
        size += document.size
        prefixes.append(document.prefixes)
        sighted.append((document.name, *document.sighted()))

    def report(count: int) -> None:
        nonlocal shown
        done, fraction = size + count, files.fraction_read()
        advance(done - shown, int(done / fraction) if fraction else None)
        shown = done
        if progress:
            progress(done)

    def quads_of(documents: Iterator[WatchedDocument]) -> Iterator[Iterator[ox.Quad]]:
        for document in documents:
            yield document.quads(graph, report, check_n3_rule)
            finish(document)

    def opened(file: File) -> WatchedDocument:
        return WatchedDocument(file.chunks, file.name, file.iri, reading)

    def write() -> bool:
        bulk = Bulk(quads, reading_phase.close)
        if file.is_alone and first.syntax in LINE_BASED:
            first.load_into(bulk, graph, report)
            finish(first)
        else:
            documents = chain([first], map(opened, each_file))
            # N3 can have a blank node as a predicate, and so its label inside a private name.
            has_n3 = first.syntax == ox.RdfFormat.N3 or files.may_have_n3
            may_rename = not (has_n3 or is_blank(graph))
            bulk.quads(chain.from_iterable(quads_of(documents)), may_rename)
        reading_phase.close()
        return may_have_typed_strings

    with closing(iter(files)) as each_file, ExitStack() as reading_phase:
        file = next(each_file)
        first = opened(file)
        with knowledge.writing() as quads:
            advance = reading_phase.enter_context(phase("reading", None, "triples"))
            quads.load(write, files.name)
            if may_have_counts:
                _unpad(quads, files.name)
            for declared in prefixes:
                knowledge.prefixes.adopt(declared)
            for name, surely, perhaps in sighted:
                knowledge.misspellings.note(surely, name)
                knowledge.misspellings.note(perhaps, name, Source(quads.handle, None).has)
            indexing.after_load(knowledge)
    return size


def _unpad(quads: Quads, source: str) -> None:
    """Afterwards, since most syntaxes reach Oxigraph as text."""
    own = Source(quads.handle, None)
    stated = [quad for each in MAY_BE_PADDED for quad in own.match((None, each, None))]
    if bare := unpadded((quad[2] for quad in stated), source):
        with quads.atomically():
            padded = quads.remove(quad for quad in stated if quad[2] in bare)
            quads.add((s, p, bare[o], graph) for s, p, o, graph in padded)
        quads.flush()
        quads.commit()
