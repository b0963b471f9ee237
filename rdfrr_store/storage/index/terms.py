"""Terms with consecutive numbers, as arrays: from a number to its term, and back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.terms import Term
from rdfrr_store.storage.index.arrays import Array, Column
from rdfrr_store.storage.marks import marks_of

_NUMBER_BITS = 31
_NUMBER = (1 << _NUMBER_BITS) - 1


@dataclass(frozen=True)
class TermTable:
    first: int
    """The number of its first term."""
    text: Array
    """The terms in UTF-8, end to end."""
    bounds: Array
    """Where each starts in the text, and where the last ends."""
    marks: Array
    by_hash: Array
    """Sorted: the CRC-32 of each term, above its number. Only the text decides what is found."""

    @staticmethod
    def of(
        first: int,
        terms: Sequence[Term],
        texts: Sequence[bytes],
        hashes: Column,
        keep: Callable[[NDArray[Any]], Array],
    ) -> "TermTable":
        bounds = np.zeros(len(texts) + 1, np.int64)
        np.cumsum(np.fromiter(map(len, texts), np.int64, len(texts)), out=bounds[1:])
        by_hash = np.sort(hashes | np.arange(first, first + len(texts)))
        text = np.frombuffer(b"".join(texts), np.uint8)
        return TermTable(first, keep(text), keep(bounds), keep(marks_of(terms)), keep(by_hash))

    @property
    def end(self) -> int:
        return self.first + len(self.marks)

    def number(self, term: Term) -> int | None:
        return self.find(term.encode(errors="surrogatepass"))

    def find(self, text: bytes) -> int | None:
        hashed, keys = crc32(text), self.by_hash
        for place in range(keys.place(hashed << _NUMBER_BITS), len(keys)):
            if (key := keys.item(place)) >> _NUMBER_BITS != hashed:
                break
            if self._text(key & _NUMBER) == text:
                return key & _NUMBER
        return None

    def may_have(self, hashes: Column) -> NDArray[np.bool_]:
        """For what `hashes_of` gives. Quickest if they are sorted."""
        places = self.by_hash.places(hashes).clip(max=len(self.by_hash) - 1)
        found: NDArray[np.bool_] = self.by_hash.take(places) & ~_NUMBER == hashes
        return found

    def term(self, number: int) -> Term:
        return str(self._text(number), "utf-8", "surrogatepass")

    def terms(self, numbers: Column) -> list[Term]:
        starts, stops = (self.bounds.take(numbers + (n - self.first)) for n in (0, 1))
        self.text.check_ranges(starts, stops)
        texts = map(self.text.view.__getitem__, map(slice, starts.tolist(), stops.tolist()))
        return list(map(str, texts, repeat("utf-8"), repeat("surrogatepass")))

    def _text(self, number: int) -> memoryview:
        place, bounds = number - self.first, self.bounds
        bounds.check(place, place + 2)
        start, stop = bounds.view[place], bounds.view[place + 1]
        self.text.check(start, stop)
        return self.text.view[start:stop]


def hashes_of(texts: Sequence[bytes]) -> Column:
    return np.fromiter(map(crc32, texts), np.int64, len(texts)) << _NUMBER_BITS
