"""Named arrays in one file, which is mapped into memory and checked as far as it is read.

The file is the arrays, end to end, and then a CRC-32 for each block of them. What is where is
kept apart, in a `Layout`.
"""

import mmap
import os
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.errors import StorageError

Column = NDArray[np.int64]
Sections = Mapping[str, tuple[str, Iterable[NDArray[Any]]]]
"""By name: a type of NumPy's, and the parts of an array. They are read in this order."""

_BLOCK_BITS = 14
_BLOCK = 1 << _BLOCK_BITS
_CHECKED_AT_ONCE = 1 << 23


class DamagedIndex(StorageError):
    """Found in the middle of a request, when its numbers are in use already."""


@dataclass(frozen=True)
class Layout:
    name: str
    size: int
    modified: int
    """In nanoseconds. A file with another time, such as a copy, is checked whole when opened."""
    arrays: dict[str, tuple[str, int, int]]
    """The type of each, its offset and its length."""


class Array:
    """Whatever it gives out has been checked, if it is in a file."""

    def __init__(self, data: NDArray[Any], file: "ArrayFile | None" = None, at: int = 0) -> None:
        self.view = data.data
        """To be read only after `check`."""
        self._data, self._file, self._at, self._width = data, file, at, data.itemsize

    def __len__(self) -> int:
        return len(self._data)

    def check(self, start: int, stop: int) -> None:
        if self._file:
            self._file.check(self._at + start * self._width, self._at + stop * self._width)

    def check_each(self, places: Column) -> None:
        if self._file and not self._file.is_sound:
            self._file.check_each(places * self._width + self._at)

    def check_ranges(self, starts: Column, stops: Column) -> None:
        """None of them is empty."""
        self.check_each(starts)
        self.check_each(stops - 1)
        for long in np.flatnonzero((stops - starts) * self._width > _BLOCK).tolist():
            self.check(int(starts[long]), int(stops[long]))

    def item(self, place: int) -> int:
        self.check(place, place + 1)
        return self.view[place]

    def part(self, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        stop = len(self) if stop is None else min(stop, len(self))
        self.check(start, stop)
        return self._data[start:stop]

    def parts(self, size: int) -> Iterable[NDArray[Any]]:
        return (self.part(start, start + size) for start in range(0, len(self), size))

    def take(self, places: Column) -> NDArray[Any]:
        self.check_each(places)
        return self._data.take(places)

    def places(self, keys: Column, start: int = 0, stop: int | None = None) -> Column:
        """Where the keys belong in a sorted range. A search ends between two items that it has
        compared, so if those two are sound it is right, whatever it met on its way."""
        found = self._data[start:stop].searchsorted(keys) + start
        if self._file and not self._file.is_sound:
            self.check_each(np.concatenate((found - 1, found)).clip(0, len(self)))
        return found

    def place(self, key: int, start: int = 0, stop: int | None = None) -> int:
        found = bisect_left(self.view, key, start, stop)
        self.check(max(found - 1, 0), found + 1)
        return found


class ArrayFile:
    def __init__(self, directory: Path, layout: Layout) -> None:
        """Raises `OSError` or `DamagedIndex` for a file that is not the one described."""
        self.layout, self.path = layout, directory / layout.name
        self.is_damaged = self.is_sound = False
        self._descriptor = -1
        self._descriptor = os.open(self.path, os.O_RDONLY)
        size, self.modified = self._status()
        if size != layout.size:
            raise self._damaged()
        self._map = mmap.mmap(self._descriptor, size, access=mmap.ACCESS_READ)
        self._bytes = memoryview(self._map)
        blocks = size // (_BLOCK + 4)
        self._sums = np.frombuffer(self._map, "<u4", blocks, blocks * _BLOCK)
        self._unchecked = bytearray(b"\1" * blocks + b"\0")
        self._seed = crc32(layout.name.encode())
        if self.modified != layout.modified or size <= _CHECKED_AT_ONCE:
            self.check_all()

    def __del__(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)

    def arrays(self) -> dict[str, Array]:
        return {
            name: Array(np.frombuffer(self._map, kind, length, at), self, at)
            for name, (kind, at, length) in self.layout.arrays.items()
        }

    def is_intact(self) -> bool:
        """As far as is known. Reading a mapped file that has been cut short ends the process."""
        self.is_damaged |= self._status() != (self.layout.size, self.modified)
        return not self.is_damaged

    def check_intact(self) -> None:
        if not self.is_intact():
            raise self._damaged()

    def check_all(self) -> None:
        self.check(0, len(self._sums) * _BLOCK)
        self.is_sound = True

    def check(self, start: int, stop: int) -> None:
        block, end = start >> _BLOCK_BITS, (stop >> _BLOCK_BITS) + 1
        while (block := self._unchecked.find(1, block, end)) >= 0:
            self._check_block(block)

    def check_each(self, offsets: Column) -> None:
        blocks = offsets >> _BLOCK_BITS
        is_new = np.frombuffer(self._unchecked, np.bool_)[blocks]
        if is_new.any():
            for block in np.flatnonzero(np.bincount(blocks[is_new])).tolist():
                self._check_block(block)

    def release(self) -> None:
        release(self._map)

    def _check_block(self, block: int) -> None:
        data = self._bytes[block * _BLOCK : (block + 1) * _BLOCK]
        if crc32(data, self._seed + block) != self._sums[block]:
            raise self._damaged()
        self._unchecked[block] = 0

    def _status(self) -> tuple[int, int]:
        found = os.fstat(self._descriptor)
        return found.st_size, found.st_mtime_ns

    def _damaged(self) -> DamagedIndex:
        self.is_damaged = True
        return DamagedIndex(
            f"the index {self.path} is damaged. No data is lost: ask again, and the store "
            "answers without it"
        )


def release(mapped: mmap.mmap) -> None:
    """Leave the pages to the system's cache, so that they no longer count as this process's."""
    if hasattr(mmap, "MADV_DONTNEED"):
        mapped.madvise(mmap.MADV_DONTNEED)


def in_memory(sections: Sections) -> dict[str, Array]:
    return {
        name: Array(np.concatenate([np.empty(0, kind), *parts], dtype=kind))
        for name, (kind, parts) in sections.items()
    }


def written(sections: Sections, path: Path) -> ArrayFile:
    """The file is on the disk when this returns, and is gone if it raises."""
    arrays, sums, seed = {}, list[int](), crc32(path.name.encode())
    try:
        with path.open("xb") as file:

            def put(data: memoryview) -> None:
                offset = file.tell()
                file.write(data)
                while data:
                    if not offset % _BLOCK:
                        sums.append(seed + len(sums))
                    size = _BLOCK - offset % _BLOCK
                    sums[-1] = crc32(data[:size], sums[-1])
                    data, offset = data[size:], 0

            for name, (kind, parts) in sections.items():
                at = file.tell()
                for part in parts:
                    put(np.ascontiguousarray(part, kind).data.cast("B"))
                arrays[name] = kind, at, (file.tell() - at) // np.dtype(kind).itemsize
                put(memoryview(bytes(-file.tell() % 8)))
            put(memoryview(bytes(-file.tell() % _BLOCK)))
            file.write(np.array(sums, "<u4").data)
            file.flush()
            os.fsync(file.fileno())
        found = path.stat()
        return ArrayFile(path.parent, Layout(path.name, found.st_size, found.st_mtime_ns, arrays))
    except BaseException:
        path.unlink(missing_ok=True)
        raise
