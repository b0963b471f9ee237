"""`if graph:` without counting the closure.

rdflib's `Graph` has no `__bool__`, so Python asks for its length, and rdflib itself does that for
each `quad in dataset`. A subclass will not do: rdflib makes most graphs, and `processUpdate` fails
on any subclass. So `Graph` is given the method, once a program makes a store. For a graph on
another store it does exactly what Python would have done without it.
"""

from rdflib.graph import ConjunctiveGraph, Graph

from rdfrr_store.store.rdflib_store import RdflibStore


def install() -> None:
    if "__bool__" not in vars(Graph):
        Graph.__bool__ = _has_a_triple  # type: ignore[attr-defined]


def _has_a_triple(graph: Graph) -> bool:
    if of_a_later_base := getattr(super(Graph, graph), "__bool__", None):
        return bool(of_a_later_base())
    length = type(graph).__len__
    if length in (Graph.__len__, ConjunctiveGraph.__len__):
        store, context = graph.store, graph if length is Graph.__len__ else None
        if isinstance(store, RdflibStore) and store._asserts_any(context):
            return True
    return len(graph) > 0
