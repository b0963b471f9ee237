"""Single triple patterns, and whole graphs, for rdflib's `triples()` and for export."""

from collections.abc import Iterator

from rdfrr_store.engine.rows import Rows
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.entailment.matching import match
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.rules import Atom, Members, Relation, View, atom
from rdfrr_store.logic.terms import Var
from rdfrr_store.storage.source import TriplePattern

_OPEN = tuple(map(Var, ("?s", "?p", "?o")))


def matching(reasoner: Reasoner, pattern: TriplePattern) -> Rows:
    """The entailed triples that have exactly the terms of the pattern."""
    asked = _as_atom(pattern)
    return match(reasoner, [asked], exact=True).values(reasoner.engine.encode(asked.triple))


def is_only_asserted(reasoner: Reasoner, pattern: TriplePattern) -> bool:
    """Whether no rule and no equality can add a match."""
    if reasoner.completion and reasoner.completion.bears_on(reasoner, _as_atom(pattern)):
        return False
    match reasoner.engine.rewriter.resolve(_as_atom(pattern)):
        case Atom(Relation(View.STORED)):
            return not reasoner.equality
        case Members(classes):
            return len(classes) == 1 and not reasoner.equality
    return False


def without(triples: Rows, others: Rows) -> Rows:
    return triples.compress(~RowSet.of(others).has(triples), axis=1)


def in_chunks(triples: Rows, size: int = 4_096) -> Iterator[Rows]:
    return (triples[:, start : start + size] for start in range(0, triples.shape[1], size))


def _as_atom(pattern: TriplePattern) -> Atom:
    subject, predicate, object_ = pattern
    return atom(subject or _OPEN[0], predicate or _OPEN[1], object_ or _OPEN[2])
