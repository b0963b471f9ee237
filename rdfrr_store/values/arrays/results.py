"""Computed cells. They are spelled as terms only if they are asked for that."""

from collections.abc import Callable, Sequence
from itertools import starmap
from typing import cast

import numpy as np

from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import NULL, Term, literal
from rdfrr_store.logic.vocabulary import FALSE, TRUE
from rdfrr_store.values.arrays.cells import (
    BOOLEAN,
    DATE,
    DATE_TIME,
    ERROR,
    INTEGER,
    IRI,
    STRING,
    UNDECIDED,
    Array,
    Cells,
    Mask,
    Places,
    cells_of,
    merged,
    objects,
)
from rdfrr_store.values.arrays.reading import parsed
from rdfrr_store.values.arrays.spelling import are_usual_moments, plain_number, spelled_plainly
from rdfrr_store.values.numbers import Number, number_of, to_term

OnTerms = Callable[..., Term | None]
Redo = Callable[[Places], Array]

_TRUTHS = objects((FALSE, TRUE), 2)
_CALLS_AT_ONCE = 1_000
_CHARACTERS_AT_ONCE = 1 << 25


class TooMuchText(Exception):
    """The caller is to ask for fewer rows at a time."""


def check_volume(texts: Sequence[Array]) -> None:
    """Call before making a text from each row of these, which may share a few long ones."""
    if len(texts[0]) > 1 and sum(sum(map(len, each)) for each in texts) > _CHARACTERS_AT_ONCE:
        raise TooMuchText


def kinds(kind: int | Array, decided: Mask | bool, failed: Mask | bool = False) -> Array:
    return np.where(decided, kind, np.where(failed, ERROR, UNDECIDED)).astype(np.uint8)


def booleans(holds: Mask, decided: Mask | bool = True, failed: Mask | bool = False) -> Cells:
    kind = kinds(np.full(len(holds), BOOLEAN, np.uint8), decided, failed)

    def term(rows: Places | None) -> Array:
        spelled: Array = _TRUTHS[_some(holds, rows).astype(np.uint8)]
        spelled[_some(kind, rows) != BOOLEAN] = NULL
        return spelled

    return cells_of(len(holds), kind=kind, real=lambda rows: _some(holds, rows) * 1.0, term=term)


def strings(kind: Array, text: Array, tag: Array | None = None) -> Cells:
    """Strings, tagged or not, or IRIs."""

    def spelled(kind: int, text: str, tag: str) -> Term:
        return NULL if kind == ERROR else f"<{text}>" if kind == IRI else literal(text, None, tag)

    def term(rows: Places | None) -> Array:
        texts = _some(text, rows)
        tags = [""] * len(texts) if tag is None else _some(tag, rows)
        return objects(map(spelled, _some(kind, rows).tolist(), texts, tags), len(texts))

    tagged = {} if tag is None else {"tag": tag}
    return cells_of(len(kind), 0, kind=kind, text=text, term=term, **tagged)


def plain_strings(text: Array, decided: Mask, failed: Mask | bool = False) -> Cells:
    return strings(kinds(STRING, decided, failed), text)


def measured(
    kind: Array,
    real: Array,
    redo: Redo | None = None,
    depth: int = 0,
    **rest: Array | Callable[[Places | None], Array],
) -> Cells:
    """Numbers, moments and durations. `redo` gives the terms that cannot be spelled from these."""
    plain = cells_of(len(kind), depth, kind=kind, real=real, **rest)

    def term(rows: Places | None) -> Array:
        rows = np.arange(len(kind)) if rows is None else rows
        some, spelled = plain.take(rows), np.full(len(rows), NULL, object)
        is_left = some.kind != ERROR
        for each in np.unique(some.kind[some.within(INTEGER, DATE_TIME)]).tolist():
            chosen = np.flatnonzero((some.kind == each) & (some.error == 0))
            if each >= DATE:
                chosen = chosen[are_usual_moments(some.take(chosen))]
            spelled[chosen], is_left[chosen] = spelled_plainly(each, some.take(chosen)), False
        if len(chosen := np.flatnonzero(is_left & some.are_numbers)) and "exact" in rest:
            exact = some.read("exact", chosen)
            spelled[chosen], is_left[chosen] = objects(map(to_term, exact), len(exact)), False
        if redo and is_left.any():
            spelled[is_left] = redo(rows[is_left])
        return spelled

    return cells_of(len(kind), depth, kind=kind, real=real, term=term, **rest)


def exact_numbers(a: Cells, rows: Places) -> list[Number]:
    """Of rows that are numbers."""
    some = a.take(rows)
    found = list(map(plain_number, some.kind.tolist(), some.real.tolist()))
    rough = np.flatnonzero(some.error)
    for row, exact in zip(rough.tolist(), some.read("exact", rough), strict=True):
        found[row] = exact
    rough = rough[[found[row] is None for row in rough.tolist()]]
    for row, term in zip(rough.tolist(), some.read("term", rough), strict=True):
        found[row] = cast(Number, number_of(term))
    return found


def by_library(function: OnTerms, args: Sequence[Cells], rows: Places) -> Cells:
    """The function of these rows, called once for each that is distinct."""
    columns = [each.read("term", rows) for each in args]
    if columns[1:]:
        check_volume(columns)
    places: dict[tuple[Term, ...], int] = {}
    given = zip(*columns, strict=True) if columns else [()] * len(rows)
    order = np.array([places.setdefault(row, len(places)) for row in given], np.int64)
    distinct, results = list(places), list[Term]()
    for start in range(0, len(distinct), _CALLS_AT_ONCE):
        meter().check_time()
        calls = starmap(function, distinct[start : start + _CALLS_AT_ONCE])
        results += [result or NULL for result in calls]
    return parsed(results).take(order)


def completed(partial: Cells, function: OnTerms, args: Sequence[Cells]) -> Cells:
    """With the library's answer in each row that is undecided. An error is passed on."""
    is_open = partial.kind == UNDECIDED
    if not is_open.any():
        return partial
    decided = np.flatnonzero(~is_open)
    for each in args:
        is_open &= each.kind != ERROR
    rest = np.flatnonzero(is_open)
    parts = [(decided, partial.take(decided)), (rest, by_library(function, args, rest))]
    return merged(partial.size, parts)


def _some(array: Array, rows: Places | None) -> Array:
    return array if rows is None else array[rows]
