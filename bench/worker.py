"""A system in a process of its own, so that its memory can be read and it can be given up on."""

import multiprocessing
import resource
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from statistics import median
from typing import Any

SECONDS = 120
GIGABYTES = 16


class GaveUp(Exception):
    """The system ran out of time or memory."""

    def __init__(self, reason: str, system: Callable[..., object]) -> None:
        super().__init__(reason)
        self.system = system


class Worker:
    """`worker.method(*args)` calls the method of the system."""

    def __init__(
        self, system: Callable[..., object], *args: object, seconds: float = SECONDS
    ) -> None:
        context = multiprocessing.get_context("spawn")
        self._system, self._seconds = system, seconds
        self._pipe, other_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(other_end, system, args), daemon=True)
        self._process.start()
        other_end.close()
        self._receive()

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return lambda *args: self._pipe.send((method, args)) or self._receive()

    def close(self) -> None:
        self._process.kill()
        self._process.join()

    def _receive(self) -> Any:
        try:
            if not self._pipe.poll(self._seconds):
                self.close()
                raise GaveUp(f"over {self._seconds} s", self._system)
            result = self._pipe.recv()
        except EOFError:  # Rust aborts when it cannot allocate
            raise GaveUp(f"died within {GIGABYTES} GB", self._system) from None
        if isinstance(result, MemoryError):
            raise GaveUp(f"over {GIGABYTES} GB", self._system)
        if isinstance(result, Exception):
            raise result
        return result


def in_turns(steps: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """The median for each system. Taking turns, they meet the same load on the machine."""
    times = [[step() for step in steps.values()] for _ in range(rounds)]
    return dict(zip(steps, map(median, zip(*times, strict=True)), strict=True))


def _serve(pipe: Connection, system: Callable[..., object], args: tuple[object, ...]) -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (GIGABYTES << 30, GIGABYTES << 30))
    instance = system(*args)
    pipe.send(None)
    while True:
        method, args = pipe.recv()
        try:
            pipe.send(getattr(instance, method)(*args))
        except MemoryError as error:
            pipe.send(error)
        except Exception as error:
            pipe.send(RuntimeError(f"{type(instance).__name__}.{method}: {error!r}"))
