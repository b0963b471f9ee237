"""The files that a path or a stream stands for: itself, or those in a folder or an archive."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from io import TextIOBase
from itertools import tee
from os import PathLike
from pathlib import Path, PurePath, PurePosixPath
from tempfile import TemporaryFile
from typing import IO
from urllib.parse import quote
from urllib.request import url2pathname
from zipfile import ZipFile

import pyoxigraph as ox

from rdfrr_store.errors import OptionError, ParseError
from rdfrr_store.files.chunks import READ_ERRORS, Chunks, Skip, chunks_of, decompressed, peeked
from rdfrr_store.files.formats import SNIFFED, format_of_name, uncompressed_name
from rdfrr_store.syntax.text import FilePath, anchored, unreadable

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR = (b"ustar\0", b"ustar  \0")
_DEEPEST_ARCHIVE = 4
_MORE_EXTENSIONS = (".owl", ".rdfs", ".owx", ".ofn", ".omn", ".zip", ".tar", ".tgz")
# Catalogs and manifests lie among ontologies under these extensions, so the content has to tell.
_SIGNS_OF_RDF = {
    ".xml": (b"rdf-syntax-ns#", b"/owl#"),
    ".json": (b'"@context"', b'"@id"', b'"@graph"'),
}

_Member = tuple[str, Callable[[], IO[bytes]]]


@dataclass(frozen=True)
class File:
    name: str
    iri: str
    chunks: Chunks
    is_alone: bool = True
    """Whether the source has no other file."""


class Files:
    """Each file is open until the next is taken. `passed_over` names those that are not RDF."""

    def __init__(
        self, source: FilePath | IO[bytes], takes_any: bool = False, skip: Skip | None = None
    ) -> None:
        is_path = isinstance(source, str | PathLike)
        if not is_path and (isinstance(source, TextIOBase) or not hasattr(source, "read")):
            raise OptionError(
                f"load takes a path or a binary stream, not a {type(source).__name__}"
            )
        self.name = str(source if is_path else getattr(source, "name", "the stream"))
        self.passed_over: list[str] = []
        self.may_have_n3 = False
        """Whether a file among several has no name that says otherwise. Known from the first on."""
        self._source = anchored(source) if isinstance(source, str | PathLike) else source
        self._takes_any, self._skip = takes_any, skip
        self._stream: IO[bytes] | None = None
        self._before = self._after = self._folder_size = 0
        """Where the open file lies among the bytes of a folder."""

    def __iter__(self) -> Generator[File, None, None]:
        """At least one."""
        is_empty = True
        for file in self._all():
            is_empty = False
            yield file
        if is_empty:
            reason = "no file in it has the extension of an RDF syntax; name one with --format"
            raise ParseError(f"{reason} or format= to read them all", self.name)

    def _all(self) -> Iterator[File]:
        source = self._source
        if not isinstance(source, str | PathLike):
            yield from self._whole(source, f"{Path.cwd().as_uri()}/")
            return
        with _reading(self.name):
            path = Path(source)
            iri, members = path.resolve().as_uri(), _folder(path) if path.is_dir() else None
        if members is not None:
            yield from self._members(File(self.name, iri, iter(())), members, 0)
        else:
            with _opened(partial(_open_file, path), self.name) as stream:
                yield from self._whole(stream, iri)

    def fraction_read(self) -> float | None:
        """Of the file or the folder as it is on disk; None for a pipe."""
        stream = self._stream
        try:
            size = self._folder_size or (stream and os.fstat(stream.fileno()).st_size)
            return (self._before + stream.tell()) / size if stream and size else None
        except (OSError, ValueError, AttributeError):
            return None

    def _whole(self, stream: IO[bytes], iri: str) -> Iterator[File]:
        self._stream = stream
        return self._unpacked(File(self.name, iri, chunks_of(stream, self.name)), stream, 0)

    def _unpacked(self, file: File, stream: IO[bytes] | None, depth: int) -> Iterator[File]:
        start, chunks = peeked(file.chunks)
        is_zip = start.startswith(_ZIP)
        start, chunks = peeked(decompressed(chunks, file.name, self._skip))
        if not (is_zip or start.startswith(_TAR, 257)):
            yield replace(file, chunks=chunks)
            return
        if depth > _DEEPEST_ARCHIVE:
            raise ParseError(f"archives are nested more than {_DEEPEST_ARCHIVE} deep", file.name)
        if not is_zip:
            yield from self._in_tar(replace(file, chunks=chunks), depth + 1)
            return
        with _zip_file(stream, chunks, file.name) as archive:
            members = [
                (entry.filename, partial(archive.open, entry))
                for entry in archive.infolist()
                if not entry.is_dir() and not _has_hidden_part(entry.filename)
            ]
            yield from self._members(file, members, depth + 1)

    def _in_tar(self, whole: File, depth: int) -> Iterator[File]:
        """What comes later in it is not known, so that may be anything."""
        from rdfrr_store.files.tar import tar_members

        self.may_have_n3 = True
        for path, content in tar_members(whole.chunks, whole.name):
            name, iri = _place(whole, PurePosixPath(path).as_posix())
            if _has_hidden_part(path):
                continue
            chunks, sample = tee(content or ())
            if content and (self._takes_any or _is_rdf(name, sample)):
                del sample  # or it would keep all that is read
                yield from self._unpacked(File(name, iri, chunks, False), None, depth)
            else:
                self.passed_over.append(name)

    def _members(self, whole: File, members: Sequence[_Member], depth: int) -> Iterator[File]:
        takes_any, wanted = self._takes_any or (depth and len(members) == 1), []
        for path, open_ in sorted(members, key=lambda member: member[0]):
            name, iri = _place(whole, path)
            if takes_any or _is_rdf(name, _content(open_, name)):
                wanted.append((name, iri, open_))
            else:
                self.passed_over.append(name)
        self.may_have_n3 |= any(_may_be_n3(name) for name, _, _ in wanted[1:])
        self._folder_size += 0 if depth else sum(_size(iri) for _, iri, _ in wanted)
        for name, iri, open_ in wanted:
            with _opened(open_, name) as stream:
                if not depth:
                    self._stream, self._before = stream, self._after
                    self._after += os.fstat(stream.fileno()).st_size
                file = File(name, iri, chunks_of(stream, name), whole.is_alone and not wanted[1:])
                yield from self._unpacked(file, stream, depth)


def _folder(folder: Path) -> list[_Member]:
    """Links are followed, but no file or folder is taken twice."""
    members: list[_Member] = []
    folders, seen = [folder], {folder.resolve()}
    for each in folders:
        for path in sorted(each.iterdir(), key=Path.is_symlink):
            if _is_hidden(path.name) or path.resolve() in seen:
                continue
            seen.add(path.resolve())
            if path.is_dir():
                folders.append(path)
            else:
                members.append((path.relative_to(folder).as_posix(), partial(_open_file, path)))
    return members


def _place(whole: File, path: str) -> tuple[str, str]:
    """The name and the IRI of a member."""
    return f"{whole.name.rstrip('/')}/{path}", f"{whole.iri.rstrip('/')}/{quote(os.fsencode(path))}"


def _may_be_n3(name: str) -> bool:
    return format_of_name(name) in (None, ox.RdfFormat.N3, ox.RdfFormat.RDF_XML)


def _size(iri: str) -> int:
    try:
        return Path(url2pathname(iri.removeprefix("file://"))).stat().st_size
    except (OSError, ValueError):
        return 0


def _open_file(path: Path) -> IO[bytes]:
    return path.open("rb")


def _is_hidden(name: str) -> bool:
    return (name.startswith(".") and name != "..") or name == "__MACOSX"


def _has_hidden_part(path: str) -> bool:
    return any(map(_is_hidden, PurePath(path).parts))


def _content(open_: Callable[[], IO[bytes]], name: str) -> Chunks:
    with _opened(open_, name) as stream:
        yield from chunks_of(stream, name)


def _is_rdf(name: str, content: Chunks) -> bool:
    extension = uncompressed_name(name).suffix.lower()
    if extension not in _SIGNS_OF_RDF:
        return extension in _MORE_EXTENSIONS or format_of_name(name) is not None
    start = next(decompressed(content, name))[:SNIFFED].replace(b"\0", b"")
    return any(sign in start for sign in _SIGNS_OF_RDF[extension])


@contextmanager
def _zip_file(stream: IO[bytes] | None, chunks: Chunks, name: str) -> Iterator[ZipFile]:
    """The list of an archive is at its end, so one that comes down a pipe is put by first."""
    with ExitStack() as stack:
        with _reading(name):
            if not (stream and hasattr(stream, "seekable") and stream.seekable()):
                stream = stack.enter_context(TemporaryFile())
                stream.writelines(chunks)
            archive = stack.enter_context(ZipFile(stream))
        yield archive


def _opened(open_: Callable[[], IO[bytes]], name: str) -> IO[bytes]:
    with _reading(name):
        return open_()


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (*READ_ERRORS, RuntimeError) as error:  # zipfile's, for a password or an unknown method
        file = getattr(error, "filename", None) or name
        is_same = os.path.abspath(file) == os.path.abspath(name)  # noqa: PTH100 - follows no link
        raise unreadable(name if is_same else file, error) from None
