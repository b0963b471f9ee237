"""What is said of roles: their hierarchy, their chains, and which are disjoint.

A model has no edge for a chain. Instead ∀r.C follows the steps, as an automaton would. With a new
class E for the end of an r-path, which implies C:

    s∘t ⊑ r      ∀r.C implies ∀s.∀t.E
    s∘r ⊑ r      ∀r.C implies ∀s.∀r.C
    r∘s ⊑ r      E implies ∀s.E
    r∘r ⊑ r      E implies ∀r.C
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from functools import cache

from rdfrr_store.dl.tableau.axioms import Chain, DisjointRoles, Statement, Subrole
from rdfrr_store.dl.tableau.concepts import Concept, Concepts, Form, Role
from rdfrr_store.logic.digraph import multimap, reachable, strong_components


class RBox:
    def __init__(self, concepts: Concepts, statements: Iterable[Statement]) -> None:
        self._concepts = concepts
        self._above: dict[Role, list[Role]] = defaultdict(list)
        self._ends: dict[Concept, Concept] = {}
        """For the class at the end of a path, the ∀ that it comes from."""
        self.disjoint: dict[Role, set[Role]] = defaultdict(set)
        self.above = cache(lambda role: frozenset(reachable([role], self._above.get)))
        self.steps_of = cache(self._steps_of)
        self.passed_on = cache(self._passed_on)
        self._lower = cache(self._lower_roles)
        chains: dict[Chain, None] = {}
        for each in statements:
            match each:
                case Subrole(sub, sup):
                    self._above[sub].append(sup)
                    self._above[sub ^ 1].append(sup ^ 1)
                case Chain(steps, sup):
                    backwards = Chain(tuple(step ^ 1 for step in reversed(steps)), sup ^ 1)
                    chains |= dict.fromkeys((each, backwards))
                case DisjointRoles((one, other)):
                    for first, second in ((one, other), (other, one)):
                        self.disjoint[first].add(second)
                        self.disjoint[first ^ 1].add(second ^ 1)
        self.irregular = self._irregular(list(chains))
        """The chains that are left out, because no automaton may be able to follow them."""
        self.chains = [each for each in chains if each not in self.irregular]
        self._below = multimap((r, each) for each in self.chains for r in self.above(each.sup))

    def is_simple(self, role: Role) -> bool:
        """Whether it holds only where a model has an edge."""
        return role not in self._below

    def can_hold_together(self, roles: Set[Role]) -> bool:
        return all(roles.isdisjoint(self.disjoint[each]) for each in self.disjoint.keys() & roles)

    def implied(self, concept: Concept) -> Iterator[Concept]:
        """By a ∀ or by the end of a path, for the same node."""
        universal = self._ends.get(concept, concept)
        form, parts, role, _ = self._concepts.shapes[universal]
        if form is not Form.ALL or self.is_simple(role):
            return
        end, is_start = self.passed_on(universal), concept == universal
        yield from (self._along([r], end) for r in self._lower(role)) if is_start else parts
        for steps in self._own(role):
            is_first, is_last = (self._are_same(steps[place], role) for place in (0, -1))
            if is_first and not is_start:
                yield universal if is_last else self._along(steps[1:], end)
            elif is_start and not is_first:
                yield self._along(steps[:-1], universal) if is_last else self._along(steps, end)

    def _passed_on(self, universal: Concept) -> Concept:
        """What a ∀ gives to the neighbours along its role."""
        _, (filler,), role, _ = self._concepts.shapes[universal]
        if not any(self._are_same(steps[0], role) for steps in self._own(role)):
            return filler
        end = self._concepts.fresh(("end", universal))
        self._ends[end] = universal
        return end

    def _steps_of(self, role: Role) -> frozenset[Role]:
        """The roles of which its paths are made, itself too."""
        return frozenset(
            reachable([role], lambda r: [s for each in self._below.get(r, ()) for s in each.steps])
        )

    def _own(self, role: Role) -> list[tuple[Role, ...]]:
        return [steps for steps, sup in self._below.get(role, ()) if self._are_same(sup, role)]

    def _lower_roles(self, role: Role) -> list[Role]:
        """The highest subroles with chains, but for chains that transitivity follows anyway."""
        is_transitive = any(self._is_transitivity(steps, role) for steps in self._own(role))
        lower = {
            sup
            for steps, sup in self._below[role]
            if not self._are_same(sup, role)
            and not (is_transitive and all(role in self.above(step) for step in steps))
        }
        highest: list[Role] = []
        for each in sorted(lower, key=lambda each: (len(self.above(each)), each)):
            highest += [each] * self.above(each).isdisjoint(highest)
        return highest

    def _along(self, steps: Sequence[Role], end: Concept) -> Concept:
        return self._concepts.path(steps, end ^ 1) ^ 1

    def _are_same(self, one: Role, other: Role) -> bool:
        return one in self.above(other) and other in self.above(one)

    def _is_transitivity(self, steps: Sequence[Role], role: Role) -> bool:
        return len(steps) == 2 and all(self._are_same(step, role) for step in steps)

    def _irregular(self, chains: Sequence[Chain]) -> set[Chain]:
        """Those with a step that depends on their own role, and is not that role at one end."""

        def inner(chain: Chain) -> Sequence[Role]:
            steps, role = chain
            if self._are_same(steps[0], role):
                return () if self._is_transitivity(steps, role) else steps[1:]
            return steps[:-1] if self._are_same(steps[-1], role) else steps

        feeds = multimap((step, each.sup) for each in chains for step in inner(each))
        cycles = strong_components(list(feeds), lambda r: [*feeds[r], *self._above.get(r, ())])
        cycle = {role: roles[0] for roles in cycles for role in roles}
        return {each for each in chains if any(cycle[s] == cycle[each.sup] for s in inner(each))}
