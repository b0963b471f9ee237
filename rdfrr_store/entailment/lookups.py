"""One triple pattern with a known subject or object, where possible without the engine.

Starting the engine costs as much as thousands of rows. So once a predicate has been looked up a few
times, all of its triples are derived and indexed. An attempt that turns out to cost much more than
the look-ups have is given up, until they have cost more.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from rdfrr_store.engine.rows import Column, Rows
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.triples import as_atom, is_only_stored, matching
from rdfrr_store.errors import RdfrrError
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term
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
        self._whole: _Indexed | None = None
        self._made, self._next_attempt = 0, _FIRST_ATTEMPT

    @staticmethod
    def of(reasoner: Reasoner, predicate: Term | None) -> "Lookups":
        return reasoner.kept((Lookups, predicate), lambda: Lookups(reasoner, predicate))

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
        if self.is_stored:
            quads = source.match(pattern, FEW)
            if len(quads) == FEW:
                return None
            asserted: list[Args] = list({quad[:3]: None for quad in quads})
            if self.adds_nothing(pattern, asserted):
                return asserted
        rows = self._from_index(pattern)
        return (
            None if rows is None or rows.shape[1] > FEW else self._reasoner.terms.decode_rows(rows)
        )

    def _from_index(self, pattern: TriplePattern) -> Rows | None:
        if self._whole is None:
            self._made += 1
            if self._made >= self._next_attempt:
                self._next_attempt *= _PATIENCE
                self._whole = self._derived_within(self._made * _ROWS_A_LOOKUP)
        if self._whole is None:
            return None
        subject, _, object_ = pattern
        number = self._reasoner.terms.number
        return self._whole.having(
            number(subject) if subject else None, number(object_) if object_ else None
        )

    def _derived_within(self, budget: int) -> "_Indexed | None":
        reasoner, pattern, gauge = self._reasoner, (None, self._predicate, None), meter()
        rewriter, limits = reasoner.engine.rewriter, gauge.limits
        bounds = (limits.derived_facts, limits.rows, limits.cached_facts)
        budget = min([budget, *filter(None, bounds)])
        if reasoner.completion or rewriter.program.needing_demand:
            return None
        try:
            with metered(replace(limits, derived_facts=budget, rows=budget), within=gauge):
                if rewriter.stored_size(rewriter.resolve(as_atom(pattern)), budget) < budget:
                    return _Indexed(matching(reasoner, pattern))
        except RdfrrError:  # the look-up may not reach what went wrong
            gauge.check_time()
        return None


class _Indexed:
    def __init__(self, triples: Rows) -> None:
        self._triples = triples

    def having(self, subject: int | None, object_: int | None) -> Rows:
        key, (keys, triples) = (
            (subject, self._by_subject) if subject else (object_, self._by_object)
        )
        found = triples[:, keys.searchsorted(key or 0) : keys.searchsorted(key or 0, "right")]
        return found[:, found[2] == object_] if subject and object_ else found

    @cached_property
    def _by_subject(self) -> tuple[Column, Rows]:
        return self._sorted_on(0)

    @cached_property
    def _by_object(self) -> tuple[Column, Rows]:
        return self._sorted_on(2)

    def _sorted_on(self, position: int) -> tuple[Column, Rows]:
        triples = self._triples.take(np.argsort(self._triples[position]), axis=1)
        return triples[position], triples
