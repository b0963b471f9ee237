"""The order of terms in ORDER BY, MIN and MAX."""

from math import isnan
from typing import Any

import numpy as np

from rdfrr_store.engine.rows import Column
from rdfrr_store.logic.terms import Term, is_blank, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.values.datatypes import Value, value_of
from rdfrr_store.values.numbers import number_of


def ranks(numbers: Column, terms: Dictionary) -> Column:
    """A rank for each cell. Equal values have one rank, so that the next key can decide."""
    kinds, positions = np.unique(numbers, return_inverse=True)
    keys = [sort_key(term) for term in terms.decode(kinds)]
    rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    return np.fromiter(map(rank_of.__getitem__, keys), np.int64, len(keys))[positions]


def sort_key(term: Term) -> tuple[Any, ...]:
    """Unbound, blank nodes, IRIs, then literals: by value where SPARQL defines `<`."""
    if is_iri(term):
        return 2, term[1:-1]
    if not is_literal(term):
        return int(is_blank(term)), term
    number = number_of(term)
    if number and not (isinstance(number.value, float) and isnan(number.value)):
        return 3, number.value
    match value_of(term):
        case Value(XSD.dateTime | XSD.date, (moment, _)):
            return 4, moment
        case Value(XSD.boolean, truth):
            return 5, truth
    text, datatype, language = literal_parts(term)
    return 6, text, language or "", "" if datatype in (None, XSD.string) else datatype
