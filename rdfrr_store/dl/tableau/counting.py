"""The rules for ≤: decide which neighbours count, and merge them while they are too many."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from operator import or_

from rdfrr_store.dl.tableau.concepts import ANYTHING, Concept
from rdfrr_store.dl.tableau.graph import Clash, Graph, Node
from rdfrr_store.dl.tableau.reasons import Reasons


def enforce(graph: Graph, node: Node, limit: Concept) -> bool:
    """Take one step, or say that the limit is kept."""
    _, (filler,), role, most = graph.concepts.shapes[limit]
    counted = [each for each in node.along(role) if graph.tbox.may_have(each.label, filler)]

    def why(some: Iterable[Node]) -> Reasons:
        edges = node.neighbours[role]
        return reduce(or_, [edges[each] | each.label[filler] for each in some], node.label[limit])

    for stranger in (each for each in counted if each.is_stranger_to(node)):
        if filler in stranger.label:
            _name(graph, stranger, node, limit, why([stranger]))
        else:
            graph.choose(stranger, filler ^ 1)
        return True
    if len(counted) <= most:
        return False
    sure = [each for each in counted if filler in each.label]
    for group, size in Counter(g for each in sure for g in each.groups).most_common(1):
        if size > most:
            apart = [each for each in sure if group in each.groups][: most + 1]
            raise Clash(reduce(or_, [each.groups[group] for each in apart], why(apart)), node)
    if len(sure) <= most:
        graph.choose(next(each for each in counted if filler not in each.label), filler ^ 1)
    elif most == 1:
        graph.merge(sure[0], sure[1], why(sure[:2]))
    else:
        _merge_some(graph, sure[: most + 1], why(sure[: most + 1]), node)
    return True


def _name(graph: Graph, stranger: Node, root: Node, limit: Concept, reasons: Reasons) -> None:
    """The copies of a stranger cannot be counted, so it becomes one of a few new roots."""
    concepts = graph.concepts
    for number in range(concepts.shapes[limit].number):
        name = concepts.just(f"{ANYTHING}{root.seed} {limit} {number}")
        if name ^ 1 not in stranger.label:
            graph.choose(stranger, name)
            return
        reasons |= stranger.label[name ^ 1]
    raise Clash(reasons, root)


def _merge_some(graph: Graph, too_many: Sequence[Node], reasons: Reasons, node: Node) -> None:
    for one, other in combinations(too_many, 2):
        if (apart := one.cannot_be(other)) is None:
            graph.choose(one, other)
            return
        reasons |= apart
    raise Clash(reasons, node)
