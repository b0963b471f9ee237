"""OWL's axioms and assertions, read from triples, with a note on each that is weakened."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations

from rdfrr_store.dl.tableau.axioms import (
    Axiom,
    Chain,
    Different,
    DisjointRoles,
    Edge,
    Inclusion,
    Key,
    Member,
    Reflexive,
    Same,
    Statement,
    Subrole,
)
from rdfrr_store.dl.tableau.class_reader import Expressions, Malformed
from rdfrr_store.dl.tableau.concepts import ANYTHING, BOTTOM, TOP, Concept, Concepts, Role
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.terms import Term, Triple, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE, is_standard
from rdfrr_store.ontology.class_expressions import CONSTRUCTORS

_FEW = 50
_OF_A_NODE = (
    *(OWL.members, OWL.distinctMembers),
    *(OWL.sourceIndividual, OWL.assertionProperty, OWL.targetIndividual, OWL.targetValue),
)
_BOTTOM_PROPERTIES = (OWL.bottomObjectProperty, OWL.bottomDataProperty)
_TOP_PROPERTIES = (OWL.topObjectProperty, OWL.topDataProperty)
_BUILT_IN = frozenset((*_BOTTOM_PROPERTIES, OWL.topObjectProperty))
PREDICATES = (
    *_BOTTOM_PROPERTIES,
    *(RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith, OWL.disjointUnionOf),
    *(RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf, RDFS.domain, RDFS.range),
    *(OWL.differentFrom, OWL.propertyChainAxiom, OWL.hasKey, OWL.propertyDisjointWith, *_OF_A_NODE),
)
_OF_SIMPLE_PROPERTIES = tuple(
    OWL[f"{name}Property"] for name in ("Functional", "InverseFunctional", "Irreflexive")
)
CHARACTERISTICS = (
    *(OWL[f"{name}Property"] for name in ("Transitive", "Symmetric", "Asymmetric", "Reflexive")),
    *_OF_SIMPLE_PROPERTIES,
)
TYPES = (*CHARACTERISTICS, OWL.AllDisjointClasses, OWL.AllDisjointProperties, OWL.AllDifferent)
_NOT_SIMPLE = (
    "needs a simple property, and has one that is transitive or follows from a chain: it is "
    "applied only to direct steps and to the triples that rules derive"
)
_IRREGULAR = (
    "is a chain whose property also bears on one of its inner steps, which OWL 2 DL forbids: it is "
    "applied only to the individuals in the graph"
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
        typed = multimap((cls, subject) for subject, predicate, cls in triples if predicate == TYPE)
        custom = (each for each in typed[RDFS.Datatype] if is_iri(each) and not is_standard(each))
        concepts.of_values.update(map(concepts.named, custom))
        concepts.data_roles.update(map(concepts.role, typed[OWL.DatatypeProperty]))
        self.axioms = list(filter(None, map(self._axiom, triples)))
        said = (each for axiom in self.axioms for each in axiom.statements)
        below = multimap(each[::-1] for each in said if isinstance(each, Subrole))
        concepts.data_roles.update(reachable(concepts.data_roles, below.get))

    def statements(self, triple: Triple) -> tuple[Statement, ...]:
        """What a triple says: nothing if it is no axiom, or cannot be read."""
        try:
            return tuple(self._statements(*triple))
        except Malformed as error:
            self._notes[triple] = f"is left out: it {error}"
            return ()

    def _axiom(self, triple: Triple) -> Axiom | None:
        meter().check_time()
        statements = self.statements(triple)
        if not statements and triple not in self._notes:
            return None
        spelled = self.spelled(triple)
        built_in = _BUILT_IN.intersection(chain.from_iterable(spelled))
        return Axiom(spelled, sum(map(self._meaning_of, sorted(built_in)), statements))

    def _meaning_of(self, name: Term) -> tuple[Statement, ...]:
        """The top property leads from everything to everything, by way of some one individual."""
        concepts, role = self.concepts, self.concepts.role(name)
        if name in _BOTTOM_PROPERTIES:
            return (Inclusion(concepts.some(role), BOTTOM),)
        to_hub = Inclusion(TOP, concepts.some(role, concepts.just(f"{ANYTHING}hub")))
        return to_hub, Subrole(role, role ^ 1), Chain((role, role), role)

    def shortcomings(self, tbox: TBox) -> Iterator[tuple[Axiom, str]]:
        """The axioms that are weakened or left out, each with the reason."""
        for axiom in self.axioms:
            first = axiom.triples[0]
            reasons = [self._notes.get(first), *faults_in(self.expressions, axiom.triples, tbox)]
            reasons += (self.fault_in(first, each, tbox) for each in axiom.statements)
            yield from ((axiom, reason) for reason in dict.fromkeys(filter(None, reasons)))

    def fault_in(self, triple: Triple, statement: Statement, tbox: TBox) -> str | None:
        roles: Sequence[Role] = ()
        if isinstance(statement, Chain):
            return _IRREGULAR if statement in tbox.roles.irregular else None
        if isinstance(statement, DisjointRoles | Key):
            roles = statement.roles
        elif triple[1] == TYPE and triple[2] in _OF_SIMPLE_PROPERTIES:
            roles = [self.expressions.role(triple[0])]
        return None if all(map(tbox.roles.is_simple, roles)) else _NOT_SIMPLE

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
        if predicate == TYPE:
            yield from self._typed(subject, object_)
        elif not is_standard(predicate) or predicate in _BOTTOM_PROPERTIES:
            yield Edge(subject, role(predicate), object_)
        elif predicate in CONSTRUCTORS and is_iri(subject):
            yield from self._equal(
                concept(subject), expressions.meaning((subject, predicate, object_))
            )
        match predicate:
            case RDFS.subClassOf:
                yield Inclusion(concept(subject), concept(object_))
            case OWL.equivalentClass:
                yield from self._equal(concept(subject), concept(object_))
            case OWL.disjointWith:
                yield from self._disjoint([subject, object_])
            case OWL.disjointUnionOf:
                parts = expressions.members(object_)
                yield from self._equal(concept(subject), concepts.either(list(map(concept, parts))))
                yield from self._disjoint(parts)
            case RDFS.subPropertyOf if object_ not in _TOP_PROPERTIES:
                yield Subrole(role(subject), role(object_))
            case OWL.propertyChainAxiom if subject != OWL.topObjectProperty:
                if not (steps := tuple(map(role, expressions.members(object_)))):
                    raise Malformed("has a chain of no properties")
                yield Chain(steps, role(subject)) if steps[1:] else Subrole(steps[0], role(subject))
            case OWL.propertyDisjointWith:
                yield DisjointRoles((role(subject), role(object_)))
            case OWL.hasKey:
                yield Key(concept(subject), tuple(map(role, expressions.members(object_))))
            case OWL.topObjectProperty:
                yield Member(subject, TOP)
            case OWL.equivalentProperty:
                yield from _same_roles(role(subject), role(object_))
            case OWL.inverseOf if role(subject) != role(object_) ^ 1:
                yield from _same_roles(role(subject), role(object_) ^ 1)
            case RDFS.domain:
                yield Inclusion(concepts.some(role(subject)), concept(object_))
            case RDFS.range:
                filler = expressions.filler(role(subject), concept(object_))
                yield Inclusion(concepts.some(role(subject) ^ 1), filler)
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
                yield Chain((expressions.role(subject),) * 2, expressions.role(subject))
            case OWL.ReflexiveProperty:
                yield Reflexive(expressions.role(subject))
            case OWL.IrreflexiveProperty:
                yield Inclusion(concepts.loop(expressions.role(subject)), BOTTOM)
            case OWL.AsymmetricProperty:
                yield DisjointRoles((expressions.role(subject), expressions.role(subject) ^ 1))
            case OWL.AllDisjointProperties:
                roles = map(expressions.role, self._listed(subject))
                yield from map(DisjointRoles, combinations(roles, 2))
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

    def _equal(self, one: Concept, other: Concept) -> tuple[Inclusion, ...]:
        """That is also how a datatype is defined."""
        concepts = self.concepts
        if one in concepts.class_names and concepts.is_of_values(other):
            concepts.of_values.add(one)
        return Inclusion(one, other), Inclusion(other, one)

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
        return Member(source, self.concepts.every(role, self.concepts.just(target) ^ 1))


def faults_in(expressions: Expressions, triples: Sequence[Triple], tbox: TBox) -> Iterator[str]:
    """In the expressions that the triples spell out. A named class answers for its own."""
    defined = triples[0][0] if triples[0][1] in CONSTRUCTORS else None
    for term in dict.fromkeys(term for triple in triples for term in triple):
        if term == defined or not (is_iri(term) and expressions.is_expression(term)):
            yield from expressions.faults(term)
            if term in expressions.counted and not tbox.roles.is_simple(expressions.counted[term]):
                yield _NOT_SIMPLE
            if term in _TOP_PROPERTIES and tbox.roles.is_simple(expressions.role(term)):
                yield "has a top property, which is read as any other"


def _same_roles(one: Role, other: Role) -> tuple[Subrole, ...]:
    return Subrole(one, other), Subrole(other, one)
