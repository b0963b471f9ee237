"""Catalogs, the prefixes of RDF/XML, and numbers that an editor has padded."""

import warnings
from io import BytesIO
from unittest.mock import patch

import pytest
from rdflib import OWL, RDF, Graph, Literal

from rdfrr_store import RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, ask, load, rows

MAIN = "<urn:main> a owl:Ontology ; owl:imports <urn:pets> . :tom a :Cat ."
PETS = (
    "<urn:pets> a owl:Ontology ; owl:imports <urn:life> . :Cat rdfs:subClassOf :Pet . [] a :Cat ."
)
LIFE = f"Ontology(<urn:other-name> SubClassOf(<{EX.Pet}> <{EX.Animal}>))"


def catalog(entries):
    return f"""<?xml version="1.0" encoding="UTF-8" standalone="no"?>
    <catalog prefer="public" xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "o/my imports").mkdir(parents=True)
    for name, text in {
        "o/main.ttl": PREFIXES + MAIN,
        "o/pets.ttl": PREFIXES + PETS,
        "outside.ttl": PREFIXES + PETS,
        "o/my imports/life.ofn": LIFE,
        "o/unused.ttl": PREFIXES + ":tom a :Dog .",
        "o/broken.ttl": "?",
        "o/catalog-v001.xml": catalog(
            '<uri name="urn:pets" uri="pets.ttl"/><uri name="urn:unused" uri="unused.ttl"/>'
            '<group xml:base="my%20imports/"><uri name="urn:life" uri="life.ofn"/></group>'
        ),
    }.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "o/link.ttl").symlink_to(tmp_path / "outside.ttl")
    return tmp_path / "o"


@pytest.mark.filterwarnings("error")
def test_a_catalog_brings_in_what_is_imported(store, folder):
    assert store.load(folder / "main.ttl", graph=EX.g) == 9
    assert rows(store.graph(EX.g), "SELECT ?c { :tom a ?c }") == [":Animal", ":Cat", ":Pet"]


def test_a_rule_set_brings_no_imports_and_says_so(store, folder):
    with pytest.warns(RdfrrWarning, match="main.ttl imports <urn:pets>, which is not loaded"):
        store.add_rules(folder / "main.ttl", format="swrl")
    store.load(folder / "pets.ttl")
    with warnings.catch_warnings(action="error", category=RdfrrWarning):
        store.add_rules(folder / "main.ttl", format="swrl")


def test_the_files_that_are_given_come_first(store, folder):
    store.load(folder / "main.ttl", imports={"urn:pets": folder / "unused.ttl"})
    assert rows(store.graph(), "SELECT ?c { :tom a ?c }") == [":Cat", ":Dog"]


def test_a_file_that_was_brought_in_is_not_doubled_but_can_be_restored(store, folder):
    store.load(folder / "main.ttl")
    assert store.load(folder / "pets.ttl") == 4
    assert len(rows(store.graph(), "SELECT * { ?x a :Cat }")) == 2
    store.graph().remove((EX.Pet, None, EX.Animal))
    store.load(folder / "my imports/life.ofn")
    assert ask(store.graph(), ":tom a :Animal")


@pytest.mark.parametrize(
    "uri",
    [
        "../outside.ttl",
        "link.ttl",
        "{outside}",
        "http://127.0.0.1:9/a",
        "gone.ttl",
        "broken.ttl",
        "<",
    ],
)
def test_an_entry_that_cannot_be_followed_is_a_warning(store, folder, uri):
    uri = uri.format(outside=(folder.parent / "outside.ttl").as_uri())
    (folder / "catalog-v001.xml").write_text(catalog(f'<uri name="urn:pets" uri="{uri}"/>'))
    with pytest.warns(
        RdfrrWarning, match="the import <urn:pets> is not loaded: .*(catalog|broken)"
    ):
        assert store.load(folder / "main.ttl") == 3


@pytest.mark.parametrize(("default", "bound"), [("urn:x:", True), (OWL, False)])
def test_the_prefixes_of_rdf_xml_are_bound(store, default, bound):
    text = f'<rdf:RDF xmlns="{default}" xmlns:rdf="{RDF}" xmlns:pets="{EX}" xmlns:_a="urn:a">'
    store.load(BytesIO(f'{text}<pets:Cat rdf:about="{EX.tom}"/></rdf:RDF>'.encode()))
    assert store.query("ASK { pets:tom a pets:Cat }").askAnswer
    assert dict(store.namespaces()).keys() & {"", "_a"} == ({""} if bound else set())


PADDED = r"""
:C rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality " 1\n"^^xsd:nonNegativeInteger ] .
:a a :C ; :p :b, :c .
[] owl:sourceIndividual :a ; owl:assertionProperty :age ; owl:targetValue " 53 "^^xsd:integer .
"""


def add_as_written(store):
    with patch("rdflib.NORMALIZE_LITERALS", False):
        parsed = Graph().parse(data=PREFIXES + PADDED)
    store.addN((*triple, store.graph()) for triple in parsed)


WAYS_IN = {
    "load": lambda store: load(store, PADDED),
    "add_rules": lambda store: store.add_rules(data=PREFIXES + PADDED, format="swrl"),
    "update": lambda store: store.graph().update(f"{PREFIXES} INSERT DATA {{ {PADDED} }}"),
    "add": add_as_written,
}


@pytest.mark.parametrize("way", WAYS_IN)
def test_a_padded_number_in_an_axiom_is_read_with_a_warning(store, way):
    with pytest.warns(RdfrrWarning, match="white space around a value.*1 more"):
        WAYS_IN[way](store)
    assert store.check().consistent
    assert ask(store.graph(), ":b owl:sameAs :c")


def test_a_padded_cardinality_that_is_kept_is_warned_of(store):
    store.add_rules(data=PREFIXES + PADDED, format="n3")
    with pytest.warns(RdfrrWarning, match="is not a valid number, so its axiom is not applied"):
        assert not ask(store.graph(), ":b owl:sameAs :c")


def test_other_padded_literals_stay_as_they_are(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store, pytest.warns(RdfrrWarning):
        load(store, PADDED + ':a :n " 53 "^^xsd:integer .')
    with ReasoningStore(tmp_path / "kb") as store:
        assert list(store.graph().objects(None, OWL.targetValue)) == [Literal(53)]
        assert [each.rule for each in store.check().conflicts] == ["dt-not-type"]
