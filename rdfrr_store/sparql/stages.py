"""The stages of a group that bring in another pattern: joins, OPTIONAL and MINUS."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdfrr_store.engine.chunks import Replay, Stream, even_sizes, growing_sizes, sliced
from rdfrr_store.engine.rows import Column, distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.sparql.context import Context, Demand, Hints
from rdfrr_store.sparql.expressions import cells, column, holding, passing
from rdfrr_store.sparql.filters import Filter, as_hint
from rdfrr_store.sparql.hints import Computed, from_table, restricted
from rdfrr_store.sparql.joins import (
    Keys,
    Pairing,
    by_boundness,
    collected,
    has_partner,
    union,
)
from rdfrr_store.sparql.paths import closure
from rdfrr_store.sparql.subgraphs import subgraph_solutions
from rdfrr_store.storage.dictionary import LITERAL, UNBOUND
from rdfrr_store.syntax.sparql.algebra import (
    Bgp,
    Closure,
    Expression,
    Group,
    InGraph,
    InlineData,
    Pattern,
    Select,
    Service,
    Union,
    in_scope,
)
from rdfrr_store.values.arrays.comparison import join_keys

_WORTH_LOOKING_UP = 100


@dataclass
class Side:
    """The right side of a join."""

    pattern: Pattern
    context: Context
    hints: Hints
    inside: Sequence[Filter]
    """Filters on its own solutions."""
    after: Sequence[Filter]
    """Filters on the joined rows."""
    equalities: Sequence[tuple[Expression, Expression]]
    """Among those: an expression on the left rows, and one on its own that has to equal it."""
    nodes: Container[Term]
    keeps_order: bool
    is_end: bool
    """Whether the joined rows are the group's solutions."""
    _unhinted: Replay | None = None

    def solutions(self, left: Table, own: Hints, is_whole: bool = False) -> Stream:
        """Those that can matter to the left rows, which have said so in their `own` hints."""
        context, is_first = self.context, not left.variables
        demand = context.demand
        if demand is Demand.ALL and not (self.is_end and is_first):
            demand = Demand.EACH
        elif demand is Demand.ANY and self.after and not isinstance(self.pattern, Closure):
            demand = Demand.EACH  # its first rows could be the least likely to pass
        hints = [*restricted(self.hints, self.wanted), *own]

        def chunks() -> Stream:
            found = self._evaluated(context.but(demand=demand), hints)
            is_one = is_whole or (self.keeps_order and not is_first)
            return iter([collected(found, self.wanted)]) if is_one else found

        if own or is_first:
            return chunks()
        self._unhinted = self._unhinted or Replay(chunks)
        return iter(self._unhinted)

    @property
    def wanted(self) -> tuple[Var, ...]:
        pattern = self.pattern
        endpoint = pattern.endpoint if isinstance(pattern, Service) else None
        return in_scope(pattern) + ((endpoint,) if isinstance(endpoint, Var) else ())

    def hinted(self, left: Table) -> Iterator[tuple[Table, Hints]]:
        """The left rows with their hints, parted by which computed values they have."""
        wanted, terms = self.wanted, self.context.terms
        computed = [v for v in wanted if v in self.context.computed and v in left.variables]
        if not left.variables or _ignores_hints(self.pattern, bool(computed)):
            yield left, ()
            return
        if not computed or not self.context.regime.has_vocabulary:
            yield left, [*from_table(left, wanted), *self._lookups(left)]
            return
        for _, rows in by_boundness(left.values(computed)):
            part = left.take(rows)
            by_value = [v for v in computed if (terms.kinds(part.column(v)) == LITERAL).any()]
            hints = from_table(part, set(wanted).difference(by_value))
            hints += (Computed((v,), distinct(part.values([v]))) for v in by_value)
            yield part, hints

    def pairing(self, left: Table, right: Table) -> Pairing:
        keys = [self._keys(left, right, *each) for each in self.equalities]
        return Pairing(left, right, self.context.terms, keys)

    def sizes(self, left: Table, right: Table) -> Iterator[int] | None:
        if self.context.demand in (Demand.PAGE, Demand.ANY):
            return growing_sizes()
        is_whole = self.context.demand is Demand.ALL and self.is_end
        return None if is_whole else even_sizes(len(left) + len(right))

    def _evaluated(self, context: Context, hints: Hints) -> Stream:
        pattern = self.pattern
        if isinstance(pattern, Bgp):
            return subgraph_solutions(pattern, context, hints, self.inside)
        if isinstance(pattern, Closure):
            return closure(pattern, context, hints, self.nodes)
        conditions = tuple(each.condition for each in self.inside)
        return context.evaluate(_filtered(pattern, conditions), context, hints)

    def _lookups(self, left: Table) -> Iterator[Table]:
        """For a join by value with a few rows, the terms that can be equal to theirs."""
        terms = self.context.terms
        for mine, theirs in self.equalities if len(left) <= _WORTH_LOOKING_UP else ():
            if isinstance(theirs, Var):
                values = np.unique(column(mine, left, self.context))
                hint = as_hint(theirs, terms.decode(values[values != UNBOUND]), terms)
                yield from [] if hint is None else [hint]

    def _keys(self, left: Table, right: Table, mine: Expression, theirs: Expression) -> Keys:
        one, other = cells(mine, left, self.context), cells(theirs, right, self.context)
        numbers = np.unique(np.concatenate(join_keys(one, other)), return_inverse=True)[1] + 2
        # An error equals nothing.
        return np.where(one.kind, numbers[: one.size], 0), np.where(
            other.kind, numbers[one.size :], 1
        )


