"""Numbers for terms, given out as terms are met. They last as long as the caches that use them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain, compress, filterfalse, repeat
from threading import Lock
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, Cased, Term, cased, tag_of
from rdfrr_store.logic.vocabulary import XSD, is_standard
from rdfrr_store.storage.spelling import are_terms, from_stored

if TYPE_CHECKING:
    from rdfrr_store.storage.tag_cases import TagCases
    from rdfrr_store.storage.term_values import TermValues

UNBOUND = 0

IRI, BLANK, LITERAL = map(ord, '<_"')
_WORTH_A_BATCH = 256
_INITIAL = np.uint8(0x7F)
_STANDARD, _TYPED_STRING = chr(IRI | 0x80), chr(LITERAL | 0x80)
_STRING_SUFFIX = f"^^{XSD.string}"


class _Numbers(dict[str, int]):
    """From a term, or any stored spelling of it, to its number."""

    def __init__(self) -> None:
        self.terms: list[Term] = [NULL]
        self[NULL] = UNBOUND
        self.lock = Lock()

    def add_all(self, spellings: list[str]) -> None:
        """Number them in a few calls, if each is spelled as its term; else they come one by one."""
        with self.lock:
            new = list(filterfalse(self.__contains__, dict.fromkeys(spellings)))
            if are_terms(new) and Cased not in map(type, new):
                numbers = range(len(self.terms), len(self.terms) + len(new))
                self.terms += new
                self.update(zip(new, numbers, strict=True))

    def __missing__(self, spelled: str) -> int:
        term = from_stored(spelled)
        term = str(term) if type(term) is Cased else term  # the case is for the store to say
        with self.lock:
            number = self.get(term)
            if number is None:
                number = len(self.terms)
                self.terms.append(term)
                self[term] = number
            self[spelled] = number
        return number


class Dictionary:
    def __init__(self) -> None:
        self._numbers = _Numbers()
        self._terms = self._numbers.terms
        self.number = self._numbers.__getitem__
        self.term = self._terms.__getitem__
        self._marks = np.zeros(1024, np.uint8)
        self._marked = 0
        self._others = np.zeros(0, np.int64)
        self.made_text = 0
        """Characters in the terms that expressions have computed."""
        self._recased: dict[int, int] = {}
        """From a number that `as_written` gave out, to that of the same term in the store."""

    def show_tags(self, cases: "TagCases") -> None:
        """Let the terms that it gives out know how the store spells their language tags."""
        if cases.notes or cases.grows_on_reading:
            plain = self.term
            self.term = lambda number: cases.written(plain(number))  # type: ignore[assignment]

    def as_written(self, term: Term) -> int:
        """For a query's own term: a number apart, if the store spells its tag otherwise."""
        number, tag = self.number(term), tag_of(term)
        if not tag or tag == tag_of(self.term(number)):
            return number
        apart = self.number(f"{term}-{tag.encode().hex()}@")
        self._terms[apart] = cased(term, tag)
        self._recased[apart] = number
        return apart

    def encode_as_written(self, terms: Sequence[Term]) -> NDArray[np.int64]:
        numbers = self.encode(terms)
        if '"@' in "".join(terms):
            numbers[:] = list(map(self.as_written, terms))
        return numbers

    @cached_property
    def values(self) -> "TermValues":
        from rdfrr_store.storage.term_values import TermValues  # most programs compare no values

        return TermValues(self)

    def __len__(self) -> int:
        return len(self._terms)

    def encode(self, terms: Sequence[str]) -> NDArray[np.int64]:
        if len(terms) < _WORTH_A_BATCH:
            return np.fromiter(map(self.number, terms), np.int64, len(terms))
        numbers = np.fromiter(map(self._numbers.get, terms, repeat(-1)), np.int64, len(terms))
        is_new = numbers < 0
        new = list(compress(terms, is_new.tobytes()))
        self._numbers.add_all(new)
        numbers[is_new] = np.fromiter(map(self.number, new), np.int64, len(new))
        return numbers

    def encode_rows(self, rows: Sequence[Args], width: int) -> NDArray[np.int64]:
        cells = self.encode(list(chain.from_iterable(rows)))
        return np.ascontiguousarray(cells.reshape(len(rows), width).T)

    def adopt(self, term: Term) -> None:
        """Give out this very object for its spelling: it carries more than the spelling does."""
        self._terms[self.number(term)] = term

    def decode(self, numbers: NDArray[np.int64]) -> list[Term]:
        return list(map(self.term, numbers.tolist()))

    def decode_rows(self, rows: NDArray[np.int64]) -> list[Args]:
        return (
            list(zip(*map(self.decode, rows), strict=True)) if len(rows) else [()] * rows.shape[1]
        )

    def kinds(self, numbers: NDArray[np.int64]) -> NDArray[np.uint8]:
        """`IRI`, `BLANK` or `LITERAL` for each number; something else for the rest."""
        return self._marks_of(numbers) & _INITIAL

    def are_standard(self, numbers: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Which terms are in the RDF, RDFS, OWL or XSD vocabulary."""
        return np.equal(self._marks_of(numbers), ord(_STANDARD))

    def fold_strings(self, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
        """With "a" for "a"^^xsd:string: two terms to rdflib, but one to SPARQL."""
        numbers = self.fold_tags(numbers)
        typed = self._marks_of(numbers) == ord(_TYPED_STRING)
        if typed.any():
            numbers = numbers.copy()
            numbers[typed] = self.other_spellings(numbers[typed])
        return numbers

    def fold_tags(self, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
        """With the store's numbers for those that `as_written` gave out."""
        if self._recased and (literals := self.kinds(numbers) == LITERAL).any():
            numbers, given = numbers.copy(), numbers[literals].tolist()
            numbers[literals] = [self._recased.get(number, number) for number in given]
        return numbers

    def are_strings(self, numbers: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Which terms are plain literals, or typed xsd:string."""
        found: NDArray[np.bool_] = self.kinds(numbers) == LITERAL
        if found.any():
            from rdfrr_store.values.arrays.cells import STRING

            found[found] = self.values.cells(numbers[found]).kind == STRING
        return found

    def other_spellings(self, strings: NDArray[np.int64]) -> NDArray[np.int64]:
        """Each typed xsd:string if it is plain, and plain if it is typed."""
        others = self._others
        if len(others) < len(self._terms):
            others = self._others = np.append(others, np.zeros(len(self._terms), np.int64))
        if len(new := np.unique(strings[others[strings] == UNBOUND])):
            others[new] = self.encode(list(map(_other_spelling, self.decode(new))))
        return others[strings]

    def _marks_of(self, numbers: NDArray[np.int64]) -> NDArray[np.uint8]:
        """A term's first character, with the top bit set for standard IRIs and typed strings."""
        if self._marked < len(self._terms):
            with self._numbers.lock:
                start, end = self._marked, len(self._terms)
                if end > len(self._marks):
                    self._marks = np.resize(self._marks, 2 * end)
                new = self._terms[start:]
                marks = [_mark(term) if "www.w3.org" in term else term[0] for term in new]
                self._marks[start:end] = np.frombuffer("".join(marks).encode("latin-1"), np.uint8)
                self._marked = end
        return self._marks[numbers]


def _other_spelling(term: Term) -> Term:
    return term + _STRING_SUFFIX if term[-1] == '"' else term.removesuffix(_STRING_SUFFIX)


def _mark(term: Term) -> str:
    if term[0] == '"':
        return _TYPED_STRING if term.endswith(_STRING_SUFFIX) else '"'
    return _STANDARD if is_standard(term) else term[0]
