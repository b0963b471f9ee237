"""The calendar: what takes more than a sum of seconds."""

import numpy as np

from rdfrr_store.values.arrays.cells import (
    DATE,
    DATE_TIME,
    DECIMAL,
    INTEGER,
    OTHER,
    Array,
    Cells,
    Mask,
)
from rdfrr_store.values.arrays.results import kinds, measured
from rdfrr_store.values.arrays.spelling import are_usual_moments, clock_seconds
from rdfrr_store.values.times import DAY, duration_of

FIELDS = ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS")

_FURTHEST = 1e13
_MOST_MONTHS = 12 * 10_000


def field(name: str, a: Cells) -> Cells:
    decided, seconds = _whole_seconds(a)
    days = (seconds // DAY).astype("datetime64[D]")
    if name not in FIELDS[:3]:
        decided &= a.kind == DATE_TIME
    match name:
        case "YEAR":
            part = days.astype("datetime64[Y]").astype(np.int64) + 1970
        case "MONTH":
            part = days.astype("datetime64[M]").astype(np.int64) % 12 + 1
        case "DAY":
            part = (days - days.astype("datetime64[M]")).astype(np.int64) + 1
        case "HOURS":
            part = seconds % DAY // 3600
        case "MINUTES":
            part = seconds % 3600 // 60
        case _:
            part, decided = seconds % 60, decided & (a.error == 0) & (a.real % 1 == 0)
    failed = ~a.within(DATE, DATE_TIME) & (a.kind != OTHER)
    kind = kinds(DECIMAL if name == "SECONDS" else INTEGER, decided, failed)
    return measured(kind, part.astype(np.float64))


def date_of(a: Cells) -> Cells:
    """The cast to xsd:date."""
    decided, seconds = _whole_seconds(a)
    real = seconds - seconds % DAY - clock_seconds(a, np.zeros(a.size))
    is_usual = are_usual_moments(measured(a.kind, real))
    return measured(kinds(DATE, decided & is_usual), real, zone=a.zone)


def months_later(a: Cells, durations: Cells, sign: int) -> dict[str, Array]:
    """The fields of the sums. A day that the new month lacks becomes its last."""
    terms = durations.term.tolist()
    lengths = {term: _months_of(term) for term in set(terms)}
    months = sign * np.fromiter(map(lengths.__getitem__, terms), np.int64, a.size)
    decided, seconds = _whole_seconds(a)
    days = (seconds // DAY).astype("datetime64[D]")
    old = days.astype("datetime64[M]")
    start, end = ((old + months + more).astype("datetime64[D]") for more in (0, 1))
    shift = (np.minimum(start + (days - old), end - 1) - days).astype(np.int64) * DAY
    decided &= (months != 0) & (a.error == 0) & (a.real % 1 == 0)
    kind = kinds(a.kind, decided)
    return {"kind": kind, "real": a.real + shift, "error": np.zeros(a.size), "zone": a.zone}


def _months_of(term: str) -> int:
    """0 for anything but a moderate duration that has only months."""
    duration = duration_of(term)
    is_plain = duration and not duration.seconds and abs(duration.months) < _MOST_MONTHS
    return duration.months if duration and is_plain else 0


def _whole_seconds(a: Cells) -> tuple[Mask, Array]:
    """Which cells are moments whose second is certain, and that second on their own clocks."""
    low, high = (np.floor(a.real + side * 2 * a.error) for side in (-1, 1))
    decided = a.within(DATE, DATE_TIME) & (low == high) & (np.abs(low) < _FURTHEST)
    return decided, clock_seconds(a, np.where(decided, low, 0)).astype(np.int64)
