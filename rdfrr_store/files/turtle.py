"""Turtle and TriG, respelled as text on their way to Oxigraph's parser.

A look at each quad from Python costs as much as the load. So one pattern runs over the tokens, and
stops only at typed literals, numbers that are rewritten, brackets and directives. At anything
that it does not know it gives up, and from there on the quads have to be looked at.
"""

import re
from collections.abc import Generator, Mapping
from contextlib import suppress
from functools import cache
from itertools import chain, compress
from uuid import uuid4

import pyoxigraph as ox

from rdfrr_store.files.chunks import LONGEST_TOKEN, Chunks
from rdfrr_store.files.faults import PARSER_ERRORS
from rdfrr_store.files.nesting import TURTLE, within_depth
from rdfrr_store.files.respelling import (
    PIECE,
    Columns,
    Parts,
    datatype_in,
    respell_typed,
)
from rdfrr_store.logic.terms import Term, iri
from rdfrr_store.logic.vocabulary import PREFIXES, XSD
from rdfrr_store.storage.spelling import private_datatype

# A word or a number counts only where nothing that could belong to it follows.
_END = r"""(?=[\s;,\[\](){}<#"']|\.[\s#}])"""
_IRI = r"<(?!<)[^>]*+>"
_PREFIX = r"[A-Za-z\x80-\xff][0-9A-Za-z_.\x80-\xff-]*+"
_IN_NAME = r"[0-9A-Za-z_:%\x80-\xff-]"
_LOCAL = rf"(?:\w{_IN_NAME}*+(?![.\\])|(?!-|\.\S)(?:\.*+(?:\\.|{_IN_NAME}++))*+)"
_AFTER_QUOTE, _AFTER_APOSTROPHE = (
    rf"(?!{q}{q})[^{q}\\\n]*+(?:{q}|(?:\\.[^{q}\\\n]*+)++{q})"
    rf"|{q}{q}(?:[^{q}\\]++|\\.|{q}(?!{q}{q}))*+{q}{q}{q}"
    for q in "\"'"
)
_STRING = rf""""[^"\\\n]++"|"(?>{_AFTER_QUOTE})|'(?>{_AFTER_APOSTROPHE})"""
_DIRECTIVE = rf"(?:(?:@prefix|(?i:prefix))\s++(?:{_PREFIX}|):|@base|(?i:base))\s*+{_IRI}"
_AFTER_STRING = rf"(?!\^)(?:@[A-Za-z]++(?:-[0-9A-Za-z]++)*+{_END}|(?=(?:\s++|#[^\r\n]*+)*+[^^@]))"
# Each starts with one character or class, which `re` tests before it enters the alternative.
_PASSED = (
    r":\w++ ",
    r"\.\n",
    f":{_LOCAL}",
    r"\.(?!\d)",
    _IRI,
    f"{_PREFIX}:{_LOCAL}",
    rf'"(?![^"]*+"(?<!\\")\^)(?>{_AFTER_QUOTE}){_AFTER_STRING}',
    rf"[1-9]\d*+(?:\.\d++(?<!0)|){_END}",
    rf"-(?:[1-9]\d*+|0(?=\.\d))(?:\.\d++(?<!0)|){_END}",
    rf"0(?:\.\d++(?<!0)|){_END}",
    *(word + _END for word in ("a", "true", "false", "GRAPH", "graph")),
    r"_:[\w\x80-\xff](?:\.*+[\w\x80-\xff-]++)*+",
    r"#[^\r\n]*+[\r\n]",
    r"\{(?!\|)",
    r"\}",
    rf"'(?>{_AFTER_APOSTROPHE}){_AFTER_STRING}",
)
# A number that was not passed, and is short enough for Oxigraph to parse, is one that it rewrites.
_STOPS = (
    rf"({_STRING})(\^\^\w++:\w++(?= )|\s*+\^\^\s*+(?:{_IRI}|(?:{_PREFIX}|):{_LOCAL}))",
    rf"([+-]?+\d{{0,18}}+\.\d{{1,18}}+){_END}",
    rf"([+-]?+(?:\d++\.?+\d*+|\.\d++)[eE][+-]?+\d++){_END}",
    rf"([+-]?+\d{{1,18}}+){_END}",
    rf"([\[\]()]|{_DIRECTIVE}|.*+)",
)
# Where each group is among the parts of one match.
_SUFFIX, _NUMBERS, _OTHER, _STRIDE = 3, {4: XSD.decimal, 5: XSD.double, 6: XSD.integer}, 7, 8
_NESTING = {b"[": 1, b"(": 1, b"]": -1, b")": -1}
# Oxigraph checks an IRI in brackets each time, and a namespace once.
_OWN_PREFIX = f"p{uuid4().hex[:10]}"


