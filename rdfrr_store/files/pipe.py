"""Oxigraph's loader on a thread of its own, fed through a pipe of the system's.

Given the pipe's path it reads without Python's lock, which it takes for each read of a stream.
So it has a core to itself, while this process goes on reading and indexing.
"""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, Queue
from threading import Event, Thread
from weakref import WeakSet

import pyoxigraph as ox

from rdfrr_store.errors import StorageError
from rdfrr_store.storage.forks import on_fork

CHUNKS_AHEAD = 12

_DESCRIPTORS = Path("/dev/fd")
_CAPACITY = 1 << 20
_NOT_RDF = b"\n\0\n"
_open: "WeakSet[Pipe]" = WeakSet()


def has_pipes() -> bool:
    return sys.platform == "linux" and _DESCRIPTORS.is_dir()


def reads_pipes(loader: str) -> bool:
    """Whether this method of a store reads a pipe by its path. With four cores or more, the bulk
    loader shares a file out by its size, and so takes a pipe for empty."""
    store, (reader, writer) = ox.Store(), os.pipe()
    try:
        with os.fdopen(writer, "wb") as file:
            file.write(b"<a:s> <a:p> <a:o> .\n")
        with suppress(OSError):
            getattr(store, loader)(path=_DESCRIPTORS / str(reader), format=ox.RdfFormat.N_TRIPLES)
    finally:
        os.close(reader)
    return len(store) == 1


class Pipe:
    """The loader stores all that it was sent once `end` is called, and nothing after `abandon`."""

    def __init__(self, load: Callable[..., object], by_path: bool) -> None:
        """`load` is called with `path=`, or else with a stream as `input=`."""
        import fcntl

        self._ends = dict(zip("rw", os.pipe(), strict=True))
        with suppress(AttributeError, OSError):
            fcntl.fcntl(self._ends["w"], fcntl.F_SETPIPE_SZ, _CAPACITY)
        _open.add(self)
        self._chunks: Queue[bytes | None] = Queue(CHUNKS_AHEAD)
        self._failure: BaseException | None = None
        self._is_over = Event()
        Thread(target=self._load, args=[load, by_path], daemon=True).start()
        Thread(target=self._feed, daemon=True).start()

    def send(self, lines: bytes) -> None:
        """Raises what the loader has raised, if it has."""
        self._raise_failure()
        self._chunks.put(lines)

    def end(self) -> None:
        self._chunks.put(None)

    def wait(self, seconds: float) -> bool:
        """Whether the loader is done."""
        is_over = self._is_over.wait(seconds)
        self._raise_failure()
        return is_over

    def abandon(self) -> None:
        """The loader cannot be stopped, only made to fail. After `end` it may be too late."""
        with suppress(Empty):
            while True:
                self._chunks.get_nowait()
        self._chunks.put(_NOT_RDF)
        self.end()
        while not self._is_over.is_set():
            with suppress(KeyboardInterrupt):  # or it would go on writing to an unlocked store
                self._is_over.wait()
        self._failure = None

    def close(self, ends: str = "rw") -> None:
        for end in ends:
            if (descriptor := self._ends.pop(end, None)) is not None:
                os.close(descriptor)

    def _raise_failure(self) -> None:
        if self._failure:
            raise self._failure

    def _load(self, load: Callable[..., object], by_path: bool) -> None:
        reader = self._ends["r"]
        try:
            if by_path:
                load(path=_DESCRIPTORS / str(reader))
            else:
                load(input=os.fdopen(reader, "rb", _CAPACITY, closefd=False))
            if os.read(reader, 1):
                raise StorageError("Oxigraph's loader stopped before the end of the data")
        except BaseException as error:
            self._failure = error.with_traceback(None)  # which would keep the directory locked
        del load
        while os.read(reader, _CAPACITY):  # a closed pipe would raise SIGPIPE
            pass
        self.close("r")
        self._is_over.set()

    def _feed(self) -> None:
        try:
            while (chunk := self._chunks.get()) is not None:
                rest = memoryview(chunk)
                while rest:
                    rest = rest[os.write(self._ends["w"], rest) :]
        finally:
            self.close("w")


def _close_inherited() -> None:
    """Or the loader would wait for the end of its input as long as the child lives."""
    for pipe in _open:
        pipe.close()


on_fork(after_in_child=_close_inherited)
