"""rdflib respells literals as it parses. The same text in a request still has to find them."""

import pickle

import pyoxigraph as ox
import pytest
from rdflib import Dataset, Graph, Literal

from rdfrr_store import RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, ask, graph_of, load, rows

pytestmark = pytest.mark.filterwarnings("ignore:Parsing weird boolean")

TEXTS = [
    "1.5e0",
    "+007",
    ".5",
    '"1"^^xsd:boolean',
    '"none"^^xsd:boolean',
    '"2020-01-01T10:00:00Z"^^xsd:dateTime',
    '"2020-01-01T10:00:00.1234567"^^xsd:dateTime',
    '"2020-01-01Z"^^xsd:date',
    '"PT60M"^^xsd:duration',
    '"0A"^^xsd:hexBinary',
    '" a  b"^^xsd:token',
]
PATTERNS = [
    "{ ?s :n TEXT }",
    "{ ?s :n+ TEXT }",
    "{ ?s :n* TEXT FILTER(isIRI(?s)) }",
    "{ VALUES ?v { TEXT } ?s :n ?v }",
    "{ ?s :n ?v } VALUES ?v { TEXT }",
    "{ VALUES ?v { TEXT } OPTIONAL { ?s :n ?v } }",
    "{ BIND(TEXT AS ?v) ?s :n ?v }",
    "{ ?s :n ?v FILTER(sameTerm(?v, TEXT)) }",
    "{ ?s :n ?v FILTER(?v = TEXT) }",
    "{ ?s ?p ?v FILTER EXISTS { ?s :n TEXT } }",
]


def parsed(text, graph=None):
    graph = Graph(store="RDFRR") if graph is None else graph
    return graph.parse(data=f"{PREFIXES} :a :n {text} . :b :n 3 .", format="turtle")


@pytest.mark.parametrize("entailment", ["none", "owl-rl"])
@pytest.mark.parametrize("text", TEXTS)
def test_the_same_text_matches(text, entailment):
    graph = parsed(text)
    for pattern in PATTERNS:
        query = "SELECT ?s " + pattern.replace("TEXT", text)
        assert rows(graph, query, entailment=entailment) == [":a"], query


@pytest.mark.parametrize("union", [False, True])
@pytest.mark.parametrize("text", TEXTS)
def test_the_same_text_is_deleted_and_not_inserted_twice(text, union):
    dataset = Dataset(store="RDFRR", default_union=True)
    for update in (f"DELETE DATA {{ :a :n {text} }}", f"DELETE WHERE {{ ?s :n {text} }}"):
        graph = parsed(text, dataset.graph(EX.g))
        graph.update(f"{PREFIXES} INSERT DATA {{ :a :n {text} }}")
        assert len(graph) == 2
        (dataset if union else graph).update(PREFIXES + update)
        assert list(graph.subjects()) == [EX.b]


@pytest.mark.parametrize("entailment", ["none", "owl-rl"])
@pytest.mark.parametrize("pattern", [PATTERNS[n] for n in (0, 1, 3, 4, 7, 8, 9)])
def test_both_spellings_are_found_where_the_store_has_both(pattern, entailment):
    graph = parsed("1.5e0", graph_of(":c :n 1.5e0 ."))
    query = "SELECT ?s " + pattern.replace("TEXT", "1.5e0")
    assert rows(graph, query, entailment=entailment) == [":a", ":c"]


def test_loaded_literals_match_only_as_they_are_spelled():
    graph = graph_of(":a :n 1 .")
    graph.update(PREFIXES + "DELETE DATA { :a :n 001 }")
    assert ask(graph, ":a :n 1 FILTER NOT EXISTS { :a :n 001 }", entailment="none")
    load(parsed("2", graph).store, ":a :n 001 .")
    graph.update(PREFIXES + "DELETE DATA { :a :n 001 }")
    assert rows(graph, "SELECT * { :a :n ?n }") == ["1", "2"]


def test_a_rule_that_would_miss_it_is_warned_of():
    graph = graph_of(rules="{ ?x :n 1.5e0 } => { ?x :is :found } .")
    assert not ask(graph, ":a :is :found", entailment="rules")
    assert ask(parsed("1.5e0", graph), ":a :is :found")
    with pytest.warns(RdfrrWarning, match='as "1.5".*which the rule at rules:1'):
        ask(graph, ":a :is :found", entailment="rules")


def test_it_holds_in_a_copy_a_live_store_and_after_reopening(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store:
        parsed("1.5e0", store.graph())
        store.backup(tmp_path / "copy")
    others = [ReasoningStore(tmp_path / name).graph() for name in ("kb", "copy")]
    others += (
        pickle.loads(pickle.dumps(parsed("1.5e0"))),
        graph_of(":a :n 1.5e0 .", store=ox.Store()),
    )
    for graph in others:
        assert ask(graph, "VALUES ?v { 1.5e0 } :a :n ?v", entailment="none")
        graph.close()


@pytest.mark.parametrize(("text", "truth"), [("none", False), ("True", True)])
def test_an_ill_typed_boolean_stays_so_and_matches_as_in_rdflib(tmp_path, text, truth):
    with ReasoningStore(tmp_path) as store:
        parsed(f'"{text}"^^xsd:boolean', store.graph()).add((EX.c, EX.n, Literal(truth)))
    with ReasoningStore(tmp_path) as store:
        graph, word = store.graph(), str(truth).lower()
        found = graph.query(PREFIXES + "SELECT ?s ?v { ?s :n ?v FILTER(?s != :b) }")
        marks = {(EX.a, Literal(truth), True), (EX.c, Literal(truth), False)}
        assert {(s, v, v.ill_typed) for s, v in found} == marks
        assert {
            (s, v, v.ill_typed) for s, _, v in graph.triples((None, None, Literal(truth)))
        } == marks
        for entailment in ("none", "owl-rl"):
            for where in (f"?s :n {word}", f'?s :n ?v FILTER(?v = {word} && STR(?v) = "{word}")'):
                assert rows(graph, f"SELECT ?s {{ {where} }}", entailment=entailment) == [
                    ":a",
                    ":c",
                ]
        assert list(graph.remove((None, None, Literal(truth))).subjects()) == [EX.b]
