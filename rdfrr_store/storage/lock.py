"""Many readers or one writer."""

from contextlib import AbstractContextManager, nullcontext
from threading import Condition, RLock, get_ident

from rdfrr_store.errors import StorageError

_AGAIN = nullcontext()


class ReadWriteLock:
    """Re-entrant, and a writer may read. Readers and writers take turns, so neither starves."""

    def __init__(self) -> None:
        self._mutex = RLock()
        self._changed = Condition(self._mutex)
        self._readers: set[int] = set()
        self._writer: int | None = None
        self._queue: list[int] = []

    def is_held(self) -> bool:
        """By this thread."""
        return get_ident() == self._writer or get_ident() in self._readers

    def is_busy(self) -> bool:
        """Whether any thread holds it."""
        return self._writer is not None or bool(self._readers)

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
        self._mutex = RLock()
        self._changed, self._queue = Condition(self._mutex), []
        self._readers &= {me}
        self._writer = None if was_written else self._writer
        return was_read, was_written

    def reading(self) -> AbstractContextManager[None]:
        me = get_ident()
        return _AGAIN if me == self._writer or me in self._readers else _Turn(self, me, False)

    def writing(self) -> AbstractContextManager[None]:
        me = get_ident()
        if me == self._writer:
            return _AGAIN
        if me in self._readers:
            raise StorageError("a function that a query calls cannot write to the same store")
        return _Turn(self, me, True)

    def _take(self, me: int, to_write: bool) -> None:
        with self._mutex:
            if self._queue or self._writer is not None or (to_write and self._readers):
                self._wait_for_turn(me, to_write)
            if to_write:
                self._writer = me
            else:
                self._readers.add(me)

    def _give_up(self, me: int) -> None:
        with self._mutex:
            self._readers.discard(me)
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


class _Turn:
    """A class, since it is entered for every triple and a generator is slow."""

    __slots__ = ("_lock", "_me", "_to_write")

    def __init__(self, lock: ReadWriteLock, me: int, to_write: bool) -> None:
        self._lock, self._me, self._to_write = lock, me, to_write

    def __enter__(self) -> None:
        try:
            self._lock._take(self._me, self._to_write)
        except BaseException:  # such as Ctrl-C, just after it was taken
            self._lock._give_up(self._me)
            raise

    def __exit__(self, *exception: object) -> None:
        self._lock._give_up(self._me)
