"""Oxigraph's loader on a thread of its own, fed through a pipe of the system's.

From a pipe it reads without Python's lock, which it would take for each read of a Python stream.
So it has a core to itself, while this process goes on reading and indexing.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, Queue
from threading import Event, Thread
from weakref import WeakSet

from rdfrr_store.storage.forks import on_fork

CHUNKS_AHEAD = 32

_DESCRIPTORS = Path("/dev/fd")
_CAPACITY = 1 << 20
_NOT_RDF = b"\n\0\n"
_open: "WeakSet[Pipe]" = WeakSet()


def has_pipes() -> bool:
    return _DESCRIPTORS.is_dir()


class Pipe:
    """The loader stores all that it was sent once `end` is called, and nothing after `abandon`."""

    def __init__(self, load: Callable[[Path], object]) -> None:
        import fcntl

        self._ends = dict(zip("rw", os.pipe(), strict=True))
        with suppress(AttributeError, OSError):
            fcntl.fcntl(self._ends["w"], fcntl.F_SETPIPE_SZ, _CAPACITY)
        _open.add(self)
        self._chunks: Queue[bytes | None] = Queue(CHUNKS_AHEAD)
        self._failure: BaseException | None = None
        self._is_over = Event()
        Thread(target=self._load, args=[load], daemon=True).start()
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

    def _load(self, load: Callable[[Path], object]) -> None:
        try:
            load(_DESCRIPTORS / str(self._ends["r"]))
        except BaseException as error:
            self._failure = error.with_traceback(None)  # which would keep the directory locked
        del load
        while os.read(self._ends["r"], _CAPACITY):  # a closed pipe would raise SIGPIPE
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
