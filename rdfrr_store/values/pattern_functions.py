"""REGEX and REPLACE. SPARQL takes a fault in a pattern for an error in each row, and so may drop
them all: hence the warning."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.limits import Meter, meter
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.values.patterns import InvalidPattern, xpath_pattern
from rdfrr_store.values.term_functions import boolean, string_of, tagged_text

_MOST_WARNINGS = 5
_warnings: WeakKeyDictionary[Meter, set[str]] = WeakKeyDictionary()
"""Those that each running query has given."""


def matches(term: Term, pattern: Term, flags: Term = '""') -> Term | None:
    with _warning_of_faults("REGEX", pattern):
        compiled, tagged = xpath_pattern(_text(pattern), _text(flags)), tagged_text(term)
        return tagged and boolean(compiled.matches(tagged[:1])[0])
    return None


def replaced(term: Term, pattern: Term, replacement: Term, flags: Term = '""') -> Term | None:
    with _warning_of_faults("REPLACE", pattern):
        compiled, tagged = xpath_pattern(_text(pattern), _text(flags)), tagged_text(term)
        if tagged and (new := string_of(replacement)) is not None:
            return literal(compiled.replaced(tagged[:1], new)[0], language=tagged[1])
    return None


def _text(term: Term) -> str:
    if (text := string_of(term)) is None:
        raise InvalidPattern("a pattern and its flags are strings without a language")
    return text


@contextmanager
def _warning_of_faults(function: str, pattern: Term) -> Iterator[None]:
    try:
        yield
    except InvalidPattern as fault:
        message = f"{function} with {pattern[:200]} has no value for any text: {fault}"
        given = _warnings.setdefault(meter(), set())
        if message not in given and len(given) < _MOST_WARNINGS:
            given.add(message)
            warnings.warn(message, RdfrrWarning, stacklevel=1)
