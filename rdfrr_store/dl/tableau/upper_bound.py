"""The most that a label can come to, whatever the neighbours are.

Under axioms that neither leave a choice nor merge, there is a least model. A node of it has no more
than if each of its edges brought all that any ∀ sends along that role. So most individuals can be
ruled out of a class by their own classes and roles, without a look at anyone else.
"""

from collections.abc import Iterable, Iterator
from functools import cache

from rdfrr_store.dl.tableau.concepts import TOP, Concept, Form, Role
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.logic.digraph import multimap, reachable


class UpperBound:
    def __init__(self, tbox: TBox, addable: Iterable[Concept]) -> None:
        self._tbox, self._shapes = tbox, tbox.concepts.shapes
        universals = (c for c in reachable(addable, self._sent) if self._shapes[c].form is Form.ALL)
        self._arriving = multimap(
            (self._shapes[each].role ^ 1, tbox.roles.passed_on(each)) for each in universals
        )
        self.label = cache(self._label)

    def _label(self, concept: Concept, roles: frozenset[Role]) -> set[Concept]:
        tbox, label = self._tbox, set[Concept]()
        new = {TOP, concept, tbox.concepts.individual, *tbox.everywhere, *self._along(roles)}
        while new:
            label |= new
            shapes = map(self._shapes.__getitem__, new)
            more = set(self._along(each.role for each in shapes if each.form >= Form.SOME))
            for each in new:
                partners = tbox.jointly.get(each, {})
                more.update(tbox.implied[each], *(partners[c] for c in partners.keys() & label))
            new = more - label
        return label

    def _along(self, roles: Iterable[Role]) -> Iterator[Concept]:
        for role in {above for each in roles for above in self._tbox.roles.above(each)}:
            yield from self._arriving.get(role, ())
            yield from self._tbox.domains.get(role, ())

    def _sent(self, concept: Concept) -> Iterator[Concept]:
        yield from self._tbox.implied[concept]
        if self._shapes[concept].form is Form.ALL:
            yield self._tbox.roles.passed_on(concept)
