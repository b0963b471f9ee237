"""What each construct takes, and the words that RDF has for it.

These are the tables of the W3C's "Mapping to RDF Graphs", and SWRL's RDF syntax. A signature lists
the sorts of the parts, with `?`, `*` and `+` as in a regular expression.
"""

from typing import NamedTuple

from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWL, RDFS, SWRL


class Node(NamedTuple):
    """A blank node with a link to each part. A part that repeats makes a list."""

    sort: str
    signature: str
    type: Term | None
    links: tuple[Term, ...]


class Link(NamedTuple):
    """A triple from the first part to the second. A part that repeats makes a list."""

    signature: str
    predicate: Term


ENTITIES = {
    "Class": OWL.Class,
    "Datatype": RDFS.Datatype,
    "ObjectProperty": OWL.ObjectProperty,
    "DataProperty": OWL.DatatypeProperty,
    "AnnotationProperty": OWL.AnnotationProperty,
    "NamedIndividual": OWL.NamedIndividual,
}
CHARACTERISTICS = {
    f"{name}ObjectProperty": OWL[f"{name}Property"]
    for name in (
        *("Functional", "InverseFunctional", "Reflexive", "Irreflexive"),
        *("Symmetric", "Asymmetric", "Transitive"),
    )
} | {"FunctionalDataProperty": OWL.FunctionalProperty}

LINKS = {
    "SubClassOf": Link("class class", RDFS.subClassOf),
    "DisjointUnion": Link("iri class+", OWL.disjointUnionOf),
    "HasKey": Link("class property*", OWL.hasKey),
    "DatatypeDefinition": Link("iri range", OWL.equivalentClass),
    "SubObjectPropertyOf": Link("property property", RDFS.subPropertyOf),
    "InverseObjectProperties": Link("property property", OWL.inverseOf),
    "ObjectPropertyDomain": Link("property class", RDFS.domain),
    "ObjectPropertyRange": Link("property class", RDFS.range),
    "SubDataPropertyOf": Link("iri iri", RDFS.subPropertyOf),
    "DataPropertyDomain": Link("iri class", RDFS.domain),
    "DataPropertyRange": Link("iri range", RDFS.range),
    "SubAnnotationPropertyOf": Link("iri iri", RDFS.subPropertyOf),
    "AnnotationPropertyDomain": Link("iri iri", RDFS.domain),
    "AnnotationPropertyRange": Link("iri iri", RDFS.range),
}
ASSERTIONS = {
    "ObjectPropertyAssertion": "property individual individual",
    "DataPropertyAssertion": "iri individual literal",
    "AnnotationAssertion": "iri individual value",
}
EQUIVALENCES = {
    "EquivalentClasses": Link("class+", OWL.equivalentClass),
    "EquivalentObjectProperties": Link("property+", OWL.equivalentProperty),
    "EquivalentDataProperties": Link("iri+", OWL.equivalentProperty),
    "SameIndividual": Link("individual+", OWL.sameAs),
}
PAIRS = {
    "DisjointClasses": Link("class class", OWL.disjointWith),
    "DisjointObjectProperties": Link("property property", OWL.propertyDisjointWith),
    "DisjointDataProperties": Link("iri iri", OWL.propertyDisjointWith),
    "DifferentIndividuals": Link("individual individual", OWL.differentFrom),
}
"""With any other number of parts these are nodes."""


def _restrictions(kind: str, property_: str, filler: str, value: str, on: Term) -> dict[str, Node]:
    def restriction(signature: str, *links: Term) -> Node:
        return Node("class", signature, OWL.Restriction, links)

    counted = f"count {property_} {filler}?"
    return {
        f"{kind}SomeValuesFrom": restriction(f"{property_} {filler}", _ON, OWL.someValuesFrom),
        f"{kind}AllValuesFrom": restriction(f"{property_} {filler}", _ON, OWL.allValuesFrom),
        f"{kind}HasValue": restriction(f"{property_} {value}", _ON, OWL.hasValue),
        f"{kind}MinCardinality": restriction(counted, OWL.minQualifiedCardinality, _ON, on),
        f"{kind}MaxCardinality": restriction(counted, OWL.maxQualifiedCardinality, _ON, on),
        f"{kind}ExactCardinality": restriction(counted, OWL.qualifiedCardinality, _ON, on),
    }


