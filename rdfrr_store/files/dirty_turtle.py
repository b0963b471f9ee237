"""Turtle and TriG with faults in them, cut into statements so that a fault costs only its own.

Oxigraph's parser can go on after an error, but it forgets which graph it is in, and after a quote
that is not closed it passes over sound statements without a word.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple
from uuid import uuid4

import pyoxigraph as ox

from rdfrr_store.errors import ParseError
from rdfrr_store.files.chunks import LONGEST_TOKEN, Chunks, Skip, as_stream, whole_lines
from rdfrr_store.files.faults import PARSER_ERRORS, fault_in, reason_of, unrepresentable
from rdfrr_store.files.nesting import LONG_STRING, TURTLE, too_new, within_depth

_GAP = rb"(?:\s++|#[^\r\n]*+|\xef\xbb\xbf)*+"
_TOKEN = (
    rb"""[^"'<#\\.{}]++|\{\||(?<=\|)\}|<[^<>\n]*+>|#[^\r\n]*+|\\.|\.++(?=[\w:%%\\\x80-\xff-])|%b"""
    rb"""|(?:\"\"\"|''').*+|"(?:[^"\\\n]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+'"""
    # What is not closed runs to the end of its line, but leaves the full stop there.
    rb"""|["'<](?:[^.\n]++|\.(?![ \t]*+\n))*+""" % LONG_STRING
)
_DIRECTIVE = rb"(?i:@?(?:prefix\s*+(?P<prefix>[^\s:]*+):|base))\s*+<[^<>\n]*+>(?:[ \t]*+\.)?"
_STATEMENT = rb"(?s)%b(?P<text>(?P<directive>%b)|(?P<body>(?:%b)*+)(?P<end>[.{}]?))" % (
    _GAP,
    _DIRECTIVE,
    _TOKEN,
)
_AROUND_ANNOTATIONS = (
    rb"""(?s)\{\||\|\}|~%b(?:<[^<>\n]*+>|\[\s*+\]|[^\s;,:{|\]]*+:(?:\.*+[^\s;,.{}|\]~]++)*+)?"""
    rb"""|[^"'<#\\{|~]++|(?=["'<#\\])(?:%b)|.""" % (_GAP, _TOKEN)
)
_BATCH = 512


class _Statement(NamedTuple):
    line: int
    text: bytes
    """Within the braces of its graph."""


def has_braces(text: bytes) -> bool:
    return any(found["end"] == b"{" for found in re.finditer(_STATEMENT, text))


