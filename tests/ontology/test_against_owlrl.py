"""Random small ontologies, with writes between queries, give what owlrl gives."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import OWL, RDF, Graph

from rdfrr_store import ReasoningStore
from tests.engine.test_against_oracle import forced, strategies
from tests.examples import PREFIXES
from tests.ontology.second_oracle import owlrl_closure, unexplained
from tests.sparql.test_against_oxigraph import text

one_of = st.sampled_from
things, names, properties = (one_of([f":{n}" for n in each]) for each in ("abcd", "ABCD", "pqr"))
roles = st.one_of(properties, properties, properties, text("[ owl:inverseOf {} ]", properties))
one = '"1"^^xsd:nonNegativeInteger'
classes = st.recursive(
    names,
    lambda inner: st.one_of(
        text("[ owl:{} ( {} {} ) ]", one_of(["intersectionOf", "unionOf"]), inner, inner),
        text("[ owl:onProperty {} ; owl:{}ValuesFrom {} ]", roles, one_of(["some", "all"]), inner),
        text("[ owl:onProperty {} ; owl:someValuesFrom owl:Thing ]", roles),
        text("[ owl:onProperty {} ; owl:hasValue {} ]", roles, things),
        text("[ owl:oneOf ( {} {} ) ]", things, things),
        text(f"[ owl:onProperty {{}} ; owl:maxCardinality {one} ]", roles),
        text(
            f"[ owl:onProperty {{}} ; owl:maxQualifiedCardinality {one} ; owl:onClass {{}} ]",
            roles,
            names,
        ),
    ),
    max_leaves=2,
)
kinds = one_of(["Transitive", "Symmetric", "Functional", "InverseFunctional"])
axioms = st.one_of(
    text("{} {} {} .", classes, one_of(["rdfs:subClassOf", "owl:equivalentClass"]), classes),
    text("{} rdfs:subClassOf {} .", names, classes),
    text("{} {} {} .", properties, one_of(["rdfs:domain", "rdfs:range"]), classes),
    text(
        "{} {} {} .",
        properties,
        one_of(["rdfs:subPropertyOf", "owl:equivalentProperty", "owl:inverseOf"]),
        properties,
    ),
    text("{} a owl:{}Property .", properties, kinds),
    text("{} owl:propertyChainAxiom ( {} {} ) .", properties, roles, roles),
    text("{} owl:hasKey ( {} ) .", names, properties),  # owlrl is wrong about composite keys
    text("{} owl:disjointWith {} .", names, names),
    st.one_of(
        text("{} owl:sameAs {} .", things, things),
        text("{} owl:sameAs {} .", names, names),
        text("{} owl:sameAs {} .", properties, properties),
        text(":kind rdfs:subPropertyOf rdf:type . {} :kind {} .", things, names),
        text(":under rdfs:subPropertyOf rdfs:subClassOf . {} :under {} .", names, names),
        text(":Meta rdfs:subClassOf owl:{}Property . {} a :Meta .", kinds, properties),
    ),
)
facts = text("{} {} {} .", things, properties, things) | text("{} a {} .", things, names)
DECLARED = " ".join(
    [*(f":{c} a owl:Class ." for c in "ABCD"), *(f":{p} a owl:ObjectProperty ." for p in "pqr")]
)


@settings(max_examples=settings().max_examples // 3)
@given(
    st.lists(axioms, min_size=2, max_size=6),
    st.lists(facts, min_size=3, max_size=8),
    strategies,
    st.randoms(use_true_random=False),
)
def test_random_ontologies(axioms, facts, strategy, random):
    parts = [Graph().parse(data=PREFIXES + each) for each in (DECLARED, *axioms, *facts)]
    graph = ReasoningStore(axiomatic=True).graph()
    late, withdrawn = (random.choice(parts[1:]) for _ in range(2))
    with forced(strategy):
        graph += (triple for part in parts if part is not late for triple in part)
        len(graph)
        graph += late
        len(graph)
        graph -= withdrawn
        theirs, is_consistent = owlrl_closure(graph.store.asserted())
        ours = set(graph)
        assert unexplained(ours, theirs) == ([], [])
        assert graph.store.check().consistent == is_consistent
        telling = sorted(t for t in ours if t[0] != t[2] and t[1:] != (RDF.type, OWL.Thing))
        for triple, bound in product(random.sample(telling, 4), product([True, False], repeat=3)):
            pattern = tuple(
                term if keep else None for term, keep in zip(triple, bound, strict=True)
            )
            graph.store.forget()
            expected = {
                t for t in ours if all(a in (None, b) for a, b in zip(pattern, t, strict=True))
            }
            assert set(graph.triples(pattern)) == expected
