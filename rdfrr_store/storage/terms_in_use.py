"""The classes and properties that the triples use, as far as a bounded search finds them."""

from collections.abc import Iterator
from itertools import islice

from rdfrr_store.logic.terms import Term, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE
from rdfrr_store.storage.index.arrays import Array
from rdfrr_store.storage.index.index import Index
from rdfrr_store.storage.source import Source, TriplePattern

_MOST_TERMS = 20_000
_MOST_GRAPHS = 1_000
_OWN_SAMPLE, _FAR_SAMPLE = 64_000, 10_000
"""In triples: of a store, and of one that has an endpoint too."""

_SUBJECT, _PREDICATE, _OBJECT = range(3)
_Place = tuple[TriplePattern, int]
_CLASSES: list[_Place] = [
    ((None, TYPE, None), _OBJECT),
    ((None, RDFS.subClassOf, None), _OBJECT),
    ((None, RDFS.subClassOf, None), _SUBJECT),
    ((None, TYPE, OWL.Class), _SUBJECT),
    ((None, TYPE, RDFS.Class), _SUBJECT),
    ((None, RDFS.domain, None), _OBJECT),
    ((None, RDFS.range, None), _OBJECT),
    ((None, OWL.equivalentClass, None), _SUBJECT),
    ((None, OWL.equivalentClass, None), _OBJECT),
]
_PROPERTIES: list[_Place] = [
    ((None, None, None), _PREDICATE),
    ((None, RDFS.subPropertyOf, None), _OBJECT),
    ((None, RDFS.domain, None), _SUBJECT),
    ((None, TYPE, OWL.ObjectProperty), _SUBJECT),
    ((None, TYPE, OWL.DatatypeProperty), _SUBJECT),
    ((None, TYPE, RDF.Property), _SUBJECT),
    ((None, RDFS.subPropertyOf, None), _SUBJECT),
    ((None, RDFS.range, None), _SUBJECT),
    ((None, OWL.inverseOf, None), _SUBJECT),
    ((None, OWL.inverseOf, None), _OBJECT),
    ((None, OWL.equivalentProperty, None), _SUBJECT),
    ((None, OWL.equivalentProperty, None), _OBJECT),
    ((None, OWL.propertyChainAxiom, None), _SUBJECT),
]
_ASKED_OF_AN_ENDPOINT = 4


def classes_in_use(source: Source) -> set[Term]:
    """Some may be in no triple any more: the index does not see a removal at once."""
    found = _sampled(source, _CLASSES)
    if source.indexed:
        index = source.indexed.index
        _, starts, stops = index.spans(TYPE, None)
        spans = islice(zip(starts.tolist(), stops.tolist(), strict=True), _MOST_GRAPHS)
        numbers = (n for span in spans for n in _high_halves(index.by_object.keys, *span))
        found += _terms(index, numbers)
        found += (quad[2] for quad in source.indexed.touched if quad[1] == TYPE)
    return set(filter(is_iri, found))


def properties_in_use(source: Source) -> set[Term]:
    """As for the classes."""
    found = _sampled(source, _PROPERTIES)
    if source.indexed:
        index = source.indexed.index
        groups = index.by_subject.groups
        found += _terms(index, _high_halves(groups, 0, len(groups)))
        found += (quad[1] for quad in source.indexed.touched)
    return set(filter(is_iri, found))


def _sampled(source: Source, places: list[_Place]) -> list[Term]:
    """The first place is in the data, which an index knows better. The rest are in the schema."""
    if source.can_join:
        places, size = places[:_ASKED_OF_AN_ENDPOINT], _FAR_SAMPLE
    else:
        places, size = places[1:] if source.indexed else places, _OWN_SAMPLE
    return [term for place in places for term in source.distinct(*place, size)]


def _high_halves(keys: Array, start: int, stop: int) -> Iterator[int]:
    """Each once, by leaping over the sorted keys that share it."""
    while start < stop:
        yield (number := keys.item(start) >> 32)
        start = keys.place(number + 1 << 32, start, stop)


def _terms(index: Index, numbers: Iterator[int]) -> Iterator[Term]:
    return map(index.terms.term, set(islice(numbers, _MOST_TERMS)))