class DirtyTurtle:
    """Blank nodes keep the labels of the text."""

    def __init__(self, name: str, base: str, syntax: ox.RdfFormat, skip: Skip) -> None:
        self.prefixes: dict[str, str] = {}
        self._name, self._base, self._syntax, self._skip = name, base, syntax, skip

    def quads(self, chunks: Chunks) -> Iterator[ox.Quad]:
        batch: list[_Statement] = []
        graph: bytes | None = None
        statements = self._cut(chunks)
        for line, found in statements:
            text, body, end = found.group("text", "body", "end")
            if found["directive"] or len(batch) == _BATCH:
                yield from self._read(batch)
                batch = []
            if found["directive"]:
                self._declare(_Statement(line, text), found["prefix"])
            elif end == b"{" and (graph is not None or self._syntax != ox.RdfFormat.TRIG):
                reason = f"braces that cannot be here, and all in them to {_closing(statements)}"
                self._skip(ParseError(reason, self._name, line))
            elif end == b"{":
                graph = re.sub(rb"\[\s*\]\s*$", b"_:%b" % uuid4().hex.encode(), body)
            elif graph is None:
                batch.append(_Statement(line, text))
            else:
                closed = b"%b{%b%b" % (graph.replace(b"\n", b"\r"), body, b"}" if end else b"")
                batch.append(_Statement(line, closed))
                graph = None if end == b"}" else graph
        yield from self._read(batch)

    def _cut(self, chunks: Chunks) -> Iterator[tuple[int, re.Match[bytes]]]:
        line, text = 1, b""
        for chunk in chain(whole_lines(chunks, self._name), [None]):
            text, counted = text + (chunk or b""), 0
            for found in re.finditer(_STATEMENT, text):
                line += text.count(b"\n", counted, found.start("text"))
                counted = found.start("text")
                is_whole = found["directive"] or found["end"]
                if is_whole or (found["text"] and (chunk is None or len(text) > 4 * LONGEST_TOKEN)):
                    yield line, found
                else:
                    break
            text = text[counted:]

    def _declare(self, directive: _Statement, prefix: bytes | None) -> None:
        text = directive.text.removeprefix(b"@").removesuffix(b".")
        parser = ox.parse(text, self._syntax, base_iri=self._base)
        try:
            list(parser)
        except PARSER_ERRORS as error:
            if prefix is None:  # every relative IRI after it would be wrong
                raise ParseError(reason_of(error), self._name, directive.line) from None
            self.prefixes.pop(prefix.decode(errors="replace"), None)
            self._skip(ParseError(reason_of(error), self._name, directive.line))
        else:
            self.prefixes |= parser.prefixes
            self._base = parser.base_iri or self._base

    def _read(self, batch: list[_Statement]) -> Iterator[ox.Quad]:
        """All at once, or else by halves."""
        try:
            quads = self._parsed(b"\n".join(each.text for each in batch)) if batch else []
        except (*PARSER_ERRORS, ParseError) as error:
            if len(batch) == 1:
                yield from self._salvaged(batch[0], error)
                return
        else:
            yield from quads
            return
        yield from self._read(batch[: len(batch) // 2])
        yield from self._read(batch[len(batch) // 2 :])

    def _salvaged(self, statement: _Statement, error: Exception) -> Iterator[ox.Quad]:
        """A bad IRI or language tag costs one triple; any other fault, the statement."""
        line, text = statement
        if (bare := _without_annotations(text)) != text:
            self._skip(too_new("an annotation", self._name, line))
            yield from self._read([_Statement(line, bare)])
            return
        try:
            quads = self._parsed(text, is_checked=False)
        except (*PARSER_ERRORS, ParseError):
            quads = []
        faults = [fault_in(quad, self._name, line) for quad in quads]
        for fault in filter(None, faults):
            self._skip(fault)
        if any(faults):
            yield from (quad for quad, fault in zip(quads, faults, strict=True) if not fault)
            return
        reason = error.reason if isinstance(error, ParseError) else reason_of(error)
        last = line + text.rstrip().count(b"\n")
        extent = f"the statement that runs to line {last}: " if last > line else ""
        self._skip(ParseError(extent + reason, self._name, line))

    def _parsed(self, text: bytes, is_checked: bool = True) -> list[ox.Quad]:
        header = "".join(f"PREFIX {prefix}: <{iri}>" for prefix, iri in self.prefixes.items())
        stream = as_stream(within_depth(iter([header.encode(), text]), TURTLE, self._name))
        quads = list(ox.parse(stream, self._syntax, base_iri=self._base, lenient=not is_checked))
        for quad in quads if is_checked else ():
            if fault := unrepresentable(quad, self._name):
                raise fault
        return quads


def _without_annotations(text: bytes) -> bytes:
    """Without each `{| ... |}` and `~ reifier`, but for their line breaks."""
    kept, depth = [], 0
    for found in re.finditer(_AROUND_ANNOTATIONS, text):
        depth += found[0] == b"{|"
        is_left_out = depth > 0 or found[0].startswith(b"~")
        kept.append(b" " + b"\n" * found[0].count(b"\n") if is_left_out else found[0])
        depth -= depth > 0 and found[0] == b"|}"
    return text if depth else b"".join(kept)


def _closing(statements: Iterator[tuple[int, re.Match[bytes]]]) -> str:
    """Move past the brace that closes an open one, and say where that is."""
    depth = 1
    for line, found in statements:
        depth += (found["end"] == b"{") - (found["end"] == b"}")
        if depth == 0:
            last = line + found["text"].count(b"\n")
            return f"line {last}"
    return "the end of the file"
