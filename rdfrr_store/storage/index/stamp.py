"""The small file that names a store's index, and tells whether it is still true of the store.

Other programs write the store without knowing of the index, so their writes are told from
RocksDB's own files. Every opening for writing starts a new manifest, and every write lengthens the
newest log or starts another. So the stamp holds a digest of those two. The manifest counts only as
far as it went, since it also grows when RocksDB merges tables on its own.

A bulk load alone leaves the log as it is. It takes the process that has the store open, which is
the one that stamped it, and that writes to the log first.
"""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from hashlib import sha256
from pathlib import Path
from sys import byteorder
from uuid import uuid4

from rdfrr_store.logic.terms import Quad
from rdfrr_store.storage.index.arrays import Layout

FILE_NAME = "rdfrr.index"
VERSION = f"1 {byteorder}"


@dataclass(frozen=True)
class Stamp:
    layout: Layout
    touched: list[Quad]
    """Added or removed since the arrays were made."""


def new_path(directory: Path) -> Path:
    return directory / f"{FILE_NAME}.{uuid4().hex[:16]}"


def read_stamp(directory: Path) -> Stamp | None:
    """None if it is absent, damaged, of another version, or no longer true."""
    with suppress(OSError, ValueError):
        digest, _, text = (directory / FILE_NAME).read_bytes().partition(b"\n")
        if digest != _sealed(text):
            return None
        fields = json.loads(text)
        if fields["state"] == _state(directory, fields["manifest"]):
            return Stamp(Layout(**fields["layout"]), list(map(tuple, fields["touched"])))
    return None


def write_stamp(directory: Path, stamp: Stamp) -> None:
    """For the store as it is now. The caller keeps writes out."""
    length = _manifest(directory).stat().st_size
    fields = {
        "manifest": length,
        "state": _state(directory, length),
        "layout": asdict(stamp.layout),
        "touched": stamp.touched,
    }
    text, draft = json.dumps(fields).encode(), new_path(directory)
    try:
        draft.write_bytes(_sealed(text) + b"\n" + text)
        draft.replace(directory / FILE_NAME)
    finally:
        draft.unlink(missing_ok=True)


def remove_all_but(directory: Path, stamp: Stamp | None) -> None:
    """Earlier indexes, and what a kill has left of one. Processes that have mapped one keep it."""
    for path in directory.glob(f"{FILE_NAME}*"):
        if stamp is None or path.name not in (FILE_NAME, stamp.layout.name):
            with suppress(OSError):
                path.unlink()


def openings(directory: Path) -> list[Path]:
    """RocksDB leaves a file for each of the last two openings for writing, the earlier first."""
    return _in_order(directory, "OPTIONS-*[0-9]")


def _sealed(text: bytes) -> bytes:
    return sha256(VERSION.encode() + text).hexdigest().encode()


def _state(directory: Path, length: int) -> str:
    manifest = _manifest(directory)
    with manifest.open("rb") as file:
        digest = sha256(manifest.name.encode() + file.read(length))
    for log in _in_order(directory, "[0-9]*.log")[-1:]:
        digest.update(log.name.encode() + log.read_bytes())
    return digest.hexdigest()


def _manifest(directory: Path) -> Path:
    return directory / (directory / "CURRENT").read_text().strip()


def _in_order(directory: Path, pattern: str) -> list[Path]:
    return sorted(directory.glob(pattern), key=lambda path: (len(path.name), path.name))
