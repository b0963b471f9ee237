"""Any number of processes that read a directory, or one that writes it.

A writer is Oxigraph, in whatever program, and it locks the file `LOCK` for itself alone. Readers
share a lock on that same file, so they keep out every writer, also one that knows nothing of them.
"""

import errno
import os
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rdfrr_store.errors import StorageError

_refused: dict[tuple[int, int], int] = {}
"""Descriptors that are kept for another try. If the writer is this process, closing any descriptor
of the file would give up its lock."""


class ReadersLock:
    """Held until it is freed, in this process and in those that are forked from it."""

    def __init__(self, directory: Path) -> None:
        self._descriptor: int | None = None
        path = directory / "LOCK"
        try:
            if not path.exists():  # Oxigraph's backups have none
                path.touch()
        except OSError:
            return
        found = path.stat()
        file = found.st_dev, found.st_ino
        try:
            descriptor = _refused.pop(file, None) or os.open(path, os.O_RDONLY)
        except PermissionError:
            if sys.platform == "win32":  # where the lock is that the file cannot be opened
                raise _written(directory) from None
            raise
        if not _share(descriptor):
            _refused[file] = descriptor
            raise _written(directory)
        self._descriptor = descriptor

    def __del__(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)


@contextmanager
def building(directory: Path | None, waits: bool) -> Iterator[bool]:
    """Whether it is this process's turn to write the index. Readers may all want to at once."""
    if directory is None or sys.platform == "win32":
        yield True
        return
    import fcntl

    descriptor = os.open(directory, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if waits else fcntl.LOCK_NB))
            has_turn = True
        except OSError as error:  # some network file systems cannot lock a directory
            has_turn = not isinstance(error, BlockingIOError)
        yield has_turn
    finally:
        with suppress(OSError):  # closing is not enough if the process has forked since
            fcntl.flock(descriptor, fcntl.LOCK_UN)
        os.close(descriptor)


def _share(descriptor: int) -> bool:
    """With a kind of lock that belongs to the descriptor, and that conflicts with RocksDB's."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        if sys.platform == "linux":
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, struct.pack("h30x", fcntl.F_RDLCK))
        else:
            fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:  # where nothing can be locked, no writer can open
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _written(directory: Path) -> StorageError:
    return StorageError(
        f"{directory} is locked: it is already open for writing, in this process or another, and "
        "cannot be read beside a writer. Close the writer first"
    )
