"""Warnings of misspelled standard terms: one for each mistake in the life of a store.

A term is noted when it is met, and told of once the write is whole, since a warning may be raised.
"""

import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterable
from traceback import walk_stack
from types import FrameType

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Quad, Term, is_iri, is_typed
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
_LIBRARIES = ("rdfrr_store.", "rdflib.")
_MOST_REMEMBERED = 100_000


class Misspellings:
    def __init__(self) -> None:
        self._judged = set(_EVERYDAY)
        self._noted: dict[str, object] = {}
        self._untold = deque[str]()

    def note(
        self, terms: Iterable[Term], where: str, is_there: Callable[[Term], bool] | None = None
    ) -> None:
        """`is_there` confirms a suspect, if some of the terms are only guesses."""
        for term in sorted({_iri_in(term) for term in terms if "w3" in term} - self._judged):
            if not ("w3." in term or "w3c." in term):
                continue
            from rdfrr_store.syntax.near_misses import near_miss

            miss = near_miss(term)
            if miss and is_there and not is_there(term):
                continue
            self._remember(term)
            if miss and self._noted.setdefault(miss.written, mark := object()) is mark:
                message = f"unknown {miss.kind} {miss.written} in {where}"
                self._untold.append(printable(f"{message}; did you mean {miss.meant}?"))

    def after_adding(self, quads: Iterable[Quad], where: str = "the data") -> None:
        """Note and tell. It runs for each triple of `Graph.parse`."""
        judged = self._judged
        for subject, predicate, object_, _ in quads:
            if (
                predicate not in judged
                or "w3" in subject
                or ("w3" in object_ and object_[object_.rfind("<") :] not in judged)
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
    """The term, its datatype, or else nothing."""
    return term if is_iri(term) else term[term.rfind("<") :] if is_typed(term) else ""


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
