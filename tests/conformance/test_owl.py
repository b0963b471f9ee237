"""The approved OWL 2 conformance cases: all that the RL rules decide, and what the store says
of the others."""

from collections import Counter
from functools import cache

import pytest

from rdfrr_store import ReasoningStore
from tests.conformance.entails import entails
from tests.conformance.figures import passed, published
from tests.conformance.owl_cases import KINDS, approved_cases, claims, kind_of, read
from tests.conformance.verdicts import Mismatch, expect, sampled, with_exceptions
from tests.ontology.second_oracle import owlrl_closure

CASES = approved_cases()
RL_CASES = {name: case for name, case in CASES.items() if "RL" in case.profiles}
INCONSISTENT = [name for name, case in CASES.items() if "InconsistencyTest" in case.kinds]
CONSISTENT = [name for name, case in CASES.items() if "ConsistencyTest" in case.kinds]
BEYOND_THE_RULES = {
    name: reason
    for reason, names in {
        "no rule concludes owl:differentFrom or owl:AllDifferent": (
            "New-Feature-DisjointObjectProperties-001 New-Feature-DisjointObjectProperties-002 "
            "New-Feature-DisjointDataProperties-002 owl2-rl-rules-fp-differentFrom "
            "owl2-rl-rules-ifp-differentFrom WebOnt-differentFrom-001"
        ),
        "the conclusion has a class expression that the premise lacks, and no rule makes a node": (
            "DisjointClasses-001 DisjointClasses-003 New-Feature-ObjectQCR-002 WebOnt-I5.5-005 "
            "WebOnt-I5.26-010"
        ),
        "no rule compares the value spaces of datatypes": (
            "WebOnt-I5.8-006 WebOnt-I5.8-008 WebOnt-I5.8-009"
        ),
        "the conclusion is an annotation, which only the Direct Semantics ignores": (
            "WebOnt-I4.6-005-Direct WebOnt-equivalentClass-008-Direct"
        ),
        "no rule concludes owl:TransitiveProperty": "chain2trans1",
    }.items()
    for name in names.split()
}

pytestmark = pytest.mark.filterwarnings("ignore:the import")


def store_for(case, entailment="owl-rl"):
    store = ReasoningStore(entailment=entailment, axiomatic=True)
    for premise in filter(None, case.premises):
        store.graph().__iadd__(read(premise))
    return store


def expect_nothing_wrong(case, store):
    expect(store.check().consistent, True)
    if case.non_conclusion:
        expect(entails(store, claims(case.non_conclusion)), False)


def decide(case, store):
    if "InconsistencyTest" in case.kinds:
        expect(store.check().consistent, False)
        return
    expect_nothing_wrong(case, store)
    if case.conclusion:
        expect(entails(store, claims(case.conclusion)), True)


@cache
def verdict(name):
    report = store_for(CASES[name]).check()
    return "conflict" if not report.consistent else "incomplete" if report.incomplete else "silent"


@pytest.mark.parametrize("case", with_exceptions(RL_CASES, BEYOND_THE_RULES))
def test_an_rl_case_is_decided(case):
    decide(case, store_for(case))


@pytest.mark.parametrize("name", sampled(CONSISTENT))
def test_a_consistent_case_of_any_profile_gets_no_conflict_and_no_wrong_entailment(name):
    expect_nothing_wrong(CASES[name], store_for(CASES[name]))


@pytest.mark.parametrize("name", sampled(INCONSISTENT))
@pytest.mark.xdist_group("owl rl")
def test_an_inconsistent_case_of_any_profile_gets_a_conflict_or_an_unused_axiom(name):
    assert verdict(name) != "silent"


@pytest.mark.parametrize(
    "name", [name for name, case in RL_CASES.items() if case.conclusion or name in INCONSISTENT]
)
def test_an_entailment_or_an_inconsistency_fails_without_reasoning(name):
    with pytest.raises(Mismatch):
        decide(CASES[name], store_for(CASES[name], "none"))


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name].non_conclusion])
def test_a_store_that_holds_the_non_conclusion_fails(name):
    store = store_for(CASES[name])
    store.graph().__iadd__(read(CASES[name].non_conclusion))
    with pytest.raises(Mismatch):
        expect_nothing_wrong(CASES[name], store)


def test_the_figures_in_the_manual():
    assert sorted(CONSISTENT + INCONSISTENT) == sorted(CASES)
    assert published("OWL 2 RL cases") == passed(RL_CASES, BEYOND_THE_RULES)
    for kind in KINDS:
        names = [name for name, case in RL_CASES.items() if kind_of(case) == kind]
        assert published(f"OWL 2 RL cases: {kind}") == passed(names, BEYOND_THE_RULES)
    denied = sum(bool(case.non_conclusion) for case in CASES.values())
    assert published("OWL 2 cases of any profile, consistent") == (
        f"No conflict in {len(CONSISTENT)}; none of {denied} non-conclusions follows"
    )


@pytest.mark.slow
@pytest.mark.xdist_group("owl rl")
def test_the_figures_of_the_inconsistent_cases_in_the_manual():
    verdicts = Counter(map(verdict, INCONSISTENT))
    assert published("OWL 2 cases of any profile, inconsistent") == (
        f"A conflict in {verdicts['conflict']} of {len(INCONSISTENT)}; "
        f"`check` lists an unused axiom in the other {verdicts['incomplete']}"
    )


@pytest.mark.parametrize("name", BEYOND_THE_RULES)
def test_an_exception_does_not_follow_from_owlrls_closure_either(name):
    closure = ReasoningStore(entailment="none")
    closure.graph().__iadd__(owlrl_closure(store_for(CASES[name]).asserted())[0])
    assert not entails(closure, claims(CASES[name].conclusion))
