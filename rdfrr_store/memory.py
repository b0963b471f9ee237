"""How much memory the process can have. A container ends a process that asks for more."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_MANY_OBJECTS = 25_000


def ceiling() -> float:
    """In bytes: the least of what the machine, the container and `ulimit -v` allow."""
    bounds = [inf]
    with suppress(AttributeError, ValueError, OSError):
        bounds.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ImportError):
        import resource

        bounds.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            bounds.append(int(Path(path).read_text()))
    return min(bound for bound in bounds if bound > 0)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """For work that makes many containers and keeps them: looking for cycles there is slow."""
    usual = gc.get_threshold()[0]
    is_raised = 0 < usual < _MANY_OBJECTS  # else it is off, or another thread has raised it
    try:
        if is_raised:
            gc.set_threshold(_MANY_OBJECTS)
        yield
    finally:
        if is_raised:
            gc.set_threshold(usual)
