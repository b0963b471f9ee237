"""Axioms as rules that fire only where they can matter: lazy unfolding, and absorption.

    A ⊑ C                   when A is in a label, add C
    A ⊓ B ⊑ C               when both are
    ∃r.⊤ ⊑ C                when an r-edge starts at the node
    A ⊓ ∃r.B ⊑ C            B ⊑ ∀r⁻.T and A ⊓ T ⊑ C, with a new class T
    A ≡ ∀r.B                when A is in a label, add ∀r.B; when ¬A is, add ∃r.¬B

Only an axiom that fits none of these is a disjunction on every node.
"""  # noqa: RUF002

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property, reduce

from rdfrr_store.dl.tableau.axioms import Inclusion, Key, Reflexive, Statement
from rdfrr_store.dl.tableau.concepts import ATOMS, TOP, Concept, Concepts, Form, Role
from rdfrr_store.dl.tableau.roles import RBox
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import strong_components

_DEEPEST_TRIGGER = 40


class _Implied(dict[Concept, tuple[Concept, ...]]):
    def __init__(self, find: Callable[[Concept], Iterable[Concept]]) -> None:
        self._find = find

    def __missing__(self, concept: Concept) -> tuple[Concept, ...]:
        return self.setdefault(concept, tuple(self._find(concept)))


