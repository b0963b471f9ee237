"""A group that starts from initBindings and stays small, by one look-up after another.

Programs run such a query once for each of thousands of resources. Planning it and joining its
tables would take several times as long as its few look-ups.
"""

import numpy as np

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.lookups import Lookups
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.terms import NULL, Term, Triple, Var, is_literal
from rdfrr_store.sparql.context import Context, Demand
from rdfrr_store.syntax.sparql.algebra import Bgp, Element, Group, LeftJoin

_Row = dict[Var, Term]
_MOST_STEPS = 64


class _NotSmall(Exception):
    pass


def small_solutions(group: Group, context: Context) -> Table | None:
    """Before its filters. None if it has to be planned."""
    pinned, terms = context.pinned, context.terms
    if not pinned.variables or context.outer is not pinned or context.demand is Demand.PAGE:
        return None
    if context.trace or context.within_source or not is_plain(group):
        return None
    given = pinned.rows[:, 0].tolist()
    start = dict(zip(pinned.variables, map(terms.term, given), strict=True))
    if (rows := small_rows(group, context.reasoner, start)) is None:
        return None
    own = [variable for variable in group.variables if variable not in pinned.variables]
    cells = [given + [terms.number(row.get(variable, NULL)) for variable in own] for row in rows]
    columns = np.array(cells, np.int64).reshape(len(rows), len(given) + len(own)).T
    return Table((*pinned.variables, *own), np.ascontiguousarray(columns))


def is_plain(group: Group) -> bool:
    """Whether it has only triples, and OPTIONALs of triples."""
    return all(map(_is_plain, group.elements))


def small_rows(group: Group, reasoner: Reasoner, start: _Row) -> list[_Row] | None:
    """The solutions of a plain group that extend the row, if they take only a few look-ups."""
    walk, rows = _Walk(reasoner), [start]
    try:
        for element in group.elements:
            rows = [longer for row in rows for longer in walk.through(element, row)]
    except _NotSmall:
        return None
    return rows


def _is_plain(element: Element) -> bool:
    if isinstance(element, LeftJoin):
        inner = element.group
        return not inner.filters and [type(each) for each in inner.elements] == [Bgp]
    return isinstance(element, Bgp)


class _Walk:
    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner, self._steps = reasoner, 0

    def through(self, element: Element, row: _Row) -> list[_Row]:
        if isinstance(element, LeftJoin):
            return self.through(element.group.elements[0], row) or [row]
        assert isinstance(element, Bgp)
        return self._matching(element.triples, row)

    def _matching(self, triples: tuple[Triple, ...], row: _Row) -> list[_Row]:
        if not triples:
            return [row]
        known = [[row.get(t) if isinstance(t, Var) else t for t in triple] for triple in triples]
        place = max(range(len(known)), key=lambda n: (bool(known[n][0]), bool(known[n][2])))
        subject, predicate, object_ = known[place]
        if not (subject or object_) or any(term and is_literal(term) for term in known[place]):
            raise _NotSmall  # a literal also matches others
        found = Lookups.of(self._reasoner, predicate).at_once((subject, predicate, object_))
        self._steps += 1 + len(found or ()) * bool(triples[1:])
        if found is None or self._steps > _MOST_STEPS:
            raise _NotSmall
        rest = triples[:place] + triples[place + 1 :]
        rows = (_extended(row, triples[place], each) for each in found)
        return [each for longer in rows if longer for each in self._matching(rest, longer)]


def _extended(row: _Row, pattern: Triple, triple: tuple[Term, ...]) -> _Row | None:
    longer = dict(row)
    for name, term in zip(pattern, triple, strict=True):
        if isinstance(name, Var) and longer.setdefault(name, term) != term:
            return None
    return longer
