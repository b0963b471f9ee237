"""A finished index, which never changes."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from rdfrr_store.logic.terms import Term
from rdfrr_store.storage.index.arrays import Array, ArrayFile, Column
from rdfrr_store.storage.index.pairs import LOW, Pairs
from rdfrr_store.storage.index.terms import TermTable
from rdfrr_store.storage.marks import TYPED_STRING


class Index:
    """Terms are numbered from 0, which is `NULL`. Some may be in no quad."""

    def __init__(self, arrays: Mapping[str, Array], file: ArrayFile | None = None) -> None:
        self.file = file
        self.terms = TermTable(0, *(arrays[n] for n in ("text", "ends", "marks", "by_hash")))
        self.by_subject = Pairs(arrays["groups"], arrays["bounds"], arrays["by_subject"])
        self.by_object = Pairs(arrays["groups"], arrays["bounds"], arrays["by_object"])
        self._has_typed_strings = bool(len(arrays["typed_strings"]))
        self.size = len(self.by_subject.keys)
        """In quads."""

    def check_intact(self) -> None:
        if self.file:
            self.file.check_intact()

    def spans(self, predicate: Term | None, graphs: Column | None) -> tuple[Column, Column, Column]:
        """For each group of a predicate, or of all, in some graphs or in all: the number of its
        predicate, and where its pairs start and stop. The graphs are sorted."""
        groups, bounds = self.by_subject.groups, self.by_subject.bounds
        if predicate is None:
            places = np.arange(len(groups)) if graphs is None else self._of_graphs(graphs)
        elif (number := self.terms.number(predicate)) is None or not self.size:
            places = np.empty(0, np.int64)
        elif graphs is None:
            places = np.arange(groups.place(number << 32), groups.place(number + 1 << 32))
        else:
            wanted = number << 32 | graphs
            places = groups.places(wanted).clip(max=len(groups) - 1)
            places = places[groups.take(places) == wanted]
        return groups.take(places) >> 32, bounds.take(places), bounds.take(places + 1)

    def quads(self, predicate: Term | None) -> tuple[Column, Column, Column, Column]:
        """The subjects, predicates, objects and graphs of those with a predicate, or of all."""
        first, last = 0, (self.terms.end << 32) - 1
        if predicate is not None:
            first = (self.terms.number(predicate) or 0) << 32
            last = first | LOW
        groups, pairs = self.by_subject.between(first, last)
        return pairs >> 32, groups >> 32, pairs & LOW, groups & LOW

    def may_have_typed_strings(self, predicate: Term | None) -> bool:
        """Whether it has one as an object, in any graph."""
        if predicate is None or not self._has_typed_strings:
            return self._has_typed_strings
        _, starts, stops = self.spans(predicate, None)
        keys = self.by_object.keys.part(int(starts[0]), int(stops[-1])) if len(starts) else starts
        return TYPED_STRING in self.terms.marks.take(keys >> 32)

    def _of_graphs(self, graphs: Column) -> Column:
        keys = self._by_graph
        ranges = keys.searchsorted([graphs << 32, graphs + 1 << 32]).T.tolist()
        return np.sort(np.concatenate([keys[:0], *(keys[a:b] for a, b in ranges)]) & LOW)

    @cached_property
    def _by_graph(self) -> Column:
        """The graph of each group, above the group's place."""
        groups = self.by_subject.groups.part()
        return np.sort((groups & LOW) << 32 | np.arange(len(groups)))
