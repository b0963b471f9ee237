"""Tell which relations reach so many specific rules that the generic ones are quicker."""

from collections.abc import Iterator

from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Atom, Relation, View
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.columns import Columns
from rdfrr_store.rewrite.program import Program

_MOST_RULES = 150
_MOST_OF_ITS_OWN = 48
_MOST_FOR_A_LOOK_UP = 24
_SUBROLES = 6
"""Each is a rule, until there are so many that they are read together."""
_AXIOMS_PER_RULE = 40
"""Reading this many axioms into tables costs about as much as rewriting one specific rule."""
_ADVANTAGE = 2
"""One generic rule costs about as much as this many specific ones."""

_Key = tuple[Term, Term | None]
_VIEWS = (View.ENTAILED, View.STEP, View.DIRECT)


class Breadth:
    def __init__(self, program: Program, columns: Columns) -> None:
        self._program = program
        self._columns = columns
        self._narrow: set[_Key] = set()
        self._wide: set[_Key] = set()
        self._written = set(map(id, program.given))

    def is_wide(self, relation: Relation, is_look_up: bool = False) -> bool:
        """A look-up of any class or any property pays for every rule, and gets few rows of each."""
        view, predicate, cls = relation
        if view not in _VIEWS:
            return False
        if predicate is None or (predicate == TYPE and cls is None):
            most = _MOST_FOR_A_LOOK_UP if is_look_up else _MOST_RULES
            if len(self._program.given) + self._program.ontology.size(most) < most:
                return False
            return self._columns.instances >= max(most, _ADVANTAGE * self._columns.size)
        if (predicate, cls) in self._narrow:
            return False
        reached: dict[_Key, None] = {}
        too_many = 0
        for count, is_own in enumerate(self._reach((predicate, cls), reached), 1):
            if is_own is None:
                self._wide.add((predicate, cls))
                return True
            if count >= max(too_many, _MOST_OF_ITS_OWN if is_own else _MOST_RULES):
                axioms = count * _AXIOMS_PER_RULE
                is_cheap = self._program.ontology.size(axioms + 1) <= axioms
                if is_cheap and count >= _ADVANTAGE * self._columns.size:
                    self._wide.add((predicate, cls))
                    return True
                too_many = 2 * count
        if len(reached) < _MOST_OF_ITS_OWN:
            self._narrow.update(reached)
        return False

    def _reach(self, start: _Key, reached: dict[_Key, None]) -> Iterator[bool | None]:
        """For each rule, whether it concludes the relation itself; None for a relation that is
        known to be wide. What the user's rules read is judged on its own, so that they keep their
        join order and their walks."""
        program, gauge = self._program, meter()
        own, further = [start], list[_Key]()
        reached[start] = None
        for keys in (own, further):
            for predicate, cls in keys:
                gauge.check_time()
                if (predicate, cls) in self._wide:
                    yield None
                if cls:
                    below: list[_Key] = [(TYPE, each) for each in program.subclasses_of(cls)]
                else:
                    below = [(each, None) for each, _ in program.subroles_of((predicate, False))]
                rules = program.rules_for(predicate, cls)
                yield from [keys is own] * (len(rules) + (0 if cls else min(len(below), _SUBROLES)))
                read = [
                    (each.relation.predicate, each.relation.cls)
                    for rule in rules
                    if id(rule) not in self._written
                    for each in rule.body
                    if isinstance(each, Atom) and each.relation.predicate
                ]
                for found, queue in ((below, keys), (read, further)):
                    for key in found:
                        if key not in reached:
                            reached[key] = None
                            queue.append(key)
