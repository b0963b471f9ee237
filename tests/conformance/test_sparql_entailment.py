"""The W3C SPARQL entailment tests, each under every regime that it lists and that we have."""

import pyoxigraph as ox
import pytest
from rdflib import Graph

from rdfrr_store import ReasoningStore
from tests.conformance.figures import passed, published
from tests.conformance.manifests import (
    actual_rows,
    canonical_rows,
    entries,
    expected_result,
    local_name,
    path_of,
)
from tests.conformance.queries import check_query, needs_reasoning
from tests.conformance.verdicts import with_exceptions
from tests.ontology.second_oracle import owlrl_closure
from tests.suites import suite

REGIMES = {"RDF": "rdf", "RDFS": "rdfs", "D": "rdfs", "OWL-RDF-Based": "owl-rl"}
MANIFEST = suite("w3c-sparql11") / "sparql11/entailment/manifest.ttl"


def regimes(manifest, entry):
    listed = manifest.one(manifest.one(entry, "action"), "entailmentRegime")
    names = [local_name(each) for each in list(manifest.members(listed)) or [listed]]
    return sorted({REGIMES[name] for name in names if name in REGIMES}) or ["owl-rl"] * (
        "OWL-Direct" in names
    )


CASES = {
    f"{name.partition('/')[2]} {regime}": (manifest, entry, regime)
    for name, manifest, entry in entries(MANIFEST)
    for regime in regimes(manifest, entry)
}
NEW_EXPRESSION = "the query has a class expression that the data lacks, and no rule makes a node"
ANONYMOUS = "the rules also give the anonymous classes, which the Direct Semantics does not bind"
INVERSE_DOMAIN = "no RL rule turns the domain of a property into the range of its inverse"
BEYOND_THE_RULES = {
    f"{name} owl-rl": reason
    for reason, names in {
        NEW_EXPRESSION: "paper-sparqldl-Q2 paper-sparqldl-Q3 parent4 parent5 parent6 parent7 "
        "parent8 simple1 simple2 simple3 simple4 simple5 simple6 simple7 simple8",
        ANONYMOUS: "parent9 parent10 sparqldl-12",
        INVERSE_DOMAIN: "sparqldl-11",
    }.items()
    for name in names.split()
}


@pytest.mark.parametrize("case", with_exceptions(CASES, BEYOND_THE_RULES))
def test_w3c(case):
    manifest, entry, regime = case
    check_query(manifest, entry, ReasoningStore(entailment=regime, axiomatic=True))


@pytest.mark.parametrize("name", BEYOND_THE_RULES)
def test_an_exception_has_the_rows_that_the_rules_give_and_no_wrong_one(name):
    manifest, entry, _ = CASES[name]
    action, store = manifest.one(entry, "action"), ReasoningStore(axiomatic=True)
    store.load(path_of(manifest.one(action, "data")))
    query = path_of(manifest.one(action, "query")).read_text()
    closure = Graph().__iadd__(owlrl_closure(store.asserted())[0])
    ours = actual_rows(store.graph().query(query))
    assert canonical_rows(ours) == canonical_rows(actual_rows(closure.query(query)))
    _, expected = expected_result(path_of(manifest.one(entry, "result")))
    assert all(row in expected or ox.BlankNode in map(type, row.values()) for row in ours)


@pytest.mark.parametrize(("label", "is_owl"), [("RDF, RDFS and D", False), ("OWL", True)])
def test_the_figures_in_the_manual(label, is_owl):
    names = [name for name in CASES if name.endswith("owl-rl") == is_owl]
    telling = sum(
        needs_reasoning(*CASES[name][:2]) for name in names if name not in BEYOND_THE_RULES
    )
    assert published(f"W3C SPARQL entailment: {label}") == (
        f"{passed(names, BEYOND_THE_RULES)}; {telling} of them need reasoning"
    )
