"""owl:sameAs by representatives: reasoning sees one name of each individual, answers get all."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from rdfrr_store.engine.rows import Column, Mask, Rows, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.rules import Merge
from rdfrr_store.logic.terms import Term, Var, is_iri
from rdfrr_store.logic.vocabulary import TYPE, is_standard
from rdfrr_store.storage.dictionary import LITERAL, Dictionary
from rdfrr_store.values.datatypes import value_of

_NAME = Var("?_:name")


class Equality:
    """A partition of some terms into cliques. Literals are in none: they only compare by value."""

    def __init__(self, terms: Dictionary, cliques: Iterable[Sequence[Term]] = ()) -> None:
        self._terms = terms
        self.cliques = {min(names, key=_precedence): names for names in cliques}
        self.representative = {n: first for first, names in self.cliques.items() for n in names}
        pairs = terms.encode_rows([(first, n) for n, first in self.representative.items()], 2)
        self._names = RowSet.of(pairs)
        self._first = np.arange(pairs.max(initial=0) + 1)
        self._first[pairs[1]] = pairs[0]

    def __bool__(self) -> bool:
        return bool(self.cliques)

    def names(self, term: Term) -> Sequence[Term]:
        return self.cliques.get(term, (term,))

    def has_several_names(self, representatives: Column) -> Mask:
        return self._names.has(representatives[None], (0,))

    def normalise(self, rows: Rows) -> Rows:
        return np.where(rows < len(self._first), self._first.take(rows, mode="clip"), rows)

    def expand(self, table: Table, variables: Iterable[Var]) -> Table:
        """A row for each name of each representative in these columns."""
        for variable in variables:
            merged = self.has_several_names(table.column(variable))
            if merged.any():
                named = table.where(merged).join((variable, _NAME), self._names)
                rows = named.values([_NAME if v == variable else v for v in table.variables])
                table = Table(table.variables, np.hstack((table.where(~merged).rows, rows)))
        return table

    def merged(self, matches: Iterable[tuple[Merge, Table]]) -> "Equality":
        """With the cliques that the matches of some merges make: itself, if they make none."""
        keyed = [self._keyed_members(merge, table) for merge, table in matches if table]
        if all(distinct(rows[1:]).shape[1] == rows.shape[1] for rows in keyed):
            return self
        cliques = (self._terms.decode(np.array(numbers)) for numbers in _congruence(keyed))
        joined = [[name for term in clique for name in self.names(term)] for clique in cliques]
        absorbed = {name for clique in joined for name in clique}
        kept = [names for first, names in self.cliques.items() if first not in absorbed]
        return Equality(self._terms, kept + joined)

    def _keyed_members(self, merge: Merge, table: Table) -> Rows:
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


def _precedence(term: Term) -> tuple[bool, bool, bool, Term]:
    """The vocabulary that rules are keyed on must represent its clique."""
    return term != TYPE, not is_standard(term), not is_iri(term), term


def _congruence(keyed: list[Rows]) -> list[list[int]]:
    """Union-find that also follows up the keys that become equal on the way."""
    leader: dict[int, int] = {}
    followers: dict[int, list[int]] = {}
    uses: dict[int, list[tuple[int, list[int]]]] = defaultdict(list)
    pending = [(kind, row) for kind, rows in enumerate(keyed) for row in rows.T.tolist()]
    for entry in pending:
        for number in entry[1][1:]:
            uses[number].append(entry)
    holder: dict[tuple[int, ...], int] = {}
    while pending:
        kind, (member, *key) = pending.pop()
        other = holder.setdefault((kind, *[leader.get(number, number) for number in key]), member)
        small, large = leader.get(member, member), leader.get(other, other)
        if small == large:
            continue
        if len(followers.get(small, ())) > len(followers.get(large, ())):
            small, large = large, small
        moved = followers.pop(small, [small])
        leader.update(dict.fromkeys(moved, large))
        followers.setdefault(large, [large]).extend(moved)
        uses[large] += uses[small]
        pending += uses.pop(small)
    return list(followers.values())
