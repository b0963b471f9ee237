"""The class expressions in a pattern: blank nodes with OWL's constructors, as in an ontology."""

from collections.abc import Sequence
from typing import NamedTuple

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Atom
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE
from rdfrr_store.ontology.class_expressions import CONSTRUCTORS, EXPRESSION_TYPES, STRUCTURE

OF_PROPERTIES = (OWL.onProperty, OWL.inverseOf)
_OF_CLASSES = (OWL.someValuesFrom, OWL.allValuesFrom, OWL.complementOf, OWL.onClass, RDF.first)
_OF_AN_AXIOM = (
    *(OWL.members, OWL.distinctMembers),
    *(OWL.assertionProperty, OWL.targetIndividual, OWL.targetValue),
)
_TAKING_CLASSES = (
    *(RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith, RDFS.domain, RDFS.range, TYPE),
    *(OWL.intersectionOf, OWL.unionOf, OWL.complementOf, OWL.oneOf, OWL.disjointUnionOf),
    *(RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf, OWL.sourceIndividual),
)
_TAKING_PROPERTIES = (OWL.propertyChainAxiom, OWL.hasKey, OWL.propertyDisjointWith)


class Question(NamedTuple):
    triple: Triple
    spelling: tuple[Triple, ...] = ()

    @property
    def nodes(self) -> dict[Term, None]:
        """The blank nodes that are expressions, and are not to be bound."""
        return {subject: None for subject, _, _ in self.spelling}

    @property
    def variables(self) -> tuple[Var, ...]:
        terms = (term for triple in (*self.spelling, self.triple) for term in triple)
        return tuple({t: None for t in terms if isinstance(t, Var) and t not in self.nodes})


class Split(NamedTuple):
    questions: list[Question]
    plain: list[Atom]
    is_unread: bool
    """Whether an expression has a variable where no class or property stands."""


def split(subgraph: Sequence[Atom]) -> Split:
    """An expression that the pattern asks anything else of is matched as it is in the graph."""
    triples = [each.triple for each in subgraph]
    said: dict[Term, list[Triple]] = {}
    for triple in filter(_is_spelling, triples):
        said.setdefault(triple[0], []).append(triple)
    nodes = {node: own for node, own in said.items() if _is_whole(own)}
    spelling = [triple for own in nodes.values() for triple in own]
    users = [t for t in triples if t not in spelling and (t[0] in nodes or t[2] in nodes)]
    open_ = [t for t in spelling if isinstance(t[2], Var) and t[2] not in nodes]
    is_list_of_names = any(t[1] in (OWL.oneOf, *_OF_AN_AXIOM) for t in triples)
    allowed = () if is_list_of_names else (*OF_PROPERTIES, *_OF_CLASSES)
    is_unread = any(triple[1] not in allowed for triple in open_)
    taking = (*_TAKING_CLASSES, *(() if open_ else _TAKING_PROPERTIES))
    is_asked = all(t[1] in taking for t in users) and (bool(users) or not open_)
    if not nodes or is_unread or not is_asked:
        return Split([], list(subgraph), is_unread and is_asked)

    def question(triple: Triple) -> Question:
        inside = reachable(triple, lambda node: [t[2] for t in nodes.get(node, ())])
        return Question(triple, tuple(t for node in inside for t in nodes.get(node, ())))

    plain = [each for each in subgraph if each.triple not in (*spelling, *users)]
    return Split(list(map(question, users)), plain, False)


def _is_spelling(triple: Triple) -> bool:
    subject, predicate, object_ = triple
    is_typing = predicate == TYPE and object_ in (*EXPRESSION_TYPES, OWL.NegativePropertyAssertion)
    is_structure = predicate in STRUCTURE or predicate in _OF_AN_AXIOM or is_typing
    return is_structure and isinstance(subject, Var) and subject.is_anonymous


def _is_whole(said: Sequence[Triple]) -> bool:
    predicates = {predicate for _, predicate, _ in said}
    makers = predicates.intersection((*CONSTRUCTORS, OWL.inverseOf, *_OF_AN_AXIOM))
    is_restriction = any("Value" in p or "ardinality" in p for p in makers - {OWL.targetValue})
    is_facet = any("XMLSchema#" in each for each in predicates)
    if is_restriction:
        return OWL.onProperty in predicates
    return bool(makers) or is_facet or predicates >= {RDF.first, RDF.rest}
