"""OWL 2 RL as rules, each under its W3C name.

Rules that conclude owl:sameAs become merges, and the rules that conclude false are in
`explain.constraints`.
"""

from collections.abc import Iterable, Iterator
from functools import cache, partial

from rdfrr_store.logic.rules import FROM, TO, Listing, Merge, Rule, Values, View, Walk, atom
from rdfrr_store.logic.schemes import Ontology
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.ontology.at_least_one import at_least_one_schemes, is_count
from rdfrr_store.ontology.compiled import Compiled, P, X, Y, Z, conditions, rule
from rdfrr_store.ontology.data_ranges import datatype_rules, datatype_schemes
from rdfrr_store.ontology.hierarchy import ClassHierarchy, cycles, property_edges
from rdfrr_store.ontology.loops import self_class_schemes, self_property_schemes
from rdfrr_store.ontology.owl_schemes import class_schemes, numbered, property_schemes
from rdfrr_store.ontology.rdfs import transitivity
from rdfrr_store.ontology.schema import CELLS, Schema
from rdfrr_store.values.datatypes import OWL_DATATYPES

STATED_EQUALITY = Merge((X, Y), (Y,), (atom(X, OWL.sameAs, Y, View.STATED),), "eq-trans")
REFLEXIVITY = tuple(
    rule("eq-ref", (each, OWL.sameAs, each), (X, P, Y), restates=True) for each in (X, P, Y)
)

_ABOVE, _BELOW = Var("?above"), Var("?below")
_MERGING = (
    *(OWL.FunctionalProperty, OWL.InverseFunctionalProperty, OWL.hasKey, *CELLS),
    *(OWL.maxCardinality, OWL.maxQualifiedCardinality, OWL.onProperty, OWL.onClass),
)
_ANNOTATION_PROPERTIES = (
    *(RDFS[name] for name in ("label", "comment", "seeAlso", "isDefinedBy")),
    *(OWL[name] for name in ("deprecated", "versionInfo", "priorVersion")),
    *(OWL[name] for name in ("backwardCompatibleWith", "incompatibleWith")),
)


def compile_owl(schema: Schema, user_classes: Iterable[Term]) -> Compiled:
    """`user_classes` are those that the bodies of the user's rules ask for."""
    hierarchy = ClassHierarchy(schema)  # cax-sco, cax-eqc
    edges = hierarchy.edges()
    classes = Listing.joined(lambda: [*edges.parts, hierarchy.loops()])
    properties = Listing.joined(lambda: [Listing(property_edges(schema))])
    ontology = Ontology(
        [
            *axiomatic_triples(),
            *datatype_rules(user_classes),
            *_schema_rules(schema, classes, properties),
        ],
        [
            *class_schemes(schema),
            *datatype_schemes(schema, hierarchy),
            *self_class_schemes(schema),
            *at_least_one_schemes(schema),
        ],
        [*property_schemes(schema), *self_property_schemes(schema)],
        hierarchy.below,
        edges,
        schema.count_rules,
        schema.count_unread,
    )
    merges = schema.kept("merges", _MERGING, lambda: [STATED_EQUALITY, *_merges(schema)])
    return Compiled(ontology, merges)


def is_read(schema: Schema, predicate: Term) -> bool:
    """Whether the rule for some axiom has a condition with this predicate."""
    as_subject = RDFS.domain, RDFS.range, RDFS.subPropertyOf, OWL.SymmetricProperty
    either = OWL.equivalentProperty, OWL.inverseOf
    return bool(
        any(schema[k].objects(predicate) for k in (*as_subject, *either, OWL.TransitiveProperty))
        or any(schema[kind].subjects(predicate) for kind in (*either, OWL.onProperty))
        or schema.listing(predicate, OWL.propertyChainAxiom)
    )


@cache
def axiomatic_triples() -> tuple[Rule, ...]:
    return (
        rule("cls-thing", (OWL.Thing, TYPE, OWL.Class), restates=True),
        rule("cls-nothing1", (OWL.Nothing, TYPE, OWL.Class), restates=True),
        *(rule("prp-ap", (p, TYPE, OWL.AnnotationProperty)) for p in _ANNOTATION_PROPERTIES),
        *(rule("dt-type1", (each, TYPE, RDFS.Datatype)) for each in sorted(OWL_DATATYPES)),
    )


def _schema_rules(schema: Schema, classes: Listing, properties: Listing) -> Iterator[Rule]:
    restating = partial(rule, restates=True)
    for edges, below, same, (transitive, equivalent) in (
        (classes, RDFS.subClassOf, OWL.equivalentClass, ("scm-sco", "scm-eqc2")),
        (properties, RDFS.subPropertyOf, OWL.equivalentProperty, ("scm-spo", "scm-eqp2")),
    ):
        yield restating("scm", (X, below, Y), Values(edges, (X, Y)))
        yield transitivity(transitive, below)
        leaders = Listing(partial(cycles, edges))
        linked = Values(edges, (X, _ABOVE)), Values(edges, (_BELOW, Y))  # quick, where they fail
        led = Values(leaders, (X, Z)), Values(leaders, (Y, Z))
        yield restating(equivalent, (X, same, Y), *linked, *led)
    for name, bound in (("dom", RDFS.domain), ("rng", RDFS.range)):
        stated = Values(Listing(partial(schema.pairs, bound)), (Z, X))
        up = (
            Walk(Values(edges, (FROM, TO)), ends)
            for edges, ends in ((properties, (P, Z)), (classes, (X, Y)))
        )
        yield restating(f"scm-{name}", (P, bound, Y), stated, *up)


def _merges(schema: Schema) -> Iterator[Merge]:
    for name, kind, member, key in (
        ("prp-fp", OWL.FunctionalProperty, Y, X),
        ("prp-ifp", OWL.InverseFunctionalProperty, X, Y),
    ):
        for p in schema.declared(kind):
            yield Merge((member,), (key,), conditions((X, p, Y)), name, ((p, TYPE, kind),))
    for cls, predicates in schema.listed(OWL.hasKey):
        keys = numbered("z", len(predicates))
        values = [(X, predicate, z) for predicate, z in zip(predicates, keys, strict=True)]
        yield Merge((X,), keys, conditions((X, TYPE, cls), *values), "prp-key")
    yield from _at_most_one(schema)


def _at_most_one(schema: Schema) -> Iterator[Merge]:
    is_one = cache(partial(is_count, count=1))
    gate_of = cache(lambda p: Merge((Y,), (X,), conditions((X, p, Y)), "two values"))
    for kind in (OWL.maxCardinality, OWL.maxQualifiedCardinality):
        for cls, predicate, most in schema.restrictions(kind):
            if not is_one(most):
                continue
            gate = gate_of(predicate)
            body = atom(X, TYPE, cls), *gate.body
            merge = Merge((Y,), (X,), body, "cls-maxc2", ((cls, kind, most),), gate)
            if kind == OWL.maxCardinality:
                yield merge
                continue
            for filler in schema[OWL.onClass].objects(cls):
                if filler == OWL.Thing:
                    yield merge._replace(origin="cls-maxqc4")
                else:
                    yield merge._replace(body=(*body, atom(Y, TYPE, filler)), origin="cls-maxqc3")
