"""Each knowledge base across `fork`. The child has one thread, so it must inherit no held lock."""

from threading import RLock
from typing import TYPE_CHECKING
from weakref import WeakSet

from rdfrr_store.storage.forks import on_fork

if TYPE_CHECKING:
    from rdfrr_store.store.knowledge import KnowledgeBase

_PATIENCE = 10.0
"""Seconds to wait for another thread's query or write, which may be waiting for the child."""

_watched: "WeakSet[KnowledgeBase]" = WeakSet()
_held: "list[KnowledgeBase]" = []
_lock = RLock()


def watch(knowledge: "KnowledgeBase") -> None:
    with _lock:
        _watched.add(knowledge)


def _before() -> None:
    _lock.acquire()
    for knowledge in list(_watched):
        _held.append(knowledge)
        if knowledge.lock.hold_for_fork(_PATIENCE):
            knowledge.quads.handle.prepare_for_child()


def _in_parent() -> None:
    while _held:
        _held.pop().lock.resume_in_parent()
    _lock.release()


def _in_child() -> None:
    global _lock
    _lock = RLock()
    while _held:
        knowledge = _held.pop()
        was_read, was_written = knowledge.lock.resume_in_child()
        knowledge.prefixes.after_fork()
        knowledge.quads.after_fork()
        if was_written:
            knowledge.quads.handle.close(
                "the store was half written when this process was forked: fork after the write"
            )
        if was_read or was_written:
            knowledge.quads.changed_outside()  # the caches have locks of their own


on_fork(before=_before, after_in_parent=_in_parent, after_in_child=_in_child)
