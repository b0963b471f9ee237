"""Lists as values: equal by their members, and taken apart by backward rules."""

import tomllib
from io import BytesIO
from pathlib import Path
from unittest.mock import patch

import pytest
from rdflib import RDF, BNode, Dataset

from rdfrr_store import RdfrrError, RdfrrWarning
from rdfrr_store.ontology.list_values import stored
from tests.examples import (
    EX,
    NAMESPACES,
    PREFIXES,
    ask,
    graph_of,
    load,
    rows,
    show,
    store_of,
    triple,
)

CASES = tomllib.loads((Path(__file__).parents[1] / "cases" / "n3_lists.toml").read_text())["case"]
ADD = "{ (?a ?b) :add ?c } <= { (?a ?b) math:sum ?c } ."
RANGE = """{ 0 :range () } <= true .
           { ?n :range ?l } <= { ?n math:greaterThan 0 . (?n 1) math:difference ?m . ?m :range ?t .
                                 ?l list:firstRest (?n ?t) } ."""
SAME = "{ ?s :l ?l . ?t :m ?l } => { ?s :same ?t } ."

for_each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])


def spelled(graph, node):
    if node != RDF.nil and not (isinstance(node, BNode) and (node, RDF.first, None) in graph):
        return show([node])
    return f"({' '.join(spelled(graph, each) for each in graph.items(node))})"


def out(store):
    graph = store.graph()
    return sorted(spelled(graph, each) for each in graph.objects(EX.out, EX["is"]))


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case["name"], marks=[pytest.mark.slow] * bool(number % 3))
        for number, case in enumerate(CASES)
    ],
)
def test_with_the_facts_in_the_graph_and_a_proof(case):
    store = store_of(case["facts"], case["rules"])
    assert out(store) == case["out"]
    proof = store.why(max(store.graph().triples((EX.out, EX["is"], None))))
    verdict = store_of(case["facts"], case["rules"]).verify(data=proof.serialize("turtle"))
    assert verdict, verdict.reason


@pytest.mark.slow
@for_each_case
def test_with_the_facts_among_the_rules(case):
    assert out(store_of("", case["facts"] + case["rules"], entailment="rules")) == case["out"]


@pytest.mark.slow
@for_each_case
@pytest.mark.parametrize("format", ["n3", "rif"])
def test_written_out(case, format):
    written = store_of("", case["rules"]).show_rules("rules", format=format)
    store = store_of(case["facts"])
    store.add_rules(data=written, format=format)
    assert out(store) == case["out"]


@pytest.mark.slow
@for_each_case
@pytest.mark.filterwarnings("ignore:answers may be incomplete")
@pytest.mark.parametrize("entailment", ["owl-rl", "shiq"])
def test_beside_an_ontology_with_lists_and_equality(case, entailment):
    ontology = ":C owl:unionOf (:D :E) . :one owl:sameAs :uno ; a :D ."
    store = store_of(case["facts"] + ontology, case["rules"], entailment=entailment)
    assert out(store) == case["out"]
    assert ask(store.graph(), ":uno a :C")


@pytest.mark.slow
@for_each_case
def test_in_a_parsed_document(case):
    store = store_of()
    store.load(BytesIO((PREFIXES + case["facts"] + case["rules"]).encode()), format="n3")
    assert out(store) == case["out"]


def test_a_query_can_spell_the_list_for_a_backward_rule():
    graph = graph_of(":a :args (4 5) ; :n 7 .", ADD + RANGE)
    assert rows(graph, "SELECT ?c { (1 2) :add ?c }") == ["3"]
    assert rows(graph, "SELECT ?c { (4 5) :add ?c }") == ["9"]
    assert rows(graph, "SELECT ?c { :a :n ?n . (?n 2) :add ?c }") == ["9"]
    assert rows(graph, "SELECT ?c { :a :args/:add ?c }") == ["9"]
    assert rows(graph, "SELECT ?a ?b { 2 :range (?a ?b) }") == ["2 1"]
    assert rows(graph, "SELECT ?x { 3 :range/rdf:rest*/rdf:first ?x }") == ["1", "2", "3"]
    with pytest.raises(RdfrrError, match="rules:1 cannot list"):
        rows(graph, "SELECT * { (1 ?b) :add 3 }")


