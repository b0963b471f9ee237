"""What random ontologies and owlrl do not cover: literals, keys, size, and what is left out."""

import pytest
from rdflib import OWL, RDF, RDFS

from rdfrr_store import Limits
from tests.examples import EX, PREFIXES, ask, graph_of, rows, store_of, triples

LINEAR = Limits(rows=200_000, derived_facts=200_000)


def some(filler):
    return f":C owl:equivalentClass [ owl:onProperty :p ; owl:someValuesFrom {filler} ] ."


VALUES = ':a :p 5 . :b :p "05"^^xsd:byte . :c :p 5.0 . :d :p -5 . :e :p "5" . :f :p 5e0 .'


@pytest.mark.parametrize(
    ("axiom", "members"),
    [
        (":C owl:equivalentClass [ owl:onProperty :p ; owl:hasValue 5 ] .", "abc"),
        (':C owl:equivalentClass [ owl:onProperty :p ; owl:hasValue "5"^^xsd:token ] .', "e"),
        (some("xsd:integer"), "abcd"),
        (some("xsd:nonNegativeInteger"), "abc"),
        (some("xsd:double"), "f"),
        (some("rdfs:Literal"), "abcdef"),
        (some("[ owl:intersectionOf ( xsd:byte xsd:negativeInteger ) ]"), "d"),
        (some("[ owl:unionOf ( xsd:string xsd:double ) ]"), "ef"),
        (some('[ owl:oneOf ( 5 "5" ) ]'), "abce"),
    ],
)
def test_literals_match_by_value(axiom, members):
    assert rows(graph_of(VALUES + axiom), "SELECT ?x { ?x a :C }") == [f":{m}" for m in members]


def test_a_composite_key_merges_only_on_all_its_parts():
    graph = graph_of("""
        :C owl:hasKey ( :p :q ) .
        :a a :C ; :p 1 ; :q :x . :b a :C ; :p "01"^^xsd:int ; :q :x .
        :c a :C ; :p 1 ; :q :y . :d :p 1 ; :q :x .""")
    assert rows(graph, "SELECT * { ?x owl:sameAs ?y }") == [":a :b", ":b :a"]


def test_long_lists():
    parts = [f":C{i}" for i in range(300)]
    graph = graph_of(f"""
        :All owl:intersectionOf ( {" ".join(parts)} ) .
        :a a {", ".join(parts)} . :b a {", ".join(parts[1:])} .
        :far owl:propertyChainAxiom ( {":p " * 300} ) .
        {" ".join(f":n{i} :p :n{i + 1} ." for i in range(301))}""")
    assert rows(graph, "SELECT ?x { ?x a :All }") == [":a"]
    assert rows(graph, "SELECT * { ?x :far ?y }") == [":n0 :n300", ":n1 :n301"]


def test_axioms_that_rules_derive_take_effect():
    graph = graph_of(
        ":Pug :narrows :Dog . :rex a :Pug . :near a :Mutual . :a :near :b .",
        """{ ?a :narrows ?b } => { ?a rdfs:subClassOf ?b } .
           { ?p a :Mutual . :rex a :Dog } => { ?p a owl:SymmetricProperty } .""",
    )
    assert ask(graph, ":b :near :a")
    graph.remove((None, EX.narrows, None))
    assert not ask(graph, ":b :near :a")


def test_a_clique_of_ten_thousand_names_costs_linear_work():
    names = " ".join(f":n{i} owl:sameAs :n{i + 1} ; :mail :box ." for i in range(9_999))
    store = store_of(f"{names} :mail a owl:InverseFunctionalProperty . :n7 :age 3 .", limits=LINEAR)
    for pattern, size in {
        "?x :age ?a": 10_000,
        ":n0 owl:sameAs ?x": 9_999,
        ":n9999 :age ?a": 1,
    }.items():
        assert len(rows(store.graph(), f"SELECT * {{ {pattern} }}")) == size
    assert store.check().consistent


def test_merges_that_set_each_other_off():
    ladders = " ".join(f":l{i} :f :l{i + 1} . :r{i} :f :r{i + 1} ." for i in range(3_000))
    graph = graph_of(f":f a owl:FunctionalProperty . {ladders}", limits=LINEAR)
    assert not ask(graph, ":l3000 owl:sameAs :r3000")
    graph.add((EX.l0, OWL.sameAs, EX.r0))
    assert ask(graph, ":l3000 owl:sameAs :r3000")
    graph.remove((EX.l0, OWL.sameAs, EX.r0))
    assert not ask(graph, ":l3000 owl:sameAs :r3000")


