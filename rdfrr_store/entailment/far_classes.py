"""A class hierarchy that is too large to read from an endpoint is climbed a level at a time."""

from collections.abc import Iterator, Sequence

from rdfrr_store.logic.rules import Args, Builtin, Given, Listing
from rdfrr_store.logic.schemes import Ontology
from rdfrr_store.logic.vocabulary import OWN, RDFS
from rdfrr_store.ontology.hierarchy import ClassHierarchy
from rdfrr_store.ontology.restriction_edges import KINDS
from rdfrr_store.ontology.schema import Schema
from rdfrr_store.storage.source import Source


def edges_on_demand(
    ontology: Ontology, schema: Schema, source: Source, of_rules: Listing
) -> Builtin | None:
    """From a class to one directly above it. None if all the edges are to be read after all, as
    they have to be for comparing restrictions."""
    if schema[RDFS.subClassOf].is_worth_reading(0) or any(schema[kind] for kind in KINDS):
        return None
    above = ClassHierarchy(schema).above

    def solve(rows: Sequence[Given]) -> Iterator[Args]:
        source.look_ahead([(sub, RDFS.subClassOf, None) for sub, _ in rows if sub])
        for sub, sup in rows:
            yield from of_rules.matching((sub, sup))
            if sub:
                yield from ((sub, each) for each in above(sub))
            elif sup:
                yield from ((each, sup) for each in ontology.subclasses_of(sup))
            else:
                yield from ontology.class_edges.rows

    return Builtin(OWN.directlyBelow, ((),), solve, sees_names=False, invents=False)
