"""Numbers for terms: those of the index, and after them others, given out as terms are met.

They last as long as the caches that use them.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain, compress, filterfalse, repeat
from threading import Lock
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, Cased, Term, cased, tag_of
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage.index.index import Index
from rdfrr_store.storage.index.terms import hashes_of
from rdfrr_store.storage.marks import INITIAL, STANDARD, TYPED_STRING, marks_of
from rdfrr_store.storage.spelling import are_terms, from_stored

if TYPE_CHECKING:
    from rdfrr_store.storage.tag_cases import TagCases
    from rdfrr_store.storage.term_values import TermValues

UNBOUND = 0

IRI, BLANK, LITERAL = map(ord, '<_"')
_WORTH_A_BATCH = 256
_WORTH_ARRAYS = 16
_STRING_SUFFIX = f"^^{XSD.string}"


class _Numbers(dict[str, int]):
    """From a term, or any stored spelling of it, to its number."""

    def __init__(self, index: Index | None) -> None:
        self._indexed = None if index is None else index.terms
        self.first = self._indexed.end if self._indexed else 0
        self.terms: list[Term] = [] if self._indexed else [NULL]
        """Those from the number `first` on."""
        self[NULL] = UNBOUND
        self.lock = Lock()

    @property
    def end(self) -> int:
        return self.first + len(self.terms)

    def add_all(self, spellings: list[str]) -> None:
        """Number them in a few calls, if each is spelled as its term; else they come one by one."""
        with self.lock:
            new = list(filterfalse(self.__contains__, dict.fromkeys(spellings)))
            if not (are_plain := are_terms(new)):  # most often for a few texts with an escape
                are_plain = are_terms(new := [each for each in new if "\\" not in each])
            if are_plain and Cased not in map(type, new):
                if self._indexed:
                    hashes = hashes_of([term.encode(errors="surrogatepass") for term in new])
                    new = list(compress(new, (~self._indexed.may_have(hashes)).tobytes()))
                numbers = range(self.end, self.end + len(new))
                self.terms += new
                self.update(zip(new, numbers, strict=True))

    def __missing__(self, spelled: str) -> int:
        term = from_stored(spelled)
        term = str(term) if type(term) is Cased else term  # the case is for the store to say
        with self.lock:
            number = self.get(term)
            if number is None and self._indexed:
                number = self._indexed.number(term)
            if number is None:
                number = self.end
                self.terms.append(term)
            self[term] = self[spelled] = number
        return number


class Dictionary:
    def __init__(self, index: Index | None = None) -> None:
        self.index = index
        self._numbers = _Numbers(index)
        self._terms, self._first = self._numbers.terms, self._numbers.first
        self._adopted: dict[int, Term] = {}
        """In the place of terms of the index."""
        self._is_plain = True
        """Whether the terms of the index are given out as they are."""
        self.number = self._numbers.__getitem__
        self.term = _term_of(index, self._terms, self._adopted)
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
            plain, self._is_plain = self.term, False
            self.term = lambda number: cases.written(plain(number))

    def as_written(self, term: Term) -> int:
        """For a query's own term: a number apart, if the store spells its tag otherwise."""
        number, tag = self.number(term), tag_of(term)
        if not tag or tag == tag_of(self.term(number)):
            return number
        apart = self.number(f"{term}-{tag.encode().hex()}@")
        self._terms[apart - self._first] = cased(term, tag)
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
        return self._numbers.end

    @property
    def in_memory(self) -> int:
        """How many spellings it holds itself."""
        return len(self._numbers)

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
        number = self.number(term)
        if number < self._first:
            self._adopted[number], self._is_plain = term, False
        else:
            self._terms[number - self._first] = term

    def decode(self, numbers: NDArray[np.int64]) -> list[Term]:
        if self.index is not None:
            self.index.check_intact()  # a result may be read long after its query
            if self._is_plain and len(numbers) > _WORTH_ARRAYS and numbers.max() < self._first:
                return self.index.terms.terms(numbers)
        return list(map(self.term, numbers.tolist()))

    def decode_rows(self, rows: NDArray[np.int64]) -> list[Args]:
        return (
            list(zip(*map(self.decode, rows), strict=True)) if len(rows) else [()] * rows.shape[1]
        )

    def kinds(self, numbers: NDArray[np.int64]) -> NDArray[np.uint8]:
        """`IRI`, `BLANK` or `LITERAL` for each number; something else for the rest."""
        return self._marks_of(numbers) & INITIAL

    def are_standard(self, numbers: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Which terms are in the RDF, RDFS, OWL or XSD vocabulary."""
        return np.equal(self._marks_of(numbers), STANDARD)

    def fold_strings(self, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
        """With "a" for "a"^^xsd:string: two terms to rdflib, but one to SPARQL."""
        numbers = self.fold_tags(numbers)
        typed = self._marks_of(numbers) == TYPED_STRING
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
        if len(others) < len(self):
            others = self._others = grown(others, len(self) + len(self._terms))
        if len(new := np.unique(strings[others[strings] == UNBOUND])):
            others[new] = self.encode(list(map(_other_spelling, self.decode(new))))
        return others[strings]

    def _marks_of(self, numbers: NDArray[np.int64]) -> NDArray[np.uint8]:
        if self._marked < len(self._terms):
            with self._numbers.lock:
                start, end = self._marked, len(self._terms)
                if end > len(self._marks):
                    self._marks = np.resize(self._marks, 2 * end)
                self._marks[start:end] = marks_of(self._terms[start:])
                self._marked = end
        if self.index is None:
            return self._marks[numbers]
        is_own = numbers >= self._first
        if not is_own.any():
            return self.index.terms.marks.take(numbers)
        marks = self.index.terms.marks.take(np.where(is_own, UNBOUND, numbers))
        marks[is_own] = self._marks[numbers[is_own] - self._first]
        return marks


def grown(array: NDArray[Any], size: int) -> NDArray[Any]:
    """With zeros after it, which take no memory until they are written."""
    larger, used = np.zeros(size, array.dtype), np.flatnonzero(array)
    larger[used] = array[used]
    return larger


def _term_of(
    index: Index | None, own: list[Term], adopted: dict[int, Term]
) -> Callable[[int], Term]:
    if index is None:
        return own.__getitem__
    first, indexed = index.terms.end, index.terms.term
    return lambda n: own[n - first] if n >= first else adopted.get(n) or indexed(n)


def _other_spelling(term: Term) -> Term:
    return term + _STRING_SUFFIX if term[-1] == '"' else term.removesuffix(_STRING_SUFFIX)
