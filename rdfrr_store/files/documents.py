"""Reading an RDF document into quads as they are stored."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import pyoxigraph as ox

from rdfrr_store.errors import OptionError, ParseError, RdfrrWarning
from rdfrr_store.files import ntriples
from rdfrr_store.files.bulk import Bulk
from rdfrr_store.files.chunks import (
    SIZE,
    Chunks,
    Skip,
    as_stream,
    as_utf8,
    decoded,
    decompressed,
    peeked,
    without_crlf,
)
from rdfrr_store.files.dirty_turtle import DirtyTurtle, has_braces
from rdfrr_store.files.faults import PARSER_ERRORS, unrepresentable
from rdfrr_store.files.formats import (
    LINE_BASED,
    SNIFFED,
    OwlSyntax,
    Syntax,
    guess_format,
    is_named_as_rdf,
    owl_syntax,
    refuse_other_languages,
)
from rdfrr_store.files.json_ld import JsonLd
from rdfrr_store.files.language_tags import note_tags_in_lines, noting_tags
from rdfrr_store.files.nesting import TURTLE, within_depth
from rdfrr_store.files.pipe import CHUNKS_AHEAD
from rdfrr_store.files.rdf_xml import RdfXml
from rdfrr_store.files.respelling import Columns
from rdfrr_store.files.turtle import TurtleText, declared
from rdfrr_store.logic.terms import Quad, Term, iri, literal
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, XSD
from rdfrr_store.storage.spelling import (
    from_quad,
    from_stored,
    is_rewritten,
    private_datatype,
    to_graph,
    to_object,
    to_quad,
)
from rdfrr_store.storage.tag_cases import TagCases
from rdfrr_store.syntax.n3.quads import CheckRule, n3_quads
from rdfrr_store.syntax.text import Decoder, FilePath, tidied

ACCEPT = "text/turtle, application/n-triples, application/rdf+xml;q=0.8, */*;q=0.1"

Progress = Callable[[int], None]

_REPORTED_EVERY = 20_000
_BYTES_AHEAD = (CHUNKS_AHEAD + 16) * SIZE
_OF_COUNTS = (b"ardinality", b"withRestrictions", b"hasSelf", b"targetValue")
_STRING = ox.NamedNode(XSD.string[1:-1])
_PRIVATE_STRING = private_datatype(XSD.string)


def _warn(fault: ParseError) -> None:
    warnings.warn(f"skipped {fault}", RdfrrWarning, stacklevel=2)


@dataclass(frozen=True)
class Reading:
    """What the user has said about how to read."""

    syntax: Syntax | None = None
    base: str | None = None
    encoding: str | None = None
    skip: Skip | None = None
    """Given only for a lenient load."""
    drop: Skip = _warn
    """Told of what the syntax itself says to leave out."""
    contexts: Mapping[str, FilePath] = field(default_factory=dict)
    is_utf8: bool = False
    """Whether it was decoded earlier, so that what it declares no longer holds."""
    tags: TagCases = field(default_factory=TagCases)
    """Told how the language tags are written."""
    is_for_storage: bool = True
    """If not, Turtle's literals come as they are written, and may be RDF 1.2."""


