"""The axioms with one predicate, read as far as they are asked for."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Args, Atom, View, atom, variables
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.ontology.lists import Ask

SUBJECT, OBJECT = 0, 1

_ALWAYS_READ_WHOLE = 500
_PROBE = 100
"""What one look-up costs, in axioms read."""
_FAR = 20
"""How many times more it costs on an endpoint."""
_READ_WHOLE_IF_FAR = 20_000
_ENDS = Var("?s"), Var("?o")


class Stored(NamedTuple):
    """The stored triples of a graph, on representatives."""

    ask: Ask
    size: Callable[[Atom, int], int]
    name: Callable[[Term], Term]
    """The representative of a term."""
    is_far: bool = False
    """Whether one look-up costs as much as reading many."""


class Axioms:
    """Pairs of subject and object. They are looked up one by one until that has cost as much as
    reading them all. Readers may share it, since nothing is published half made.
    """

    def __init__(self, stored: Stored, predicate: Term, cls: Term | None, exists: bool) -> None:
        self._stored, self._predicate, self._cls = stored, predicate, cls
        self._pairs: list[Args] | None = None if exists else []
        self._whole: list[dict[Term, list[Term]] | None] = [None, None]
        self._probed: dict[tuple[int, Term], list[Term]] = {}
        self._spent, self._counted = _READ_WHOLE_IF_FAR * stored.is_far, 0
        self.derived: set[Args] = set()
        """Those that rules have added to the stored ones."""

    def __bool__(self) -> bool:
        return self._pairs != []

    @property
    def is_read(self) -> bool:
        return self._pairs is not None

    @property
    def pairs(self) -> list[Args]:
        if self._pairs is None:
            self._pairs = self._read(*_ENDS)
        return self._pairs

    def objects(self, subject: Term) -> Sequence[Term]:
        return self.opposite(SUBJECT, subject)

    def subjects(self, object_: Term) -> Sequence[Term]:
        return self.opposite(OBJECT, object_)

    def opposite(self, side: int, term: Term) -> Sequence[Term]:
        """The other ends of the pairs that have the term on this side."""
        index = self._whole[side]
        if index is None:
            found = self._probed.get((side, term))
            if found is None and not self.is_worth_reading(_PROBE):
                pairs = self._read(_ENDS[0], term) if side else self._read(term, _ENDS[1])
                found = self._probed[side, term] = [pair[1 - side] for pair in pairs]
            if found is not None:
                return found
            index = self._whole[side] = multimap(
                ((o, s) for s, o in self.pairs) if side else self.pairs
            )
        return index.get(term, ())

    def is_worth_reading(self, cost: int) -> bool:
        """Whether to read them all instead of spending so much more on a few."""
        if self._pairs is not None:
            return True
        self._spent += cost * (_FAR if self._stored.is_far else 1)
        if self._spent < self._counted:
            return False
        self._counted = 2 * self._spent
        cap = _ALWAYS_READ_WHOLE + self._spent
        return self.count(cap) < cap

    def count(self, cap: int) -> int:
        if self._pairs is not None:
            return min(len(self._pairs), cap)
        return self._stored.size(self._pattern(*_ENDS), cap)

    def derive(self, pairs: Iterable[Args]) -> list[Args]:
        """Add what rules conclude. Gives what is new."""
        found = dict.fromkeys(pairs)
        known = set(self.pairs if found else ())
        new = [pair for pair in found if pair not in known]
        self.derived.update(new)
        self._change(new, ())
        return new

    def refresh(self, touched: Collection[Args]) -> tuple[list[Args], list[Args]]:
        """Follow a write. Gives the pairs that may be new, and those that may be gone."""
        pairs = [pair for pair in touched if pair not in self.derived]
        stored = {pair for pair in pairs if self._read(*pair)}
        added, removed = list(stored), [pair for pair in pairs if pair not in stored]
        self._probed = {}
        if self._pairs is not None:
            added = [(s, o) for s, o in added if o not in self.objects(s)]
            removed = [(s, o) for s, o in removed if o in self.objects(s)]
            self._change(added, set(removed))
        return added, removed

    def _change(self, added: list[Args], removed: Collection[Args]) -> None:
        if not added and not removed:
            return
        kept = [pair for pair in self.pairs if pair not in removed] if removed else self.pairs
        self._pairs, self._probed = kept + added, {}
        for side, index in enumerate(self._whole):
            if index is not None:
                for pair in added:
                    index[pair[side]].append(pair[1 - side])
                for pair in removed:
                    index[pair[side]].remove(pair[1 - side])

    def _pattern(self, subject: Term, object_: Term) -> Atom:
        return atom(subject, self._predicate, self._cls or object_, View.STORED)

    def _read(self, subject: Term, object_: Term) -> list[Args]:
        pattern = self._pattern(subject, object_)
        found = self._stored.ask([pattern], wanted := variables([pattern]))
        if len(wanted) == 2:
            return found
        if isinstance(subject, Var):
            return [(each, pattern.triple[2]) for (each,) in found]
        return [(subject, *(row or pattern.triple[2:])) for row in found]