def test_a_list_from_a_backward_rule_can_be_walked_after_a_write():
    store = store_of("", RANGE + "{ 2 :range ?l } => { :a :l ?l } .")
    found = store.graph().value(EX.a, EX.l)
    load(store, ":x :p (1) .")
    assert spelled(store.graph(), found) == "(2 1)"


def test_a_conclusion_keeps_the_node_of_the_list():
    graph = graph_of(":a :l (1 2) . :b :m (1 2) .", "{ ?s :l ?l . ?t :m ?l } => { ?t :k ?l } .")
    assert rows(graph, "SELECT ?s { :b :k ?l . ?s :l ?l }") == [":a"]


def test_a_sparql_rule_joins_nodes():
    rule = "CONSTRUCT { ?s :same ?t } { ?s :l ?l . ?t :m ?l }"
    assert not ask(graph_of(":a :l (1 2) . :b :m (1 2) .", rule), "?s :same ?t")


def test_lists_are_followed_through_writes_and_axioms():
    store = store_of(":a :l (1 2) . :b :m 5 .", SAME)
    graph, query = store.graph(), "SELECT ?t { :a :same ?t }"
    assert rows(graph, query) == []
    load(store, ":c :n (1 2) .")
    assert rows(graph, query) == []
    graph.update(PREFIXES + "INSERT { :d :m ?l } WHERE { :c :n ?l }")
    assert rows(graph, query) == [":d"]
    load(store, ":n rdfs:subPropertyOf :m .")
    assert rows(graph, query) == [":c", ":d"]
    graph.update(
        PREFIXES + "DELETE { ?l rdf:first 1 } INSERT { ?l rdf:first 0 } WHERE { :a :l ?l }"
    )
    assert rows(graph, query) == []


def test_each_named_graph_has_its_own_lists():
    data = ":g { :a :l (1) . :b :m (1) } :h { :a :l (1) . :c :m (2) } :k { :a :l 1 . :d :m 1 }"
    dataset = Dataset(store_of(data, SAME))
    assert rows(dataset, "SELECT ?g ?t { GRAPH ?g { :a :same ?t } }") == [":g :b", ":k :d"]


def test_a_literal_in_a_list_matches_as_in_a_triple():
    data = ':a :l ("01"^^xsd:int "k"^^xsd:string :x) . :x owl:sameAs :y .'
    store = store_of(data, '{ ?r :l (1 "k" :y) } => { :out :is ?r } .')
    assert out(store) == [":a"]
    assert store.verify(data=store.why((EX.out, EX["is"], EX.a)).serialize("turtle"))


def test_a_list_that_a_rule_builds_cell_by_cell():
    store = store_of(
        ":a :x 1 ; :y 2 .", "{ :a :l ?l, (?x 2) . ?l math:sum ?r } => { :out :is ?r } ."
    )
    store.add_rules(data=PREFIXES + "CONSTRUCT { ?s :l (?x ?y) } { ?s :x ?x ; :y ?y }")
    assert out(store) == ["3"]
    with pytest.warns(RdfrrWarning, match="a backward rule cannot take such a list apart"):
        store.add_rules(data=PREFIXES + ADD)
        out(store)


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_list_that_has_a_name(is_turned):
    cells, use = ":list rdf:first 1 ; rdf:rest (2) .", ":a :l :list ."
    data, facts = (use, cells) if is_turned else (cells, use)
    rules = "{ :a :l ?l . ?l math:sum ?r } => { :out :is ?r } . { :list list:last ?r } => { :out :is ?r } ."
    rules += "{ ?l :size ?n } <= { ?l list:length ?n } . { :list :size ?n } => { :out :is (?n) } ."
    assert out(store_of(data, facts + rules)) == ["(2)", "2", "3"]


