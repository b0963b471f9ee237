"""Single triple patterns, and whole graphs, for rdflib's `triples()` and for export."""

from collections.abc import Iterator

import numpy as np

from rdfrr_store.engine.rows import Rows
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.entailment.matching import match
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.rules import Atom, Members, Relation, View, atom
from rdfrr_store.logic.terms import Var
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.source import TriplePattern

_OPEN = tuple(map(Var, ("?s", "?p", "?o")))


def matching(reasoner: Reasoner, pattern: TriplePattern, exact: bool = True) -> Rows:
    """The entailed triples that have the terms of the pattern: exactly, or as in a query."""
    asked = as_atom(pattern)
    return match(reasoner, [asked], exact=exact).values(reasoner.engine.encode(asked.triple))


def is_only_asserted(reasoner: Reasoner, pattern: TriplePattern) -> bool:
    """Whether no rule and no equality can add a match."""
    return not (reasoner.equality or reasoner.outwards) and is_only_stored(reasoner, pattern)


def is_only_stored(reasoner: Reasoner, pattern: TriplePattern) -> bool:
    """Whether no rule can."""
    if reasoner.completion and reasoner.completion.bears_on(reasoner, as_atom(pattern)):
        return False
    match reasoner.engine.rewriter.resolve(as_atom(pattern)):
        case Atom(Relation(View.STORED)):
            return True
        case Members(classes):
            return len(classes) == 1
    return False


def without(triples: Rows, others: Rows) -> Rows:
    return triples.compress(~RowSet.of(others).has(triples), axis=1)


def in_order(triples: Rows, terms: Dictionary) -> Rows:
    """That of their terms, and not of their numbers, which tell what was read first."""
    numbers, places = np.unique(triples, return_inverse=True)
    spelled = terms.decode(numbers)
    ranks = np.argsort(sorted(range(len(spelled)), key=spelled.__getitem__))
    return triples.take(np.lexsort(ranks[places.reshape(triples.shape)][::-1]), axis=1)


def in_chunks(triples: Rows, size: int = 4_096) -> Iterator[Rows]:
    return (triples[:, start : start + size] for start in range(0, triples.shape[1], size))


def as_atom(pattern: TriplePattern) -> Atom:
    subject, predicate, object_ = pattern
    return atom(subject or _OPEN[0], predicate or _OPEN[1], object_ or _OPEN[2])
