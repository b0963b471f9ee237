"""The proof of a conflict is found when it is read, and is of the store as it was checked."""

import copy
import dataclasses
import gc
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pyoxigraph as ox
import pytest

from rdfrr_store import LimitExceeded, RdfrrError, ReasoningStore, limits
from rdfrr_store.explain import deferred
from rdfrr_store.explain.search import Search
from tests.examples import EX, PREFIXES, load, store_of, triple

DATA = """
    :Cat owl:disjointWith :Dog . :Pug rdfs:subClassOf :Dog . :purrsAt rdfs:domain :Cat .
    :rex a :Pug ; owl:sameAs :rx . :rx :purrsAt :ann . :tom a :Cat ; :barksAt :ann .
"""
RULES = "{ ?x :barksAt ?y } => { ?x a :Dog } ."


@pytest.fixture
def searches(monkeypatch):
    made, prove = [], Search.prove
    monkeypatch.setattr(Search, "prove", lambda *args: made.append(args[1]) or prove(*args))
    return made


def update(text):
    return lambda store: store.graph().update(PREFIXES + text)


def roll_back(store):
    store.rollback()
    store.graph().remove((EX.rex, None, None))
    store.rollback()
    store.graph().remove((EX.tom, None, None))


SMALL_CHANGES = {
    "remove a fact": update("DELETE DATA { :rex a :Pug }"),
    "remove the axioms": update("DELETE WHERE { :Pug ?p ?o . :purrsAt ?q ?r . :Cat ?s ?t }"),
    "remove the equality": update("DELETE DATA { :rex owl:sameAs :rx }"),
    "add a shorter proof": update("INSERT DATA { :rex a :Dog, :Cat . :tom a :Dog }"),
    "add axioms": update("INSERT DATA { :barksAt rdfs:domain :Dog . :tom owl:sameAs :rex }"),
    "clear": update("CLEAR ALL"),
    "roll back": roll_back,
    "remove the rules": lambda store: store.remove_rules("rules"),
    "distrust": lambda store: store.set_trust(None, 0.1),
    "bind": lambda store: store.bind("other", EX),
}
LARGE_CHANGES = {
    "load": lambda store: load(store, ":rex a :Dog, :Cat ."),
    "forget": lambda store: store.forget(facts=True),
}


@pytest.mark.parametrize("change", [*SMALL_CHANGES, *LARGE_CHANGES])
def test_a_report_is_of_the_store_as_it_was(change, searches):
    untouched, store = store_of(DATA, RULES), store_of(DATA, RULES)
    report = store.check()
    (SMALL_CHANGES | LARGE_CHANGES)[change](store)
    assert not store.check(EX.other).conflicts
    list(store.graph())  # the reasoner takes in the change
    assert bool(searches) == (change in LARGE_CHANGES)
    assert len(report.conflicts) == 2
    assert str(report) == str(untouched.check())
    assert all(untouched.verify(each.proof) for each in report.conflicts)


def test_only_what_is_read_is_proved_and_only_once(searches):
    first, second = store_of(DATA, RULES).check().conflicts
    assert (len({first, second}), first.rule, searches) == (2, "cax-dw", [])
    assert first.sources
    assert first.proof is first.proof
    assert str(first).startswith(":rex is in both :Cat and :Dog")
    assert len(searches) == len(first.triples)


def test_a_report_that_nobody_holds_costs_a_load_nothing(searches):
    store = store_of(DATA, RULES)
    gc.disable()
    try:
        assert not store.check().consistent
        load(store, ":a :b :c .")
    finally:
        gc.enable()
    assert searches == []


def test_many_small_writes_are_not_noted_for_ever(monkeypatch, searches):
    monkeypatch.setattr(deferred, "_WRITES_NOTED", 2)
    store = store_of(DATA, RULES)
    report = store.check()
    for each in list(store.asserted()):
        store.graph().remove(each)
    assert searches
    assert str(report) == str(store_of(DATA, RULES).check())


def test_a_report_outlasts_its_store(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store:
        load(store, DATA)
        report = store.check()
    with ReasoningStore(tmp_path / "kb") as store:
        assert str(report) == str(store.check())
        assert store.verify(report.conflicts[0].proof)


def test_others_may_write_to_a_live_store():
    live = ox.Store()
    store = ReasoningStore(live)
    load(store, DATA)
    (conflict,) = store.check().conflicts
    live.clear()
    assert store_of(DATA).verify(conflict.proof)


def test_threads_read_while_another_writes():
    pugs = "".join(f":pug{i} a :Pug ; :purrsAt :ann ." for i in range(20))
    untouched, store = store_of(DATA + pugs), store_of(DATA + pugs)
    conflicts = store.check().conflicts
    with ThreadPoolExecutor(4) as pool:
        proofs = pool.map(lambda each: each.proof, conflicts * 2)
        for each in list(store.asserted()):
            store.graph().remove(each)
        assert all(untouched.verify(proof) for proof in proofs)


def test_a_limit_stops_the_reader_and_never_the_writer(monkeypatch):
    store = store_of(DATA)
    (conflict,) = store.check(timeout=60).conflicts
    monkeypatch.setattr(limits, "monotonic", count(step=100).__next__)
    with pytest.raises(LimitExceeded):
        str(conflict)
    load(store, ":a :b :c .")
    assert triple(":a :b :c") in store.asserted()
    with pytest.raises(RdfrrError, match=r"before the store was changed.*timeout.*again"):
        str(conflict)


@pytest.mark.parametrize(
    "copied",
    [copy.copy, copy.deepcopy, dataclasses.replace, lambda each: pickle.loads(pickle.dumps(each))],
)
def test_a_conflict_that_was_not_read_can_be_copied(copied):
    store = store_of(":a :p :b .", "{ ?x :p ?y } => false .", entailment="rules")
    (conflict,) = store.check().conflicts
    other = copied(conflict)
    assert (other, str(other), repr(other)) == (conflict, str(conflict), repr(conflict))
    assert other.sources == tuple(dataclasses.asdict(store.check())["conflicts"][0]["sources"])
    assert store.verify(other.proof)
