"""What a process inherits from `fork`, and must not use.

RocksDB starts its threads once in a process, and a child has none of them. There, whatever waits
for one hangs: a flush, a close, the creation of a store. So does the end of the process, or it
crashes.
"""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep

ADVICE = (
    "write in the process that opened it, or start this one with "
    "multiprocessing.get_context('spawn'), or without gunicorn's --preload"
)
_SETTLING = 0.5

_has_started = False
_is_child = False


def on_fork(**hooks: Callable[[], None]) -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(**hooks)


def note_threads() -> None:
    """Call when a store on disk is open."""
    global _has_started
    _has_started = True


def lacks_threads() -> bool:
    """Whether this process was forked from one that had opened a store on disk."""
    return _is_child


def never_free(value: object) -> None:
    """Not even when the interpreter ends, as it would a value in a global list."""
    import ctypes

    ctypes.pythonapi.Py_IncRef(ctypes.py_object(value))


def _let_threads_settle() -> None:
    """A lock that one of them holds at the fork is never freed in the child. They hold locks at the
    start and end of a job, so a short job, such as the one after opening, is waited for."""
    deadline = monotonic() + _SETTLING
    while _has_started and not _is_child and _is_any_working() and monotonic() < deadline:
        sleep(_SETTLING / 100)


def _is_any_working() -> bool:
    for thread in Path("/proc/self/task").glob("*/stat"):
        with suppress(OSError):
            if re.search(rb"\(rocksdb:\w+\) [RD]", thread.read_bytes()):
                return True
    return False


def _in_child() -> None:
    global _is_child
    if _has_started and not _is_child:
        _is_child = True
        _end_before_rocksdb()


def _end_before_rocksdb() -> None:
    """C's exit handlers run last in, first out, after Python has done all of its own cleaning up.

    These two flush C's streams and leave with the same status, so RocksDB's is never reached.
    """
    import ctypes

    with suppress(AttributeError):  # only glibc has on_exit
        libc = ctypes.CDLL(None)
        libc.on_exit(libc._exit, None)
        libc["__cxa_atexit"](libc.fflush, None, None)


on_fork(before=_let_threads_settle, after_in_child=_in_child)
