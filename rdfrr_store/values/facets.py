"""Sets of values as OWL 2 names them: a datatype, or the part of one that meets a facet.

Nothing is promoted, and no zone is assumed: 1 is no double, and a time without a zone is neither
before nor after one with a zone that is less than 14 hours away.
"""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from rdfrr_store.logic.terms import Term, is_language_tag, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, XSD
from rdfrr_store.values.automata import Expression, expression
from rdfrr_store.values.datatypes import (
    DATATYPES,
    STRING_FORMS,
    Value,
    belongs_to,
    extremes,
    value_of,
)
from rdfrr_store.values.numbers import EXACT
from rdfrr_store.values.order import FURTHEST_ZONE, RELATIONS, compare_durations
from rdfrr_store.values.patterns import InvalidPattern, Pattern, xpath_pattern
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
TEXTS = (XSD.string, XSD.anyURI, RDF.langString)

_FLOATING = (XSD.float, XSD.double)
_OF_TEXTS = frozenset({*TEXTS, *STRING_FORMS, RDF.PlainLiteral})
_WITH_LENGTH = (*TEXTS, XSD.hexBinary, XSD.base64Binary)
_IN_XML_SCHEMA = {
    "^": r"\^",
    "$": r"\$",
    "-": r"\-",
    r"\w": r"[^\p{P}\p{Z}\p{C}]",
    r"\W": r"[\p{P}\p{Z}\p{C}]",
}
"""What means something else there than in a query: `_` is no word character, and `+` is one."""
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
            return self.bound.space != XSD.duration
        if self.facet == XSD.pattern:
            return self.datatype in _OF_TEXTS and self.expression is not None
        return True

    @property
    def expression(self) -> Expression | None:
        """Of its pattern, if that is regular."""
        return expression(_for_xpath(self.bound.data)) if self.facet == XSD.pattern else None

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
            case XSD.pattern if space in TEXTS:
                return _matcher(self.bound.data).matches([content])[0]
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
        is_valid = {XSD.pattern: _is_pattern, RDF.langRange: _is_language_range}.get(facet)
        is_fit = bound and bound.space == XSD.string and is_valid and is_valid(bound.data)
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


def _is_language_range(text: str) -> bool:
    return text == "*" or is_language_tag(text)


def _is_pattern(text: str) -> bool:
    try:
        return bool(xpath_pattern(_for_xpath(text)) and _matcher(text))
    except InvalidPattern:
        return False


def _matcher(pattern: str) -> Pattern:
    """In XML Schema a pattern matches the whole text."""
    return xpath_pattern(f"^(?:{_for_xpath(pattern)})$")


def _for_xpath(pattern: str) -> str:
    """A `-` before a new bracket is escaped, or it would subtract."""
    special = r"\\.|\[\^|[$^]|-(?=\\[wW])"
    return re.sub(special, lambda found: _IN_XML_SCHEMA.get(found[0], found[0]), pattern)
