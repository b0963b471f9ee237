"""RDF/XML. Expat reads the XML, and Oxigraph reads the RDF in a plain copy of it.

By itself Oxigraph knows only some entities and expands those without bound, trips on a comment or
CDATA within text, takes a file that is cut off for whole, and gives no line for a fault.
"""

import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile

import pyoxigraph as ox

from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.files.chunks import Chunks, Skip, as_stream
from rdfrr_store.files.faults import PARSER_ERRORS, fault_in, reason_of
from rdfrr_store.files.language_tags import SawTag
from rdfrr_store.files.nesting import too_deep
from rdfrr_store.files.xml_parser import MalformedXml, XmlParser
from rdfrr_store.logic.terms import is_absolute_iri
from rdfrr_store.logic.vocabulary import PREFIXES

_Piece = tuple[int, int, list[str]]
"""A start tag with all up to the next one, after its line and the number of elements around it."""

_DEEPEST = 5_000
_LANGUAGE = re.compile(r'<[^"]*+(?:"[^"]*+"[^"]*+)*?(?<= xml:lang=)"([^"]*+)"')
_XMLNS = re.compile(r"xmlns(:.+)?")
_NOT_RDF = {
    r"http://www\.w3\.org/\S*owl\S* Ontology": "this is OWL/XML: name its format, owx",
    r"http://www\.w3\.org/2007/rif# Document": "this is RIF, not RDF: add it as rules",
    r"\S* TriX": "this is TriX, which is not read: save it as TriG or N-Quads",
    r"\S* html": "this is a web page, not RDF",
}
_ATOM = "http://www.w3.org/2005/Atom"
# XML forbids control characters, and rows of hyphens in a comment, but RDF/XML is written with
# both. They pass Expat in disguise.
_COMMENT = re.compile(r"(?s)(?<=<!--).*?(?=-->|\Z)")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufdd0]")
_DISGUISED = re.compile("\ufdd0([0-9a-f]{4})")


