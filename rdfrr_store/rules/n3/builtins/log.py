"""N3's log: builtins on terms. Those that take a formula are part of the translation."""

from dataclasses import replace

from rdfrr_store.logic.terms import (
    Term,
    is_iri,
    is_literal,
    literal,
)
from rdfrr_store.logic.vocabulary import LOG
from rdfrr_store.rules.builtins.internal import IDENTICAL
from rdfrr_store.rules.builtins.operation import function, test
from rdfrr_store.values.term_functions import (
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


_TO_IRI = function(LOG.uriOf, 1, lambda term: iri_of(None, term))

OPERATIONS = (
    replace(IDENTICAL, iri=LOG.equalTo),
    test(LOG.notEqualTo, 2, lambda one, other: not is_same_term(one, other)),
    function(LOG.dtlit, 2, with_datatype),
    function(LOG.langlit, 2, _with_language),
    replace(
        function(LOG.uri, 1, lambda t: literal(t[1:-1]) if is_iri(t) else None), inverse=_TO_IRI
    ),
    _TO_IRI,
)
