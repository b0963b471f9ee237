"""Datatypes: the tests for being in one, and the casts."""

import operator
from functools import partial

from rdfrr_store.logic.terms import Term, is_literal, literal
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, XSD
from rdfrr_store.rules.builtins.operation import function, test
from rdfrr_store.rules.builtins.signatures import EXTRA, PRED, text, typed_test
from rdfrr_store.values.casts import cast
from rdfrr_store.values.datatypes import DATATYPES, Value, belongs_to, value_of

_WIDER_THAN_DECIMAL = (OWL.real, OWL.rational)
KNOWN_DATATYPES = DATATYPES.union(_WIDER_THAN_DECIMAL)


def is_in(datatype: Term, term: Term) -> bool:
    """By value: "3"^^xsd:decimal is in xsd:integer."""
    if datatype == RDFS.Literal:
        return is_literal(term)
    value = value_of(term)
    space = XSD.decimal if datatype in _WIDER_THAN_DECIMAL else datatype
    return value is not None and belongs_to(value, space)


def _xml(term: Term) -> Value | None:
    return value_of(term) if is_in(RDF.XMLLiteral, term) else None


def _is_outside(datatype: Term, term: Term) -> bool:
    return is_literal(term) and not is_in(datatype, term)


def _are_different_literals(one: Term, other: Term) -> bool:
    return (
        is_literal(one)
        and is_literal(other)
        and (value_of(one) or one) != (value_of(other) or other)
    )


def _cast(datatype: Term, term: Term) -> Term | None:
    """Any text is cast as a plain string is, but for one that is asked to keep its language."""
    string = text(term)
    keeps = string is None or (datatype == RDF.PlainLiteral and is_in(datatype, term))
    return cast(datatype, term if keeps else literal(string or ""))


_NAMES = {
    datatype: datatype.partition("#")[2][:-1]
    for datatype in sorted(KNOWN_DATATYPES)
    if datatype in XSD or datatype in (RDF.PlainLiteral, RDF.XMLLiteral)
}
CASTS = {
    datatype: function(EXTRA[f"cast-{name}"], 1, partial(_cast, datatype))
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
