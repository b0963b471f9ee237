"""Rules that could go on for ever, and cycles that only the data closes."""

import pytest
from rdflib import Literal

from rdfrr_store import LimitExceeded, Limits, RdfrrError
from tests.examples import EX, PREFIXES, rows, store_of

COUNTING = """
{ ?c :at ?n . (?n 1) math:sum ?m } => { ?c :at ?m } .
{ ?c :at ?n . ?n math:greaterThan 40 } => { ?c a :High } .
{ ?c a :High } => { ?c :state :done } .
{ ?c :name ?n . [] log:notIncludes { ?c :at 7 } } => { ?c a :Late } ."""
DATA = ':c :at 1 ; :name "c" .'


@pytest.fixture(params=["rules", "owl-rl"])
def store(request):
    return store_of(DATA, COUNTING, entailment=request.param, limits=Limits(invention_rounds=300))


@pytest.mark.parametrize(
    "pattern", [":c :at 3", ":c :at 90", ":c a :High", ":c :state :done", '?x :name "c" ; :at 5']
)
def test_a_bound_goal_with_a_proof_is_answered(store, pattern):
    assert store.graph().query(f"{PREFIXES} ASK {{ {pattern} }}").askAnswer
    assert len(rows(store.graph(), f"SELECT * {{ {pattern} }}")) == 1


def test_so_is_one_triple_and_its_negation(store):
    triple = (EX.c, EX["at"], Literal(3))
    assert triple in store.graph()
    assert store.verify(store.why(triple))
    assert rows(store.graph(), "SELECT ?x { ?x a :Late }") == []


@pytest.mark.parametrize("pattern", [":c :at 0", ":c :at ?n"])
def test_a_proof_is_not_taken_for_all_the_answers(store, pattern):
    assert rows(store.graph(), "SELECT * { :c :at 3 }")
    with pytest.raises(LimitExceeded, match="for ever"):
        rows(store.graph(), f"SELECT * {{ {pattern} }}")


def test_a_cycle_through_negation_that_the_data_closes_is_named():
    rules = """
    { ?x :role ?r . ?r :implies ?s } => { ?x :role ?s } .
    { ?x :role :user . [] log:notIncludes { ?x :role :admin } } => { ?x :role :plain } ."""
    graph = store_of(":plain :implies :admin . :b :role :user .", rules).graph()
    with pytest.raises(RdfrrError, match="cycle through negation: with this data"):
        rows(graph, "SELECT ?x { ?x :role :plain }")
