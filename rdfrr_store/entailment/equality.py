"""owl:sameAs by representatives: reasoning sees one name of each individual, answers get all."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from rdfrr_store.engine.rows import Column, Mask, Rows, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.representatives import precedence
from rdfrr_store.logic.rules import C, Merge, substitute
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.storage.dictionary import LITERAL, Dictionary
from rdfrr_store.values.datatypes import value_of

_NAME = Var("?_:name")


class Equality:
    """A partition of some terms into cliques. Literals are in none: they only compare by value.

    It changes only while a reasoner is made or takes in a write, when no query is reading it.
    """

    def __init__(self, terms: Dictionary) -> None:
        self._terms = terms
        self.cliques: dict[Term, Sequence[Term]] = {}
        self.representative: dict[Term, Term] = {}
        self._names = RowSet(2)
        self._first: Column = np.arange(1)

    def __bool__(self) -> bool:
        return bool(self.cliques)

    def names(self, term: Term) -> Sequence[Term]:
        return self.cliques.get(term, (term,))

    def has_several_names(self, representatives: Column) -> Mask:
        return self._names.has(representatives[None], (0,))

    def count_names(self, representatives: Column) -> Column:
        return np.maximum(self._names.count((0,), representatives[None]), 1)

    def normalise(self, rows: Rows) -> Rows:
        return np.where(rows < len(self._first), self._first.take(rows, mode="clip"), rows)

    def on_representatives(self, condition: C) -> C:
        """As the engine needs it."""
        return substitute(condition, self.representative) if self else condition

    def expand(self, table: Table, variables: Iterable[Var]) -> Table:
        """A row for each name of each representative in these columns."""
        for variable in variables:
            merged = self.has_several_names(table.column(variable))
            if merged.any():
                named = table.where(merged).join((variable, _NAME), self._names)
                rows = named.values([_NAME if v == variable else v for v in table.variables])
                table = Table(table.variables, np.hstack((table.where(~merged).rows, rows)))
        return table

    def unite(self, groups: Sequence[Sequence[int]]) -> list[Term]:
        """Make one individual of each list of representatives. Gives the names of them all."""
        terms, numbers = self._terms, np.fromiter(chain.from_iterable(groups), np.int64)
        joined = [tuple(map(terms.term, each)) for each in groups]
        if len(known := numbers[self.has_several_names(numbers)]):
            joined = [tuple(chain.from_iterable(map(self.names, each))) for each in joined]
            self.split(terms.decode(known))
        is_plain = not terms.are_standard(numbers).any()  # and an IRI sorts before a blank node
        cliques = {min(each) if is_plain else min(each, key=precedence): each for each in joined}
        firsts = {name: first for first, names in cliques.items() for name in names}
        self.cliques.update(cliques)
        self.representative.update(firsts)
        pairs = np.array([terms.encode(list(each)) for each in (firsts.values(), firsts)])
        if (end := int(pairs.max(initial=0)) + 1) > len(self._first):
            self._first = np.append(self._first, np.arange(len(self._first), end + end // 8))
        self._first[pairs[1]] = pairs[0]
        self._names = self._names.plus(pairs)
        return list(firsts)

    def split(self, firsts: Iterable[Term]) -> list[Term]:
        """Make each name of these representatives an individual of its own. Gives the names."""
        names = [name for first in firsts for name in self.cliques.pop(first, ())]
        for name in names:
            del self.representative[name]
        numbers = self._terms.encode(names)
        self._names = self._names.minus(np.array((self._first[numbers], numbers)))
        self._first[numbers] = numbers
        return names

    def keyed_members(self, merge: Merge, table: Table) -> Rows:
        """Distinct rows of a member and then its key, with one literal for each value."""
        rows = np.hstack([table.values((member, *merge.key)) for member in merge.members])
        rows = rows.compress(self._terms.kinds(rows[0]) != LITERAL, axis=1)
        literals = self._terms.kinds(rows) == LITERAL
        if literals.any():
            numbers, places = np.unique(rows[literals], return_inverse=True)
            by_value: dict[object, Term] = {}
            same = [by_value.setdefault(value_of(t) or t, t) for t in self._terms.decode(numbers)]
            rows[literals] = self._terms.encode(same)[places]
        return distinct(rows)