def _atom(signature: str, type_: Term, *predicate: Term) -> Node:
    return Node("atom", signature, type_, (*predicate, SWRL.argument1, SWRL.argument2))


def _denial(signature: str, target: Term) -> Node:
    links = (OWL.assertionProperty, OWL.sourceIndividual, target)
    return Node("axiom", signature, OWL.NegativePropertyAssertion, links)


_ON = OWL.onProperty
UNQUALIFIED = {
    OWL.minQualifiedCardinality: OWL.minCardinality,
    OWL.maxQualifiedCardinality: OWL.maxCardinality,
    OWL.qualifiedCardinality: OWL.cardinality,
}
NODES = {
    "ObjectInverseOf": Node("property", "iri", None, (OWL.inverseOf,)),
    "ObjectIntersectionOf": Node("class", "class+", OWL.Class, (OWL.intersectionOf,)),
    "ObjectUnionOf": Node("class", "class+", OWL.Class, (OWL.unionOf,)),
    "ObjectComplementOf": Node("class", "class", OWL.Class, (OWL.complementOf,)),
    "ObjectOneOf": Node("class", "individual*", OWL.Class, (OWL.oneOf,)),
    "ObjectHasSelf": Node("class", "property", OWL.Restriction, (_ON,)),
    **_restrictions("Object", "property", "class", "individual", OWL.onClass),
    **_restrictions("Data", "iri", "range", "literal", OWL.onDataRange),
    "DataIntersectionOf": Node("range", "range+", RDFS.Datatype, (OWL.intersectionOf,)),
    "DataUnionOf": Node("range", "range+", RDFS.Datatype, (OWL.unionOf,)),
    "DataComplementOf": Node("range", "range", RDFS.Datatype, (OWL.datatypeComplementOf,)),
    "DataOneOf": Node("range", "literal*", RDFS.Datatype, (OWL.oneOf,)),
    "DatatypeRestriction": Node(
        "range", "iri facet+", RDFS.Datatype, (OWL.onDatatype, OWL.withRestrictions)
    ),
    "DisjointClasses": Node("axiom", "class+", OWL.AllDisjointClasses, (OWL.members,)),
    "DisjointObjectProperties": Node(
        "axiom", "property+", OWL.AllDisjointProperties, (OWL.members,)
    ),
    "DisjointDataProperties": Node("axiom", "iri+", OWL.AllDisjointProperties, (OWL.members,)),
    "DifferentIndividuals": Node("axiom", "individual+", OWL.AllDifferent, (OWL.members,)),
    "NegativeObjectPropertyAssertion": _denial(
        "property individual individual", OWL.targetIndividual
    ),
    "NegativeDataPropertyAssertion": _denial("iri individual literal", OWL.targetValue),
    "DLSafeRule": Node("axiom", "Body Head", SWRL.Imp, (SWRL.body, SWRL.head)),
    "ClassAtom": _atom("class argument", SWRL.ClassAtom, SWRL.classPredicate),
    "DataRangeAtom": _atom("range argument", SWRL.DataRangeAtom, SWRL.dataRange),
    "ObjectPropertyAtom": _atom(
        "property argument argument", SWRL.IndividualPropertyAtom, SWRL.propertyPredicate
    ),
    "DataPropertyAtom": _atom(
        "iri argument argument", SWRL.DatavaluedPropertyAtom, SWRL.propertyPredicate
    ),
    "SameIndividualAtom": _atom("argument argument", SWRL.SameIndividualAtom),
    "DifferentIndividualsAtom": _atom("argument argument", SWRL.DifferentIndividualsAtom),
    "BuiltInAtom": Node("atom", "iri argument*", SWRL.BuiltinAtom, (SWRL.builtin, SWRL.arguments)),
}
LISTS = {"Body": "atom*", "Head": "atom*", "ObjectPropertyChain": "property+"}
