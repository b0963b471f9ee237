"""The axioms of a graph, compiled; and where the tableau can find more than the rules do."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from rdfrr_store.dl.tableau.axiom_reader import Reading
from rdfrr_store.dl.tableau.axioms import (
    ANYTHING,
    Assertion,
    Axiom,
    Different,
    Inclusion,
    Member,
    Reflexive,
    individuals_in,
    named_in,
)
from rdfrr_store.dl.tableau.concepts import Concept, Concepts, Form, Role
from rdfrr_store.dl.tableau.models import Models
from rdfrr_store.dl.tableau.rolling_up import rolled_up
from rdfrr_store.dl.tableau.search import Experience
from rdfrr_store.dl.tableau.subsumption import Subsumption
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.dl.tableau.upper_bound import UpperBound
from rdfrr_store.dl.vocabulary import CLASS_TYPES, PROPERTY_TYPES
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Atom, View
from rdfrr_store.logic.terms import Term, Triple, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE, is_standard
from rdfrr_store.values.datatypes import CHECKED_DATATYPES
from rdfrr_store.values.facets import DataRange

_FEW_UNIVERSALS = 1_000
_A_RULE = (OWL.Thing, OWL.Thing, OWL.Thing)
"""In the place of a triple: it is none of the simple kinds of axiom."""
_NOT_BY_CASES = (
    "is applied only to what is certain: to work by cases it has to conclude memberships "
    "from a tree of triples"
)
_LEFT_OUT = (
    "is left out: under owl-dl a disjunction has to be of memberships, with a tree before it"
)
_CHECKED = frozenset(map(DataRange, CHECKED_DATATYPES))
"""The ranges to which the rules hold a literal."""


class Terminology:
    def __init__(
        self, triples: Sequence[Triple], rules: Sequence[Clause], general: Sequence[Clause]
    ) -> None:
        self.triples, self.clauses = triples, (rules, general)
        self.concepts = concepts = Concepts()
        self.reading = Reading(concepts, triples)
        names = (name for name, cls in concepts.classes.items() if not concepts.is_of_values(cls))
        self.classes = self._declared(CLASS_TYPES, names)
        self.classes |= dict.fromkeys((OWL.Thing, OWL.Nothing))
        self.properties = self._declared(PROPERTY_TYPES, concepts.roles)
        self.axioms = list(self.reading.axioms)
        self.rolled: list[Clause] = []
        """The rules and clauses that are among the axioms."""
        self._concluded = [held for each in rules for held in each.consequent]
        left_out = [each for each in general if not self._roll(each)]
        self._compile()
        waiting = list(rules)
        while rolled := [each for each in waiting if self._reads_open(each) and self._roll(each)]:
            waiting = [each for each in waiting if each not in rolled]
            self._compile()
        self.readers = list(filter(self._reads_open, waiting))
        """The other rules that ask for what only the tableau knows."""
        named = named_in(concepts, (each for axiom in self.axioms for each in axiom.statements))
        self.special = {e: None for e in (*self.assertions, *named) if e[0] not in (ANYTHING, '"')}
        """The individuals that are named in axioms, and so may be unlike any other."""
        self.experience = Experience(self.tbox)
        self.subsumption = Subsumption(Models(self.experience, []))
        """For use where no nominal lets the data bear on the classes."""
        self.weakened = list(self.reading.shortcomings(self.tbox))
        has_cases = any(self._forms(Form.OR, Form.AT_MOST, Form.DATA))
        self.weakened += ((_rule(each), _NOT_BY_CASES) for each in self.readers if has_cases)
        self.weakened += ((_rule(each), _LEFT_OUT) for each in left_out)

    @cached_property
    def upper_bound(self) -> UpperBound | None:
        """None unless there is a least model, and the bound is quick to work out."""
        has_cases = any(self._forms(Form.OR)) or self.tbox.definitions or self.may_merge
        if has_cases or self._with_self or len(list(self._forms(Form.ALL))) > _FEW_UNIVERSALS:
            return None
        return UpperBound(self.tbox, self.addable)

    def is_open(self, cls: Term) -> bool:
        """False only if the rules find every member."""
        return self.may_merge or self.concepts.classes.get(cls) in self._open

    def open_classes(self) -> list[Term]:
        return list(filter(self.is_open, self.concepts.classes))

    def roles_in(self, concepts: Iterable[Concept]) -> set[Role]:
        shapes = self.concepts.shapes
        roles = {shapes[each].role for each in self.concepts.within(concepts)} - {-1}
        return self._steps_of(roles)

    def _steps_of(self, roles: Iterable[Role]) -> set[Role]:
        return {each & ~1 for role in roles for each in self.tbox.roles.steps_of(role)}

    def _compile(self) -> None:
        concepts, shapes = self.concepts, self.concepts.shapes
        statements = [each for axiom in self.axioms for each in axiom.statements]
        self.tbox = tbox = TBox(concepts, statements)
        self.assertions: dict[Term, list[Assertion]] = defaultdict(list)
        for each in (each for each in statements if isinstance(each, Assertion)):
            for individual in individuals_in(each):
                self.assertions[individual].append(each)
        self.addable = {*tbox.addable, *concepts.within(self._given_by_rules())}
        """All that can come into a label, but for the named classes in the data."""
        self.has_nominals = not concepts.nominals.keys().isdisjoint(tbox.addable)
        """Whether the data can bear on the classes."""
        self.is_one_island = bool(tbox.keys or concepts.nominals.keys() & self.addable)
        """Whether individuals can bear on each other with no link between them."""
        denying = self._forms(Form.NOT, Form.AT_MOST, Form.DATA)
        is_apart = any(isinstance(each, Different) for each in statements)
        self.can_clash = bool(any(denying) or tbox.roles.disjoint or is_apart)
        """False if no data can contradict the axioms."""
        self._with_self = self._roles_with_self()
        self.links = self._links()
        """The roles along which anything travels. Others matter only by domain and range."""
        self.steps = self._steps_of(each.sup for each in tbox.roles.chains)
        """The roles of which chains are made."""
        looping = {shapes[each].role ^ way for each in self._forms(Form.SELF) for way in (0, 1)}
        self.reflexive = {each.role & ~1 for each in statements if isinstance(each, Reflexive)}
        self.loops = {
            r ^ way for e in self.reflexive for r in tbox.roles.above(e) for way in (0, 1)
        }
        """The roles that relate everything to itself."""
        wanted = {shapes[each].role for each in self._forms(Form.SOME, Form.AT_LEAST)}
        generated = {above for role in wanted | looping for above in tbox.roles.above(role)}
        functional = {each.sup for each in self._inclusions(lambda t: t[1] == TYPE)}
        self.counted = {
            shapes[each].role & ~1
            for each in self._forms(Form.AT_MOST)
            if each not in functional or shapes[each].role in generated
        }
        """The roles whose limits can merge what the rules do not."""
        self.may_merge = bool(self.counted) or self.is_one_island
        fixes_values = any(self._forms(Form.DATA)) and not generated.isdisjoint(concepts.data_roles)
        self.adds_edges = (
            bool(looping - self.loops) or fixes_values or self.is_one_island or self._turns(wanted)
        )
        """Whether it can relate terms of the graph where no rule does, and no limit merges."""
        either_way = generated | {role ^ 1 for role in generated}
        chained = (role for each in tbox.roles.chains for role in tbox.roles.above(each.sup))
        either_way |= {r for r in set(chained) if not either_way.isdisjoint(tbox.roles.steps_of(r))}
        self._open = set(self._open_concepts(either_way))

    def _turns(self, wanted: Iterable[Role]) -> bool:
        """Whether a chain can lead to what has no name, and back."""
        rbox = self.tbox.roles
        ways = [(rbox.above(role), rbox.above(role ^ 1)) for role in wanted]
        paths = map(rbox.steps_of, {each.sup for each in rbox.chains})
        return any(there & steps and back & steps for steps in paths for there, back in ways)

    def _given_by_rules(self, with_names: bool = True) -> Iterator[Concept]:
        """The classes that the engine can put an individual in.

        An expression may come down to a name, as a union of one does. The engine cannot tell.
        """

        def is_chosen(triple: Triple) -> bool:
            return _is_ranging(triple) and (with_names or not is_iri(triple[2]))

        statements = (each for axiom in self.axioms for each in axiom.statements)
        yield from (each.concept for each in statements if isinstance(each, Member))
        yield from (each.sup for each in self._inclusions(is_chosen))
        classes = (held.relation.cls for held in self._concluded)
        yield from (self.reading.expressions.concept(c) for c in classes if c and not is_iri(c))

    def _links(self) -> set[Role]:
        concepts, shapes, tbox = self.concepts, self.concepts.shapes, self.tbox
        roles = {shapes[each].role for each in self._forms(Form.ALL, Form.AT_MOST)}
        roles.update(tbox.roles.disjoint, *(key.roles for key in tbox.keys))
        roles |= self._with_self
        by_rules = {
            (shapes[sub].role, part)
            for sub, sup in self._inclusions(_is_ranging)
            for part in concepts.split(sup, Form.AND)
            if not concepts.is_of_values(sup) or concepts.data_ranges.get(sup) in _CHECKED
        }
        for role, domains in tbox.domains.items():
            if any((role, each) not in by_rules and each != concepts.literal for each in domains):
                roles.add(role)
        return self._steps_of(roles)

    def _roles_with_self(self) -> set[Role]:
        """Those whose loops an axiom asks for, denies or makes."""
        concepts = self.concepts
        sides = (side for each in self._inclusions(lambda _: True) for side in each)
        inner = (concepts.shapes[each & ~1] for each in concepts.within([*sides, *self.addable]))
        return {shape.role for shape in inner if shape.form is Form.SELF}

    def _inclusions(self, is_chosen: Callable[[Triple], bool]) -> Iterator[Inclusion]:
        chosen = (a for a in self.axioms if is_chosen(a.triples[0] if a.triples else _A_RULE))
        return (each for a in chosen for each in a.statements if isinstance(each, Inclusion))

    def _open_concepts(self, generated: set[Role]) -> list[Concept]:
        """A class that only subclass, domain and range axioms add to has no members by cases."""
        concepts, shapes = self.concepts, self.concepts.shapes
        above = defaultdict(list)
        for sub, sup in self._inclusions(_is_told):
            above[sub].append(sup)
        others = list(self._inclusions(lambda t: not (_is_told(t) or _is_ranging(t))))
        others += (e for e in self._inclusions(_is_ranging) if shapes[e.sub].role in generated)
        starts = [each for sub, sup in others for each in (sub ^ 1, sup)]
        starts += self._given_by_rules(with_names=False)
        return reachable(concepts.within(starts), above.get)

    def _forms(self, *forms: Form) -> Iterator[Concept]:
        return (each for each in self.addable if self.concepts.shapes[each].form in forms)

    def _roll(self, clause: Clause) -> bool:
        if axiom := rolled_up(clause, self.reading.expressions):
            self.axioms.append(axiom)
            self.rolled.append(clause)
        return axiom is not None

    def _reads_open(self, rule: Clause) -> bool:
        return any(self.read_by(each) for each in rule.antecedent if isinstance(each, Atom))

    def read_by(self, pattern: Atom) -> list[Term]:
        """The open classes that a condition can ask for."""
        view, predicate, cls = pattern.relation
        if view is View.LOCAL or predicate not in (None, TYPE):
            return []
        return self.open_classes() if cls is None else [cls] * self.is_open(cls)

    def _declared(self, types: Sequence[Term], used: Iterable[Term]) -> dict[Term, None]:
        declared = (s for s, p, o in self.triples if p == TYPE and o in types)
        return {term: None for term in (*declared, *used) if is_iri(term) and not is_standard(term)}


def _is_ranging(triple: Triple) -> bool:
    return triple[1] in (RDFS.domain, RDFS.range)


def _is_told(triple: Triple) -> bool:
    sub, predicate, sup = triple
    is_named = all(is_iri(each) and not is_standard(each) for each in (sub, sup))
    return is_named and predicate in (RDFS.subClassOf, OWL.equivalentClass)


def _rule(clause: Clause) -> Axiom:
    return Axiom((), (), clause.origin)
