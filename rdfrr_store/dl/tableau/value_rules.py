"""The rules for nodes that stand for values.

Such a node needs some value that its data ranges allow. If it may have to differ from others, and
its values could run out, it becomes one of them: a literal, which the other rules can compare.
"""

from collections.abc import Iterable
from functools import reduce
from operator import or_

from rdfrr_store.dl.tableau.data_ranges import few_values, is_compared, ranges_in
from rdfrr_store.dl.tableau.graph import Clash, Graph, Node
from rdfrr_store.dl.tableau.reasons import Reasons, latest
from rdfrr_store.values.facets import DataRange


def check_ranges(graph: Graph, node: Node) -> None:
    concepts = graph.concepts
    ranges = ranges_in(concepts, node.open)
    if few_values(concepts, ranges, 1) == []:
        for each in sorted(ranges, key=lambda each: latest(node.label[each]), reverse=True):
            if few_values(concepts, rest := [c for c in ranges if c != each], 1) == []:
                ranges = rest
        raise Clash(reduce(or_, map(node.label.__getitem__, ranges)), node)
    for each in ranges:
        graph.note(node.met, each)


def give_values(graph: Graph, nodes: Iterable[Node]) -> bool:
    """Take one step, or say that each of the nodes is sure to find a value."""
    concepts = graph.concepts
    for node in nodes:
        rivals = _rivals(graph, node)
        values = few_values(concepts, node.open, rivals + 2) if rivals else None
        if values is None:
            continue
        _check_groups(graph, node, len(values))
        reasons, left = _why(graph, node), []
        for name in (concepts.data_range(DataRange.just(value)) for value in values):
            holder = graph.roots.get(name)
            if holder and (apart := node.differs(holder)) is not None:
                reasons |= apart
            else:
                left.append(name)
        if not left:
            raise Clash(reasons, node)
        if left[1:]:
            graph.choose(node, left[0])
        else:
            graph.identify(node, left[0], reasons)
        return True
    return False


def _rivals(graph: Graph, node: Node) -> int:
    """No more values than this can be barred to it."""
    tbox, owners = graph.tbox, node.around()
    roles = {role ^ 1 for role, nodes in node.neighbours.items() if nodes}
    if not node.parent or any(not roles.isdisjoint(key.roles) for key in tbox.keys):
        return len(graph.roots) + len(graph.values)
    if node.groups or is_compared(tbox, roles, node.label):
        return sum(len(each.around()) for each in owners)
    return 0


def _check_groups(graph: Graph, node: Node, values: int) -> None:
    """Spares trying every way to give 256 bytes to 257 nodes."""
    ranges = ranges_in(graph.concepts, node.open)
    for group in node.groups:
        alike = [
            each
            for each in graph.values
            if group in each.groups and not each.gone and all(c in each.label for c in ranges)
        ]
        if len(alike) > values:
            raise Clash(reduce(or_, [e.groups[group] | _why(graph, e) for e in alike]), node)


def _why(graph: Graph, node: Node) -> Reasons:
    return reduce(or_, map(node.label.__getitem__, ranges_in(graph.concepts, node.open)), 0)
