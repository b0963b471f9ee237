"""N3's log: builtins on terms. Those that take a formula are part of the translation."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from uuid import NAMESPACE_URL, uuid5

from rdfrr_store.limits import meter
from rdfrr_store.logic.lists import is_list
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, iri, is_iri, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import LOG, RDF
from rdfrr_store.rules.builtins.internal import IDENTICAL
from rdfrr_store.rules.builtins.operation import (
    Operation,
    also_backwards,
    function,
    generator,
    test,
)
from rdfrr_store.rules.builtins.signatures import whole
from rdfrr_store.values.numbers import integer
from rdfrr_store.values.term_functions import (
    datatype_of,
    iri_of,
    is_same_term,
    lexical_form,
    with_datatype,
    with_language,
)


def _with_language(text: Term, language: Term) -> Term | None:
    """Any literal counts as its text."""
    string = lexical_form(text)
    return with_language(string, language) if string and is_literal(text) else None


def _text_and_datatype(_text: Term | None, _datatype: Term | None, term: Term) -> Iterator[Args]:
    if (datatype := datatype_of(term)) and (text := lexical_form(term)):
        yield text, datatype, term


def _text_and_language(_text: Term | None, _language: Term | None, term: Term) -> Iterator[Args]:
    if is_literal(term) and (parts := literal_parts(term)).language:
        yield literal(parts.text), literal(parts.language), term


def _raw_type(term: Term) -> Term:
    return RDF.List if is_list(term) else LOG.Literal if is_literal(term) else LOG.Other


def _skolem(term: Term) -> Term:
    return iri(uuid5(NAMESPACE_URL, ascii(str(term))).urn)


def _below(term: Term) -> Iterator[Term]:
    size, gauge = whole(term) or 0, meter()
    gauge.check_rows(size)
    for number in range(size):
        gauge.check_time()
        yield integer(number)


def _of_iri(name: str, compute: Callable[[str], Term]) -> Operation:
    return function(LOG[name], 1, lambda term: compute(term[1:-1]) if is_iri(term) else None)


def _start_of_name(text: str) -> int:
    return 1 + (text.rfind("#") if "#" in text else text.rfind("/"))


_TO_IRI = function(LOG.uriOf, 1, lambda term: iri_of(None, term))

OPERATIONS = (
    replace(IDENTICAL, iri=LOG.equalTo),
    test(LOG.notEqualTo, 2, lambda one, other: not is_same_term(one, other)),
    also_backwards(function(LOG.dtlit, 2, with_datatype), (2,), _text_and_datatype),
    also_backwards(function(LOG.langlit, 2, _with_language), (2,), _text_and_language),
    replace(_of_iri("uri", literal), inverse=_TO_IRI),
    _TO_IRI,
    _of_iri("localName", lambda text: literal(text[_start_of_name(text) :])),
    _of_iri("namespace", lambda text: literal(text[: _start_of_name(text)])),
    _of_iri("racine", lambda text: iri(text.partition("#")[0])),
    function(LOG.rawType, 1, _raw_type),
    replace(function(LOG.skolem, 1, _skolem), is_by_value=False, sees_names=False),
    generator(LOG.repeat, 1, _below),
)
