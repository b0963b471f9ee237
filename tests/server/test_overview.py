"""The counts of the page's overview, and the terms that its editor completes."""

from types import SimpleNamespace

import pytest

from rdfrr_store import LimitExceeded
from rdfrr_store.server.page import counts
from tests.server.serving import serving

ENDLESS = """
PREFIX : <http://example.org/>
PREFIX math: <http://www.w3.org/2000/10/swap/math#>
{ :clock :tick ?n . (?n 1) math:sum ?next } => { :clock :tick ?next } .
"""


def figures(answer):
    return {each["text"]: (each["asserted"], each["inferred"]) for each in answer["counts"]}


def test_asserted_and_inferred_counts(museum):
    classes = figures(museum.page("counts", kind="classes"))
    assert [classes[name] for name in (":WorkOnPaper", ":Insured")] == [(1, 2), (0, 1)]
    properties = figures(museum.page("counts", kind="properties"))
    assert [properties[name] for name in (":in", ":risk", ":has")] == [(3, 9), (1, 1), (1, 0)]
    assert ":Insured" not in figures(museum.page("counts", kind="classes", rules="rules"))


def test_a_triple_in_two_graphs_counts_once_in_their_merge(catalogue):
    assert figures(catalogue.page("counts", kind="classes")) == {}
    merged = figures(catalogue.page("counts", kind="classes", graph="all"))
    assert merged == {"bio:C_01": (2, 0), "bio:C_02": (1, 1), "owl:Class": (1, 0)}
    graphs = figures(catalogue.page("counts", kind="graphs"))
    assert graphs == {"bio:terms": (9, 0), "bio:samples": (3, 0), "bio:again": (1, 0)}


def test_a_count_that_a_limit_stops_is_not_given(tmp_path):
    (tmp_path / "clock.nt").write_text(
        '<http://example.org/clock> <http://example.org/tick> "0"^^<http://www.w3.org/2001/XMLSchema#integer> .'
    )
    (tmp_path / "endless.n3").write_text(ENDLESS)
    files = "-d", tmp_path / "clock.nt", "-r", tmp_path / "endless.n3"
    with serving(*files, "--invention-rounds", 20) as server:
        answer = server.page("counts", kind="properties")
        whole = server.page("counts", kind="properties", rules="")
    assert (figures(whole), whole["isWhole"]) == ({":tick": (1, 0)}, True)
    assert (figures(answer), answer["isWhole"]) == ({":tick": (1, None)}, False)
    assert "invention_rounds=20" in answer["notes"][0]


def test_the_vocabulary_has_what_is_only_declared_or_only_concluded(museum, catalogue):
    assert ":Insured" in [each["text"] for each in museum.page("vocabulary")["classes"]]
    classes = catalogue.page("vocabulary", graph="all")["classes"]
    labels = [each.get("label") for each in classes]
    assert labels == ["cell nucleus", "organelle", "ribosome", None]


@pytest.mark.parametrize(("extra", "given"), [({}, 5), ({"patient": ""}, 48)])
def test_a_patient_count_has_most_of_the_requests_time(extra, given):
    def answer(query, entailment, timeout):
        raise LimitExceeded(f"timeout={timeout}")

    job = SimpleNamespace(seconds_left=lambda: 60)
    tally = counts._Tally("?s a ?term", SimpleNamespace(job=job, parameters=extra, answer=answer))
    assert (tally.under("none", "asserted"), tally.is_out_of_time) == (None, True)
    assert tally.notes[0].endswith(f"counting stopped after {given} seconds.")
