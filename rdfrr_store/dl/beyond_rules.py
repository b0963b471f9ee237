"""What some axioms can do that the rules of OWL 2 RL cannot, and so where the tableau has to look.

Each answer may overstate it, which only costs time.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from rdfrr_store.dl.tableau.axioms import Axiom, Different, Inclusion, Member, Reflexive
from rdfrr_store.dl.tableau.concepts import Concept, Form, Role
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.dl.tableau.upper_bound import UpperBound
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.terms import Term, Triple, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE, is_standard
from rdfrr_store.values.datatypes import DATATYPES
from rdfrr_store.values.facets import DataRange

_FEW_UNIVERSALS = 1_000
_A_RULE = (OWL.Thing, OWL.Thing, OWL.Thing)
"""In the place of a triple: it is none of the simple kinds of axiom."""
_PLAIN = frozenset(map(DataRange, DATATYPES))
"""The ranges that are left to the rules."""


class BeyondRules:
    def __init__(self, tbox: TBox, axioms: Sequence[Axiom], concluded: Sequence[Concept]) -> None:
        """`concluded` are the class expressions in which written rules put individuals."""
        self._tbox, self._concepts, self._shapes = tbox, tbox.concepts, tbox.concepts.shapes
        self._axioms, self._concluded = axioms, concluded
        self._statements = [each for axiom in axioms for each in axiom.statements]
        self.addable = {*tbox.addable, *self._concepts.within(self._given_by_rules())}
        """All that can come into a label, but for the named classes in the data."""
        self._by_form = multimap((self._shapes[each].form, each) for each in self.addable)
        nominals = self._concepts.nominals.keys()
        self.data_bears_on_classes = not nominals.isdisjoint(tbox.addable)
        self.is_one_island = bool(tbox.keys) or self._has(Form.NOMINAL)
        """Whether individuals can bear on each other with no link between them."""
        self.has_cases = self._has(Form.OR, Form.AT_MOST, Form.DATA)
        self.steps = self._steps_of(each.sup for each in tbox.roles.chains)
        """The roles of which chains are made."""
        self.reflexive = {e.role & ~1 for e in self._statements if isinstance(e, Reflexive)}
        self.loops = _either_way(self._above(self.reflexive))
        """The roles that relate everything to itself."""
        self._wanted = self._roles(Form.SOME, Form.AT_LEAST)
        self._looping = _either_way(self._roles(Form.SELF))
        self._generated = self._above(self._wanted | self._looping)

    def is_open(self, cls: Term) -> bool:
        """False only if the rules find every member."""
        return self.may_merge or self._concepts.classes.get(cls) in self._open

    def open_classes(self) -> list[Term]:
        return list(filter(self.is_open, self._concepts.classes))

    def roles_in(self, concepts: Iterable[Concept]) -> set[Role]:
        roles = {self._shapes[each].role for each in self._concepts.within(concepts)}
        return self._steps_of(roles - {-1})

    @cached_property
    def links(self) -> set[Role]:
        """The roles along which anything travels. Others matter only by domain and range."""
        concepts, tbox = self._concepts, self._tbox
        roles = self._roles(Form.ALL, Form.AT_MOST) | self._with_self
        roles.update(tbox.roles.disjoint, *(key.roles for key in tbox.keys))
        by_rules = {
            (self._shapes[sub].role, part)
            for sub, sup in self._inclusions(_is_ranging)
            for part in concepts.split(sup, Form.AND)
            if not concepts.is_of_values(sup) or concepts.data_ranges.get(sup) in _PLAIN
        }
        for role, domains in tbox.domains.items():
            if any((role, each) not in by_rules and each != concepts.literal for each in domains):
                roles.add(role)
        return self._steps_of(roles)

    @cached_property
    def counted(self) -> set[Role]:
        """The roles whose limits can merge what the rules do not."""
        functional = {each.sup for each in self._inclusions(lambda triple: triple[1] == TYPE)}
        return {
            self._shapes[each].role & ~1
            for each in self._by_form[Form.AT_MOST]
            if each not in functional or self._shapes[each].role in self._generated
        }

    @cached_property
    def may_merge(self) -> bool:
        return bool(self.counted) or self.is_one_island

    @cached_property
    def adds_edges(self) -> bool:
        """Whether terms of the graph can be related with no limit to merge, and no rule to tell."""
        has_values = not self._generated.isdisjoint(self._concepts.data_roles)
        fixes_values = has_values and self._has(Form.DATA)
        return bool(self._looping - self.loops) or fixes_values or self.is_one_island or self._turns

    @cached_property
    def can_clash(self) -> bool:
        """False if no data can contradict the axioms."""
        is_apart = any(isinstance(each, Different) for each in self._statements)
        is_denying = self._has(Form.NOT, Form.AT_MOST, Form.DATA)
        return is_denying or is_apart or bool(self._tbox.roles.disjoint)

    @cached_property
    def upper_bound(self) -> UpperBound | None:
        """None unless there is a least model, and the bound is quick to work out."""
        has_choices = self._has(Form.OR) or self._tbox.definitions or self.may_merge
        if has_choices or self._with_self or len(self._by_form[Form.ALL]) > _FEW_UNIVERSALS:
            return None
        return UpperBound(self._tbox, self.addable)

    @property
    def _turns(self) -> bool:
        """Whether a chain can lead to what has no name, and back."""
        rbox = self._tbox.roles
        ways = [(rbox.above(role), rbox.above(role ^ 1)) for role in self._wanted]
        paths = map(rbox.steps_of, {each.sup for each in rbox.chains})
        return any(there & steps and back & steps for steps in paths for there, back in ways)

    @cached_property
    def _with_self(self) -> set[Role]:
        """The roles whose loops an axiom asks for, denies or makes."""
        sides = (side for each in self._statements if isinstance(each, Inclusion) for side in each)
        inner = (self._shapes[c & ~1] for c in self._concepts.within([*sides, *self.addable]))
        return {shape.role for shape in inner if shape.form is Form.SELF}

    @cached_property
    def _open(self) -> set[Concept]:
        """A class that only subclass, domain and range axioms add to has no members by cases."""
        rbox, unnamed = self._tbox.roles, _either_way(self._generated)
        chained = self._above(each.sup for each in rbox.chains)
        unnamed |= {role for role in chained if not unnamed.isdisjoint(rbox.steps_of(role))}
        others = list(self._inclusions(lambda t: not (_is_told(t) or _is_ranging(t))))
        others += (e for e in self._inclusions(_is_ranging) if self._shapes[e.sub].role in unnamed)
        starts = [each for sub, sup in others for each in (sub ^ 1, sup)]
        starts += self._given_by_rules(with_names=False)
        above = multimap(self._inclusions(_is_told))
        return set(reachable(self._concepts.within(starts), above.get))

    def _given_by_rules(self, with_names: bool = True) -> Iterator[Concept]:
        """The classes that the engine can put an individual in.

        An expression may come down to a name, as a union of one does. The engine cannot tell.
        """

        def is_chosen(triple: Triple) -> bool:
            return _is_ranging(triple) and (with_names or not is_iri(triple[2]))

        yield from (each.concept for each in self._statements if isinstance(each, Member))
        yield from (each.sup for each in self._inclusions(is_chosen))
        yield from self._concluded

    def _inclusions(self, is_chosen: Callable[[Triple], bool]) -> Iterator[Inclusion]:
        chosen = (a for a in self._axioms if is_chosen(a.triples[0] if a.triples else _A_RULE))
        return (each for a in chosen for each in a.statements if isinstance(each, Inclusion))

    def _has(self, *forms: Form) -> bool:
        return any(self._by_form[form] for form in forms)

    def _roles(self, *forms: Form) -> set[Role]:
        return {self._shapes[each].role for form in forms for each in self._by_form[form]}

    def _above(self, roles: Iterable[Role]) -> set[Role]:
        return {above for role in roles for above in self._tbox.roles.above(role)}

    def _steps_of(self, roles: Iterable[Role]) -> set[Role]:
        return {each & ~1 for role in roles for each in self._tbox.roles.steps_of(role)}


def _either_way(roles: Iterable[Role]) -> set[Role]:
    return {role ^ way for role in roles for way in (0, 1)}


def _is_ranging(triple: Triple) -> bool:
    return triple[1] in (RDFS.domain, RDFS.range)


def _is_told(triple: Triple) -> bool:
    sub, predicate, sup = triple
    is_named = all(is_iri(each) and not is_standard(each) for each in (sub, sup))
    return is_named and predicate in (RDFS.subClassOf, OWL.equivalentClass)
