"""From lines of N-Triples or N-Quads to numbers. A *token* is a term as such a line spells it."""

import re
from collections import defaultdict
from itertools import chain, compress, islice

import numpy as np
import pyoxigraph as ox
from numpy.typing import NDArray

from rdfrr_store.logic.terms import Term
from rdfrr_store.storage.spelling import from_stored

# The long patterns are compiled on first use: a process that only reads never needs them.
_LITERAL = rb'"[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"(?:@[\w-]++|\^\^<[^>\n]*+>)?'
_TOKEN = rb'<[^>\n]*+>|_:[^\s<"#]*[^\s<"#.]|%b' % _LITERAL
_TOKENS = rb"(?:(?:%b)\n)*+" % _TOKEN
# Valid at a glance. Oxigraph's parser is asked about the others.
_PATH = rb"(?:[\w/.:~!$&'()*+,;=@?-]++|%[0-9A-Fa-f]{2})*+"
_PLAIN_IRI = rb"<[a-z]++:(?://[\w.-]++(?::\d++)?(?=[/#>])|(?!/))%b(?:#%b)?>" % (_PATH, _PATH)
_PLAIN_TEXT = rb'"[^"\\\n]*+(?:\\[tnr"\\][^"\\\n]*+)*+"'
_PLAIN_SUFFIX = rb"@[a-z]{2,3}(?:-[A-Za-z]{2})?|\^\^%b(?<!angString>)|" % _PLAIN_IRI
_PLAIN = rb"%b|%b(?:%b)|_:\w++" % (_PLAIN_IRI, _PLAIN_TEXT, _PLAIN_SUFFIX)
_NOT_PLAIN = rb"(?:(?:%b)\n)*+(.*+\n?)" % _PLAIN
_SPACED = rb"(%b)[ \t]*+" % _TOKEN
_LINE = rb"(?m)^[ \t]*+(?:%b(?:%b)?\.[ \t]*+)?(?:#.*+)?\n" % (_SPACED * 3, _SPACED)
_SIGNS_OF_RESPELLING = ("\\", "\t", "<urn:x-rdfrr:", "#string>")
_CAPITAL_IN_TAG = re.compile(r'"@[a-z0-9-]*+[A-Z]')
_RESPELLED = re.compile("|".join([*map(re.escape, _SIGNS_OF_RESPELLING), _CAPITAL_IN_TAG.pattern]))
_SPACE, _NEWLINE, _DOT, _QUOTE = b' \n."'

_Mask = NDArray[np.bool_]


class Tokens:
    """Numbers tokens from 0, as it meets them."""

    def __init__(self) -> None:
        self._numbers: defaultdict[bytes, int] = defaultdict()
        self._numbers.default_factory = self._numbers.__len__
        self._doubtful = b""
        """Those that the last lines brought and that may be invalid, one to a line."""

    def __len__(self) -> int:
        return len(self._numbers)

    def numbered(self, lines: bytes, graph: bytes) -> NDArray[np.int32]:
        """A row of four numbers for each statement. `graph` is for those that name none.

        Text that Oxigraph refuses raises `SyntaxError`, here or in `check`, unless its only fault
        is a term in a place where that kind may not stand.
        """
        lines = lines if lines.endswith(b"\n") else lines + b"\n"
        default, known = self._numbers[graph], len(self._numbers)
        if cut := _cut_at_spaces(lines):
            rows = _rows(self._number(cut[0]), cut[1], default)
            self._doubt_after(known)
            if re.fullmatch(_TOKENS, self._doubtful):
                return rows
            while len(self._numbers) > known:
                self._numbers.popitem()
        tokens = _matched(lines)
        tokens[3::4] = [each or graph for each in tokens[3::4]]
        rows = self._number(tokens).reshape(-1, 4)
        self._doubt_after(known)
        return rows

    def check(self) -> None:
        """Raises `SyntaxError` if the last lines brought an invalid IRI, tag, label or escape."""
        nodes_of(self._doubtful.split(b"\n")[:-1])

    def taken(self) -> list[bytes]:
        """All of them in the order of their numbers, which then start again."""
        tokens = list(self._numbers)
        self._numbers.clear()
        return tokens

    def _doubt_after(self, known: int) -> None:
        new = islice(reversed(self._numbers), len(self._numbers) - known)
        self._doubtful = b"".join(re.findall(_NOT_PLAIN, b"\n".join([*new, b""])))

    def _number(self, tokens: list[bytes]) -> NDArray[np.int32]:
        return np.fromiter(map(self._numbers.__getitem__, tokens), np.int32, len(tokens))


