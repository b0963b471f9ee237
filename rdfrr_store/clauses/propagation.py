"""Unit propagation over numbered clauses, and the search that learns lemmas with it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdfrr_store.clauses.grounding import Literals
from rdfrr_store.limits import meter

Reasons = dict[int, int | None]
"""The true literals in order, each with the clause that forced it, or None if it was assumed."""

_VISITS_A_TERM = 4
"""Looking at a clause counts towards the limit on terms, though for less than keeping one."""
_FADING = 0.95


class Propagator:
    """Only the clauses before `end` take part. A clause that is once left out stays out."""

    def __init__(self, clauses: Iterable[Literals]) -> None:
        self.clauses: list[list[int]] = []
        self._meter = meter()
        self._short: list[int] = []
        self._watching: dict[int, list[int]] = defaultdict(list)
        """The first two literals of a longer clause are watched."""
        for clause in clauses:
            self.add(clause)

    def add(self, literals: Sequence[int]) -> None:
        number, clause = len(self.clauses), list(dict.fromkeys(literals))
        self.clauses.append(clause)
        if len(clause) < 2:
            self._short.append(number)
        for literal in clause[:2] if clause[1:] else ():
            self._watching[literal].append(number)

    def conflict(self, reasons: Reasons, end: int) -> int | None:
        """Add all that is forced, until a clause is false: that clause."""
        for number in (number for number in self._short if number < end):
            if all(-literal in reasons for literal in self.clauses[number]):
                return number
            reasons.setdefault(self.clauses[number][0], number)
        return self.propagate(list(reasons), reasons, end)

    def propagate(self, trail: list[int], reasons: Reasons, end: int) -> int | None:
        """The same, where only the literals of `trail` are new. It gets those that they force."""
        for true in trail:
            watchers, kept = self._watching[-true], list[int]()
            self._watching[-true] = kept
            self._meter.count_ground(len(watchers) // _VISITS_A_TERM)
            for place, number in enumerate(watchers):
                if number >= end or self._watch_another(number, -true, reasons):
                    continue
                kept.append(number)
                last = self.clauses[number][0]
                if -last in reasons:
                    kept += watchers[place + 1 :]
                    return number
                if last not in reasons:
                    reasons[last] = number
                    trail.append(last)
        return None

    def _watch_another(self, number: int, false: int, reasons: Reasons) -> bool:
        clause = self.clauses[number]
        if clause[0] == false:
            clause[0], clause[1] = clause[1], false
        for place in range(2, 0 if clause[0] in reasons else len(clause)):
            if -clause[place] not in reasons:
                clause[1], clause[place] = clause[place], false
                self._watching[clause[1]].append(number)
                return True
        return False


def learn_to_the_end(propagator: Propagator) -> None:
    """Add lemmas to clauses that have no model, until propagation alone shows that.

    Each round assumes literals of recent lemmas false until there is a conflict, and learns why.
    """
    clauses, weight = propagator.clauses, 1.0
    activity = {literal: 0.0 for clause in clauses for literal in clause}
    reasons: Reasons
    while propagator.conflict(reasons := {}, len(clauses)) is None:
        settled = set(reasons)
        for literal in sorted(activity, key=activity.__getitem__, reverse=True):
            if literal not in reasons and -literal not in reasons:
                reasons[-literal], trail = None, [-literal]
                if (conflict := propagator.propagate(trail, reasons, len(clauses))) is not None:
                    break
        else:
            raise AssertionError("the clauses have a model")
        lemma = [each for each in _lemma(clauses, conflict, trail, reasons) if -each not in settled]
        propagator.add(lemma)
        weight /= _FADING
        activity.update({literal: activity[literal] + weight for literal in lemma})
        if weight > 1e100:
            activity, weight = {each: old / weight for each, old in activity.items()}, 1.0


def _lemma(clauses: list[list[int]], conflict: int, trail: list[int], reasons: Reasons) -> set[int]:
    """Cut the false clause until just one of its literals is from the last assumption's trail."""
    false, latest = set(clauses[conflict]), {-literal for literal in trail}
    for literal in reversed(trail):
        if -literal in false:
            if (reason := reasons[literal]) is None or len(false & latest) == 1:
                break
            false = (false | set(clauses[reason])) - {literal, -literal}
    return false
