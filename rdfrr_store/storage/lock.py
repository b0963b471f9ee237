"""Many readers or one writer."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, get_ident

from rdfrr_store.errors import StorageError


class ReadWriteLock:
    """Re-entrant, and a writer may read. Readers and writers take turns, so neither starves."""

    def __init__(self) -> None:
        self._changed = Condition()
        self._readers: set[int] = set()
        self._writer: int | None = None
        self._queue: list[int] = []

    def is_held(self) -> bool:
        """By this thread."""
        return get_ident() == self._writer or get_ident() in self._readers

    def hold_for_fork(self, patience: float) -> bool:
        """Keep other threads from starting, and wait for those under way. True if none writes."""
        self._changed.acquire()
        self._queue.insert(0, me := get_ident())
        try:
            self._changed.wait_for(lambda: {self._writer, *self._readers} <= {None, me}, patience)
        finally:
            self._queue.remove(me)
        return self._writer is None

    def resume_in_parent(self) -> None:
        self._changed.notify_all()
        self._changed.release()

    def resume_in_child(self) -> tuple[bool, bool]:
        """Forget the other threads, and tell whether one was reading, and whether one writing."""
        me = get_ident()
        was_read, was_written = bool(self._readers - {me}), self._writer not in (None, me)
        self._changed, self._queue = Condition(), []
        self._readers &= {me}
        self._writer = None if was_written else self._writer
        return was_read, was_written

    @contextmanager
    def reading(self) -> Iterator[None]:
        me = get_ident()
        if me == self._writer or me in self._readers:
            yield
            return
        try:
            with self._changed:
                if self._queue or self._writer is not None:
                    self._wait_for_turn(me, to_write=False)
                self._readers.add(me)
            yield
        finally:
            with self._changed:
                self._readers.discard(me)
                if self._queue:
                    self._changed.notify_all()

    @contextmanager
    def writing(self) -> Iterator[None]:
        me = get_ident()
        if me == self._writer:
            yield
            return
        if me in self._readers:
            raise StorageError("a function that a query calls cannot write to the same store")
        try:
            with self._changed:
                if self._queue or self._readers or self._writer is not None:
                    self._wait_for_turn(me, to_write=True)
                self._writer = me
            yield
        finally:
            with self._changed:
                if self._writer == me:
                    self._writer = None
                if self._queue:
                    self._changed.notify_all()

    def _wait_for_turn(self, me: int, to_write: bool) -> None:
        self._queue.append(me)
        try:
            while self._queue[0] != me or self._writer is not None or (to_write and self._readers):
                self._changed.wait()
        finally:
            self._queue.remove(me)
            self._changed.notify_all()
