"""N-Triples and N-Quads, respelled as text on their way to Oxigraph's own loader.

That is twice as fast as handing it quads from Python, and most large dumps are in these formats.
"""

import re
from codecs import BOM_UTF8
from collections import deque
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
import pyoxigraph as ox

from rdfrr_store.errors import ParseError
from rdfrr_store.files.chunks import Chunks, Skip, whole_lines
from rdfrr_store.files.faults import PARSER_ERRORS, reason_of
from rdfrr_store.files.nesting import too_new
from rdfrr_store.files.respelling import PIECE, Columns, datatype_in, respell_typed
from rdfrr_store.logic.terms import Term, unescape
from rdfrr_store.storage.spelling import private_datatype
from rdfrr_store.syntax.tokens import resolve

# The first quote of a line opens its literal, so a match never starts inside another.
_TYPED = re.compile(rb'("[^"\\\n]*+(?:"|(?:\\.[^"\\\n]*+)++"))([ \t]*+\^\^[ \t]*+<[^>]*+>)')
_MAY_BE_RELATIVE = re.compile(rb"<(?![A-Za-z][A-Za-z0-9+.-]*+:)")
_RELATIVE = re.compile(rb'"(?:[^"\\\n]++|\\.)*+"|%b([^<>\n]*+)>' % _MAY_BE_RELATIVE.pattern)
_STATEMENT = re.compile(rb"(?m)^[ \t]*[<_]")
_DIRECTED = re.compile(rb'@(?<=["\s]@)[\w-]*?--(?:ltr|rtl)')
_RDF_12 = re.compile(
    rb'(?m)^[^"#\n]*(?:#[^"<> \n]*>[^"#\n]*)*(?:<<|"(?:[^"\\\n]|\\.)*"\s*@[\w-]+--)'
)


def statements(
    chunks: Chunks,
    name: str,
    syntax: ox.RdfFormat,
    base: str | None,
    skip: Skip | None,
    count: Callable[[int], None],
    columns: Columns,
    met: set[Term | None],
) -> Chunks:
    """The lines as they are to be stored. `count` is told how many statements each chunk has.

    The datatypes among them are added to `met`.
    """
    for chunk in whole_lines(chunks, name):
        chunk, line = chunk.replace(b"\r", b"\n"), columns.line
        if base and _MAY_BE_RELATIVE.search(chunk):
            chunk = _RELATIVE.sub(partial(_resolved, base), chunk)
        if skip and _fault(chunk, name, line, syntax):
            chunk = b"\n".join(_sound_lines(chunk, name, line, syntax, skip))
        elif newer := _newer(chunk, name, line):
            raise newer
        yield b"".join(_respelled(chunk, columns, met))
        count(_statements_in(chunk))


def _statements_in(chunk: bytes) -> int:
    text = np.frombuffer(chunk, np.uint8)
    initials = chunk[:1] + text[1:][text[:-1] == ord("\n")].tobytes()
    if b" " in initials or b"\t" in initials:
        return len(_STATEMENT.findall(chunk))
    return sum(initials.count(sign) for sign in (b"<", b"_"))


def _respelled(chunk: bytes, columns: Columns, met: set[Term | None]) -> Chunks:
    end, size = 0, PIECE if b"^" in chunk else len(chunk)
    while end < len(chunk):
        start, end = end, chunk.find(b"\n", end + size) + 1 or len(chunk)
        text = chunk[start:end]
        written = _TYPED.split(text) if b"^" in text else [text]
        parts = written.copy()
        met |= respell_typed(parts, range(2, len(parts), 3), _datatype, private_datatype)
        yield columns.joined(text, written, parts)


def _sound_lines(chunk: bytes, name: str, first: int, syntax: ox.RdfFormat, skip: Skip) -> Chunks:
    """Each is tried alone: after a quote that is not closed, a parser loses the next lines too."""
    for number, line in enumerate(chunk.split(b"\n"), first):
        line = line.removeprefix(BOM_UTF8)  # where files were joined
        if fault := _fault(line, name, number, syntax):
            skip(fault)
        yield b"" if fault else line


def _fault(text: bytes, name: str, line: int, syntax: ox.RdfFormat) -> ParseError | None:
    if newer := _newer(text, name, line):
        return newer
    try:
        deque(ox.parse(text + b"\n", syntax), 0)
    except PARSER_ERRORS as error:
        return ParseError(reason_of(error), name, line)
    return None


def _newer(text: bytes, name: str, line: int) -> ParseError | None:
    may_be = (b"(" in text and b"<<(" in text) or (b"@" in text and _DIRECTED.search(text))
    if not (may_be and (found := _RDF_12.search(text))):
        return None
    what = "a triple term" if found[0].endswith(b"<<") else "a text direction"
    return too_new(what, name, line + text.count(b"\n", 0, found.end()))


def _resolved(base: str, match: re.Match[bytes]) -> bytes:
    if match[1] is None:
        return match[0]
    try:
        return b"<%b>" % resolve(unescape(match[1].decode()), base).encode()
    except (ValueError, OverflowError):  # left for the parser to report
        return match[0]


@lru_cache(1024)
def _datatype(suffix: bytes) -> Term | None:
    return datatype_in(suffix)
