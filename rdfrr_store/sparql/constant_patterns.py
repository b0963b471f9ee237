"""SPARQL takes an invalid regular expression for an error in each row, and so drops them all."""

import warnings
from collections.abc import Iterable

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import NULL
from rdfrr_store.syntax.sparql.algebra import Apply
from rdfrr_store.values.patterns import InvalidPattern, xpath_pattern
from rdfrr_store.values.term_functions import string_of


def check_patterns(calls: Iterable[Apply]) -> None:
    """Warn of those of `Mentions.patterns` that cannot give a value."""
    for call in calls:
        pattern, *rest = map(str, call.args)
        replacement = rest.pop(0) if call.function == "REPLACE" else NULL
        if NULL not in (pattern, *rest) and (fault := _fault(pattern, replacement, *rest)):
            message = f"{call.function} with {pattern[:200]} has no value for any text: {fault}"
            warnings.warn(message, RdfrrWarning, stacklevel=1)


def _fault(pattern: str, replacement: str, flags: str = '""') -> str | None:
    text, letters = string_of(pattern), string_of(flags)
    if text is None or letters is None:
        return "a pattern and its flags are strings without a language"
    try:
        compiled = xpath_pattern(text, letters)
        if (new := string_of(replacement)) is not None:
            compiled.replaced([""], new)
    except InvalidPattern as error:
        return str(error)
    return None
