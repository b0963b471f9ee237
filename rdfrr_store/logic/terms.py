r"""RDF terms and variables.

A term is a string, spelled much as in N-Triples, and two terms are the same when their strings are:

    <iri>    _:label    "text"    "text"@en    "7"^^<datatype>

Inside quotes exactly five characters are escaped (`\\ \" \n \r \t`), and a language tag is in lower
case. N3 adds two kinds of term that rdflib lets a graph hold: `{formula}` and `$variable`.
"""

import re
from typing import NamedTuple

Term = str
Triple = tuple[Term, Term, Term]
Quad = tuple[Term, Term, Term, Term]


NULL = " "
"""In the place of a term, for a variable that SPARQL leaves unbound."""


class Var(str):
    """A variable, spelled `?name`. One that stands for a blank node is spelled `?_:name`."""

    __slots__ = ()

    @property
    def name(self) -> str:
        return self[1:]

    @property
    def is_anonymous(self) -> bool:
        return self.startswith("?_:")


class Cased(str):
    """A literal that knows how its language tag was written. That makes it no other term."""

    __slots__ = ("tag",)
    tag: str


class LiteralParts(NamedTuple):
    """A literal taken apart. A plain string has no datatype. The language is as written."""

    text: str
    datatype: Term | None
    language: str | None


_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f"}
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)", re.DOTALL)
_QUOTED = re.compile(r'"((?:[^"\\]++|\\.)*+)"', re.DOTALL)


def iri(text: str) -> Term:
    return f"<{text}>"


def blank(label: str) -> Term:
    return f"_:{label}"


def literal(text: str, datatype: Term | None = None, language: str | None = None) -> Term:
    is_plain = text.isprintable() and '"' not in text and "\\" not in text
    quoted = f'"{text if is_plain else text.translate(_ESCAPES)}"'
    if language:
        term = f"{quoted}@{language.lower()}"
        return term if language.islower() else cased(term, language)
    return f"{quoted}^^{datatype}" if datatype else quoted


def cased(term: Term, tag: str) -> Cased:
    spelled = Cased(term)
    spelled.tag = tag
    return spelled


def tag_of(term: Term) -> str:
    """The language as it was written, or "" for a term without one."""
    if type(term) is Cased:
        return term.tag
    return "" if term[0] != '"' or term[-1] in '">' else term[term.rindex('"') + 2 :]


def as_written(term: Term) -> str:
    """For output: unlike a term, it may have capitals in its tag."""
    return term[: -len(term.tag)] + term.tag if type(term) is Cased else term


def is_iri(term: Term) -> bool:
    return term[0] == "<"


def is_blank(term: Term) -> bool:
    return term[0] == "_"


def is_literal(term: Term) -> bool:
    return term[0] == '"'


def is_typed(term: Term) -> bool:
    return term[0] == '"' and term[-1] == ">"


def is_typed_string(term: Term) -> bool:
    return term.endswith('"^^<http://www.w3.org/2001/XMLSchema#string>')


def is_formula(term: Term) -> bool:
    return term[0] == "{"


def literal_parts(term: Term) -> LiteralParts:
    quoted = _QUOTED.match(term)
    assert quoted, f"not a literal: {term}"
    text, suffix = unescape(quoted[1]), term[quoted.end() :]
    if suffix.startswith("@"):
        return LiteralParts(text, None, tag_of(term))
    return LiteralParts(text, suffix[2:] or None, None)


def unescape(text: str) -> str:
    """Resolve the backslash escapes that Turtle and SPARQL share."""
    return _ESCAPE.sub(_unescaped, text) if "\\" in text else text


def _unescaped(match: re.Match[str]) -> str:
    code = match[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _ESCAPED.get(code, code)


def is_language_tag(text: str) -> bool:
    """By the grammar of Turtle, which is also what rdflib takes."""
    return bool(re.fullmatch(r"[A-Za-z]+(-[A-Za-z0-9]+)*", text))


def is_absolute_iri(text: str) -> bool:
    """For text without brackets, as a user gives it."""
    return bool(re.fullmatch(r'[A-Za-z][A-Za-z0-9+.-]*:[^\s<>"]*', text))