def test_only_the_lists_that_a_rule_meets_are_read():
    data = " ".join(f":c{n} :members ({n} 2 3) ." for n in range(50)) + ":a :l :x . :b :m :x ."
    store = store_of(data, SAME)
    with patch.object(stored, "cons", side_effect=AssertionError):
        assert rows(store.graph(), "SELECT * { ?s :same ?t }") == [":a :b"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_backward_rules_that_rdflib_has_parsed():
    (case,) = (each for each in CASES if each["name"] == "a backward sum over cells")
    header = "".join(f"@prefix {prefix}: <{name}> . " for prefix, name in NAMESPACES.items())
    store = store_of()
    store.graph().parse(data=header + case["facts"] + case["rules"] + ADD, format="n3")
    assert out(store) == case["out"]
    assert rows(store.graph(), "SELECT ?c { (1 2) :add ?c }") == ["3"]


def test_a_proof_shows_the_cells_and_fails_on_other_ones():
    store = store_of(":a :l (1 2) . :b :m (1 2) .", SAME)
    proof = store.why((EX.a, EX.same, EX.b))
    assert str(proof).count("rdf:first") == 4
    assert not store_of(":a :l (1 2) . :b :m (1 3) .", SAME).verify(data=proof.serialize("turtle"))


def test_a_proof_of_an_absence_fails_once_an_equal_list_is_there():
    rules = "{ :a :p ?r . [] log:notIncludes { [] :m (?r 2) } } => { :out :is ?r } ."
    store = store_of(":a :p :x .", rules)
    proof = store.why((EX.out, EX["is"], EX.x)).serialize("turtle")
    assert store.verify(data=proof)
    assert not store_of(":a :p :x . :b :m (:x 2) .", rules).verify(data=proof)


def test_a_proof_and_a_conflict_show_lists():
    store = store_of(
        ":b :l (1 2) .", ADD + "{ (1 2) :add ?n } => { :a :n ?n } . { [] :l (1 2) } => false ."
    )
    assert "(1 2) :add 3  # by the rule at rules:1" in str(store.why(triple(":a :n 3")))
    (conflict,) = store.check().conflicts
    assert [each[:2] for each in conflict.triples] == [(EX.b, EX.l)]


@pytest.mark.slow
def test_a_long_list_in_the_data():
    numbers = " ".join(map(str, range(20_000)))
    rule = "{ :a :l ?l . :b :m ?l . ?l math:sum ?r } => { :out :is ?r } ."
    assert out(store_of(f":a :l ({numbers}) . :b :m ({numbers}) .", rule)) == ["199990000"]


@pytest.mark.parametrize("is_among_rules", [False, True])
@pytest.mark.parametrize(
    ("condition", "before", "after"),
    [
        ("?r :m (:q)", [":b"], [":b"]),
        ("?r :m (:p)", [], [":b"]),
        (":a :l ?l . ?r :m ?l", [], [":b"]),
        ("?r :m ?l . :p list:in ?l", [], [":b"]),
        ("?r :m ?l . :q list:in ?l", [":b"], [":b"]),
        ("?r :l ?l . ?l list:notMember :q", [":a"], []),
        ("(:q) list:reverse ?l . ?r :m ?l", [":b"], [":b"]),
    ],
)
def test_members_that_become_the_same(condition, before, after, is_among_rules):
    facts, rule = ":a :l (:p) . :b :m (:q) .", f"{{ {condition} }} => {{ :out :is ?r }} ."
    store = store_of("", facts + rule) if is_among_rules else store_of(facts, rule)
    assert out(store) == before
    store.graph().update(PREFIXES + "INSERT DATA { :q owl:sameAs :p }")
    assert out(store) == after
    for triple_ in store.graph().triples((EX.out, EX["is"], None)):
        assert store.verify(data=store.why(triple_).serialize("turtle"))
    store.graph().update(PREFIXES + "DELETE DATA { :q owl:sameAs :p }")
    assert out(store) == before


@pytest.mark.parametrize(
    "cause", [":id a owl:InverseFunctionalProperty .", "{ ?x :id 7 } => { ?x owl:sameAs :q } ."]
)
def test_lists_that_are_equal_by_an_inferred_equality_have_a_proof(cause):
    data = ":a :route (1 (:p)) . :b :path (1 (:q)) . :p :id 7 . :q :id 7 ."
    store = store_of(data, cause + "{ ?x :route ?r . ?y :path ?r } => { ?x :like ?y } .")
    proof = store.why(triple(":a :like :b")).serialize("turtle")
    assert store.verify(data=proof)
    store.graph().update(PREFIXES + "DELETE DATA { :p :id 7 }")
    assert not store.verify(data=proof)


def test_a_list_that_forks_is_read_each_way():
    data = ":a :l [ rdf:first 1, 2 ; rdf:rest (), (3) ] ."
    store = store_of(data, "{ :a :l ?l . ?l math:sum ?r } => { :out :is ?r } .")
    assert out(store) == ["1", "2", "4", "5"]
    assert store.verify(store.why(triple(":out :is 5")))
