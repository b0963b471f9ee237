"""The functions that look at a term and not at its value, and so must see it as it was written."""

from collections.abc import Callable
from uuid import uuid4

import pyoxigraph as ox

from rdfrr_store.logic.terms import (
    Term,
    blank,
    iri,
    is_iri,
    is_language_tag,
    is_literal,
    literal,
    literal_parts,
)
from rdfrr_store.logic.vocabulary import FALSE, RDF, TRUE, XSD
from rdfrr_store.syntax.tokens import resolve
from rdfrr_store.values.datatypes import INTEGER_RANGES, Value, value_of
from rdfrr_store.values.numbers import is_nan, number_of

_FALSE_IF_ILL_TYPED = {*INTEGER_RANGES, XSD.decimal, XSD.float, XSD.double, XSD.boolean}


def truth_of(term: Term) -> Term | None:
    """The effective boolean value."""
    if number := number_of(term):
        return boolean(number.value != 0 and not is_nan(number))
    if tagged := tagged_text(term):
        return boolean(tagged[0])
    if datatype_of(term) in _FALSE_IF_ILL_TYPED:
        return boolean(value_of(term) == Value(XSD.boolean, True))
    return None


def boolean(holds: object) -> Term:
    return TRUE if holds else FALSE


def tagged_text(term: Term) -> tuple[str, str] | None:
    """The text and language of a string, which may be an xsd:token or the like. No tag is ""."""
    if not is_literal(term):
        return None
    text, datatype, language = literal_parts(term)
    if datatype in (None, XSD.string):
        return text, language or ""
    match value_of(term):
        case Value(XSD.string, string):
            return string, ""
        case Value(RDF.langString, (string, tag)):
            return string, tag
    return None


def string_of(term: Term) -> str | None:
    """The text of a string that has no language."""
    tagged = tagged_text(term)
    return tagged[0] if tagged and not tagged[1] else None


def is_same_term(one: Term, other: Term) -> bool:
    """To SPARQL and N3, "a" and "a"^^xsd:string are one term."""
    shorter, longer = sorted((one, other), key=len)
    return one == other or (shorter[-1] == '"' and longer == f"{shorter}^^{XSD.string}")


def iri_of(base: str | None, term: Term) -> Term | None:
    text = string_of(term)
    if text is None:
        return term if is_iri(term) else None
    try:
        return str(ox.NamedNode(resolve(text, base)))
    except ValueError:
        return None


def lexical_form(term: Term) -> Term | None:
    if is_literal(term):
        return literal(literal_parts(term).text)
    return literal(term[1:-1]) if is_iri(term) else None


def language_of(term: Term) -> Term | None:
    return literal(literal_parts(term).language or "") if is_literal(term) else None


def datatype_of(term: Term) -> Term | None:
    if not is_literal(term):
        return None
    _, datatype, language = literal_parts(term)
    return RDF.langString if language else datatype or XSD.string


def with_datatype(term: Term, datatype: Term) -> Term | None:
    text = string_of(term)
    if text is None or not is_iri(datatype) or datatype == RDF.langString:
        return None
    return literal(text, None if datatype == XSD.string else datatype)


def with_language(term: Term, language: Term) -> Term | None:
    text, tag = string_of(term), string_of(language)
    return (
        literal(text, language=tag) if text is not None and tag and is_language_tag(tag) else None
    )


NEW_EACH_TIME: dict[str, Callable[[], Term]] = {
    "UUID": lambda: iri(uuid4().urn),
    "STRUUID": lambda: literal(str(uuid4())),
    "BNODE": lambda: blank(f"N{uuid4().hex}"),
}
