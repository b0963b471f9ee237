"""OWL 2 RL: each axiom becomes the instance of its W3C rule, under that rule's name.

Rules that conclude owl:sameAs become merges, and the rules that conclude false are in
`check.constraints`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Args, Call, Listing, Merge, Rule, Values, View, atom
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE, XSD
from rdfrr_store.ontology.compiled import Compiled, P, X, Y, Z, conditions, rule
from rdfrr_store.ontology.hierarchy import class_edges, cycles, property_edges
from rdfrr_store.ontology.literals import IN_DATATYPE, has_value_of
from rdfrr_store.ontology.rdfs import property_rules, transitivity
from rdfrr_store.ontology.schema import Schema, multimap
from rdfrr_store.values.datatypes import DATATYPES, OWL_DATATYPES, Value, value_of

STATED_EQUALITY = Merge((X, Y), (Y,), (atom(X, OWL.sameAs, Y, View.STATED),), "eq-trans")
REFLEXIVITY = tuple(
    rule("eq-ref", (each, OWL.sameAs, each), (X, P, Y), restates=True) for each in (X, P, Y)
)

_ANNOTATION_PROPERTIES = (
    *(RDFS[name] for name in ("label", "comment", "seeAlso", "isDefinedBy")),
    *(OWL[name] for name in ("deprecated", "versionInfo", "priorVersion")),
    *(OWL[name] for name in ("backwardCompatibleWith", "incompatibleWith")),
)


def compile_owl(schema: Schema, user_classes: Iterable[Term]) -> Compiled:
    """`user_classes` are those that the bodies of the user's rules ask for."""
    classes, properties = class_edges(schema), property_edges(schema)
    rules = [
        *axiomatic_triples(),
        *_property_rules(schema, properties),
        *_class_rules(schema),
        *_datatype_rules(schema, classes, user_classes),
        *_schema_rules(classes, properties),
    ]
    return Compiled(rules, classes, [STATED_EQUALITY, *_merges(schema)])  # cax-sco, cax-eqc


def is_count(term: Term, count: int) -> bool:
    return value_of(term) == Value(XSD.decimal, count)


def axiomatic_triples() -> Iterator[Rule]:
    yield rule("cls-thing", (OWL.Thing, TYPE, OWL.Class), restates=True)
    yield rule("cls-nothing1", (OWL.Nothing, TYPE, OWL.Class), restates=True)
    yield from (rule("prp-ap", (p, TYPE, OWL.AnnotationProperty)) for p in _ANNOTATION_PROPERTIES)
    yield from (rule("dt-type1", (each, TYPE, RDFS.Datatype)) for each in sorted(OWL_DATATYPES))


def _property_rules(schema: Schema, edges: list[Args]) -> Iterator[Rule]:
    yield from property_rules(schema, "prp-dom", "prp-rng")
    yield from (rule("prp-spo1", (X, sup, Y), (X, sub, Y)) for sub, sup in edges if sub != sup)
    for predicate in schema.declared(OWL.SymmetricProperty):
        yield rule("prp-symp", (Y, predicate, X), (X, predicate, Y))
    for predicate in schema.declared(OWL.TransitiveProperty):
        yield transitivity("prp-trp", predicate)
    for one, other in schema.pairs(OWL.inverseOf):
        yield rule("prp-inv1", (Y, other, X), (X, one, Y))
        yield rule("prp-inv2", (Y, one, X), (X, other, Y))
    for predicate, chain in schema.listed(OWL.propertyChainAxiom):
        nodes = _numbered("u", len(chain) + 1)
        links = [(s, link, o) for link, (s, o) in zip(chain, pairwise(nodes), strict=True)]
        yield rule("prp-spo2", (nodes[0], predicate, nodes[-1]), *links)


def _class_rules(schema: Schema) -> Iterator[Rule]:
    # The rarest part first: where many of these rules are merged, it picks out the fewest.
    uses = Counter(part for _, parts in schema.listed(OWL.intersectionOf) for part in parts)
    for cls, parts in schema.listed(OWL.intersectionOf):
        in_order = sorted(dict.fromkeys(parts), key=uses.__getitem__)
        yield rule("cls-int1", (X, TYPE, cls), *((X, TYPE, part) for part in in_order))
    for cls, members in schema.listed(OWL.oneOf):
        yield from (rule("cls-oo", (member, TYPE, cls)) for member in members)
    for cls, predicate, filler in schema.restrictions(OWL.someValuesFrom):
        if filler == OWL.Thing:
            yield rule("cls-svf2", (X, TYPE, cls), (X, predicate, Y))
        else:
            yield rule("cls-svf1", (X, TYPE, cls), (X, predicate, Y), (Y, TYPE, filler))
    for cls, predicate, filler in schema.restrictions(OWL.allValuesFrom):
        yield rule("cls-avf", (Y, TYPE, filler), (X, TYPE, cls), (X, predicate, Y))
    for cls, predicate, value in schema.restrictions(OWL.hasValue):
        yield rule("cls-hv1", (X, predicate, value), (X, TYPE, cls))
        if is_literal(value):
            yield rule("cls-hv2", (X, TYPE, cls), (X, predicate, Y), has_value_of(Y, value))
        else:
            yield rule("cls-hv2", (X, TYPE, cls), (X, predicate, value))


