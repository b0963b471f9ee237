"""What a load tells its user that it left out."""

import warnings
from collections.abc import Sequence

from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.syntax.text import printable

_LISTED = 20


class Skipped:
    def __init__(self) -> None:
        self._count = 0
        self._first: list[str] = []

    def note(self, fault: ParseError) -> None:
        self._count += 1
        if self._count <= _LISTED:
            self._first.append(str(fault))

    def warn(self, source: str, files: Sequence[str]) -> None:
        for what, count, first in (
            ("statement{} with a fault", self._count, self._first),
            ("file{} not named as RDF", len(files), files[:_LISTED]),
        ):
            if count:
                heading = f"{source}: skipped {count:,} {what.format('s' * (count > 1))}:"
                more = [f"and {count - _LISTED:,} more"] if count > _LISTED else []
                message = "\n  ".join(map(printable, [heading, *first, *more]))
                warnings.warn(message, RdfrrWarning, stacklevel=4)
