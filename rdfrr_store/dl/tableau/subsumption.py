"""Subsumption, with one model for each class in the place of a test for each pair."""

from collections.abc import Iterable

from rdfrr_store.dl.tableau.axioms import Member
from rdfrr_store.dl.tableau.concepts import BOTTOM, TOP, Concept
from rdfrr_store.dl.tableau.memberships import entailed, is_forced, is_possible
from rdfrr_store.dl.tableau.search import ANYTHING, Tableau
from rdfrr_store.dl.tableau.tbox import TBox


class Subsumption:
    def __init__(self, tbox: TBox) -> None:
        self._tbox = tbox
        self._named: dict[Concept, frozenset[Concept]] = {}

    def among(self, concept: Concept, candidates: Iterable[Concept]) -> set[Concept]:
        """The candidates that subsume the concept."""
        asked, names = set(candidates), self._tbox.concepts.class_names
        if all(each in names or each in (TOP, BOTTOM) for each in asked):
            found = self.named(concept)
            return asked if BOTTOM in found else asked & (found | {concept})
        model = Tableau(self._tbox, [Member(ANYTHING, concept)])
        return self._decided(concept, model, asked) if model.has_model else asked

    def named(self, concept: Concept) -> frozenset[Concept]:
        """The classes that subsume it, TOP among them; or else just BOTTOM."""
        if concept not in self._named:
            model, tbox = Tableau(self._tbox, [Member(ANYTHING, concept)]), self._tbox
            names = filter(tbox.concepts.class_names.__contains__, model.roots[ANYTHING].label)
            found = {BOTTOM}
            if model.has_model:
                found = self._decided(concept, model, {TOP, *names, *tbox.definitions})
            self._named[concept] = frozenset(found)
        return self._named[concept]

    def _decided(self, concept: Concept, model: Tableau, candidates: set[Concept]) -> set[Concept]:
        """Told subsumers are in the model without a choice, and bring their own with them."""
        goals = [Member(ANYTHING, each) for each in candidates]
        known = {goal.concept for goal in goals if is_forced(model, goal)}
        known |= candidates & {each for told in known for each in self._named.get(told, ())}
        left = (goal for goal in goals if goal.concept not in known and is_possible(model, goal))
        found = entailed(self._tbox, [Member(ANYTHING, concept)], left)
        return known | {goal.concept for goal in found}
