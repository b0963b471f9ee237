"""`if graph:` without counting the closure.

rdflib's `Graph` has no `__bool__`, so Python asks for its length, and rdflib itself does that for
each `quad in dataset`. A subclass will not do: rdflib makes most graphs, and its update engine
takes any subclass for a dataset. So `Graph` is given the method. On other stores it does what
Python did.
"""

from rdflib.graph import ConjunctiveGraph, Graph

from rdfrr_store.store.rdflib_store import RdflibStore


def install() -> None:
    if not hasattr(Graph, "__bool__"):
        Graph.__bool__ = _has_a_triple  # type: ignore[attr-defined]


def _has_a_triple(graph: Graph) -> bool:
    length = type(graph).__len__
    if length in (Graph.__len__, ConjunctiveGraph.__len__):
        store, context = graph.store, graph if length is Graph.__len__ else None
        if isinstance(store, RdflibStore) and store._asserts_any(context):
            return True
    return len(graph) > 0