def declared(prefixes: Mapping[str, str]) -> dict[str, str]:
    """Of a parser's prefixes, those that are the document's."""
    return {prefix: name for prefix, name in prefixes.items() if prefix != _OWN_PREFIX}


def _name(datatype: Term) -> str:
    """With a space, so that it does not run into the next token."""
    return f"{_OWN_PREFIX}:{datatype[:-1].rpartition('#')[2]} "


@cache
def _patterns() -> tuple[re.Pattern[bytes], re.Pattern[bytes]]:
    passed = rf"[ \n\t\r;,]*+(?:(?:{'|'.join(_PASSED)})[ \n\t\r;,]*+)*+"
    tokens = f"(?s)({passed})(?:{'|'.join(_STOPS)})"
    return re.compile(tokens.encode()), re.compile(_DIRECTIVE.encode())


class TurtleText:
    def __init__(self, name: str, base: str, columns: Columns, met: set[Term | None]) -> None:
        """The datatypes that it meets are added to `met`."""
        self._name, self._base, self._columns, self._met = name, base, columns, met
        self._prefixes: dict[str, str] = {}
        self._datatypes: dict[bytes, Term | None] = {}
        self._depth = 0

    def respelled(self, chunks: Chunks) -> Generator[bytes, None, Chunks]:
        """Returns the text that is left as it is, from the place where it gave up."""
        header = f"PREFIX {_OWN_PREFIX}: {private_datatype(iri(PREFIXES['xsd']))} ".encode()
        yield self._columns.inserted(header)
        rest = b""
        for chunk in chunks:
            end = 0
            while end < len(chunk):
                start, end = end, end + max(PIECE, len(rest))
                text = rest + chunk[start:end]
                piece, size = self._piece(text[: max(text.rfind(b"\n"), text.rfind(b" ")) + 1])
                yield piece
                rest = text[size:]
            if len(rest) > LONGEST_TOKEN:  # until then it may be a token that is cut short
                break
        remaining = chain([rest], chunks)
        return within_depth(remaining, TURTLE, self._name, self._depth, self._columns.line)

    def _piece(self, text: bytes) -> tuple[bytes, int]:
        """The start of the text, respelled, and how long that start is."""
        tokens, directive = _patterns()
        written = tokens.split(text)
        parts, start = written.copy(), 0
        for place in compress(range(_OTHER, len(parts), _STRIDE), parts[_OTHER::_STRIDE]):
            other = parts[place]
            if other in _NESTING and self._depth + _NESTING[other] <= TURTLE.deepest:
                self._depth += _NESTING[other]
            elif directive.fullmatch(other):
                self._respell(parts, start, place + 1)
                self._declare(other)
                start = place + 1
            else:
                text = text[: -sum(map(len, filter(None, parts[place:])))]
                del written[place:], parts[place:]
                break
        self._respell(parts, start, len(parts))
        return self._columns.joined(text, written, parts), len(text)

    def _respell(self, parts: Parts, start: int, stop: int) -> None:
        suffixes = range(start + _SUFFIX, stop, _STRIDE)
        self._met |= respell_typed(parts, suffixes, self._datatype, _name)
        for group, datatype in _NUMBERS.items():
            if any(numbers := parts[start + group : stop : _STRIDE]):
                # The space keeps an empty string before it from opening a long one.
                private = b' "%b"^^' + _name(datatype).encode()
                parts[start + group : stop : _STRIDE] = [n and private % n for n in numbers]

    def _declare(self, directive: bytes) -> None:
        """A fault is left for the parser of the document to report."""
        self._datatypes.clear()
        parser = ox.parse(directive.removeprefix(b"@"), ox.RdfFormat.TURTLE, base_iri=self._base)
        with suppress(*PARSER_ERRORS):
            list(parser)
            self._prefixes |= parser.prefixes
            self._base = parser.base_iri or self._base

    def _datatype(self, suffix: bytes) -> Term | None:
        if suffix not in self._datatypes:
            prefix = suffix.lstrip(b"^ \t\r\n").partition(b":")[0].decode(errors="replace")
            namespace = self._prefixes.get(prefix)
            header = f"PREFIX {prefix}: <{namespace}>" if namespace else ""
            self._datatypes[suffix] = datatype_in(suffix, header.encode(), self._base)
        return self._datatypes[suffix]
