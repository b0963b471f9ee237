"""A byte for each term, from which its kind is told without its text."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.logic.terms import Term, is_typed_string
from rdfrr_store.logic.vocabulary import is_standard

INITIAL = np.uint8(0x7F)
STANDARD, TYPED_STRING = ord("<") | 0x80, ord('"') | 0x80


def marks_of(terms: Sequence[Term]) -> NDArray[np.uint8]:
    """A term's first character, with the top bit set for standard IRIs and typed strings."""
    marks = [_mark(term) if "www.w3.org" in term else term[0] for term in terms]
    return np.frombuffer("".join(marks).encode("latin-1"), np.uint8)


def _mark(term: Term) -> str:
    if term[0] == '"':
        return chr(TYPED_STRING) if is_typed_string(term) else '"'
    return chr(STANDARD) if is_standard(term) else term[0]
