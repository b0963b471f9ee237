"""A store on disk as it is now, for forked processes to read whatever becomes of its files.

RocksDB opens a table when it first reads it, and deletes the tables that it has merged. So all are
opened here, and a reader is given a folder of links to those descriptors, which a child inherits.
"""

import atexit
import os
from contextlib import suppress
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp

import pyoxigraph as ox

_DESCRIPTORS = Path("/proc/self/fd")
_ATTEMPTS = 10

_folders: list[Path] = []


class Snapshot:
    def __init__(self, directory: Path) -> None:
        import fcntl

        self._descriptors: list[int] = []
        folder = Path(mkdtemp(prefix="rdfrr-fork-"))
        _folders.append(folder)
        fcntl.flock(self._open(folder), fcntl.LOCK_SH)  # held by all that inherit it
        files = _files(directory)
        for file in files:
            is_table = file.suffix == ".sst"
            target = _DESCRIPTORS / str(self._open(file)) if is_table else file
            (folder / file.name).symlink_to(target)
        self.oxigraph = ox.Store.read_only(str(folder))
        if files != _files(directory):
            raise OSError("a flush or a compaction came in between")

    def __del__(self) -> None:
        while self._descriptors:
            os.close(self._descriptors.pop())

    def _open(self, path: Path) -> int:
        self._descriptors.append(os.open(path, os.O_RDONLY))
        return self._descriptors[-1]


def snapshot_of(directory: Path) -> Snapshot | None:
    """The caller keeps writes out. None where the system cannot do it."""
    for _ in range(_ATTEMPTS if _DESCRIPTORS.is_dir() else 0):
        _remove_unused_folders()
        with suppress(OSError, RuntimeError):
            return Snapshot(directory)
    return None


@atexit.register
def _remove_unused_folders() -> None:
    for folder in list(_folders):
        import fcntl

        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _folders.remove(folder)
                rmtree(folder)
            finally:
                os.close(descriptor)


def _files(directory: Path) -> set[Path]:
    patterns = ("[0-9]*.sst", "[0-9]*.log", "CURRENT", "IDENTITY", "MANIFEST-*")
    return {file for pattern in patterns for file in directory.glob(pattern)}
