"""Writing quads out, with every literal spelled as it came in."""

import bz2
import gzip
import lzma
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import IO, Any
from uuid import uuid4
from xml.parsers import expat

import numpy as np
import pyoxigraph as ox

from rdfrr_store.errors import RdfrrWarning, StorageError, Unwritable
from rdfrr_store.files.formats import LINE_BASED
from rdfrr_store.files.language_tags import TaggedOutput
from rdfrr_store.files.numbered import Triples, batched, quads_of
from rdfrr_store.logic.terms import Cased, Quad, Term, is_literal, literal_parts, tag_of
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage.spelling import to_datatype, to_graph, to_node, to_object, to_predicate
from rdfrr_store.syntax.text import FilePath

_NOT_XML = (
    "RDF/XML cannot hold a control character, or a predicate whose IRI does not end in a name"
)
_PRIVATE_NAME = "<urn:x-rdfrr:term:"
_IRI = r"<https?://[a-zA-Z0-9.-]++(?:/[\w.~/:,()=+-]*+)?(?:#[\w.~/-]*+)?>"
_NOT_STRING = f"(?!{re.escape(XSD.string)})"
_PLAIN_IRI = re.compile(_IRI, re.ASCII)
_PLAIN_OBJECT = re.compile(
    rf'{_IRI}|"[ !#-\[\]-~\xa0-\ud7ff]*+"(?:\^\^{_NOT_STRING}{_IRI})?', re.ASCII
)
"""The commonest of the terms that are valid, and that Oxigraph writes as we spell them."""
_COMPRESSORS: dict[str, Callable[..., Any]] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
    ".zst": lambda *args: import_module("rdfrr_store.files.zstandard").zstd.open(*args),
}


def write_tables(
    tables: Iterable[Triples],
    destination: FilePath | IO[bytes],
    syntax: ox.RdfFormat,
    prefixes: Mapping[str, str],
) -> None:
    """As `write`. For a syntax of lines, a term is spelled once for many triples."""
    if syntax not in LINE_BASED:
        write(quads_of(tables), destination, syntax, prefixes)
        return
    renamed = None
    with _explaining(syntax), _output(destination) as output:
        for batch in batched(tables):
            text = _as_lines(batch)
            if not renamed and (place := text.find(_PRIVATE_NAME)) >= 0:
                renamed = text[text.rfind("\n", 0, place) + 1 : text.index(" .\n", place)]
            output.write(text.encode())
        output.flush()
    _warn_if_renamed(renamed)


def write(
    quads: Iterable[Quad],
    destination: FilePath | IO[bytes],
    syntax: ox.RdfFormat,
    prefixes: Mapping[str, str],
    strict: bool = False,
) -> None:
    """A term that RDF cannot express keeps its private name, from which `load` restores it.

    What XML does not allow gives a warning, or if `strict` an error.
    """
    renamed: list[ox.Quad] = []

    def converted(tagged: TaggedOutput) -> Iterator[ox.Quad]:
        for s, p, o, g in quads:
            value = _object(o)
            if type(o) is Cased and isinstance(value, ox.Literal):
                value = ox.Literal(value.value, language=tagged.stand_in(o.tag))
            quad = ox.Quad(to_node(s), to_predicate(p), value, to_graph(g))
            if not renamed and _PRIVATE_NAME in str(quad):
                renamed.append(quad)
            yield quad

    usable = {prefix: name for prefix, name in prefixes.items() if _is_valid_iri(name)}
    with _explaining(syntax), _output(destination) as output:
        target: Any = _XmlOutput(output) if syntax == ox.RdfFormat.RDF_XML else output
        tagged: Any = TaggedOutput(target)
        ox.serialize(converted(tagged), tagged, syntax, prefixes=usable)
        tagged.flush()
    if isinstance(target, _XmlOutput) and target.is_malformed:
        if strict:
            raise Unwritable(f"{_NOT_XML}: choose another format")
        message = f"{_NOT_XML}, so other programs will not read this: choose another format"
        warnings.warn(message, RdfrrWarning, stacklevel=4)
    _warn_if_renamed(str(renamed[0]) if renamed else None)


def _as_lines(tables: list[Triples]) -> str:
    rows = np.hstack([table.rows for table in tables])
    graphs = (to_graph(table.graph) for table in tables)
    ends = [" .\n" if isinstance(each, ox.DefaultGraph) else f" {each} .\n" for each in graphs]
    cells = np.full((rows.shape[1], 6), " ", object)
    cells[:, 5] = np.array(ends, object).repeat([table.rows.shape[1] for table in tables])
    for place, (is_plain, spell) in enumerate(_SPELLERS):
        numbers, positions = np.unique(rows[place], return_inverse=True)
        terms = tables[0].terms.decode(numbers)
        spelled = [term if is_plain(term) else str(spell(term)) for term in terms]
        cells[:, 2 * place] = np.array(spelled, object)[positions]
    return "".join(cells.ravel().tolist())


def _spelled_object(term: Term) -> object:
    if not is_literal(term):
        return to_node(term)
    value = _object(term)
    is_cased = type(term) is Cased and isinstance(value, ox.Literal)
    return str(value)[: -len(tag_of(term))] + tag_of(term) if is_cased else value


_SPELLERS: list[tuple[Callable[[Term], object], Callable[[Term], object]]] = [
    (_PLAIN_IRI.fullmatch, to_node),
    (_PLAIN_IRI.fullmatch, to_predicate),
    (_PLAIN_OBJECT.fullmatch, _spelled_object),
]


def _warn_if_renamed(example: str | None) -> None:
    if example:
        message = f"a term that RDF cannot express was written by a private name, as in {example}"
        warnings.warn(message, RdfrrWarning, stacklevel=5)


@contextmanager
def _explaining(syntax: ox.RdfFormat) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise StorageError(f"cannot write {syntax.name}: {error}") from None


class _XmlOutput:
    """Oxigraph writes a carriage return as it is, which a reader of XML takes for a line feed.

    It also writes any predicate as a tag and any character as text, whether or not that is XML.
    """

    def __init__(self, output: IO[bytes]) -> None:
        self._output, self.flush = output, output.flush
        self._reader = expat.ParserCreate(namespace_separator=" ")
        self.is_malformed = False

    def write(self, data: bytes) -> int:
        try:
            self._reader.Parse(data)
        except expat.ExpatError:
            self.is_malformed = True
        self._output.write(data.replace(b"\r", b"&#13;"))
        return len(data)


@contextmanager
def _output(destination: FilePath | IO[bytes]) -> Iterator[IO[bytes]]:
    """A file takes the place of an earlier one only when it is complete."""
    if not isinstance(destination, str | PathLike):
        yield destination
        return
    path = Path(destination)
    opener = _COMPRESSORS.get(path.suffix.lower(), open)
    if path.is_symlink() or (path.exists() and not path.is_file()):
        with opener(path, "wb") as output:
            yield output
        return
    draft = path.with_name(f".{path.name}.{uuid4().hex[:8]}")
    try:
        with opener(draft, "wb") as output:
            yield output
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@lru_cache(1 << 12)
def _object(term: Term) -> ox.NamedNode | ox.BlankNode | ox.Literal:
    stored = to_object(term)
    if is_literal(term) and isinstance(stored, ox.Literal):
        text, datatype, _ = literal_parts(term)
        if datatype and datatype in XSD:
            return ox.Literal(text, datatype=to_datatype(datatype))
    return stored


def _is_valid_iri(name: str) -> bool:
    return str(to_node(f"<{name}>")) == f"<{name}>"
