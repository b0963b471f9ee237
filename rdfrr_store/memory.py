"""How much memory the process can have. A container ends a process that asks for more."""

import os
from contextlib import suppress
from math import inf
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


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
