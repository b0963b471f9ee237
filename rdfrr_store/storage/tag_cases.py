"""The case in which language tags were written. Oxigraph, and our terms, have them in lower case.

`"colour"@en-GB` and `"colour"@en-gb` are one term, so it has one spelling in a store. Nearly always
every literal with that tag has the same, and so only the tag is noted. A load does not remember its
literals, so it is the second spelling of a tag that is warned of, whether or not a literal has
both. On disk each note is a line of JSON in a file of its own.
"""

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import cast

import pyoxigraph as ox

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Cased, Term, cased, tag_of
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.journal import append
from rdfrr_store.storage.spelling import to_object

FILE_NAME = "rdfrr.tags"

_ALL_TAGS = """SELECT DISTINCT (LANG(?o) AS ?tag) {
    { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } FILTER(LANG(?o) != "")
}"""


class TagCases:
    def __init__(self, handle: Handle | None = None) -> None:
        self.notes: dict[str, str] = {}
        """From a tag in lower case, or from a literal that differs from its like, to the tag."""
        self.settled: set[str] = set()
        """Tags as written that need no note, whatever literal they are on."""
        self.changes: list[tuple[Term, str]] = []
        """Since the last commit: each literal that changed its spelling, with the tag it had."""
        self.grows_on_reading = False
        """Whether it is told of an endpoint's tags, as they are met."""
        self._handle = handle
        self._path = handle.directory / FILE_NAME if handle and handle.directory else None
        self._usual: dict[str, str] = {}
        self._mixed: set[str] = set()
        self._warned_of: set[frozenset[str]] = set()
        self._met: dict[str, str] = {}
        self._knows_stored_tags = handle is None
        if handle and self._path and self._path.exists():
            with handle.reading:
                self.adopt(dict(_notes_in(self._path)))

    def written(self, term: Term) -> Term:
        """With its tag as the store spells it, unless it brings its own."""
        if term[-1] == ">" or type(term) is Cased or not (tag := tag_of(term)):
            return term
        spelled = self.notes.get(term) or self.notes.get(tag)
        return cased(term, spelled) if spelled else term

    def note(self, term: Term) -> bool:
        """Call before a term is written. True if literals may now read otherwise than they did."""
        tag = tag_of(term)
        if not tag or tag in self.settled:
            return False
        lower, plain = tag.lower(), str(term)
        if tag != lower and lower not in self._usual:
            self._learn_stored_tags()
        if lower not in self._usual:
            self._keep(lower, tag)
            return tag != lower
        before = tag_of(self.written(plain))
        self._compare(before, tag)
        if before == tag or self._is_stored(plain):
            self._settle(lower)
            return False
        self.changes.append((plain, before))
        self._keep(plain, tag)
        return True

    def meet(self, term: Term) -> None:
        """Of an endpoint's tags the first spelling with a capital is kept, and not stored."""
        if tag := tag_of(term):
            self._compare(
                self.notes.get(tag.lower()) or self._met.setdefault(tag.lower(), tag), tag
            )
        if type(term) is Cased:
            self.notes.setdefault(tag.lower(), tag)

    def undo(self, mark: int) -> bool:
        """Take back all but so many of the `changes`. True if there were any."""
        has_any = len(self.changes) > mark
        while len(self.changes) > mark:
            self._keep(*self.changes[-1])
            self.changes.pop()
        return has_any

    def adopt(self, notes: Mapping[str, str]) -> None:
        for key, tag in notes.items():
            lower = tag.lower()
            if key != tag:
                self.notes[key] = tag
            if key != lower:
                self._mixed.add(lower)
            self._usual[lower] = self.notes.get(lower, lower)
            self._settle(lower)

    def save(self, directory: Path) -> None:
        """For a copy of the store."""
        if self.notes:
            (directory / FILE_NAME).write_bytes(b"".join(map(_line, self.notes.items())))

    def sync(self) -> None:
        if self._path and self.notes:
            with self._path.open("ab") as file:
                os.fsync(file.fileno())

    def _compare(self, before: str, tag: str) -> None:
        if before != tag and (pair := frozenset((before, tag))) not in self._warned_of:
            warnings.warn(
                f"the language tag @{before} is also written @{tag}. A literal that is given with "
                "both is one term, and reads back with only one of them, in every triple. Spell "
                "the tag one way, or test it with langMatches and not with LANG",
                RdfrrWarning,
                stacklevel=2,
            )
            self._warned_of.add(pair)

    def _keep(self, key: str, tag: str) -> None:
        if self._handle and self._path and key != tag:
            self._handle.begin_write()
            with self._handle.writing, self._path.open("ab", buffering=0) as file:
                append(file, _line((key, tag)))
        self.adopt({key: tag})

    def _settle(self, lower: str) -> None:
        (self.settled.discard if lower in self._mixed else self.settled.add)(self._usual[lower])

    def _learn_stored_tags(self) -> None:
        """Those without a note are in lower case, and have to stay so. One scan finds them."""
        if self._handle and not self._knows_stored_tags:
            with self._handle.reading:
                rows = list(cast(ox.QuerySolutions, self._handle.oxigraph.query(_ALL_TAGS)))
            self._usual = {tag.value: tag.value for (tag,) in rows} | self._usual
            self._knows_stored_tags = True

    def _is_stored(self, term: Term) -> bool:
        if self._handle is None:
            return False
        with self._handle.reading:
            return any(self._handle.oxigraph.quads_for_pattern(None, None, to_object(term)))


def _line(note: tuple[str, str]) -> bytes:
    """It starts with its line break, so a line that was cut off does not spoil the next."""
    return b"\n" + json.dumps(note).encode()


def _notes_in(path: Path) -> Iterator[tuple[str, str]]:
    for line in path.read_bytes().splitlines():
        with suppress(ValueError, TypeError):
            key, tag = json.loads(line)
            yield str(key), str(tag)
