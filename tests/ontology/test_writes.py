"""A store that is written to between its questions answers as a new one would."""

from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import OWL, RDF, RDFS, Graph

from tests.engine.test_against_oracle import forced, strategies
from tests.examples import EX, PREFIXES, store_of
from tests.ontology.test_against_owlrl import DECLARED, axioms, facts, names, properties, things
from tests.sparql.test_against_oxigraph import text

one_of = st.sampled_from
values = one_of(['"k"', '"k"^^xsd:string', "1", "1.0", "true"])
restrictions = text("[ owl:onProperty {} ; owl:someValuesFrom {} ]", properties, names)
of_equality = st.one_of(
    text("{} owl:sameAs {} .", things, things | one_of([":e", ":f"])),
    text("{} a owl:{}FunctionalProperty .", properties, one_of(["", "Inverse"])),
    text("{} owl:hasKey ( {} {} ) .", names, properties, properties),
    text("{} {} {} .", things, properties, things | values),
    facts,
)
of_hierarchy = st.one_of(
    text("{} rdfs:subClassOf {} .", names, names | restrictions),
    text("{} owl:equivalentClass {} .", names, restrictions),
    text("{} a owl:Class .", names),
    facts,
)
# So few names that the restrictions mostly have something to merge.
few, roles = one_of([":a", ":b", ":c"]), one_of([":p", ":p", ":q"])
at_most_one = one_of(["owl:maxCardinality 1", "owl:maxQualifiedCardinality 1 ; owl:onClass :B"])
of_cardinality = st.one_of(
    text(":A rdfs:subClassOf [ owl:onProperty {} ; {} ] .", roles, at_most_one),
    text("{} {} {}, {} .", few, roles, few, things),
    text("{} a {} .", few, one_of([":A", ":A", ":B"])),
    one_of([":q rdfs:domain :A .", ":q rdfs:range :A .", ":q rdfs:subPropertyOf :p ."]),
    text("{} owl:sameAs {} .", few, things),
)
documents = st.one_of(
    st.lists(of_cardinality, min_size=8, max_size=14),
    st.lists(axioms | facts | of_equality | st.just(DECLARED), min_size=4, max_size=12),
    st.lists(of_equality, min_size=6, max_size=14),
    st.lists(of_hierarchy, min_size=6, max_size=14),
)
RULES = [
    *[None] * 3,
    "{ ?x a :A . [] log:notIncludes { ?x :p [] } } => { ?x :lacks :p } .",
    "{ ?x :p ?y . ?y a :A } => { ?x :q ?y } . { ?x :r ?n . (?n 1) math:sum ?m } => { ?x a :B } .",
]
ASKED = [
    *((EX[name], None, None) for name in "abAp"),
    *((None, EX[name], None) for name in "pq"),
    *((None, RDF.type, EX[name]) for name in "AB"),
    (EX.c, RDF.type, None),
    (EX.a, EX.p, None),
    (None, EX.r, EX.b),
    (None, None, EX.d),
    (None, RDF.type, None),
    (None, OWL.sameAs, None),
    (None, RDFS.subClassOf, None),
    (None, None, None),
]


@settings(max_examples=settings().max_examples // 3)
@given(
    documents,
    strategies,
    one_of(["owl-rl"] * 5 + ["rdfs"]),
    one_of(RULES),
    st.randoms(use_true_random=False),
)
def test_random_writes(document, strategy, entailment, rules, random):
    parts = [sorted(Graph().parse(data=PREFIXES + each)) for each in document]
    graph = store_of("", rules, entailment=entailment).graph()
    stated = {triple for part in parts[::2] + parts[1::4] for triple in part}
    graph += sorted(stated)
    for _ in range(6):
        asked = random.sample(ASKED, 3)
        with forced(strategy):
            found = [set(graph.triples(pattern)) for pattern in asked]
        fresh = store_of("", rules, entailment=entailment).graph()
        fresh += stated
        assert found == [set(fresh.triples(pattern)) for pattern in asked]
        for part in random.sample(parts, random.choice([1, 1, 2])):
            for triple in part if random.random() < 0.7 else [random.choice(part)]:
                (graph.remove if triple in stated else graph.add)(triple)
                stated ^= {triple}
