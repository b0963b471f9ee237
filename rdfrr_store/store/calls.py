"""What comes with a query or an update, beside its text."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from rdflib.graph import ConjunctiveGraph, Dataset, Graph
from rdflib.term import URIRef

from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.quads import Scope
from rdfrr_store.store.callers import Caller
from rdfrr_store.store.graphs import Merge, graph_term
from rdfrr_store.syntax.nodes import to_node

if TYPE_CHECKING:
    from rdfrr_store.store.rdflib_store import RdflibStore

UNION = "__UNION__"
_NOTHING = URIRef("urn:x-rdfrr:nothing")


class Call(NamedTuple):
    prefixes: Mapping[str, Any]
    bindings: Mapping[str, Any]
    """As `bound` gives them."""
    graph: Any
    """As rdflib names it."""
    options: Mapping[str, Any]
    store: "RdflibStore"
    caller: Caller = Caller()

    @property
    def is_on_union(self) -> bool:
        return type(self.graph) is str and self.graph == UNION

    def graphs(self) -> tuple[Term, Scope]:
        """The one that is written to, and those that are read."""
        if self.is_on_union:
            return graph_term(self.caller.dataset), None
        if type(self.graph) is Merge:
            return DEFAULT_GRAPH, self.graph.scope
        home = graph_term(self.graph)
        return home, frozenset([home])

    def asked(self) -> Graph:
        """The graph that was asked, or one like it."""
        graph = self.caller.graph
        return _as_graph(self.store, self.graphs()[1]) if graph is None else graph

    def as_graph(self, scope: Scope) -> Graph:
        if scope == self.graphs()[1] and not self.options:
            return self.asked()
        return _as_graph(self.store._view(self.options), scope)


def bound(bindings: Mapping[str, Any] | None) -> dict[str, Any]:
    """`initBindings` by bare names. pySHACL gives a plain "UNDEF" that is to match nothing."""
    return {
        name.lstrip("?$"): _NOTHING if type(node) is str and node == "UNDEF" else node
        for name, node in (bindings or {}).items()
        if node is not None
    }


def has_own_triples(graph: Graph | None) -> bool:
    """Whether it is of a subclass that may show other triples than its store."""
    own = getattr(type(graph), "triples", Graph.triples)
    return own is not Graph.triples and own is not ConjunctiveGraph.triples


def _as_graph(store: "RdflibStore", scope: Scope) -> Graph:
    if scope is None:
        return Dataset(store, default_union=True)
    name: Any = to_node(min(scope), store) if len(scope) == 1 else Merge.of(scope)
    return name if isinstance(name, Graph) else Graph(store, name)
