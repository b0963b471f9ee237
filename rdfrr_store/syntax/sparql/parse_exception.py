"""A syntax error that is also the `ParseException` of pyparsing, which rdflib's own parser raises.

pyparsing is slow to import, so this module is imported only when there is such an error.
"""

from typing import Any

from pyparsing import ParseException

from rdfrr_store.errors import ParseError


class SparqlSyntaxError(ParseError, ParseException):  # type: ignore[misc]
    """`line` is a number, as in every `ParseError`. To pyparsing that is `lineno`."""

    def __init__(self, error: ParseError, text: str) -> None:
        before = text.split("\n")[: (error.line or 1) - 1]
        offset = sum(map(len, before)) + len(before) + (error.column or 1) - 1
        ParseException.__init__(self, text, min(offset, len(text)), error.reason)
        self.reason, self.source, self.args = error.reason, error.source, error.args
        self.line, self.column = error.line, error.column

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (ParseError(self.reason, self.source, self.line, self.column), self.pstr)

    def mark_input_line(self, *args: Any, **options: Any) -> str:
        return ParseException(self.pstr, self.loc, self.msg).mark_input_line(*args, **options)

    def explain(self, depth: int = 16) -> str:
        return ParseException(self.pstr, self.loc, self.msg).explain(depth)
