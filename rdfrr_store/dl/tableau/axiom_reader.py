"""OWL's axioms and assertions, read from triples, with a note on each that SHIQ cannot hold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from rdfrr_store.dl.tableau.axioms import (
    Axiom,
    Different,
    Edge,
    Inclusion,
    Member,
    Same,
    Statement,
    Subrole,
    Transitive,
)
from rdfrr_store.dl.tableau.class_reader import (
    Expressions,
    Malformed,
)
from rdfrr_store.dl.tableau.concepts import BOTTOM, Concept, Concepts, Role
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, Triple, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE, is_standard
from rdfrr_store.ontology.class_expressions import CONSTRUCTORS

_FEW = 50
_BY_RULES = "is applied only to the individuals in the graph, by the rules of OWL 2 RL"
_BEYOND = {
    OWL.propertyChainAxiom: f"a property chain {_BY_RULES}",
    OWL.hasKey: f"a key {_BY_RULES}",
    OWL.propertyDisjointWith: f"disjointness of properties {_BY_RULES}",
    OWL.AllDisjointProperties: f"disjointness of properties {_BY_RULES}",
    OWL.AsymmetricProperty: f"asymmetry {_BY_RULES}",
    OWL.IrreflexiveProperty: f"irreflexivity {_BY_RULES}",
    OWL.ReflexiveProperty: "reflexivity is left out",
}
_OF_A_NODE = (
    *(OWL.members, OWL.distinctMembers),
    *(OWL.sourceIndividual, OWL.assertionProperty, OWL.targetIndividual, OWL.targetValue),
)
_BOTTOM_PROPERTIES = (OWL.bottomObjectProperty, OWL.bottomDataProperty)
PREDICATES = (
    *_BOTTOM_PROPERTIES,
    *(RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith, OWL.disjointUnionOf),
    *(RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf, RDFS.domain, RDFS.range),
    *(OWL.differentFrom, OWL.propertyChainAxiom, OWL.hasKey, OWL.propertyDisjointWith, *_OF_A_NODE),
)
CHARACTERISTICS = tuple(
    OWL[f"{name}Property"]
    for name in ("Transitive", "Symmetric", "Functional", "InverseFunctional")
)
TYPES = (
    *CHARACTERISTICS,
    *(OWL.AsymmetricProperty, OWL.IrreflexiveProperty, OWL.ReflexiveProperty),
    *(OWL.AllDisjointClasses, OWL.AllDisjointProperties, OWL.AllDifferent),
)
_NOT_SIMPLE = (
    "counts a property that is transitive or has a transitive subproperty, which SHIQ does not "
    "allow: only its direct steps are counted"
)


class Reading:
    def __init__(
        self, concepts: Concepts, triples: Sequence[Triple], spelling: Sequence[Triple] = ()
    ) -> None:
        """`spelling` has more expressions, and is not asserted."""
        self.concepts = concepts
        self.expressions = Expressions(concepts, [*triples, *spelling])
        self._of_node: dict[Term, dict[Term, Term]] = defaultdict(dict)
        for subject, predicate, object_ in (*triples, *spelling):
            if predicate in _OF_A_NODE:
                self._of_node[subject][predicate] = object_
        self._notes: dict[Triple, str] = {}
        self.axioms = list(filter(None, map(self._axiom, triples)))

    def statements(self, triple: Triple) -> tuple[Statement, ...]:
        """What a triple says: nothing if it is no axiom, or one that SHIQ does not have."""
        try:
            return tuple(self._statements(*triple))
        except Malformed as error:
            self._notes[triple] = f"is left out: it {error}"
            return ()

    def _axiom(self, triple: Triple) -> Axiom | None:
        meter().check_time()
        statements, concepts = self.statements(triple), self.concepts
        if not statements and triple not in self._notes:
            return None
        spelled = self.spelled(triple)
        empty = {term for each in spelled for term in each if term in _BOTTOM_PROPERTIES}
        unused = (Inclusion(concepts.some(concepts.role(name)), BOTTOM) for name in empty)
        return Axiom(spelled, (*statements, *unused))

    def shortcomings(self, tbox: TBox) -> Iterator[tuple[Axiom, str]]:
        """The axioms that are weakened or left out, each with the reason."""
        for axiom in self.axioms:
            first = axiom.triples[0]
            reasons = [self._notes.get(first), *faults_in(self.expressions, axiom.triples, tbox)]
            if first[1] == TYPE and "Functional" in first[2]:
                is_simple = not tbox.transitive_below(self.expressions.role(first[0]))
                reasons.append(None if is_simple else _NOT_SIMPLE)
            if text := "; ".join(dict.fromkeys(filter(None, reasons))):
                yield axiom, text

    def spelled(self, triple: Triple) -> tuple[Triple, ...]:
        """The triple, then those of its anonymous expressions and lists."""
        subject, predicate, _ = triple
        spelling, own = self.expressions.spelling, [triple]
        if predicate in CONSTRUCTORS:
            own += (each for each in spelling(subject) if each[1] not in CONSTRUCTORS)
        elif predicate == OWL.sourceIndividual or "#All" in triple[2]:
            own += ((subject, *pair) for pair in self._of_node[subject].items())
        anonymous = (node for node in self.expressions.inside(own) if not is_iri(node))
        return tuple(dict.fromkeys([*own, *(t for node in anonymous for t in spelling(node))]))

    def _statements(self, subject: Term, predicate: Term, object_: Term) -> Iterator[Statement]:
        concepts, expressions = self.concepts, self.expressions
        concept, role = expressions.concept, expressions.role
        if predicate == OWL.propertyChainAxiom and expressions.members(object_) == [subject] * 2:
            yield Transitive(role(subject))
        elif note := _BEYOND.get(object_ if predicate == TYPE else predicate):
            self._notes[subject, predicate, object_] = note
        elif predicate == TYPE:
            yield from self._typed(subject, object_)
        elif not is_standard(predicate) or predicate in _BOTTOM_PROPERTIES:
            yield Edge(subject, role(predicate), object_)
        elif predicate in CONSTRUCTORS and is_iri(subject):
            yield from _equal(concept(subject), expressions.meaning((subject, predicate, object_)))
        match predicate:
            case RDFS.subClassOf:
                yield Inclusion(concept(subject), concept(object_))
            case OWL.equivalentClass:
                yield from _equal(concept(subject), concept(object_))
            case OWL.disjointWith:
                yield from self._disjoint([subject, object_])
            case OWL.disjointUnionOf:
                parts = expressions.members(object_)
                yield from _equal(concept(subject), concepts.either(list(map(concept, parts))))
                yield from self._disjoint(parts)
            case RDFS.subPropertyOf if not object_.startswith(OWL.top[:-1]):
                yield Subrole(role(subject), role(object_))
            case OWL.equivalentProperty:
                yield from _same_roles(role(subject), role(object_))
            case OWL.inverseOf if role(subject) != role(object_) ^ 1:
                yield from _same_roles(role(subject), role(object_) ^ 1)
            case RDFS.domain | RDFS.range:
                way = role(subject) ^ (predicate == RDFS.range)
                yield Inclusion(concepts.some(way), concept(object_))
            case OWL.sameAs if not is_literal(object_):
                yield Same(subject, object_)
            case OWL.differentFrom:
                yield Different((subject, object_))
            case OWL.sourceIndividual:
                yield self._denial(subject, object_)

    def _typed(self, subject: Term, cls: Term) -> Iterator[Statement]:
        concepts, expressions = self.concepts, self.expressions
        match cls:
            case OWL.TransitiveProperty:
                yield Transitive(expressions.role(subject))
            case OWL.SymmetricProperty:
                yield Subrole(expressions.role(subject), expressions.role(subject) ^ 1)
            case OWL.FunctionalProperty | OWL.InverseFunctionalProperty:
                way = expressions.role(subject) ^ (cls == OWL.InverseFunctionalProperty)
                yield Inclusion(concepts.some(way), concepts.at_most(1, way))
            case OWL.AllDisjointClasses:
                yield from self._disjoint(self._listed(subject))
            case OWL.AllDifferent:
                yield Different(tuple(self._listed(subject)))
            case _ if not is_standard(cls) or cls in (OWL.Thing, OWL.Nothing):
                yield Member(subject, expressions.concept(cls))

    def _listed(self, node: Term) -> list[Term]:
        said = self._of_node[node]
        return self.expressions.members(
            said.get(OWL.members, said.get(OWL.distinctMembers, RDF.nil))
        )

    def _disjoint(self, classes: Sequence[Term]) -> Iterator[Inclusion]:
        """Many classes are told apart by the digits of their numbers, each digit a new class."""
        concepts, read = self.concepts, tuple(map(self.expressions.concept, classes))
        pairs: Iterable[tuple[Concept, Concept]] = combinations(read, 2)
        if len(read) > _FEW:
            digits = [concepts.fresh((read, place)) for place in range(len(read).bit_length())]
            pairs = (
                (cls, digit ^ (number >> place & 1))
                for number, cls in enumerate(read)
                for place, digit in enumerate(digits)
            )
        return (Inclusion(concepts.both(pair), BOTTOM) for pair in pairs)

    def _denial(self, node: Term, source: Term) -> Member:
        said = self._of_node[node]
        target = said.get(OWL.targetIndividual, said.get(OWL.targetValue))
        if target is None or OWL.assertionProperty not in said:
            raise Malformed("lacks a property or a target")
        role = self.expressions.role(said[OWL.assertionProperty])
        return Member(source, self.concepts.every(role, self.expressions.just(target) ^ 1))


def faults_in(expressions: Expressions, triples: Sequence[Triple], tbox: TBox) -> Iterator[str]:
    """In the expressions that the triples spell out. A named class answers for its own."""
    defined = triples[0][0] if triples[0][1] in CONSTRUCTORS else None
    for term in dict.fromkeys(term for triple in triples for term in triple):
        if term == defined or not (is_iri(term) and expressions.is_expression(term)):
            yield from expressions.faults(term)
            if term in expressions.counted and tbox.transitive_below(expressions.counted[term]):
                yield _NOT_SIMPLE


def _equal(one: Concept, other: Concept) -> tuple[Inclusion, ...]:
    return Inclusion(one, other), Inclusion(other, one)


def _same_roles(one: Role, other: Role) -> tuple[Subrole, ...]:
    return Subrole(one, other), Subrole(other, one)
