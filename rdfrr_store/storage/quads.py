"""The asserted quads: every write goes straight to Oxigraph, and is noted so it can be undone."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import groupby, islice

import pyoxigraph as ox

from rdfrr_store.errors import StorageError
from rdfrr_store.logic.terms import Quad, Term, is_formula, is_typed_string
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.directory import remove_unused_tables
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index.keeper import Keeper
from rdfrr_store.storage.index.stamp import Stamp
from rdfrr_store.storage.journal import Entry, Journal
from rdfrr_store.storage.merging import show_merging
from rdfrr_store.storage.source import Source, TriplePattern
from rdfrr_store.storage.spelling import (
    as_oxigraph_spells,
    from_graph,
    to_graph,
    to_quad,
)
from rdfrr_store.storage.tag_cases import TagCases
from rdfrr_store.storage.unfinished import Unfinished

Scope = frozenset[Term] | None
"""Some graphs, or all of them but the formulas of N3."""

Listener = Callable[[Collection[Quad] | None], None]
"""Told of the quads that are about to change, or of None if any may."""

_UNDONE_AT_ONCE = 10_000


class Quads:
    is_far = False
    """Whether some are on an endpoint."""

    def __init__(self, handle: Handle, stamp: Stamp | None = None) -> None:
        """In a directory, a write that was cut off there is undone."""
        self.handle = handle
        self.is_shared = handle.is_shared
        """Others read and write a shared store, so there literals are as Oxigraph spells them."""
        self.listener: Listener = lambda changed: None
        self.tags = TagCases(handle)
        self.has_respelled = False
        """Whether a typed literal has come through rdflib, which may have changed its spelling."""
        self.removals = 0
        """Grows whenever quads are removed."""
        self.index = Keeper(handle, stamp)
        self._journal = Journal()
        self._has_formulas: bool | None = None
        self._unfinished = Unfinished(handle.directory) if handle.directory else None
        self._is_in_block = False
        self._last_graph: Term | None = None
        """One that is known to exist."""
        if self._unfinished:
            self._recover(self._unfinished)
        self._may_have_typed_strings = (
            bool(handle.directory) or self.is_shared or not self.is_empty()
        )
        """Of type xsd:string. Where all writes were seen and none had one, that spares a scan."""

    @property
    def oxigraph(self) -> ox.Store:
        return self.handle.oxigraph

    @property
    def is_open(self) -> bool:
        return self.handle.is_open

    def is_empty(self) -> bool:
        with self.handle.reading:
            return not self.oxigraph

    def spelled(self, term: Term) -> Term:
        return as_oxigraph_spells(term) if self.is_shared else term

    def is_stale(self) -> bool:
        """Whether what was read may no longer be used, though nothing was written here."""
        return False

    def new_dictionary(self) -> Dictionary:
        """For one set of caches."""
        terms = Dictionary(indexed.index if (indexed := self.index.current) else None)
        terms.show_tags(self.tags)
        return terms

    def sources(self) -> Callable[[Scope], Source]:
        """What one set of caches reads from."""
        return lambda scope: Source(
            self.handle, self._own_graphs(scope), self._may_have_typed_strings, self.index.current
        )

    def match(self, pattern: TriplePattern, scope: Scope, most: int | None = None) -> list[Quad]:
        return self.sources()(scope).match(pattern, most)

    def _own_graphs(self, scope: Scope) -> Collection[Term] | None:
        if scope is None and self.has_formulas():
            return [DEFAULT_GRAPH, *Quads.named_graphs(self)]
        return scope

    def all_graphs(self) -> list[Term]:
        """The default graph, empty or not, and then the named ones."""
        return [DEFAULT_GRAPH, *self.named_graphs()]

    def all_graphs_but(self, names: frozenset[Term]) -> frozenset[Term]:
        return frozenset(self.all_graphs()) - names

    def named_graphs(self, formulas: bool = False) -> list[Term]:
        with self.handle.reading:
            names = [from_graph(name) for name in list(self.oxigraph.named_graphs())]
        return [name for name in names if is_formula(name) == formulas]

    def graphs_with(self, terms: Collection[Term]) -> list[Term]:
        """Named graphs, among which are all that have one of the terms in a triple."""
        return self.named_graphs()

    def has_named_graphs(self) -> bool:
        return bool(self.named_graphs())

    def has_graph(self, name: Term) -> bool:
        with self.handle.reading:
            return self.oxigraph.contains_named_graph(to_graph(name))

    def has_formulas(self) -> bool:
        if self._has_formulas is None:
            self._has_formulas = bool(self.named_graphs(formulas=True))
        return self._has_formulas

    def add(self, quads: Iterable[Quad]) -> list[Quad]:
        """Add all the quads or none, and give those that are new."""
        new = self._sifted(given := list(quads), present=False)
        if len(new) < len(given):  # the others may differ in the case of a tag
            self.note_tags(quad[2] for quad in given)
        for _, _, object_, name in new:
            if name != self._last_graph:
                self.add_graph(name)
                self._last_graph = name
            if object_[0] == '"' and object_[-1] != '"':
                self.note_tags((object_,))
                self._may_have_typed_strings |= is_typed_string(object_)
        if new:
            self._announce(new, added=True)
            with self.handle.writing:
                if len(new) == 1:  # a third quicker
                    self.oxigraph.add(*new.values())
                else:
                    self.oxigraph.extend(new.values())
        return list(new)

    def note_tags(self, terms: Iterable[Term]) -> None:
        """Keep the case of the language tags on terms that are about to be written."""
        for term in terms:
            if self.tags.note(term):
                self.listener(None)

    def remove(self, quads: Iterable[Quad]) -> list[Quad]:
        """Remove the quads, and give those that were there."""
        old = self._sifted(quads, present=True)
        if old:
            self.removals += 1
            with self.atomically() if len(old) > 1 else nullcontext(), self.handle.writing:
                self._announce(old, added=False)
                for stored in old.values():
                    self.oxigraph.remove(stored)
        return list(old)

    def load(self, write: Callable[[], bool], name: str = "a file") -> None:
        """Let `write` add quads in bulk, all or none. Too many to note, so this also commits.

        `write` tells the index of them, and returns whether one may be typed xsd:string.
        """
        self.handle.begin_write()
        self.listener(None)
        before, self._may_have_typed_strings = self._may_have_typed_strings, True
        try:
            with self.handle.writing:
                if self._unfinished:
                    self._unfinished.note_load(name)
                self.index.before_bulk_write()
                self._may_have_typed_strings = write() or before
        finally:
            self.changed_outside()
            if self._unfinished:
                remove_unused_tables(self._unfinished.path.parent)
            self._finish()
        show_merging(self.handle)
        self.flush()
        self.commit()

    def add_graph(self, name: Term) -> None:
        if not self.has_graph(name):
            self._record([(True, (name,))])
            self._set_graph(name, present=True)

    def remove_graph(self, name: Term) -> list[Quad]:
        removed = self.remove(self.match((None, None, None), frozenset([name])))
        if name != DEFAULT_GRAPH and self.has_graph(name):
            self._record([(False, (name,))])
            self._set_graph(name, present=False)
        return removed

    @contextmanager
    def atomically(self) -> Iterator[None]:
        """Undo the writes of the block if it raises, or on reopening if the process dies in it."""
        marks, is_inner = (len(self._journal), len(self.tags.changes)), self._is_in_block
        self._is_in_block = True
        try:
            yield
        except BaseException:
            self.rollback(*marks)
            raise
        finally:
            self._is_in_block = is_inner
            self._finish()

    def commit(self) -> None:
        self._journal.clear()
        self.tags.changes.clear()

    def flush(self) -> None:
        if self.handle.is_read_only:
            return
        self.handle.begin_write()
        with self.handle.writing:
            self.oxigraph.flush()
            self.tags.sync()
            if self._unfinished:
                self._unfinished.sync()
        self.index.stamp()

    def rollback(self, mark: int = 0, tags_mark: int = 0) -> None:
        if len(self._journal) <= mark:
            return
        self.handle.begin_write()
        if self._unfinished and not self._is_in_block:
            with self.handle.writing:
                self._unfinished.note_all(self._journal.blocks(mark))
        self._undo_all(self._journal.unwind(mark))
        if self.tags.undo(tags_mark):
            self.listener(None)
        self._finish()

    def check_labels(self, terms: Iterable[Term | None]) -> None:
        """Refuse a blank node that is no longer known by its label. Those stored here last."""

    def after_fork(self) -> None:
        """In the child: let go of what the parent goes on using."""
        self._journal.leave_file()

    def changed_outside(self) -> None:
        """Note that Oxigraph was written directly."""
        self._has_formulas = self._last_graph = None
        self.listener(None)

    def close(self) -> None:
        self.index.drop()
        self.changed_outside()
        self._journal.clear()
        self.handle.close()
        if self._unfinished:
            self._unfinished.close()

    def all_spelled(self, quads: Iterable[Quad]) -> Iterable[Quad]:
        return ((s, p, self.spelled(o), g) for s, p, o, g in quads) if self.is_shared else quads

    def _sifted(self, quads: Iterable[Quad], present: bool) -> dict[Quad, ox.Quad]:
        """Those that are stored, or those that are not, each with its stored form."""
        found = {}
        with self.handle.reading:
            for quad in self.all_spelled(quads):
                if ((stored := to_quad(quad)) in self.oxigraph) == present:
                    found[quad] = stored
        return found

    def _announce(self, quads: Collection[Quad], added: bool) -> None:
        # Before the write: if it is cut off, undoing or refreshing too much does no harm.
        self._record([(added, quad) for quad in quads])
        self.listener(quads)
        self.index.touch(quads, len(quads))

    def _record(self, entries: list[Entry]) -> None:
        self.handle.begin_write()
        with self.handle.writing:
            if self._is_in_block and self._unfinished:
                self._unfinished.note(entries)
            self._journal.record(entries)

    def _finish(self) -> None:
        if (
            self._unfinished
            and self.is_open
            and not (self._is_in_block or self.handle.is_read_only)
        ):
            with self.handle.writing:
                self._unfinished.finish()

    def _recover(self, unfinished: Unfinished) -> None:
        try:
            with self.handle.writing:
                load, entries = unfinished.left_over()
            if self.handle.is_read_only:
                unfinished.report_to_reader(load, bool(entries))
                return
            if entries:
                self.handle.begin_write()
            self._undo_all(reversed(entries))
            if entries:
                self.flush()
            self._finish()
            unfinished.report(load, bool(entries))
        except BaseException:
            self.close()
            raise

    def _undo_all(self, latest_first: Iterator[Entry]) -> None:
        """A store on disk that is left half undone is closed, and its next opening goes on."""
        try:
            for (was_added, width), run in groupby(latest_first, _kind):
                while entries := [entry for _, entry in islice(run, _UNDONE_AT_ONCE)]:
                    if width > 1:
                        self._undo([(s, p, o, g) for s, p, o, g in entries], was_added)
                        continue
                    for (name,) in entries:
                        if self.has_graph(name) == was_added:
                            self._set_graph(name, present=not was_added)
        except BaseException as error:
            if self._unfinished:
                self.close()
                if isinstance(error, StorageError):
                    raise StorageError(
                        f"{error}. It is closed; reopening undoes the write"
                    ) from None
            raise

    def _undo(self, quads: list[Quad], were_added: bool) -> None:
        """Writes only what differs, so a step that a full disk refused needs no room to undo."""
        self.listener(quads)
        self.index.touch(quads, len(quads))
        changed = self._sifted(quads, present=were_added).values()
        with self.handle.writing:
            if were_added:
                for stored in changed:
                    self.oxigraph.remove(stored)
            elif changed:
                self.oxigraph.extend(changed)

    def _set_graph(self, name: Term, present: bool) -> None:
        self._last_graph = None
        if is_formula(name) or self._has_formulas:  # a source of all graphs then lists them
            self.listener(None)
            self._has_formulas = self._has_formulas or (present or None)
        with self.handle.writing:
            (self.oxigraph.add_graph if present else self.oxigraph.remove_graph)(to_graph(name))


def _kind(entry: Entry) -> tuple[bool, int]:
    return entry[0], len(entry[1])
