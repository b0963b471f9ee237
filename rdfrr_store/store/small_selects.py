"""A SELECT that only projects a few look-ups from its initBindings. The caller holds the lock.

Its terms go from storage to rdflib as they are. Numbering them and making tables of one row would
add half to the time of a query that programs run once for each of thousands of resources.
"""

from typing import Any

from rdflib.term import Variable

from rdfrr_store.engine.table import Table
from rdfrr_store.logic.terms import Var
from rdfrr_store.sparql.results import SelectResult
from rdfrr_store.sparql.row_by_row import is_plain, small_rows
from rdfrr_store.store.calls import Call
from rdfrr_store.store.graphs import reasoner_of
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.settings import Settings
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.algebra import Query


def small_select(
    knowledge: KnowledgeBase, query: Query, call: Call, settings: Settings
) -> SelectResult | None:
    """None if it is another kind of query, or turns out not to be small."""
    if not call.bindings or settings.within_source or settings.asked.axiomatic:
        return None
    if knowledge.quads.is_far:
        return None
    select = query.select
    if query.form != "SELECT" or query.dataset or not select.only_projects:
        return None
    if select.where.filters or not is_plain(select.where):
        return None
    given = {Var(f"?{name}"): from_node(node) for name, node in call.bindings.items()}
    knowledge.quads.check_labels(given.values())
    reasoner = reasoner_of(knowledge, call.graphs()[1], settings.regime(knowledge))
    if (rows := small_rows(select.where, reasoner, given)) is None:
        return None
    nodes, written = knowledge.nodes(reasoner.terms), knowledge.quads.tags.written
    prefixes = knowledge.prefixes.namespaces
    result = SelectResult(Table.empty(select.variables), nodes, prefixes, query.prefixes)
    names: list[tuple[Var, Variable]] = list(zip(select.variables, result.vars or (), strict=True))

    def node(variable: Var, row: dict[Var, str]) -> Any:
        if variable in given:  # its tag may have another case than the store's
            return call.bindings[variable.name]
        return nodes.of_term(written(row[variable]))

    result.bindings = [{name: node(v, row) for v, name in names if v in row} for row in rows]
    return result
