"""What has changed since the last commit, so that it can be undone."""

import marshal
import mmap
from collections.abc import Iterator
from itertools import chain, starmap
from os import SEEK_END
from tempfile import TemporaryFile
from typing import IO, cast

from rdfrr_store.logic.terms import Term

Entry = tuple[bool, tuple[Term, ...]]
"""Whether it was added (or else removed), and a quad or, alone, the name of a graph."""

_IN_MEMORY = 50_000


class Journal:
    """Most programs never commit, so all but the latest entries go to a temporary file.

    A forked process reads that file too, so it only grows, and is read without moving its offset.
    """

    def __init__(self) -> None:
        self._recent: list[Entry] = []
        self._file: IO[bytes] | None = None
        self._blocks: list[tuple[IO[bytes], range]] = []
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def record(self, entries: list[Entry]) -> None:
        self._recent += entries
        self._length += len(entries)
        if len(self._recent) > _IN_MEMORY:
            self._file = self._file or TemporaryFile(buffering=0)  # noqa: SIM115 - closed by clear()
            self._blocks.append((self._file, append(self._file, _packed(self._recent))))
            self._recent = []

    def blocks(self, after: int) -> Iterator[list[Entry]]:
        """The entries but for the first so many, earliest first."""
        for block in chain(starmap(_block, self._blocks), [self._recent]):
            yield block[after:]
            after = max(after - len(block), 0)

    def unwind(self, length: int) -> Iterator[Entry]:
        """Take entries off the end, latest first, until `length` are left."""
        while self._length > length:
            if not self._recent:
                self._recent = _block(*self._blocks[-1])
                self._blocks.pop()
            yield self._recent[-1]
            self._recent.pop()
            self._length -= 1

    def leave_file(self) -> None:
        """Put later entries into a new file."""
        self._file = None

    def clear(self) -> None:
        for file in filter(None, {self._file, *(file for file, _ in self._blocks)}):
            file.close()
        self._recent, self._file, self._blocks, self._length = [], None, [], 0

    __del__ = clear


def _packed(entries: list[Entry]) -> bytes:
    try:
        return marshal.dumps(entries)
    except ValueError:  # it takes no subclass of str
        return marshal.dumps([(added, tuple(map(str, terms))) for added, terms in entries])


def _block(file: IO[bytes], place: range) -> list[Entry]:
    with mmap.mmap(file.fileno(), place.stop, access=mmap.ACCESS_READ) as mapped:
        return cast(list[Entry], marshal.loads(mapped[place.start :]))


def append(file: IO[bytes], data: bytes) -> range:
    """To a file without a buffer: all of the data or, on a full disk, none."""
    start, rest = file.seek(0, SEEK_END), memoryview(data)
    try:
        while rest:
            rest = rest[file.write(rest) :]
    except BaseException:
        file.truncate(start)
        raise
    return range(start, start + len(data))
