"""A note on disk of the write that is under way, from which the next opening undoes it.

Oxigraph has no transaction that spans calls. The file has a line of JSON for each step, written
before the step is taken, and the line `done` after the last. Undoing sets each quad to what it was,
so it does no harm to undo a step that was never taken, or to undo it twice.
"""

import json
import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from rdfrr_store.errors import RdfrrWarning, StorageError
from rdfrr_store.storage.journal import Entry, append

FILE_NAME = "rdfrr.unfinished"

_DONE = b"done\n"
_LARGEST = 1 << 16


class Unfinished:
    def __init__(self, directory: Path) -> None:
        self.path = directory / FILE_NAME
        self._file: IO[bytes] | None = None
        self._is_under_way = False
        self._size = 0

    def left_over(self) -> tuple[str | None, list[Entry]]:
        """From an earlier process: the load that it had begun, and the steps to undo."""
        load, entries = None, []
        notes = self.path.read_bytes() if self.path.exists() else b""
        self._is_under_way = bool(notes)
        with suppress(ValueError):  # a line that was cut off was not acted on
            for step in map(json.loads, notes.rpartition(_DONE)[2].splitlines()):
                load = step.get("load", load)
                entries += [(was_added, tuple(terms)) for was_added, terms in step.get("undo", ())]
        return load, entries

    def report(self, load: str | None, is_undone: bool) -> None:
        if load:
            what = f"the load of {load} was cut off: none of it is there, unless it was complete"
        elif is_undone:
            what = "an update or a rollback was cut off: its changes are now undone"
        else:
            return
        warnings.warn(f"{self.path.parent}: {what}", RdfrrWarning, stacklevel=7)

    def report_to_reader(self, load: str | None, has_steps: bool) -> None:
        if has_steps:
            raise StorageError(
                f"{self.path.parent}: an update or a rollback was cut off, and only a writer can "
                "undo it. Open the store once without read_only=True"
            )
        self.report(load, False)

    def note(self, entries: list[Entry]) -> None:
        self._append(_line({"undo": entries}))

    def note_load(self, name: str) -> None:
        self._append(_line({"load": name}))

    def note_all(self, blocks: Iterable[list[Entry]]) -> None:
        """Steps that were taken earlier. Undoing only some would be wrong, so all come at once."""
        draft = self.path.with_suffix(".draft")
        try:
            with draft.open("wb") as file:
                file.writelines(_line({"undo": entries}) for entries in blocks)
            self.close()
            self._is_under_way = True
            draft.replace(self.path)
        finally:
            draft.unlink(missing_ok=True)

    def finish(self) -> None:
        """Saying so is faster than emptying the file, but that takes no room."""
        if self._is_under_way:
            try:
                self._append(_DONE)
            except OSError:
                self._size = _LARGEST
            if self._size >= _LARGEST:
                self._size = self._opened().truncate(0)
            self._is_under_way = False

    def sync(self) -> None:
        """Or after a crash of the machine, an old note could undo what was committed since."""
        if self._file:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None

    __del__ = close

    def _append(self, line: bytes) -> None:
        self._is_under_way = True
        self._size = append(self._opened(), line).stop

    def _opened(self) -> IO[bytes]:
        self._file = self._file or self.path.open("ab", buffering=0)
        return self._file


def _line(step: object) -> bytes:
    return json.dumps(step).encode() + b"\n"
