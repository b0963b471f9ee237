"""Axioms as rules that fire only where they can matter: lazy unfolding, and absorption.

    A ⊑ C                   when A is in a label, add C
    A ⊓ B ⊑ C               when both are
    ∃r.⊤ ⊑ C                when an r-edge starts at the node
    A ⊓ ∃r.B ⊑ C            B ⊑ ∀r⁻.T and A ⊓ T ⊑ C, with a new class T
    A ≡ ∀r.B                when A is in a label, add ∀r.B; when ¬A is, add ∃r.¬B

Only an axiom that fits none of these is a disjunction on every node.
"""  # noqa: RUF002

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property

from rdfrr_store.dl.tableau.axioms import Inclusion, Statement, Subrole, Transitive
from rdfrr_store.dl.tableau.concepts import TOP, Concept, Concepts, Form, Role
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable, strong_components

_DEEPEST_TRIGGER = 40


class TBox:
    def __init__(self, concepts: Concepts, statements: Iterable[Statement]) -> None:
        self.concepts = concepts
        self.everywhere: list[Concept] = []
        self.unfolding: dict[Concept, list[Concept]] = defaultdict(list)
        self.jointly: dict[Concept, list[tuple[Sequence[Concept], Concept]]] = defaultdict(list)
        """For a class: the others that have to be there too, and what is then added."""
        self.domains: dict[Role, list[Concept]] = defaultdict(list)
        self.definitions: dict[Concept, Concept] = {}
        """A class that is unfolded both ways. It can hold of a node whose label lacks it."""
        self.transitive: set[Role] = set()
        self._above: dict[Role, list[Role]] = defaultdict(list)
        self._triggers: dict[Concept, Concept] = {}
        self._fit: dict[Concept, bool | None] = {}
        self.above = cache(lambda role: reachable([role], self._above.get))
        self.transitive_below = cache(lambda r: [t for t in self.transitive if r in self.above(t)])
        self.passed_on = cache(self._passed_on)
        inclusions: dict[Inclusion, None] = {}
        for each in statements:
            if isinstance(each, Inclusion):
                inclusions[each] = None
            elif isinstance(each, Subrole):
                self._above[each.sub].append(each.sup)
                self._above[each.sub ^ 1].append(each.sup ^ 1)
            elif isinstance(each, Transitive):
                self.transitive.update((each.role, each.role ^ 1))
        self._define(inclusions)
        for sub, sup in inclusions:
            meter().check_time()
            for case in concepts.split(sub, Form.OR):
                for part in concepts.split(sup, Form.AND):
                    self._absorb(concepts.split(concepts.either((case ^ 1, part)), Form.OR))

    @cached_property
    def addable(self) -> list[Concept]:
        """All that its rules can put into a label."""
        lists = (self.everywhere, *self.unfolding.values(), *self.domains.values())
        joint = (concept for rules in self.jointly.values() for _, concept in rules)
        return self.concepts.within([*(concept for each in lists for concept in each), *joint])

    def _passed_on(self, universal: Concept) -> list[tuple[Role, Concept]]:
        """What ∀r.C gives to which neighbours: C, and itself along what is transitive."""
        _, (filler,), role, _ = self.concepts.shapes[universal]
        chains = ((each, self.concepts.every(each, filler)) for each in self.transitive_below(role))
        return [(role, filler), *chains]

    def _define(self, inclusions: dict[Inclusion, None]) -> None:
        """Take out the definitions that absorption would turn into disjunctions."""
        shapes, told = self.concepts.shapes, defaultdict(list)
        for sub, sup in inclusions:
            if sub in self.concepts.class_names:
                told[sub].append(sup)
        only = {a: c for a, (c, *others) in told.items() if not others and (c, a) in inclusions}

        def parts(concept: Concept) -> list[Concept]:
            inner = (only[concept],) if concept in only else shapes[concept].parts
            return [each & ~1 for each in inner]

        for name, *cycle in strong_components(list(only), parts):
            if (
                name in only
                and not cycle
                and name not in parts(name)
                and not self._fits(only[name])
            ):
                meaning = self.definitions[name] = only[name]
                self.unfolding[name].append(meaning)
                self.unfolding[name ^ 1].append(meaning ^ 1)
                del inclusions[Inclusion(name, meaning)], inclusions[Inclusion(meaning, name)]

    def _absorb(self, disjuncts: Sequence[Concept]) -> None:
        concepts, shapes = self.concepts, self.concepts.shapes
        if TOP in disjuncts:
            return
        exact = [each for each in disjuncts if self._fits(each ^ 1)]
        if len(exact) == len(disjuncts) > 1 and shapes[exact[-1]].form is not Form.NOT:
            exact.pop()  # as a conclusion it needs no new class
        rest = [each for each in disjuncts if each not in exact]
        conditions = [each ^ 1 for each in exact]
        if rest[1:] or not conditions:
            conditions += (each ^ 1 for each in rest if self._fits(each ^ 1) is not None)
        conclusion = concepts.either(rest)
        match conditions:
            case []:
                self.everywhere.append(conclusion)
            case [only] if shapes[only].form is Form.SOME and shapes[only].parts == (TOP,):
                self.domains[shapes[only].role].append(conclusion)
            case _:
                self._when(list(map(self._trigger, conditions)), conclusion)

    def _when(self, triggers: Sequence[Concept], conclusion: Concept) -> None:
        names = list(dict.fromkeys(triggers))
        if not names[1:]:
            self.unfolding[names[0]].append(conclusion)
        for name in names if names[1:] else ():
            self.jointly[name].append((names, conclusion))

    def _fits(self, concept: Concept, depth: int = 0) -> bool | None:
        """True if a class can mark just its members, False if more than those, None if none."""
        if concept not in self._fit:
            self._fit[concept] = None if depth > _DEEPEST_TRIGGER else self._fitting(concept, depth)
        return self._fit[concept]

    def _fitting(self, concept: Concept, depth: int) -> bool | None:
        form, parts, *_ = self.concepts.shapes[concept]
        if concept in self.definitions:
            return None if self._fits(self.definitions[concept], depth + 1) is None else False
        if form in (Form.NOT, Form.ALL, Form.AT_MOST) or concept == TOP:
            return None
        inner = [True if part == TOP else self._fits(part, depth + 1) for part in parts]
        if (form is Form.OR and None in inner) or (form is Form.AND and set(inner) == {None}):
            return None
        return all(inner) and form is not Form.AT_LEAST

    def _trigger(self, concept: Concept) -> Concept:
        """A class that is in the label of every member of a concept that fits."""
        concepts = self.concepts
        form, parts, role, _ = concepts.shapes[concept]
        if concept in self.definitions:
            return self._trigger(self.definitions[concept])
        if form is Form.NAME or concept in self._triggers:
            return self._triggers.get(concept, concept)
        mark = self._triggers[concept] = concepts.fresh(("trigger", concept))
        inner = [self._trigger(part) for part in parts if self._fit.get(part) is not None]
        if form is Form.AND:
            self._when(inner, mark)
        elif not inner:
            self.domains[role].append(mark)
        for each in inner if form is not Form.AND else ():
            self._when([each], mark if form is Form.OR else concepts.every(role ^ 1, mark))
        return mark
