"""Putting literals under their private datatypes in the text of a document, before it is parsed.

A piece of text is split into parts, and the literals of one datatype are judged together.
"""

import re
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, compress, count, islice, pairwise
from typing import NamedTuple

import numpy as np
import pyoxigraph as ox

from rdfrr_store.errors import ParseError
from rdfrr_store.files.faults import PARSER_ERRORS, placed
from rdfrr_store.logic.terms import Term, iri
from rdfrr_store.storage.canonical_forms import PARSED_DATATYPES
from rdfrr_store.storage.spelling import which_are_rewritten

Parts = list[bytes]
"""From `re.split`, so a group that took no part is None."""
PrivateName = Callable[[Term], str]
"""How the document is to spell the private counterpart of a datatype."""

PIECE = 1 << 18
"""So many bytes at a time, whose parts stay in the processor's cache."""

_LINE_END = re.compile(rb"\r\n?|\n")


def datatype_in(suffix: bytes, header: bytes = b"", base: str | None = None) -> Term | None:
    """What `^^name` stands for after some directives. None leaves a fault to the parser."""
    try:
        text = b'%b <a:s> <a:p> ""%b .' % (header, suffix)
        (quad,) = ox.parse(text, ox.RdfFormat.TURTLE, base_iri=base)
    except (*PARSER_ERRORS, ValueError):
        return None
    return iri(quad.object.datatype.value) if isinstance(quad.object, ox.Literal) else None


def respell_typed(
    parts: Parts, places: range, datatype_of: Callable[[bytes], Term | None], name: PrivateName
) -> set[Term | None]:
    """Each place has nothing, or the `^^name` of the quoted text in the part before it.

    Gives the datatypes that were met.
    """
    met = set()
    suffixes = parts[places.start : places.stop : places.step]
    all_strings = parts[places.start - 1 : places.stop - 1 : places.step]
    for suffix, found, strings in _groups(suffixes, places, all_strings):
        met.add(datatype := datatype_of(suffix))
        if datatype and datatype in PARSED_DATATYPES:
            before_name = suffix[: -len(suffix.lstrip(b"^ \t\r\n"))]
            private = before_name + name(datatype).encode()
            verdicts = which_are_rewritten(b"\n".join([*strings, b""]), datatype)
            if len(verdicts) > len(strings):  # a long string has several lines
                lines = b"".join([each.replace(b"\n", rb"\n") + b"\n" for each in strings])
                verdicts = which_are_rewritten(lines, datatype)
            for place in compress(found, verdicts) if any(verdicts) else ():
                parts[place] = private
    return met


def _groups(
    suffixes: Parts, places: range, strings: Parts
) -> Iterator[tuple[bytes, Iterable[int], Parts]]:
    """Each suffix with its places and its strings. Often there is only one."""
    present = list(filter(None, suffixes))
    if present and present.count(present[0]) == len(present):
        yield present[0], compress(places, suffixes), list(filter(None, strings))
        return
    numbers: dict[bytes, int] = defaultdict(count().__next__)
    kinds = np.fromiter(map(numbers.__getitem__, suffixes), np.intp, len(suffixes))
    order = kinds.argsort(kind="stable")
    in_order = np.array(strings, object)[order].tolist()
    found = (places.start + places.step * order).tolist()
    bounds = pairwise(accumulate(np.bincount(kinds).tolist(), initial=0))
    for suffix, (start, stop) in zip(numbers, bounds, strict=True):
        if suffix:
            yield suffix, found[start:stop], in_order[start:stop]


class _Piece(NamedTuple):
    line: int
    written_before: int
    """How many characters of its first line came in earlier pieces."""
    respelled_before: int
    written: Sequence[bytes]
    respelled: Sequence[bytes]


class Columns:
    """Follows the pieces that a parser is given, to place its fault in the text as written.

    Respelling keeps the lines. A piece ends between tokens, so a fault is in one of the last two
    that the parser has taken.
    """

    def __init__(self, ahead: int = 0) -> None:
        """The parser may be so many bytes behind."""
        self.line = 1
        """Where the next piece starts."""
        self._before = 0, 0
        self._pieces: deque[_Piece] = deque()
        self._sizes: deque[int] = deque()
        self._ahead = ahead

    def inserted(self, text: bytes) -> bytes:
        """The next piece for the parser, which is within a line and not in the document."""
        self._before = self._before[0], _width(text, self._before[1])
        return text

    def joined(self, text: bytes, written: Sequence[bytes], respelled: Sequence[bytes]) -> bytes:
        """The next piece for the parser. `written` are the parts of `text`."""
        piece = text if respelled == written else b"".join(filter(None, respelled))
        if text:
            self._pieces.append(_Piece(self.line, *self._before, written, respelled))
            self._sizes.append(len(text))
            while len(self._sizes) > 2 and sum(islice(self._sizes, 2, None)) > self._ahead:
                del self._pieces[0], self._sizes[0]
            self._before = _width(text, self._before[0]), _width(piece, self._before[1])
            self.line += len(_LINE_END.findall(text)) if b"\r" in text else text.count(b"\n")
        return piece

    def placed(self, error: Exception, name: str) -> ParseError:
        fault = placed(error, name)
        if fault.line is None or fault.column is None:
            return fault
        return ParseError(fault.reason, name, fault.line, self._written(fault.line, fault.column))

    def _written(self, line: int, column: int) -> int:
        for piece in reversed([*self._pieces, _Piece(self.line, *self._before, (), ())]):
            if (piece.line, piece.respelled_before) < (line, column):
                if not piece.written:
                    shift = piece.respelled_before - piece.written_before
                    return column - shift * (line == piece.line)
                return _column_in(piece, line, column)
        return column


def _column_in(piece: _Piece, line: int, column: int) -> int:
    written, respelled = (list(filter(None, each)) for each in (piece.written, piece.respelled))
    text = b"".join(respelled)
    starts = [0, *(end.end() for end in islice(_LINE_END.finditer(text), line - piece.line))]
    width = column - 1 - piece.respelled_before * (line == piece.line)
    before = _LINE_END.split(text[starts[-1] :], 1)[0].decode(errors="surrogateescape")[:width]
    offset = starts[-1] + len(before.encode(errors="surrogateescape"))
    offsets = [0, *accumulate(map(len, respelled[:-1]))]
    number = bisect_right(offsets, offset) - 1
    within = offset - offsets[number] if written[number] == respelled[number] else 0
    start = b"".join(written[:number]) + written[number][:within]
    # Within a token of several lines, Oxigraph may name a column past the end of the line.
    return _width(start, piece.written_before) + width - len(before) + 1


def _width(text: bytes, before: int) -> int:
    """The characters in the last line, which has `before` more if it began earlier."""
    start = text.rfind(b"\n") + 1
    start = text.rfind(b"\r", start) + 1 or start
    return len(text[start:].decode(errors="surrogateescape")) + (0 if start else before)
