"""Bytes to text, as people's editors save them."""

import codecs
import re
import warnings
from os import PathLike
from pathlib import Path
from textwrap import shorten

from rdfrr_store.errors import OptionError, ParseError, RdfrrWarning

FilePath = str | PathLike[str]

_CONTENT = re.compile(r"\n|<.*>|\{.* .*\}| \.\s*$")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BY_ZEROS = {"x000": "utf-32-le", "000x": "utf-32-be", "x0": "utf-16-le", "0x": "utf-16-be"}
_XML_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")


class Decoder:
    """Decodes a file piece by piece, given its first bytes.

    A file that states its encoding is believed. One option serves all the files of a command, so
    `legacy` is only for those whose first bytes past ASCII are not UTF-8.
    """

    def __init__(self, start: bytes, source: str, legacy: str | None) -> None:
        if legacy is not None and not _is_encoding(legacy):
            raise OptionError(f"unknown encoding {legacy!r}; try cp1252, latin-1 or shift_jis")
        self._source, self._line = source, 1
        stated = _marked_encoding(start) or _declared_encoding(start, source)
        self._may_be_utf8 = not stated
        self._use(stated or legacy or "utf-8")

    def decode(self, data: bytes, is_last: bool = False) -> str:
        if self._may_be_utf8 and not data.isascii():
            self._may_be_utf8 = False
            if codecs.lookup(self.encoding).name != "utf-8" and _is_utf8(data, is_last):
                message = f"{self._source} is valid UTF-8, so it is not read as {self.encoding}"
                warnings.warn(message, RdfrrWarning, stacklevel=1)
                self._use("utf-8")
        try:
            text = self._decoder.decode(data, is_last)
        except UnicodeError as error:
            before = getattr(error, "object", b"")[: getattr(error, "start", 0)]
            line = self._line + before.count(b"\n")
            raise ParseError(wrong_encoding(self.encoding), self._source, line) from None
        self._line += text.count("\n")
        return text

    def _use(self, encoding: str) -> None:
        self.encoding = encoding
        self._decoder = codecs.getincrementaldecoder(encoding)()


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    return tidied(Decoder(data, source, encoding).decode(data, is_last=True))


def tidied(text: str) -> str:
    """Without a byte-order mark, and with the line ends of Unix. A long string keeps a lone CR."""
    ends_in_cr = not any(each in text for each in ("\n", '"""', "'''"))
    return text.removeprefix("\ufeff").replace("\r" if ends_in_cr else "\r\n", "\n")


def wrong_encoding(encoding: str) -> str:
    return (
        f"the text is not {encoding.removesuffix('-sig').upper()}: if it is in a legacy encoding, "
        "name that, as in --encoding cp1252 or encoding='cp1252', or save the file as UTF-8"
    )


def anchored(path: FilePath) -> Path:
    """For a file that is opened later, when a callback or a thread may have changed directory."""
    try:
        return Path(path).absolute()
    except OSError as error:
        raise unreadable(path, error) from None


def read_text(path: FilePath, encoding: str | None = None) -> str:
    return decode(read_bytes(path), str(path), encoding)


def read_bytes(path: FilePath) -> bytes:
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None


def unreadable(path: FilePath, error: Exception) -> ParseError:
    if _CONTENT.search(name := str(path)):
        reason = "this is no file's name; in Python, give a text as data="
        return ParseError(reason, repr(shorten(name, 50, placeholder=" ...")))
    return ParseError(f"cannot be read: {getattr(error, 'strerror', None) or error}", str(path))


def printable(text: str) -> str:
    """Without the characters that a terminal would obey, or that cannot be encoded."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04X}", text)


def place(text: str, offset: int) -> tuple[int, int]:
    """The line and column of an offset, both counted from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def _marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes among ASCII, give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = "".join("x" if byte else "0" for byte in start[:4])
    return _BY_ZEROS.get(zeros) or _BY_ZEROS.get(zeros[:2])


def _declared_encoding(start: bytes, source: str) -> str | None:
    """That of an XML declaration. Tools write UTF-8 or UTF-16 there whatever they save."""
    declaration = _XML_ENCODING.match(start)
    if not declaration:
        return None
    name = declaration[1].decode()
    if not _is_encoding(name):
        raise ParseError(f"the XML declares the unknown encoding {name}", source, 1)
    return None if codecs.lookup(name).name.startswith(("utf", "ascii")) else name


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _is_utf8(data: bytes, is_last: bool) -> bool:
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(data, is_last).isascii()
    except UnicodeError:
        return False
