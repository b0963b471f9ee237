"""N3's log: builtins on terms. Those that take a formula are part of the translation."""

from dataclasses import replace

from rdfrr_store.logic.terms import (
    Term,
    is_iri,
    is_language_tag,
    is_literal,
    literal,
    literal_parts,
)
from rdfrr_store.logic.vocabulary import LOG, XSD
from rdfrr_store.rules.builtins.internal import IDENTICAL
from rdfrr_store.rules.builtins.operation import function, test
from rdfrr_store.values.term_functions import ON_TERMS, iri_of, string_of


def _folded(term: Term) -> Term:
    return term.removesuffix(f"^^{XSD.string}") if is_literal(term) else term


def _with_language(text: Term, language: Term) -> Term | None:
    tag = string_of(language)
    if not (is_literal(text) and tag and is_language_tag(tag)):
        return None
    return literal(literal_parts(text).text, language=tag)


_TO_IRI = function(LOG.uriOf, 1, lambda term: iri_of(None, term))

OPERATIONS = (
    replace(IDENTICAL, iri=LOG.equalTo),
    test(LOG.notEqualTo, 2, lambda one, other: _folded(one) != _folded(other)),
    function(LOG.dtlit, 2, ON_TERMS["STRDT"]),
    function(LOG.langlit, 2, _with_language),
    replace(
        function(LOG.uri, 1, lambda t: literal(t[1:-1]) if is_iri(t) else None), inverse=_TO_IRI
    ),
    _TO_IRI,
)
