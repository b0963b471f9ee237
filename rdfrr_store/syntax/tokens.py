"""The tokens and terms that SPARQL and N3 share with Turtle."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import cast

import pyoxigraph as ox

from rdfrr_store.errors import ParseError
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, iri, literal, unescape
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.syntax.text import place

DEEPEST_NESTING = 100
_BETWEEN_LOOKS_AT_THE_CLOCK = 1 << 14

# The grammar's name characters, as what they are not: that compiles in a tenth of the time.
_NEVER = r"\x7b-\xb6\xb8-\xbf\xd7\xf7\u2000-\u200b\u200e-\u203e\u2041-\u206f\u3000\ud800-\udfff"
_LETTER = rf"[^\x00-\x40\x5b-\x60\xb7{_NEVER}]"
_WORDLIKE = rf"[^\x00-\x2f\x3a-\x40\x5b-\x5e\x60{_NEVER}]"
_NAMELIKE = rf"(?:{_WORDLIKE}|-)"
_LOCAL = rf"(?:{_NAMELIKE}++|:|%[0-9A-Fa-f]{{2}}|\\[_~.!$&'()*+,;=/?\#@%-])"
_CODE = r"\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}"
_ESCAPE = rf"""\\[tbnrf\\"']|{_CODE}"""
_STRING = (
    rf'''"""(?:[^"\\]++|"(?!"")|{_ESCAPE})*+"""|"(?:[^"\\\n\r]++|{_ESCAPE})*+"'''
    rf"""|'''(?:[^'\\]++|'(?!'')|{_ESCAPE})*+'''|'(?:[^'\\\n\r]++|{_ESCAPE})*+'"""
)
_IRI = rf"""<(?:[^<>"{{}}|^`\\\x00-\x20]++|{_CODE})*+>"""
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_NOT_IN_AN_IRI = re.compile(r'[<>"\\\x00-\x20\ud800-\udfff]')
_SURROGATE = re.compile(r"[\ud800-\udfff]")


@cache
def _lexer(symbols: str, bare: str) -> re.Pattern[str]:
    return re.compile(
        rf"""(?:[\ \t\r\n]++|\#[^\r\n]*+)*+(?:
          (?P<iri>{_IRI})
        | (?P<variable>[?$]{_WORDLIKE}++)
        | (?P<name>(?:{_LETTER}(?:\.*+{_NAMELIKE}++)*+)?:(?:(?![-.])(?:\.*+{_LOCAL})++)?)
        | (?P<string>{_STRING})
        | (?P<blank>_:{_WORDLIKE}(?:\.*+{_NAMELIKE}++)*+)
        | (?P<double>[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)[eE][+-]?[0-9]++)
        | (?P<decimal>[+-]?[0-9]*+\.[0-9]++)
        | (?P<integer>[+-]?[0-9]++)
        | (?P<bare>{bare})
        | (?P<word>[A-Za-z][A-Za-z0-9_]*+)
        | (?P<tag>@[A-Za-z]++(?:-[A-Za-z0-9]++)*+)
        | (?P<symbol>{symbols})
        | (?P<end>\Z)
        | (?P<stray>[\s\S]))""",
        re.VERBOSE,
    )


def resolve(reference: str, base: str | None) -> str:
    """By Oxigraph: urllib resolves only the schemes that it knows, and drops an empty fragment."""
    if not base or _ABSOLUTE.match(reference):
        return reference
    if _NOT_IN_AN_IRI.search(reference):
        raise ValueError(reference)
    try:
        (quad,) = ox.parse(f"<{reference}> <a:a> <a:a> .", ox.RdfFormat.TURTLE, base_iri=base)
    except SyntaxError as error:
        raise ValueError(error) from None
    return str(quad.subject)[1:-1]


def resolve_code_points(text: str) -> str:
    r"""SPARQL allows `\u0078` anywhere. In a string or IRI it is left for `unescape`."""
    if "\\u" not in text and "\\U" not in text:
        return text

    def resolved(match: re.Match[str]) -> str:
        return (
            chr(int(match[1][2:], 16)) if match[1] and int(match[1][2:], 16) < 0xD800 else match[0]
        )

    return re.sub(rf"{_STRING}|{_IRI}|#[^\r\n]*|({_CODE})|\\.", resolved, text)


class Tokens:
    """A cursor over a text. `kind` and `text` describe the token under it."""

    BARE = "(?!)"
    """The pattern of a language's own kind of word, which is never a keyword."""

    def __init__(
        self,
        document: str,
        source: str,
        symbols: str,
        prefixes: Mapping[str, str],
        base: str | None,
    ) -> None:
        self.document = document
        self.source = source
        self.base = base
        self.declared: dict[str, str] = {}
        self._predeclared = prefixes
        self._match = self.lexer(symbols).match
        self._depth = 0
        self._next_look = _BETWEEN_LOOKS_AT_THE_CLOCK
        self.kind = self.text = ""
        self.start = self.end = self.previous_end = 0
        self.advance()

    def lexer(self, symbols: str) -> re.Pattern[str]:
        """It has a named group for each kind of token."""
        return _lexer(symbols, self.BARE)

    def advance(self) -> str:
        """Move on, and give the text of the token that was under the cursor."""
        passed, self.previous_end = self.text, self.end
        match = cast(re.Match[str], self._match(self.document, self.end))
        self.kind = kind = cast(str, match.lastgroup)
        self.text = match[kind]
        self.start, self.end = match.span(kind)
        if self.end > self._next_look:
            self._next_look = self.end + _BETWEEN_LOOKS_AT_THE_CLOCK
            meter().check_time()
        if kind == "stray":
            if self.text in "\"'":
                raise self.error("a string that is not closed, or has a bad escape")
            raise self.error(f"unexpected character {self.text!r}")
        return passed

    def at(self, *texts: str) -> bool:
        """Whether the token is one of these symbols or upper-case keywords."""
        return (self.text.upper() if self.kind == "word" else self.text) in texts

    def accept(self, text: str) -> bool:
        found = self.at(text)
        if found:
            self.advance()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.expected(f"'{text}'")

    def expected(self, what: str) -> ParseError:
        found = "the end" if self.kind == "end" else repr(self.text[:40])
        return self.error(f"expected {what}, found {found}")

    def error(self, reason: str, offset: int | None = None) -> ParseError:
        offset = self.start if offset is None else offset
        return ParseError(reason, self.source, *place(self.document, offset))

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise self.error(f"brackets are nested more than {DEEPEST_NESTING} deep")
        yield
        self._depth -= 1

    def prefixes(self) -> dict[str, str]:
        return {**self._predeclared, **self.declared}

    def prefix(self) -> str:
        if self.kind != "name" or self.text.index(":") != len(self.text) - 1:
            raise self.expected("a prefix such as 'ex:'")
        return self.advance()[:-1]

    def declare_prefix(self) -> None:
        prefix = self.prefix()
        self.declared[prefix] = self.iri_reference()

    def declare_base(self) -> None:
        self.base = self.iri_reference()

    def iri_reference(self) -> str:
        if self.kind != "iri":
            raise self.expected("an IRI in <>")
        try:
            reference = resolve(self._unescaped(self.text[1:-1]), self.base)
        except ValueError:
            raise self.error(f"cannot resolve {self.text} against <{self.base}>") from None
        self.advance()
        return reference

    def at_iri(self) -> bool:
        return self.kind in ("iri", "name")

    def iri(self) -> Term:
        if self.kind == "iri":
            return iri(self.iri_reference())
        if self.kind != "name":
            raise self.expected("an IRI")
        prefix, _, name = self.text.partition(":")
        namespace = self.declared.get(prefix, self._predeclared.get(prefix))
        if namespace is None:
            raise self.error(f"the prefix '{prefix}:' is not declared")
        self.advance()
        return iri(str(namespace) + name.replace("\\", ""))

    def at_literal(self) -> bool:
        return self.kind in ("string", "integer", "decimal", "double") or self.at("TRUE", "FALSE")

    def literal(self) -> Term:
        if self.kind == "word":
            return literal(self.advance().lower(), XSD.boolean)
        if self.kind != "string":
            datatype = XSD[self.kind]
            return literal(self.advance(), datatype)
        text = self.string()
        if self.kind == "tag":
            return literal(text, language=self.advance()[1:])
        return literal(text, self.iri() if self.accept("^^") else None)

    def string(self) -> str:
        if self.kind != "string":
            raise self.expected("a string")
        quotes = 3 if len(self.text) >= 6 and self.text[:3] in ('"""', "'''") else 1
        text = self._unescaped(self.text[quotes:-quotes])
        self.advance()
        return text

    def _unescaped(self, text: str) -> str:
        if "\\" not in text:
            return text
        try:
            text = unescape(text)
        except (ValueError, OverflowError):
            raise self.error("an escape that is no Unicode character") from None
        if _SURROGATE.search(text):
            raise self.error("an escape that is half of a surrogate pair")
        return text
