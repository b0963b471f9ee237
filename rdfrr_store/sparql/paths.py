"""The paths `*`, `+` and `?`, by reachability from whichever end is known."""

from collections.abc import Callable, Container, Iterator
from functools import partial
from itertools import chain

import numpy as np

from rdfrr_store.engine.chunks import Stream, chunk_size
from rdfrr_store.engine.reach import Edges, edges_in_reach, reach
from rdfrr_store.engine.rows import (
    Column,
    Index,
    Rows,
    concatenate,
    distinct,
    first_occurrences,
    no_rows,
    spread,
)
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.alike import same_values
from rdfrr_store.entailment.matching import match
from rdfrr_store.errors import LimitExceeded
from rdfrr_store.logic.rules import atom
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.ontology.literals import string_spellings
from rdfrr_store.sparql.context import Context, Demand, Hints
from rdfrr_store.sparql.fixed_order import in_fixed_order
from rdfrr_store.sparql.hints import Computed, in_both_spellings, restricted
from rdfrr_store.sparql.joins import widened
from rdfrr_store.syntax.sparql.algebra import Closure
from rdfrr_store.values.datatypes import spellings

_NODE, _PREDICATE, _OTHER = map(Var, ("?node", "?predicate", "?other"))
_EARLY_LEVELS = 40
_FEW_STARTS = 16
_PAIRS_AT_ONCE = 1 << 22
_PAIRS_A_LEVEL = 4_000
"""That many are found in the time that one level takes."""
_GROWTH = 8


def closure(path: Closure, context: Context, hints: Hints, nodes: Container[Term]) -> Stream:
    """`nodes` are variables that a neighbouring pattern holds to the nodes of the graph."""
    both = (path.subject, path.object)
    subjects, objects = (_known(end, context, hints) for end in both)
    by_value = [is_literal(end) or _is_computed(end, hints) for end in both]
    forwards = objects is None or (subjects is not None and len(subjects) <= len(objects))
    forwards = (forwards or by_value[0]) and not by_value[1]
    given = subjects if forwards else objects
    walk = _Walk(path, 1 if forwards else -1, given, by_value[not forwards], context)
    has_unused_end = both[0] != both[1] and not context.unused.isdisjoint(both)
    parts = walk.pairs(is_transitive=path.transitive and not has_unused_end)
    if path.reflexive:
        # The empty path matches a constant always, and a variable only if it is in the graph.
        fixed = (
            e for e in both if not isinstance(e, Var) or e in context.outer.variables or e in nodes
        )
        still, fold = walk.staying(given if any(fixed) else None), context.terms.fold_strings
        moving = (pairs[:, np.not_equal(*fold(pairs))] for pairs in parts)
        parts = chain(moving, still) if given is None else chain(still, moving)
    for pairs in parts:
        table = walk.as_table(pairs)
        yield in_fixed_order(table, context.terms) if context.demand is Demand.PAGE else table


