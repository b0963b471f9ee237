"""When the rules that take turns are applied.

A *pass* gives each rule that negates one turn, in order. In its turn it is applied once, to the
graph as it then stands, and what it concludes stays. Between the turns, all the rules that have
started are applied until nothing new follows. Passes repeat until one adds nothing. A *moment* is
the number of turns that have gone by.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Args, Given, Rule, Turn
from rdfrr_store.logic.terms import Var

R = TypeVar("R")
Places = tuple[int, ...]

MOMENT = Var("?_turn")
"""In a proof, this is bound to the moment at which a rule took its turn."""


class Schedule:
    def __init__(self, rules: Iterable[Rule]) -> None:
        timed = [(rule.turn, rule) for rule in rules if rule.turn]
        self._taking = multimap((turn, rule) for turn, rule in timed if rule.takes_turns)
        self._turns = sorted(self._taking)
        self._starts = sorted({turn for turn, rule in timed if not rule.takes_turns})

    def __len__(self) -> int:
        """The turns in a pass."""
        return len(self._turns)

    def rules_at(self, moment: int) -> list[Rule]:
        return self._taking[self._turns[moment % len(self)]]

    def moments_of(self, turn: Turn, end: int) -> range:
        return range(self._turns.index(turn), end, len(self))

    def waiting(self, moment: int | None) -> tuple[Turn, ...]:
        """The turns of the rules that have not started yet. None is after the last moment."""
        if moment is None or moment >= len(self):
            return ()
        return tuple(each for each in self._starts if each.order > self._turns[moment].order)

    def is_over(self, moment: int, last_change: int) -> bool:
        """Whether a whole pass, with every rule started, has come after the last change."""
        start = moment - len(self)
        return start > last_change and not self.waiting(start)


class Conclusions(Generic[R]):
    """The rows of each relation, each with the moment at which it was first concluded."""

    def __init__(self) -> None:
        self.moments: dict[R, dict[Args, int]] = defaultdict(dict)
        self._indexes: dict[R, dict[Places, dict[Args, list[Args]]]] = defaultdict(dict)

    def __bool__(self) -> bool:
        return any(self.moments.values())

    def add(self, relation: R, row: Args, moment: int) -> bool:
        if row in self.moments[relation]:
            return False
        self.moments[relation][row] = moment
        for places, index in self._indexes[relation].items():
            index.setdefault(key_at(places, row), []).append(row)
        return True

    def rows(self, relation: R, goal: Given) -> Sequence[Args]:
        places, indexes = bound_in(goal), self._indexes[relation]
        if places not in indexes:
            indexes[places] = multimap((key_at(places, r), r) for r in self.moments[relation])
        return indexes[places].get(key_at(places, goal), ())

    def matching(self, relation: R, goal: Given) -> Iterator[tuple[Args, int]]:
        moments = self.moments[relation]
        return ((row, moments[row]) for row in self.rows(relation, goal))


def bound_in(goal: Given) -> Places:
    return tuple([place for place, term in enumerate(goal) if term is not None])


def key_at(places: Places, row: Given) -> Args:
    """An unbound place gives what no key has."""
    return tuple([row[place] or "" for place in places])
