"""The facets of XML Schema that bound a value or its length, each with its comparison."""

from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import RDF, XSD
from rdfrr_store.values.datatypes import value_of
from rdfrr_store.values.numbers import integer
from rdfrr_store.values.order import in_order, is_in_doubt

BOUNDS = {
    XSD.minInclusive: ">=",
    XSD.minExclusive: ">",
    XSD.maxInclusive: "<=",
    XSD.maxExclusive: "<",
}
LENGTHS = {XSD.length: "=", XSD.minLength: ">=", XSD.maxLength: "<="}

_WITH_LENGTH = (XSD.string, XSD.anyURI, XSD.hexBinary, XSD.base64Binary)


def meets(facet: Term, limit: Term, term: Term) -> bool | None:
    """As OWL has it: nothing is promoted, and no zone is assumed. None where it is not known."""
    value, bound = value_of(term), value_of(limit)
    if not (value and bound):
        return None
    if facet in BOUNDS and value.space == bound.space and not is_in_doubt(term, limit):
        return in_order(BOUNDS[facet], term, limit)
    if facet in LENGTHS and value.space in (*_WITH_LENGTH, RDF.langString):
        content = value.data[0] if value.space == RDF.langString else value.data
        return in_order(LENGTHS[facet], integer(len(content)), limit)
    return None
