"""What SHACL rules need and SPARQL's functions do not give."""

from dataclasses import replace
from uuid import NAMESPACE_URL, uuid5

from rdfrr_store.entailment.visibility import REFLEXIVE
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import Namespace
from rdfrr_store.rules.builtins.operation import function, test
from rdfrr_store.values.datatypes import is_ill_typed
from rdfrr_store.values.term_functions import datatype_of

_OWN = Namespace("urn:x-rdfrr:shacl:")


def _has_datatype(term: Term, datatype: Term) -> bool:
    return datatype_of(term) == datatype and not is_ill_typed(term)


def _says_something(subject: Term, predicate: Term, object_: Term) -> bool:
    return subject != object_ or predicate not in REFLEXIVE


def _uuid(node: Term) -> Term:
    return literal(str(uuid5(NAMESPACE_URL, node)))


HAS_DATATYPE = test(_OWN.hasDatatype, 2, _has_datatype)
SAYS_SOMETHING = test(_OWN.saysSomething, 3, _says_something)
BETWEEN_TWO = replace(SAYS_SOMETHING, iri=_OWN.betweenTwo, sees_names=False)
"""The same, and quicker, for a predicate that is not owl:sameAs."""
UUID_OF = replace(function(_OWN.uuid, 1, _uuid), is_by_value=False, sees_names=False)

OPERATIONS = (HAS_DATATYPE, SAYS_SOMETHING, BETWEEN_TWO, UUID_OF)
