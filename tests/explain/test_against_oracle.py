"""Every triple that the oracle derives has a proof that verifies, and no other triple has one."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import OWL, RDF, RDFS, URIRef

from rdfrr_store import ReasoningStore
from tests import oracle
from tests.engine import test_against_oracle as horn
from tests.examples import PREFIXES, load, store_of, triple
from tests.ontology import test_against_owlrl as ontologies
from tests.rules import test_against_oracle as stratified

fewer = settings(max_examples=settings().max_examples // 5)


def check_proofs(store, entailed, candidates, random):
    for each in entailed:
        proof = store.why(each)
        assert proof.conclusions == [each]
        verdict = store.verify(proof)
        assert verdict, f"{verdict}\n{proof}"
        assert "urn:x-rdfrr" not in str(proof)
    others = sorted(set(candidates) - set(entailed))
    assert [each for each in others if store.why(each)] == []
    for each in random.sample(others, min(3, len(others))):
        diagnosis = store.why_not(each)
        assert not diagnosis.holds
        assert "urn:x-rdfrr" not in str(diagnosis)
        assert all(blocker in entailed for blocker in diagnosis.blocking)
        assert not any(gap in store.graph() for gap in diagnosis.missing if None not in gap)


def nodes(triples):
    return [triple(" ".join(each)) for each in triples]


@fewer
@given(horn.programs, st.lists(horn.facts, min_size=4, max_size=10), st.randoms())
def test_horn_rules(rules, data, random):
    text = " ".join(f"{{ {horn.text(body)} }} => {{ {horn.text(head)} }} ." for body, head in rules)
    store = store_of(horn.text(data) + " .", text, entailment="rules")
    entailed = filter(oracle.is_rdf, oracle.closure(data, rules))
    candidates = product(horn.NODES, [*horn.PROPERTIES, horn.TYPE], horn.NODES + horn.CLASSES)
    check_proofs(store, nodes(entailed), nodes(candidates), random)


@fewer
@given(stratified.programs, st.lists(stratified.facts, min_size=4, max_size=10), st.randoms())
def test_negation_aggregates_and_builtins(strata, data, random):
    store = ReasoningStore(entailment="rules")
    for number, (format, rule) in enumerate(written for each in strata for _, written in each):
        store.add_rules(data=PREFIXES + rule, format=format, name=f"rule{number}")
    load(store, stratified.text(data) + " .")
    entailed = oracle.stratified_closure(data, [[rule for rule, _ in each] for each in strata])
    candidates = [
        *product(stratified.NODES, [":p0", ":p1", ":p2"], stratified.NODES),
        *product(stratified.NODES, ["rdf:type"], [":C0", ":C1", ":C2"]),
        *product(stratified.NODES, stratified.NUMBERS, "0123"),
    ]
    check_proofs(store, nodes(entailed), nodes(candidates), random)


@fewer
@given(
    st.lists(ontologies.axioms, min_size=2, max_size=6),
    st.lists(ontologies.facts, min_size=3, max_size=8),
    st.sampled_from(["owl-rl", "owl-rl", "owl-rl", "rdfs"]),
    st.booleans(),
    st.randoms(use_true_random=False),
)
def test_ontologies(axioms, facts, entailment, axiomatic, random):
    """The graph itself is compared with owlrl in the tests of the ontology."""
    data = " ".join([ontologies.DECLARED, *axioms, *facts])
    store = store_of(data, entailment=entailment, axiomatic=axiomatic)
    entailed = set(store.graph())
    standard = (str(RDF), str(RDFS), str(OWL), "http://www.w3.org/2001/XMLSchema#")
    own = sorted(
        t for t in entailed if not (type(t[0]) is URIRef and str(t[0]).startswith(standard))
    )
    chosen = random.sample(own, min(40, len(own))) + random.sample(sorted(entailed), 5)
    things = [":a", ":b", ":c", ":d"]
    candidates = [*product(things, [":p", "owl:sameAs"], things), *product(things, "a", [":A"])]
    check_proofs(store, chosen, set(nodes(candidates)) - entailed, random)
    assert all(store.verify(conflict.proof) for conflict in store.check().conflicts)


@fewer
@given(stratified.programs, st.lists(stratified.facts, min_size=4, max_size=10), st.randoms())
def test_negation_and_aggregates_with_equality(strata, data, random):
    store = store_of(stratified.text(data) + " . :a owl:sameAs :b .")
    for number, (format, rule) in enumerate(written for each in strata for _, written in each):
        store.add_rules(data=PREFIXES + rule, format=format, name=f"rule{number}")
    entailed = sorted(store.graph())
    check_proofs(store, random.sample(entailed, min(8, len(entailed))), [], random)
