"""What is wrong with a statement, in the user's terms."""

import re

import pyoxigraph as ox

from rdfrr_store.errors import ParseError
from rdfrr_store.files.chunks import LONGEST_TOKEN
from rdfrr_store.files.nesting import too_new
from rdfrr_store.syntax.text import printable, wrong_encoding

PARSER_ERRORS = (SyntaxError, MemoryError)
"""The second is how Oxigraph says that its buffer is full."""

_PLACE = re.compile(r"^Parser error (at|between) [^:]*: ")
_LONGEST_REASON = 300


def reason_of(error: Exception) -> str:
    if not isinstance(error, SyntaxError):
        if "buffer" not in str(error):
            raise error
        return f"a term is longer than {LONGEST_TOKEN:,} bytes, or a quote is not closed"
    reason = _PLACE.sub("", error.msg)
    if "UTF-8" in reason.upper():
        return wrong_encoding("utf-8")
    if reason.startswith("No scheme found"):
        return "a relative IRI needs a base in this syntax: give one with --base or base="
    return printable(reason[:_LONGEST_REASON])


def placed(error: Exception, name: str) -> ParseError:
    line, column = getattr(error, "lineno", None), getattr(error, "offset", None)
    return ParseError(reason_of(error), name, line, column)


def unrepresentable(quad: ox.Quad, name: str, line: int | None = None) -> ParseError | None:
    value = quad.object
    if type(value) is ox.Triple:
        return too_new("a triple term", name, line)
    if type(value) is ox.Literal and value.direction:
        return too_new(f"the text direction of {value}", name, line)
    return None


def fault_in(quad: ox.Quad, name: str, line: int | None) -> ParseError | None:
    """For a quad from a parser that was told not to check IRIs and language tags."""
    for term in (quad.subject, quad.predicate, quad.object, quad.graph_name):
        try:
            if type(term) is ox.NamedNode:
                ox.NamedNode(term.value)
            elif type(term) is ox.Literal:
                ox.NamedNode(term.datatype.value)
                ox.Literal("", language=term.language)
        except ValueError as error:
            reason = f"a triple with {str(term)[:_LONGEST_REASON]}: {error}"
            return ParseError(printable(reason), name, line)
    return unrepresentable(quad, name, line)
