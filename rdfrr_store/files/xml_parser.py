"""Expat, set up so that it reads nothing outside the text and no entity makes the text explode."""

import re
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from xml.parsers import expat

from rdfrr_store.errors import ParseError

# In a document that stands alone an entity of an external DTD is an error, not an empty string.
_STANDALONE = '<?xml version="1.0" standalone="yes"?>'
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_REFERENCE = re.compile(r"&([^\s&;#]++);")
_FED_AT_ONCE = 1 << 16
_FREE_EXPANSION, _GROWTH = 1 << 22, 10
"""Entities may add so many characters, and so many more for each one of the text."""
_COMPOUND_ENTITIES = 1_000
"""Expat recurses into an entity that names another."""
_DEFAULTS_LENGTH = 1_000


class XmlParser:
    """Set the handlers for elements and text on `expat`, and then iterate over `read`."""

    def __init__(self, source: str, namespace_separator: str | None = None) -> None:
        self._source = source
        self._values: dict[str, str] = {}
        self._lengths: dict[str, int] = {}
        self._compound = self._defaults = 0
        self._allowance, self._stretch = _FREE_EXPANSION, ""
        self.expat = expat.ParserCreate(namespace_separator=namespace_separator)
        self.expat.buffer_text = True
        self.expat.EntityDeclHandler = self._entity
        self.expat.AttlistDeclHandler = self._attribute
        self.expat.EndDoctypeDeclHandler = self._measure_entities

    def error(self, reason: str) -> ParseError:
        return ParseError(reason, self._source, self.expat.CurrentLineNumber)

    def read(self, texts: Iterable[str]) -> Iterator[None]:
        """Pauses after each stretch of the text, for the caller to use what it was handed."""
        for number, text in enumerate(texts):
            if number == 0:
                start = declared.end() if (declared := _DECLARATION.match(text)) else 0
                text = _STANDALONE + "\n" * text.count("\n", 0, start) + text[start:]
            for start in range(0, len(text), _FED_AT_ONCE):
                self._feed(text[start : start + _FED_AT_ONCE])
                yield
        self._feed("", is_last=True)
        yield

    def _feed(self, text: str, is_last: bool = False) -> None:
        self._stretch = text
        self._allowance += _GROWTH * len(text)
        self._charge()
        try:
            self.expat.Parse(text, is_last)
        except expat.ExpatError as fault:
            if "amplification" in str(fault):
                raise self._explosion() from None
            reason = expat.ErrorString(fault.code)
            reason = "it ends too soon" if is_last and reason == "no element found" else reason
            column = fault.offset + 1 if fault.lineno > 1 else None
            error = MalformedXml(
                f"the XML is malformed: {reason}", self._source, fault.lineno, column
            )
            raise error from None
        except UnicodeError:
            raise self.error("the text has half of a surrogate pair") from None

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None:
            raise self.error(
                f"the external entity {name} is refused: it would be read from a file or the web"
            )
        if not is_parameter:
            self._values[name] = value
            self._compound += bool(_REFERENCE.search(value))
            if self._compound > _COMPOUND_ENTITIES:
                raise self.error(f"more than {_COMPOUND_ENTITIES:,} entities name other entities")

    def _attribute(self, element: str, name: str, kind: str, default: str | None, _: int) -> None:
        self._defaults += 0 if default is None else len(name) + len(default)
        if self._defaults > _DEFAULTS_LENGTH:
            raise self.error(f"attribute defaults have more than {_DEFAULTS_LENGTH:,} characters")

    def _measure_entities(self) -> None:
        named = {name: _REFERENCE.findall(value) for name, value in self._values.items()}
        try:
            order = list(TopologicalSorter(named).static_order())
        except CycleError as cycle:
            raise self.error(f"the entity {cycle.args[1][0]} contains itself") from None
        for name in order:
            inner = sum(self._lengths[each] for each in named.get(name, ()))
            self._lengths[name] = len(self._values.get(name, "")) + inner
            if self._lengths[name] > _FREE_EXPANSION:
                raise self._explosion()
        self._charge()

    def _charge(self) -> None:
        """For the entities in the stretch that is being fed, before they are expanded."""
        if self._lengths:
            names = _REFERENCE.findall(self._stretch)
            self._allowance -= sum(self._lengths.get(name, 0) for name in names)
            if self._allowance < 0:
                raise self._explosion()

    def _explosion(self) -> ParseError:
        return self.error(f"entities would expand the text to more than {_GROWTH} times its size")


class MalformedXml(ParseError):
    """A fault of syntax, as opposed to something that is refused."""
