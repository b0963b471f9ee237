"""The function-free puzzles of the TPTP library, under the default limits."""

import csv

import pytest

from rdfrr_store import LimitExceeded, ReasoningStore
from tests.suites import suite

TPTP = suite("tptp")
LISTED = csv.DictReader((TPTP / "status.tsv").read_text().splitlines(), delimiter="\t")
STATUS = {row["file"]: row["status"] for row in LISTED}
WHOLE_CUBE = "PUZ052-1.p"


@pytest.mark.parametrize("name", sorted(STATUS.keys() - {WHOLE_CUBE}))
def test_status_and_proof(name):
    store = ReasoningStore()
    store.add_rules(TPTP / name)
    outcome = store.prove()
    assert outcome.verdict == {"Unsatisfiable": "proved", "Satisfiable": "disproved"}[STATUS[name]]
    assert store.verify(outcome.proof) if outcome else outcome.countermodel.is_whole


def test_the_cube_that_cannot_be_solved_ends_at_a_limit():
    store = ReasoningStore()
    store.add_rules(TPTP / WHOLE_CUBE)
    with pytest.raises(LimitExceeded, match="ground_terms"):
        store.prove()
