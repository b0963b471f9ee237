"""The index of one store, kept true to its writes, and built or merged when that pays."""

import os
import shutil
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import pyoxigraph as ox

from rdfrr_store.errors import ParseError, RdfrrWarning, StorageError
from rdfrr_store.logic.terms import Quad, Term, is_typed_string
from rdfrr_store.storage.directory_lock import building
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index import filling
from rdfrr_store.storage.index.arrays import ArrayFile, DamagedIndex
from rdfrr_store.storage.index.builder import DEFAULT, Builder
from rdfrr_store.storage.index.index import Index
from rdfrr_store.storage.index.stamp import (
    Stamp,
    new_path,
    read_stamp,
    remove_all_but,
    write_stamp,
)

FAILURES = (OSError, SyntaxError, UnicodeError, MemoryError, DamagedIndex)
"""What can keep an index from being made. The store then goes on without."""

# In quads.
_SMALLEST_INDEX = 64_000
"""Fewer are read from Oxigraph in less time than indexing them takes."""
_SMALLEST_ADDITION = 5_000
_READ_BEFORE_A_LOAD = 200_000
_FEW_TOUCHED = 5_000
_MOST_TOUCHED = 400_000

_STORED_BYTES, _INDEXED_BYTES = 80, 40
"""About what a quad takes in Oxigraph's tables, and in the index."""

_ANY = ox.NamedNode("urn:x-rdfrr:anything")


@dataclass(frozen=True)
class Indexed:
    """The store is the index, except that it alone knows of the touched quads. That list grows."""

    index: Index
    touched: list[Quad]

    def may_have_typed_strings(self, predicate: Term | None) -> bool:
        written = (quad[2] for quad in self.touched if predicate in (None, quad[1]))
        return self.index.may_have_typed_strings(predicate) or any(map(is_typed_string, written))


