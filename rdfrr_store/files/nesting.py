"""A bound on nested brackets, held before Oxigraph's parsers see them: they overflow the stack."""

import re
from typing import NamedTuple

from rdfrr_store.errors import ParseError
from rdfrr_store.files.chunks import Chunks

LONG_STRING = rb'"""(?:[^"\\]++|\\.|"(?!""))*+"""' + rb"|'''(?:[^'\\]++|\\.|'(?!''))*+'''"


class Brackets(NamedTuple):
    up_to_next: re.Pattern[bytes]
    """Captures the next bracket, or stops before a token that the end of the chunk cuts."""
    deepest: int


TURTLE = Brackets(
    re.compile(
        rb"""(?s)(?:[^"'<#\\\[\]()]++|<(?!<)[^>]*+>|"(?!"")(?:[^"\\]++|\\.)*+"(?=.)|%b"""
        rb"""|'(?!'')(?:[^'\\]++|\\.)*+'(?=.)|#[^\r\n]*+[\r\n]|\\.)*+([\[\]()]|<<)?""" % LONG_STRING
    ),
    10_000,
)
JSON = Brackets(re.compile(rb'(?s)(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+")*+([\[\]{}])?'), 500)


def within_depth(
    chunks: Chunks, brackets: Brackets, name: str, depth: int = 0, line: int = 1
) -> Chunks:
    """All that comes before a refusal is passed on, so that an earlier fault is the one told."""
    cut = b""
    for chunk in chunks:
        text = cut + chunk
        for found in brackets.up_to_next.finditer(text):
            bracket = found[1]
            if bracket is None:
                break
            depth += 1 if bracket in b"[({" else -1
            if depth > brackets.deepest or bracket == b"<<":
                yield text[len(cut) : found.start(1)]
                line += text.count(b"\n", 0, found.end())
                if bracket == b"<<":
                    raise too_new("a triple term", name, line)
                raise too_deep("brackets", brackets.deepest, name, line)
        line, cut = line + text.count(b"\n", 0, found.end()), text[found.end() :]
        yield chunk


def too_deep(what: str, deepest: int, name: str, line: int | None) -> ParseError:
    return ParseError(f"{what} are nested more than {deepest:,} deep", name, line)


def too_new(what: str, name: str, line: int | None = None) -> ParseError:
    return ParseError(f"{what} is RDF 1.2, which rdflib cannot represent", name, line)
