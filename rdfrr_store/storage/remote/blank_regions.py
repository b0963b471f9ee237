"""Parts of an endpoint's triples with blank nodes, described so that a query can ask for them.

A graph here is the default one or `NAMED`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rdfrr_store.logic.terms import Quad, Term, is_blank
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.remote.paging import Selection
from rdfrr_store.storage.remote.query_text import NAMED, in_graph, spellings, values

SUBJECT, OBJECT = 0, 2

Index = Mapping[tuple[int, Term], list[Quad]]
"""The quads with a term in a place."""


class Kind(NamedTuple):
    """All the triples with a blank node that have a predicate, and a class. None is any."""

    graph: Term
    predicate: Term | None
    cls: Term | None

    def covers(self, other: "Kind") -> bool:
        return all(mine in (None, theirs) for mine, theirs in zip(self, other, strict=True))


class Step(NamedTuple):
    """From the term in one place of a triple to a blank node at its other end."""

    place: int
    predicate: Term | None


class Route(NamedTuple):
    """All the triples of the blank nodes that some steps lead to."""

    graph: Term
    steps: tuple[Step, ...]


class Regions(NamedTuple):
    kinds: tuple[Kind, ...]
    routes: Mapping[Route, frozenset[Term]]
    """Each with the terms that it starts from. Those of a route are also of its beginnings."""

    def with_kinds(self, new: Sequence[Kind]) -> "Regions":
        others = (each for each in self.kinds if not any(kind.covers(each) for kind in new))
        return self._replace(kinds=(*others, *new))

    def selection(self) -> Selection:
        """With subqueries: Virtuoso 7.2 cannot compile the same with BIND."""
        blocks = [
            *map(_of_a_kind, self.kinds),
            *(_around(*each, place) for each in self.routes.items() for place in (SUBJECT, OBJECT)),
        ]
        return Selection(("s", "p", "o", "g"), " UNION ".join(blocks))

    def reached(self, index: Index) -> Iterator[tuple[Term, Route, Term]]:
        """The nodes at the ends of the routes, each with its route and start."""
        for route, starts in self.routes.items():
            ends = {start: start for start in sorted(starts)}
            for place, predicate in route.steps:
                ends = {
                    quad[2 - place]: start
                    for term, start in ends.items()
                    for quad in index.get((place, term), ())
                    if is_blank(quad[2 - place])
                    and Kind(route.graph, predicate, None).covers(kind_of(quad))
                }
            yield from ((node, route, start) for node, start in ends.items())

    def among(self, quads: list[Quad]) -> list[Quad]:
        """Those of an answer that lie in these regions."""
        ends = {(route.graph, node) for node, route, _ in self.reached(indexed(quads))}
        return [
            quad
            for quad, kind in zip(quads, map(kind_of, quads), strict=True)
            if (kind.graph, quad[SUBJECT]) in ends
            or (kind.graph, quad[OBJECT]) in ends
            or any(each.covers(kind) for each in self.kinds)
        ]


def kind_of(quad: Quad) -> Kind:
    return Kind(quad[3] if quad[3] == DEFAULT_GRAPH else NAMED, quad[1], quad[2])


def indexed(quads: Iterable[Quad]) -> Index:
    index = defaultdict(list)
    for quad in quads:
        for place in enumerate(quad[:3]):
            index[place].append(quad)
    return index


def _of_a_kind(kind: Kind) -> str:
    graph, predicate, cls = kind
    test = "isBlank(?s)" if cls else "isBlank(?s) || isBlank(?o)"
    triple = in_graph(graph, f"?s {predicate or '?p'} {cls or '?o'} .")
    return _block(graph, predicate, cls, f"{triple} FILTER({test})")


def _around(route: Route, starts: Iterable[Term], place: int) -> str:
    """The triples that have the end of the route in this place."""
    nodes = [*(f"?n{number}" for number in range(len(route.steps))), "?o" if place else "?s"]
    parts = [values(["n0"], zip(each for start in sorted(starts) for each in spellings(start)))]
    for number, step in enumerate(route.steps):
        here, there = nodes[number : number + 2]
        subject, object_ = (there, here) if step.place else (here, there)
        triple = f"{subject} {step.predicate or f'?p{number}'} {object_} ."
        graph = f"?g{number}" if route.graph == NAMED else route.graph
        parts.append(f"{in_graph(graph, triple)} FILTER(isBlank({there}))")
    return _block(route.graph, None, None, " ".join([*parts, in_graph(route.graph, "?s ?p ?o .")]))


def _block(graph: Term, predicate: Term | None, object_: Term | None, where: str) -> str:
    known = {"?s": None, "?p": predicate, "?o": object_, "?g": None if graph == NAMED else graph}
    columns = " ".join(f"({term} AS {name})" if term else name for name, term in known.items())
    return f"{{ SELECT {columns} {{ {where} }} }}"
