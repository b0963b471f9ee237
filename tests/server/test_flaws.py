"""What the store says once of its data, the page says for as long as it is so."""

import pytest

from rdfrr_store import RdfrrWarning, ReasoningStore
from tests.server.serving import serving

DATA = """PREFIX : <http://example.org/> PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
:pets owl:imports :animals . :Dog rdfs:subclassOf :Pet . :rex a :Dog ."""
IMPORT = "Warning: the import <http://example.org/animals> is not loaded"
MISSPELLED = "unknown term rdfs:subclassOf in the data or the rules; did you mean rdfs:subClassOf?"


def test_flaws_reach_every_request_until_they_are_mended(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store, pytest.warns(RdfrrWarning):
        store.load(data=DATA)
    triple = {"subject": ":rex", "predicate": "a", "object": ":Pet"}
    with serving("--store", tmp_path / "kb", "--writable") as server:
        assert server.page("counts", kind="classes")["notes"] == []
        for answer in (
            server.page("rows", query="SELECT * { ?x a :Pet }"),
            server.page("warnings"),
            server.page("why-not", **triple),
        ):
            first, second = answer["notes"]
            assert (first[: len(IMPORT)], second) == (IMPORT, f"Warning: {MISSPELLED}")
        server.update("DELETE WHERE { :pets ?p ?o . :Dog ?q ?c }")
        assert server.page("rows", query="ASK { :rex a :Dog }")["notes"] == []
        server.update("INSERT DATA { :rex :age '7'^^xsd:interger }")
        server.page("rows", query="ASK { ?x rdfs:lable ?y }")
        notes = server.page("warnings")["notes"]
    assert [note.partition(" is ")[0] for note in notes] == [
        "Earlier warning: the import <http://example.org/animals>",
        "Earlier warning: unknown term xsd:interger in an update; did you mean xsd:integer?",
    ]


def test_why_not_names_what_occurs_nowhere(museum):
    (note,) = museum.page("why-not", subject=":strom", predicate="a", object=":Print")["notes"]
    assert note.endswith("the nearest that does is :storm.")
