"""Bytes to text, as people's editors save them."""

import codecs
import re
from os import PathLike
from pathlib import Path

from rdfrr_store.errors import ParseError

FilePath = str | PathLike[str]

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in start[:2]]
    return {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(tuple(zeros))  # type: ignore[arg-type]


def decode(data: bytes, source: str) -> str:
    encoding = marked_encoding(data) or "utf-8"
    try:
        return data.decode(encoding).replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ParseError(wrong_encoding(encoding), source, line) from None


def wrong_encoding(encoding: str) -> str:
    name = encoding.removesuffix("-sig").upper()
    return f"the text is not {name}; it may be in a legacy encoding: save it as UTF-8"


def read_text(path: FilePath) -> str:
    try:
        return decode(Path(path).read_bytes(), str(path))
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: FilePath, error: Exception) -> ParseError:
    return ParseError(f"cannot be read: {getattr(error, 'strerror', None) or error}", str(path))


def printable(text: str) -> str:
    """Without the characters that a terminal would obey, or that cannot be encoded."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def place(text: str, offset: int) -> tuple[int, int]:
    """The line and column of an offset, both counted from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
