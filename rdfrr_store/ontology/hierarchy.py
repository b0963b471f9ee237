"""The direct subclass and subproperty edges that OWL 2 RL gives (table 9, the scm rules).

The entailed hierarchy is the transitive closure of these edges, which is never built.
"""

from collections.abc import Callable, Iterable, Iterator

from rdfrr_store.logic.digraph import multimap, strong_components
from rdfrr_store.logic.rules import Args, Listing
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWL, RDFS
from rdfrr_store.ontology.restriction_edges import KINDS, RestrictionEdges
from rdfrr_store.ontology.schema import CELLS, Change, Schema

_OF_PROPERTIES = (
    RDFS.subPropertyOf,
    OWL.equivalentProperty,
    OWL.ObjectProperty,
    OWL.DatatypeProperty,
)
_OF_LISTS = (OWL.intersectionOf, OWL.unionOf, *CELLS)
_OF_CLASSES = RDFS.subClassOf, OWL.equivalentClass, OWL.Class


def property_edges(schema: Schema) -> list[Args]:
    declared = schema.declared(OWL.ObjectProperty) + schema.declared(OWL.DatatypeProperty)
    return [
        *schema.pairs(RDFS.subPropertyOf),
        *_both_ways(schema.pairs(OWL.equivalentProperty)),  # scm-eqp1
        *((each, each) for each in declared),  # scm-op, scm-dp
    ]


class ClassHierarchy:
    """The same edges three ways: from below, from above, and all at once."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._thing, self._nothing = map(schema.name, (OWL.Thing, OWL.Nothing))
        self._subclasses, self._equivalents = map(schema.__getitem__, _OF_CLASSES[:2])
        self._restrictions = [schema[kind] for kind in KINDS if schema[kind]]
        others = (*_OF_CLASSES[1:], *_OF_LISTS, *KINDS)
        self._is_plain = not any(schema[kind] for kind in others)
        stated = schema.tables(RDFS.subClassOf)
        equivalent = self._kept(OWL.equivalentClass, lambda: _both_ways(self._equivalents.pairs))
        parts = schema.kept("parts", _OF_LISTS, lambda: Listing(self._of_parts))
        self._parts = [*stated, equivalent, parts, self._kept(OWL.Class, self._of_bounds)]

    def edges(self) -> Listing:
        """Without those from a class to itself."""

        def between() -> list[Listing]:
            return [self._between().edges] if any(self._restrictions) else []

        return Listing.joined(lambda: self._parts + between())

    def loops(self) -> Listing:
        return self._schema.kept(
            "loops", [OWL.Class], lambda: Listing(lambda: [(c, c) for c in self._declared()])
        )

    def below(self, cls: Term) -> Iterator[Term]:
        schema = self._schema
        yield from self._subclasses.subjects(cls)
        if cls == self._thing:
            yield from self._declared()
        if self._is_plain:
            return
        yield from self._equivalent_to(cls)
        yield from schema.listing(cls, OWL.intersectionOf)
        yield from (part for parts in schema.lists_of(cls, OWL.unionOf) for part in parts)
        if schema.is_declared(cls, OWL.Class):
            yield self._nothing
        if any(axioms.objects(cls) for axioms in self._restrictions):
            yield from self._between().below().get(cls, ())

    def above(self, cls: Term) -> list[Term]:
        """Without the edges between restrictions."""
        schema = self._schema
        found = [*self._subclasses.objects(cls), *self._equivalent_to(cls)]
        found += (part for parts in schema.lists_of(cls, OWL.intersectionOf) for part in parts)
        found += schema.listing(cls, OWL.unionOf)
        if cls == self._nothing:
            found += self._declared()
        elif cls == self._thing or schema.is_declared(cls, OWL.Class):
            found += (cls, self._thing)
        return found

    def _equivalent_to(self, cls: Term) -> Iterable[Term]:
        same = self._equivalents
        return (*same.objects(cls), *same.subjects(cls)) if same else ()

    def _declared(self) -> list[Term]:
        return [self._thing, self._nothing, *self._schema.declared(OWL.Class)]

    def _of_bounds(self) -> list[Args]:  # scm-cls
        declared = self._declared()
        return [*((c, self._thing) for c in declared), *((self._nothing, c) for c in declared)]

    def _of_parts(self) -> list[Args]:  # scm-int, scm-uni
        listed = self._schema.listed
        edges: list[Args] = [(c, part) for c, parts in listed(OWL.intersectionOf) for part in parts]
        return edges + [(part, c) for c, parts in listed(OWL.unionOf) for part in parts]

    def _kept(self, kind: Term, rows: Callable[[], list[Args]]) -> Listing:
        return self._schema.kept(("edges", kind), [kind], lambda: Listing(rows))

    def _between(self) -> RestrictionEdges:
        schema = self._schema
        kinds = (*KINDS, OWL.onProperty, *_OF_PROPERTIES, *_OF_LISTS, *_OF_CLASSES)

        def make() -> RestrictionEdges:
            schema.read(kinds)
            return RestrictionEdges(schema, property_edges(schema), self.above)

        return schema.kept(RestrictionEdges, kinds, make, self._follow)

    def _follow(self, edges: RestrictionEdges, change: Change) -> bool:
        if change.kind not in _OF_CLASSES:
            return False
        ends = slice(2 if change.kind == OWL.equivalentClass else 1)
        classes = {cls for pair in (*change.added, *change.removed) for cls in pair[ends]}
        classes.update([self._nothing] if change.kind == OWL.Class else [])
        edges.follow(classes, bool(change.removed))
        return True


def cycles(edges: Listing) -> list[Args]:
    """(member, leader) for all that lie on a cycle. Those with one leader are equivalent."""
    above = multimap(edges.rows)
    return [
        (member, component[0])
        for component in strong_components(list(above), above.get)
        if len(component) > 1 or component[0] in above.get(component[0], ())
        for member in component
    ]


def _both_ways(pairs: list[Args]) -> list[Args]:
    return [*pairs, *((second, first) for first, second in pairs)]
