"""Datatypes and literals as classes. A literal is put in or out of each by its value."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import permutations

from rdfrr_store.dl.tableau.axioms import Inclusion
from rdfrr_store.dl.tableau.concepts import Concept, Concepts
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWL, XSD
from rdfrr_store.values.datatypes import DATATYPES, belongs_to, extremes, value_of
from rdfrr_store.values.facets import meets

_FEW = 200


def is_datatype(term: Term) -> bool:
    return term in DATATYPES or term in XSD or term in (OWL.real, OWL.rational)


def datatype(concepts: Concepts, name: Term) -> Concept:
    def test(term: Term) -> bool | None:
        value = value_of(term)
        return belongs_to(value, name) if value and name in DATATYPES else None

    return _range(concepts, ("datatype", name), test)


def having_value(concepts: Concepts, literal: Term) -> Concept:
    def test(term: Term) -> bool | None:
        values = value_of(term), value_of(literal)
        return values[0] == values[1] if all(values) else term == literal or None

    concept = _range(concepts, ("value", value_of(literal) or literal), test)
    concepts.literals[concept] = literal
    return concept


def meeting(concepts: Concepts, facets: Sequence[tuple[Term, Term]]) -> Concept:
    ranges = (_range(concepts, facet, partial(meets, *facet)) for facet in facets)
    return concepts.both(ranges)


def relations_between(concepts: Concepts) -> Iterator[Inclusion]:
    """Which of the datatypes in use lie within another, and which share no value."""
    for value, literal in concepts.literals.items() if len(concepts.literals) < _FEW else ():
        for range_, test in concepts.data_ranges.items():
            if (is_in := test(literal)) is not None and range_ != value:
                yield Inclusion(value, range_ ^ (not is_in))
    used = {name: c for name in DATATYPES if (c := concepts.known(("datatype", name))) is not None}
    for (one, sub), (other, sup) in permutations(sorted(used.items()), 2):
        values = extremes(one)
        spaces = {value.space for value in values}, {value.space for value in extremes(other)}
        if values and all(belongs_to(value, other) for value in values):
            yield Inclusion(sub, sup)
        elif all(spaces) and spaces[0].isdisjoint(spaces[1]):
            yield Inclusion(sub, sup ^ 1)


def _range(concepts: Concepts, key: object, test: Callable[[Term], bool | None]) -> Concept:
    concept = concepts.fresh(key)
    concepts.data_ranges.setdefault(concept, test)
    return concept