def test_a_store_without_equality_reads_nothing_for_it():
    data = " ".join(f":s{i} :p :o{i} ." for i in range(100))
    plan = store_of(data).plan(PREFIXES + "ASK { :s1 :p ?o }")
    assert (plan.schema_facts_read, plan.facts_read, plan.facts_derived) == (0, 1, 0)


@pytest.mark.slow
@pytest.mark.parametrize("pattern", [":x a :N100000", "?x a :J100000"])
def test_a_subclass_chain_a_hundred_thousand_deep(deep_taxonomy, pattern):
    assert ask(deep_taxonomy, pattern)


@pytest.mark.slow
def test_all_the_classes_along_a_deep_chain(deep_taxonomy):
    assert rows(deep_taxonomy, "SELECT (COUNT(*) AS ?n) { :x a ?c }") == ["300001"]
    assert rows(deep_taxonomy, "SELECT (COUNT(*) AS ?n) { ?c rdfs:subClassOf :I100000 }") == [
        "100000"
    ]


@pytest.fixture(scope="module")
def deep_taxonomy():
    levels = (f":N{i - 1} rdfs:subClassOf :N{i}, :I{i}, :J{i} ." for i in range(1, 100_001))
    return graph_of(":x a :N0 . " + " ".join(levels), limits=Limits(derived_facts=1_000_000))


@pytest.mark.parametrize("entailment", ["rdf", "rdfs", "owl-rl"])
def test_the_empty_graph_is_empty_unless_axiomatic(entailment):
    assert len(graph_of(entailment=entailment)) == 0
    assert len(graph_of(entailment=entailment, axiomatic=True)) > 7


def test_inferences_that_say_nothing_are_left_out_but_still_used():
    store = store_of("""
        :A a owl:Class ; rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :v ] .
        :x a :A . :y a owl:Thing ; owl:sameAs :y .""")
    assert triples(store.inferred()) == [":x :p :v"]
    graph = store.graph()
    assert rows(graph, "SELECT ?x { ?x a owl:Thing }") == [":y"]
    assert rows(graph, "SELECT ?x { ?x a owl:Thing }", axiomatic=True) == [":x", ":y"]
    assert rows(graph, "SELECT ?x { ?x owl:sameAs ?x }") == [":y"]
    graph.add((OWL.Thing, RDFS.subClassOf, EX.Known))
    store.add_rules(data=PREFIXES + "{ ?a owl:sameAs ?b . ?a :p ?v } => { ?b :q ?v } .")
    assert (EX.x, RDF.type, EX.Known) in graph
    assert ask(graph, ":x :q :v")


def test_rdfs_gives_its_own_inferences_and_none_of_owls():
    data = ":p rdfs:domain :C ; a owl:SymmetricProperty . :a :p :b . :seq rdf:_2 :a ."
    graph = graph_of(data, entailment="rdfs")
    assert ask(graph, ":a a :C . :C a rdfs:Class . :p a rdf:Property . :seq rdfs:member :a")
    assert not ask(graph, ":b :p :a")
    assert not ask(graph, "?s a rdfs:Resource")
    assert not ask(graph, "rdf:_2 ?p ?o")


def test_distinct_does_not_multiply_out_the_names_that_it_drops():
    names = " ".join(f":n{i} owl:sameAs :n0 ; :v {i} ." for i in range(2_000))
    assert len(rows(graph_of(names, limits=LINEAR), "SELECT DISTINCT ?v { ?s :v ?v }")) == 2_000


def test_a_long_chain_of_subproperties():
    chain = " ".join(f":p{i} rdfs:subPropertyOf :p{i + 1} ." for i in range(400))
    graph = graph_of(f"{chain} :q owl:inverseOf :p7 . :a :p0 :b . :c :q :d .")
    assert len(rows(graph, "SELECT ?p { :a ?p :b }")) == 401
    assert rows(graph, "SELECT * { ?x :p400 ?y }") == [":a :b", ":d :c"]
