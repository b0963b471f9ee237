"""The assertions that bear on some individuals: those that the links connect them to.

Their classes come from the rule engine, with all that domains and ranges give. So an edge along
which nothing else travels need not be read.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from rdfrr_store.dl.tableau.axioms import Assertion, Different, Edge, Member
from rdfrr_store.dl.tableau.concepts import TOP, Role
from rdfrr_store.dl.tableau.search import Tableau
from rdfrr_store.dl.terminology import Terminology
from rdfrr_store.dl.vocabulary import among
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Condition, View, atom
from rdfrr_store.logic.terms import Term, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE, is_standard
from rdfrr_store.ontology.compiled import X, Y


class Memberships:
    def __init__(self, base: Reasoner, terminology: Terminology) -> None:
        self._base, self._terminology = base, terminology
        self.classes: dict[Term, list[Term]] = {}

    def read(self, individuals: Iterable[Term]) -> None:
        new: dict[Term, list[Term]] = {each: [] for each in individuals if each not in self.classes}
        typed: list[Condition] = [among(X, new), atom(X, TYPE, Y, View.DIRECT)]
        for individual, cls in self._base.ask(typed, (X, Y)) if new else ():
            if (
                is_iri(cls)
                or self._concept(cls) in self._terminology.addable
                or not self._is_defined(cls)
            ):
                new[individual].append(cls)
        self.classes |= new

    def assertions(self, individual: Term) -> list[Assertion]:
        members = (Member(individual, self._concept(cls)) for cls in self.classes[individual])
        return [
            Member(individual, TOP),
            *members,
            *self._terminology.assertions.get(individual, ()),
        ]

    def typed(self) -> list[Term]:
        rows = self._base.ask([atom(X, TYPE, Y, View.DIRECT)], (X, Y))
        return list({x: None for x, cls in rows if is_of_individuals(cls) and not is_literal(x)})

    def _concept(self, cls: Term) -> int:
        return self._terminology.reading.expressions.concept(cls)

    def _is_defined(self, cls: Term) -> bool:
        return self._terminology.reading.expressions.is_expression(cls)


def is_of_individuals(cls: Term) -> bool:
    return not is_standard(cls) or cls in (OWL.Thing, OWL.Nothing, OWL.NamedIndividual)


class Island:
    def __init__(self, islands: "Islands", individuals: list[Term]) -> None:
        self.individuals = individuals
        self._islands = islands

    @cached_property
    def assertions(self) -> list[Assertion]:
        return self._islands.about(self.individuals)

    @cached_property
    def model(self) -> Tableau:
        return Tableau(self._islands.terminology.tbox, self.assertions)

    def near(self, individual: Term, most: int) -> list[Assertion]:
        """About the individual and those next to it, if they are no more than `most`."""
        others = set(self._islands.neighbours(individual))
        return self._islands.about([individual, *(others if len(others) <= most else ())])


class Islands:
    def __init__(
        self, base: Reasoner, terminology: Terminology, links: Collection[Role], known: Memberships
    ) -> None:
        self.terminology = terminology
        self._base, self._memberships = base, known
        self._links = {name: r for name, r in terminology.concepts.roles.items() if r in links}
        self._islands: dict[Term, Island] = {}
        self._edges: dict[Term, list[Edge]] = {}

    def around(self, individuals: Iterable[Term]) -> dict[Island, list[Term]]:
        """Their islands, each with those of them that it has."""
        asked = list(dict.fromkeys(individuals))
        self._read([each for each in asked if each not in self._islands])
        found = defaultdict(list)
        for each in asked:
            if each not in self._islands:
                island = Island(self, reachable([each], self.neighbours))
                self._islands |= dict.fromkeys(island.individuals, island)
            found[self._islands[each]].append(each)
        return found

    def neighbours(self, individual: Term) -> Iterator[Term]:
        """A literal is none: those who share one have nothing else in common."""
        return _ends(self._edges[individual])

    def about(self, individuals: Collection[Term]) -> list[Assertion]:
        """What is said of them, and between them."""
        inside = set(individuals)
        found: dict[int, Assertion] = {}
        for each in individuals:
            edges = (e for e in self._edges[each] if e.subject == each)
            within = (e for e in edges if e.object in inside or is_literal(e.object))
            found.update(
                (id(said), said) for said in (*self._memberships.assertions(each), *within)
            )
        return [_within(each, inside) for each in found.values()]

    def linked(self, roles: Iterable[Role] | None = None) -> list[Term]:
        """All that have one of the links."""
        chosen = [name for name, role in self._links.items() if roles is None or role in roles]
        rows = (self._base.ask([atom(X, name, Y, View.STEP)], (X, Y)) for name in chosen)
        return list(
            {end: None for each in rows for row in each for end in row if not is_literal(end)}
        )

    def _read(self, frontier: list[Term]) -> None:
        edges: dict[Term, list[Edge]] = {}
        while frontier:
            meter().check_time()
            new: dict[Term, list[Edge]] = {each: [] for each in frontier}
            for name, role in self._links.items():
                for end, side in ((X, 0), (Y, 1)):
                    for row in self._base.ask(
                        [among(end, new), atom(X, name, Y, View.STEP)], (X, Y)
                    ):
                        new[row[side]].append(Edge(row[0], role, row[1]))
            edges |= new
            ends = {end: None for each in new.values() for end in _ends(each)}
            frontier = [end for end in ends if end not in edges]
        self._memberships.read(edges)
        self._edges |= edges  # last, so that an interrupted query leaves no half island


def _ends(edges: Iterable[Edge]) -> Iterator[Term]:
    return (end for subject, _, object_ in edges for end in (subject, object_) if end[0] != '"')


def _within(assertion: Assertion, inside: set[Term]) -> Assertion:
    if isinstance(assertion, Different):
        return Different(tuple(filter(inside.__contains__, assertion.individuals)))
    return assertion
