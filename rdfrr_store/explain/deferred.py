"""Proofs that are found when they are first read, and are still of the store as it was.

A small write is noted, and the search looks through it at what was asserted before. A large write,
a load and a close have to wait until the proofs that anyone still holds are found.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager
from functools import partial
from weakref import WeakSet

from rdfrr_store.errors import RdfrrError
from rdfrr_store.explain.glossary import Glossary
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.proof import Proof
from rdfrr_store.explain.search import Search
from rdfrr_store.explain.search_hints import SchemaGuide
from rdfrr_store.explain.why import Prover
from rdfrr_store.explain.wording import Wording
from rdfrr_store.limits import Limits, metered
from rdfrr_store.logic.rules import Given
from rdfrr_store.logic.terms import Quad, Term, Triple

_WRITES_NOTED = 10_000


class Past:
    """What was asserted in some graphs before the writes that it is told of."""

    def __init__(self, grounds: Grounds) -> None:
        self._grounds = grounds
        self._written: set[Quad] = set()
        self._was_there: dict[Term | None, list[Quad]] = defaultdict(list)
        """Those of them that were asserted: under each of their terms, and all under None."""

    def __len__(self) -> int:
        return len(self._written)

    def note(self, changing: Collection[Quad]) -> None:
        for quad in set(changing) - self._written:
            if self._grounds.quads.match(quad[:3], frozenset(quad[3:]), 1):
                for key in {None, *quad[:3]}:
                    self._was_there[key].append(quad)
            self._written.add(quad)

    def asserted(self, pattern: Given) -> list[Quad]:
        now = self._grounds.asserted(pattern)
        if not self._written:
            return now
        earlier = min((self._was_there.get(term, []) for term in pattern), key=len)
        return [quad for quad in now if quad not in self._written] + [
            quad
            for quad in earlier
            if all(term in (None, own) for term, own in zip(pattern, quad, strict=False))
        ]

    def said_of(self, subjects: Sequence[Term], predicates: Collection[Term]) -> list[Triple]:
        only = next(iter(predicates)) if len(predicates) == 1 else None
        quads = (quad for subject in subjects for quad in self.asserted((subject, only, None)))
        return [quad[:3] for quad in quads if quad[1] in predicates]


class DeferredProof:
    """Calling it gives the proof."""

    def __init__(self, find: Callable[[], Proof], backlog: "Backlog") -> None:
        self._find, self._backlog = find, backlog
        self._outcome: Proof | RdfrrError | None = None

    def __call__(self) -> Proof:
        if self._outcome is None:
            try:
                with self._backlog.reading():
                    self._outcome = self._outcome or self._find()
            except RdfrrError:
                if self._outcome is None:  # else another thread settled it, and closed the store
                    raise
        if isinstance(self._outcome, RdfrrError):
            raise self._outcome
        return self._outcome

    def settle(self, limits: Limits) -> None:
        """It is now or never. A failure is for the reader to hear of, and not for the writer."""
        try:
            with metered(limits):
                self._outcome = self._outcome or self._find()
        except RdfrrError as error:
            self._outcome = RdfrrError(
                "this proof was not read before the store was changed or closed, and could not be "
                f"found then: {error}. Call check() again"
            )


class Backlog:
    """The proofs that one graph, or union, still owes. It lives as long as one of them does."""

    def __init__(
        self,
        prover: Prover,
        limits: Limits,
        reading: Callable[[Limits], AbstractContextManager[None]],
    ) -> None:
        self.reading = partial(reading, limits)
        self._prover, self._limits = prover, limits
        self._guide, self._past = SchemaGuide(prover.reasoner), Past(prover.grounds)
        self._search = Search(prover.clauses, self._past.asserted, self._guide)
        self._wording = Wording(
            prover.wording.prefixes, prover.clauses, Glossary(self._past.said_of)
        )
        self._owed: WeakSet[DeferredProof] = WeakSet()

    def proof(self, triples: Sequence[Triple]) -> DeferredProof:
        deferred = DeferredProof(partial(self._found, triples), self)
        self._owed.add(deferred)
        return deferred

    def before_write(self, changing: Collection[Quad] | None) -> None:
        """None if any quad may change."""
        scope = self._prover.grounds.scope
        own = [quad for quad in changing or () if scope is None or quad[3] in scope]
        if changing is None or len(self._past) + len(own) > _WRITES_NOTED:
            for each in list(self._owed):
                each.settle(self._limits)
            self._owed.clear()
        elif own and self._owed:
            self._guide.detach()
            self._past.note(own)

    def _found(self, triples: Sequence[Triple]) -> Proof:
        return self._prover.proof(triples, self._search.twin(), self._wording)
