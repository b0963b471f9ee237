import sqlite3
import subprocess
import sys
from contextlib import closing

import pyoxigraph as ox
import pytest
from rdflib import FOAF, RDF, Dataset, Graph, Literal, URIRef
from rdflib.store import NO_STORE, VALID_STORE

from rdfrr_store import RdfrrError, RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, load, rows, store_of

PETS = ':Dog rdfs:subClassOf :Pet . :rex a :Dog ; :age "03"^^xsd:int . :g { :a :b :c }'
RULE = PREFIXES + "{ ?x a :Pet } => { ?x :is :loved } ."
QUERY = "SELECT ?x ?age { ?x :is :loved ; :age ?age }"
ANSWER = [':rex "03"^^xsd:int']


@pytest.fixture
def kb(tmp_path):
    with ReasoningStore(tmp_path / "deep" / "kb") as store:
        load(store, PETS)
        store.add_rules(data=RULE, name="love")
        store.graph().bind("friend", FOAF)
    return tmp_path / "deep" / "kb"


def run(program, *args):
    return subprocess.run(
        [sys.executable, "-c", program, *map(str, args)], capture_output=True, text=True
    )


def test_everything_is_there_after_reopening(kb):
    with ReasoningStore(kb) as store:
        assert rows(Dataset(store), QUERY) == ANSWER
        assert ("friend", URIRef(FOAF)) in Graph(store, EX.g).namespaces()
        store.remove_rules("love")
    with ReasoningStore(kb) as store:
        assert rows(store.graph(), QUERY) == []
        assert store.namespace("friend") == URIRef(FOAF)


def test_rdflibs_open_and_close(tmp_path):
    graph = Graph(store="RDFRR", identifier=EX.g)
    assert graph.open(str(tmp_path / "kb")) == NO_STORE
    with pytest.raises(RdfrrError, match="closed"):
        graph.add((EX.a, EX.b, EX.c))
    assert graph.open(str(tmp_path / "kb"), create=True) == VALID_STORE
    graph.add((EX.a, EX.b, EX.c)).close()
    assert graph.open(str(tmp_path / "kb")) == VALID_STORE
    assert len(graph) == 1
    graph.destroy(str(tmp_path / "kb"))
    assert not (tmp_path / "kb").exists()


def test_a_write_survives_a_kill_without_commit_or_close(kb):
    program = """if True:
        import os, sys, rdflib, rdfrr_store
        graph = rdfrr_store.ReasoningStore(sys.argv[1]).graph()
        graph.add((rdflib.URIRef("urn:a"), rdflib.URIRef("urn:b"), rdflib.Literal(1)))
        os.kill(os.getpid(), 9)"""
    assert run(program, kb).returncode == -9
    with ReasoningStore(kb) as store:
        assert (URIRef("urn:a"), URIRef("urn:b"), Literal(1)) in store.graph()


def test_n3_formulas_of_two_processes_stay_apart(tmp_path):
    program = """if True:
        import sys, rdfrr_store
        rule = "{ ?x <urn:%s> ?y } => { ?x <urn:%s> ?y } ." % tuple(sys.argv[2])
        rdfrr_store.ReasoningStore(sys.argv[1]).graph().parse(data=rule, format="n3")"""
    assert [run(program, tmp_path, names).stderr for names in ("ab", "cd")] == ["", ""]
    with ReasoningStore(tmp_path) as store:
        graph = store.graph().add((EX.s, URIRef("urn:a"), EX.o))
        assert set(graph.predicates(EX.s)) == {URIRef("urn:a"), URIRef("urn:b")}


def test_a_directory_made_by_oxrdflib_opens_as_it_is(tmp_path):
    theirs = Dataset(store="Oxigraph")
    theirs.open(str(tmp_path))
    theirs.parse(
        data=PREFIXES + PETS + ':rex :born "2020-01-01"^^xsd:date .', format="trig"
    ).close()
    with ReasoningStore(tmp_path) as store:
        assert rows(store.graph(), 'SELECT ?x { ?x a :Pet ; :born "2020-01-01"^^xsd:date }') == [
            ":rex"
        ]
        assert (EX.rex, EX.age, Literal(3)) in store.graph()
    assert len(ox.Store(tmp_path)) == 5


def test_close_frees_the_lock_with_results_half_read(kb):
    store = ReasoningStore(kb)
    result, walk = iter(store.graph().query("SELECT * { ?s ?p ?o }")), iter(store.graph())
    next(result), next(walk)
    with pytest.raises(RdfrrError) as kept_traceback:
        store.graph().query("SELECT * { ?s ?p ?o }", timeout=1e-9)
    store.close()
    ReasoningStore(kb).close()
    assert len(list(result)) == len(list(walk)) == 4
    assert kept_traceback.traceback


def test_a_second_writer_is_told_why_not(kb):
    with ReasoningStore(kb):
        with pytest.raises(RdfrrError, match="already open"):
            ReasoningStore(kb)
        assert (
            "already open"
            in run("import sys, rdfrr_store as r; r.ReasoningStore(sys.argv[1])", kb).stderr
        )


def test_a_newer_format_is_refused_and_left_alone(kb):
    with closing(sqlite3.connect(kb / "rdfrr.sqlite")) as catalog, catalog:
        catalog.execute("UPDATE settings SET value = '99' WHERE name = 'format_version'")
    before = {path: path.read_bytes() for path in kb.iterdir()}
    with pytest.raises(RdfrrError, match="format version 99.*upgrade"):
        ReasoningStore(kb)
    assert {path: path.read_bytes() for path in kb.iterdir()} == before


def test_a_directory_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    for action in (ReasoningStore, ReasoningStore().destroy):
        with pytest.raises(RdfrrError, match="not a store"):
            action(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


def test_reopening_with_a_nameless_graph_warns_and_names_the_fix(tmp_path):
    with ReasoningStore(tmp_path) as store:
        first = Graph(store).add((EX.rex, RDF.type, EX.Dog))
    with ReasoningStore(tmp_path) as store:
        with pytest.warns(RdfrrWarning, match=rf"store.graph\(.*{first.identifier}.*identifier="):
            assert len(Graph(store)) == 0
        assert len(store.graph(first.identifier)) == 1


@pytest.mark.parametrize("on_disk", [True, False])
def test_a_backup_is_a_whole_store(kb, tmp_path, on_disk):
    with ReasoningStore(kb) if on_disk else store_of(PETS, RULE) as store:
        store.backup(tmp_path / "copy")
        store.graph().remove((None, None, None))
        with pytest.raises(RdfrrError, match="new or empty directory"):
            store.backup(tmp_path / "copy")
    with ReasoningStore(tmp_path / "copy") as copy:
        assert rows(copy.graph(), QUERY) == ANSWER
        assert copy.namespace("") == URIRef(EX)
        assert len(copy.graph(EX.g)) == 1
