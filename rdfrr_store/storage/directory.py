"""A store on disk: Oxigraph's files, with the catalog among them."""

from contextlib import suppress
from pathlib import Path
from shutil import rmtree
from typing import NamedTuple

import pyoxigraph as ox

from rdfrr_store.errors import StorageError
from rdfrr_store.storage import forks
from rdfrr_store.storage.catalog import FILE_NAME, Catalog
from rdfrr_store.storage.directory_lock import ReadersLock
from rdfrr_store.storage.failures import Explaining
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index.stamp import Stamp, openings, read_stamp
from rdfrr_store.syntax.text import FilePath


def resolved(path: FilePath) -> Path:
    """Where a path leads now. It leads there after `chdir`, or a change to a link, too."""
    try:
        return Path(path).resolve()
    except (OSError, RuntimeError, ValueError) as error:
        raise StorageError(f"cannot use the path {str(path)!r}: {error}") from None


def is_store(directory: Path) -> bool:
    return (directory / "CURRENT").is_file() and any(directory.glob("MANIFEST-*"))


class Opened(NamedTuple):
    handle: Handle
    catalog: Catalog
    stamp: Stamp | None


def open_directory(directory: Path) -> Opened:
    """Open or create. A directory that holds something else, or a newer format, is not touched."""
    Catalog(directory).check_version()
    with Explaining("open", directory):
        if not is_store(directory):
            _begin(directory)
        latest = openings(directory)[-1:]
        stamp = read_stamp(directory)  # first, since opening changes the files
        forks.note_threads()
        handle = Handle(ox.Store(directory), directory)
    try:
        remove_unused_tables(directory)
        Catalog(directory).create()
        is_next = openings(directory)[-2:-1] == latest  # or another writer came in between
    except BaseException:
        handle.close()  # or the traceback would keep the directory locked
        raise
    return Opened(handle, Catalog(directory, handle.begin_write), stamp if is_next else None)


def open_to_read(directory: Path) -> Opened:
    """It needs no room on the disk, and no right to write."""
    if not is_store(directory):
        raise StorageError(f"there is no store in {directory}, and read_only=True makes none")
    with Explaining("open", directory):
        lock = ReadersLock(directory)
        try:
            Catalog(directory).check_version()
            stamp = read_stamp(directory)
            forks.note_threads()
            handle = Handle(ox.Store.read_only(str(directory)), directory, readers_lock=lock)
        finally:
            del lock  # or a traceback would keep it
    return Opened(handle, Catalog(directory, handle.begin_write), stamp)


def new_tables(directory: Path) -> list[Path]:
    """Those that Oxigraph's bulk loader has written, and has not yet made part of the store."""
    return list(directory.glob("bulk-*.sst"))


def remove_unused_tables(directory: Path) -> None:
    """What is left of a load that failed. The directory has to be locked."""
    for table in new_tables(directory):
        with suppress(OSError):
            table.unlink()


def destroy(directory: Path) -> None:
    if is_store(directory):
        with Explaining("destroy", directory):
            open_directory(directory).handle.close()  # fails if someone has it open
            rmtree(directory)
    elif directory.exists():
        raise StorageError(f"{directory} is not a store, so it is left as it is")


def _begin(directory: Path) -> None:
    _check_vacant(directory)
    if forks.lacks_threads():
        raise StorageError(f"a forked process cannot create {directory}: {forks.ADVICE}")
    directory.mkdir(parents=True, exist_ok=True)
    (directory / "LOCK").touch()  # first, so that a creation that is cut off can be told


def _check_vacant(directory: Path) -> None:
    if directory.exists() and not directory.is_dir():
        raise StorageError(f"{directory} is a file, but a store is a directory: load() reads files")
    if (directory / FILE_NAME).exists():
        raise StorageError(f"{directory} is damaged: Oxigraph's files are missing")
    if directory.exists() and not (directory / "LOCK").exists() and any(directory.iterdir()):
        raise StorageError(f"{directory} is not a store, and is not empty: name a new directory")
