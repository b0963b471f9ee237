"""SERVICE: a pattern that another endpoint answers."""

from urllib.parse import urlencode
from uuid import uuid4

import numpy as np
import pyoxigraph as ox

from rdfrr_store.engine.table import Table
from rdfrr_store.errors import QueryError
from rdfrr_store.logic.terms import Term, Var, is_blank
from rdfrr_store.sparql.allow_list import Refused
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.hints import restricted
from rdfrr_store.sparql.joins import join, union
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.syntax.sparql.algebra import Service

_HEADERS = {
    "Accept": "application/sparql-results+json, application/sparql-results+xml;q=0.9",
    "Content-Type": "application/x-www-form-urlencoded",
}


def service(pattern: Service, context: Context, hints: Hints) -> Table:
    endpoint, terms = pattern.endpoint, context.terms
    if not isinstance(endpoint, Var):
        return _answer_of(endpoint, pattern, context)
    known = restricted(hints, [endpoint])
    if not known:
        raise QueryError(f"SERVICE {endpoint} needs a pattern before it that binds {endpoint}")
    tables = [Table.empty(())]
    for number in min(known, key=len).column(endpoint).tolist():
        answer = _answer_of(terms.term(number), pattern, context)
        tables.append(join(answer, Table((endpoint,), np.array([[number]])), terms))
    return union(tables)


def _answer_of(endpoint: Term, pattern: Service, context: Context) -> Table:
    try:
        body = urlencode({"query": pattern.query}).encode()
        content, media_type = context.allowed.fetch("SERVICE", endpoint[1:-1], _HEADERS, body)
        rows = _rows(content, media_type, endpoint, pattern.variables)
    except QueryError as error:
        if pattern.silent and not isinstance(error, Refused):
            return Table.unit()
        raise
    mark = uuid4().hex  # the endpoint's blank nodes are none of ours
    cells = [
        UNBOUND if cell is None else context.terms.number(cell + mark if is_blank(cell) else cell)
        for row in rows
        for cell in row
    ]
    return Table(
        pattern.variables, np.array(cells, np.int64).reshape(len(rows), len(pattern.variables)).T
    )


def _rows(
    content: bytes, media_type: str, endpoint: Term, variables: tuple[Var, ...]
) -> list[list[str | None]]:
    syntax = ox.QueryResultsFormat.XML if "xml" in media_type else ox.QueryResultsFormat.JSON
    try:
        solutions = list(ox.parse_query_results(content, syntax))  # type: ignore[arg-type]
    except (SyntaxError, TypeError) as error:
        raise QueryError(
            f"SERVICE {endpoint} did not answer with SPARQL results: {error}"
        ) from None
    cells = ([solution[variable.name] for variable in variables] for solution in solutions)
    return [[None if cell is None else str(cell) for cell in row] for row in cells]
