import re

import pytest
from rdflib import Graph

from rdfrr_store import ParseError
from tests.examples import load, store_of, triple

DATA = ":Dog rdfs:subClassOf :Pet . :rex a :Dog ; :age 3 . :tom a :Dog ; :age 4 ."
RULES = """{ ?x a :Pet ; :age ?n . (?n 7) math:product ?m . [] log:notIncludes { ?x :is :wild } }
    => { ?x :feels ?m } .
    { ?x :feels ?m } => { ?x :feels ?m } ."""


@pytest.fixture
def pets():
    return store_of(DATA, RULES)


@pytest.fixture
def written(pets):
    return pets.why(triple(":rex :feels 21")).serialize("turtle")


def test_a_proof_is_rdf_and_holds_in_another_store(written):
    rewritten = Graph().parse(data=written).serialize(format="nt")
    verdict = store_of(DATA, RULES).verify(data=rewritten)
    assert str(verdict) == "Verified: :rex :feels 21, from the default graph"


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("rr:object 21", "rr:object 22", "does not follow"),
        ("21", "22", "does not follow"),
        ("rr:object 3", "rr:object 4", "not asserted"),
        (":rex", ":tom", "not asserted"),
        (":Dog", ":Cat", "not asserted"),
        ('"rules:1"', '"rules:3"', "does not follow"),
        ('"rules:1"', '"rules:2"', "not there"),
        ('"cax-sco"', '"prp-dom"', "does not follow"),
        ("rr:value :rex", "rr:value :tom", "does not follow"),
        ('rr:variable "n"', 'rr:variable "k"', "does not follow"),
        ("a rr:Inference", "a rr:Asserted", "not asserted"),
        ("a rr:Asserted", "a rr:Builtin", "not a condition"),
        ("rr:premises (", "rr:premises (step:1 ", "does not follow"),
        ("rr:premises (", "rr:premises (step:99 ", "is not one"),
        ("a rr:Proof", "a rr:Essay", "has to be one"),
    ],
)
def test_a_changed_proof_is_rejected(pets, written, old, new, reason):
    assert old in written
    verdict = pets.verify(data=written.replace(old, new))
    assert not verdict
    assert reason in verdict.reason


@pytest.mark.slow
def test_no_triple_of_a_proof_can_be_changed(pets, written):
    graph, other = Graph().parse(data=written), triple(":other")[0]
    for subject, predicate, object_ in sorted(graph):
        changed = Graph() + graph
        changed.set((subject, predicate, other))
        assert not pets.verify(data=changed.serialize(format="nt")), (subject, predicate, object_)


def test_a_circular_proof_is_rejected(pets, written):
    prefixes = "\n".join(re.findall("@prefix.*", written))
    circle = f"""{prefixes} [] a rr:Proof ; rr:graphs rr:allGraphs ; rr:proves (step:1) ."""
    for step, premise in ((1, 2), (2, 1)):
        circle += f"""step:{step} a rr:Inference ; rr:subject :rex ; rr:predicate :feels ;
            rr:object 99 ; rr:rule "rules:3" ; rr:source <urn:x-rdfrr:rules:rules> ;
            rr:binding [ rr:variable "x" ; rr:value :rex ], [ rr:variable "m" ; rr:value 99 ] ;
            rr:premises (step:{premise}) ."""
    assert "circular" in pets.verify(data=circle).reason


@pytest.mark.parametrize(
    "change",
    [
        lambda store: store.graph().remove(triple(":rex a :Dog")),
        lambda store: store.remove_rules("rules"),
        lambda store: load(store, ":rex :was :wild . :was rdfs:subPropertyOf :is ."),
    ],
)
def test_a_proof_falls_with_its_grounds(pets, written, change):
    change(pets)
    assert not pets.verify(data=written)


def test_an_aggregate_is_computed_again():
    rule = "CONSTRUCT { ?x :pets ?n } { SELECT ?x (COUNT(*) AS ?n) { ?x :has ?y } GROUP BY ?x }"
    store = store_of(":a :has :b, :c .", rule)
    proof = store.why(triple(":a :pets 2"))
    assert store.verify(proof)
    load(store, ":a :has :d .")
    assert not store.verify(proof)


def test_blank_nodes_are_found_again_after_a_reload():
    data = """:Owner owl:equivalentClass [ owl:onProperty :has ; owl:someValuesFrom :Pet ] .
        :a :has [ a :Pet ] . :b :has [ a :Car ] ."""
    rule = "{ ?x a :Owner ; :has ?y } => { ?x :pays [ :for ?y ] } . { ?x :pays [] } => { ?x a :Payer } ."
    written = store_of(data, rule).why(triple(":a a :Payer")).serialize("turtle")
    assert store_of(data, rule).verify(data=written)
    assert not store_of(data, rule).verify(data=re.sub(r":a\b", ":b", written))


def test_what_is_not_turtle_is_bad_input(pets, tmp_path):
    (tmp_path / "proof.ttl").write_text("\n:a  # asserted")
    with pytest.raises(ParseError, match=r"proof\.ttl.*2"):
        pets.verify(tmp_path / "proof.ttl")
