"""Which predicates may have inferred triples, as far as a glance at each written quad tells.

Building a reasoner costs as much as hundreds of writes, and many graphs are small and short-lived.
While a store has only data and simple axioms, nothing in it is equal to anything else, no axiom of
another kind follows, and a property that no axiom names has just its asserted triples.
"""

from rdfrr_store.logic.terms import Quad, Term
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE, XSD, has_a_meaning, is_standard

_CELLS = (RDF.first, RDF.rest)
"""No simple axiom has a list."""
_ON_CLASSES = frozenset(
    (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith, RDFS.domain, RDFS.range)
)
_ON_PROPERTIES = frozenset((RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf))
_DECLARATIONS = frozenset(
    (
        *(RDFS.Class, OWL.Class, OWL.NamedIndividual, OWL.Ontology),
        *(RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty),
    )
)
_CHARACTERISTICS = frozenset((OWL.TransitiveProperty, OWL.SymmetricProperty))
_HARMLESS_CLASSES = (XSD[""][:-1], RDFS.Literal, OWL.Thing)


class Derivable:
    """It starts from an empty store, and takes a removal for an addition."""

    def __init__(self) -> None:
        self._is_tracking, self._has_axioms = True, False
        self._properties: set[Term] = set()

    def may_include(self, predicate: Term | None) -> bool:
        """None stands for any."""
        if not self._is_tracking or predicate in self._properties:
            return True
        return self._has_axioms and (predicate is None or has_a_meaning(predicate))

    def lose_track(self) -> None:
        self._is_tracking = False

    def note(self, quad: Quad) -> None:
        subject, predicate, object_, _ = quad
        if not has_a_meaning(object_ if predicate == TYPE else predicate) or predicate in _CELLS:
            return
        self._has_axioms = True
        named = _properties_derived_by(subject, predicate, object_)
        if named is None or not self._is_tracking:
            self.lose_track()
        else:
            self._properties.update(named)


def _properties_derived_by(subject: Term, predicate: Term, object_: Term) -> list[Term] | None:
    """Beside those of the standard vocabulary. None if the axiom is not simple."""
    if is_standard(subject):
        return None
    if predicate == TYPE:
        if object_ in _CHARACTERISTICS:
            return [subject]
        return [] if object_ in _DECLARATIONS else None
    if predicate in _ON_CLASSES:
        return [] if not is_standard(object_) or object_.startswith(_HARMLESS_CLASSES) else None
    return [subject, object_] if predicate in _ON_PROPERTIES and not is_standard(object_) else None
