"""Functions registered with rdflib's `register_custom_function`."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from rdflib.graph import Graph
from rdflib.term import Literal, Node, Variable

from rdfrr_store.engine.rows import Column, Rows
from rdfrr_store.engine.table import Table
from rdfrr_store.errors import QueryError
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term
from rdfrr_store.sparql.context import Context
from rdfrr_store.syntax.nodes import from_node, to_node
from rdfrr_store.values.functions import CASTS

if TYPE_CHECKING:
    from rdflib.plugins.sparql.sparql import QueryContext


def is_known(name: Term) -> bool:
    return name in CASTS or name in _registered()


def sees_graph(name: Term) -> bool:
    """Whether it is registered as raw, and so is given the active graph."""
    return name in _registered() and _registered()[name][1]


def check_known(functions: Iterable[Term]) -> None:
    """SPARQL would let an unknown function drop every row without a word."""
    for name in functions:
        if not is_known(name):
            from rdfrr_store.syntax.near_misses import likely_fix

            fix = likely_fix(name) or "; register it with rdflib's register_custom_function"
            raise QueryError(f"unknown function {name}{fix}")


def call(name: Term, args: Rows, table: Table, context: Context) -> Iterator[Term | None]:
    """The function's value for each row. Other exceptions than rdflib swallows reach the caller."""
    from rdflib.plugins.sparql.parserutils import CompValue
    from rdflib.plugins.sparql.sparql import FrozenBindings, SPARQLError

    function, is_raw = _registered()[name]
    store, nodes = context.nodes.store, context.nodes
    theirs = _query_context(context) if is_raw else None
    for given, row in zip(args.T, table.rows.T, strict=True):
        meter().check_time()
        values = nodes.column(given)
        try:
            if theirs:
                expression = CompValue("Function", iri=to_node(name, store), expr=values)
                bindings = FrozenBindings(theirs, _bindings(table, row, context))
                result = function(expression, bindings)
            else:
                result = None if any(value is None for value in values) else function(*values)
        except (SPARQLError, TypeError):
            result = None
        if result is None or isinstance(result, SPARQLError) or _is_no_rows(result):
            yield None
        else:
            yield from_node(result if isinstance(result, Node) else Literal(result))


def _query_context(context: Context) -> "QueryContext":
    """With all that rdflib's evaluator would have set."""
    from rdflib.plugins.sparql.sparql import Prologue, QueryContext

    graph = context.as_graph(context.scope) if context.as_graph else Graph()
    theirs = QueryContext(
        graph, initBindings=_bindings(context.pinned, context.pinned.rows[:, 0], context)
    )
    theirs.graph, theirs.prologue, theirs._now = graph, Prologue(), context.now
    theirs.prologue.base = context.base
    for prefix, name in context.prefixes.items():
        theirs.prologue.bind(prefix, name)
    return theirs


def _bindings(table: Table, row: Column, context: Context) -> dict[Any, Any]:
    pairs = zip(table.variables, context.nodes.column(row), strict=True)
    return {Variable(v.name): node for v, node in pairs if node is not None and not v.is_anonymous}


def _is_no_rows(result: object) -> bool:
    """What a function of pySHACL gives if its query has no solution."""
    return isinstance(result, list) and not result


def _registered() -> dict[Term, tuple[Callable[..., Any], bool]]:
    """rdflib's SPARQL engine is slow to import, and nothing is registered unless it has been."""
    operators = sys.modules.get("rdflib.plugins.sparql.operators")
    known = getattr(operators, "_CUSTOM_FUNCTIONS", {})
    return {f"<{name!s}>": entry for name, entry in list(known.items())}
