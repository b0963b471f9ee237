"""The lists of one graph, read when they are first needed, and the value of each."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, product

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.digraph import multimap, reachable, strong_components
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.lists import CELL_PREDICATES, ListTerm, cons, is_list
from rdfrr_store.logic.rules import Args, Builtin, Given, Relation, Rule
from rdfrr_store.logic.terms import Quad, Term, Triple, is_literal
from rdfrr_store.logic.vocabulary import OWL, OWN, RDF, RDFS
from rdfrr_store.storage.source import TriplePattern

Match = Callable[[TriplePattern, int | None], Sequence[Quad]]
"""The quads of the graph that match. So many are enough, if it is given a number."""
Place = tuple[Relation, int]
"""An argument of a relation."""

_SAY_NOTHING_NEW = (RDFS.label, RDFS.comment, RDFS.domain, RDFS.range)
_MOST_VALUES = 1_000


class StoredLists:
    """A list is a chain of cells that does not loop or break off. Where it forks, each way is a
    value. The facts of a rule set may have some of the cells.

    A value has the representative in the place of each member, as the lists that rules build do.
    """

    def __init__(self, match: Match, rules: Sequence[Rule]) -> None:
        self._match, self._rules = match, rules
        self._watched: set[Term] = set()
        self.rename({})

    def rename(self, representative: Mapping[Term, Term]) -> None:
        """The builtin is a new one, so no answer that rests on the old values is kept."""
        self._representative = representative
        for each in ("_values", "_nodes", "renamed_constants"):
            vars(self).pop(each, None)
        self.builtin = Builtin(
            OWN.valueOf, ((0,), (1,)), self._solve, invents=False, rests_on=self._spelling
        )
        """Any term, and itself as a value. Only that of a list can be another term."""

    @property
    def has_any(self) -> bool:
        return self._has_cells or bool(self.renamed_constants)

    @lazy
    def renamed_constants(self) -> dict[Place, list[Term]]:
        """The lists that rules conclude as written, with a member that has a representative."""
        heads = (rule.head for rule in self._rules if self._representative)
        args = (((each.relation, i), arg) for each in heads for i, arg in enumerate(each.args))
        lists = ((place, arg) for place, arg in args if isinstance(arg, ListTerm))
        return dict(multimap(each for each in lists if each[1] not in self._values_of(each[1])))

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

    @lazy
    def _has_cells(self) -> bool:
        self._watched.update(CELL_PREDICATES)
        return bool(self._stated_cells or self._match((None, RDF.first, None), 1))

    @lazy
    def _stated_cells(self) -> list[Triple]:
        heads = (rule.head for rule in self._rules if not rule.body)
        cells = (each.triple for each in heads if each.relation.predicate in CELL_PREDICATES)
        return [each for each in cells if not isinstance(each[0], ListTerm)]

    @lazy
    def _cells(self) -> dict[Term, tuple[list[Term], list[Term]]]:
        def parts(predicate: Term) -> dict[Term, list[Term]]:
            stated = (*self._match((None, predicate, None), None), *self._stated_cells)
            return multimap({(each[0], each[2]) for each in stated if each[1] == predicate})

        self._watched.update(CELL_PREDICATES)
        firsts, rests = map(parts, CELL_PREDICATES)
        return {cell: (firsts[cell], rests[cell]) for cell in firsts if cell != RDF.nil}

    def _parts(self, cell: Term) -> Sequence[Term]:
        if isinstance(cell, ListTerm):
            return cell.first, cell.rest
        return list(chain(*self._cells.get(cell, ())))

    @lazy
    def _values(self) -> dict[Term, list[Term]]:
        """Of the cells of the graph, and of the list values that have been asked about."""
        values: dict[Term, list[Term]] = {}
        for cell, *circle in strong_components(self._cells, self._parts):
            is_cell = cell in self._cells and not circle and cell not in self._parts(cell)
            if is_cell and (found := self._joined(*self._cells[cell], values)):
                values[cell] = found
        return values

    def _values_of(self, term: Term) -> Sequence[Term]:
        """A list value that has lists of the graph among its members gets their values too."""
        known = self._values
        pending = [term] if isinstance(term, ListTerm) and term not in known else []
        while pending:
            cell = pending[-1]
            parts = cell.first, cell.rest
            if unknown := [p for p in parts if isinstance(p, ListTerm) and p not in known]:
                pending += unknown
            else:
                known[pending.pop()] = self._joined([cell.first], [cell.rest], known)
        return known.get(term) or (term,)

    def _joined(
        self, firsts: Sequence[Term], rests: Sequence[Term], known: Mapping[Term, Sequence[Term]]
    ) -> list[Term]:
        members, tails = (
            {v for term in each for v in known.get(term) or [self._representative.get(term, term)]}
            for each in (firsts, rests)
        )
        if len(members) * len(tails) > _MOST_VALUES:
            message = (
                f"rules do not read the list with the member {firsts[0]}: its cells have several "
                f"rdf:first or rdf:rest, which spell more than {_MOST_VALUES} lists"
            )
            warnings.warn(message, RdfrrWarning, stacklevel=1)
            return []
        return [cons(*each) for each in product(members, filter(is_list, tails))]

    @lazy
    def _nodes(self) -> dict[Term, list[Term]]:
        nodes = {*self._cells, *chain.from_iterable(self.renamed_constants.values())}
        return multimap((v, node) for node in nodes for v in self._values.get(node, ()))

    def _solve(self, rows: Sequence[Given]) -> Iterator[Args]:
        for node, value in rows:
            if node:
                values = [node] if is_literal(node) else self._values_of(node)
                yield from ((node, each) for each in values)
            elif value:
                yield from ((each, value) for each in (value, *self._nodes.get(value, ())))

    def _spelling(self, row: Args) -> Iterable[Quad]:
        terms = list(reachable(row[:1], lambda t: self._parts(t) if t in self._values else ()))
        cells = (each for each in terms if each in self._values and each in self._cells)
        patterns = [(cell, predicate, None) for cell in cells for predicate in CELL_PREDICATES]
        merged = {self._representative[each] for each in terms if each in self._representative}
        pairs = self._representative.items() if merged else ()
        names = (name for name, first in pairs if first in merged)
        patterns += ((name, OWL.sameAs, None) for name in names)
        found = (quad for each in patterns for quad in sorted(self._match(each, None)))
        by_triple = multimap((quad[:3], quad) for quad in found)
        return [quads[0] for quads in by_triple.values()]
