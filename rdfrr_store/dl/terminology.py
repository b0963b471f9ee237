"""The axioms of a graph, compiled; and where the tableau can find more than the rules do."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from rdfrr_store.dl.tableau.axiom_reader import Reading
from rdfrr_store.dl.tableau.axioms import Assertion, Axiom, Inclusion, Member, individuals_in
from rdfrr_store.dl.tableau.concepts import Concept, Concepts, Form, Role
from rdfrr_store.dl.tableau.data_ranges import relations_between
from rdfrr_store.dl.tableau.rolling_up import rolled_up
from rdfrr_store.dl.tableau.subsumption import Subsumption
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.dl.vocabulary import CLASS_TYPES, PROPERTY_TYPES
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Atom, View
from rdfrr_store.logic.terms import Term, Triple, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE, is_standard

_A_RULE = (OWL.Thing, OWL.Thing, OWL.Thing)
"""In the place of a triple: it is none of the simple kinds of axiom."""
_NOT_BY_CASES = (
    "is applied only to what is certain: to work by cases it has to conclude memberships "
    "from a tree of triples"
)
_LEFT_OUT = "is left out: under shiq a disjunction has to be of memberships, with a tree before it"


class Terminology:
    def __init__(
        self, triples: Sequence[Triple], rules: Sequence[Clause], general: Sequence[Clause]
    ) -> None:
        self.triples = triples
        self.concepts = concepts = Concepts()
        self.reading = Reading(concepts, triples)
        self.classes = self._declared(CLASS_TYPES, concepts.classes)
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
        self.mentioned = list(concepts.nominals)
        """The individuals that are named inside axioms."""
        self.subsumption = Subsumption(self.tbox)
        self.weakened = list(self.reading.shortcomings(self.tbox))
        has_cases = any(self._forms(Form.OR, Form.AT_MOST))
        self.weakened += ((_rule(each), _NOT_BY_CASES) for each in self.readers if has_cases)
        self.weakened += ((_rule(each), _LEFT_OUT) for each in left_out)

    def is_open(self, cls: Term) -> bool:
        """False only if the rules find every member."""
        return self.may_merge or self.concepts.classes.get(cls) in self._open

    def open_classes(self) -> list[Term]:
        return list(filter(self.is_open, self.concepts.classes))

    def roles_in(self, concepts: Iterable[Concept]) -> set[Role]:
        shapes = self.concepts.shapes
        roles = {shapes[each].role for each in self.concepts.within(concepts)} - {-1}
        return {each & ~1 for role in roles for each in (role, *self.tbox.transitive_below(role))}

    def _compile(self) -> None:
        concepts, shapes = self.concepts, self.concepts.shapes
        statements = [each for axiom in self.axioms for each in axiom.statements]
        self.tbox = tbox = TBox(concepts, [*statements, *relations_between(concepts)])
        self.assertions: dict[Term, list[Assertion]] = defaultdict(list)
        for each in (each for each in statements if isinstance(each, Assertion)):
            for individual in individuals_in(each):
                self.assertions[individual].append(each)
        self.addable = {*tbox.addable, *concepts.within(self._given_by_rules())}
        """All that can come into a label, but for the named classes in the data."""
        self.links = self._links()
        """The roles along which anything travels. Others matter only by domain and range."""
        wanted = {shapes[each].role for each in self._forms(Form.SOME, Form.AT_LEAST)}
        generated = {above for role in wanted for above in tbox.above(role)}
        functional = {each.sup for each in self._inclusions(lambda t: t[1] == TYPE)}
        self.counted = {
            shapes[each].role & ~1
            for each in self._forms(Form.AT_MOST)
            if each not in functional or shapes[each].role in generated
        }
        """The roles whose limits can merge what the rules do not."""
        self.may_merge = bool(self.counted)
        pairs = ({chain, chain ^ 1} for chain in tbox.transitive)
        self.has_loops = any(pair.issubset(tbox.above(r)) for pair in pairs for r in wanted)
        """Whether something can be related to itself by way of what has no name."""
        self._open = set(self._open_concepts(generated | {role ^ 1 for role in generated}))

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
        shapes, tbox = self.concepts.shapes, self.tbox
        passing = {shapes[each].role for each in self._forms(Form.ALL, Form.AT_MOST)}
        links = {each & ~1 for role in passing for each in (role, *tbox.transitive_below(role))}
        others = (c for each in self._inclusions(lambda t: not _is_ranging(t)) for c in each)
        return links | (self.roles_in(others) & {role & ~1 for role in tbox.domains})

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
