"""The values that are in some data ranges and outside others.

The bounds of the ranges cut each value space into *cells*. No range parts two values of one cell,
so one sample speaks for it. With the bounds 1 and 3, the numbers have these cells: 1; 3; and below,
between and above them the integers, the other decimals, the other rationals and the rest.
"""

import struct
from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, inf, isfinite
from typing import NamedTuple

from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import FALSE, OWL, RDF, RDFS, TRUE, XSD
from rdfrr_store.values.datatypes import DATATYPES, INTEGER_RANGES, Value, extremes
from rdfrr_store.values.facets import BOUNDS, LENGTHS, NUMBERS, DataRange, exactly
from rdfrr_store.values.numbers import DECIMAL, INTEGER, TOWER, Number, to_term
from rdfrr_store.values.order import FURTHEST_ZONE
from rdfrr_store.values.times import FIELDS, Duration

_LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
_FIRST_CHARACTERS = "\n !1:_"
"""Of a string, a normalized string, a token, an NMTOKEN, a name and an NCName that is no more."""
_LONGEST_LISTED_BINARY = 3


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
    found: list[Value] = []
    for sample, members in cells or _cells(inside, [each for each, _ in cutting]):
        if any(each.has(sample) != is_in for each, is_in in cutting):
            continue
        if members is None or (is_open and not cells):
            return None
        for value in members:
            meter().check_time()
            found += [value] * all(each.has(value) in (is_in, None) for each, is_in in ranges)
            if len(found) >= enough:
                return None
    return found


def literal_of(value: Value) -> Term | None:
    """For the kinds of value to which bounds can narrow a range without naming the value."""
    space, data = value
    if space == XSD.decimal:
        return to_term(Number(INTEGER if data == data.to_integral_value() else DECIMAL, data))
    if space in TOWER:
        return to_term(Number(TOWER.index(space), float(data)))
    if space == XSD.boolean:
        return TRUE if data else FALSE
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
    lengths = sorted({0, 1, 2, *limits, *(each + 1 for each in limits)})
    for space in dict.fromkeys(value.space for value in samples) or [XSD.decimal]:
        own = [data for kind, data in bounds if kind == space]
        if space == XSD.decimal:
            ends = (end for each in ranges for end in INTEGER_RANGES.get(each.datatype, ()))
            numbers = (data for kind, data in bounds if kind in NUMBERS)
            yield from _numbers({*map(Fraction, (*filter(isfinite, ends), *numbers))})
        elif space in (XSD.float, XSD.double):
            yield from _floats(space, [float(each) for each in own if each != "nan"])
        elif space in FIELDS:
            yield from _moments(space, [instant for instant, _ in own])
        else:
            yield from _unordered(space, lengths)


def _numbers(bounds: set[Fraction]) -> Iterator[_Cell]:
    points = sorted(bounds or [Fraction(0)])
    yield from (_single(exactly(each)) for each in points)
    yield from (_Cell(exactly(each)) for each in (ceil(points[0]) - 1, floor(points[-1]) + 1))
    for low, high in pairwise([points[0] - 1, *points, points[-1] + 1]):
        yield from _counted(exactly, range(floor(low) + 1, ceil(high)))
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
        yield from _counted(value, range(low + 1, high))


def _moments(space: Term, instants: list[Fraction]) -> Iterator[_Cell]:
    near = {each + way * FURTHEST_ZONE for each in instants for way in (-1, 0, 1)}
    points = sorted(near or {Fraction(0)})
    zones = range(-FURTHEST_ZONE // 60, FURTHEST_ZONE // 60 + 1)
    for low, high in pairwise([points[0] - 1, *points, points[-1] + 1]):
        yield from (_Cell(Value(space, (Fraction(low + high, 2), zone))) for zone in (None, 0))
    for point in points:
        yield _single(Value(space, (point, None)))
        yield _Cell(Value(space, (point, 0)), [Value(space, (point, zone)) for zone in zones])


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
                yield from _of_length(space, length, is_alone=length + 1 in lengths)


def _of_length(space: Term, length: int, is_alone: bool) -> Iterator[_Cell]:
    """Unless it `is_alone`, the length stands for some greater ones too."""
    if space == RDF.langString:
        yield _Cell(Value(space, ("a" * length, "en")))
    elif space in (XSD.hexBinary, XSD.base64Binary):
        if is_alone and length <= _LONGEST_LISTED_BINARY:
            yield from _counted(lambda n: Value(space, n.to_bytes(length)), range(256**length))
        else:
            yield _Cell(Value(space, bytes(length)))
    elif not length:
        yield _single(Value(space, ""))
    elif length == 1:
        yield from (_Cell(Value(space, each)) for each in "!1_")
        yield from (_single(Value(space, each)) for each in "\r\n\t :" + _LETTERS)
    else:
        yield _Cell(Value(space, ("a-" * length)[: length - 1] + "a"))
        yield from (_Cell(Value(space, each.ljust(length, "a"))) for each in _FIRST_CHARACTERS)


def _single(value: Value) -> _Cell:
    return _Cell(value, [value])


def _counted(value: Callable[[int], Value], numbers: range) -> Iterator[_Cell]:
    return (_Cell(value(first), map(value, numbers)) for first in numbers[:1])
