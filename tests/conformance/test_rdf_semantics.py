"""The W3C RDF 1.1 semantics tests."""

import pyoxigraph as ox
import pytest

from rdfrr_store import ReasoningStore
from tests.conformance.entails import entails
from tests.conformance.figures import passed, published
from tests.conformance.manifests import entries, local_name, parse, path_of
from tests.conformance.verdicts import Mismatch, expect, with_exceptions
from tests.suites import suite

CASES = {name: rest for name, *rest in entries(suite("w3c-rdf-mt") / "manifest.ttl")}
REGIMES = {"simple": "none", "RDF": "rdf", "RDFS": "rdfs"}
EXCEPTIONS = {
    "w3c-rdf-mt/datatypes-non-well-formed-literal-1": "it is for a reasoner that does not know "
    "xsd:integer, and the store finds the literal ill-typed",
}


def check(manifest, entry, regime=None):
    regime = regime or REGIMES[manifest.one(entry, "entailmentRegime").value]
    store, result = ReasoningStore(entailment=regime, axiomatic=True), manifest.one(entry, "result")
    store.load(path_of(manifest.one(entry, "action")))
    is_positive = local_name(manifest.one(entry, "type")).startswith("Positive")
    if isinstance(result, ox.Literal):  # the conclusion is "false"
        expect(store.check().consistent, not is_positive)
    else:
        expect(store.check().consistent, True)
        expect(entails(store, parse(path_of(result))), is_positive)


@pytest.mark.parametrize("case", with_exceptions(CASES, EXCEPTIONS))
def test_w3c(case):
    check(*case)


def needs_reasoning(name):
    try:
        check(*CASES[name], regime="none")
    except Mismatch:
        return True
    return False


def test_the_figures_in_the_manual():
    telling = sum(map(needs_reasoning, CASES.keys() - EXCEPTIONS))
    assert published("W3C RDF 1.1 semantics") == (
        f"{passed(CASES, EXCEPTIONS)}; {telling} of them need reasoning"
    )
