"""The assertions that bear on some individuals: those that the links connect them to.

Their classes come from the rule engine, with all that domains and ranges give. So an edge along
which nothing else travels need not be read.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, cached_property
from itertools import filterfalse

from rdfrr_store.dl.tableau.axioms import Assertion, Different, Edge, Member
from rdfrr_store.dl.tableau.concepts import Concept, Role
from rdfrr_store.dl.tableau.models import Models
from rdfrr_store.dl.terminology import Terminology
from rdfrr_store.dl.vocabulary import among
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Condition, View, atom
from rdfrr_store.logic.terms import Term, is_iri, is_literal
from rdfrr_store.logic.vocabulary import RDFS, TYPE
from rdfrr_store.ontology.compiled import X, Y


class Memberships:
    def __init__(self, base: Reasoner, terminology: Terminology) -> None:
        self._base, self._terminology = base, terminology
        self.classes: dict[Term, tuple[Term, ...]] = {}
        self._concepts = cache(self._concepts_of)

    def read(self, individuals: Iterable[Term]) -> None:
        new: dict[Term, list[Term]] = {each: [] for each in individuals if each not in self.classes}
        typed: list[Condition] = [among(X, new), atom(X, TYPE, Y, View.DIRECT)]
        is_telling = cache(self._is_telling)
        for individual, cls in self._base.ask(typed, (X, Y)) if new else ():
            if is_telling(cls):
                new[individual].append(cls)
        self.classes |= {each: tuple(classes) for each, classes in new.items()}

    def concept(self, individual: Term) -> Concept:
        """All its classes in one. Many individuals have the same."""
        return self._concepts(self.classes[individual])

    def assertions(self, individual: Term) -> list[Assertion]:
        others = self._terminology.assertions.get(individual, ())
        return [Member(individual, self.concept(individual)), *others]

    def _concepts_of(self, classes: tuple[Term, ...]) -> Concept:
        terminology = self._terminology
        return terminology.concepts.both(map(terminology.reading.expressions.concept, classes))

    def _is_telling(self, cls: Term) -> bool:
        """An expression that the tableau would not add follows from what it knows anyway."""
        expressions = self._terminology.reading.expressions
        is_named = is_iri(cls) or not expressions.is_expression(cls)
        if cls == RDFS.Literal:  # it would exempt the individual from the axioms
            return False
        return is_named or expressions.concept(cls) in self._terminology.beyond.addable


class Island:
    def __init__(self, islands: "Islands", individuals: list[Term]) -> None:
        self.individuals = individuals
        self._islands = islands

    @cached_property
    def assertions(self) -> list[Assertion]:
        return self._islands.about(self.individuals)

    @cached_property
    def models(self) -> Models:
        return Models(self._islands.terminology.experience, self.assertions)


class Islands:
    def __init__(
        self,
        base: Reasoner,
        terminology: Terminology,
        links: Collection[Role],
        known: Memberships,
        everyone: Callable[[], Iterable[Term]] | None,
    ) -> None:
        """Given `everyone`, they are all one island."""
        self._everyone = everyone
        self.terminology = terminology
        self._base, self._memberships = base, known
        self._links = {name: r for name, r in terminology.concepts.roles.items() if r in links}
        self._islands: dict[Term, Island] = {}
        self._edges: dict[Term, list[Edge]] = {}

    def around(self, individuals: Iterable[Term]) -> dict[Island, list[Term]]:
        """Their islands, each with those of them that it has."""
        asked = list(dict.fromkeys(individuals))
        if self._everyone:
            return {self._whole: asked}
        self._read([each for each in asked if each not in self._edges])
        found = defaultdict(list)
        for each in asked:
            if each not in self._islands:
                island = Island(self, reachable([each], self.neighbours))
                self._islands |= dict.fromkeys(island.individuals, island)
            found[self._islands[each]].append(each)
        return found

    def alike(self, individuals: Collection[Term]) -> dict[Term, Term]:
        """For each, one that has the same models but for its name: itself, unless it is alone."""
        if self._everyone:
            return {each: each for each in individuals}
        self._read([each for each in individuals if each not in self._edges])
        first: dict[Concept, Term] = {}
        edges, special, concept = self._edges, self.terminology.special, self._memberships.concept
        return {
            each: each if edges[each] or each in special else first.setdefault(concept(each), each)
            for each in individuals
        }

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

    def roles_at(self, individuals: Collection[Term]) -> dict[Term, list[Role]]:
        """The links that each has."""
        found, some = defaultdict(list), among(X, individuals)
        for name, role in self._links.items():
            for way, (start, end) in enumerate(((X, Y), (Y, X))):
                for (each,) in self._base.ask([some, atom(start, name, end, View.STEP)], (X,)):
                    found[each].append(role ^ way)
        return found

    def linked(self, roles: Iterable[Role] | None = None) -> list[Term]:
        """All that have one of the links."""
        chosen = [name for name, role in self._links.items() if roles is None or role in roles]
        ask = self._base.ask
        rows = (ask([atom(X, name, Y, View.STEP)], (end,)) for name in chosen for end in (X, Y))
        return list(filterfalse(is_literal, {end: None for each in rows for (end,) in each}))

    @cached_property
    def _whole(self) -> Island:
        assert self._everyone
        self._read(list(self._everyone()))
        return Island(self, list(self._edges))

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
