"""XPath's casts. The result is spelled as any computed value is."""

from base64 import b64encode
from decimal import Decimal

from rdfrr_store.logic.terms import Term, is_iri, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import RDF, XSD
from rdfrr_store.values import numbers
from rdfrr_store.values.datatypes import INTEGER_RANGES, value_of
from rdfrr_store.values.numbers import DECIMAL, DOUBLE, FLOAT, INTEGER, TOWER, Number, number_of
from rdfrr_store.values.strings import collapsed
from rdfrr_store.values.term_functions import datatype_of, string_of, tagged_text, truth_of
from rdfrr_store.values.times import (
    DURATION_TYPES,
    FIELDS,
    MOMENT_TYPES,
    Moment,
    duration_of,
    moment_of,
    spell_duration,
    spell_moment,
)

_NUMERIC = frozenset({*TOWER, *INTEGER_RANGES})
_BINARY = (XSD.hexBinary, XSD.base64Binary)
_NOT_TEXT = _NUMERIC.union(MOMENT_TYPES, DURATION_TYPES, _BINARY, {XSD.boolean})
_SPACES = str.maketrans("\t\r\n", "   ")


def cast(datatype: Term, term: Term) -> Term | None:
    """The datatype is one whose values are known. None where XPath has an error."""
    if datatype not in _NOT_TEXT:
        return _to_text(datatype, term)
    if (text := string_of(term)) is not None:
        term = literal(collapsed(text), datatype)
    value = value_of(term)
    if value is None:
        return None
    if datatype in _NUMERIC:
        is_truth = value.space == XSD.boolean
        number = Number(INTEGER, Decimal(value.data)) if is_truth else number_of(term)
        return number and _to_number(datatype, number)
    if datatype == XSD.boolean:
        return truth_of(term) if value.space in (*TOWER, XSD.boolean) else None
    if datatype in MOMENT_TYPES:
        moment = moment_of(term)
        return moment and _to_moment(datatype, moment)
    if datatype in DURATION_TYPES:
        duration = duration_of(term)
        return duration and spell_duration(datatype, duration)
    if value.space not in _BINARY:
        return None
    is_hex = datatype == XSD.hexBinary
    return literal(value.data.hex().upper() if is_hex else b64encode(value.data).decode(), datatype)


def as_string(term: Term) -> str | None:
    """What a cast to xsd:string gives. A literal without a known value gives its lexical form."""
    if not is_literal(term):
        return term[1:-1] if is_iri(term) else None
    if tagged := tagged_text(term):
        return tagged[0]
    if number := number_of(term):
        return _number_as_string(number)
    datatype = datatype_of(term)
    canonical = cast(datatype, term) if datatype in _NOT_TEXT else None
    return literal_parts(canonical or term).text


def _number_as_string(number: Number) -> str:
    if number.level >= FLOAT:
        exact = numbers.decimal_of(number)
        if not exact:
            return "-0" if exact.is_signed() else "0"
        if not exact.is_finite() or not -6 <= exact.adjusted() < 6:
            return numbers.with_exponent(number)
        number = Number(DECIMAL, exact)
    return numbers.spelled(number)


def _to_text(datatype: Term, term: Term) -> Term | None:
    if datatype == RDF.PlainLiteral and tagged_text(term):
        return term
    text = as_string(term)
    if text is None:
        return None
    if datatype in (XSD.string, RDF.PlainLiteral):
        return literal(text)
    if datatype != RDF.XMLLiteral:
        text = text.translate(_SPACES) if datatype == XSD.normalizedString else collapsed(text)
    result = literal(text, datatype)
    return result if value_of(result) else None


def _to_number(datatype: Term, number: Number) -> Term | None:
    if datatype in INTEGER_RANGES:
        low, high = INTEGER_RANGES[datatype]
        whole = numbers.truncated(number)
        fits = whole and low <= whole.value <= high
        return literal(numbers.spelled(whole), datatype) if whole and fits else None
    if datatype == XSD.decimal:
        exact = numbers.decimal_of(number)
        return numbers.to_term(Number(DECIMAL, exact)) if exact.is_finite() else None
    return numbers.to_term(Number(TOWER.index(datatype), numbers.promoted(number, DOUBLE)))


def _to_moment(datatype: Term, moment: Moment) -> Term | None:
    """A moment may lose fields. Only a date may gain some."""
    kind = XSD.dateTime if datatype == XSD.dateTimeStamp else datatype
    is_midnight = (moment.kind, kind) == (XSD.date, XSD.dateTime)
    if not (is_midnight or set(FIELDS[kind]).issubset(FIELDS[moment.kind])):
        return None
    term = spell_moment(kind, moment.fields, moment.zone_text)
    if term is None or kind == datatype:
        return term
    return None if moment.zone is None else literal(literal_parts(term).text, datatype)
