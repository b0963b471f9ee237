"""Datatypes: the tests for being in one, and the casts."""

import operator
import re
from base64 import b64encode
from functools import partial

from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, XSD
from rdfrr_store.rules.builtins.operation import batch_function, test
from rdfrr_store.rules.builtins.signatures import EXTRA, PRED, Reader, text, typed_test
from rdfrr_store.rules.rif.builtins.times import moment
from rdfrr_store.sparql.library import CASTS as CAST_BY_OXIGRAPH
from rdfrr_store.sparql.library import apply
from rdfrr_store.values.datatypes import DATATYPES, Value, belongs_to, value_of
from rdfrr_store.values.times import duration_of, moment_of, months_of, seconds_of

_TEMPORAL: dict[Term, Reader] = {
    XSD.time: moment("time"),
    XSD.duration: duration_of,
    XSD.yearMonthDuration: months_of,
    XSD.dayTimeDuration: seconds_of,
}
_WIDER_THAN_DECIMAL = (OWL.real, OWL.rational)
KNOWN_DATATYPES = DATATYPES.union(_TEMPORAL, _WIDER_THAN_DECIMAL)


def is_in(datatype: Term, term: Term) -> bool:
    """By value: "3"^^xsd:decimal is in xsd:integer."""
    if datatype in _TEMPORAL:
        return _TEMPORAL[datatype](term) is not None
    if datatype == RDFS.Literal:
        return is_literal(term)
    value = value_of(term)
    space = XSD.decimal if datatype in _WIDER_THAN_DECIMAL else datatype
    return value is not None and belongs_to(value, space)


def _value(term: Term) -> object:
    return value_of(term) or moment_of(term) or duration_of(term)


def _xml(term: Term) -> Value | None:
    return value_of(term) if is_in(RDF.XMLLiteral, term) else None


def _is_outside(datatype: Term, term: Term) -> bool:
    return is_literal(term) and not is_in(datatype, term)


def _are_different_literals(one: Term, other: Term) -> bool:
    return (
        is_literal(one) and is_literal(other) and (_value(one) or one) != (_value(other) or other)
    )


def _cast(datatype: Term, rows: list[Args]) -> list[Term | None]:
    """What Oxigraph cannot cast to is reached by way of a string."""
    terms = [_source(term, datatype) for (term,) in rows]
    if datatype in CAST_BY_OXIGRAPH:
        return apply(datatype, [(term,) for term in terms])
    strings = apply(XSD.string, [(term,) for term in terms])
    return [
        _from_text(literal_parts(string).text, datatype, term) if string else None
        for string, term in zip(strings, terms, strict=True)
    ]


def _source(term: Term, datatype: Term) -> Term:
    """A string loses its own type, and the white space that the new type ignores."""
    string = text(term)
    if string is None or (datatype == RDF.PlainLiteral and is_in(datatype, term)):
        return term
    if datatype == XSD.normalizedString:
        return literal(string.translate(str.maketrans("\t\r\n", "   ")))
    return literal(string if datatype in (XSD.string, RDF.XMLLiteral) else collapsed(string))


def _from_text(string: str, datatype: Term, source: Term) -> Term | None:
    if datatype == RDF.PlainLiteral:
        return source if is_in(datatype, source) else literal(string)
    match value_of(source):
        case Value(XSD.hexBinary, data) if datatype == XSD.base64Binary:
            string = b64encode(data).decode()
        case Value(XSD.base64Binary, data) if datatype == XSD.hexBinary:
            string = data.hex().upper()
    result = literal(string, datatype)
    return result if value_of(result) else None


def collapsed(string: str) -> str:
    return re.sub(r"[ \t\r\n]+", " ", string).strip(" ")


_NAMES = {
    datatype: datatype.partition("#")[2][:-1]
    for datatype in sorted(KNOWN_DATATYPES)
    if datatype in XSD or datatype in (RDF.PlainLiteral, RDF.XMLLiteral)
}
CASTS = {
    datatype: batch_function(EXTRA[f"cast-{name}"], 1, partial(_cast, datatype))
    for datatype, name in _NAMES.items()
}
"""RIF calls a cast by the IRI of its datatype, which in any other language is no builtin."""
IN_DATATYPE = test(EXTRA["in-datatype"], 2, lambda term, datatype: is_in(datatype, term))

OPERATIONS = (
    IN_DATATYPE,
    *CASTS.values(),
    *(test(PRED[f"is-literal-{name}"], 1, partial(is_in, each)) for each, name in _NAMES.items()),
    *(
        test(PRED[f"is-literal-not-{name}"], 1, partial(_is_outside, each))
        for each, name in _NAMES.items()
    ),
    test(PRED["literal-not-identical"], 2, _are_different_literals),
    *(
        typed_test(PRED[f"XMLLiteral-{name}"], [_xml] * 2, holds)
        for name, holds in (("equal", operator.eq), ("not-equal", operator.ne))
    ),
)
