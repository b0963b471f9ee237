"""What Oxigraph's and RocksDB's errors mean, in the user's terms."""

import re
from pathlib import Path

from rdfrr_store.errors import StorageError
from rdfrr_store.storage import forks

_LOCKED = re.compile(r"IO error: (While lock file|lock hold by|Failed to create lock file)")
_DAMAGED = re.compile(r"Corruption: |Not able to find the string")
_MISSING = re.compile(r"No such file or directory.*\.sst|\.sst: No such file")
_READ_ONLY = re.compile(r"only possible on read-write instances")


def explained(error: Exception, doing: str, directory: Path | None) -> StorageError:
    """`doing` completes "cannot ...", for an error with no cause that is known here."""
    store = str(directory or "the store")
    text = str(error).replace(store, "")  # a directory may have any name
    if _LOCKED.match(text):
        return StorageError(
            f"{store} is locked: it is already open, in this process or another, and a writer "
            "needs a store to itself. Close the other writer, or all the readers, first. Any "
            "number can read at once with read_only=True"
        )
    if _READ_ONLY.search(text):
        return StorageError(
            "the live store was opened read-only, so it cannot be written: "
            "give store= one that is open for writing"
        )
    if _MISSING.search(text) and forks.lacks_threads() and not _DAMAGED.match(text):
        return StorageError(
            f"{store} has been rewritten by the process that this one was forked from: "
            "start this process again"
        )
    if _DAMAGED.search(text) or _MISSING.search(text):
        return StorageError(f"{store} is damaged: restore it from a backup ({error})")
    return StorageError(f"cannot {doing} {store}: {error}")


class Explaining:
    """Around calls of Oxigraph. A class, since it is entered often and a generator is slow."""

    def __init__(self, doing: str, directory: Path | None) -> None:
        self._doing, self._directory = doing, directory

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, OSError) or type(error) is RuntimeError:
            raise explained(error, self._doing, self._directory) from None