def terms_of(tokens: list[bytes]) -> tuple[list[Term], bool]:
    """What Oxigraph gives back for each, and whether that is the same text for them all."""
    text = b"\n".join(tokens).decode()
    terms = text.split("\n")
    if not (any(sign in text for sign in _SIGNS_OF_RESPELLING) or _CAPITAL_IN_TAG.search(text)):
        return terms, True
    places = list(compress(range(len(terms)), map(_RESPELLED.search, terms)))
    for place, node in zip(places, nodes_of([tokens[each] for each in places]), strict=True):
        terms[place] = from_stored(str(node))
    return terms, False


def nodes_of(tokens: list[bytes]) -> list[object]:
    lines = b"".join([b"<a:s> <a:p> %b .\n" % token for token in tokens])
    return [quad.object for quad in ox.parse(lines, ox.RdfFormat.N_TRIPLES)]


def _cut_at_spaces(lines: bytes) -> tuple[list[bytes], _Mask] | None:
    """The parts, and which lines name a graph. For lines as programs write them, with one space
    after each term, or two where no graph is. The parts are the terms only if each is a token."""
    text = np.frombuffer(lines, np.uint8).copy()
    ends, spaces = np.flatnonzero(text == _NEWLINE), np.flatnonzero(text == _SPACE)
    after = spaces.searchsorted(ends)
    first = np.concatenate(([0], after[:-1]))
    if (after - first < 3).any() or (spaces[after - 1] != ends - 2).any():
        return None
    if (text[ends - 1] != _DOT).any():
        return None
    has_more, gaps = after - first > 3, spaces[after - 2]
    if has_more.any():  # a space before the last quote is within a literal
        quotes = np.flatnonzero(text == _QUOTE)
        has_more &= quotes.searchsorted(gaps) == quotes.searchsorted(ends)
    for cuts in (spaces[first], spaces[first + 1], gaps[has_more], ends - 2):
        text[cuts] = _NEWLINE
    if not has_more.any():
        tokens = text[:-1].tobytes().split(b"\n")
        del tokens[3::4]
        return tokens, has_more
    text[ends - 1] = _NEWLINE
    tokens, has_graph = (
        list(filter(None, text.tobytes().split(b"\n"))),
        has_more & (gaps < ends - 3),
    )
    return (tokens, has_graph) if len(tokens) == 3 * len(ends) + has_graph.sum() else None


def _rows(numbers: NDArray[np.int32], has_graph: _Mask, default: int) -> NDArray[np.int32]:
    rows, is_given = (
        np.full((len(has_graph), 4), default, np.int32),
        np.ones((len(has_graph), 4), bool),
    )
    is_given[:, 3] = has_graph
    rows[is_given] = numbers
    return rows


def _matched(lines: bytes) -> list[bytes]:
    """Four for each statement, the last of them empty for the default graph."""
    found = re.findall(_LINE, lines)
    if len(found) < lines.count(b"\n"):
        tidied = ox.serialize(ox.parse(lines, ox.RdfFormat.N_QUADS), format=ox.RdfFormat.N_QUADS)
        found = re.findall(_LINE, tidied or b"")
        if len(found) < (tidied or b"").count(b"\n"):
            raise SyntaxError("an RDF 1.2 triple term, which rdflib cannot represent")
    return list(chain.from_iterable(each for each in found if each[0]))
