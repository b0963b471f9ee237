"""The triples of a graph that are about its vocabulary, as the rule engine has them."""

from collections.abc import Iterable, Iterator

from rdfrr_store.dl.tableau.axiom_reader import PREDICATES, TYPES
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.rules import FROM, TO, Condition, Listing, Values, View, Walk, atom
from rdfrr_store.logic.terms import Term, Triple, Var, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE
from rdfrr_store.ontology.class_expressions import CONSTRUCTORS, DETAILS
from rdfrr_store.ontology.compiled import X, Y, Z

CLASS_TYPES = (OWL.Class, RDFS.Class)
PROPERTY_TYPES = (OWL.ObjectProperty, OWL.DatatypeProperty, RDF.Property)


def among(variable: Var, terms: Iterable[Term]) -> Values:
    return Values(Listing([(term,) for term in terms]), (variable,))


def axiom_triples(base: Reasoner) -> list[Triple]:
    """With the lists that they name, and the stated members of anonymous classes."""
    triples = [t for p in (*PREDICATES, *CONSTRUCTORS, *DETAILS) for t in _stated(base, p, Y)]
    for cls in (*TYPES, *CLASS_TYPES, *PROPERTY_TYPES, RDFS.Datatype):
        triples += _stated(base, TYPE, cls)
    cells: list[Condition] = [
        among(Z, {triple[2] for triple in triples}),
        Walk(atom(FROM, RDF.rest, TO), (Z, X)),
    ]
    for predicate in (RDF.first, RDF.rest):
        triples += ((s, predicate, o) for s, o in base.ask([*cells, atom(X, predicate, Y)], (X, Y)))
    anonymous = {s for s, p, _ in triples if p in CONSTRUCTORS and not is_iri(s)}
    members = base.ask([among(Y, anonymous), atom(X, TYPE, Y, View.STORED)], (X, Y))
    return sorted({*triples, *((member, TYPE, cls) for member, cls in members)})


def _stated(base: Reasoner, predicate: Term, object_: Term) -> Iterator[Triple]:
    wanted = (X, Y) if object_ == Y else (X,)
    rows = base.ask([atom(X, predicate, object_, View.STATED)], wanted)
    return ((row[0], predicate, row[1] if row[1:] else object_) for row in rows)
