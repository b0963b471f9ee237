"""The values that literals stand for, by XML Schema 1.1 and the OWL 2 datatype map."""

import re
import struct
from base64 import b64decode
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache, partial
from math import copysign, inf
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError, canonicalize

from rdfrr_store.logic.terms import Term, is_language_tag, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import FALSE, ILL_TYPED, RDF, RDFS, TRUE, XSD
from rdfrr_store.values.times import DURATION_TYPES, MOMENT_TYPES, read_duration, read_moment


class Value(NamedTuple):
    """Two literals mean the same when their values are equal. Value spaces do not overlap."""

    space: Term
    data: Any


INTEGER_RANGES: dict[Term, tuple[float, float]] = {
    XSD.integer: (-inf, inf),
    XSD.nonNegativeInteger: (0, inf),
    XSD.positiveInteger: (1, inf),
    XSD.nonPositiveInteger: (-inf, 0),
    XSD.negativeInteger: (-inf, -1),
    XSD.long: (-(2**63), 2**63 - 1),
    XSD.int: (-(2**31), 2**31 - 1),
    XSD.short: (-(2**15), 2**15 - 1),
    XSD.byte: (-128, 127),
    XSD.unsignedLong: (0, 2**64 - 1),
    XSD.unsignedInt: (0, 2**32 - 1),
    XSD.unsignedShort: (0, 2**16 - 1),
    XSD.unsignedByte: (0, 255),
}
STRING_FORMS = {
    datatype: re.compile(form)
    for datatype, form in {
        XSD.string: r"[^\x00\ufffe\uffff]*",
        XSD.normalizedString: r"[^\r\n\t]*",
        XSD.token: r"([^ \r\n\t]+( [^ \r\n\t]+)*)?",
        XSD.language: r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
        XSD.NMTOKEN: r"[\w.:-]+",
        XSD.Name: r"([^\W\d]|:)[\w.:-]*",
        XSD.NCName: r"[^\W\d][\w.-]*",
    }.items()
}
_INTEGER = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?([0-9]++\.?[0-9]*+|\.[0-9]++)")
_FLOATING = re.compile(rf"{_DECIMAL.pattern}([eE][+-]?[0-9]+)?|[+-]?INF|NaN")
_HEX = re.compile(r"(?:[0-9a-fA-F]{2})*+")


def _matching(form: re.Pattern[str], text: str) -> re.Match[str]:
    if match := form.fullmatch(text):
        return match
    raise ValueError(text)


def _integer(low: float, high: float, text: str) -> Value:
    number = Decimal(_matching(_INTEGER, text)[0])
    if not low <= number <= high:
        raise ValueError(text)
    return Value(XSD.decimal, number)


def single(number: float) -> float:
    """Rounded to the 32 bits of an xsd:float."""
    try:
        return float(struct.unpack("f", struct.pack("f", number))[0])
    except OverflowError:
        return copysign(inf, number)


def _floating(space: Term, text: str) -> Value:
    """The data is the number's repr: as values, NaN is itself and 0.0 is not -0.0."""
    number = float(_matching(_FLOATING, text)[0])
    return Value(space, repr(single(number) if space == XSD.float else number))


def _moment(datatype: Term, text: str) -> Value:
    """The data is seconds on the time line, and the zone in minutes: values keep their zone."""
    if moment := read_moment(datatype, text):
        return Value(moment.kind, (moment.instant, moment.zone))
    raise ValueError(text)


def _duration(datatype: Term, text: str) -> Value:
    if duration := read_duration(datatype, text):
        return Value(XSD.duration, duration)
    raise ValueError(text)


def _string(form: re.Pattern[str], text: str) -> Value:
    return Value(XSD.string, _matching(form, text)[0])


def _plain(text: str) -> Value:
    string, language = text.rsplit("@", 1)
    if language and not is_language_tag(language):
        raise ValueError(text)
    return (
        Value(RDF.langString, (string, language.lower())) if language else Value(XSD.string, string)
    )


def _xml(text: str) -> Value:
    try:
        return Value(RDF.XMLLiteral, canonicalize(f"<_>{text}</_>"))
    except ParseError:
        raise ValueError(text) from None


