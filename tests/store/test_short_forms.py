"""Texts where a file or an rdflib term would do."""

import gzip

import pytest
from rdflib import Literal, URIRef

from rdfrr_store import OptionError, ParseError
from tests.examples import PREFIXES, store_of, triple

PETS = """
    :Dog rdfs:subClassOf :Pet, [ owl:onProperty :eats ; owl:hasValue :meat ] .
    :Cat rdfs:subClassOf [ owl:onProperty :eats ; owl:hasValue :fish ] .
    [ owl:unionOf (:Cat :Dog) ] rdfs:subClassOf :Animal .
    :Stray rdfs:subClassOf [ owl:unionOf (:Cat :Dog) ] .
    :tom a :Stray .
    :rex a :Dog ; :name "Rex the 2nd." ; :age 7 .
"""
RDF_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:">
<rdf:Description rdf:about="urn:a"><p>é</p></rdf:Description></rdf:RDF>"""


@pytest.mark.parametrize(
    "data",
    [
        '<urn:a> <urn:p> "é" .',
        '\ufeffPREFIX u: <urn:>\r\nu:a u:p "é" .\r\n',
        '{"@id": "urn:a", "urn:p": "é"}',
        RDF_XML,
        RDF_XML.encode("latin-1"),
        gzip.compress('<urn:a> <urn:p> "é" .'.encode(), mtime=0),
    ],
)
def test_data_is_loaded_as_a_file_would_be(store, data):
    assert store.load(data=data) == 1
    assert [row.o for row in store.query("SELECT ?o { <urn:a> <urn:p> ?o }")] == [Literal("é")]


def test_data_takes_the_options_of_a_file(store):
    store.load(data="<a> <b> <c> .", graph="urn:g", base="urn:x/", format="turtle")
    assert set(store.graph("urn:g").subjects()) == {URIRef("urn:x/a")}
    assert store.load(data="") == 0


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, OptionError, "a file, or else"),
        ({"source": "a.ttl", "data": ""}, OptionError, "a file, or else"),
        ({"data": 7}, OptionError, "str or bytes"),
        ({"data": "<urn:a> <urn:b> <urn:c> .\n<urn:a> ."}, ParseError, "the data, line 2"),
        ({"data": '<urn:a> <urn:b> "\ud800" .'}, ParseError, "the data, line 1"),
        ({"source": f"{PREFIXES} :a :b :c ."}, ParseError, "data="),
    ],
)
def test_bad_data_is_refused_whole(store, arguments, error, message):
    with pytest.raises(error, match=message):
        store.load(**arguments)
    assert not store.asserted()


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ((":rex", "a", ":Pet"), ":rex a :Pet"),
        ((triple(":rex a :Pet")[0], "rdf:type", str(triple(":rex a :Pet")[2])), ":rex a :Pet"),
        ([f"<{triple(':rex a :Pet')[0]}>", ":age", "7"], ":rex :age 7"),
        (":rex a :Pet", ":rex a :Pet"),
        (":rex :age 7 .", ":rex :age 7"),
    ],
)
def test_a_triple_may_be_given_as_text(given, meant):
    store = store_of(PETS)
    assert store.why(given).conclusions == [triple(meant)]
    assert store.why_not(given).holds


def test_a_literal_in_a_text_keeps_its_spaces_and_stops():
    assert store_of(PETS).why(':rex :name "Rex the 2nd.".').conclusions[0][2] == Literal(
        "Rex the 2nd."
    )


def test_a_row_may_be_given_as_text():
    proof = store_of(PETS).why({"x": ":rex"}, query="SELECT ?x { ?x a :Pet }")
    assert proof.conclusions == [triple(":rex a :Pet")]


def test_a_class_expression_stands_for_its_blank_node():
    store = store_of(PETS)
    assert store.verify(store.why((":rex", "a", "[ owl:unionOf (:Cat :Dog) ]")))
    assert store.verify(store.why(":rex a [ owl:hasValue :meat ; owl:onProperty :eats ]"))
    assert store.why_not(":tom a [ owl:unionOf (:Cat :Dog) ]").holds
    assert store.why(":rex a [ owl:onProperty :eats ; owl:hasValue :fish ]") is None
    with pytest.raises(OptionError, match="is_instance"):
        store.why(":rex a [ owl:onProperty :eats ; owl:hasValue :fish ]", entailment="owl-dl")
    with pytest.raises(OptionError, match="is_instance"):
        store.why((":rex", "a", "[ owl:complementOf :Cat ]"))


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        (":rex a", OptionError, "three rdflib terms"),
        (("dogs:rex", "a", ":Pet"), ParseError, "dogs"),
        (("rex", "a", ":Pet"), ParseError, "as in :rex"),
        ((":rex", "a", 7), OptionError, "not an rdflib term"),
    ],
)
def test_what_is_no_triple_is_refused(given, error, message):
    with pytest.raises(error, match=message):
        store_of(PETS).why(given)


def test_a_report_is_true_if_it_is_consistent():
    assert store_of(f"{PETS} :Pet rdfs:subClassOf [ owl:unionOf (:Cat :Dog) ] .").check()
    assert not store_of(f"{PETS} :Dog owl:disjointWith :Pet .").check()
