"""The functions that look at a term and not at its value, and so must see it as it was written."""

from collections.abc import Callable
from math import isnan
from random import random
from uuid import uuid4

import pyoxigraph as ox

from rdfrr_store.logic.terms import Term, blank, iri, is_iri, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import FALSE, RDF, TRUE, XSD
from rdfrr_store.syntax.tokens import resolve
from rdfrr_store.values.datatypes import INTEGER_RANGES, Value, value_of
from rdfrr_store.values.numbers import number_of

_FALSE_IF_ILL_TYPED = {*INTEGER_RANGES, XSD.decimal, XSD.float, XSD.double, XSD.boolean}


def truth_of(term: Term) -> Term | None:
    """The effective boolean value."""
    if not is_literal(term):
        return None
    text, datatype, language = literal_parts(term)
    if number := number_of(term):
        holds = number.value != 0 and not isnan(number.value)
    elif datatype in _FALSE_IF_ILL_TYPED:
        holds = value_of(term) == Value(XSD.boolean, True)
    elif datatype in (None, XSD.string) and not language:
        holds = bool(text)
    else:
        return None
    return TRUE if holds else FALSE


def string_of(term: Term) -> str | None:
    """The text of a simple literal."""
    if is_literal(term):
        text, datatype, language = literal_parts(term)
        if not language and datatype in (None, XSD.string):
            return text
    return None


def iri_of(base: str | None, term: Term) -> Term | None:
    text = string_of(term)
    if text is None:
        return term if is_iri(term) else None
    try:
        return str(ox.NamedNode(resolve(text, base)))
    except ValueError:
        return None


def _str(term: Term) -> Term | None:
    if is_literal(term):
        return literal(literal_parts(term).text)
    return literal(term[1:-1]) if is_iri(term) else None


def _lang(term: Term) -> Term | None:
    return literal(literal_parts(term).language or "") if is_literal(term) else None


def _datatype(term: Term) -> Term | None:
    if not is_literal(term):
        return None
    _, datatype, language = literal_parts(term)
    return RDF.langString if language else datatype or XSD.string


def _strdt(term: Term, datatype: Term) -> Term | None:
    text = string_of(term)
    if text is None or not is_iri(datatype) or datatype == RDF.langString:
        return None
    return literal(text, None if datatype == XSD.string else datatype)


ON_TERMS: dict[str, Callable[..., Term | None]] = {
    "STR": _str,
    "LANG": _lang,
    "DATATYPE": _datatype,
    "STRDT": _strdt,
    "ISNUMERIC": lambda term: TRUE if number_of(term) else FALSE,
}
NEW_EACH_TIME: dict[str, Callable[[], Term]] = {
    "RAND": lambda: literal(repr(random()), XSD.double),
    "UUID": lambda: iri(uuid4().urn),
    "STRUUID": lambda: literal(str(uuid4())),
    "BNODE": lambda: blank(f"N{uuid4().hex}"),
}