class Document:
    """An open document. What it says of itself is known once its quads have been read."""

    def __init__(self, chunks: Chunks, name: str, location: str, reading: Reading) -> None:
        self.name = name
        self.prefixes: dict[str, str] = {}
        self.size = 0
        self._datatypes: set[Term | None] = set()
        self._tags: dict[tuple[str | None, str], str] = {}
        """As XML or JSON writes them: by the text that they are on, or None, and in lower case."""
        self._is_respelled = False
        """Whether the quads now being parsed come as they are to be stored."""
        self._base, self._reading = reading.base or location, reading
        start, self._chunks = peeked(
            chunks if reading.is_utf8 else as_utf8(chunks, name, reading.encoding)
        )
        refuse_other_languages(name, start[:SNIFFED])
        syntax = owl_syntax(start) or reading.syntax or guess_format(name, start[:SNIFFED])
        self._owl = syntax if isinstance(syntax, OwlSyntax) else None
        self.syntax = ox.RdfFormat.RDF_XML if isinstance(syntax, OwlSyntax) else syntax
        """An ontology in one of OWL's own syntaxes stands for its RDF/XML."""
        self._is_told = bool(reading.syntax) or is_named_as_rdf(name)
        self.may_have_counts = len(start) > SNIFFED or any(each in start for each in _OF_COUNTS)
        """Or other values that are part of an axiom. Only a small file is looked at."""
        self._columns = Columns(_BYTES_AHEAD if self.syntax in LINE_BASED else 0)
        try:
            ox.NamedNode(self._base)
        except ValueError as error:
            raise OptionError(f"the base {self._base} is not an absolute IRI: {error}") from None

    @property
    def may_have_typed_strings(self) -> bool:
        """N3 keeps xsd:string, and so does a dump that has its private name."""
        return self.syntax == ox.RdfFormat.N3 or _PRIVATE_STRING in self._datatypes

    def load_into(self, bulk: Bulk, graph: Term, progress: Progress | None) -> None:
        """For lines alone, which Oxigraph can take as text."""

        def count(statements: int) -> None:
            self.size += statements
            if progress and statements:
                progress(self.size)

        try:
            bulk.lines(self._lines(count), self.syntax, graph)
        except PARSER_ERRORS as error:
            raise self._columns.placed(error, self.name) from None

    def quads(
        self,
        graph: Term,
        progress: Progress | None = None,
        check_rule: CheckRule = lambda *_: None,
    ) -> Iterator[ox.Quad]:
        """Triples that the document puts in no graph go into `graph`. Blank nodes are all new."""
        target = None if graph == DEFAULT_GRAPH else to_graph(graph)
        try:
            quads = self._parsed(graph, check_rule)
            for self.size, quad in enumerate(quads, 1):
                if not self._is_respelled:
                    quad = self._as_stored(quad)
                if target and type(quad.graph_name) is ox.DefaultGraph:
                    quad = ox.Quad(quad.subject, quad.predicate, quad.object, target)
                yield quad
                if progress and self.size % _REPORTED_EVERY == 0:
                    progress(self.size)
        except PARSER_ERRORS as error:
            raise self._columns.placed(error, self.name) from None
        if isinstance(quads, ox.QuadParser):
            self.prefixes = declared(quads.prefixes)
        if progress:
            progress(self.size)

    def _parsed(self, graph: Term, check_rule: CheckRule) -> Iterable[ox.Quad]:
        skip = self._reading.skip
        if self._owl:
            return self._ontology(self._owl)
        if self.syntax in LINE_BASED:
            self._is_respelled = True
            stream = as_stream(self._lines(lambda count: None))
            return ox.parse(stream, self.syntax, rename_blank_nodes=True)
        if self.syntax == ox.RdfFormat.N3:
            return self._n3(graph, check_rule)
        if self.syntax == ox.RdfFormat.RDF_XML:
            return self._rdf_xml()
        if self.syntax not in (ox.RdfFormat.TURTLE, ox.RdfFormat.TRIG):
            return self._json_ld()
        chunks = without_crlf(self._chunks)
        if not self._reading.is_for_storage:
            self._is_respelled = True
            stream = as_stream(within_depth(chunks, TURTLE, self.name))
            return ox.parse(stream, self.syntax, base_iri=self._base)
        chunks = noting_tags(chunks, self._reading.tags)
        if skip:
            return self._dirty_turtle(chunks, skip)
        stream = as_stream(self._turtle(chunks))
        return ox.parse(stream, self.syntax, base_iri=self._base, rename_blank_nodes=True)

    def _lines(self, count: Progress) -> Chunks:
        base, skip = self._reading.base, self._reading.skip
        chunks = without_crlf(self._chunks)
        for lines in ntriples.statements(
            chunks, self.name, self.syntax, base, skip, count, self._columns, self._datatypes
        ):
            note_tags_in_lines(lines, self._reading.tags)
            yield lines

    def _turtle(self, chunks: Chunks) -> Chunks:
        self._is_respelled = True
        text = TurtleText(self.name, self._base, self._columns, self._datatypes)
        rest = yield from text.respelled(chunks)
        self._is_respelled = False
        yield from rest

    def _dirty_turtle(self, chunks: Chunks, skip: Skip) -> Iterator[ox.Quad]:
        syntax = ox.RdfFormat.TURTLE if self.syntax == ox.RdfFormat.N3 else self.syntax
        reader = DirtyTurtle(self.name, self._base, syntax, skip)
        yield from _relabelled(reader.quads(chunks))
        self.prefixes = reader.prefixes

    def _rdf_xml(self) -> Iterator[ox.Quad]:
        skip = self._reading.skip
        reader = RdfXml(self.name, self._base, skip, self._saw_tag, self._is_told)
        quads = reader.quads(self._texts())
        yield from _relabelled(quads) if skip else quads
        self.prefixes = reader.prefixes

    def _json_ld(self) -> Iterator[ox.Quad]:
        reader = JsonLd(self.name, self._base, self._reading.contexts, self._saw_tag, self._is_told)
        yield from reader.quads("".join(self._texts()), self._reading.drop)
        self.prefixes = reader.prefixes

    def _n3(self, graph: Term, check_rule: CheckRule) -> Iterator[ox.Quad]:
        """Part of a formula means something else, so only N3 without any is read leniently."""
        text, skip = tidied("".join(self._texts())), self._reading.skip
        try:
            quads, self.prefixes = n3_quads(text, self.name, self._base, graph, check_rule)
        except ParseError:
            if not skip or has_braces(text.encode()):
                raise
            return self._dirty_turtle(noting_tags(iter([text.encode()]), self._reading.tags), skip)
        self._is_respelled = True
        for quad in quads:
            self._reading.tags.note(quad[2])
        return map(to_quad, quads)

    def _ontology(self, syntax: OwlSyntax) -> Iterator[ox.Quad]:
        from rdfrr_store.files.owl.read import read

        texts, skip = self._texts(), self._reading.skip
        triples, self.prefixes = read(syntax, texts, self.name, self._base, skip)
        self._is_respelled = True
        for triple in triples:
            self._reading.tags.note(triple[2])
            yield to_quad((*triple, DEFAULT_GRAPH))

    def _texts(self) -> Iterator[str]:
        return decoded(self._chunks, Decoder(b"", self.name, None))

    def _saw_tag(self, text: str | None, tag: str) -> None:
        self._tags[text, tag.lower()] = tag

    def _as_stored(self, quad: ox.Quad) -> ox.Quad:
        value: Any = quad.object
        if (kind := type(value)) is ox.Triple or (kind is ox.Literal and value.datatype != _STRING):
            if fault := unrepresentable(quad, self.name):
                raise fault
            if self._tags and (tag := value.language):
                written = self._tags.get((value.value, tag)) or self._tags.get((None, tag), tag)
                if written not in self._reading.tags.settled:
                    self._reading.tags.note(literal(value.value, language=written))
            datatype = iri(value.datatype.value)
            self._datatypes.add(datatype)
            if is_rewritten(value.value, datatype):
                stored = to_object(from_stored(str(value)))
                return ox.Quad(quad.subject, quad.predicate, stored, quad.graph_name)
        return quad


def downloaded(content: bytes, url: str, media_type: str, graph: Term) -> list[Quad]:
    is_specific = media_type not in ("text/plain", "application/xml", "application/json")
    syntax = ox.RdfFormat.from_media_type(media_type) if is_specific else None
    reading = Reading(syntax)
    try:
        document = Document(decompressed(iter([content]), url), url, url, reading)
    except OptionError as error:
        raise ParseError(str(error), url) from None
    quads = list(map(from_quad, document.quads(graph)))
    return [(s, p, reading.tags.written(o), g) for s, p, o, g in quads]


def _relabelled(quads: Iterable[ox.Quad]) -> Iterator[ox.Quad]:
    """For a document that is read by several parsers, each of which would rename on its own."""
    mark = uuid4().hex

    def own(term: Any) -> Any:
        is_blank = type(term) is ox.BlankNode
        return ox.BlankNode(f"b{mark}{term.value.encode().hex()}") if is_blank else term

    for quad in quads:
        terms = tuple(quad)
        yield ox.Quad(*map(own, terms)) if ox.BlankNode in map(type, terms) else quad
