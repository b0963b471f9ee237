"""Which inferences an answer leaves out. They still take part in reasoning.

Never shown: a triple that RDF does not allow, with a literal as subject or no IRI as predicate.
Shown only if `axiomatic`: a triple that says nothing. An asserted triple is always shown.
"""

from functools import cache, reduce

import numpy as np
import pyoxigraph as ox

from rdfrr_store.engine.facts import Facts
from rdfrr_store.engine.rows import Column, Mask, Rows
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.logic.rules import Args, Atom, atom
from rdfrr_store.logic.terms import Term, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE, is_standard
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.ontology.rdfs import is_numbered
from rdfrr_store.storage.dictionary import BLANK, IRI, LITERAL, Dictionary
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.source import Source

REFLEXIVE = (
    OWL.sameAs,
    RDFS.subClassOf,
    RDFS.subPropertyOf,
    OWL.equivalentClass,
    OWL.equivalentProperty,
)
_TO_A_CLASS = (TYPE, RDFS.subClassOf, RDFS.domain, RDFS.range)
_TOPS = (OWL.Thing, RDFS.Resource)


def visible(reasoner: Reasoner, table: Table, pattern: Atom) -> Table:
    """The rows under which the pattern is a triple that may be shown."""
    triples = table.values(reasoner.engine.encode(pattern.triple))
    hidden = hidden_unless_asserted(reasoner, triples, pattern)
    return _without(reasoner, table, triples, hidden, pattern.relation.predicate)


def hidden_unless_asserted(reasoner: Reasoner, triples: Rows, pattern: Atom) -> Mask:
    kinds, (_, predicate, cls) = reasoner.terms.kinds, pattern.relation
    hidden: Mask = kinds(triples[0]) == LITERAL
    if not (predicate and is_iri(predicate)):
        hidden |= kinds(triples[1]) != IRI
    is_terse = reasoner.regime.has_vocabulary and not reasoner.regime.axiomatic
    is_of_own_class = cls and is_iri(cls) and not is_standard(cls)
    if is_terse and (predicate is None or is_standard(predicate)) and not is_of_own_class:
        hidden |= _says_nothing(reasoner, triples, pattern)
    return hidden


def without_anonymous_classes(reasoner: Reasoner, table: Table, pattern: Atom) -> Table:
    """OWL's Direct Semantics binds a variable in the place of a class only to a name."""
    triples = table.values(reasoner.engine.encode(pattern.triple))
    is_blank, number = reasoner.terms.kinds(triples) == BLANK, reasoner.terms.number
    between = np.isin(triples[1], [number(RDFS.subClassOf), number(OWL.equivalentClass)])
    hidden = is_blank[2] & (between | np.isin(triples[1], list(map(number, _TO_A_CLASS))))
    hidden |= is_blank[0] & between
    return _without(reasoner, table, triples, hidden, pattern.relation.predicate)


def _without(
    reasoner: Reasoner, table: Table, triples: Rows, hidden: Mask, predicate: Term | None
) -> Table:
    if not hidden.any():
        return table
    suspects = triples.compress(hidden, axis=1)[:: 2 if predicate else 1]
    asserted = reasoner.facts.read(predicate, tuple(range(len(suspects))), suspects)
    is_asserted = asserted.has(suspects[-1:], (len(suspects) - 1,))  # most fail on the object alone
    is_asserted[is_asserted] = asserted.has(suspects.compress(is_asserted, axis=1))
    hidden[hidden] = ~is_asserted
    return table.where(~hidden)


def _says_nothing(reasoner: Reasoner, triples: Rows, pattern: Atom) -> Mask:
    terms = reasoner.terms
    subjects, predicates, objects = triples

    def among(column: Column, choices: tuple[Term, ...]) -> Mask:
        found: Mask = reduce(np.logical_or, (column == terms.number(each) for each in choices))
        return found

    empty: Mask = among(predicates, (TYPE,)) & (terms.kinds(objects) == BLANK)
    empty |= among(objects, _TOPS) & among(predicates, _TO_A_CLASS)
    if pattern.relation.predicate != TYPE:
        empty |= (subjects == objects) & among(predicates, REFLEXIVE)
        empty |= among(subjects, (OWL.Nothing,)) & among(predicates, (RDFS.subClassOf,))
        is_disjointness = among(predicates, (OWL.disjointWith,))
        empty |= (
            among(subjects, (OWL.Nothing,)) | among(objects, (OWL.Nothing,))
        ) & is_disjointness
    about_vocabulary = np.flatnonzero(terms.are_standard(subjects) & ~empty)
    if len(about_vocabulary):
        axioms = _axioms(reasoner.regime.entailment)
        empty[about_vocabulary] = [
            tuple(RDF._1 if is_numbered(term) else term for term in triple) in axioms
            for triple in terms.decode_rows(triples.take(about_vocabulary, axis=1))
        ]
    return empty


@cache
def _axioms(entailment: str) -> frozenset[Args]:
    """What the empty graph entails, with rdf:_1 for any rdf:_n."""
    nothing = Facts(Source(Handle(ox.Store()), None), Dictionary(), None)
    regime = Regime(entailment, axiomatic=True, numbered=frozenset([RDF._1]))
    return frozenset(Reasoner(nothing, regime, ()).ask([atom(X, P, Y)], (X, P, Y)))
