"""A query or an update as text. A short query is parsed once, since programs repeat theirs."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from rdfrr_store.errors import ParseError
from rdfrr_store.syntax.sparql.algebra import Query, Update
from rdfrr_store.syntax.sparql.query import parse_query

_LONGEST_KEPT = 10_000


class Text(NamedTuple):
    """With all else that its meaning depends on."""

    text: str
    prefixes: tuple[str, ...]
    names: tuple[str, ...]
    base: str | None
    is_update: bool

    @classmethod
    def of(cls, text: str, bound: Mapping[str, str], base: object, is_update: bool) -> "Text":
        names = tuple(bound.values())
        return cls(str(text), tuple(bound), names, str(base) if base else None, is_update)

    def namespaces(self) -> dict[str, str]:
        return dict(zip(self.prefixes, self.names, strict=True))

    def query(self) -> Query:
        try:
            return (_kept if len(self.text) <= _LONGEST_KEPT else _query)(self)
        except ParseError as error:
            raise self._as_in_rdflib(error) from None

    def update(self) -> Update:
        from rdfrr_store.syntax.sparql.update import parse_update

        try:
            return parse_update(self.text, self.namespaces(), self.base)
        except ParseError as error:
            raise self._as_in_rdflib(error) from None

    def _as_in_rdflib(self, error: ParseError) -> ParseError:
        from rdfrr_store.syntax.sparql.parse_exception import SparqlSyntaxError

        return SparqlSyntaxError(error, self.text)


def _query(text: Text) -> Query:
    return parse_query(text.text, text.namespaces(), text.base)


_kept = lru_cache(256)(_query)
