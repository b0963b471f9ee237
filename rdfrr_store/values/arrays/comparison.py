"""Equality, order and truth, and the keys by which equal values are found."""

from collections.abc import Callable

import numpy as np

from rdfrr_store.limits import meter
from rdfrr_store.values.arrays.arithmetic import single
from rdfrr_store.values.arrays.cells import (
    BLANK,
    BOOLEAN,
    DATE,
    DATE_TIME,
    DOUBLE,
    DURATION,
    ERROR,
    FLOAT,
    INTEGER,
    IRI,
    NO_NUMBER,
    NO_ZONE,
    OTHER,
    STRING,
    TAGGED,
    Array,
    Cells,
    Mask,
    Places,
    same_tags,
)
from rdfrr_store.values.arrays.reading import parsed
from rdfrr_store.values.arrays.results import booleans, by_library, completed
from rdfrr_store.values.functions import FUNCTIONS
from rdfrr_store.values.order import equality_key
from rdfrr_store.values.term_functions import truth_of

COMPARISONS: dict[str, Callable[[Array, Array], Mask]] = {
    "=": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_FURTHEST_ZONE = 14 * 60 * 60


@np.errstate(all="ignore")
def compare(symbol: str, a: Cells, b: Cells) -> Cells:
    test, is_alike = COMPARISONS[symbol], a.kind == b.kind
    measurable = (a.are_numbers & b.are_numbers) | (is_alike & a.within(BOOLEAN, DURATION))
    if measurable.any():
        holds, decided = _by_measure(test, a, b, measurable)
    else:
        holds, decided = np.zeros(a.size, np.bool_), measurable.copy()
    if decided.all():
        return booleans(holds)
    if len(rows := np.flatnonzero(is_alike & (a.kind == STRING))):
        holds[rows], decided[rows] = test(a.read("text", rows), b.read("text", rows)), True
    if symbol in ("=", "!=") and len(rows := np.flatnonzero(is_alike & (a.kind == TAGGED))):
        same = a.read("text", rows) == b.read("text", rows)
        same &= same_tags(a.read("tag", rows), b.read("tag", rows))
        holds[rows], decided[rows] = same == (symbol == "="), True
    are_moments = a.within(DATE, DATE_TIME) & b.within(DATE, DATE_TIME)
    is_typical = ~(measurable | decided | are_moments | (is_alike & (a.kind == TAGGED)))
    is_typical &= a.within(INTEGER, BLANK) & b.within(INTEGER, BLANK)
    failed = np.zeros(a.size, np.bool_)
    if len(rows := np.flatnonzero(is_typical)):
        verdicts = _by_example(symbol, a.take(rows), b.take(rows))
        holds[rows], decided[rows] = verdicts.real != 0, verdicts.kind == BOOLEAN
        failed[rows] = verdicts.kind == ERROR
    return booleans(holds, decided, failed)


def truth(a: Cells) -> Cells:
    """The effective boolean value."""
    if (a.kind == BOOLEAN).all():
        return a
    holds, is_text = (a.real != 0) & ~np.isnan(a.real), a.within(STRING, TAGGED)
    if is_text.any():
        holds[is_text] = a.text[is_text] != ""
    decided = is_text | (a.within(INTEGER, BOOLEAN) & ((a.error == 0) | (abs(a.real) > a.error)))
    return completed(booleans(holds, decided, a.within(IRI, BLANK)), truth_of, [a])


def is_true(a: Cells) -> Mask:
    verdicts = truth(a)
    holds: Mask = (verdicts.kind == BOOLEAN) & (verdicts.real != 0)
    return holds


def among(a: Cells, choices: Cells) -> Cells:
    """IN. A cell is compared with the choices that have its key, and one of each other sort."""
    mine, theirs = join_keys(a, choices)
    order = theirs.argsort()
    first, end = theirs[order].searchsorted(mine), theirs[order].searchsorted(mine, "right")
    holds, failed = np.zeros(a.size, np.bool_), a.kind == ERROR

    def meet(rows: Places, chosen: Places) -> None:
        meter().check_time()
        pair = a.take(rows), choices.take(chosen)
        verdicts = completed(compare("=", *pair), FUNCTIONS["="], pair)
        holds[rows] |= (verdicts.kind == BOOLEAN) & (verdicts.real != 0)
        failed[rows] |= verdicts.kind == ERROR

    for offset in range(int((end - first).max())):
        if len(rows := np.flatnonzero((first + offset < end) & ~holds)):
            meet(rows, order[first[rows] + offset])
    # Whether `=` is an error depends only on the kinds, but for dates and the unusual.
    is_own_sort = (choices.kind == DATE) | (choices.kind == OTHER)
    examples = np.unique(choices.kind, return_index=True)[1]
    for choice in np.union1d(examples, np.flatnonzero(is_own_sort)).tolist():
        if len(rows := np.flatnonzero(~holds & ~failed)):
            meet(rows, np.full(len(rows), choice))
    return booleans(holds, holds | ~failed, failed=True)


def may_be_equal(a: Cells, b: Cells) -> Mask:
    """Of stored terms. False where they cannot have one value in the sense of RDF's semantics."""
    is_alike = (a.kind == b.kind) | (a.are_numbers & b.are_numbers)
    found: Mask = is_alike & ((a.real == b.real) | np.isnan(a.real))
    unusual: Mask = (a.kind == OTHER) | (b.kind == OTHER)
    return found | unusual


def join_keys(a: Cells, b: Cells) -> tuple[Places, Places]:
    """A number for each cell, the same wherever `=` holds, and seldom elsewhere."""
    has_floats = any((each.kind == FLOAT).any() for each in (a, b))
    has_others = any((each.kind == OTHER).any() for each in (a, b))
    return _join_keys(a, has_floats, has_others), _join_keys(b, has_floats, has_others)


def _join_keys(a: Cells, has_floats: bool, has_others: bool) -> Places:
    real = a.real.copy()
    if len(rough := np.flatnonzero(a.error)):
        real[rough] = parsed(a.read("term", rough).tolist()).real
    if has_floats:
        with np.errstate(over="ignore"):
            real = np.where(a.kind <= DOUBLE, single(real), real)
    keys = (real + 0.0).view(np.int64)
    unusual = ((a.kind == OTHER) | a.within(BOOLEAN, TAGGED)) & has_others
    for field, chosen in (
        ("text", a.within(STRING, TAGGED) & ~unusual),
        ("term", a.within(IRI, BLANK)),
    ):
        if len(rows := np.flatnonzero(chosen)):
            keys[rows] = np.fromiter(map(hash, a.read(field, rows)), np.int64, len(rows))
    if len(rows := np.flatnonzero(unusual)):
        keys[rows] = [hash(equality_key(term)) for term in a.read("term", rows)]
    return keys


def _by_measure(
    test: Callable[[Array, Array], Mask], a: Cells, b: Cells, measurable: Mask
) -> tuple[Mask, Mask]:
    x, y, error = a.real, b.real, a.error + b.error
    decided = measurable & ((error == 0) | (np.abs(x - y) > 2 * error))
    if (is_single := np.maximum(a.kind, b.kind) == FLOAT).any():
        x, y = np.where(is_single, single(x), x), np.where(is_single, single(y), y)
        decided &= ~is_single | (error == 0)
    if (is_date := a.kind == DATE).any():
        is_near = np.abs(x - y) <= _FURTHEST_ZONE + 1 + error
        decided &= ~(is_date & is_near & ((a.zone == NO_ZONE) != (b.zone == NO_ZONE)))
    return test(x, y), decided


def _by_example(symbol: str, a: Cells, b: Cells) -> Cells:
    """For rows where only the kinds matter, and whether the two are the same term."""
    cases = a.kind.astype(np.int64) * 32 + b.kind * 2
    if len(rows := np.flatnonzero(a.kind == b.kind)):
        cases[rows] += _are_same(a.take(rows), b.take(rows))
    example = np.full(cases.max() + 1, -1)
    example[cases] = np.arange(a.size)
    places = (example >= 0).cumsum() - 1
    return by_library(FUNCTIONS[symbol], (a, b), example[example >= 0]).take(places[cases])


def _are_same(a: Cells, b: Cells) -> Mask:
    are_numbered = (a.number != NO_NUMBER).all() and (b.number != NO_NUMBER).all()
    same: Mask = a.number == b.number if are_numbered else a.term == b.term
    return same
