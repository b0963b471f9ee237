"""The one reference to an Oxigraph store, and whether this process may write through it.

RocksDB finds its files by path at each step, and writes when it is freed. So a store on disk is
neither written nor freed by a forked process, or once its path leads to another store.
"""

import atexit
import os
import sys
from pathlib import Path
from weakref import WeakSet

import pyoxigraph as ox

from rdfrr_store.errors import StorageError
from rdfrr_store.storage import forks
from rdfrr_store.storage.directory_lock import ReadersLock
from rdfrr_store.storage.failures import Explaining
from rdfrr_store.storage.snapshot import Snapshot, snapshot_of

_CLOSED = "the store is closed; open(path, create=True) opens or creates one"
_on_disk: "WeakSet[Handle]" = WeakSet()


class Handle:
    def __init__(
        self,
        oxigraph: ox.Store,
        directory: Path | None = None,
        is_shared: bool = False,
        readers_lock: ReadersLock | None = None,
    ) -> None:
        """`directory` is absolute. Others read and write a shared store, and know where it is."""
        self._oxigraph: ox.Store | None = oxigraph
        self._snapshot: Snapshot | None = None
        self.directory, self.is_shared = directory, is_shared
        self._readers_lock, self.is_read_only = readers_lock, readers_lock is not None
        self.writes = 0
        """How many were begun."""
        self.rows_handled = 0
        """Read or written as text: the work that is weighed against building an index."""
        self.reading = Explaining("read", directory)
        self.writing = Explaining("write to", directory)
        # RocksDB keeps this file open, so no other file can be given its number.
        self._lock_file = directory and str(directory / "LOCK")
        self._identity = self._found()
        self.is_on_disk = bool(directory) or (is_shared and _is_on_disk(oxigraph))
        if self.is_on_disk:
            forks.note_threads()
            _on_disk.add(self)

    @property
    def oxigraph(self) -> ox.Store:
        """Never to be kept: a reference from a cache or a traceback keeps the directory locked."""
        if self._oxigraph is None:
            raise StorageError(self._why_closed)
        return self._oxigraph

    @property
    def is_open(self) -> bool:
        return self._oxigraph is not None

    @property
    def is_forked(self) -> bool:
        return self.is_on_disk and forks.lacks_threads()

    def check_usable(self) -> None:
        """Even a read can make RocksDB merge its tables, and so delete those of another store."""
        _ = self.oxigraph
        if self._is_replaced() and not self.is_forked:
            raise self._moved()

    def begin_write(self) -> None:
        """Call before each write."""
        if self.is_read_only:
            raise StorageError(
                f"{self.directory} was opened read-only, so it cannot be written: close it, and "
                "open it without read_only=True"
            )
        if self.is_forked:
            raise StorageError(
                f"{self.directory or 'the live store'} can only be read here, since a write after "
                f"a fork would damage it: {forks.ADVICE}"
            )
        self.check_in_place()
        self._snapshot = None
        self.writes += 1

    def check_in_place(self) -> None:
        if self._found() != self._identity:
            raise self._moved()

    def prepare_for_child(self) -> None:
        """The caller keeps writes out until the fork is over."""
        is_own = self.is_open and not self.is_forked and self._found() == self._identity
        if self.directory and is_own and self._snapshot is None and not self.is_read_only:
            self._snapshot = snapshot_of(self.directory)

    def resume_in_child(self) -> None:
        forks.never_free((self._oxigraph, self._snapshot))
        if self._snapshot and self.is_open:
            self._oxigraph = self._snapshot.oxigraph

    def close(self, reason: str = _CLOSED) -> None:
        self._why_closed = reason
        if self._oxigraph is not None and self._is_replaced():
            forks.never_free(self._oxigraph)
        self._oxigraph = self._snapshot = self._readers_lock = None

    __del__ = close

    def _found(self) -> tuple[int, int] | None:
        try:
            found = os.stat(self._lock_file) if self._lock_file else None  # noqa: PTH116 - faster
        except OSError:
            return None
        return found and (found.st_dev, found.st_ino)

    def _is_replaced(self) -> bool:
        if self.directory is None or self._found() == self._identity:
            return False
        return (self.directory / "CURRENT").exists()

    def _moved(self) -> StorageError:
        return StorageError(
            f"{self.directory} was moved, deleted or replaced while it was open: close the store, "
            "and open it where it now is"
        )


def _is_on_disk(oxigraph: ox.Store) -> bool:
    """Oxigraph tells only by how it refuses a backup to a directory that exists."""
    try:
        oxigraph.backup(sys.prefix)
    except (OSError, RuntimeError) as error:
        return "in-memory" not in str(error)
    return True


@atexit.register
def _drop_snapshots() -> None:
    for handle in _on_disk:
        handle._snapshot = None


def _keep_inherited() -> None:
    for handle in _on_disk:
        handle.resume_in_child()


forks.on_fork(after_in_child=_keep_inherited)
