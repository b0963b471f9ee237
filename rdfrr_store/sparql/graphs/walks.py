"""The paths `*`, `+` and `?` with the graph as a column: a level at a time, in all graphs."""

from collections.abc import Callable, Container

import numpy as np

from rdfrr_store.engine.rows import Column, Mask, Rows, distinct, first_occurrences
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.rewrite.graph_column import GRAPH
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.joins import join, widened
from rdfrr_store.sparql.paths import alike
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.syntax.sparql.algebra import Bgp, Closure, Group, Union

_START, _PREDICATE, _OTHER = (Var(f"?_:{name} of a walk") for name in ("start", "verb", "other"))
ANY_TRIPLE = (_START, _PREDICATE, _OTHER)
_HAS_NODE = Group((Union(tuple(Group((Bgp((t,)),)) for t in (ANY_TRIPLE, ANY_TRIPLE[::-1]))),))
_DEEP = 16
_FEW_GRAPHS = 64


class Walk:
    """Its rows are a start, a node that it leads to, and a graph or `UNBOUND` for all."""

    def __init__(
        self,
        path: Closure,
        extend: Callable[[Group, Table], Table],
        context: Context,
        nodes: Container[Term],
        computed: Container[Term],
    ) -> None:
        """The empty path matches the variables in `nodes` whether or not they are in the graph."""
        self._path, self._extend, self._context, self._terms = path, extend, context, context.terms
        self.ends = path.subject, path.object
        self._is_fixed = any(not isinstance(end, Var) or end in nodes for end in self.ends)
        self._by_value = [is_literal(end) or end in computed for end in self.ends]

    def pairs(self, *demands: Table) -> Table:
        """The matches, given what is known of each end and of the graph."""
        subjects, objects = map(self._starts, self.ends, demands)
        is_known = [_START in each.variables for each in (subjects, objects)]
        forwards = not is_known[1] or (is_known[0] and len(subjects) <= len(objects))
        forwards = (forwards or self._by_value[0]) and not self._by_value[1]
        starts, direction = (subjects, 1) if forwards else (objects, -1)
        near, far = self._path.ends[::direction]
        first = self._first_steps(starts, near, far, self._by_value[not forwards])
        rows = self._reach(first, near, far) if self._path.transitive else first
        if self._path.reflexive:
            is_given = self._is_fixed and _START in starts.variables
            nodes = starts if is_given else self._extend(_HAS_NODE, starts)
            rows = np.hstack((widened(nodes, (_START, _START, GRAPH)).rows, rows))
        folded = self._terms.fold_strings(rows)
        kept = first_occurrences(folded)
        kept = kept[~_is_everywhere(folded[:, kept], RowSet.of(folded[:, kept]))]
        return self._as_table(rows[:, kept], *self.ends[::direction])

    def _as_table(self, rows: Rows, near: Term, far: Term) -> Table:
        fold = self._terms.fold_strings
        ends = [end if isinstance(end, Var) else self._terms.number(end) for end in (near, far)]
        if near == far or is_literal(far):  # then the walk has to end in a string of either type
            wanted = rows[0] if isinstance(far, Var) else self._terms.encode([far])
            rows[1] = np.where(fold(rows[1]) == fold(wanted), wanted, rows[1])
        return Table.unifying((*ends, GRAPH), rows)

    def _starts(self, end: Term, demand: Table) -> Table:
        table = Table(tuple(_START if v == end else v for v in demand.variables), demand.rows)
        if not isinstance(end, Var):  # for many graphs it is walked from once, and not in each
            table = table if len(table) <= _FEW_GRAPHS else Table.unit()
            table = table.with_column(_START, np.full(len(table), self._terms.number(end)))
        return widened(table, dict.fromkeys((*table.variables, GRAPH)))

    def _first_steps(self, starts: Table, near: Var, far: Var, by_value: bool) -> Rows:
        if _START not in starts.variables:
            return self._moved(starts, (near, far, GRAPH))
        if not by_value:
            return self._moved(
                starts.with_column(near, starts.column(_START)), (_START, far, GRAPH)
            )

        def edges_from(_: Column | None) -> Rows:
            return self._moved(starts.keep([GRAPH]), (near, far))

        spelled = Table(
            (_START, near), alike(np.unique(starts.column(_START)), self._context, edges_from)
        )
        return self._moved(join(starts, spelled, self._terms), (_START, far, GRAPH))

    def _reach(self, frontier: Rows, near: Var, far: Var) -> Rows:
        seen, edges, depth = RowSet.of(frontier), None, 0
        while frontier.shape[1]:
            meter().check_rows(len(seen), 3)
            if edges is None and (depth := depth + 1) > _DEEP:
                graphs = distinct(frontier[2:])
                if graphs.all() and graphs.size <= _FEW_GRAPHS:  # then a level costs one look-up
                    edges = RowSet.of(self._moved(Table((GRAPH,), graphs), (near, far, GRAPH)))
            table = Table((_START, near, GRAPH), frontier)
            if edges is None:
                moved = self._moved(table, (_START, far, GRAPH))
            else:
                moved = table.join((near, far, GRAPH), edges).values((_START, far, GRAPH))
            frontier = seen.new_among(moved)
            seen = seen.plus(frontier)
            frontier = frontier[:, ~_is_everywhere(frontier, seen)]
        return seen.rows

    def _moved(self, table: Table, wanted: tuple[Var, ...]) -> Rows:
        return distinct(widened(self._extend(self._path.step, table), wanted).rows)


def _is_everywhere(rows: Rows, known: RowSet) -> Mask:
    """Which rows have a graph, and are also known without."""
    found: Mask = rows[2] != UNBOUND
    return found & known.has(np.vstack((rows[:2], np.full_like(rows[2:], UNBOUND))))
