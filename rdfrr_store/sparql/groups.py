"""A group as a pipeline: a stage for each element, with each filter at the first that allows it.

    ?a :name ?n . ?b :label ?m FILTER(?n = ?m && ?n != "x")

reads the names that are not "x", and joins them with the labels by the value of ?n and ?m.
"""

from collections.abc import Iterable, Sequence, Set
from functools import partial

from rdfrr_store.engine.chunks import Stage, Stream, piped
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.terms import Var
from rdfrr_store.sparql.context import NOTHING, Context, Demand, Hints
from rdfrr_store.sparql.expressions import extended, passing
from rdfrr_store.sparql.filters import Filter, as_hint, choices, equated, filters_of
from rdfrr_store.sparql.hints import Computed
from rdfrr_store.sparql.join_order import ordered
from rdfrr_store.sparql.joins import collected, product
from rdfrr_store.sparql.row_by_row import small_solutions
from rdfrr_store.sparql.scope import always_bound, computed_by, is_ordered
from rdfrr_store.sparql.stages import Side, inner_join, left_join, minus
from rdfrr_store.sparql.value_joins import with_value_joins
from rdfrr_store.sparql.within_source import unmixed
from rdfrr_store.syntax.sparql.algebra import (
    Bgp,
    Closure,
    Element,
    Group,
    InGraph,
    InlineData,
    LeftJoin,
    Minus,
    Pattern,
    Union,
    in_scope,
)


def group_solutions(group: Group, context: Context, hints: Hints) -> Stream:
    if not hints and (small := small_solutions(group, context)) is not None:
        return iter([passing(small, group.filters, context)] if small else [])
    plan = _Plan(_rewritten(group, context), context, hints)
    if plan.is_plain_product():
        return plan.product()
    if not context.is_volatile:
        return piped(context.outer, plan.stages)
    table = context.outer  # a pattern that is evaluated again for another chunk could differ
    for stage in plan.stages[:-1]:
        table = collected(piped(table, [stage]), ())
    return piped(table, plan.stages[-1:])


def _rewritten(group: Group, context: Context) -> Group:
    if not group.filters or context.within_source:
        return group
    if (changed := with_value_joins(group, set(context.outer.variables))) is group:
        return group
    # Backward rules, the tableau and resolution need to see the triples as they were grouped.
    reasoner = context.reasoner
    return (
        group if reasoner.completion or reasoner.engine.rewriter.program.needing_demand else changed
    )


