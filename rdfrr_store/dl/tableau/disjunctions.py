"""The rule for ⊔, as far as it needs no choice."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

from rdfrr_store.dl.tableau.concepts import BOTTOM, Concept, Form
from rdfrr_store.dl.tableau.data_ranges import holds_of
from rdfrr_store.dl.tableau.graph import Graph, Node
from rdfrr_store.dl.tableau.reasons import Reasons
from rdfrr_store.dl.tableau.value_rules import check_ranges


def narrow(graph: Graph, node: Node) -> Sequence[Concept] | None:
    """None if it has added what is forced, or else the cases of the narrowest disjunction."""
    label, shapes = node.label, graph.concepts.shapes
    fewest: Sequence[Concept] = ()
    is_forced = False
    for concept in [each for each in node.open if each not in node.met]:
        form, parts, _, _ = shapes[concept]
        if form is Form.DATA and concept not in node.met:
            check_ranges(graph, node)
        if form is not Form.OR:
            continue
        if not label.keys().isdisjoint(parts):
            graph.note(node.met, concept)
            continue
        left = [part for part in parts if part ^ 1 not in label]
        if _look_ahead(graph, node, left):
            is_forced = True
        elif len(left) < 2:
            why = reduce(or_, [label.get(part ^ 1, 0) for part in parts], label[concept])
            graph.add(node, left[0] if left else BOTTOM, why)
            is_forced = True
        elif not fewest or len(left) < len(fewest):
            fewest = left
    return None if is_forced else fewest


def saturate(graph: Graph) -> None:
    """With the disjunctions that merging two roots has narrowed, wherever they are."""
    graph.saturate()
    while graph.alerted:
        node, _ = graph.alerted.popitem()
        while not node.gone and narrow(graph, node) is None:
            graph.saturate()


def _look_ahead(graph: Graph, node: Node, cases: Iterable[Concept]) -> bool:
    """Add what is plain of the cases that are data ranges or nominals. Says if there was any."""
    found: list[tuple[Concept, Reasons]] = []
    for case in cases:
        if node.value and (holds := holds_of(graph.concepts, case, node.value)) is not None:
            found.append((case ^ (not holds), 0))
        elif case in graph.roots:
            root, merged = graph.roots[case].survivor()
            graph.note(graph.watching[case], node)
            if (apart := node.cannot_be(root)) is not None:
                found.append((case ^ 1, apart | merged))
    for concept, reasons in found:
        graph.add(node, concept, reasons)
    return bool(found)
