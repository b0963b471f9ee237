"""Triples and paths in all the graphs that share a reasoner, with the graph as a column.

What the ontology graphs entail alone holds in every graph. Such a row has no graph: its cell is
`UNBOUND`, and so joins with any. Only those that are left at the end are repeated for each graph.
No row is there both with a graph and without.
"""

from collections import Counter
from collections.abc import Container, Sequence, Set
from sys import maxsize
from typing import cast

import numpy as np

from rdfrr_store.engine.rows import first_occurrences
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.alike import same_values
from rdfrr_store.entailment.matching import match
from rdfrr_store.logic.rules import Atom, Condition, atom, variables
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.rewrite.graph_column import GRAPH
from rdfrr_store.rewrite.sideways import FIRST_CAP, always, order
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.expressions import passing
from rdfrr_store.sparql.filters import Filter, as_hint, filters_of
from rdfrr_store.sparql.graphs.distribute import Sharing
from rdfrr_store.sparql.graphs.walks import Walk
from rdfrr_store.sparql.hints import Computed, from_table, in_both_spellings, restricted
from rdfrr_store.sparql.join_order import ordered
from rdfrr_store.sparql.joins import by_boundness, has_partner, join, union
from rdfrr_store.sparql.scope import always_bound
from rdfrr_store.sparql.subgraphs import atoms_of
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.syntax.sparql.algebra import Bgp, Closure, Element, Group, Union, in_scope

EVERYWHERE = Table((GRAPH,), np.full((1, 1), UNBOUND, np.int64))

_ALWAYS_WORTH_PASSING = 100
_STORED = Var("?_:stored")