class _Plan:
    def __init__(self, group: Group, context: Context, hints: Hints) -> None:
        self._context, outer = context, frozenset(context.outer.variables)
        self._filters = self._waiting = filters_of(group.filters, outer.union(group.variables))
        self._hints = [*hints, *self._lookups()]
        known = outer.union(*(hint.variables for hint in self._hints))
        self._elements = list(ordered(group.elements, self._filters, known, context))
        self._computed = set(context.computed & outer)
        self._given = {hint.variables[0] for hint in hints if isinstance(hint, Computed)}
        self._keeps_order = len(self._elements) > 1 and is_ordered(group)
        self._seen, self._final = set(outer), set(outer)
        """The variables that may be bound so far, and those whose values can no longer change."""
        self._sides: list[Side] = []
        self.stages: list[Stage] = []
        last_use = {v: number for number, e in enumerate(self._elements) for v in in_scope(e)}
        self._add_filters(self._ready())
        for number, element in enumerate(self._elements):
            ending = [v for v in in_scope(element) if last_use[v] == number]
            self._add(element, ending, is_last=number + 1 == len(self._elements))
        if context.within_source:
            self.stages.append(lambda table: [unmixed(table, group, context)])
        self._add_filters(self._waiting)

    def is_plain_product(self) -> bool:
        """Whether all of it is wanted, and its size is known before any of it is built."""
        context = self._context
        if len(self._sides) < 2 or context.demand is not Demand.ALL or context.outer.variables:
            return False
        are_apart = all(isinstance(each.pattern, Bgp) and not each.after for each in self._sides)
        return are_apart and len(self._sides) == len(self.stages) == len(self._elements)

    def product(self) -> Stream:
        tables = []
        for side in self._sides:
            tables.append(collected(side.solutions(Table.unit(), ()), ()))
            if not tables[-1]:
                return
        yield product(tables)

    def _add(self, element: Element, ending: Sequence[Var], is_last: bool) -> None:
        context, before = self._context, frozenset(self._final)
        self._computed |= self._given & self._seen
        if isinstance(element, Pattern):
            inside = self._taken(self._waiting, element)
            self._waiting = [each for each in self._waiting if each not in inside]
            self._final.update(always_bound(element), ending)
            after = self._ready(only_simple=True)
            is_end = is_last and not (after or self._waiting or context.within_source)
            side = self._side(element, inside, after, before, self._hints, is_end)
            self._sides.append(side)
            self.stages.append(partial(inner_join, side))
        elif isinstance(element, LeftJoin):
            inner = Group(element.group.elements)
            scope = self._seen.union(inner.variables)
            filters = filters_of(element.group.filters, scope)
            inside = self._taken(filters, inner)
            after = [each for each in filters if each not in inside]
            is_end = is_last and not (after or self._waiting)
            side = self._side(inner, inside, after, before, (), is_end)
            self.stages.append(partial(left_join, side))
        elif isinstance(element, Minus):
            self.stages.append(partial(minus, self._side(element.group, [], [], before, (), False)))
        else:
            inside_binds = context.but(computed=frozenset(self._computed))
            self.stages.append(lambda table: [extended(table, [element], inside_binds)])
            if isinstance(element.expression, Var) and element.expression in self._computed:
                self._computed.add(element.variable)
        self._seen.update(in_scope(element))
        self._final.update(ending)
        self._computed |= computed_by(element)
        self._add_filters(self._ready())

    def _side(
        self,
        pattern: Pattern,
        inside: list[Filter],
        after: list[Filter],
        known: Set[Var],
        hints: Hints,
        is_end: bool,
    ) -> Side:
        own = always_bound(pattern) | (set(in_scope(pattern)) - self._seen) if after else NOTHING
        known = known | self._seen.difference(in_scope(pattern))
        return Side(
            pattern,
            self._context.but(unused=self._unused(pattern), computed=frozenset(self._computed)),
            hints,
            inside,
            after,
            [sides for each in after if (sides := equated(each, known, own))],
            self._neighbours(pattern),
            self._keeps_order,
            is_end,
        )

    def _neighbours(self, pattern: Pattern) -> frozenset[str]:
        """The variables that a triple pattern of the same join holds to the nodes of the graph."""
        if not isinstance(pattern, Closure):
            return frozenset()
        triples = (t for each in self._elements if isinstance(each, Bgp) for t in each.triples)
        return frozenset(term for triple in triples for term in triple[::2])

    def _unused(self, pattern: Pattern) -> frozenset[Var]:
        unused = self._context.unused
        if not unused or self._context.within_source:
            return NOTHING
        if not all(
            isinstance(each, Bgp | Closure | InlineData | InGraph) for each in self._elements
        ):
            return NOTHING
        others = (in_scope(each) for each in self._elements if each is not pattern)
        return unused.difference(
            self._context.outer.variables, *others, *(each.variables for each in self._filters)
        )

    def _taken(self, filters: Iterable[Filter], pattern: Pattern) -> list[Filter]:
        """The filters that can run inside a pattern, on its own solutions."""
        own = pattern.group if isinstance(pattern, InGraph) else pattern
        simple = [each for each in filters if each.is_simple and each.variables]
        if not simple or not isinstance(own, Bgp | Group | Union):
            return []
        bound = always_bound(own) - self._computed - self._given
        return [each for each in simple if each.variables <= bound]

    def _ready(self, only_simple: bool = False) -> list[Filter]:
        """Take the filters whose variables are final."""
        ready = [
            each
            for each in self._waiting
            if (each.is_simple if only_simple else each.is_movable)
            and each.variables <= self._final
        ]
        self._waiting = [each for each in self._waiting if each not in ready]
        return ready

    def _add_filters(self, filters: Sequence[Filter]) -> None:
        if filters:
            context = self._context.but(computed=frozenset(self._computed))
            conditions = [each.condition for each in filters]
            self.stages.append(lambda table: [passing(table, conditions, context)])

    def _lookups(self) -> Iterable[Table]:
        for each in self._filters:
            found = choices(each.condition)
            if found and (hint := as_hint(*found, self._context.terms)) is not None:
                yield hint
