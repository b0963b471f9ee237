"""The lists of one graph, read when they are first needed, and the value of each."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from rdfrr_store.logic.digraph import multimap, reachable, strong_components
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.lists import CELL_PREDICATES, ListTerm, cons, is_list
from rdfrr_store.logic.rules import Args, Builtin, Given, Relation, Rule, atom
from rdfrr_store.logic.terms import Quad, Term, Triple, is_literal
from rdfrr_store.logic.vocabulary import OWN, RDF, RDFS

Match = Callable[[tuple[Term | None, Term | None, Term | None]], Sequence[Quad]]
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

    def __bool__(self) -> bool:
        return bool(self._values)

    @lazy
    def places(self) -> set[Place]:
        """Where the graph and the facts have a list."""
        cells = self._values
        patterns = (each for cell in cells for each in ((cell, None, None), (None, None, cell)))
        quads = (quad for pattern in patterns for quad in self._match(pattern))
        return {place for triple in (*quads, *self._facts) for place in self._places_in(triple)}

    def has_triples_with(self, predicate: Term) -> bool:
        self._watched.add(predicate)
        return bool(self._match((None, predicate, None)))

    def may_derive(self, predicate: Term) -> bool:
        """Whether the graph speaks of the predicate, as an axiom that concludes it has to."""
        self._watched.add(predicate)
        stated = [*self._match((predicate, None, None)), *self._match((None, None, predicate))]
        concluded = (r.head.triple for r in self._rules if r.head.relation.is_of_triples)
        return any(
            each[2] == predicate or (each[0] == predicate and each[1] not in _SAY_NOTHING_NEW)
            for each in (*stated, *concluded)
        )

    def has_subproperties(self, predicate: Term) -> bool:
        self._watched.add(predicate)
        return bool(self._match((None, RDFS.subPropertyOf, predicate)))

    def is_outdated_by(self, written: Collection[Triple]) -> bool:
        if "_cells" in vars(self) and any(triple[1] in CELL_PREDICATES for triple in written):
            return True
        places = (place for each in written for place in self._places_in(each))
        if "places" in vars(self) and not self.places.issuperset(places):
            return True
        return any(not self._watched.isdisjoint(triple) for triple in written)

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

    def _places_in(self, triple: Args) -> Iterator[Place]:
        if triple[0] in self._values or triple[2] in self._values:
            relation, args = atom(triple[0], triple[1], triple[2])
            yield from ((relation, i) for i, arg in enumerate(args) if arg in self._values)

    @lazy
    def _facts(self) -> list[Triple]:
        heads = (rule.head for rule in self._rules if not rule.body)
        return [head.triple for head in heads if head.relation.is_of_triples]

    @lazy
    def _quads(self) -> dict[Term, list[Quad]]:
        found = (quad for each in CELL_PREDICATES for quad in self._match((None, each, None)))
        return multimap((quad[0], quad) for quad in found)

    @lazy
    def _cells(self) -> dict[Term, tuple[Term, Term]]:
        stated = [quad[:3] for quads in self._quads.values() for quad in quads]
        stated += (each for each in self._facts if not isinstance(each[0], ListTerm))
        firsts, rests = (
            multimap({(s, o) for s, p, o in stated if p == each}) for each in CELL_PREDICATES
        )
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
        return [quad for cell in lists for quad in sorted(self._quads.get(cell, ()))]
