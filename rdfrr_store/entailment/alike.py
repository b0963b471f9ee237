"""The stored literals that have the value of a given one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from rdfrr_store.engine.rows import Column, Rows, distinct, no_rows, spread
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.rules import Atom, Relation, View
from rdfrr_store.logic.terms import Term
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.values.arrays.arithmetic import single
from rdfrr_store.values.arrays.cells import DATE, DATE_TIME, DOUBLE, FLOAT, Array
from rdfrr_store.values.arrays.comparison import join_keys
from rdfrr_store.values.datatypes import spellings, value_of


def candidates(
    reasoner: Reasoner, patterns: Iterable[Atom], terms: Sequence[Term], may_scan: bool = False
) -> list[Term] | None:
    """Terms among which is each object of all the patterns that equals one of the given terms.

    A number or a moment has no end of spellings. Those that occur are found in an index on
    the cached facts of a pattern. Until then this gives None, and the caller has to test.
    """
    listed = {term: spellings(term) for term in terms}
    found = [each for term, known in listed.items() if known is not None for each in (term, *known)]
    if others := [term for term, known in listed.items() if known is None]:
        dictionary = reasoner.terms
        cells = dictionary.values.cells(dictionary.encode(others))
        is_measured = (cells.are_numbers & (cells.kind != FLOAT)) | cells.within(DATE, DATE_TIME)
        if not (is_measured & np.isfinite(cells.real)).all():
            return None
        kept = (_all_objects(reasoner, each, may_scan) for each in patterns)
        if (facts := next((each for each in kept if each is not None), None)) is None:
            return None
        with np.errstate(over="ignore"):
            wanted = np.append(cells.real, single(cells.real[cells.kind <= DOUBLE]))
        for reals, objects in facts.indexed("measures", partial(_by_measure, dictionary)):
            starts = reals.searchsorted(wanted)
            places = spread(starts, reals.searchsorted(wanted, "right") - starts)[1]
            found += dictionary.decode(objects[places])
    return list(dict.fromkeys(found))


def same_values(terms: Dictionary, some: Column, others: Column) -> Rows:
    """The distinct pairs of one of each that are the same term, or have the same value."""
    some, others = np.unique(some), np.unique(others)
    mine, theirs = join_keys(terms.values.cells(some), terms.values.cells(others))
    others = others[np.isin(theirs, mine)]
    spelled = defaultdict(list)
    for number, term in zip(others.tolist(), terms.decode(others), strict=True):
        spelled[value_of(term) or term].append(number)
    pairs = [
        (number, other)
        for number, term in zip(some.tolist(), terms.decode(some), strict=True)
        for other in spelled.get(value_of(term) or term, ())
    ]
    return np.array(pairs, np.int64).reshape(-1, 2).T


def _all_objects(reasoner: Reasoner, pattern: Atom, may_scan: bool) -> RowSet | None:
    """Cached facts that have every object that the pattern can have."""
    facts, predicate = reasoner.facts, pattern.relation.predicate
    if reasoner.completion or reasoner.outwards or predicate in reasoner.equality.representative:
        return None
    match reasoner.engine.rewriter.resolve(pattern):
        case Atom(Relation(View.STORED)):
            if (whole := facts.whole(predicate)) is not None:
                return whole
        case _ if reasoner.written_rules:  # they may make values
            return None
    return facts.read(None, (), no_rows(0)) if may_scan and predicate is None else facts.whole(None)


def _by_measure(terms: Dictionary, facts: Rows) -> tuple[Array, Column]:
    """The objects that are numbers or moments, in the order of their measures."""
    objects = distinct(facts[-1:])[0]
    cells = terms.values.cells(objects)
    chosen = np.flatnonzero(cells.are_numbers | cells.within(DATE, DATE_TIME))
    chosen = chosen[cells.real[chosen].argsort()]
    return cells.real[chosen], objects[chosen]