class TBox:
    def __init__(self, concepts: Concepts, statements: Sequence[Statement]) -> None:
        self.concepts = concepts
        self.roles = RBox(concepts, statements)
        self.keys = [each for each in statements if isinstance(each, Key)]
        self.everywhere: list[Concept] = []
        """But not on values."""
        self.on_values: list[Concept] = []
        self.implied = _Implied(self._implied)
        """What comes into a label with each concept."""
        self.jointly: dict[Concept, dict[Concept, list[Concept]]] = defaultdict(dict)
        """What comes into it with two."""
        self.domains: dict[Role, list[Concept]] = defaultdict(list)
        self.definitions: dict[Concept, Concept] = {}
        """A class that is unfolded both ways. It can hold of a node whose label lacks it."""
        self.at_start = cache(self._at_start)
        self._unfolding: dict[Concept, list[Concept]] = defaultdict(list)
        self._triggers: dict[Concept, Concept] = {}
        self._pairs: dict[tuple[Concept, Concept], Concept] = {}
        self._fit: dict[Concept, bool | None] = {}
        inclusions = {each: None for each in statements if isinstance(each, Inclusion)}
        self.everywhere += (concepts.loop(e.role) for e in statements if isinstance(e, Reflexive))
        self._define(inclusions)
        for sub, sup in inclusions:
            meter().check_time()
            for case in concepts.split(sub, Form.OR):
                for part in concepts.split(sup, Form.AND):
                    self._absorb(concepts.split(concepts.either((case ^ 1, part)), Form.OR))
        self._absorb_chains()

    @cached_property
    def addable(self) -> list[Concept]:
        """All that the axioms can put into a label, but for what follows chains."""
        joint = (each for partners in self.jointly.values() for each in partners.values())
        lists = (self.everywhere, self.on_values, *self._unfolding.values(), *self.domains.values())
        keyed = (key.concept ^ sign for key in self.keys for sign in self._signs(key.concept))
        return self.concepts.within([*(c for each in (*lists, *joint) for c in each), *keyed])

    def is_shown(self, concept: Concept) -> bool:
        """Whether in a model it holds of no node whose label lacks it."""
        return self.concepts.shapes[concept].form in ATOMS and concept not in self.definitions

    def may_have(self, label: Collection[Concept], concept: Concept) -> bool:
        return concept in label or not (concept ^ 1 in label or self.is_shown(concept))

    def at_end(self, wanted: Concept) -> list[Concept]:
        """What holds of a successor that is made for an ∃ or a ≥."""
        _, (filler,), role, _ = self.concepts.shapes[wanted]
        sort = [self.concepts.literal] * self.concepts.leads_to_value(role, filler)
        return [filler, *self.at_start(role ^ 1), *sort]

    def _signs(self, concept: Concept) -> tuple[int, ...]:
        return () if self.is_shown(concept) else (0, 1)

    def _at_start(self, role: Role) -> frozenset[Concept]:
        """What holds where an edge starts."""
        return frozenset(c for above in self.roles.above(role) for c in self.domains.get(above, ()))

    def _implied(self, concept: Concept) -> Iterator[Concept]:
        form, parts, role, _ = self.concepts.shapes[concept]
        yield from self._unfolding.get(concept, ())
        yield from self.roles.implied(concept)
        if form is Form.AND:
            yield from parts
        elif form in (Form.SOME, Form.AT_LEAST):
            yield from self.at_start(role)
        elif form is Form.SELF:
            yield from map(self.concepts.loop, self.roles.above(role))
            yield from self.at_start(role) | self.at_start(role ^ 1)

    def _absorb_chains(self) -> None:
        """A domain also holds where a chain starts, though no edge of its role does."""
        concepts, above = self.concepts, self.roles.above
        waiting = [each for each in self.roles.chains if each.sup not in above(each.steps[0])]
        marks: dict[Role, Concept] = {}
        while due := [each for each in waiting if not above(each.sup).isdisjoint(self.domains)]:
            waiting = [each for each in waiting if each not in due]
            for steps, role in due:
                marks[role] = concepts.fresh(("starts", role))
                self._absorb((concepts.path(steps) ^ 1, marks[role]))
        for role, mark in marks.items():
            self._unfolding[mark] += self.at_start(role)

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
                self._unfolding[name].append(meaning)
                self._unfolding[name ^ 1].append(meaning ^ 1)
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
            case [] if concepts.is_of_values(conclusion):
                self.on_values.append(conclusion)
            case []:
                self.everywhere.append(conclusion)
            case [only] if shapes[only].form is Form.SOME and shapes[only].parts == (TOP,):
                self.domains[shapes[only].role].append(conclusion)
            case _:
                self._when(list(map(self._trigger, conditions)), conclusion)

    def _when(self, triggers: Iterable[Concept], conclusion: Concept) -> None:
        """More than two are taken in pairs, each pair a new class."""
        first, *others = sorted(set(triggers))
        if not others:
            self._unfolding[first].append(conclusion)
            return
        one, other = reduce(self._pair, others[:-1], first), others[-1]
        self.jointly[other][one] = self.jointly[one].setdefault(other, [])
        self.jointly[one][other].append(conclusion)

    def _pair(self, one: Concept, other: Concept) -> Concept:
        if (one, other) not in self._pairs:
            self._pairs[one, other] = self.concepts.fresh(("pair", one, other))
            self._when((one, other), self._pairs[one, other])
        return self._pairs[one, other]

    def _fits(self, concept: Concept, depth: int = 0) -> bool | None:
        """True if a class can mark just its members, False if more than those, None if none."""
        if concept not in self._fit:
            self._fit[concept] = None if depth > _DEEPEST_TRIGGER else self._fitting(concept, depth)
        return self._fit[concept]

    def _fitting(self, concept: Concept, depth: int) -> bool | None:
        form, parts, *_ = self.concepts.shapes[concept]
        if concept in self.definitions:
            return None if self._fits(self.definitions[concept], depth + 1) is None else False
        if form in (Form.NOT, Form.ALL, Form.AT_MOST, Form.DATA) or concept == TOP:
            return None
        if form is Form.SOME and self.concepts.is_of_values(parts[0]):
            return True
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
        if form in ATOMS or concept in self._triggers:
            return self._triggers.get(concept, concept)
        mark = self._triggers[concept] = concepts.fresh(("trigger", concept))
        if form is Form.SOME and concepts.is_of_values(parts[0]):  # each value is asked
            self.domains[role ^ 1].append(
                concepts.either((parts[0] ^ 1, concepts.every(role ^ 1, mark)))
            )
            return mark
        inner = [self._trigger(part) for part in parts if self._fit.get(part) is not None]
        if form is Form.AND:
            self._when(inner, mark)
        elif not inner:
            self.domains[role].append(mark)
        for each in inner if form is not Form.AND else ():
            self._when([each], mark if form is Form.OR else concepts.every(role ^ 1, mark))
        return mark
