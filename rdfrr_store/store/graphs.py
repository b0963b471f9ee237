"""Which graphs a call is about, and their reasoners. The caller holds the lock."""

import warnings
from collections.abc import Iterable

from rdflib.graph import ConjunctiveGraph, Graph
from rdflib.term import BNode, Node, URIRef

from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import OptionError, RdfrrWarning
from rdfrr_store.logic.terms import Term, is_blank, is_formula
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.quads import Scope
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.syntax.nodes import from_node

GraphName = str | Node | None

ASSERTED = Regime("none")
EVERYTHING: TriplePattern = (None, None, None)


class Merge(BNode):
    """Names the merge of some graphs, as FROM makes it. A wrapping store passes a name on."""

    scope: frozenset[Term]

    @classmethod
    def of(cls, graphs: Iterable[Term]) -> "Merge":
        name = cls()
        name.scope = frozenset(graphs)
        return name


def graph_term(name: GraphName) -> Term:
    """The graph that a write to this one goes into."""
    if type(name) is Graph:  # `isinstance` is slow on an abstract class
        return from_node(name.identifier)
    if type(name) is URIRef or type(name) is BNode:
        return from_node(name)
    if isinstance(name, ConjunctiveGraph):
        name = name._default_context
    if name is None:
        return DEFAULT_GRAPH
    return from_node(URIRef(name) if type(name) is str else name)


def is_union(graph: GraphName) -> bool:
    return bool(getattr(graph, "default_union", False))


def graph_names(knowledge: KnowledgeBase) -> list[Term]:
    """The named graphs, after the default one if that has a triple."""
    return [DEFAULT_GRAPH] * _has_default(knowledge) + knowledge.quads.named_graphs()


def _has_default(knowledge: KnowledgeBase) -> bool:
    return bool(knowledge.quads.match(EVERYTHING, frozenset([DEFAULT_GRAPH]), 1))


def scope_of(graph: GraphName) -> Scope:
    if is_union(graph):
        return None
    name = graph.identifier if type(graph) is Graph else graph
    return name.scope if type(name) is Merge else frozenset([graph_term(name)])


def each_scope(
    knowledge: KnowledgeBase, graph: GraphName, apart: bool = False
) -> list[tuple[Term, Scope]]:
    """One graph or union, or by default each graph. With `apart`, each graph of a union."""
    if is_union(graph):
        return each_scope(knowledge, None) if apart else [(DEFAULT_GRAPH, None)]
    others = knowledge.quads.named_graphs() if graph is None else []
    return [(name, frozenset([name])) for name in (graph_term(graph), *others)]


def one_scope(knowledge: KnowledgeBase, graph: GraphName) -> Scope:
    """For a question about one graph: by default, the default graph or else the only one.

    `Graph(store="RDFRR")` writes to a graph that rdflib names, so the default one stays empty.
    """
    is_open = graph is None and not _has_default(knowledge)
    names = knowledge.quads.named_graphs() if is_open else []
    if not names:
        return scope_of(graph)
    if names[1:]:
        raise OptionError(
            f"the default graph is empty, and there are {len(names):,} others: "
            "say which is meant, with graph="
        )
    return frozenset(names)


def reasoner_of(
    knowledge: KnowledgeBase,
    scope: Scope,
    regime: Regime | None = None,
    caches: Caches | None = None,
) -> Reasoner:
    warn_if_lost(knowledge, scope)
    for name in scope or ():
        regime = ASSERTED if is_formula(name) else regime
    return (caches or knowledge.caches).reasoner(scope, regime or knowledge.options.regime)


def warn_if_lost(knowledge: KnowledgeBase, scope: Scope) -> None:
    if not (knowledge.may_look_empty and scope):
        return
    if all(map(knowledge.quads.has_graph, filter(is_blank, scope))):
        return
    knowledge.may_look_empty = False
    fixes = [
        "store.graph()" if each == DEFAULT_GRAPH else f"store.graph({knowledge.node(each)!r})"
        for each in graph_names(knowledge)[:5]
    ]
    warnings.warn(
        "this Graph has no identifier, so rdflib made up a new one, and the graph is empty. "
        f"The store's triples are in {', '.join(fixes)}. Open one of those, or a "
        "Dataset(store); to keep a Graph across runs, give it an identifier=",
        RdfrrWarning,
        stacklevel=6,
    )
