"""Warnings of misspelled standard terms: one for each mistake in the life of a store.

A term is noted when it is met, and told of once the write is whole, since a warning may be raised.
"""

import re
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterable
from traceback import walk_stack
from types import FrameType
from typing import NamedTuple

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Quad, Term, iri, is_iri, is_typed
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, XSD
from rdfrr_store.syntax.text import printable

_EVERYDAY = frozenset(
    (
        *(RDF.type, RDF.first, RDF.rest, RDF.nil, RDFS.label, RDFS.comment, RDFS.subClassOf),
        *(RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.Class, OWL.sameAs),
        *(XSD.string, XSD.integer, XSD.decimal, XSD.double, XSD.boolean, XSD.date, XSD.dateTime),
    )
)
"""A program that uses no others never imports the lists of names."""
_is_suspect = re.compile(r"w3c?\.|<(?:rdfs?|owl|xsd|skos|sh):").search
_LIBRARIES = ("rdfrr_store.", "rdflib.")
_MOST_REMEMBERED = 100_000
_MOST_LISTED = 1_000


class Mistake(NamedTuple):
    written: str
    """The part that is wrong. Terms that share a wrong namespace are one mistake."""
    message: str


def mistake(term: Term, where: str) -> Mistake | None:
    """Of an IRI, or of a name in single quotes that looks like one."""
    if not _is_suspect(term):
        return None
    from rdfrr_store.syntax.near_misses import near_miss
    from rdfrr_store.syntax.standard_terms import VOCABULARIES

    miss = near_miss(spelled := iri(term[1:-1]))
    if is_iri(term) and miss:
        message = f"unknown {miss.kind} {miss.written} in {where}; did you mean {miss.meant}?"
        return Mistake(miss.written, printable(message))
    if not is_iri(term) and (miss or any(term.startswith(v.namespace, 1) for v in VOCABULARIES)):
        meant = miss.term if miss else spelled
        message = f"{term} in {where} is a quoted name and not an IRI, so it does not mean {meant}"
        return Mistake(term, printable(message))
    return None


class Misspellings:
    def __init__(self) -> None:
        self._judged = set(_EVERYDAY)
        self._noted: dict[str, object] = {}
        self._untold = deque[str]()
        self.met = deque[Term](maxlen=_MOST_LISTED)
        """The latest misspelled terms, wherever they stood. They may be gone since."""
        self.has_seen_stored = False
        """Whether the terms that were on disk when the store was opened have been looked over."""

    def note(
        self, terms: Iterable[Term], where: str, is_there: Callable[[Term], bool] | None = None
    ) -> None:
        """`is_there` confirms a suspect, if some of the terms are only guesses."""
        for term in sorted(set(map(_iri_in, filter(_is_suspect, terms))) - self._judged):
            found = mistake(term, where)
            if found and is_there and not is_there(term):
                continue
            self._remember(term)
            if found:
                self.met.append(term)
                if self._noted.setdefault(found.written, mark := object()) is mark:
                    self._untold.append(found.message)

    def after_adding(self, quads: Iterable[Quad], where: str = "the data") -> None:
        """Note and tell. It runs for each triple of `Graph.parse`, so plain tests go first."""
        judged = self._judged
        for subject, predicate, object_, _ in quads:
            last = object_[object_.rfind("<") :]  # the IRI, or the datatype
            if (
                predicate not in judged
                or (("w3" in subject or "/" not in subject) and _is_suspect(subject))
                or (("w3" in last or "/" not in last) and last not in judged and _is_suspect(last))
            ):
                self.note((subject, predicate, object_), where)
                self._remember(predicate)
        if self._untold:
            self.tell(may_be_mid_write=True)

    def before_asking(self, terms: frozenset[Term]) -> None:
        if not terms <= self._judged:
            self.note(terms, "a query")
        if self._untold:
            self.tell()

    def tell(self, may_be_mid_write: bool = False) -> None:
        """A warning that would be raised through one of rdflib's parsers waits for a later call."""
        while self._untold:
            try:
                message = self._untold.popleft()
            except IndexError:  # another thread has taken it
                return
            try:
                warnings.warn(message, RdfrrWarning, stacklevel=_level_of_user())
            except RdfrrWarning:
                if not (may_be_mid_write and _is_rdflib_writing()):
                    raise
                self._untold.appendleft(message)
                return

    def _remember(self, term: Term) -> None:
        if len(self._judged) > _MOST_REMEMBERED:
            self._judged.intersection_update(_EVERYDAY)
        self._judged.add(term)


def _iri_in(term: Term) -> Term:
    """An IRI or a quoted name itself, the datatype of a literal, or else nothing."""
    if is_iri(term) or term.startswith("'"):
        return term
    return term[term.rfind("<") :] if is_typed(term) else ""


def _level_of_user() -> int:
    """Beyond the outermost frame of a library: a parser of XML may lie between two of them."""
    frames = enumerate(walk_stack(sys._getframe(1)), 1)
    return 1 + max(level for level, (frame, _) in frames if _module(frame).startswith(_LIBRARIES))


def _is_rdflib_writing() -> bool:
    """Whether rdflib has more triples to add, as its parsers and `Collection` have."""
    return any(
        _module(frame).startswith("rdflib.")
        and (_module(frame) != "rdflib.graph" or frame.f_code.co_name == "parse")
        for frame, _ in walk_stack(sys._getframe())
    )


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))