_READERS: dict[Term, Callable[[str], Value]] = {
    **{datatype: partial(_integer, *bounds) for datatype, bounds in INTEGER_RANGES.items()},
    **{datatype: partial(_string, form) for datatype, form in STRING_FORMS.items()},
    XSD.decimal: lambda text: Value(XSD.decimal, Decimal(_matching(_DECIMAL, text)[0])),
    XSD.float: partial(_floating, XSD.float),
    XSD.double: partial(_floating, XSD.double),
    XSD.boolean: lambda text: Value(XSD.boolean, ("false", "true", "0", "1").index(text) % 2 == 1),
    **{datatype: partial(_moment, datatype) for datatype in MOMENT_TYPES},
    **{datatype: partial(_duration, datatype) for datatype in DURATION_TYPES},
    XSD.hexBinary: lambda text: Value(XSD.hexBinary, bytes.fromhex(_matching(_HEX, text)[0])),
    XSD.base64Binary: lambda text: Value(
        XSD.base64Binary, b64decode(text.replace(" ", ""), validate=True)
    ),
    XSD.anyURI: lambda text: Value(XSD.anyURI, text),
    RDF.PlainLiteral: _plain,
    RDF.XMLLiteral: _xml,
}
DATATYPES = frozenset({*_READERS, RDF.langString, RDFS.Literal})
"""The datatypes whose values are known."""
OWL_DATATYPES = DATATYPES.difference(
    MOMENT_TYPES - {XSD.dateTime, XSD.dateTimeStamp}, DURATION_TYPES, {RDF.langString}
)
"""Those of them that are in the OWL 2 datatype map."""
CHECKED_DATATYPES = OWL_DATATYPES | {RDF.langString, XSD.date}
"""Those whose misuse is a contradiction. The others are outside OWL 2, and only match by value."""


@lru_cache(1 << 16)
def value_of(term: Term) -> Value | None:
    """None for a term that is no literal, is ill-typed, or has a datatype that is not known."""
    if not is_literal(term):
        return None
    text, datatype, language = literal_parts(term)
    if language:
        return Value(RDF.langString, (text, language.lower()))
    reader = _READERS.get(datatype or XSD.string)
    try:
        return reader(text) if reader else None
    except ValueError:
        return None


def checked_value(term: Term) -> Value | None:
    value = value_of(term)
    return value if value and is_checked(term) else None


def is_checked(term: Term) -> bool:
    return is_literal(term) and (literal_parts(term).datatype or XSD.string) in CHECKED_DATATYPES


def is_ill_typed(term: Term) -> bool:
    if not is_literal(term) or value_of(term):
        return False
    return (literal_parts(term).datatype or XSD.string) in DATATYPES


def belongs_to(value: Value, datatype: Term) -> bool:
    """Whether the value is in the value space of a known datatype."""
    space, data = value
    if datatype in INTEGER_RANGES:
        low, high = INTEGER_RANGES[datatype]
        return space == XSD.decimal and data == data.to_integral_value() and low <= data <= high
    if datatype in STRING_FORMS:
        return space == XSD.string and bool(STRING_FORMS[datatype].fullmatch(data))
    if datatype == XSD.dateTimeStamp:
        return space == XSD.dateTime and data[1] is not None
    if datatype == XSD.yearMonthDuration:
        return space == XSD.duration and not data.seconds
    if datatype == XSD.dayTimeDuration:
        return space == XSD.duration and not data.months
    if datatype == RDF.PlainLiteral:
        return space in (XSD.string, RDF.langString)
    return datatype in (space, RDFS.Literal)


def extremes(datatype: Term) -> list[Value]:
    """Values of a datatype such that any other known datatype that has them all has all of it."""
    texts = ["0.5", "NaN", "true", "", " ", "a\nb", "a b", "1", ":", "_", "a", "a@", "a@en"]
    texts += ("2000-01-01", "2000-01-01T00:00:00", "2000-01-01T00:00:00Z")
    texts += ("00:00:00", "2000", "2000-01", "--01", "--01-01", "---01", "P1M", "P1D")
    texts += (
        str(int(max(-(10**30), min(10**30, end)))) for end in INTEGER_RANGES.get(datatype, ())
    )
    terms = [literal(text, datatype) for text in texts]
    terms += [literal("a", language="en")] * (datatype in (RDF.langString, RDFS.Literal))
    terms += [literal("1", XSD.integer)] * (datatype == RDFS.Literal)
    return [value for value in map(value_of, terms) if value]


def spellings(term: Term) -> list[Term] | None:
    """All the literals that have the value of this one, or None if there is no end to them."""
    match value_of(term):
        case None:
            return [term]
        case Value(XSD.string, text):
            typed = [literal(text, dt) for dt, form in STRING_FORMS.items() if form.fullmatch(text)]
            return [literal(text), *typed, literal(f"{text}@", RDF.PlainLiteral)]
        case Value(RDF.langString, (text, tag)):
            return [literal(text, language=tag), literal(f"{text}@{tag}", RDF.PlainLiteral)]
        case Value(XSD.boolean, truth):
            word = TRUE if truth else FALSE
            return [word, literal(str(int(truth)), XSD.boolean), ILL_TYPED[word]]
        case Value(XSD.anyURI):
            return [term]
        case Value(XSD.gYear | XSD.gYearMonth | XSD.gMonth | XSD.gMonthDay | XSD.gDay, (_, zone)):
            text, datatype, _ = literal_parts(term)
            body = re.sub(r"^-(?=0000)|Z$|[+-]00:00$", "", text)
            signs = ("", "-") if body.startswith("0000") else ("",)
            zones = ("Z", "+00:00", "-00:00") if zone == 0 else ("",)
            return [literal(sign + body + each, datatype) for sign in signs for each in zones]
    return None
