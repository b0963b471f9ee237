"""A store on disk: Oxigraph's files, with the catalog among them."""

from contextlib import suppress
from pathlib import Path
from shutil import rmtree

import pyoxigraph as ox

from rdfrr_store.errors import StorageError
from rdfrr_store.storage import forks
from rdfrr_store.storage.catalog import FILE_NAME, Catalog
from rdfrr_store.storage.failures import Explaining
from rdfrr_store.storage.handle import Handle
from rdfrr_store.syntax.text import FilePath


def resolved(path: FilePath) -> Path:
    """Where a path leads now. It leads there after `chdir`, or a change to a link, too."""
    try:
        return Path(path).resolve()
    except (OSError, RuntimeError, ValueError) as error:
        raise StorageError(f"cannot use the path {str(path)!r}: {error}") from None


def is_store(directory: Path) -> bool:
    return (directory / "CURRENT").is_file() and any(directory.glob("MANIFEST-*"))


def open_directory(directory: Path) -> tuple[Handle, Catalog]:
    """Open or create. A directory that holds something else, or a newer format, is not touched."""
    Catalog(directory).check_version()
    with Explaining("open", directory):
        if not is_store(directory):
            _begin(directory)
        forks.note_threads()
        handle = Handle(ox.Store(directory), directory)
    try:
        remove_unused_tables(directory)
        Catalog(directory).create()
    except BaseException:
        handle.close()  # or the traceback would keep the directory locked
        raise
    return handle, Catalog(directory, handle.begin_write)


def remove_unused_tables(directory: Path) -> None:
    """What Oxigraph's bulk loader leaves of a load that failed. The directory has to be locked."""
    for table in directory.glob("bulk-*.sst"):
        with suppress(OSError):
            table.unlink()


def destroy(directory: Path) -> None:
    if is_store(directory):
        with Explaining("destroy", directory):
            open_directory(directory)[0].close()  # fails if someone has it open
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
