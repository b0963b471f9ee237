"""A result as bytes: the W3C's four formats for rows, CSV for a spreadsheet, and RDF for graphs."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from io import BytesIO
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from rdfrr_store.errors import Unwritable
from rdfrr_store.files.export import write
from rdfrr_store.files.formats import FORMATS
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, Term, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.sparql.delimited import TERMS_KEPT, Chunks, csv, spreadsheet, tsv
from rdfrr_store.sparql.results import Answer
from rdfrr_store.syntax.text import printable

ROW_FORMATS = ("csv", "spreadsheet", "tsv", "json", "xml")
GRAPH_FORMATS = ("turtle", "nt", "nquads", "trig", "json-ld", "xml")

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Every parser turns a carriage return into a line feed, and some trim the text.
_LOST_IN_XML = re.compile(r"\r|\A\s|\s\Z")
_XML_START = '<?xml version="1.0" encoding="utf-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">'


def serialized(answer: Answer, format: str) -> Iterator[bytes]:
    """In pieces of a few thousand rows. A graph is one piece."""
    if answer.graph is not None:
        yield _graph(answer.term_rows(), format, answer.prefixes)
        return
    if answer.type == "ASK":
        pieces: Iterable[str] = [_truth(str(answer.askAnswer).lower(), format)]
    else:
        pieces = _WRITERS[format](answer.names, answer.term_chunks())
    yield from (piece.encode(errors="backslashreplace") for piece in pieces)


class _Parts(NamedTuple):
    """A term, in the words of the JSON and XML formats."""

    kind: str
    text: str
    attributes: dict[str, str]


def _parts(term: Term) -> _Parts:
    if is_iri(term):
        return _Parts("uri", term[1:-1], {})
    if not is_literal(term):
        return _Parts("bnode", term.removeprefix("_:"), {})
    text, datatype, language = literal_parts(term)
    typed = {"datatype": datatype[1:-1]} if datatype else {}
    return _Parts("literal", text, {"xml:lang": language} if language else typed)


def _truth(word: str, format: str) -> str:
    if format == "json":
        return f'{{"head":{{}},"boolean":{word}}}\n'
    if format == "xml":
        return f"{_XML_START}<head/><boolean>{word}</boolean></sparql>\n"
    return f"{word}\n"


def _json(names: Sequence[str], chunks: Chunks) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode

    @lru_cache(TERMS_KEPT)
    def cell(term: Term) -> str:
        kind, text, attributes = _parts(term)
        rest = "".join([f',"{name}":{encode(value)}' for name, value in attributes.items()])
        return f'{{"type":"{kind}","value":{encode(text)}{rest}}}'

    def solution(row: Args) -> str:
        return ",".join([key + cell(t) for key, t in zip(keys, row, strict=True) if t != NULL])

    keys = [f"{encode(name)}:" for name in names]
    yield f'{{"head":{{"vars":{encode(names)}}},"results":{{"bindings":['
    for number, rows in enumerate(chunks):
        yield "," * (number > 0) + ",".join([f"\n{{{solution(row)}}}" for row in rows])
    yield "]}}\n"


def _xml(names: Sequence[str], chunks: Chunks) -> Iterator[str]:
    @lru_cache(TERMS_KEPT)
    def cell(term: Term) -> str:
        kind, text, attributes = _parts(_fit_for_xml(term))
        rest = "".join([f" {name}={quoteattr(value)}" for name, value in attributes.items()])
        content = _LOST_IN_XML.sub(lambda found: f"&#{ord(found[0])};", escape(text))
        return f"<{kind}{rest}>{content}</{kind}></binding>"

    def solution(row: Args) -> str:
        return "".join([tag + cell(t) for tag, t in zip(tags, row, strict=True) if t != NULL])

    tags = [f"<binding name={quoteattr(name)}>" for name in names]
    head = "".join(f"<variable name={quoteattr(name)}/>" for name in names)
    yield f"{_XML_START}<head>{head}</head><results>\n"
    for rows in chunks:
        yield "".join([f"<result>{solution(row)}</result>\n" for row in rows])
    yield "</results></sparql>\n"


def _fit_for_xml(term: Term) -> Term:
    if found := _NOT_IN_XML.search(term):
        raise Unwritable(
            f"XML cannot hold the character U+{ord(found[0]):04X}, which is in "
            f"{printable(term[:80])}: choose another format"
        )
    return term


def _graph(triples: Iterable[Args], format: str, prefixes: Mapping[str, str]) -> bytes:
    quads = sorted((s, p, o, DEFAULT_GRAPH) for s, p, o in triples)
    terms = {term for quad in quads for term in quad[:3]}
    is_xml = FORMATS[format] == FORMATS["xml"]
    text = "\n".join(map(_fit_for_xml, terms) if is_xml else terms)
    output, used = BytesIO(), {p: name for p, name in prefixes.items() if f"<{name}" in text}
    write(quads, output, FORMATS[format], used, strict=True)
    return output.getvalue()


_WRITERS = {"csv": csv, "spreadsheet": spreadsheet, "tsv": tsv, "json": _json, "xml": _xml}
