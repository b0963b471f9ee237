"""TopQuadrant's tests of SHACL rules, and Brick's rules on a real building."""

import gzip

import pytest
from rdflib import RDF, Graph, Namespace

from rdfrr_store import ReasoningStore
from tests.suites import suite

SUITE = suite("shacl-rules")
DASH = Namespace("http://datashapes.org/dash#")
SODA = Namespace("https://brickschema.org/schema/1.0.2/building_example#")
CASES = sorted(SUITE.glob("*/*.test.ttl"))


def test_the_suite_is_whole():
    assert len(CASES) == 7


@pytest.mark.parametrize("file", CASES, ids=lambda file: f"{file.parent.name}/{file.name}")
def test_a_case(file):
    stated = Graph().parse(file)
    expected = {
        tuple(stated.value(result, part) for part in (RDF.subject, RDF.predicate, RDF.object))
        for result in stated.objects(None, DASH.expectedResult)
    }
    store = ReasoningStore(entailment="rules")
    store.load(file)
    store.add_rules(file)
    of_the_case = (DASH.expectedResult, RDF.subject, RDF.predicate, RDF.object)
    assert {each for each in store.inferred() if each[1] not in of_the_case} == expected
    assert all(store.verify(store.why(each)) for each in expected)
    alone = ReasoningStore()
    alone.add_rules(file)
    assert all(each in alone.graph() for each in expected)


def about_the_building(graph):
    query = f'CONSTRUCT {{ ?s ?p ?o }} {{ ?s ?p ?o FILTER(STRSTARTS(STR(?s), "{SODA}")) }}'
    return set(graph.query(query))


@pytest.mark.parametrize(
    "entailment",
    [
        pytest.param("rules", marks=pytest.mark.slow),
        pytest.param("owl-rl", marks=pytest.mark.large),
    ],
)
def test_brick_gives_what_brickschema_compiles(entailment):
    brick = suite("real") / "brick"
    text = gzip.decompress((brick / "soda-compiled.nt.gz").read_bytes())
    compiled = set(Graph().parse(data=text, format="nt"))
    store = ReasoningStore(entailment=entailment)
    store.load(brick / "soda_brick.ttl")
    store.add_rules(brick / "Brick-1.4.ttl.gz")
    one = {each for each in compiled if each[0] == SODA.vav_C180}
    assert one and one <= set(store.graph().triples((SODA.vav_C180, None, None)))
    found = about_the_building(store.graph()) - set(store.asserted())
    assert found == compiled if entailment == "rules" else found > compiled
    for each in {each[1]: each for each in sorted(one)}.values():
        assert store.verify(store.why(each))
