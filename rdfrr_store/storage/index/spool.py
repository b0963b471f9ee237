"""Where the arrays of an index wait while it is built, so that they need not fit in memory."""

import mmap
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from rdfrr_store.storage.index.arrays import Array, release

_IN_MEMORY = 1 << 25
_FILE = 1 << 28


class Spool:
    """Its files have no name, so a kill leaves nothing behind. Without a directory it has none."""

    def __init__(self, directory: Path | None) -> None:
        self._directory = directory
        self._kept = 0
        self._file: IO[bytes] | None = None
        self._maps: list[mmap.mmap] = []

    def __del__(self) -> None:
        if self._file:
            self._file.close()

    def keep(self, data: NDArray[Any]) -> Array:
        self._kept += data.nbytes
        if self._directory is None or self._kept <= _IN_MEMORY or not len(data):
            return Array(data)
        file = self._with_room(data.nbytes + 8)
        at = file.seek(file.tell() + -file.tell() % 8)
        file.write(data.data)  # and not through the map, where a full disk ends the process
        file.flush()
        return Array(np.frombuffer(self._maps[-1], data.dtype, len(data), at))

    def release(self) -> None:
        for mapped in self._maps:
            release(mapped)

    def _with_room(self, size: int) -> IO[bytes]:
        if self._file is None or self._file.tell() + size > len(self._maps[-1]):
            if self._file:
                self._file.close()
            self._file = TemporaryFile(dir=self._directory)  # noqa: SIM115 - closed above
            self._file.truncate(max(size, _FILE))
            self._maps.append(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ))
        return self._file
