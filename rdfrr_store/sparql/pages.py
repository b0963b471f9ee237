"""The solutions of a connected subgraph, in chunks that are the same whichever way it is joined.

They are found all at once, and sorted. If a join multiplies the rows too much for that, they are
found for a few values of the first variable at a time, in the order of those values. If one value
is too much, its solutions are parted by the second variable, and so on.
"""

from collections.abc import Sequence

import numpy as np

from rdfrr_store.engine.chunks import Stream, cut, growing_sizes
from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.matching import matches
from rdfrr_store.entailment.steps import Reading, TooManyRows
from rdfrr_store.logic.rules import Atom, variables
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.fixed_order import in_fixed_order
from rdfrr_store.sparql.hints import in_both_spellings, restricted
from rdfrr_store.sparql.joins import collected, product

_GROWTH = 4


class Pages:
    def __init__(
        self, atoms: Sequence[Atom], context: Context, hints: Hints, aids: Hints, reading: Reading
    ) -> None:
        """`aids` are hints that only the caches can give. The checks have to imply them."""
        self._atoms, self._context, self._hints, self._aids = atoms, context, hints, aids
        hinted = sorted({variable for hint in hints for variable in hint.variables})
        others = (v for v in variables(atoms) if v not in hinted and v not in context.unused)
        self._order = (*hinted, *others)
        self._reading = reading._replace(unused=context.unused.difference(hinted))

    def __iter__(self) -> Stream:
        try:
            parts: Stream = iter([self._sorted([*self._hints, *self._aids], bool(self._order))])
        except TooManyRows:
            parts = self._parted(Table.unit())
        return cut(parts, growing_sizes())

    def _parted(self, fixed: Table) -> Stream:
        """Those that extend one row of values for the first variables."""
        values, done, size = self._next_values(fixed), 0, 1
        while done < len(values):
            some = product([fixed, Table(values.variables, values.rows[:, done : done + size])])
            may_refuse = len(some) > 1 or some.variables != self._order
            try:
                found = self._sorted([in_both_spellings(some, self._context.terms)], may_refuse)
            except TooManyRows:
                if len(some) > 1:
                    size = max(len(some) // (2 * _GROWTH), 1)
                    continue
                yield from self._parted(some)
            else:
                for hint in self._hints:
                    found = found.where(RowSet.of(hint.rows).has(found.values(hint.variables)))
                yield found
            done, size = done + size, size * _GROWTH

    def _sorted(self, hints: Hints, may_refuse: bool) -> Table:
        reasoner, order = self._context.reasoner, self._order
        # What a backward rule works out cannot be listed by a pattern on its own.
        needing_demand = reasoner.engine.rewriter.program.needing_demand
        may_refuse = may_refuse and not any(a.relation in needing_demand for a in self._atoms)
        reading = self._reading._replace(may_refuse=may_refuse)
        chunks = matches(reasoner, self._atoms, hints, False, self._context.trace, reading)
        found = collected((chunk.keep(order) for chunk in chunks), order)
        rows = distinct(found.values(order)) if self._context.unused else found.values(order)
        return in_fixed_order(Table(order, rows), self._context.terms, order)

    def _next_values(self, fixed: Table) -> Table:
        """All that the next variable may have, by the pattern of which most is known."""
        variable, terms = self._order[len(fixed.variables)], self._context.terms
        pattern = min(
            (each for each in self._atoms if variable in each.args),
            key=lambda each: len(set(variables([each])).difference(fixed.variables)),
        )
        hints = [in_both_spellings(fixed, terms), *self._hints, *self._aids]
        own = variables([pattern])
        reading = Reading(unused=set(own) - {variable}, takes_hidden=True)
        chunks = matches(self._context.reasoner, [pattern], restricted(hints, own), reading=reading)
        found = collected((chunk.keep([variable]) for chunk in chunks), (variable,))
        values = np.unique(terms.fold_strings(found.column(variable)))
        return in_fixed_order(Table((variable,), values[None]), terms)
