"""The direct subclass and subproperty edges that OWL 2 RL gives (table 9, the scm rules).

The entailed hierarchy is the transitive closure of these edges, which is never built.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product

from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable, strong_components
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWL, RDFS
from rdfrr_store.ontology.schema import Schema, multimap
from rdfrr_store.values.datatypes import value_of

_Groups = Mapping[tuple[Term, Term], list[Term]]
"""The restrictions of one kind, by property and filler."""


def property_edges(schema: Schema) -> list[Args]:
    declared = schema.declared(OWL.ObjectProperty) + schema.declared(OWL.DatatypeProperty)
    return [
        *schema.pairs(RDFS.subPropertyOf),
        *_both_ways(schema.pairs(OWL.equivalentProperty)),  # scm-eqp1
        *((each, each) for each in declared),  # scm-op, scm-dp
    ]


def class_edges(schema: Schema) -> list[Args]:
    edges = [*schema.pairs(RDFS.subClassOf), *_both_ways(schema.pairs(OWL.equivalentClass))]
    for cls in (OWL.Thing, OWL.Nothing, *schema.declared(OWL.Class)):
        edges += ((cls, cls), (cls, OWL.Thing), (OWL.Nothing, cls))  # scm-cls
    for cls, parts in schema.listed(OWL.intersectionOf):
        edges += ((cls, part) for part in parts)  # scm-int
    for cls, parts in schema.listed(OWL.unionOf):
        edges += ((part, cls) for part in parts)  # scm-uni
    if schema.pairs(OWL.onProperty):
        edges += _between_restrictions(schema, edges)
    return edges


def cycles(edges: Sequence[Args]) -> list[Args]:
    """(member, leader) for all that lie on a cycle. Those with one leader are equivalent."""
    above = multimap(edges)
    return [
        (member, component[0])
        for component in strong_components(list(above), above.get)
        if len(component) > 1 or component[0] in above.get(component[0], ())
        for member in component
    ]


def _between_restrictions(schema: Schema, edges: list[Args]) -> list[Args]:
    """An edge between fillers can give another between restrictions, so go on until none does."""
    some, every, valued = (
        _grouped(schema, kind) for kind in (OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue)
    )
    properties = multimap(property_edges(schema))
    found = dict.fromkeys(
        [
            *_by_property(valued, properties),  # scm-hv
            *_by_property(some, properties),  # scm-svf2
            *((sup, sub) for sub, sup in _by_property(every, properties)),  # scm-avf2
        ]
    )
    if not some and not every:
        return list(found)
    classes = multimap([*edges, *found])
    passing: dict[Term, dict[tuple[int, Term, Term], None]] = defaultdict(dict)  # whose walk met it
    pending = {(kind, *key): None for kind, groups in enumerate((some, every)) for key in groups}
    while pending:
        meter().check_time()
        kind, predicate, filler = key = pending.popitem()[0]
        groups = (some, every)[kind]
        met = _above_filler(groups, predicate, filler, classes)
        for cls in (filler, *met):
            passing[cls][key] = None
        lower = groups[predicate, filler]
        for sub, sup in [e for cls in met for e in _links(lower, groups.get((predicate, cls), []))]:
            if (sub, sup) not in found:  # scm-svf1, scm-avf1
                found[sub, sup] = None
                classes[sub].append(sup)
                pending |= passing[sub]
    return list(found)


def _grouped(schema: Schema, kind: Term) -> _Groups:
    groups = defaultdict(list)
    spelled: dict[object, Term] = {}
    for restriction, predicate, filler in schema.restrictions(kind):
        filler = spelled.setdefault(value_of(filler) or filler, filler)
        groups[predicate, filler].append(restriction)
    return groups


def _by_property(groups: _Groups, above: Mapping[Term, list[Term]]) -> Iterator[Args]:
    higher = cache(lambda predicate: reachable(above.get(predicate, ()), above.get))
    for (predicate, filler), members in groups.items():
        for other in higher(predicate):
            yield from _links(members, groups.get((other, filler), []))


def _above_filler(
    groups: _Groups, predicate: Term, filler: Term, above: Mapping[Term, list[Term]]
) -> list[Term]:
    """The walk ends at the first restriction it meets, whose own edges lead on from there."""

    def onwards(cls: Term) -> list[Term] | None:
        return None if (predicate, cls) in groups else above.get(cls)

    return reachable(above.get(filler, ()), onwards)


def _links(lower: list[Term], upper: list[Term]) -> Iterable[Args]:
    """Edges that put each of `lower` under each of `upper`: a ring where they are one group."""
    if lower is upper:
        return zip(lower, lower[1:] + lower[:1], strict=True)
    return product(lower, upper)


def _both_ways(pairs: list[Args]) -> list[Args]:
    return [*pairs, *((second, first) for first, second in pairs)]
