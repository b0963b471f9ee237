"""A store on disk: Oxigraph's files, with the catalog among them."""

from contextlib import suppress
from pathlib import Path
from shutil import rmtree

import pyoxigraph as ox

from rdfrr_store.errors import StorageError
from rdfrr_store.storage.catalog import FILE_NAME, Catalog


def is_store(directory: Path) -> bool:
    return (directory / "CURRENT").is_file() and any(directory.glob("MANIFEST-*"))


def open_directory(directory: Path) -> tuple[ox.Store, Catalog]:
    """Open or create. A directory that holds something else, or a newer format, is not touched."""
    catalog = Catalog(directory)
    catalog.check_version()
    try:
        if not is_store(directory):
            _check_vacant(directory)
            directory.mkdir(parents=True, exist_ok=True)
            (directory / "LOCK").touch()  # first, so that a creation that is cut off can be told
        oxigraph = ox.Store(directory)
    except (OSError, RuntimeError) as error:
        if "lock" in str(error).lower().replace(str(directory).lower(), ""):
            raise StorageError(
                f"{directory} is locked: it is already open, in this process or another, and a "
                "store has one writer at a time. Close the other one first"
            ) from None
        raise StorageError(f"cannot open {directory}: {error}") from None
    try:
        remove_unused_tables(directory)
        catalog.create()
    except BaseException:
        del oxigraph  # or the traceback would keep the directory locked
        raise
    return oxigraph, catalog


def remove_unused_tables(directory: Path) -> None:
    """What Oxigraph's bulk loader leaves of a load that failed. The directory has to be locked."""
    for table in directory.glob("bulk-*.sst"):
        with suppress(OSError):
            table.unlink()


def copy_to(oxigraph: ox.Store, directory: Path, is_on_disk: bool) -> Catalog:
    """Make a new store with the same quads, and give its empty catalog."""
    try:
        if directory.exists():
            if not directory.is_dir() or any(directory.iterdir()):
                raise StorageError(
                    f"{directory} is in use: a backup needs a new or empty directory"
                )
            directory.rmdir()
        directory.parent.mkdir(parents=True, exist_ok=True)
        if is_on_disk:
            oxigraph.backup(directory)
        else:
            _copy(oxigraph, ox.Store(directory))
    except (OSError, RuntimeError) as error:
        raise StorageError(f"cannot write {directory}: {error}") from None
    catalog = Catalog(directory)
    catalog.create()
    return catalog


def destroy(directory: Path) -> None:
    if is_store(directory):
        open_directory(directory)  # fails if someone has it open
        rmtree(directory)
    elif directory.exists():
        raise StorageError(f"{directory} is not a store, so it is left as it is")


def _copy(source: ox.Store, target: ox.Store) -> None:
    target.bulk_extend(source)
    for name in list(source.named_graphs()):
        target.add_graph(name)
    target.flush()


def _check_vacant(directory: Path) -> None:
    if directory.exists() and not directory.is_dir():
        raise StorageError(f"{directory} is a file, but a store is a directory: load() reads files")
    if (directory / FILE_NAME).exists():
        raise StorageError(f"{directory} is damaged: Oxigraph's files are missing")
    if directory.exists() and not (directory / "LOCK").exists() and any(directory.iterdir()):
        raise StorageError(f"{directory} is not a store, and is not empty: name a new directory")