class Keeper:
    """Only `current` and `is_due` may be used beside other threads."""

    def __init__(self, handle: Handle, stamp: Stamp | None) -> None:
        self._handle, self._directory = handle, handle.directory
        self._index: Index | None = None
        self._builder: Builder | None = None
        """Has the loads since the index was made. Until it has finished, there is none to read."""
        self._touched: list[Quad] = []
        self._stamped_at = -1
        self._has_given_up = False
        self._least_work = _SMALLEST_INDEX
        self._adopt(stamp)
        if self._directory and not (handle.is_read_only or handle.is_forked):
            remove_all_but(self._directory, stamp if self._index is not None else None)
            self.stamp()

    @property
    def current(self) -> Indexed | None:
        if self._index is None or self._builder:
            return None
        return Indexed(self._index, self._touched)

    @property
    def is_kept(self) -> bool:
        """Whether it has to be told of writes."""
        return self._index is not None or self._builder is not None

    @property
    def is_large(self) -> bool:
        """Whether work on it may take long enough to be worth a bar."""
        return max(self._size, self._guessed_size()) > _SMALLEST_INDEX

    @property
    def smallest_load(self) -> int:
        """The fewest quads for which `loading` is worth its cost."""
        return _SMALLEST_ADDITION if self.is_kept else _SMALLEST_INDEX

    def touch(self, quads: Iterable[Quad], count: int) -> None:
        """Call before so many quads are added or removed."""
        if self.is_kept:
            self._touched += quads
        else:
            self._handle.rows_handled += count

    @contextmanager
    def loading(self) -> Iterator["Intake"]:
        """Around a load, all of whose statements have to go into the intake."""
        earlier, undo, intake = self._builder, None, Intake(self)
        with self._giving_up():
            self._builder = earlier or self._builder_for_a_load()
            undo = self._builder and self._builder.undoing()
        before = self._index, self._builder, self._touched, self._has_given_up
        try:
            yield intake
        except (ParseError, SyntaxError):  # then Oxigraph has surely taken nothing
            self._index, builder, self._touched, self._has_given_up = before
            self._builder = builder and earlier
            if undo:
                undo()
            raise
        except BaseException:
            self.drop()
            raise
        self._handle.rows_handled += intake.size

    def after_load(self) -> None:
        """A load that is small beside the index waits for the next read, since more may follow."""
        if self._builder and 4 * self._builder.added < self._size:
            return
        if self._builder or self._pays():
            self.settle()

    def has_work_before_writes(self) -> bool:
        """An update reads too, and writes may pile up with no read between them."""
        return len(self._touched) > _MOST_TOUCHED or self._is_damaged()

    def is_due(self, may_build: bool, is_closing: bool = False) -> bool:
        """Whether there is work for `settle`. Building takes far longer than merging."""
        if self._is_damaged():
            return True
        if self._directory and not self._may_write:
            return False
        if not self.is_kept:
            return may_build and self._pays()
        most = min(self._size // (1_000 if is_closing else 100), _MOST_TOUCHED // 4)
        is_behind = len(self._touched) > max(_FEW_TOUCHED, most) and not self._handle.is_read_only
        return is_behind or self._builder is not None

    def settle(self) -> None:
        """Do what is due. What `current` gave before is then out of date."""
        if self._is_damaged():
            self._discard()
        elif 2 * len(self._touched) > max(self._size, _MOST_TOUCHED):
            self._handle.rows_handled += len(self._touched)  # it is quicker to start again
            self.drop()
        else:
            with self._giving_up():
                self._build(waits=False)

    def build(self) -> int:
        """On request: check all of it, and bring it up to date. Gives the number of quads."""
        if self._handle.is_shared:
            raise StorageError("a live store has no index, since others may write to it")
        if self._directory and not self._may_write:
            self._handle.begin_write()
        file = self._index and self._index.file
        if file and file.is_intact():
            with suppress(DamagedIndex):
                file.check_all()
        if self._is_damaged():
            self._discard()
        try:
            is_deleted = file and not (file.path.exists() and file.path.with_suffix("").exists())
            if self._index is None or self._builder or self._touched or is_deleted:
                self._build(waits=True)
        except FAILURES as error:
            self.drop()
            raise StorageError(self._cannot(error)) from None
        self._has_given_up = False
        return self._size

    def stamp(self) -> None:
        """Make the index last, if it is of use to the next process as it is."""
        is_behind = self.is_kept and self._stamped_at != self._handle.writes
        if is_behind and self._may_write and not self.is_due(False, is_closing=True):
            with suppress(OSError):  # an earlier stamp is not believed
                self._write_stamp()

    def as_stamp(self) -> Stamp | None:
        file = self.current and self.current.index.file
        return Stamp(file.layout, self._touched) if file and file.is_intact() else None

    def drop(self) -> None:
        self._index, self._builder, self._touched = None, None, []

    def give_up(self) -> None:
        """Drop it, and build no other unasked."""
        self.drop()
        self._has_given_up = True

    def expect_work(self) -> None:
        self._handle.rows_handled += self._guessed_size()

    def before_bulk_write(self) -> None:
        """It adds tables and leaves the log as it is, so the stamp would still seem true."""
        if self._stamped_at >= 0:
            self._handle.oxigraph.remove(ox.Quad(ox.BlankNode(), _ANY, _ANY))
            self._handle.oxigraph.flush()

    @property
    def _size(self) -> int:
        return self._index.size if self._index else 0

    @property
    def _may_write(self) -> bool:
        """Its own files. A reader may: no writer can change the store under it."""
        handle = self._handle
        return bool(self._directory) and (handle.is_read_only or not handle.is_forked)

    def _is_damaged(self) -> bool:
        return bool(self._index and self._index.file and not self._index.file.is_intact())

    def _discard(self) -> None:
        if self._directory and self._may_write:
            remove_all_but(self._directory, None)
        self.drop()

    def _pays(self) -> bool:
        """Once the work without it is a good part of the work of building it."""
        if (
            not self._directory
            or self._has_given_up
            or self._handle.rows_handled < self._least_work
        ):
            return False
        self._least_work = max(_SMALLEST_INDEX, self._guessed_size() // 4)
        return self._handle.rows_handled >= self._least_work

    def _guessed_size(self) -> int:
        size = 0
        for table in self._directory.glob("[0-9]*.sst") if self._directory else ():
            with suppress(OSError):
                size += table.stat().st_size
        return size // _STORED_BYTES

    def _adopt(self, stamp: Stamp | None) -> None:
        if stamp and self._directory:
            with suppress(OSError, DamagedIndex):
                file = ArrayFile(self._directory, stamp.layout)
                self._index, self._touched = Index(file.arrays(), file), stamp.touched
                self._stamped_at = self._handle.writes if self._handle.is_read_only else -1

    def _builder_for_a_load(self) -> Builder | None:
        if self._handle.is_shared:
            return None
        builder = Builder(self._index, self._directory)
        if self._index is None:
            if filling.has_more_than(self._handle, _READ_BEFORE_A_LOAD):
                return None
            filling.add_all(builder, self._handle, None)
        return builder

    def _build(self, waits: bool) -> None:
        directory = self._directory
        with building(directory, waits) as has_turn:
            if directory and self._handle.is_read_only and not self.is_kept:
                self._adopt(read_stamp(directory))  # another reader may have built it
                if self.is_kept:
                    return
            if not has_turn:
                return
            self._check_room()
            builder, self._builder = self._builder or Builder(self._index, directory), None
            index, touched = self._index, self._touched
            is_new = index is None and not builder.added
            self.drop()
            if is_new:
                filling.add_all(builder, self._handle, self._guessed_size() or None)
            filling.add_left_out(builder, self._handle)
            filling.apply(builder, self._handle, touched)
            self._index = builder.finish(directory and new_path(directory))
            self._handle.rows_handled = 0
            if directory:
                self._write_stamp()
                remove_all_but(directory, self.as_stamp())

    def _check_room(self) -> None:
        """Before the work and not after it. What is left is for the store's own writes."""
        if self._directory and not os.access(self._directory, os.W_OK):
            raise OSError("the directory cannot be written")
        needed = self._guessed_size() * _INDEXED_BYTES
        if self._directory and shutil.disk_usage(self._directory).free <= needed:
            raise OSError(f"it needs about {needed / 1e6:,.1f} MB, and the disk has no room")

    def _write_stamp(self) -> None:
        if self._directory and (stamp := self.as_stamp()):
            self._handle.check_in_place()
            if not self._handle.is_read_only:
                with self._handle.writing:
                    self._handle.oxigraph.flush()
            write_stamp(self._directory, stamp)
            self._stamped_at = self._handle.writes

    @contextmanager
    def _giving_up(self) -> Iterator[None]:
        try:
            yield
        except FAILURES as error:
            self.give_up()
            if isinstance(error, OSError | MemoryError):
                message = f"{self._cannot(error)}. Queries are right without it, but slower"
                warnings.warn(message, RdfrrWarning, stacklevel=2)

    def _cannot(self, error: BaseException) -> str:
        return f"cannot index {self._directory or 'the store'}: {str(error) or 'out of memory'}"


class Intake:
    """Takes the statements of a load. If the index cannot, the load goes on without it."""

    def __init__(self, keeper: Keeper) -> None:
        self.size = 0
        self._keeper = keeper

    def add(self, lines: bytes, graph: bytes = DEFAULT, is_renamed: bool = False) -> None:
        with self._keeper._giving_up():
            builder = self._keeper._builder
            self.size += builder.add(lines, graph, is_renamed) if builder else lines.count(b"\n")

    def vouches(self) -> bool:
        """Whether the lines that were added last are known to have only valid terms."""
        with self._keeper._giving_up():
            if self._keeper._builder:
                self._keeper._builder.check_last()
        return self._keeper._builder is not None

    def end(self) -> None:
        """Sort the last of them now, while Oxigraph is still busy."""
        with self._keeper._giving_up():
            if self._keeper._builder:
                self._keeper._builder.end_run()