def inner_join(side: Side, table: Table) -> Stream:
    context, conditions = side.context, [each.condition for each in side.after]
    for left, hints in _left_parts(side, context.unsettled(table)):
        for right in side.solutions(left, hints):
            if not left.variables and len(left) == 1:
                joined: Stream = iter([right])
            elif context.is_settled and right:
                left = context.unsettled(left)
                joined = side.pairing(left, _shuffled(right)).in_rounds(context.is_settled)
            else:
                parts = side.pairing(left, right).in_order(side.sizes(left, right)) if right else ()
                joined = (part for _, part in parts)
            yield from (passing(part, conditions, context) for part in joined)


def left_join(side: Side, table: Table) -> Stream:
    is_early = side.context.demand in (Demand.PAGE, Demand.ANY) and not side.keeps_order
    for left, hints in _left_parts(side, side.context.unsettled(table)):
        is_alone = np.ones(len(left), np.bool_)
        if is_early:
            for right in side.solutions(left, hints):
                for lefts, both, _ in _partners(side, left, right):
                    is_alone[lefts] = False
                    yield both
            yield left.where(is_alone)
            continue
        # In the order of the left side, which may be a subquery with ORDER BY.
        (right,), done = side.solutions(left, hints, is_whole=True), 0
        for lefts, both, end in _partners(side, left, right):
            is_alone[lefts] = False
            alone = done + np.flatnonzero(is_alone[done:end])
            order = np.concatenate((lefts, alone)).argsort(kind="stable")
            yield union([both, left.take(alone)]).take(order) if len(alone) else both
            done = end
        yield left.take(done + np.flatnonzero(is_alone[done:]))


def _partners(side: Side, left: Table, right: Table) -> Iterator[tuple[Column, Table, int]]:
    """Joined rows that pass, with their left rows, and the first left row that may get more."""
    pairs = side.pairing(left, right).in_order(side.sizes(left, right)) if right else ()
    for lefts, both in pairs:
        end = int(lefts[-1])
        for each in side.after:
            holds = holding(each.condition, side.context, both)
            lefts, both = lefts[holds], both.where(holds)
        yield lefts, both, end


def minus(side: Side, table: Table) -> Stream:
    named = [each for each in side.wanted if not each.is_anonymous]  # which the graph is not
    for left, hints in _left_parts(side, table):
        (right,) = side.solutions(left, hints, is_whole=True)
        yield left.where(~has_partner(left, right, side.context.terms, sharing=named))


def _left_parts(side: Side, table: Table) -> Iterator[tuple[Table, Hints]]:
    is_early = side.context.demand is Demand.PAGE or (
        side.context.demand is Demand.ANY and not side.context.is_settled
    )
    for part in sliced(table, growing_sizes()) if is_early else [table] * bool(table):
        yield from side.hinted(part)


def _shuffled(table: Table) -> Table:
    """So that a row that passes is met early, even where the data is in the worst order."""
    return table.take(np.random.default_rng(0).permutation(len(table))) if len(table) > 8 else table


def _ignores_hints(pattern: Pattern, are_computed: bool) -> bool:
    match pattern:
        case Group((only,)) if isinstance(only, Pattern):
            return _ignores_hints(only, are_computed)
        case Select():
            return (pattern.limit is not None or bool(pattern.offset)) and not are_computed
    return isinstance(pattern, InlineData)


def _filtered(pattern: Pattern, conditions: tuple[Expression, ...]) -> Pattern:
    match pattern:
        case Group(elements, filters) if conditions:
            return Group(elements, filters + conditions)
        case Union(branches) if conditions:
            return Union(tuple(Group(b.elements, b.filters + conditions) for b in branches))
        case InGraph(_, group) if conditions:
            return replace(pattern, group=Group(group.elements, group.filters + conditions))
    return pattern
