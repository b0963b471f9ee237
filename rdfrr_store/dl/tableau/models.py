"""The models of some assertions, and the memberships that hold in them all.

One model rules out most memberships, and shows others that needed no choice. Those that remain are
denied all at once: one more model then rules them all out.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import TypeVar

from rdfrr_store.dl.tableau.axioms import Assertion, Member, named_in
from rdfrr_store.dl.tableau.concepts import TOP, Concept
from rdfrr_store.dl.tableau.evaluation import is_forced, is_possible
from rdfrr_store.dl.tableau.search import Experience, Tableau

T = TypeVar("T")

_FEW = 8


class Models:
    def __init__(self, experience: Experience, assertions: Sequence[Assertion]) -> None:
        self.experience = experience
        self._assertions = assertions

    @property
    def exist(self) -> bool:
        return self._first[1]

    @property
    def first(self) -> Tableau:
        return self._first[0]

    def with_also(self, more: Sequence[Assertion], read: Callable[[Tableau], T]) -> T | None:
        """What is read from a model of more assertions, or None if they have none.

        Most fit into the first model. If they clash with its choices, the search begins anew.
        """
        if not self.exist:
            return None
        named = named_in(self.experience.tbox.concepts, more)
        more = [*more, *(Member(name, TOP) for name in named)]
        with self._careful():
            is_found, found = _try(self.first, more, read)
            if is_found is None:
                _, found = _try(self._unchosen, more, read, self.first.blamed())
            return found

    def admit(self, more: Sequence[Assertion]) -> bool:
        return bool(self.with_also(more, lambda _: True))

    def entailed(self, goals: Iterable[Member]) -> Iterator[Member]:
        """There has to be a model."""
        forced, undecided = sift(self.first, goals)
        yield from forced
        yield from self.undeniable(undecided)

    def undeniable(self, goals: list[Member], given: Sequence[Assertion] = ()) -> Iterator[Member]:
        """A clash is usually near its denial, but a model takes a look at every node."""
        if goals[_FEW:]:
            if self.admit([*given, *map(_denied, goals)]):
                return
            with self._careful():
                near = {goal for goal in goals if self._is_refuted([*given, _denied(goal)])}
            yield from near
            goals = [goal for goal in goals if goal not in near]
        groups = [goals]
        while groups:
            if not (goals := groups.pop()):
                continue
            left = self.with_also([*given, *map(_denied, goals)], partial(_still_possible, groups))
            if left is not None:
                groups = left
            elif goals[1:]:
                groups += goals[len(goals) // 2 :], goals[: len(goals) // 2]
            else:
                yield goals[0]
                if not given and "_unchosen" in vars(self):  # it may spare the next a search
                    with self._careful():
                        self._unchosen.load(goals)

    def _is_refuted(self, denial: Sequence[Assertion]) -> bool:
        """In every case of the choices with which it clashes in the first model."""
        fits = self.first.try_nearby(denial)
        if fits is None:
            fits = self._unchosen.try_nearby(denial, self.first.blamed())
        return fits is False

    @contextmanager
    def _careful(self) -> Iterator[None]:
        """A tableau that is left halfway has to be built anew."""
        try:
            yield
        except BaseException:
            vars(self).pop("_first", None)
            vars(self).pop("_unchosen", None)
            raise

    @cached_property
    def _first(self) -> tuple[Tableau, bool]:
        tableau = Tableau(self.experience)
        return tableau, bool(tableau.load(self._assertions) and tableau.search())

    @cached_property
    def _unchosen(self) -> Tableau:
        tableau = Tableau(self.experience)
        tableau.load(self._assertions)
        return tableau


def sift(model: Tableau, goals: Iterable[Member]) -> tuple[list[Member], list[Member]]:
    """Those that hold in all models, and those that may."""
    forced: list[Member] = []
    undecided: list[Member] = []
    for goal in (each for each in goals if is_possible(model, each)):
        (forced if is_forced(model, goal) else undecided).append(goal)
    return forced, undecided


def _try(
    tableau: Tableau,
    more: Sequence[Assertion],
    read: Callable[[Tableau], T],
    at: Iterable[Concept] = (),
) -> tuple[bool | None, T | None]:
    with tableau.on_trial():
        tableau.start_at(at)
        is_found = tableau.load(more) and tableau.search()
        return is_found, read(tableau) if is_found else None


def _denied(goal: Member) -> Member:
    return Member(goal.individual, goal.concept ^ 1)


def _still_possible(groups: list[list[Member]], model: Tableau) -> list[list[Member]]:
    return [[goal for goal in group if is_possible(model, goal)] for group in groups]
