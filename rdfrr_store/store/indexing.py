"""When a knowledge base sees to its index: between requests, when it closes, and on request."""

import atexit
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar
from weakref import WeakSet

from rdfrr_store.errors import StorageError
from rdfrr_store.progress import is_shown, is_watched, showing

if TYPE_CHECKING:
    from rdfrr_store.store.knowledge import KnowledgeBase

T = TypeVar("T")

_on_disk: "WeakSet[KnowledgeBase]" = WeakSet()


def watch(knowledge: "KnowledgeBase") -> None:
    _on_disk.add(knowledge)


def build(knowledge: "KnowledgeBase", progress: bool) -> int:
    with knowledge.writing() as quads:
        return _changing(knowledge, quads.index.build, progress)


def settle(knowledge: "KnowledgeBase", may_build: bool = True, is_closing: bool = False) -> None:
    """Do what is due, if anything is. No request of this thread may be under way."""
    if knowledge.quads.index.is_due(may_build, is_closing):
        with knowledge.lock.writing():
            quads = knowledge.quads
            if quads.is_open and quads.index.is_due(may_build, is_closing):
                quads.handle.check_usable()
                _changing(
                    knowledge,
                    quads.index.settle,
                    is_shown() or (is_watched() and quads.index.is_large),
                )


def after_load(knowledge: "KnowledgeBase") -> None:
    _changing(knowledge, knowledge.quads.index.after_load, is_shown())


def prepare_to_serve(knowledge: "KnowledgeBase") -> None:
    """A server's requests have time limits, so none of them could build the index."""
    knowledge.quads.index.expect_work()
    settle(knowledge)


def _changing(knowledge: "KnowledgeBase", work: Callable[[], T], is_wanted: bool) -> T:
    """The caches hold the numbers of one index."""
    quads, path = knowledge.quads, knowledge.path
    before = quads.index.current
    try:
        with showing(path.name if path else "", is_wanted):
            return work()
    finally:
        after = quads.index.current
        if (before and before.index) is not (after and after.index):
            knowledge.caches = knowledge.caches.fresh()  # even if a listener fails
            quads.listener(None)


@atexit.register
def _leave_usable() -> None:
    """Many programs never close their store."""
    for knowledge in list(_on_disk):
        quads = knowledge.quads
        with suppress(StorageError):
            if quads.is_open and not knowledge.lock.is_busy():
                settle(knowledge, is_closing=True)
                with knowledge.lock.writing():
                    quads.index.stamp()
