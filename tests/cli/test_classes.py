from pathlib import Path

from rdflib import RDFS, Graph

from tests.examples import EX, PREFIXES

CASES = Path(__file__).parents[1] / "dl" / "cases"


def test_classify(rdfrr):
    assert rdfrr("classify", "-d", "pets.ttl") == "owl:Thing\n  :Pet\n    :Dog\n"
    written = Graph().parse(data=rdfrr("classify", "-d", "pets.ttl", "--format", "turtle"))
    assert (EX.Dog, RDFS.subClassOf, EX.Pet) in written


def test_an_inconsistency_has_its_axioms(rdfrr):
    file = str(CASES / "professor.inconsistent.ttl")
    for command in (["check", "--entailment", "owl-dl"], ["classify"]):
        assert ":Professor rdfs:subClassOf (" in rdfrr(*command, "-d", file, status=1)
    assert rdfrr("check", "-d", file).startswith("Consistent.")


def test_a_query_and_its_reason(rdfrr):
    Path("cats.ttl").write_text(
        PREFIXES + ":kim a [ owl:unionOf (:Cat :Dog) ] . :Cat rdfs:subClassOf :Pet ."
    )
    given = ("-d", "pets.ttl", "-d", "cats.ttl", "--entailment", "owl-dl")
    assert "kim" in rdfrr("query", "SELECT ?x { ?x a :Pet }", *given)
    assert ":Cat rdfs:subClassOf :Pet" in rdfrr("why", ":kim", "a", ":Pet", *given)
