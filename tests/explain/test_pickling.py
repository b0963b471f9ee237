"""A report or a proof can go to another process, and needs no store there."""

import pickle

import pytest

from rdfrr_store import ReasoningStore
from tests.examples import EX, load, store_of, triple

DISJOINT = ":A owl:disjointWith :B . :x a :A , :B ."
CASES = {
    "axioms": (DISJOINT + ":A rdfs:subClassOf [ owl:unionOf (:C :D) ] .", "", "owl-rl"),
    "equality": (":p a owl:FunctionalProperty . :x :p 1 ; owl:sameAs :y . :y :p 2 .", "", "owl-rl"),
    "tableau": (DISJOINT, "", "owl-dl"),
    "negation": (
        ":A owl:disjointWith :B . :x a :A ; :age 7 .",
        "CONSTRUCT { ?x a :B } WHERE { ?x :age ?n FILTER(?n > 1) FILTER NOT EXISTS { ?x :p ?y } }",
        "owl-rl",
    ),
}


def forms(proof):
    texts = [proof.serialize(each) for each in ("text", "json", "turtle", "dot")]
    return texts, repr(proof), proof.steps, proof.conclusions, proof.sources


@pytest.mark.parametrize(("data", "rules", "entailment"), CASES.values(), ids=CASES)
def test_a_report_is_the_same_after_pickling(data, rules, entailment):
    store = store_of(data, rules, entailment=entailment)
    report = store.check()
    other = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(report))))
    assert (other, str(other)) == (report, str(report))
    assert forms(other.conflicts[0].proof) == forms(report.conflicts[0].proof)
    assert store.verify(other.conflicts[0].proof)


def test_a_report_of_a_store_on_disk_takes_none_of_the_store_along(tmp_path):
    with ReasoningStore(tmp_path) as store:
        load(store, DISJOINT + ":unrelated :p :q .")
        pickled = pickle.dumps(store.check())
    assert b"unrelated" not in pickled
    assert ":x a :B  # asserted" in str(pickle.loads(pickled).conflicts[0].proof)


def test_a_deep_proof_can_be_pickled():
    data = ":n0 a :C ." + "".join(f":n{n} :p :n{n + 1} ." for n in range(300))
    store = store_of(data, "{ ?x a :C ; :p ?y } => { ?y a :C } .", entailment="rules")
    proof = store.why(triple(":n300 a :C"))
    assert str(pickle.loads(pickle.dumps(proof))) == str(proof)


def test_a_resolution_proof_with_a_builtin_can_be_pickled():
    store = store_of(":x :age 7 .", "{ ?x :age ?n . ?n math:greaterThan 1 } => { ?x a :Old } .")
    proof = store.prove(f"<{EX.x}> isa <{EX.Old}>").proof
    assert forms(pickle.loads(pickle.dumps(proof))) == forms(proof)
