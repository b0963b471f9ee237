"""The values of the terms in a dictionary, each parsed when it is first needed."""

from threading import RLock
from weakref import proxy

import numpy as np

from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import NULL
from rdfrr_store.storage.dictionary import IRI, LITERAL, UNBOUND, Dictionary, grown
from rdfrr_store.values.arrays.cells import (
    NO_NUMBER,
    Array,
    Cells,
    Places,
    blank,
    objects,
)
from rdfrr_store.values.arrays.reading import fields_of

_UNPARSED, _UNBOUND, _IRI, _BLANK = range(4)
"""The first slots. All IRIs share one, as do all blank nodes."""
_MUCH_TEXT = 1 << 22


class TermValues:
    """A term's slot is its row in the arrays. A slot is published only after its row is written."""

    def __init__(self, terms: Dictionary) -> None:
        self._terms: Dictionary = proxy(terms)  # so that dropping it frees all of it at once
        self._slots = np.zeros(0, np.int32)
        self._arrays = fields_of([NULL, NULL, "<>", "_:"])
        self._used = 4
        self._lock = RLock()

    def cells(self, numbers: Places) -> Cells:
        slots: list[Array] = []

        def source(field: str, rows: Places | None) -> Array:
            some = numbers if rows is None else numbers[rows]
            if field == "number":
                return some
            if field == "exact":
                return blank(field, len(some))
            if field == "term":
                return objects(self._terms.decode(some), len(some))
            if not slots:
                slots.append(self._slots_of(numbers))
            return self._arrays[field].take(slots[0] if rows is None else slots[0][rows])

        return Cells(len(numbers), source)

    def numbers(self, cells: Cells) -> Places:
        """Make terms of computed values."""
        numbers = cells.number.copy()
        if len(rows := np.flatnonzero(numbers == NO_NUMBER)):
            terms = cells.read("term", rows).tolist()
            self._check_room(sum(map(len, set(terms))))
            numbers[rows] = self._terms.encode_as_written(terms)
        return numbers

    def _slots_of(self, numbers: Places) -> Array:
        if len(self._slots) < len(self._terms):
            with self._lock:
                self._slots = grown(self._slots, 2 * len(self._terms))
        slots = self._slots[numbers]
        if slots.all():
            return slots
        with self._lock:
            self._parse(np.unique(numbers[self._slots[numbers] == _UNPARSED]))
            return self._slots[numbers]

    def _parse(self, new: Places) -> None:
        initials = self._terms.kinds(new)
        slots = np.where(initials == IRI, _IRI, np.where(new == UNBOUND, _UNBOUND, _BLANK))
        literals = new[initials == LITERAL]
        start, end = self._used, self._used + len(literals)
        parsed = fields_of(self._terms.decode(literals))
        for field, array in self._arrays.items():
            if end > len(array):
                array = np.concatenate((array, blank(field, end)))
            array[start:end] = parsed[field]
            self._arrays[field] = array
        slots[initials == LITERAL] = np.arange(start, end)
        self._used = end
        self._slots[new] = slots

    def _check_room(self, characters: int) -> None:
        """Text that is numbered stays, and several times over: as a term, a value, a node."""
        self._terms.made_text += characters
        gauge = meter()
        gauge.text_made += characters
        if gauge.text_made > _MUCH_TEXT:
            gauge.check_memory(4 * gauge.text_made, f"text of {gauge.text_made:,} characters")
