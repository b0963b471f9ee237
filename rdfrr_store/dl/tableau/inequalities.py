"""Linear inequalities over the rationals that are not negative, solved exactly."""

from collections.abc import Sequence
from fractions import Fraction

from rdfrr_store.limits import meter


def solution(rows: Sequence[Sequence[int]], bounds: Sequence[int]) -> dict[int, Fraction] | None:
    """An x with `rows · x ≤ bounds`, by its places that may not be 0. None if there is none.

    This is the dual simplex method with no objective. Taking the least place each time ends it.
    """
    width = len(rows[0])
    table = [
        list(map(Fraction, (*row, *(int(each == number) for each in range(len(rows))), bound)))
        for number, (row, bound) in enumerate(zip(rows, bounds, strict=True))
    ]
    basis = dict(enumerate(table, width))
    while broken := [place for place, row in basis.items() if row[-1] < 0]:
        meter().check_time()
        row = basis.pop(min(broken))
        entering = next((place for place, factor in enumerate(row[:-1]) if factor < 0), None)
        if entering is None:
            return None
        row = [each / row[entering] for each in row]
        for other in basis.values():
            if factor := other[entering]:
                other[:] = (own - factor * each for own, each in zip(other, row, strict=True))
        basis[entering] = row
    return {place: row[-1] for place, row in basis.items() if place < width}