class _Walk:
    """Pairs of a start and a node that it leads to: each once, however strings are spelled."""

    def __init__(
        self, path: Closure, direction: int, given: Column | None, by_value: bool, context: Context
    ) -> None:
        self._path, self._context = path, context
        self._ends = path.ends[::direction]
        self._own_ends = (path.subject, path.object)[::direction]
        self._inner = context.alone().but(pinned=Table.unit(), outer=Table.unit())
        self._can_settle = context.is_settled and self._own_ends[0] in context.outer.variables
        self._given, self._by_value = given, by_value
        self._starts = None
        if given is not None:
            self._starts = in_both_spellings(Table((_NODE,), given[None]), context.terms).rows[0]

    def as_table(self, pairs: Rows) -> Table:
        terms, (near, far) = self._context.terms, self._own_ends
        args = self._context.reasoner.engine.encode((near, far))
        if near == far or is_literal(far):  # then the walk has to end in a string of either type
            wanted = pairs[0] if isinstance(far, Var) else terms.encode([far])
            is_there = terms.fold_strings(pairs[1]) == terms.fold_strings(wanted)
            pairs = np.array((pairs[0], np.where(is_there, wanted, pairs[1])))
        return Table.unifying(args, pairs)

    def staying(self, nodes: Column | None) -> Iterator[Rows]:
        nodes = _in_graph(self._starts, self._context) if nodes is None else nodes
        yield self._once_each(np.array((nodes, nodes)))

    def pairs(self, is_transitive: bool) -> Iterator[Rows]:
        seen, first = RowSet(2), [no_rows(2)]
        is_early = self._context.demand in (Demand.PAGE, Demand.ANY)
        for edges in self._first_steps():
            first.append(edges)
            if is_early or not is_transitive:
                seen, new = self._added(seen, edges)
                yield new
        if not is_transitive:
            return
        pairs = frontier = distinct(concatenate(first))
        edges_from: Edges = self._edges_from
        if self._starts is None:
            edges_from = partial(_leaving, Index(self._from_either_spelling(pairs), (0,)))
        for _ in range(_EARLY_LEVELS if is_early else 0):
            if not (frontier := self._unsettled(frontier)).shape[1]:
                return
            index = Index(edges_from(np.unique(frontier[1])), (0,))
            places, counts = index.ranges(frontier[1:])
            if len(seen) + counts.sum() > chunk_size(_PAIRS_AT_ONCE // 4):
                break
            owners, places = spread(places, counts)
            seen, frontier = self._added(
                seen, np.array((frontier[0][owners], index.rows[1][places]))
            )
            yield frontier
        for found in self._in_batches(frontier, edges_from):
            found = self._once_each(found)
            yield found[:, ~seen.has(self._context.terms.fold_strings(found))] if seen else found

    def _in_batches(self, pairs: Rows, edges_from: Edges) -> Iterator[Rows]:
        """All that some of the starts lead to at a time, if there could be too much for all."""
        owners = self._context.terms.fold_strings(pairs[0])
        starts = np.unique(owners)
        if self._context.demand is Demand.ALL or len(starts) <= _FEW_STARTS:
            yield reach(pairs, edges_from)
            return
        nodes = np.unique(pairs[1])
        edges = edges_from(None) if self._starts is None else edges_in_reach(nodes, edges_from)
        index, most = Index(edges, (0,)), chunk_size(_PAIRS_AT_ONCE)
        edges_from = partial(_leaving, index)
        if self._context.demand is Demand.PAGE:
            starts = in_fixed_order(Table((_NODE,), starts[None]), self._context.terms).rows[0]
        done, size = 0, max(most // (edges.shape[1] + pairs.shape[1]), 1)
        while done < len(starts):
            some = starts[done : done + size]
            batch, made = self._unsettled(pairs[:, np.isin(owners, some)]), 0
            try:
                if self._can_settle:
                    for level in _by_depth(batch, index, self._unsettled):
                        made += level.shape[1]
                        yield level
                found = reach(self._unsettled(batch), edges_from)
            except LimitExceeded:
                if not (size := len(some) // 2):
                    raise
                continue
            yield found
            done += size
            size = max(min(size * _GROWTH, size * most // (2 * (made + found.shape[1]) + 1)), 1)

    def _first_steps(self) -> Iterator[Rows]:
        if self._given is None:
            for chunk in self._inner.evaluate(self._path.step, self._inner, ()):
                yield widened(chunk, self._ends).rows
        elif self._by_value:
            spelled = alike(self._given, self._context, self._edges_from)
            edges = Index(self._edges_from(np.unique(spelled[1])), (0,))
            owners, found = edges.lookup(spelled[1:])
            yield np.array((spelled[0][owners], found[1]))
        else:
            yield self._edges_from(self._starts)

    def _edges_from(self, some: Column | None) -> Rows:
        asked = [] if some is None else [Table(self._ends[:1], some[None])]
        found = widened(self._inner.solutions(self._path.step, asked), self._ends).rows
        edges = self._from_either_spelling(distinct(found))
        return edges if some is None else edges[:, Index(some[None], (0,)).has(edges[:1])]

    def _from_either_spelling(self, edges: Rows) -> Rows:
        """A step that leaves "a" also leaves "a"^^xsd:string, and the other way round."""
        terms = self._context.terms
        if not (others := edges.compress(terms.are_strings(edges[0]), axis=1)).shape[1]:
            return edges
        others[0] = terms.other_spellings(others[0])
        return distinct(np.hstack((edges, others)))

    def _added(self, seen: RowSet, pairs: Rows) -> tuple[RowSet, Rows]:
        fold = self._context.terms.fold_strings
        pairs = self._once_each(distinct(pairs))
        new = pairs[:, ~seen.has(fold(pairs))]
        return seen.plus(fold(new)), new

    def _once_each(self, pairs: Rows) -> Rows:
        folded = self._context.terms.fold_strings(pairs)
        return pairs if folded is pairs else pairs.take(first_occurrences(folded), axis=1)

    def _unsettled(self, pairs: Rows) -> Rows:
        """Within EXISTS: those from a start that some outer row still needs a solution for."""
        if not self._can_settle:
            return pairs
        context, fold = self._context, self._context.terms.fold_strings
        needed = context.unsettled(context.outer).column(Var(self._own_ends[0]))
        return pairs[:, np.isin(fold(pairs[0]), fold(needed))]


def _by_depth(pairs: Rows, edges: Index, unsettled: Callable[[Rows], Rows]) -> Iterator[Rows]:
    """For EXISTS: ever further from each start until it is settled, while that is cheaper than
    all that they lead to could be."""
    seen, frontier, depth = RowSet.of(pairs), pairs, 0
    while frontier.shape[1] * edges.rows.shape[1] > depth * _PAIRS_A_LEVEL:
        levels = [no_rows(2)]
        for _ in range(max(depth // 2, _EARLY_LEVELS)):
            places, counts = edges.ranges(frontier[1:])
            if len(seen) + counts.sum() > chunk_size(_PAIRS_AT_ONCE):
                return
            owners, places = spread(places, counts)
            frontier = seen.new_among(np.array((frontier[0][owners], edges.rows[1][places])))
            seen = seen.plus(frontier)
            levels.append(frontier)
            if not frontier.shape[1]:
                break
        yield concatenate(levels)
        frontier, depth = unsettled(frontier), depth + len(levels)


def _is_computed(end: Term, hints: Hints) -> bool:
    return any(isinstance(hint, Computed) and end in hint.variables for hint in hints)


def _known(end: Term, context: Context, hints: Hints) -> Column | None:
    if not isinstance(end, Var):
        return context.terms.encode([end])
    known = restricted(hints, [end])
    for computed in (hint for hint in reversed(known) if isinstance(hint, Computed)):
        return computed.column(end)
    return min(known, key=len).column(end) if known else None


def alike(given: Column, context: Context, edges_from: Edges) -> Rows:
    """Each literal, beside those that it matches as it would in a triple pattern."""
    terms = context.terms
    spell = spellings if context.regime.has_vocabulary else string_spellings
    listed = {term: spell(term) for term in terms.decode(given)}
    if None in listed.values():
        return same_values(terms, given, edges_from(None)[0])
    pairs = [(term, each) for term, known in listed.items() for each in (term, *(known or ()))]
    return distinct(terms.encode_rows(pairs, 2))


def _leaving(edges: Index, nodes: Column | None) -> Rows:
    return edges.rows if nodes is None else edges.lookup(nodes[None])[1]


def _in_graph(candidates: Column | None, context: Context) -> Column:
    """Those that are a subject or an object, or all that are."""
    found = []
    for pattern in (atom(_NODE, _PREDICATE, _OTHER), atom(_OTHER, _PREDICATE, _NODE)):
        hints = [] if candidates is None else [Table((_NODE,), candidates[None])]
        found.append(match(context.reasoner, [pattern], hints).column(_NODE))
        if candidates is not None:
            candidates = np.setdiff1d(candidates, found[-1])
    return np.unique(np.concatenate(found))
