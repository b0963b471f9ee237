"""What a load tells its user: how far it is, and what it left out."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.syntax.text import printable

Report = Callable[[int], None]

_WIDTH = 30
_LISTED = 20


@contextmanager
def reporter(
    progress: bool | Report | None, name: str, fraction_read: Callable[[], float | None]
) -> Iterator[Report | None]:
    def draw(count: int) -> None:
        done = fraction_read()
        bar = "" if done is None else f"[{'#' * round(done * _WIDTH):{_WIDTH}}] {done:4.0%} "
        print(f"\r{name}: {bar}{count:,} triples", end="", file=sys.stderr, flush=True)

    if progress is not True:
        yield progress or None
        return
    try:
        yield draw
    finally:
        print(file=sys.stderr)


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
