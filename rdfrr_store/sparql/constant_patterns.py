"""A regular expression that is written out is tried at once, so that a fault in it is told even
if no row gets that far."""

from collections.abc import Iterable

from rdfrr_store.logic.terms import NULL
from rdfrr_store.syntax.sparql.algebra import Apply
from rdfrr_store.values.functions import FUNCTIONS

_EMPTY = '""'


def check_patterns(calls: Iterable[Apply]) -> None:
    """Of `Mentions.patterns`."""
    for call in calls:
        args = list(map(str, call.args))
        if call.function == "REPLACE" and args[1] == NULL:
            args[1] = _EMPTY
        if NULL not in args:
            FUNCTIONS[call.function](_EMPTY, *args)