class RdfXml:
    def __init__(
        self, name: str, base: str, skip: Skip | None, saw_tag: SawTag, is_told: bool
    ) -> None:
        """`is_told` is whether the user, or the name of the file, says that it is RDF."""
        self.prefixes: dict[str, str] = {}
        self._is_told = is_told
        self._name, self._base, self._skip, self._saw_tag = name, base, skip, saw_tag
        self._served: _Piece = (1, 0, [])
        self._has_disguise = False

    @property
    def _line(self) -> int:
        return self._served[0]

    def quads(self, texts: Iterable[str]) -> Iterator[ox.Quad]:
        """With `skip`, blank nodes keep the labels of the text."""
        pieces = self._pieces(texts)
        if self._skip:
            yield from self._sound_quads(pieces, self._skip)
            return
        try:
            yield from self._parsed(pieces)
        except PARSER_ERRORS as error:
            raise ParseError(reason_of(error), self._name, self._line) from None

    def _sound_quads(self, pieces: Iterator[_Piece], skip: Skip) -> Iterator[ox.Quad]:
        """After a fault of RDF a new parser starts at the next description under the root."""
        root = next(pieces)
        rest: Iterator[_Piece] = pieces
        while True:
            try:
                for quad in self._parsed(chain([root], rest)):
                    if fault := fault_in(quad, self._name, self._line):
                        skip(fault)
                    else:
                        yield quad
                return
            except MalformedXml as error:
                skip(ParseError(f"the rest of the file: {error.reason}", self._name, error.line))
                return
            except PARSER_ERRORS as error:
                reason, tag = reason_of(error), root[2][0]
                if not re.match(r"<(\S+:)?RDF[\s>]", tag) or self._served is root:
                    raise ParseError(reason, self._name, self._line) from None
                skip(ParseError(f"the rest of a description: {reason}", self._name, self._line))
                root, rest = (*root[:2], [tag]), dropwhile(lambda piece: piece[1] > 1, pieces)

    def _parsed(self, pieces: Iterator[_Piece]) -> Iterator[ox.Quad]:
        is_lenient = self._skip is not None
        return ox.parse(
            as_stream(self._served_one_by_one(pieces)),
            ox.RdfFormat.RDF_XML,
            base_iri=self._base,
            rename_blank_nodes=not is_lenient,
            lenient=is_lenient,
        )

    def _served_one_by_one(self, pieces: Iterator[_Piece]) -> Chunks:
        """So the piece that was served last is the one that the parser is at."""
        for self._served in pieces:
            text, start_tag = "".join(self._served[2]), self._served[2][0]
            if "xml:lang=" in start_tag and (found := _LANGUAGE.match(start_tag)):
                self._saw_tag(None, found[1])
            if self._has_disguise:
                text = _DISGUISED.sub(lambda found: chr(int(found[1], 16)), text)
            yield text.encode()

    def _pieces(self, texts: Iterable[str]) -> Iterator[_Piece]:
        parser = XmlParser(self._name)
        expat, depth = parser.expat, 0
        pieces: list[_Piece] = []
        parts: list[str] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal depth, parts
            if depth == 0:
                self._read_root(name, attributes)
            elif depth == _DEEPEST:
                raise too_deep("elements", _DEEPEST, self._name, expat.CurrentLineNumber)
            for key, value in attributes.items():
                name += f' {key}="' + _escaped(value).replace('"', "&quot;") + '"'
            parts = [f"<{name}>"]
            pieces.append((expat.CurrentLineNumber, depth, parts))
            depth += 1

        def end(name: str) -> None:
            nonlocal depth
            depth -= 1
            parts.append(f"</{name}>")

        expat.StartElementHandler, expat.EndElementHandler = start, end
        expat.CharacterDataHandler = lambda text: parts.append(_escaped(text))
        try:
            for _ in parser.read(map(self._disguised, texts)):
                yield from pieces[:-1]
                del pieces[:-1]
        except MalformedXml:
            yield from pieces
            raise
        yield from pieces

    def _read_root(self, name: str, attributes: dict[str, str]) -> None:
        prefix, _, local = name.rpartition(":")
        namespace = attributes.get(f"xmlns:{prefix}".rstrip(":"), "")
        declared = {key[6:]: attributes[key] for key in attributes if _XMLNS.fullmatch(key)}
        self.prefixes = {p: each for p, each in declared.items() if _is_worth_binding(p, each)}
        is_about = any(key.endswith((":about", ":ID", ":nodeID")) for key in attributes)
        for pattern, reason in () if is_about else _NOT_RDF.items():
            if re.fullmatch(pattern, f"{namespace} {local}"):
                raise ParseError(reason, self._name)
        knows_rdf = PREFIXES["rdf"] in declared.values()
        if namespace == PREFIXES["rdf"] or (knows_rdf and (is_about or self._is_told)):
            return
        doubt = f"this XML does not look like RDF: its root is <{name[:100]}>, not <rdf:RDF>"
        if not self._is_told and (not knows_rdf or name == "rss" or namespace == _ATOM):
            raise ParseError(f"{doubt}; if it is RDF/XML, name that format", self._name)
        warnings.warn(f"{self._name}: {doubt}", RdfrrWarning, stacklevel=1)

    def _disguised(self, text: str) -> str:
        text, count = _CONTROL.subn(lambda found: f"\ufdd0{ord(found[0]):04x}", text)
        plain, text = text, _COMMENT.sub(_without_double_hyphens, text)
        self._has_disguise |= count > 0 or len(text) > len(plain)
        return text


def _is_worth_binding(prefix: str, namespace: str) -> bool:
    """Not OWL's as the default, and not one that Turtle cannot write."""
    is_plain = re.fullmatch(r"([^\W\d_]([\w.-]*[\w-])?)?", prefix) and is_absolute_iri(namespace)
    return bool(is_plain) and (namespace not in PREFIXES.values() or prefix in PREFIXES)


def _without_double_hyphens(comment: re.Match[str]) -> str:
    is_whole = comment.end() < len(comment.string)
    return re.sub(r"-(?=-|\Z)", "\ufdd0002d", comment[0]) if is_whole else comment[0]


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;")
