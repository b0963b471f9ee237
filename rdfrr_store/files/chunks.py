"""A file as a series of chunks of bytes, and the stages that every syntax needs first."""

import bz2
import gzip
import lzma
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from io import BufferedReader, RawIOBase
from itertools import chain
from typing import IO, Any, cast
from zipfile import BadZipFile

from rdfrr_store.errors import ParseError
from rdfrr_store.syntax.text import Decoder, FilePath, decode, read_bytes, unreadable

Chunks = Iterator[bytes]
Skip = Callable[[ParseError], None]
"""Told of each fault that a lenient load passes over."""

SIZE = 1 << 20
LONGEST_TOKEN = 1 << 24
"""Oxigraph's parsers hold no more."""
READ_ERRORS = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, BadZipFile)

_XZ = partial(lzma.LZMADecompressor, lzma.FORMAT_XZ)
_ZSTD_FRAMES = (b"\x28\xb5\x2f\xfd", *(b"%c\x2a\x4d\x18" % kind for kind in range(0x50, 0x60)))
_DECOMPRESSORS: dict[bytes | tuple[bytes, ...], Callable[[BufferedReader], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": lambda packed: BufferedReader(_Stream(_every_stream(bz2.BZ2Decompressor, packed))),
    b"\xfd7zXZ": lambda packed: BufferedReader(_Stream(_every_stream(_XZ, packed))),
    _ZSTD_FRAMES: lambda packed: BufferedReader(_Stream(_every_frame(packed))),
}


class _Stream(RawIOBase):
    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._chunk, self._position = b"", 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = SIZE) -> bytes:
        if self._position >= len(self._chunk):
            self._chunk, self._position = next(self._chunks, b""), 0
        self._position += size
        return self._chunk[self._position - size : self._position]

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def as_stream(chunks: Iterable[bytes]) -> IO[bytes]:
    """For a parser. A chunk is not taken until the one before it has been read to its end."""
    return cast(IO[bytes], _Stream(chunks))


def chunks_of(stream: IO[bytes], name: str, skip: Skip | None = None) -> Chunks:
    """Full chunks, also from a pipe. With `skip`, a compressed file may end too soon."""
    pieces, size = [], 0
    # When `read` meets the cut, it loses what it had got before.
    read = cast(BufferedReader, stream).read1 if skip else stream.read
    try:
        for piece in iter(partial(read, SIZE), b""):
            pieces.append(piece)
            if (size := size + len(piece)) >= SIZE:
                yield b"".join(pieces)
                pieces, size = [], 0
    except READ_ERRORS as error:
        if not (skip and isinstance(error, EOFError)):
            raise unreadable(name, error) from None
        skip(ParseError("the compressed data is cut off, so its end is missing", name))
    yield b"".join(pieces)


def peeked(chunks: Chunks) -> tuple[bytes, Chunks]:
    """The first chunk, and all of them."""
    first = next(chunks, b"")
    return first, chain([first], chunks)


def decompressed(chunks: Chunks, name: str, skip: Skip | None = None) -> Chunks:
    start, chunks = peeked(chunks)
    for signature, decompress in _DECOMPRESSORS.items():
        if start.startswith(signature):
            return chunks_of(decompress(BufferedReader(_Stream(chunks))), name, skip)
    return chunks


def _every_frame(packed: BufferedReader) -> Chunks:
    from rdfrr_store.files import zstandard

    with zstandard.failing_as_gzip_does():
        yield from _every_stream(zstandard.decompressor, packed)


def _every_stream(start: Callable[[], Any], packed: BufferedReader) -> Chunks:
    """`bz2.open` and `lzma.open` take a damaged later stream, or padding, for the end."""
    data = b""
    while data or (data := packed.read(SIZE)):
        if data := data.lstrip(b"\0"):
            stream = start()
            while not stream.eof:
                if stream.needs_input and not (data := data or packed.read(SIZE)):
                    raise EOFError("the compressed data is cut off")
                yield stream.decompress(data, SIZE)
                data = b""
            data = stream.unused_data


def text_of(path: FilePath, legacy: str | None) -> str:
    """All of a file, which may be compressed."""
    chunks = decompressed(iter([read_bytes(path)]), str(path))
    return decode(b"".join(chunks), str(path), legacy)


def as_utf8(chunks: Chunks, name: str, legacy: str | None) -> Chunks:
    """What should be UTF-8 already is left for the parser to check."""
    start, chunks = peeked(chunks)
    decoder = Decoder(start, name, legacy)
    if decoder.encoding == "utf-8":
        return chunks
    return (text.encode(errors="surrogatepass") for text in decoded(chunks, decoder))


def decoded(chunks: Chunks, decoder: Decoder) -> Iterator[str]:
    yield from map(decoder.decode, chunks)
    yield decoder.decode(b"", is_last=True)


def without_crlf(chunks: Chunks) -> Chunks:
    """A line end within a long string is the same on every system."""
    held = b""
    for chunk in chunks:
        if held or b"\r" in chunk:
            chunk, held = (held + chunk).replace(b"\r\n", b"\n"), b""
            if chunk.endswith(b"\r"):
                chunk, held = chunk[:-1], b"\r"
        yield chunk
    yield held


def whole_lines(chunks: Chunks, name: str) -> Chunks:
    rest = b""
    for chunk in chunks:
        if end := (chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r") + 1):
            yield b"".join((rest, memoryview(chunk)[:end]))
            rest = b""
        rest += chunk[end:]
        if len(rest) > 4 * LONGEST_TOKEN:
            raise ParseError(f"a line is longer than {4 * LONGEST_TOKEN:,} bytes", name)
    yield rest