def _datatype_rules(
    schema: Schema, edges: list[Args], user_classes: Iterable[Term]
) -> Iterator[Rule]:
    """dt-type2, for the literals and datatypes where it can lead to more than a typed literal."""
    for datatype in DATATYPES.intersection(user_classes):
        yield rule("dt-type2", (Y, TYPE, datatype), (X, P, Y), Call(IN_DATATYPE, (Y, datatype)))
    restrictions = list(schema.restrictions(OWL.someValuesFrom))
    if not restrictions:
        return
    below = multimap((sup, sub) for sub, sup in edges if sup != OWL.Thing)
    for cls, parts in schema.listed(OWL.intersectionOf):
        below[cls] += parts
    for cls, members in schema.listed(OWL.oneOf):
        below[cls] += filter(is_literal, members)
    above = multimap((sub, sup) for sup, subs in below.items() for sub in subs)
    ranged = {term for term in above if term in DATATYPES or is_literal(term)} | DATATYPES
    data_ranges = set(reachable(ranged, above.get))
    for predicate, filler in {(p, f) for _, p, f in restrictions if f in data_ranges}:
        for leaf in ranged.intersection(reachable([filler], below.get)):
            if is_literal(leaf):  # dt-eq: what has the value of a listed literal is listed too
                for cls in above[leaf]:
                    yield rule("cls-oo", (Y, TYPE, cls), (X, predicate, Y), has_value_of(Y, leaf))
            else:
                test = Call(IN_DATATYPE, (Y, leaf))
                yield rule("dt-type2", (Y, TYPE, leaf), (X, predicate, Y), test)


def _schema_rules(classes: list[Args], properties: list[Args]) -> Iterator[Rule]:
    restating = partial(rule, restates=True)
    for edges, below, same, (transitive, equivalent) in (
        (classes, RDFS.subClassOf, OWL.equivalentClass, ("scm-sco", "scm-eqc2")),
        (properties, RDFS.subPropertyOf, OWL.equivalentProperty, ("scm-spo", "scm-eqp2")),
    ):
        yield restating("scm", (X, below, Y), Values(Listing(edges), (X, Y)))
        yield transitivity(transitive, below)
        leaders = Listing(partial(cycles, edges))
        yield restating(equivalent, (X, same, Y), Values(leaders, (X, Z)), Values(leaders, (Y, Z)))
    for name, bound in (("dom", RDFS.domain), ("rng", RDFS.range)):
        yield restating(f"scm-{name}1", (P, bound, Y), (P, bound, X), (X, RDFS.subClassOf, Y))
        yield restating(f"scm-{name}2", (P, bound, X), (Z, bound, X), (P, RDFS.subPropertyOf, Z))


def _merges(schema: Schema) -> Iterator[Merge]:
    for name, kind, member, key in (
        ("prp-fp", OWL.FunctionalProperty, Y, X),
        ("prp-ifp", OWL.InverseFunctionalProperty, X, Y),
    ):
        for p in schema.declared(kind):
            yield Merge((member,), (key,), conditions((X, p, Y)), name, ((p, TYPE, kind),))
    for cls, predicates in schema.listed(OWL.hasKey):
        keys = _numbered("z", len(predicates))
        values = [(X, predicate, z) for predicate, z in zip(predicates, keys, strict=True)]
        yield Merge((X,), keys, conditions((X, TYPE, cls), *values), "prp-key")
    qualifiers = multimap(schema.pairs(OWL.onClass))
    for kind in (OWL.maxCardinality, OWL.maxQualifiedCardinality):
        for cls, predicate, most in schema.restrictions(kind):
            body = conditions((X, TYPE, cls), (X, predicate, Y))
            merge = Merge((Y,), (X,), body, "cls-maxc2", ((cls, kind, most),))
            if not is_count(most, 1):
                continue
            if kind == OWL.maxCardinality:
                yield merge
                continue
            for filler in qualifiers[cls]:
                if filler == OWL.Thing:
                    yield merge._replace(origin="cls-maxqc4")
                else:
                    yield merge._replace(body=(*body, atom(Y, TYPE, filler)), origin="cls-maxqc3")


def _numbered(letter: str, count: int) -> tuple[Var, ...]:
    return tuple(Var(f"?{letter}{number}") for number in range(1, count + 1))
