"""On Windows python-sat does not flush its proof file, so it gives only the start of a proof."""

import pytest
from pysat.solvers import Glucose4

from tests.clauses.test_prove import pigeons
from tests.examples import store_of


@pytest.mark.parametrize("count", [3, 4, 6])
@pytest.mark.parametrize(
    "kept",
    [
        lambda size: 0,
        lambda size: size // 4096 * 4096,
        lambda size: size // 2,
        lambda size: size - 4,
    ],
    ids=["nothing", "whole buffers", "half", "nearly all"],
)
def test_a_proof_is_whole_though_the_solvers_is_cut_short(monkeypatch, count, kept):
    get_proof = Glucose4.get_proof

    def cut_short(solver):
        text = "\n".join(get_proof(solver))
        return text[: kept(len(text))].splitlines()

    monkeypatch.setattr(Glucose4, "get_proof", cut_short)
    store = store_of(rules=pigeons(count), format="cfl")
    outcome = store.prove()
    assert outcome.verdict == "proved"
    assert store.verify(outcome.proof)
