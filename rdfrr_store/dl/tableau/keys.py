"""The rule for keys: two individuals of the class that share a value of each role are the same."""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from operator import or_

from rdfrr_store.dl.tableau.axioms import Key
from rdfrr_store.dl.tableau.graph import Graph, Node
from rdfrr_store.dl.tableau.reasons import Reasons
from rdfrr_store.limits import meter


def apply_keys(graph: Graph) -> bool:
    """Says whether that has changed anything."""
    steps = len(graph.trail)
    for key in graph.tbox.keys:
        for one, other, values in list(_alike(graph, key)):
            if not any(each.gone for each in (one, other, *values)):
                _unite(graph, key, (one, other), values)
                graph.saturate()
    return len(graph.trail) > steps


def _alike(graph: Graph, key: Key) -> Iterator[tuple[Node, Node, tuple[Node, ...]]]:
    individual, literal = graph.concepts.individual, graph.concepts.literal
    first: dict[tuple[Node, ...], Node] = {}

    def named(node: Node) -> bool:
        return individual in node.label or literal in node.label

    for node in graph.roots.values():
        is_member = individual in node.label and graph.tbox.may_have(node.label, key.concept)
        if node.gone or literal in node.label or not is_member:
            continue
        for values in product(*(filter(named, node.along(role)) for role in key.roles)):
            meter().check_time()
            if first.setdefault(values, node) is not node:
                yield first[values], node, values


def _unite(graph: Graph, key: Key, pair: tuple[Node, Node], values: tuple[Node, ...]) -> None:
    if any(key.concept ^ 1 in each.label for each in pair):
        return
    if undecided := [each for each in pair if key.concept not in each.label]:
        graph.choose(undecided[0], key.concept ^ 1)
        return
    ends = list(zip(key.roles, values, strict=True))
    reasons: list[Reasons] = [each.label[key.concept] for each in pair]
    reasons += (each.neighbours[role][value] for each in pair for role, value in ends)
    reasons += (each.label.get(graph.concepts.individual, 0) for each in (*pair, *values))
    graph.merge(*pair, reduce(or_, reasons))
