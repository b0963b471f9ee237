"""The values that are in some data ranges and outside others.

The bounds of the ranges cut each value space into *cells*. No range parts two values of one cell,
so one sample speaks for it. With the bounds 1 and 3, the numbers have these cells: 1; 3; and below,
between and above them the integers, the other decimals, the other rationals and the rest.
Texts are cut by their lengths, and by the patterns that they match.
"""

import struct
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, count, islice, pairwise, product, zip_longest
from math import ceil, floor, inf, isfinite
from typing import NamedTuple

from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import FALSE, OWL, RDF, RDFS, TRUE, XSD
from rdfrr_store.values.automata import Automaton, expression
from rdfrr_store.values.datatypes import DATATYPES, INTEGER_RANGES, STRING_FORMS, Value, extremes
from rdfrr_store.values.facets import BOUNDS, LENGTHS, NUMBERS, TEXTS, DataRange, exactly
from rdfrr_store.values.numbers import DECIMAL, INTEGER, TOWER, Number, to_term
from rdfrr_store.values.order import FURTHEST_ZONE
from rdfrr_store.values.times import (
    DAY,
    FIELDS,
    Duration,
    Fields,
    Moment,
    clock_seconds,
    spell_moment,
)

_LONGEST_LISTED_BINARY = 3
_YEAR = 366 * DAY
_ZONES = range(-FURTHEST_ZONE // 60, FURTHEST_ZONE // 60 + 1)


class _Cell(NamedTuple):
    sample: Value
    members: Iterable[Value] | None = None
    """None if there are more than any model can use."""


def few_members(
    inside: Collection[DataRange], outside: Collection[DataRange], enough: int
) -> list[Value] | None:
    """All of them if they are fewer than `enough`, or else None.

    Also None where a range that is not comparable leaves it open.
    """
    ranges = [*((each, True) for each in inside), *((each, False) for each in outside)]
    cutting = [pair for pair in ranges if pair[0].is_comparable and pair[0].facet != OWL.oneOf]
    is_open = not all(each.is_comparable for each, _ in ranges)
    cells = [_single(each.bound) for each in inside if each.facet == OWL.oneOf][:1]
    found: dict[Value, None] = {}
    for sample, members in cells or _cells(inside, [each for each, _ in cutting]):
        if any(each.has(sample) != is_in for each, is_in in cutting):
            continue
        if members is None or (is_open and not cells):
            return None
        for value in members:
            meter().check_time()
            if all(each.has(value) in (is_in, None) for each, is_in in ranges):
                found[value] = None
            if len(found) >= enough:
                return None
    return list(found)


def literal_of(value: Value) -> Term | None:
    """For the kinds of value to which bounds can narrow a range without naming the value."""
    space, data = value
    if space == XSD.decimal:
        return to_term(Number(INTEGER if data == data.to_integral_value() else DECIMAL, data))
    if space in TOWER:
        return to_term(Number(TOWER.index(space), float(data)))
    if space == XSD.boolean:
        return TRUE if data else FALSE
    if space in FIELDS:
        moment = Moment(space, data[0] + 60 * (data[1] or 0), data[1])
        return spell_moment(space, moment.fields, moment.zone_text)
    if space in (XSD.string, XSD.anyURI):
        return literal(data, None if space == XSD.string else space)
    return literal(data.hex(), space) if space == XSD.hexBinary or data == b"" else None


def _cells(inside: Collection[DataRange], ranges: Collection[DataRange]) -> Iterator[_Cell]:
    datatypes = [each.datatype for each in inside if each.datatype != RDFS.Literal][:1]
    if not datatypes:
        yield _Cell(Value(RDFS.Literal, None))  # of a datatype that nobody has named
    samples = (value for name in datatypes or sorted(DATATYPES) for value in extremes(name))
    bounds = [each.bound for each in ranges if each.facet in BOUNDS]
    limits = {int(each.bound.data) for each in ranges if each.facet in LENGTHS}
    lengths = sorted({0, *limits, *(each + 1 for each in limits)})
    for space in dict.fromkeys(value.space for value in samples) or [XSD.decimal]:
        own = [data for kind, data in bounds if kind == space]
        if space == XSD.decimal:
            ends = (end for each in ranges for end in INTEGER_RANGES.get(each.datatype, ()))
            numbers = (data for kind, data in bounds if kind in NUMBERS)
            yield from _numbers({*map(Fraction, (*filter(isfinite, ends), *numbers))})
        elif space in (XSD.float, XSD.double):
            yield from _floats(space, [float(each) for each in own if each != "nan"])
        elif space in FIELDS:
            near = {at + way * FURTHEST_ZONE for at, _ in own for way in (-1, 0, 1)}
            yield from (_times if "seconds" in FIELDS[space] else _dates)(space, near)
        elif space in TEXTS:
            yield from _texts(space, ranges, lengths)
        else:
            yield from _unordered(space, lengths)


def _numbers(bounds: set[Fraction]) -> Iterator[_Cell]:
    points = sorted(bounds or [Fraction(0)])
    yield from (_single(exactly(each)) for each in points)
    yield from (_Cell(exactly(each)) for each in (ceil(points[0]) - 1, floor(points[-1]) + 1))
    for low, high in pairwise([points[0] - 1, *points, points[-1] + 1]):
        yield from _listed(map(exactly, range(floor(low) + 1, ceil(high))))
        step = Fraction(1, 10)
        while (decimal := (low // step + 1) * step) >= high or decimal.denominator == 1:
            step /= 10
        yield _Cell(exactly(decimal))
        yield from (_Cell(Value(space, decimal)) for space in NUMBERS[1:])  # some as near as that


def _floats(space: Term, bounds: list[float]) -> Iterator[_Cell]:
    """Their bits count them in order. The negative ones are counted down from -1, which is -0."""
    real, whole = ("f", "I") if space == XSD.float else ("d", "Q")

    def rank(number: float) -> int:
        bits: int = struct.unpack(whole, struct.pack(real, abs(number)))[0]
        return ~bits if number < 0 else bits

    def value(rank: int) -> Value:
        (size,) = struct.unpack(real, struct.pack(whole, max(rank, ~rank)))
        return Value(space, repr(-size if rank < 0 else size))

    points = sorted({-1, 0, *map(rank, (-inf, inf, *bounds))})
    yield from map(_single, (Value(space, "nan"), *map(value, points)))
    for low, high in pairwise(points):
        yield from _listed(map(value, range(low + 1, high)))


def _times(space: Term, instants: set[Fraction]) -> Iterator[_Cell]:
    """Between any two there are more. A time of day has to lie within one day on its own clock."""

    def at(instant: Fraction, zones: Iterable[int | None]) -> Iterator[Value]:
        own = (z for z in zones if space != XSD.time or 0 <= instant + 60 * (z or 0) < DAY)
        return (Value(space, (instant, zone)) for zone in own)

    points = sorted(instants.union(map(Fraction, (-FURTHEST_ZONE, 0, DAY, DAY + FURTHEST_ZONE))))
    for zones in ([None], _ZONES):
        for low, high in pairwise([points[0] - 1, *points, points[-1] + 1]):
            yield from map(_Cell, islice(at((low + high) / 2, zones), 1))
        yield from chain.from_iterable(_listed(at(point, zones)) for point in points)


def _dates(space: Term, instants: set[Fraction]) -> Iterator[_Cell]:
    """Days, months or years, each of which starts at a midnight. Without a year they are few."""
    fields, usual = FIELDS[space], Fields()

    def within(first: int, last: int, is_zoned: bool) -> Iterator[Value]:
        reach = FURTHEST_ZONE * is_zoned
        for clock in range(-((reach - first) // DAY) * DAY, last + reach + 1, DAY):
            day = Moment(space, clock, None).fields
            if day == usual._replace(**{name: getattr(day, name) for name in fields}):
                zones: Sequence[int | None] = _ZONES if is_zoned else [None]
                starts = ((clock - 60 * (zone or 0), zone) for zone in zones)
                yield from (Value(space, each) for each in starts if first <= each[0] <= last)

    points = sorted(map(int, {*instants, clock_seconds(usual)}))
    start, end = points[0] - 2 * _YEAR, points[-1] + 2 * _YEAR
    for is_zoned in (False, True):
        for low, high in pairwise([start, *points, end]):
            is_endless = "year" in fields and (low == start or high == end)
            for sample, members in _listed(within(low + 1, high - 1, is_zoned)):
                yield _Cell(sample, None if is_endless else members)
            yield from _listed(within(high, high, is_zoned))


def _texts(space: Term, ranges: Collection[DataRange], lengths: list[int]) -> Iterator[_Cell]:
    forms = (STRING_FORMS.get(each.datatype) for each in ranges if each.datatype != XSD.string)
    expressions = {expression(each.pattern, is_for_re=True) for each in forms if each}
    expressions.update(each.expression for each in ranges)
    automaton = Automaton([each for each in expressions if each is not None])
    tags = {each.bound.data.lower() for each in ranges if each.facet == RDF.langRange} - {"*"}
    tags.add("x" + max(tags, key=len, default=""))  # in none of those ranges

    def cells(texts: Iterator[str]) -> Iterable[_Cell]:
        if space == RDF.langString:  # a tag can always be made longer
            return (_Cell(Value(space, each)) for each in product(islice(texts, 1), tags))
        return _listed(Value(space, each) for each in texts)

    for texts in automaton.explore():  # its states may be very many, and a few texts enough
        yield from cells(texts)
    for (least, beyond), kind in product(zip_longest(lengths, lengths[1:]), automaton.kinds()):
        yield from cells(automaton.texts(kind, range(least, beyond) if beyond else count(least)))


def _unordered(space: Term, lengths: list[int]) -> Iterator[_Cell]:
    match space:
        case XSD.boolean:
            yield from (_single(Value(space, truth)) for truth in (False, True))
        case XSD.duration:
            yield _single(Value(space, Duration(0, 0)))
            yield from (_Cell(Value(space, Duration(*each))) for each in ((0, 1), (1, 0), (1, 1)))
        case RDF.XMLLiteral:
            yield _Cell(Value(space, ""))
        case _:
            for length in lengths:
                meter().check_text(length)
                if length + 1 in lengths and length <= _LONGEST_LISTED_BINARY:
                    yield from _listed(Value(space, n.to_bytes(length)) for n in range(256**length))
                else:
                    yield _Cell(Value(space, bytes(length)))


def _single(value: Value) -> _Cell:
    return _Cell(value, [value])


def _listed(values: Iterator[Value]) -> Iterator[_Cell]:
    """Their cell, unless there are none."""
    return (_Cell(first, chain([first], values)) for first in islice(values, 1))
