"""The tokens that the functional and the Manchester syntax share."""

import re
from collections.abc import Mapping

from rdfrr_store.files.owl.constructs import Construct, Part, typed_literal
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import PREFIXES
from rdfrr_store.syntax.tokens import Tokens

_STANFORD = "http://swrl.stanford.edu/ontologies"
PREDECLARED = PREFIXES | {
    "swrlb": "http://www.w3.org/2003/11/swrlb#",
    "swrlm": f"{_STANFORD}/built-ins/3.4/swrlm.owl#",
    "swrlx": f"{_STANFORD}/built-ins/3.3/swrlx.owl#",
    "sqwrl": "http://sqwrl.stanford.edu/ontologies/built-ins/3.4/sqwrl.owl#",
}

_IN_NAME = r"""(?:[^\s()\[\]{}<>,"=^@?:\\\u2227\u2192\u02c4-]|-(?!>))"""
_LOCAL = rf"(?:{_IN_NAME}|:|\\.)*+"
_DIGITS = r"[+-]?(?:[0-9]++(?:\.[0-9]++)?|\.[0-9]++)"
_EXPONENT = "[eE][+-]?[0-9]++"
_LEXER = re.compile(
    rf"""(?:\s++|\#[^\r\n]*+)*+(?:
      (?P<iri><(?![=0-9+-])[^<>"\s]*+>)
    | (?P<string>"(?:[^"\\]++|\\[\s\S])*+")
    | (?P<symbol>[()\[\]{{}},?\u2227\u2192\u02c4]|\^\^?|->|[<>]?=|[<>])
    | (?P<blank>_:{_LOCAL})
    | (?P<name>{_IN_NAME}*+:{_LOCAL})
    | (?P<tag>@[A-Za-z]++(?:-[A-Za-z0-9]++)*+)
    | (?P<integer>[+-]?[0-9]++(?!{_IN_NAME}))
    | (?P<decimal>{_DIGITS}(?!{_IN_NAME}))
    | (?P<double>{_DIGITS}{_EXPONENT}(?!{_IN_NAME}))
    | (?P<float>(?:{_DIGITS}(?:{_EXPONENT})?|-?INF|NaN)[fF](?!{_IN_NAME}))
    | (?P<word>{_IN_NAME}++)
    | (?P<end>\Z)
    | (?P<stray>[\s\S]))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r'\\(["\\])')


class OwlTokens(Tokens):
    """Unlike in Turtle, keywords have one case, and a string may span lines."""

    def __init__(
        self, document: str, source: str, base: str | None, prefixes: Mapping[str, str] = {}
    ) -> None:
        self._line, self._counted = 1, 0
        super().__init__(document, source, "", {**PREDECLARED, **prefixes}, base)

    def lexer(self, symbols: str) -> re.Pattern[str]:
        return _LEXER

    def at(self, *texts: str) -> bool:
        return self.text in texts

    def construct(self, name: str, *parts: Part) -> Construct:
        return Construct(name, parts, self.line())

    def line(self) -> int:
        """That of the token which was passed last."""
        self._line += self.document.count("\n", self._counted, self.previous_end)
        self._counted = self.previous_end
        return self._line

    def quoted_literal(self) -> Term:
        text = self.advance()[1:-1]
        text = _ESCAPE.sub(r"\1", text) if "\\" in text else text
        if self.kind == "tag":
            return literal(text, language=self.advance()[1:])
        return typed_literal(text, self.iri()) if self.accept("^^") else literal(text)
