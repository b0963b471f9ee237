"""Subsumption: by saturation where that leaves no choice, or else with one model for each class."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from rdfrr_store.dl.tableau.axioms import Member
from rdfrr_store.dl.tableau.concepts import ANYTHING, BOTTOM, TOP, Concept, Form, Role
from rdfrr_store.dl.tableau.graph import Node
from rdfrr_store.dl.tableau.models import Models, sift
from rdfrr_store.dl.tableau.saturation import Context
from rdfrr_store.dl.tableau.search import Tableau
from rdfrr_store.logic.digraph import reachable

_FEW = 8


class Subsumption:
    def __init__(self, models: Models) -> None:
        """The models are of the assertions that can bear on classes, by way of nominals."""
        self._models = models
        self._tbox = tbox = models.experience.tbox
        self._names = tbox.concepts.class_names
        self._named: dict[Concept, frozenset[Concept]] = {}
        self._asked: dict[Concept, dict[frozenset[Concept], frozenset[Concept]]] = defaultdict(dict)
        self._defined_below: dict[Concept, list[Concept]] = defaultdict(list)
        """Each defined class, under one class that every member has in its label."""
        for name in tbox.definitions:
            shown = filter(tbox.is_shown, reachable([name], self._conjuncts))
            self._defined_below[next(shown, TOP)].append(name)

    def among(self, concept: Concept, candidates: Iterable[Concept]) -> set[Concept]:
        """The candidates that subsume the concept. If it is often asked about, all are found."""
        asked = set(candidates)
        is_named = all(each in self._names or each in (TOP, BOTTOM) for each in asked)
        key, before = frozenset(asked), self._asked[concept]
        is_popular = len(asked) > _FEW or (concept in self._names and bool(before))
        if key in before:
            found = before[key]
        elif is_named and (is_popular or concept in self._named):
            found = self.named(concept) | {concept}
        else:
            found = before[key] = frozenset(self._decided(concept, asked, is_named))
        return asked if BOTTOM in found else asked & found

    def named(self, concept: Concept) -> frozenset[Concept]:
        """The classes that subsume it, TOP among them; or else just BOTTOM."""
        if concept not in self._named:
            self._named[concept] = frozenset(self._decided(concept, None, is_named=True))
        return self._named[concept]

    def roles_of(self, concept: Concept) -> list[Role] | None:
        """Those along which a member has edges in one model. None if it can have no member."""

        def read(model: Tableau) -> list[Role]:
            return [role for role, ends in _member(model).neighbours.items() if ends]

        return self._models.with_also([Member(ANYTHING, concept)], read)

    def _decided(
        self, concept: Concept, asked: set[Concept] | None, is_named: bool
    ) -> set[Concept]:
        """Of those asked, or of all classes."""
        context = self._context(concept)
        if BOTTOM in context.label:
            return {BOTTOM}
        if is_named and context.is_model:
            possible = self._candidates(context.label)
            possible &= asked or possible
            if possible <= context.label:
                return possible
        return self._by_tableau(concept, asked)

    def _context(self, concept: Concept) -> Context:
        concepts = self._tbox.concepts
        sort = [concepts.literal] * concepts.is_said_of_a_value(concept)
        return self._models.experience.saturation.of([concept, *sort])

    def _by_tableau(self, concept: Concept, asked: set[Concept] | None) -> set[Concept]:
        """What is forced brings its own subsumers with it."""

        def read(model: Tableau) -> tuple[list[Member], list[Member]]:
            candidates = asked or self._candidates(_member(model).label)
            return sift(model, (Member(ANYTHING, each) for each in candidates))

        given = [Member(ANYTHING, concept)]
        if (sifted := self._models.with_also(given, read)) is None:
            return {BOTTOM}
        forced, undecided = sifted
        known = {goal.concept for goal in forced}
        known.update(*[self._named.get(each, ()) for each in known])
        left = [goal for goal in undecided if goal.concept not in known]
        return known | {goal.concept for goal in self._models.undeniable(left, given)}

    def _candidates(self, label: Collection[Concept]) -> set[Concept]:
        defined = (self._defined_below[each] for each in self._defined_below.keys() & label)
        return {TOP}.union(self._names.keys() & label, *defined)

    def _conjuncts(self, concept: Concept) -> tuple[Concept, ...]:
        return self._tbox.concepts.split(self._tbox.definitions.get(concept, concept), Form.AND)


def _member(model: Tableau) -> Node:
    root = model.root(ANYTHING)
    assert root
    return root.survivor()[0]
