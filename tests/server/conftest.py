import pytest

from tests.examples import PREFIXES
from tests.server.serving import MUSEUM, serving

ODDITIES = r"""
PREFIX : <http://example.org/museum#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>

:code rdfs:subPropertyOf :mark .
[] :code "+007"^^xsd:int, 1.50, " a\r\n  b "^^xsd:token, "Öl"@de-at .
:storm :note "<img src=x onerror=\"document.title='run'\"><b>bold</b>", "=1+1", -5 .
:map :risk :damp .
:OilPainting owl:disjointWith :Fresco .
:mural a :OilPainting, :Fresco .

:loans { :sketch a :Etching . :Etching rdfs:subClassOf :Print }
:gifts { :study a :Etching }
"""

CATALOGUE = """
PREFIX bio: <http://example.org/bio/>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>

bio:terms {
  bio:C_01 rdfs:label "Zellkern"@de, "cell nucleus"@en ; rdfs:subClassOf bio:C_02 .
  bio:C_02 rdfs:label "organelle" .
  bio:C_03 a owl:Class ; rdfs:label "ribosome" ;
    rdfs:subClassOf [ owl:onProperty bio:near ; owl:someValuesFrom bio:C_01 ] .
}
bio:samples { bio:one a bio:C_01 . bio:two a bio:C_01, bio:C_02 }
bio:again { bio:one a bio:C_01 }
"""


@pytest.fixture(scope="session")
def museum(tmp_path_factory):
    """Read-only, though the token is in its environment."""
    folder = tmp_path_factory.mktemp("museum")
    (folder / "oddities.trig").write_text(ODDITIES, encoding="utf-8")
    (folder / "insured.n3").write_text(
        "PREFIX : <http://example.org/museum#> { ?x a :Etching } => { ?x a :Insured } ."
    )
    data = "-d", MUSEUM / "museum.ttl", "-d", folder / "oddities.trig"
    with serving(*data, "-r", MUSEUM / "rules.n3", "-r", folder / "insured.n3") as server:
        yield server


@pytest.fixture(scope="session")
def writable():
    """Each test writes triples of its own."""
    limits = "--request-bytes", 200_000, "--response-bytes", 20_000, "--rows", 50_000
    names = "--host-name", "KB.example", "--cors", "https://Editor.example:443/"
    with serving("-d", MUSEUM / "museum.ttl", "--writable", *limits, *names) as server:
        yield server


@pytest.fixture(scope="session")
def catalogue(tmp_path_factory):
    """Its IRIs are opaque, and its default graph is empty."""
    file = tmp_path_factory.mktemp("catalogue") / "catalogue.trig"
    file.write_text(CATALOGUE, encoding="utf-8")
    with serving("-d", file) as server:
        yield server


@pytest.fixture(scope="session")
def incomplete(tmp_path_factory):
    """Every answer carries a reason why it may be short."""
    file = tmp_path_factory.mktemp("incomplete") / "oil.ttl"
    pattern = '[ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:pattern "<b>Öl</b>" ]) ]'
    axiom = f":A owl:equivalentClass [ owl:onProperty :p ; owl:someValuesFrom {pattern} ] ."
    file.write_text(PREFIXES + axiom, encoding="utf-8")
    with serving("-d", file, "--entailment", "owl-dl") as server:
        yield server
