"""Find the blank nodes of one answer again in another, by what is said of them."""

from collections import Counter, defaultdict
from collections.abc import Collection

from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.terms import Quad, Term, is_blank

_Uses = dict[Term, list[Quad]]


def correspondence(old: Collection[Quad], new: Collection[Quad]) -> dict[Term, Term] | None:
    """From new labels to old ones, such that the two sets are the same. None if none is found."""
    found: dict[Term, Term] = {}
    before, after = _shapes(old), _shapes(new)
    for shape, parts in after.items():
        for theirs, ours in zip(parts, before.get(shape, ()), strict=False):
            found.update(zip(theirs, ours, strict=True))
    renamed = {tuple([found.get(term, term) for term in quad]) for quad in new}
    return found if len(new) == len(old) and renamed == set(old) else None


def _shapes(quads: Collection[Quad]) -> dict[tuple[int, ...], list[list[Term]]]:
    """The connected sets of blank nodes, each in an order that its labels do not decide."""
    uses: _Uses = defaultdict(list)
    for quad in quads:
        for term in filter(is_blank, set(quad)):
            uses[term].append(quad)
    shapes, seen = defaultdict(list), set()
    for start in (each for each in uses if each not in seen):
        nodes = reachable([start], lambda n: [t for quad in uses[n] for t in quad if is_blank(t)])
        seen.update(nodes)
        colours = _coloured(nodes, uses)
        shapes[tuple(sorted(colours.values()))].append(sorted(nodes, key=colours.__getitem__))
    return shapes


def _coloured(nodes: list[Term], uses: _Uses) -> dict[Term, int]:
    """Colour each by the colours around it. Where that tells no more apart, single one out."""
    colours, kinds = dict.fromkeys(nodes, 0), 0
    while kinds < len(nodes):
        meter().check_time()
        colours = {node: _colour(node, uses[node], colours) for node in nodes}
        counts = Counter(colours.values())
        if len(counts) == kinds:
            tied = min(
                (each for each in nodes if counts[colours[each]] > 1), key=colours.__getitem__
            )
            colours[tied] += 1
        kinds = len(set(colours.values()))
    return colours


def _colour(node: Term, quads: list[Quad], colours: dict[Term, int]) -> int:
    around = (hash(tuple([t == node or colours.get(t, t) for t in quad])) for quad in quads)
    return hash((colours[node], *sorted(around)))
