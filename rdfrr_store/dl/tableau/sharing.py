"""How many successors have to serve several ≥ at once, to keep the ≤: by arithmetic, not by trial.

A *sort* of successor serves some of the ≥, and stays out of the fillers of some of the ≤. Each
restriction is then an inequality over the numbers of each sort. Under ≥10 r.A, ≥10 r.B and ≤14 r,
at least 6 are of the sort that is both.

Saturation rules out only some of the sorts that cannot be. So no solution means a clash, but a
solution is only the first thing to try.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

from rdfrr_store.dl.tableau.concepts import BOTTOM, Concept, Form, Role
from rdfrr_store.dl.tableau.graph import Clash, Graph, Node
from rdfrr_store.dl.tableau.inequalities import solution
from rdfrr_store.dl.tableau.saturation import Saturation
from rdfrr_store.dl.tableau.tbox import TBox

_FEW_SUCCESSORS = 4
"""So many are quickly tried in every way."""
_MOST_RESTRICTIONS = 5
"""Of either kind, since each doubles the sorts. To leave some out loses no solution."""


class Sort(NamedTuple):
    serves: tuple[Concept, ...]
    counted_by: frozenset[Concept]
    outside: tuple[Concept, ...]
    """The negated fillers of the other limits on its roles."""


Shares = Mapping[Sort, int]


class Sharing:
    def __init__(self, tbox: TBox, saturation: Saturation) -> None:
        self._tbox, self._saturation, self._shapes = tbox, saturation, tbox.concepts.shapes
        self._solved = cache(self._solve)

    def of(self, node: Node) -> Shares:
        """How many successors of each sort to try. Raises Clash if no numbers will do."""
        shapes, above = self._shapes, self._tbox.roles.above
        asking = [each for each in node.open if shapes[each].form >= Form.SOME]
        tight: dict[Concept, list[Concept]] = {}
        for limit in node.limits:
            below = [each for each in asking if shapes[limit].role in above(shapes[each].role)]
            total = sum(shapes[each].number for each in below)
            if total > max(shapes[limit].number, _FEW_SUCCESSORS, len(below)):
                tight[limit] = below
        if not tight:
            return {}
        limits = sorted(tight, key=self._by_number)[:_MOST_RESTRICTIONS]
        contested = {each for limit in limits for each in tight[limit]}
        wanted = sorted(contested, key=self._by_number)[-_MOST_RESTRICTIONS:]
        passed = {
            (role, concept): why
            for role in self._roles(wanted)
            for concept, why in node.passes.get(role, {}).items()
        }
        if (shares := self._solved(tuple(wanted), tuple(limits), frozenset(passed))) is None:
            own = (node.label[each] for each in (*wanted, *limits))
            raise Clash(reduce(or_, [*own, *passed.values()]), node)
        return shares

    def _solve(
        self,
        wanted: tuple[Concept, ...],
        limits: tuple[Concept, ...],
        passed: frozenset[tuple[Role, Concept]],
    ) -> Shares | None:
        sorts = [
            each for some in _subsets(wanted)[1:] for each in self._sorts(some, limits, passed)
        ]
        rows = [[-(each in sort.serves) for sort in sorts] for each in wanted]
        rows += ([each in sort.counted_by for sort in sorts] for each in limits)
        bounds = [-self._shapes[each].number for each in wanted]
        bounds += (self._shapes[each].number for each in limits)
        found = solution(rows, bounds)
        return None if found is None else {sorts[place]: int(n) for place, n in found.items()}

    def _sorts(
        self,
        serves: tuple[Concept, ...],
        limits: Sequence[Concept],
        passed: frozenset[tuple[Role, Concept]],
    ) -> Iterator[Sort]:
        """Those that as few of the limits count as can be."""
        tbox, shapes, roles = self._tbox, self._shapes, self._roles(serves)
        core = [concept for role, concept in passed if role in roles]
        core += (concept for each in serves for concept in tbox.at_end(each))
        counting = [each for each in limits if shapes[each].role in roles]
        found: list[frozenset[Concept]] = []
        for counted_by in map(frozenset, _subsets(counting)):
            outside = tuple(shapes[e].parts[0] ^ 1 for e in counting if e not in counted_by)
            is_least = not any(map(counted_by.issuperset, found))
            if is_least and BOTTOM not in self._saturation.of([*core, *outside]).label:
                found.append(counted_by)
                yield Sort(serves, counted_by, outside)

    def _roles(self, wanted: Sequence[Concept]) -> set[Role]:
        return {role for each in wanted for role in self._tbox.roles.above(self._shapes[each].role)}

    def _by_number(self, restriction: Concept) -> tuple[int, Concept]:
        return self._shapes[restriction].number, restriction


def share_out(graph: Graph, shares: Shares, made: Mapping[Concept, list[Node]]) -> None:
    """Merge the new successors of each ≥ into those sorts. Each step is a choice like any other."""
    for sort, number in shares.items():
        for _ in range(number):
            nodes = [made[each].pop() for each in sort.serves if made.get(each)]
            nodes.sort(key=lambda each: each.number)  # the oldest survives a merge
            steps: list[Concept | Node] = [*nodes[1:], *sort.outside]
            for taken in steps if nodes else ():
                graph.saturate()
                if not nodes[0].gone and _is_open(nodes[0], taken):
                    graph.choose(nodes[0], taken)


def _is_open(node: Node, taken: Concept | Node) -> bool:
    if isinstance(taken, Node):
        return not taken.gone
    return taken not in node.label and taken ^ 1 not in node.label


def _subsets(some: Sequence[Concept]) -> list[tuple[Concept, ...]]:
    """The smallest first."""
    return [each for size in range(len(some) + 1) for each in combinations(some, size)]
