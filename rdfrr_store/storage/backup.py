"""A copy of a store. It gets its name only when it is whole and on the disk."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from shutil import copy2, rmtree
from tempfile import mkdtemp

import pyoxigraph as ox

from rdfrr_store.errors import StorageError
from rdfrr_store.storage import forks
from rdfrr_store.storage.catalog import FILE_NAME, Catalog
from rdfrr_store.storage.failures import Explaining
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index.stamp import Stamp, write_stamp


@contextmanager
def backing_up(
    source: Handle, stamp: Stamp | None, target: Path, is_scratch: bool
) -> Iterator[Catalog]:
    """Copy the quads and their index to an absolute path, and give the copy's empty catalog.

    A scratch copy is thrown away after use, so it may share files with its source.
    """
    if forks.lacks_threads():
        raise StorageError(f"a forked process cannot write {target}: {forks.ADVICE}")
    if not source.is_read_only:
        source.begin_write()  # Oxigraph flushes
    source.check_in_place()
    with _drafted(target) as draft:
        with Explaining("back up", source.directory):
            if source.directory:
                source.oxigraph.backup(draft)
            else:
                _copy_quads(source, draft)
        (draft / "LOCK").touch()  # for readers that may not write
        if source.directory and source.is_read_only:  # then Oxigraph leaves the logs behind
            for log in source.directory.glob("[0-9]*.log"):
                copy2(log, draft)
        if source.directory and stamp:
            _copy_index(source.directory, stamp, draft)
        catalog = Catalog(draft)
        catalog.create()
        yield catalog
        if not is_scratch:
            _make_independent(draft)


@contextmanager
def _drafted(target: Path) -> Iterator[Path]:
    """What a kill leaves is a folder beside the target or in it, and neither opens as a store."""
    try:
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise StorageError(f"{target} is in use: a backup needs a new or empty directory")
        target.parent.mkdir(parents=True, exist_ok=True)
        home = target if target.exists() else target.parent
        folder = Path(mkdtemp(".unfinished", f"{target.name[:100]}.", home))
        try:
            yield folder / "part"
            if home == target:
                _move_files(folder / "part", target)
            else:
                (folder / "part").rename(target)
        finally:
            rmtree(folder, ignore_errors=True)
        _sync(home)
    except OSError as error:
        raise StorageError(f"cannot write {target}: {error}") from None


def _move_files(draft: Path, target: Path) -> None:
    """The directory stays the one that it is. With a catalog but no CURRENT, it does not open."""
    files = [file for file in draft.iterdir() if file.name not in (FILE_NAME, "CURRENT")]
    for file in (draft / FILE_NAME, *files):
        file.rename(target / file.name)
    _sync(target)
    (draft / "CURRENT").rename(target / "CURRENT")


def _copy_quads(source: Handle, directory: Path) -> None:
    forks.note_threads()
    target = Handle(ox.Store(directory), directory)
    try:
        target.oxigraph.bulk_extend(source.oxigraph)
        for name in list(source.oxigraph.named_graphs()):
            target.oxigraph.add_graph(name)
        target.oxigraph.flush()
    finally:
        target.close()


def _copy_index(source: Path, stamp: Stamp, directory: Path) -> None:
    file, target = source / stamp.layout.name, directory / stamp.layout.name
    with suppress(FileNotFoundError):
        try:
            target.hardlink_to(file)
        except OSError:
            copy2(file, target)
        write_stamp(directory, stamp)


def _make_independent(directory: Path) -> None:
    """Oxigraph's backup is made of hard links, through which damage would reach both stores."""
    for file in list(directory.iterdir()):
        if file.stat().st_nlink > 1:
            Path(copy2(file, directory / "copying")).replace(file)
        _sync(file)
    _sync(directory)


def _sync(path: Path) -> None:
    is_windows = os.name == "nt"  # where only a file that is open for writing can be synced
    if not (is_windows and path.is_dir()):
        descriptor = os.open(path, os.O_RDWR if is_windows else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
