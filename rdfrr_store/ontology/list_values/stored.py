"""The lists of one graph, read when they are first needed, and the value of each."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from rdfrr_store.logic.digraph import multimap, reachable, strong_components
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.lists import CELL_PREDICATES, ListTerm, cons, is_list
from rdfrr_store.logic.rules import Args, Builtin, Given, Relation, Rule
from rdfrr_store.logic.terms import Quad, Term, Triple, is_literal
from rdfrr_store.logic.vocabulary import OWN, RDF, RDFS
from rdfrr_store.storage.source import TriplePattern

Match = Callable[[TriplePattern, int | None], Sequence[Quad]]
"""The quads of the graph that match. So many are enough, if it is given a number."""
Place = tuple[Relation, int]
"""An argument of a relation."""

_SAY_NOTHING_NEW = (RDFS.label, RDFS.comment, RDFS.domain, RDFS.range)


class StoredLists:
    """A list is a chain of cells that does not fork, loop or break off. The facts of a rule set
    may have some of them."""

    def __init__(self, match: Match, rules: Sequence[Rule]) -> None:
        self._match, self._rules = match, rules
        self._watched: set[Term] = set()
        self.builtin = Builtin(
            OWN.valueOf, ((0,), (1,)), self._solve, invents=False, rests_on=self._spelling
        )
        """Any term, and itself as a value. Only that of a list in the graph is another term."""

    @lazy
    def has_any(self) -> bool:
        self._watched.update(CELL_PREDICATES)
        return bool(self._stated_cells or self._match((None, RDF.first, None), 1))

    def has_triples_with(self, predicate: Term) -> bool:
        self._watched.add(predicate)
        return bool(self._match((None, predicate, None), 1))

    def may_derive(self, predicate: Term) -> bool:
        """Whether the graph speaks of the predicate, as an axiom that concludes it has to."""
        self._watched.add(predicate)
        stated = [
            *self._match((predicate, None, None), None),
            *self._match((None, None, predicate), 1),
        ]
        concluded = (r.head.triple for r in self._rules if r.head.relation.is_of_triples)
        return any(
            each[2] == predicate or (each[0] == predicate and each[1] not in _SAY_NOTHING_NEW)
            for each in (*stated, *concluded)
        )

    def has_subproperties(self, predicate: Term) -> bool:
        self._watched.add(predicate)
        return bool(self._match((None, RDFS.subPropertyOf, predicate), 1))

    def is_outdated_by(self, written: Collection[Triple]) -> bool:
        return bool(self._watched) and not all(map(self._watched.isdisjoint, written))

    def value(self, term: Term) -> Term:
        """A list value that has lists of the graph among its members gets their values too."""
        known = self._values
        if not isinstance(term, ListTerm):
            return known.get(term, term)
        pending, made = [term], self._of_mixed
        while pending:
            cell = pending[-1]
            parts = cell.first, cell.rest
            if unknown := [p for p in parts if isinstance(p, ListTerm) and p not in made]:
                pending += unknown
                continue
            first, rest = (made.get(each) or known.get(each, each) for each in parts)
            made[pending.pop()] = cell if (first, rest) == parts else cons(first, rest)
        return made[term]

    @lazy
    def _stated_cells(self) -> list[Triple]:
        heads = (rule.head for rule in self._rules if not rule.body)
        cells = (each.triple for each in heads if each.relation.predicate in CELL_PREDICATES)
        return [each for each in cells if not isinstance(each[0], ListTerm)]

    @lazy
    def _cells(self) -> dict[Term, tuple[Term, Term]]:
        def parts(predicate: Term) -> dict[Term, list[Term]]:
            stated = (*self._match((None, predicate, None), None), *self._stated_cells)
            return multimap({(each[0], each[2]) for each in stated if each[1] == predicate})

        firsts, rests = map(parts, CELL_PREDICATES)
        single = (cell for cell in firsts if len(firsts[cell]) == len(rests[cell]) == 1)
        return {cell: (firsts[cell][0], rests[cell][0]) for cell in single if cell != RDF.nil}

    @lazy
    def _values(self) -> dict[Term, Term]:
        cells, values = self._cells, dict[Term, Term]()
        for cell, *circle in strong_components(cells, cells.get):
            if cell in cells and not circle and cell not in cells[cell]:
                first, rest = (values.get(each, each) for each in cells[cell])
                if is_list(rest):
                    values[cell] = cons(first, rest)
        return values

    @lazy
    def _of_mixed(self) -> dict[Term, Term]:
        return {}

    @lazy
    def _nodes(self) -> dict[Term, list[Term]]:
        return multimap((value, node) for node, value in self._values.items())

    def _solve(self, rows: Sequence[Given]) -> Iterator[Args]:
        for node, value in rows:
            if node:
                yield node, node if is_literal(node) else self.value(node)
            elif value:
                yield from ((each, value) for each in (value, *self._nodes.get(value, ())))

    def _spelling(self, row: Args) -> Iterable[Quad]:
        cells = reachable(row[:1], lambda cell: self._cells[cell] if cell in self._values else ())
        lists = (cell for cell in cells if cell in self._values)
        patterns = ((cell, predicate, None) for cell in lists for predicate in CELL_PREDICATES)
        return [quad for each in patterns for quad in sorted(self._match(each, None))[:1]]
