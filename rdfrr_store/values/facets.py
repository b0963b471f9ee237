"""Sets of values as OWL 2 names them: a datatype, or the part of one that meets a facet.

Nothing is promoted, and no zone is assumed: 1 is no double, and a time without a zone is neither
before nor after one with a zone that is less than 14 hours away.
"""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, XSD
from rdfrr_store.values.datatypes import DATATYPES, Value, belongs_to, extremes, value_of
from rdfrr_store.values.numbers import EXACT
from rdfrr_store.values.order import FURTHEST_ZONE, RELATIONS, compare_durations
from rdfrr_store.values.patterns import InvalidPattern, xpath_pattern
from rdfrr_store.values.times import FIELDS

BOUNDS = {
    XSD.minInclusive: ">=",
    XSD.minExclusive: ">",
    XSD.maxInclusive: "<=",
    XSD.maxExclusive: "<",
}
LENGTHS = {XSD.length: "=", XSD.minLength: ">=", XSD.maxLength: "<="}
NUMBERS = (XSD.decimal, OWL.rational, OWL.real)
"""Each of these datatypes lies in the next. A value's space is the first that has it."""
KNOWN_DATATYPES = DATATYPES.union(NUMBERS)

_FLOATING = (XSD.float, XSD.double)
_TEXTS = (XSD.string, XSD.anyURI, RDF.langString)
_WITH_LENGTH = (*_TEXTS, XSD.hexBinary, XSD.base64Binary)
_RATIO = re.compile(r"([+-]?[0-9]{1,1000})/(0*[1-9][0-9]{0,1000})")


class DataRange(NamedTuple):
    datatype: Term
    facet: Term | None = None
    """One of XML Schema's, or owl:oneOf for the bound and nothing else."""
    bound: Value = Value(RDFS.Literal, None)

    @classmethod
    def just(cls, value: Value) -> "DataRange":
        return cls(RDFS.Literal, OWL.oneOf, value)

    @property
    def is_comparable(self) -> bool:
        """Whether it can be told what it shares with other ranges, and not only what is in it."""
        if self.facet in BOUNDS:
            return self.bound.space in (*NUMBERS, *_FLOATING, XSD.dateTime)
        return self.facet not in (XSD.pattern, RDF.langRange)

    def has(self, value: Value) -> bool | None:
        """None for a pattern on what is no text: that depends on how the value is spelled."""
        if not _belongs_to(value, self.datatype):
            return False
        if self.facet in BOUNDS:
            return _is_in_order(BOUNDS[self.facet], value, self.bound)
        space, data = value
        content = data[0] if space == RDF.langString else data
        if self.facet in LENGTHS:
            relation = RELATIONS[LENGTHS[self.facet]]
            return space in _WITH_LENGTH and relation(len(content), self.bound.data)
        match self.facet:
            case XSD.pattern if space in _TEXTS:
                return xpath_pattern(_anchored(self.bound.data)).matches([content])[0]
            case XSD.pattern:
                return None
            case RDF.langRange:
                return space == RDF.langString and _is_in_language(data[1], self.bound.data)
        return self.facet is None or value == self.bound


def restricted(datatype: Term, facet: Term, limit: Term) -> DataRange | None:
    """None if the limit does not suit the facet. A bound is read as a value of the datatype."""
    bound = owl_value(limit)
    if bound and facet in BOUNDS:
        space = XSD.decimal if datatype in NUMBERS else extremes(datatype)[0].space
        is_alike = bound.space in (NUMBERS if space in NUMBERS else [space])
        if not is_alike and datatype != RDFS.Literal:
            bound = value_of(literal(literal_parts(limit).text, space))
        is_fit = bound and bound.space in (*NUMBERS, *_FLOATING, *FIELDS, XSD.duration)
    elif facet in LENGTHS:
        is_fit = bound and belongs_to(bound, XSD.nonNegativeInteger)
    else:
        is_text = bound and bound.space == XSD.string
        is_fit = is_text and (
            facet == RDF.langRange or (facet == XSD.pattern and _is_pattern(limit))
        )
    return DataRange(datatype, facet, bound) if bound and is_fit else None


def owl_value(term: Term) -> Value | None:
    """As `value_of`, and also for a literal of owl:rational."""
    if not (is_literal(term) and term.endswith(OWL.rational)):
        return value_of(term)
    ratio = _RATIO.fullmatch(literal_parts(term).text)
    return exactly(Fraction(int(ratio[1]), int(ratio[2]))) if ratio else None


def exactly(number: Fraction | int) -> Value:
    places = number.denominator.bit_length()
    digits, rest = divmod(number.numerator * 10**places, number.denominator)
    if rest:
        return Value(OWL.rational, number)
    return Value(XSD.decimal, Decimal(digits).scaleb(-places, EXACT))


def _belongs_to(value: Value, datatype: Term) -> bool:
    if datatype in NUMBERS:
        return value.space in NUMBERS[: NUMBERS.index(datatype) + 1]
    return belongs_to(value, datatype)


def _is_in_order(symbol: str, value: Value, bound: Value) -> bool:
    relation, one, other = RELATIONS[symbol], value.data, bound.data
    if value.space in NUMBERS and bound.space in NUMBERS:
        return relation(one, other)
    if value.space != bound.space:
        return False
    if value.space in _FLOATING:
        return relation(float(one), float(other))
    if value.space == XSD.duration:
        return bool(compare_durations(relation, one, other))
    is_in_doubt = (one[1] is None) != (other[1] is None) and abs(one[0] - other[0]) <= FURTHEST_ZONE
    return not is_in_doubt and relation(one[0], other[0])


def _is_in_language(tag: str, wanted: str) -> bool:
    return wanted == "*" or f"{tag}-".startswith(f"{wanted.lower()}-")


def _is_pattern(limit: Term) -> bool:
    try:
        return bool(xpath_pattern(_anchored(literal_parts(limit).text)))
    except InvalidPattern:
        return False


def _anchored(pattern: str) -> str:
    """In XML Schema a pattern matches the whole text, and ^ and $ are ordinary characters."""
    plain = re.sub(r"(\\.|\[\^)|[$^]", lambda found: found[1] or f"\\{found[0]}", pattern)
    return f"^({plain})$"
