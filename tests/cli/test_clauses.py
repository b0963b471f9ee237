import json
from pathlib import Path

import pytest

CASES = Path(__file__).parents[2] / "queries" / "clauses"
VISA = ("-r", str(CASES / "visa.cfl"))


@pytest.mark.parametrize(
    ("goal", "status", "start"),
    [
        ("chen has_visa @eu -> chen may_enter @eu", 0, "Proved: "),
        ("-> chen citizen china .", 0, "Proved: "),
        ("chen may_enter @eu", 1, "Open: "),
        ("china isa :EUcountry", 1, "Disproved: "),
        ("chen may_enter", 2, "rdfrr: the goal, line 1, column 15"),
    ],
)
def test_prove(rdfrr, goal, status, start):
    assert rdfrr("prove", goal, *VISA, status=status).startswith(start)


def test_a_proof_is_written_and_verified(rdfrr):
    goal = "chen has_visa @eu -> chen may_enter @eu"
    Path("proof.ttl").write_text(rdfrr("prove", goal, *VISA, "--format", "turtle"))
    assert rdfrr("verify", "proof.ttl", *VISA).startswith(f"Verified: {goal}")
    assert rdfrr("verify", "proof.ttl", "-d", "pets.ttl", status=1).startswith("Rejected")
    data = json.loads(rdfrr("prove", "chen may_enter @eu", *VISA, "--format", "json", status=1))
    assert data["verdict"] == "open"
    assert "chen citizen china ." in data["countermodel"]


def test_without_a_goal_it_looks_for_the_empty_clause(rdfrr):
    Path("one.p").write_text("cnf(a, axiom, p | q). cnf(b, axiom, ~p).")
    Path("two.p").write_text("cnf(c, negated_conjecture, ~q).")
    assert rdfrr("prove", "-r", "one.p", status=1).startswith("% SZS status Satisfiable for one\n")
    assert rdfrr("prove", "-r", "one.p", "-r", "two.p").startswith("% SZS status Unsatisfiable")
    assert "ground_terms" in rdfrr("prove", "-r", "one.p", "--ground-terms", "1", status=3)
    assert "SZS" not in rdfrr("prove", *VISA, status=1)
    assert "-r one.p" in rdfrr("prove", "one.p", status=2)
    assert "the clauses have no model (resolution)" in rdfrr(
        "check", "-r", "one.p", "-r", "two.p", status=1
    )


def test_draw(rdfrr):
    assert "style=dashed" in rdfrr("draw", "-r", "love.n3")
    rdfrr("draw", *VISA, "-o", "visa.dot")
    assert "⊗" in Path("visa.dot").read_text(encoding="utf-8")
    assert "unknown format" in rdfrr("draw", *VISA, "-o", "visa.png", status=2)
    assert "no rules" in rdfrr("draw", "-d", "pets.ttl", status=2)
