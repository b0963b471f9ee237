"""The case of language tags, which Oxigraph's parsers and writers lose. It is read from the text
on its way to them, and put back into the text that they write."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any
from uuid import uuid4

from rdfrr_store.files.chunks import LONGEST_TOKEN, Chunks
from rdfrr_store.logic.terms import is_language_tag, literal, unescape
from rdfrr_store.storage.tag_cases import TagCases

SawTag = Callable[[str | None, str], None]
"""Told of a tag as written, after the text that it is on if that is known."""

_TAG = rb"[A-Za-z]++(?:-[0-9A-Za-z]++)*+"
_MAY_BE_A_TAG = re.compile(rb"""@(?<=["'\s]@)(?!prefix\s|base\s)(%b)""" % _TAG)
_LONG = b"|".join(
    rb'"""(?:[^"\\]++|\\.|"(?!""))*+"""'.replace(b'"', quote) for quote in (b'"', b"'")
)
_SHORT = b"|".join(rb'"(?!"")(?:[^"\\\n]++|\\.)*+"'.replace(b'"', quote) for quote in (b'"', b"'"))
_UP_TO_A_TAG = re.compile(
    rb"""(?s)(?:[^<"'\#\\]++|<[^<>\s]*+>|\#[^\r\n]*+|\\.|(?:%b|%b)(?!\s*+@))*+"""
    rb"""(?:(?:(%b)|(%b))\s*+@(%b|)|("{3}|'{3})|.|\Z)""" % (_LONG, _SHORT, _LONG, _SHORT, _TAG)
)


def noting_tags(chunks: Chunks, cases: TagCases) -> Chunks:
    """Pass on a document of Turtle's family, and note its tagged literals a line at a time."""
    pending: list[bytes] = []
    for chunk in chunks:
        end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r") + 1
        if end:
            unclosed = _note(b"".join([*pending, chunk[:end]]), cases)
            pending = [unclosed] if len(unclosed) <= LONGEST_TOKEN else []
        pending.append(chunk[end:])
        yield chunk
    _note(b"".join(pending), cases)


def note_tags_in_lines(lines: bytes, cases: TagCases) -> None:
    """For N-Triples and N-Quads, which have no long strings."""
    if not _are_settled(lines, cases):
        _note(lines, cases)


def _are_settled(lines: bytes, cases: TagCases) -> bool:
    tags = set(_MAY_BE_A_TAG.findall(lines)) if b"@" in lines else ()
    return cases.settled.issuperset(map(bytes.decode, tags))


def _note(lines: bytes, cases: TagCases) -> bytes:
    """Gives back the start of a long string that goes on after them."""
    if _are_settled(lines, cases) and b'"""' not in lines and b"'''" not in lines:
        return b""
    for found in _UP_TO_A_TAG.finditer(lines):
        long, short, tag, unclosed = found.groups()
        if unclosed:
            return lines[found.start(4) :]
        if tag and tag.decode() not in cases.settled:
            with suppress(ValueError, OverflowError):  # left for the parser to report
                text = unescape((long[3:-3] if long else short[1:-1]).decode())
                cases.note(literal(text, language=tag.decode()))
    return b""


def tags_in_json_ld(document: Any) -> Iterator[tuple[str | None, str]]:
    """The arguments for `SawTag`: of value objects, language maps and contexts."""
    pending, nodes, maps = [document], [], set[str]()
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            nodes.append(value)
            maps.update(key for key, each in value.items() if _is_language_map(each))
        if isinstance(value, dict | list):
            pending += reversed(value.values() if isinstance(value, dict) else value)
    tag_keys, text_keys = (_aliases(keyword, nodes) for keyword in ("@language", "@value"))
    for node in nodes:
        text = next((node[key] for key in text_keys if key in node), None)
        pairs = [(text, node[key]) for key in tag_keys if key in node]
        for by_tag in (node[key] for key in maps.intersection(node)):
            for tag, texts in by_tag.items() if isinstance(by_tag, dict) else ():
                pairs += ((each, tag) for each in (texts if isinstance(texts, list) else [texts]))
        for each, tag in pairs:
            if isinstance(tag, str) and is_language_tag(tag):
                yield each if isinstance(each, str) else None, tag


def _is_language_map(definition: Any) -> bool:
    container = definition.get("@container") if isinstance(definition, dict) else None
    return isinstance(container, str | list) and "@language" in container


def _aliases(keyword: str, nodes: list[dict[str, Any]]) -> set[str]:
    pairs = (pair for node in nodes for pair in node.items())
    return {keyword, *(key for key, value in pairs if value == keyword and key[:1] != "@")}


class TaggedOutput:
    """A writer is given a stand-in for each tag with a capital, and here the tag is put back."""

    def __init__(self, output: IO[bytes]) -> None:
        self._output = output
        self._mark = f"x-{uuid4().hex[:8]}-{uuid4().hex[:8]}-"
        self._stand_in = re.compile(rf"{self._mark}\d{{8}}".encode())
        self._stand_ins: dict[str, str] = {}
        self._tags: dict[bytes, bytes] = {}
        self._held = b""

    def stand_in(self, tag: str) -> str:
        if tag not in self._stand_ins:
            self._stand_ins[tag] = f"{self._mark}{len(self._tags):08}"
            self._tags[self._stand_ins[tag].encode()] = tag.encode()
        return self._stand_ins[tag]

    def write(self, data: bytes) -> int:
        if not self._tags:
            self._output.write(data)
            return len(data)
        text = self._stand_in.sub(lambda found: self._tags[found[0]], self._held + data)
        end = -len(self._mark) - 8  # what follows may be the start of a stand-in
        self._output.write(text[:end])
        self._held = text[end:]
        return len(data)

    def flush(self) -> None:
        self._output.write(self._held)
        self._held = b""
        self._output.flush()
