"""When the rules that take turns are applied.

A *pass* gives each rule that negates one turn, in order. In its turn it is applied once, to the
graph as it then stands, and what it concludes stays. Between the turns, all the rules that have
started are applied until nothing new follows. Passes repeat until one adds nothing. A *moment* is
the number of turns that have gone by.
"""

from collections.abc import Iterable

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Rule, Turn
from rdfrr_store.logic.terms import Var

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
