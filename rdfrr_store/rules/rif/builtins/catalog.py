"""The builtins of RIF Datatypes and Built-Ins: func: and pred:."""

from rdfrr_store.logic.vocabulary import FALSE, TRUE, Namespace
from rdfrr_store.rules.builtins.operation import test
from rdfrr_store.rules.builtins.signatures import EXTRA, FUNC, truth, typed_function
from rdfrr_store.rules.rif.builtins import lists as rif_lists
from rdfrr_store.rules.rif.builtins import numbers as xpath_numbers
from rdfrr_store.rules.rif.builtins import order as xpath_order
from rdfrr_store.rules.rif.builtins import patterns as xpath_patterns
from rdfrr_store.rules.rif.builtins import strings as xpath_strings
from rdfrr_store.rules.rif.builtins import times as xpath_times
from rdfrr_store.rules.rif.builtins import types as xpath_types

ARG = Namespace("urn:x-rdfrr:arg:")
"""The properties under which the arguments of an n-ary predicate are shown."""

IS_SLOT = test(EXTRA["is-slot"], 1, lambda predicate: predicate not in ARG)

OPERATIONS = (
    IS_SLOT,
    typed_function(FUNC["not"], [truth], lambda value: FALSE if value else TRUE),
    *rif_lists.OPERATIONS,
    *xpath_numbers.OPERATIONS,
    *xpath_order.OPERATIONS,
    *xpath_patterns.OPERATIONS,
    *xpath_strings.OPERATIONS,
    *xpath_times.OPERATIONS,
    *xpath_types.OPERATIONS,
)
BY_IRI = {each.iri: each for each in OPERATIONS}
