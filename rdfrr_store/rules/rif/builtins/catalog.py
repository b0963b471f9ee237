"""The builtins of RIF Datatypes and Built-Ins: func: and pred:."""

from rdfrr_store.logic.vocabulary import FALSE, TRUE, Namespace
from rdfrr_store.rules.builtins.operation import test
from rdfrr_store.rules.builtins.signatures import EXTRA, FUNC, truth, typed_function
from rdfrr_store.rules.rif.builtins import lists, numbers, order, patterns, strings, times, types

ARG = Namespace("urn:x-rdfrr:arg:")
"""The properties under which the arguments of an n-ary predicate are shown."""

IS_SLOT = test(EXTRA["is-slot"], 1, lambda predicate: predicate not in ARG)

OPERATIONS = (
    IS_SLOT,
    typed_function(FUNC["not"], [truth], lambda value: FALSE if value else TRUE),
    *lists.OPERATIONS,
    *numbers.OPERATIONS,
    *order.OPERATIONS,
    *patterns.OPERATIONS,
    *strings.OPERATIONS,
    *times.OPERATIONS,
    *types.OPERATIONS,
)
BY_IRI = {each.iri: each for each in OPERATIONS}
