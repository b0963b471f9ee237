"""A path means what it meant in the call that named it."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from rdflib import Graph

from rdfrr_store import RdfrrError, ReasoningStore
from tests.examples import EX, PREFIXES, load, triples
from tests.storage.directories import files_of


@pytest.fixture(autouse=True)
def two_folders(tmp_path, monkeypatch):
    for name in ("here", "there"):
        with ReasoningStore(tmp_path / name / "kb") as store:
            load(store, f":kb :is :{name} .")
    monkeypatch.chdir(tmp_path / "here")


def stored(path):
    with ReasoningStore(path) as store:
        return triples(store.graph())


def opened_by_rdflib(path):
    graph = Graph(store="RDFRR")
    graph.open(path)
    return graph.store


@pytest.mark.parametrize("open_", [ReasoningStore, opened_by_rdflib])
@pytest.mark.parametrize("elsewhere", ["../there", ".."])
def test_writes_follow_the_store_and_not_the_working_directory(tmp_path, open_, elsewhere):
    other = files_of(tmp_path / "there" / "kb")
    with open_("kb") as store:
        os.chdir(elsewhere)
        store.graph().add((EX.a, EX.p, EX.b))
        store.commit()
        load(store, ":c :p :d .")
        store.add_rules(data=PREFIXES + "{ :a :p ?x } => { ?x :p :e } .", name="r")
        store.set_trust("r", 0.5)
        store.backup(tmp_path / "copy")
    expected = [":a :p :b", ":b :p :e", ":c :p :d", ":kb :is :here"]
    assert stored(tmp_path / "here" / "kb") == stored(tmp_path / "copy") == expected
    assert files_of(tmp_path / "there" / "kb") == other
    assert not (tmp_path / "kb").exists()


def test_a_link_that_is_changed_does_not_take_the_store_with_it():
    Path("current").symlink_to("kb")
    with ReasoningStore("current") as store:
        Path("current").unlink()
        Path("current").symlink_to("../there/kb")
        load(store, ":a :p :b .")
    assert stored("kb") == [":a :p :b", ":kb :is :here"]
    assert stored("../there/kb") == [":kb :is :there"]


def test_a_store_that_is_swapped_for_another_harms_neither():
    store = ReasoningStore("kb")
    store._knowledge.quads.oxigraph.optimize()  # or RocksDB may still be merging its tables
    store.graph().add((EX.a, EX.p, EX.b))
    Path("kb").rename("old")
    shutil.copytree("../there/kb", "kb")
    other = files_of(Path("kb"))
    for write in (
        lambda: store.graph().add((EX.c, EX.p, EX.d)),
        lambda: store.add_rules(data="", name="r"),
        lambda: len(store.graph()),
        store.commit,
        store.close,
    ):
        with pytest.raises(RdfrrError, match="moved, deleted or replaced"):
            write()
    assert files_of(Path("kb")) == other
    assert stored("old") == [":a :p :b", ":kb :is :here"]


def test_a_store_that_was_deleted_while_open_can_be_made_anew():
    store = ReasoningStore("kb")
    shutil.rmtree("kb")
    with suppress(RdfrrError):
        store.close()
    assert stored("kb") == []


def test_a_load_reads_the_files_that_it_was_given_though_the_directory_changes():
    for folder in ("here", "there"):
        (data := Path("..", folder, "data")).mkdir()
        (data / "a.ttl").write_text(PREFIXES + ":a owl:imports :other .")
        (data / "b.ttl").write_text(PREFIXES + f":b :is :{folder} .")
        (data.parent / "other.ttl").write_text(
            PREFIXES + f":other a owl:Ontology ; :is :{folder} ."
        )
    store = ReasoningStore()
    store.load("data", imports={EX.other: "other.ttl"}, progress=lambda _: os.chdir("../there"))
    assert set(store.graph().subject_objects(EX["is"])) == {(EX.b, EX.here), (EX.other, EX.here)}
