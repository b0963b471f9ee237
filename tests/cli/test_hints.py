import pytest

from rdfrr_store.cli.main import main

HINT = "rdfrr: hint: The class :Pets occurs nowhere in the data or the rules; the nearest that does is :Pet.\n"


@pytest.mark.parametrize(
    ("query", "is_empty"),
    [
        ("SELECT ?x { ?x a :Pets }", True),
        ("ASK { ?x a :Pets }", True),
        ("CONSTRUCT WHERE { ?x a :Pets }", True),
        ("SELECT (COUNT(*) AS ?n) (MAX(?x) AS ?last) { ?x a :Pets }", True),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Pet MINUS { ?x a :Pets } }", False),
        ("SELECT (0 AS ?n) { ?x a :Pet MINUS { ?x a :Pets } }", False),
        ("ASK { ?x a :Pet MINUS { ?x a :Pets } }", False),
    ],
)
@pytest.mark.usefixtures("rdfrr")
def test_a_query_that_finds_nothing_has_a_hint(capfd, query, is_empty):
    assert main(["query", query, "-d", "pets.ttl"]) == 0
    assert capfd.readouterr().err == HINT * is_empty


@pytest.mark.filterwarnings("error::rdfrr_store.RdfrrWarning")
def test_a_warning_that_is_an_error_has_no_traceback(rdfrr):
    said = rdfrr("query", "ASK { ?x rdfs:type ?c }", "-d", "pets.ttl", status=2)
    assert said == "rdfrr: unknown term rdfs:type in a query; did you mean rdf:type?\n"
