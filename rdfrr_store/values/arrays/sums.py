"""The sum of each group of cells."""

from decimal import Decimal

import numpy as np

from rdfrr_store.limits import meter
from rdfrr_store.values import numbers
from rdfrr_store.values.arrays.arithmetic import POWERS
from rdfrr_store.values.arrays.cells import (
    DECIMAL,
    FLOAT,
    INTEGER,
    MOST_DIGITS,
    Cells,
    Places,
)
from rdfrr_store.values.arrays.results import exact_numbers
from rdfrr_store.values.arrays.spelling import plain_number

_LARGEST_SUM = 2.0**62


def sums(a: Cells, groups: Places, count: int) -> list[numbers.Number]:
    """Of cells that are all numbers. Integers and decimals are summed as integers, exactly."""
    level, scale = np.full(count, INTEGER, np.uint8), np.zeros(count, np.int8)
    np.maximum.at(level, groups, a.kind)
    np.maximum.at(scale, groups, np.where(a.kind <= DECIMAL, a.scale, 0).astype(np.int8))
    with np.errstate(all="ignore"):
        digits = np.where(level[groups] <= DECIMAL, np.rint(a.real * POWERS[scale[groups]]), 0)
    is_long = (a.error > 0) | (np.abs(digits) >= 10.0**MOST_DIGITS)
    is_slow = np.bincount(groups, np.where(is_long, np.inf, np.abs(digits)), count) > _LARGEST_SUM
    wholes = np.zeros(count, np.int64)
    np.add.at(wholes, groups, np.where(is_long, 0, digits).astype(np.int64))
    reals = np.bincount(groups, a.real, count)
    if (level == FLOAT).any():
        singles = np.zeros(count, np.float32)
        with np.errstate(all="ignore"):
            np.add.at(singles, groups, a.real.astype(np.float32))
        reals = np.where(level == FLOAT, singles, reals)
    found = [
        plain_number(kind, real)
        if kind > DECIMAL
        else numbers.Number(numbers.INTEGER + kind - INTEGER, Decimal(f"{whole}E-{places}"))
        for kind, real, whole, places in zip(
            *(each.tolist() for each in (level, reals, wholes, scale)), strict=True
        )
    ]
    rows = np.flatnonzero(is_slow[groups])
    members: dict[int, list[numbers.Number]] = {}
    for group, number in zip(groups[rows].tolist(), exact_numbers(a, rows), strict=True):
        members.setdefault(group, []).append(number)
    for group, each in members.items():
        meter().check_time()
        found[group] = numbers.total(each)
    return found
