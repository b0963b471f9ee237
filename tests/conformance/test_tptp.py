"""The function-free puzzles of the TPTP library, under the default limits."""

import csv

import pytest

from rdfrr_store import LimitExceeded, ReasoningStore
from tests.conformance.figures import passed, published
from tests.suites import suite

TPTP = suite("tptp")
LISTED = csv.DictReader((TPTP / "status.tsv").read_text().splitlines(), delimiter="\t")
STATUS = {row["file"]: row["status"] for row in LISTED}
WHOLE_CUBE = "PUZ052-1.p"
SLOW = ("PUZ018-1.p", "PUZ019-1.p", "PUZ037-2.p")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW))
        for name in sorted(STATUS.keys() - {WHOLE_CUBE})
    ],
)
def test_status_and_proof(name):
    store = ReasoningStore()
    store.add_rules(TPTP / name)
    outcome = store.prove()
    assert outcome.verdict == {"Unsatisfiable": "proved", "Satisfiable": "disproved"}[STATUS[name]]
    if STATUS[name] == "Satisfiable":
        assert outcome.countermodel.is_whole and list(outcome.countermodel)
    else:
        assert store.verify(outcome.proof).valid
        assert not ReasoningStore().verify(outcome.proof).valid


@pytest.mark.slow
def test_the_cube_that_cannot_be_solved_ends_at_a_limit():
    store = ReasoningStore()
    store.add_rules(TPTP / WHOLE_CUBE)
    with pytest.raises(LimitExceeded, match="ground_terms"):
        store.prove()


def test_the_figures_in_the_manual():
    assert STATUS.keys() == {path.name for path in TPTP.glob("*.p")}
    proofs = list(STATUS.values()).count("Unsatisfiable")
    assert published("TPTP: function-free puzzles") == (
        f"{passed(STATUS, [WHOLE_CUBE])}; {proofs} of them with a verified proof"
    )
