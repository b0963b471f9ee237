"""The threads that work on requests, and the turns that queries and updates take on them.

An update needs the store to itself. If it waited for that in the store's own lock, every later
query would queue behind it, and so behind the slowest query that is running. So it waits here, and
later queries go ahead. When the earlier ones have ended, the later ones that are still running
give way, and start again after the update. Neither kind starves.
"""

import asyncio
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from time import monotonic
from typing import Any, TypeVar

from rdfrr_store.limits import interruptible
from rdfrr_store.server.refusal import Refusal, refusal_for

T = TypeVar("T")


class _GaveWay(Refusal):
    def __init__(self) -> None:
        super().__init__(503, "the query gave way to an update")


class Job:
    """The time that one request has, and the means to stop its work from another thread."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.deadline = monotonic() + seconds
        self.is_abandoned = False
        self.is_in_the_way = False

    def seconds_left(self) -> float:
        """Always some, so that it can be given as a timeout."""
        return max(self.deadline - monotonic(), 1e-6)

    def check(self) -> None:
        if self.is_abandoned:
            raise Refusal(503, "the request was stopped, as the server is shutting down")
        if monotonic() > self.deadline:
            raise self.overdue("")
        if self.is_in_the_way:
            raise _GaveWay

    def overdue(self, detail: str) -> Refusal:
        return Refusal(
            503,
            f"the request was stopped at its time limit, timeout={self.seconds:g} s{detail}; "
            "the server's --timeout is the most that a request can have",
        )


class Workers:
    """Its methods are for the thread of the event loop."""

    def __init__(self, count: int) -> None:
        self._pool = ThreadPoolExecutor(count, "rdfrr")
        self._running: dict[asyncio.Future[Any], Job] = {}
        """An entry stays until its thread is done, even if its request has had its answer."""
        self._one_update = asyncio.Lock()
        self._no_update = asyncio.Event()
        self._no_update.set()
        self._is_closing = False

    async def read(self, job: Job, work: Callable[[], T]) -> T:
        try:
            async with asyncio.timeout(job.deadline - monotonic()):
                while True:
                    while not self._no_update.is_set():
                        await self._no_update.wait()
                    outcome = await asyncio.shield(self._start(job, work))
                    if not isinstance(outcome, _GaveWay):
                        return _unwrapped(outcome)
        except TimeoutError:
            raise job.overdue("") from None

    async def write(self, job: Job, work: Callable[[], T]) -> T:
        """Work that has begun is awaited to its end, so the status always says what happened."""
        try:
            async with asyncio.timeout(job.deadline - monotonic()) as limit, self._one_update:
                await _ended(self._running)
                self._no_update.clear()
                try:
                    for later in self._running.values():
                        later.is_in_the_way = True
                    await _ended(self._running)
                    limit.reschedule(None)
                    return _unwrapped(await asyncio.shield(self._start(job, work)))
                finally:
                    self._no_update.set()
        except TimeoutError:
            raise job.overdue(", while the update waited for other requests") from None

    def interrupt(self) -> None:
        """Stop all work, and start no more."""
        self._is_closing = True
        for job in self._running.values():
            job.is_abandoned = True

    def join(self) -> None:
        self._pool.shutdown()

    def _start(self, job: Job, work: Callable[[], T]) -> asyncio.Future[T | Refusal]:
        job.is_in_the_way = False
        job.is_abandoned |= self._is_closing
        future = asyncio.get_running_loop().run_in_executor(self._pool, _attempt, job, work)
        self._running[future] = job
        future.add_done_callback(self._running.pop)
        return future


def _attempt(job: Job, work: Callable[[], T]) -> T | Refusal:
    try:
        job.check()
        with interruptible(job.check):
            return work()
    except _GaveWay:
        return _GaveWay()
    except Exception as error:
        return refusal_for(error)


def _unwrapped(outcome: T | Refusal) -> T:
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome


async def _ended(futures: Iterable[asyncio.Future[Any]]) -> None:
    if waited_for := list(futures):
        await asyncio.wait(waited_for)
