"""The graph that the page reads: the server's own, a named one, or the merge of them all."""

from dataclasses import replace
from heapq import nsmallest
from typing import Any

from rdflib import Dataset, Graph

from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.server.call import Call, Served
from rdfrr_store.server.page.cells import checked_resource
from rdfrr_store.server.refusal import Refusal
from rdfrr_store.store.graphs import graph_names

_MERGE = "all"
_OFFERED = 200


def with_chosen_graph(call: Call) -> Served:
    name, store = call.parameters.optional("graph"), call.served.store
    if not name:
        return call.served
    graph: Graph
    if name == _MERGE:
        graph = Dataset(store, default_union=True)
        graph.namespace_manager = store.graph().namespace_manager
    else:
        if checked_resource(name, call) not in _names(call):
            raise Refusal(400, f"the store has no graph {name}")
        graph = store.graph(store._knowledge.node(name))
    return replace(call.served, graph=graph, is_graph_chosen=True)


def choices(call: Call) -> dict[str, Any]:
    """An endpoint is not asked for its graphs: it may have to read all its triples to tell."""
    is_remote = call.served.store._knowledge.quads.is_far
    names, printer = [] if is_remote else _names(call), Printer(call.prefixes())
    named = [name for name in names if name != DEFAULT_GRAPH]
    return {
        "graphs": [{"term": n, "text": printer.term(n)} for n in nsmallest(_OFFERED, named)],
        "graphCount": len(named),
        "isAllNamed": not is_remote and is_all_named(call),
    }


def is_all_named(call: Call) -> bool:
    """Whether the default graph is read, and is empty, though other graphs are not."""
    names = [] if call.served.is_graph_chosen else _names(call)
    return bool(names) and DEFAULT_GRAPH not in names


def _names(call: Call) -> list[Term]:
    knowledge = call.served.store._knowledge
    with knowledge.reading():
        return graph_names(knowledge)
