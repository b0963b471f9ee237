"""One triple pattern with a known subject or object, where possible without the engine.

Starting the engine costs as much as thousands of rows. So once a predicate has been looked up a few
times, all of its triples are derived and indexed. An attempt that turns out to cost much more than
the look-ups have is given up, until they have cost more.
"""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np

from rdfrr_store.engine.rows import Rows, no_rows
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.triples import as_atom, in_order, is_only_stored, matching
from rdfrr_store.errors import RdfrrError
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, Term
from rdfrr_store.storage.source import TriplePattern

FEW = 256
"""Up to so many triples are quicker one by one than as columns."""

_ROWS_A_LOOKUP = 40_000
_FIRST_ATTEMPT, _PATIENCE = 4, 2


class Lookups:
    """Of one predicate, or with None of any. It lasts until the graph is written to."""

    def __init__(self, reasoner: Reasoner, predicate: Term | None) -> None:
        self._reasoner, self._predicate = reasoner, predicate
        self.is_stored = is_only_stored(reasoner, (None, predicate, None))
        """Whether no rule derives it. Equality still may."""
        self.index: Index | None = None
        self._made, self._next_attempt = 0, _FIRST_ATTEMPT

    @staticmethod
    def of(reasoner: Reasoner, predicate: Term | None) -> "Lookups":
        return Lookups.known(reasoner, predicate) or _kept(reasoner).setdefault(
            predicate, Lookups(reasoner, predicate)
        )

    @staticmethod
    def known(reasoner: Reasoner, predicate: Term | None) -> "Lookups | None":
        return _kept(reasoner).get(predicate)

    def adds_nothing(self, pattern: TriplePattern, asserted: list[Args]) -> bool:
        """True only if the asserted matches are all that there are."""
        merged = self._reasoner.equality.representative.keys()
        return self.is_stored and not (
            merged and not all(map(merged.isdisjoint, (pattern, *asserted)))
        )

    def entailed(self, pattern: TriplePattern) -> Rows:
        rows = self._from_index(pattern)
        return matching(self._reasoner, pattern) if rows is None else rows

    def at_once(self, pattern: TriplePattern) -> list[Args] | None:
        """The entailed matches, if they are few and the engine is not needed."""
        source = self._reasoner.facts.source
        if source.can_join or self._reasoner.completion:
            return None
        if self.is_stored and not self.index:
            asserted = source.few(pattern, FEW)
            if asserted is None or self.adds_nothing(pattern, asserted):
                return asserted
        rows = self._from_index(pattern)
        return (
            None if rows is None or rows.shape[1] > FEW else self._reasoner.terms.decode_rows(rows)
        )

    def _from_index(self, pattern: TriplePattern) -> Rows | None:
        if self.index is None:
            self._made += 1
            if self._made >= self._next_attempt:
                self._next_attempt *= _PATIENCE
                self.index = self._derived_within(self._made * _ROWS_A_LOOKUP)
        return self.index.having(pattern) if self.index else None

    def _derived_within(self, budget: int) -> "Index | None":
        reasoner, pattern, gauge = self._reasoner, (None, self._predicate, None), meter()
        rewriter, limits = reasoner.engine.rewriter, gauge.limits
        bounds = (limits.derived_facts, limits.rows, limits.cached_facts)
        budget = min([budget, *filter(None, bounds)])
        if reasoner.completion or rewriter.program.needing_demand:
            return None
        try:
            with metered(replace(gauge.for_an_attempt(budget), derived_facts=budget)):
                if rewriter.stored_size(rewriter.resolve(as_atom(pattern)), budget) < budget:
                    return Index(reasoner, self._predicate)
        except RdfrrError:  # the look-up may not reach what went wrong
            gauge.check_time()
        return None


def _kept(reasoner: Reasoner) -> dict[Term | None, Lookups]:
    return reasoner.kept(Lookups, dict)


class Index:
    """Under each key the stored triples come first, and each kind is in the order of its terms."""

    def __init__(self, reasoner: Reasoner, predicate: Term | None) -> None:
        self._number = reasoner.terms.number
        self._triples = in_order(matching(reasoner, (None, predicate, None)), reasoner.terms)
        stored = reasoner.facts.read(predicate, (), no_rows(0))
        self._is_inferred = ~stored.has(self._triples[:: 2 if predicate else 1])
        self._sorted: dict[int, tuple[memoryview, Rows]] = {}

    def having(self, pattern: TriplePattern) -> Rows:
        subject, _, object_ = pattern
        position, key = (
            (0, self._number(subject)) if subject else (2, self._number(object_ or NULL))
        )
        keys, triples = self._sorted.get(position) or self._sorted_on(position)
        start = bisect_left(keys, key)
        found = triples[:, start : bisect_right(keys, key, start)]
        return found[:, found[2] == self._number(object_)] if subject and object_ else found

    def _sorted_on(self, position: int) -> tuple[memoryview, Rows]:
        order = np.argsort(2 * self._triples[position] + self._is_inferred, kind="stable")
        triples = self._triples.take(order, axis=1)
        return self._sorted.setdefault(position, (triples[position].data, triples))