class InColumn:
    """Each method extends the rows of a table that has `GRAPH`, which the hints may have too."""

    def __init__(self, sharing: Sharing, context: Context, hints: Hints) -> None:
        self._sharing, self._shared, self._context = sharing, sharing.reasoner, context
        self._terms = context.terms
        self._computed = {each.variables[0]: each for each in hints if isinstance(each, Computed)}
        self._hints = list(hints)
        if sharing.only is not None:
            self._hints.append(Table((GRAPH,), sharing.only[None]))

    def group(self, group: Group, table: Table) -> Table:
        waiting, bound = filters_of(group.filters, set(group.variables)), set[Var]()
        known = {v for hint in (*self._hints, table) for v in hint.variables}
        triples = (t for each in group.elements if isinstance(each, Bgp) for t in each.triples)
        nodes = {*self._context.outer.variables, *(t for triple in triples for t in triple[::2])}
        for element in ordered(group.elements, waiting, known, self._context.alone()):
            if not table:
                break
            table = self._element(element, table, waiting, nodes)
            bound |= always_bound(element)
            table = self._passing(table, waiting, bound)
        return table

    def _element(
        self, element: Element, table: Table, filters: list[Filter], nodes: Container[Term]
    ) -> Table:
        match element:
            case Bgp():
                return self._subgraph(element, table, filters)
            case Union(branches):
                return union([self.group(each, table) for each in branches])
            case Group():
                return self.group(element, table)
        assert isinstance(element, Closure)
        inner = InColumn(self._sharing, self._context.but(outer=Table.unit()), ())
        walk = Walk(element, inner.group, self._context, nodes, self._computed)
        parts = [
            join(part, walk.pairs(*(self._demand(part, [end]) for end in walk.ends)), self._terms)
            for part in _parted(table)
        ]
        return self._agreeing(union(parts))

    def _subgraph(self, bgp: Bgp, table: Table, filters: list[Filter]) -> Table:
        atoms, pinned = atoms_of(bgp, self._context), self._context.pinned
        if constants := [v for v in in_scope(bgp) if v not in variables(atoms)]:
            table = join(table, pinned.project(constants), self._terms)
        uses = Counter(each.triple[2] for each in atoms)
        joining = {term for term, count in uses.items() if count > 1}
        by_value = set(self._computed).difference(t for each in atoms for t in each.triple[:2])
        bound = set(constants)
        in_order = self._in_order(atoms, table)
        if trace := self._context.trace:
            known = self._demand(table, variables(in_order[:1])).variables
            trace(self._shared, atoms, known, self._shared.plan(in_order, known))
        for pattern in in_order:
            parts = [
                join(part, self._matches(pattern, part, by_value, joining), self._terms)
                for part in _parted(table)
            ]
            bound.update(variables([pattern]))
            table = self._passing(self._agreeing(union(parts)), filters, bound)
            if not table:
                break
        return table

    def _matches(
        self, pattern: Atom, table: Table, by_value: Container[Term], joining: Container[Term]
    ) -> Table:
        """Of one triple pattern: at least those that the table has a use for."""
        (subject, predicate, object_), own = pattern.triple, variables([pattern])
        asked = atom(subject, predicate, _STORED) if object_ in by_value else pattern
        demand = self._demand(table, [v for v in own if v in asked.args])
        if asked is not pattern:
            values = self._computed[Var(object_)].rows[0]
            spelled = as_hint(_STORED, self._terms.decode(values), self._terms)
            demand = demand if spelled is None or set(demand.variables) - {GRAPH} else spelled
        found = self._found(asked, demand)
        if asked is not pattern:
            pairs = RowSet.of(same_values(self._terms, values, found.column(_STORED)))
            found = found.join((Var(object_), _STORED), pairs)
        # Two spellings of a string are one solution where they only join two patterns.
        rows = found.values((*own, GRAPH))
        keys = rows.copy()
        if object_ in joining and object_ in own:
            keys[own.index(object_)] = self._terms.fold_strings(keys[own.index(object_)])
        is_everywhere = keys[-1] == UNBOUND
        is_new = is_everywhere | ~RowSet.of(keys[:-1, is_everywhere]).has(keys[:-1])
        if object_ in joining or asked is not pattern:
            is_new &= np.isin(np.arange(len(found)), first_occurrences(keys))
        return Table((*own, GRAPH), rows).where(is_new)

    def _found(self, pattern: Atom, demand: Table) -> Table:
        has_constant = pattern.args != variables([pattern])
        is_large = len(demand) > _ALWAYS_WORTH_PASSING
        if has_constant and is_large and self._has_fewer(pattern, len(demand)):
            demand = Table.unit()
        demand = in_both_spellings(demand, self._terms)
        added = self._shared.matches(pattern, demand)
        common = match(self._shared.common, [pattern], restricted([demand], variables([pattern])))
        added = added.where(self._sharing.includes(added.column(GRAPH)))
        return union([added, common]) if common else added

    def _demand(self, table: Table, wanted: Sequence[Term]) -> Table:
        """What the rows so far, or else the hints, say of some variables and of the graph."""
        names = {*wanted, GRAPH}
        own = from_table(table, names)
        choices = [*own, *restricted(self._hints, names)]
        telling = [each for each in choices if each.variables != (GRAPH,)]
        best = min(choices, key=len, default=Table.unit())
        if own and own[0] in telling:
            return own[0]
        return min(telling, key=len) if telling and len(wanted) == 1 else best

    def _in_order(self, atoms: list[Atom], table: Table) -> list[Atom]:
        """From what is known, unless a pattern is likely to have fewer rows than that."""
        if len(atoms) == 1:
            return atoms
        own, graphs = variables(atoms), self._demand(table, [])
        start = min((*from_table(table, own), *restricted(self._hints, own)), key=len, default=None)
        known, size = (start.variables, len(start)) if start else ((), 0)
        if size > _ALWAYS_WORTH_PASSING and any(self._has_fewer(each, size) for each in atoms):
            known = ()
        # A pattern with more rows than that is going to be asked of each of the known graphs.
        most = max(len(graphs), FIRST_CAP) if graphs.variables else maxsize

        def growth(pattern: Condition, bound: Set[Term], cap: int) -> float:
            return min(self._shared.growth(cast(Atom, pattern), bound, min(cap, most)), most)

        return cast(list[Atom], order(atoms, known, growth, always))

    def _has_fewer(self, pattern: Atom, size: int) -> bool:
        """Whether it is likely to have far fewer matches than so many."""
        return self._shared.growth(pattern, (), size) < size / 4

    def _passing(self, table: Table, waiting: list[Filter], bound: Set[Var]) -> Table:
        """Apply the filters whose variables are bound, and take them off the list."""
        ready = [each for each in waiting if each.variables <= bound]
        waiting[:] = [each for each in waiting if each not in ready]
        return passing(table, [each.condition for each in ready], self._context) if table else table

    def _agreeing(self, table: Table) -> Table:
        for hint in self._hints:
            is_exact = self._computed.keys().isdisjoint(hint.variables)
            if table and is_exact and set(hint.variables) <= set(table.variables):
                table = table.where(has_partner(table, hint, self._terms))
        return table


def _parted(table: Table) -> list[Table]:
    """The rows with a graph, and those without."""
    return [table.take(rows) for _, rows in by_boundness(table.values([GRAPH]))]
