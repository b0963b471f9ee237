"""The vocabulary in which OWL spells a class expression or a data range."""

from rdfrr_store.logic.terms import Triple, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE, XSD

FACETS = (
    *(XSD[f"{end}{kind}clusive"] for end in ("min", "max") for kind in ("In", "Ex")),
    *(XSD[name] for name in ("length", "minLength", "maxLength", "pattern")),
    RDF.langRange,
)
# The least and the most that each allows, if it has a number n.
COUNTS = {
    **dict.fromkeys((OWL.minCardinality, OWL.minQualifiedCardinality), (True, False)),
    **dict.fromkeys((OWL.maxCardinality, OWL.maxQualifiedCardinality), (False, True)),
    **dict.fromkeys((OWL.cardinality, OWL.qualifiedCardinality), (True, True)),
}
RESTRICTIONS = (OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue, OWL.hasSelf, *COUNTS)
CONSTRUCTORS = (
    *(OWL.intersectionOf, OWL.unionOf, OWL.complementOf, OWL.oneOf),
    *(OWL.datatypeComplementOf, OWL.withRestrictions, *RESTRICTIONS),
)
DETAILS = (OWL.onProperty, OWL.onClass, OWL.onDataRange, OWL.onDatatype, *FACETS)
STRUCTURE = frozenset((*CONSTRUCTORS, *DETAILS, OWL.inverseOf, RDF.first, RDF.rest))
EXPRESSION_TYPES = (OWL.Class, OWL.Restriction, RDFS.Datatype, OWL.DataRange, RDFS.Class, RDF.List)


def is_spelling(triple: Triple) -> bool:
    """Whether it is part of an anonymous expression or a list, and says nothing on its own."""
    subject, predicate, object_ = triple
    is_structure = predicate in STRUCTURE or (predicate == TYPE and object_ in EXPRESSION_TYPES)
    return is_structure and not is_iri(subject)
