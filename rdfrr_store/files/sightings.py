"""The IRIs of a document that may be misspelled standard terms.

They are those at the W3C's host, and those like `<rdf:type>`, whose prefix was never expanded.

A look at each quad from Python would cost as much as the load. So Turtle and its subsets are
searched as text, where a comment or a string may look like a term too.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice

import numpy as np
import pyoxigraph as ox

from rdfrr_store.files.chunks import Chunks
from rdfrr_store.files.documents import Document, Progress, Reading
from rdfrr_store.files.formats import LINE_BASED
from rdfrr_store.logic.terms import Term, iri
from rdfrr_store.storage.index.filling import as_lines
from rdfrr_store.syntax.n3.quads import CheckRule

TURTLE_FAMILY = (
    ox.RdfFormat.N_TRIPLES,
    ox.RdfFormat.N_QUADS,
    ox.RdfFormat.TURTLE,
    ox.RdfFormat.TRIG,
)

_USUAL_START = b"http://www.w3"
_COMMONEST = (b".org/1999/02/22-rdf-syntax-ns#type", b".org/2000/01/rdf-schema#label")
_MOST_PASSED_OVER = 12
_OFTEN = 200
_DATATYPE = rb'\^\^<([^<>\s"]*+)>(?= [.<_])'
_WITH_ANY_START = rb"<([^<>\s]{0,14}?w3c?\.[^<>\s]*+)>"
_UNEXPANDED = rb"<((?:rdfs?|owl|xsd|skos|sh):\w++)>"
_UNEXPANDED_IN_LINES = _UNEXPANDED + rb'(?=\s[.<_"])'  # and not a tag of XML in a string
_DECLARATIONS = [rb"%b\s++([^\s:]*+):\s*+<([^<>\s]*+)>" % end for end in (b"refix", b"REFIX")]
_LONGEST = 200
_MOST = 50_000
_QUADS_AT_ONCE = 2_000


class WatchedDocument(Document):
    def __init__(self, chunks: Chunks, name: str, location: str, reading: Reading) -> None:
        super().__init__(chunks, name, location, reading)
        self._in_text, self._in_quads = Sightings(), Sightings()
        if self.syntax in TURTLE_FAMILY:
            self._chunks = self._in_text.in_text(self._chunks, self.syntax not in LINE_BASED)

    def sighted(self) -> tuple[set[Term], set[Term]]:
        """Once it is read: those that are surely in its triples, and those that may be."""
        return self._in_quads.terms().union(filter(None, self._datatypes)), self._in_text.terms()

    def quads(
        self,
        graph: Term,
        progress: Progress | None = None,
        check_rule: CheckRule = lambda *_: None,
    ) -> Iterator[ox.Quad]:
        quads = super().quads(graph, progress, check_rule)
        return quads if self.syntax in TURTLE_FAMILY else self._in_quads.in_quads(quads)


class Sightings:
    def __init__(self) -> None:
        self._found: set[bytes] = set()
        self._prefixes: set[tuple[bytes, bytes]] = set()
        self._passed_over: tuple[bytes, ...] = _COMMONEST

    def terms(self) -> set[Term]:
        return {iri(each.decode(errors="replace")) for each in self._found}

    def in_text(self, chunks: Chunks, has_prefixes: bool) -> Chunks:
        """Pass them on."""
        end = b""
        for chunk in chunks:
            for text in (end + chunk[:_LONGEST], chunk):
                self._search(text, has_prefixes)
            end = (end + chunk[-_LONGEST:])[-_LONGEST:]
            yield chunk

    def in_quads(self, quads: Iterable[ox.Quad]) -> Iterator[ox.Quad]:
        """Pass them on."""
        remaining = iter(quads)

        def batch() -> list[ox.Quad]:
            taken = list(islice(remaining, _QUADS_AT_ONCE))
            self._search(lines := as_lines(taken), has_prefixes=False)
            self._found.update(re.findall(_DATATYPE, lines))
            return taken

        return chain.from_iterable(iter(batch, []))

    def _search(self, text: bytes, has_prefixes: bool) -> None:
        if len(self._found) > _MOST:
            return
        if _may_have_unexpanded(text):
            pattern = _UNEXPANDED if has_prefixes else _UNEXPANDED_IN_LINES
            self._found.update(re.findall(pattern, text))
        whole = max(text.find(b"<") - 1, 0), text.rfind(b">") + 1  # a cut IRI looks unusual
        ends = Counter(_at_the_host(self._passed_over).findall(text, *whole))
        often = (end for end, count in ends.items() if end and count > _OFTEN and not has_prefixes)
        self._passed_over = (*self._passed_over, *often)[:_MOST_PASSED_OVER]
        self._found.update(_USUAL_START + end for end in ends if end)
        if b"" in ends:
            self._found.update(re.findall(_WITH_ANY_START, text))
        for pattern in _DECLARATIONS if ends and has_prefixes else ():
            self._prefixes.update(each for each in re.findall(pattern, text) if b"w3" in each[1])
        for prefix, namespace in self._prefixes:
            name = re.escape(prefix)
            names = re.findall(rb"%b:(?<![\w^-]%b:)(\w++)" % (name, name), text)
            self._found.update(namespace + each for each in set(names))


@lru_cache(64)
def _at_the_host(passed_over: tuple[bytes, ...]) -> re.Pattern[bytes]:
    """Its group is the rest of an IRI that has the usual start, and is empty for any other.

    It begins with a literal, which `re` finds quickly, and passes over datatypes at once.
    """
    known = b"|".join(map(re.escape, passed_over))
    return re.compile(
        rb"w3(?<!\^<http://www\.w3)(?!(?<=<http://www\.w3)(?:%b)>)" % known
        + rb"(?:(?<=<http://www\.w3)(c?\.[^<>\s]*+)>|c?\.)"
    )


def _may_have_unexpanded(text: bytes) -> bool:
    """Each of those prefixes begins with a letter after `n`, and `http` does not."""
    codes = np.frombuffer(text, np.uint8)
    return bool(((codes[:-1] == ord("<")) & (codes[1:] > ord("n"))).any())
