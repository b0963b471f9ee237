"""The work of a question follows what it reaches, and never goes far beyond materialising."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from rdflib import OWL, RDF, RDFS

from rdfrr_store import Limits
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.limits import Meter
from tests.engine.test_against_oracle import forced
from tests.examples import EX, PREFIXES, rows, store_of


def lines(count, line):
    return "\n".join(map(line, range(1, count)))


def rich(properties):
    axioms = lines(
        properties,
        lambda i: (
            f":C{i} rdfs:subClassOf :C{i // 3} . :p{i} rdfs:subPropertyOf :p{i // 3} ;"
            f" owl:inverseOf :q{i} ; rdfs:domain :C{i} ; rdfs:range :C{i * 7 % properties} ;"
            f" owl:propertyChainAxiom ( :p{i * 5 % properties} :q{i * 11 % properties} ) ."
        ),
    )
    return axioms + lines(400, lambda i: f":x{i} :p{i % 50 + 9} :x{i ^ 1} .")


CLASSES = lines(
    3_000,
    lambda i: (
        f':C{i} a owl:Class ; rdfs:label "c{i}" ; rdfs:subClassOf :C{i // 4} ,'
        f" [ owl:onProperty :partOf ; owl:someValuesFrom :C{i // 2} ] ."
    ),
)
LINKED = ":mail a owl:InverseFunctionalProperty ." + lines(
    3_000, lambda i: f':p{i} :name "n{i}" ; :mail :m{i} ; owl:sameAs :w{i} .'
)
CHAIN = ":e a owl:TransitiveProperty ." + lines(4_000, lambda i: f":n{i} :e :n{i + 1} .")


@pytest.fixture
def work(monkeypatch):
    """Runs some queries, and gives the sum of a count over all that was done for them."""
    meters, start = [], Meter.__init__
    monkeypatch.setattr(Meter, "__init__", lambda m, limits: meters.append(m) or start(m, limits))

    def run(count, graph, *queries):
        meters.clear()
        assert all(rows(graph, query) for query in queries)
        return sum(getattr(each, count) for each in meters)

    return run


def test_the_steps_of_a_look_up_do_not_follow_the_axioms(work):
    small, large = (
        work("steps", store_of(rich(n)).graph(), "SELECT * { :x5 a ?t }") for n in (70, 700)
    )
    assert large < 2 * small


def test_many_look_ups_end_in_the_whole_relation(work):
    store = store_of(rich(70))
    whole = work("steps", store.graph(), "SELECT * { ?x a ?t }")
    store.forget()
    look_ups = [f"SELECT * {{ :x{i} a ?t }}" for i in range(1, 400, 4)]
    assert work("steps", store.graph(), *look_ups[:50]) < 3 * whole
    assert work("facts_derived", store.graph(), *look_ups[50:]) == 0


def test_the_plan_says_when_a_whole_relation_was_derived():
    store, said = store_of(rich(70)), "# derived all of [?s a ?o] with the generic rules"
    assert said in str(store.plan(PREFIXES + "SELECT * { ?x a ?t }"))
    assert "derived all" not in str(store.plan(PREFIXES + "SELECT * { :C1 rdfs:subClassOf ?y }"))


def test_a_closure_that_is_too_large_is_tried_only_as_far_as_demand_has_paid(work):
    graph = store_of(CHAIN, limits=Limits(derived_facts=100_000)).graph()
    look_ups = [f"SELECT * {{ :n{i} :e ?y }}" for i in range(3_980, 3_999)]
    assert work("facts_derived", graph, *look_ups) < 100_000


def test_a_label_reads_no_axiom_about_classes(work):
    assert work("facts_read", store_of(CLASSES).graph(), "SELECT * { :C7 rdfs:label ?l }") < 10


def test_a_new_axiom_keeps_the_answers_that_it_does_not_bear_on(work):
    graph, query = store_of(CHAIN + ":A rdfs:subClassOf :B .").graph(), "SELECT * { :n1 :e ?y }"
    work("steps", graph, query)
    graph.add((EX.B, RDFS.subClassOf, EX.C))
    graph.add((EX.a, OWL.sameAs, EX.b))
    graph.add((EX.a, RDF.type, EX.A))
    assert work("facts_derived", graph, query) == 0
    assert rows(graph, "SELECT * { ?x a :C }") == [":a", ":b"]
    graph.add((EX.n4000, OWL.sameAs, EX.last))
    assert len(rows(graph, query)) == 4_000


def test_an_equality_is_followed_from_what_was_written(monkeypatch):
    graph, seen, keyed = store_of(LINKED).graph(), [], Equality.keyed_members
    assert rows(graph, "SELECT * { :w1 :name ?n }") == ['"n1"']
    monkeypatch.setattr(
        Equality, "keyed_members", lambda e, m, t: seen.append(len(t)) or keyed(e, m, t)
    )
    graph.add((EX.p1, EX.mail, EX.m2))
    assert rows(graph, "SELECT * { :w1 :name ?n }") == ['"n1"', '"n2"']
    graph.remove((EX.p2, EX.mail, EX.m2))
    assert rows(graph, "SELECT * { :w1 :name ?n }") == ['"n1"']
    graph.remove((EX.p3, OWL.sameAs, EX.w3))
    assert rows(graph, "SELECT * { :w3 :name ?n }") == []
    assert 0 < sum(seen) < 50


def test_threads_may_compile_and_switch_at_once():
    queries = [f"SELECT * {{ :x{i} ?p ?o }}" for i in range(1, 17)] + ["SELECT * { ?x a :C3 }"]
    alone, shared = (store_of(rich(70)).graph() for _ in range(2))
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(partial(rows, shared), queries))
    assert found == [rows(alone, query) for query in queries]


def test_an_attempt_at_the_whole_relation_makes_no_query_fail():
    rules = "{ ?x :e ?y . ?y :size ?n . (?n 1) math:sum ?m } => { ?x :size ?m } ."
    data = ":a :e :b . :b :size 1 . :loop :e :loop ; :size 1 ."
    graph = store_of(data, rules, limits=Limits(invention_rounds=50)).graph()
    with forced("whole"):
        assert rows(graph, "SELECT ?n { :a :size ?n }") == ["2"]


@pytest.mark.parametrize("pattern", [":n1 ?p ?o", "?s ?p :n4000"])
def test_a_long_chain_beside_a_rich_ontology_takes_few_rounds(work, pattern):
    graph = store_of(rich(70) + CHAIN).graph()
    assert work("steps", graph, f"SELECT * {{ {pattern} }}") < 10_000
    assert len(rows(graph, f"SELECT * {{ {pattern} }}")) == 3_999


def test_helpers_are_made_again_after_a_new_axiom():
    data = lines(300, lambda i: f":n{i} :parent :n{i + 1} ; :under :C{i} .")
    rules = (
        "{ ?x :parent ?y } => { ?x :anc ?y } . { ?x :parent ?y . ?y :anc ?z } => { ?x :anc ?z } ."
    )
    graph = store_of(data + ":under rdfs:subPropertyOf rdfs:subClassOf .", rules).graph()
    assert len(rows(graph, "SELECT * { :n1 :anc ?y }")) == 299
    graph.add((EX.A, RDFS.subClassOf, EX.B))
    assert len(rows(graph, "SELECT * { ?x :anc :n300 }")) == 299
    graph.remove((EX.n1, EX.under, None))
    assert rows(graph, "SELECT * { :n1 rdfs:subClassOf ?c }") == []


def test_facts_in_a_rule_set_are_one_table(work):
    rules = lines(500, lambda i: f":n{i} :e :n{i + 1} .") + "{ ?x :e ?y } => { ?y :back ?x } ."
    assert work("steps", store_of("", rules).graph(), "SELECT * { :n7 :back ?x }") < 100


def test_a_quadratic_walk_is_given_up_early(monkeypatch):
    sizes, check = [], Meter.check_walk
    monkeypatch.setattr(Meter, "check_walk", lambda m, n: sizes.append(n) or check(m, n))
    rules = "{ ?x :e ?y } => { ?x :t ?y } . { ?x :t ?y . ?y :f ?z } => { ?x :t ?z } ."
    data = lines(3_000, lambda i: f":n{i} :e :n{i + 1} ; :f :n{i + 1} .")
    monkeypatch.setattr("rdfrr_store.engine.ledger._FIRST_LOOK", 1)
    monkeypatch.setattr("rdfrr_store.engine.ledger._STORED_FACT", 1e-3)
    assert len(rows(store_of(data, rules).graph(), "SELECT * { ?x :t :n3000 }")) == 2_999
    assert 3_000 < max(sizes) < 200_000


def test_a_question_of_many_rounds_goes_to_the_specific_rules(work):
    """The generic rules take 14,000 steps, and the whole closure is quadratic."""
    data = rich(70).replace("owl:propertyChainAxiom", ":unrelated")
    data += ":p20 a owl:TransitiveProperty . :p50 owl:propertyChainAxiom (:p20 :p51) ."
    data += lines(1_500, lambda i: f":n{i} :p60 :n{i + 1} .") + ":n1500 :p51 :end ."
    graph, query = store_of(data).graph(), "SELECT * { :n1490 a ?t }"
    assert work("steps", graph, query) < 7_000
    assert ":C50" in rows(graph, query)
    graph.remove((EX.n1495, None, None))
    assert ":C50" not in rows(graph, query)


def test_cardinalities_wait_until_something_has_two_values(work):
    restriction = ":C{} rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality 1 ] .".format
    graph = store_of(lines(200, restriction) + ':x a :C7 ; :p :a . :a :name "n" .').graph()
    assert work("steps", graph, "SELECT * { :a :name ?n }") < 100
    graph.add((EX.y, EX.p, EX.b))
    assert rows(graph, "SELECT * { :b :name ?n }") == []
    graph.add((EX.x, EX.p, EX.b))
    assert rows(graph, "SELECT * { :b :name ?n }") == ['"n"']
    graph.remove((EX.x, RDF.type, None))
    assert rows(graph, "SELECT * { :b :name ?n }") == []
