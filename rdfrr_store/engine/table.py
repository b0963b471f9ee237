"""Bindings of variables, and their join with a relation."""

from collections.abc import Container, Iterable, Sequence

import numpy as np

from rdfrr_store.engine.rows import Column, Mask, Rows, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.logic.terms import Var

Pattern = Sequence[Var | int]
"""Arguments, with each constant as its term number."""


class Table:
    """One column of term numbers for each variable. Never changed in place.

    Rows are in no order. Within the engine they are distinct and every cell is bound. SPARQL's
    operators also repeat rows, and leave `UNBOUND` cells; the methods here treat that as a value.
    """

    __slots__ = ("rows", "variables")

    def __init__(self, variables: tuple[Var, ...], rows: Rows) -> None:
        self.variables = variables
        self.rows = rows

    @staticmethod
    def unit() -> "Table":
        """One row that binds nothing."""
        return Table((), np.empty((0, 1), np.int64))

    @staticmethod
    def empty(variables: tuple[Var, ...]) -> "Table":
        return Table(variables, np.empty((len(variables), 0), np.int64))

    @staticmethod
    def unifying(pattern: Pattern, rows: Rows) -> "Table":
        """The bindings that make the pattern equal to one of the rows."""
        first: dict[Var, int] = {}
        for position, arg in enumerate(pattern):
            if not isinstance(arg, Var):
                rows = rows.compress(rows[position] == arg, axis=1)
            elif first.setdefault(arg, position) != position:
                rows = rows.compress(rows[position] == rows[first[arg]], axis=1)
        if len(first) < len(pattern):
            rows = rows[list(first.values())]
        return Table(tuple(first), rows)

    def __len__(self) -> int:
        return int(self.rows.shape[1])

    def column(self, variable: Var) -> Column:
        column: Column = self.rows[self.variables.index(variable)]
        return column

    def values(self, pattern: Pattern) -> Rows:
        """The pattern, filled in from each row."""
        if pattern == self.variables:
            return self.rows
        rows = np.empty((len(pattern), self.rows.shape[1]), np.int64)
        for position, arg in enumerate(pattern):
            rows[position] = self.column(arg) if isinstance(arg, Var) else arg
        return rows

    def take(self, numbers: Column) -> "Table":
        return Table(self.variables, self.rows.take(numbers, axis=1))

    def where(self, mask: Mask) -> "Table":
        return Table(self.variables, self.rows.compress(mask, axis=1))

    def project(self, variables: Iterable[Var]) -> "Table":
        chosen = tuple(variables)
        return Table(chosen, self.values(chosen))

    def with_column(self, variable: Var, column: Column) -> "Table":
        rest = self.project(other for other in self.variables if other != variable)
        return Table((*rest.variables, variable), np.concatenate((rest.rows, column[None])))

    def keep(self, needed: Container[str]) -> "Table":
        """Drop the other variables, and the repeats that this makes."""
        kept = tuple([variable for variable in self.variables if variable in needed])
        if len(kept) == len(self.variables):
            return self
        return Table(kept, distinct(self.values(kept)))

    def bound_in(self, pattern: Pattern) -> tuple[int, ...]:
        """The positions that are constants, or variables of this table."""
        args = enumerate(pattern)
        return tuple([i for i, arg in args if not isinstance(arg, Var) or arg in self.variables])

    def join(self, pattern: Pattern, relation: RowSet, window: range | None = None) -> "Table":
        """Extend each row in every way that puts the pattern in the relation.

        With a window, only in some of the ways. Windows that follow each other give them all.
        """
        bound = self.bound_in(pattern)
        wanted = self.values([pattern[i] for i in bound])
        if len(bound) == len(pattern):
            return self.where(relation.has(wanted))
        if not bound and not self.variables and len(self) == 1 and not window:
            return Table.unifying(pattern, relation.rows)
        owners, found = relation.lookup(bound, wanted, window)
        free = [i for i in range(len(pattern)) if i not in bound]
        rows = np.concatenate((self.rows.take(owners, axis=1), found.take(free, axis=0)))
        return Table.unifying((*self.variables, *(pattern[i] for i in free)), rows)
