"""The rewriter for rules that have the graph as a column."""

from collections.abc import Sequence, Set
from functools import cache

from rdfrr_store.logic.rules import Atom, Condition, Listing, Relation, Rule, Values, View
from rdfrr_store.logic.terms import Term
from rdfrr_store.rewrite import columns
from rdfrr_store.rewrite.estimate import Estimator, Statistics
from rdfrr_store.rewrite.graph_column import GRAPH, GraphColumn, Graphs, added
from rdfrr_store.rewrite.magic import Goal
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.recursion import unroll
from rdfrr_store.rewrite.rewriter import Rewriter
from rdfrr_store.rewrite.simplify import skip_chains

_GENERIC = {added(each): each for each in (*columns.OF_TRIPLES, columns.DIRECT, columns.MEMBER)}


class GraphProgram(Program):
    """What graphs add to the relations of another program. All its relations are helpers."""

    def __init__(self, common: Rewriter, graphs: Graphs, settled: Set[Term]) -> None:
        """With the `settled` predicates the graphs have only triples that are common."""
        super().__init__(())
        self._common, self._settled = common, settled
        self.column = GraphColumn(cache(self._definition), graphs)

    def helper_rules(self, relation: Relation) -> Sequence[Rule]:
        return self.column.rules.get(relation, ())

    def _definition(self, relation: Relation) -> list[Rule]:
        """Before any rule is dropped for want of facts, since the graphs may have them."""
        common = self._common
        rules = common.unfolded(relation)
        if relation.view is View.GENERIC:
            return [each for rule in rules for each in self._unsettled(rule)]
        if common.routing.is_wide(relation, True) and relation not in common.columns.beyond:
            return [common.columns.rule_for(relation)]
        rules = [each for rule in rules for each in unroll(rule, (), lambda step: True)]
        shortened = (skip_chains(rule, common.program) for rule in rules)
        return [rule._replace(body=tuple(map(common.resolve, rule.body))) for rule in shortened]

    def _unsettled(self, rule: Rule) -> list[Rule]:
        """Without the rows of its table that only join axioms, such as two steps of a hierarchy."""
        table, *_ = rule.body or [None]
        atoms = [each for each in rule.body if isinstance(each, Atom)]
        verbs = [each.args[1] if each.relation in columns.OF_TRIPLES else None for each in atoms]
        if not isinstance(table, Values) or not verbs[1:] or not set(verbs) <= set(table.args):
            return [rule]
        places = [place for place, name in enumerate(table.args) if name in verbs]
        rows = [
            row for row in table.listing.rows if any(row[i] not in self._settled for i in places)
        ]
        return [rule._replace(body=(Values(Listing(rows), table.args), *rule.body[1:]))] * bool(
            rows
        )


class GraphRewriter(Rewriter):
    """The generic rules are asked for all that some graphs add, or that all do. In a small graph
    that is quicker than to work out which part of it a goal needs."""

    def __init__(self, program: Program, statistics: Statistics) -> None:
        super().__init__(program, statistics)
        self.estimator = _Estimator(self.definition, statistics)

    def adorn(self, relation: Relation, bound: tuple[int, ...]) -> Goal:
        if relation not in _GENERIC:
            return Goal(relation, bound)
        graph = 3 if _GENERIC[relation] in columns.OF_TRIPLES else 2
        return Goal(relation, (graph,) if graph in bound else ())


class _Estimator(Estimator):
    def growth(self, condition: Condition, known: Set[Term], cap: int, depth: int = 0) -> float:
        if not isinstance(condition, Atom) or condition.relation not in _GENERIC:
            return super().growth(condition, known, cap, depth)
        rows = columns.growth(Atom(_GENERIC[condition.relation], condition.args[:-1]), known, cap)
        return min(rows, 20 + rows / 1e6) if GRAPH in known else rows
