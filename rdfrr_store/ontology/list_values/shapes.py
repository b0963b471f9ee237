"""Give a backward rule the members of a list as arguments, so that some of them can be its answer.

    {(?a ?b) :add ?c} <= ...      asked as      (1 ?x) :add 3
        =>    add(?a ?b ?c) <= ...              add(1 ?x 3)

Each way in which a predicate is asked has a relation, with a copy of all the predicate's rules.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from rdfrr_store.logic.rules import local
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.ontology.list_values.patterns import Bindings, Draft, Goal, Pattern, unify

_MARK = " with lists of "


class Shape(NamedTuple):
    """A predicate, and the length of the list on each side, or 0 for any term."""

    predicate: Term
    lengths: tuple[int, ...]

    @staticmethod
    def of(goal: Goal) -> "Shape":
        lengths = (len(each) if isinstance(each, tuple) else 0 for each in goal.args[::2])
        return Shape(goal.name or "", tuple(lengths))

    @staticmethod
    def named(relation: str) -> "Shape | None":
        predicate, mark, lengths = relation.partition(_MARK)
        return Shape(predicate, tuple(map(int, lengths.split()))) if mark else None

    def flat(self, triple: Sequence[Pattern]) -> Goal:
        sides = zip(triple[::2], self.lengths, strict=True)
        args = (each for side, length in sides for each in (side if length else (side,)))
        name = f"{self.predicate}{_MARK}{' '.join(map(str, self.lengths))}"
        return Goal(local(name), tuple(args))

    def triple(self, args: Sequence[Term]) -> tuple[Pattern, Term, Pattern]:
        left = iter(args)
        subject, object_ = (tuple(islice(left, n)) if n else next(left) for n in self.lengths)
        return subject, self.predicate, object_

    def copies(self, drafts: Sequence[Draft]) -> Iterator[Draft]:
        """Of those of the predicate's rules that fit."""
        width = sum(length or 1 for length in self.lengths)
        asked = self.triple([Var(f"?_:member{number}") for number in range(width)])
        for draft in drafts:
            bindings: Bindings = {}
            if unify(asked, draft.head.args, bindings):
                yield draft._replace(head=self.flat(asked)).under(bindings)
