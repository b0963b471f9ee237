"""Everything the package raises on purpose."""

from collections.abc import Sequence
from difflib import get_close_matches


class RdfrrError(Exception):
    """The base of every error: bad input, a store that cannot be used, a limit."""


class ParseError(RdfrrError):
    """A file, rule set or query that cannot be accepted, with the place of the fault."""

    def __init__(
        self, reason: str, source: str, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(reason, source, line, column)
        self.reason = reason
        self.source = source
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = [self.source]
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.reason}"


class LimitExceeded(RdfrrError):
    """A query went past one of its `Limits`. It gives no partial answer."""


class OptionError(RdfrrError, ValueError):
    """An option with an unknown name or an impossible value."""


class Unwritable(OptionError):
    """A term that the chosen format cannot hold."""


class StorageError(RdfrrError):
    """A store that is closed, locked, damaged or written by a newer release."""


class RemoteError(StorageError):
    """An endpoint that fails, or whose answer cannot be shown to be whole."""


class Unnameable(RemoteError):
    """A term that an endpoint has sent, but that SPARQL cannot write."""


class QueryError(RdfrrError):
    """A well-formed query or update that cannot be carried out."""


class RuleError(RdfrrError):
    """Rules that have no meaning together, or that cannot answer what they are asked."""


class InconsistencyError(RdfrrError):
    """A knowledge base without a model, in which every answer would be certain."""


class RdfrrWarning(UserWarning):
    """Something that is allowed, but probably not what was meant."""


def unknown(what: str, given: object, known: Sequence[str]) -> OptionError:
    close = get_close_matches(str(given), known, 1)
    hint = f"did you mean {close[0]!r}? " if close else ""
    choices = f"the choices are: {', '.join(known)}" if known else "there are none"
    return OptionError(f"unknown {what} {given!r}; {hint}{choices}")
