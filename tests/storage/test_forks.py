"""Each program runs in a process of its own, since pytest's has threads and open stores."""

import subprocess
import sys
from textwrap import dedent

import pytest

from rdfrr_store import ReasoningStore
from tests.examples import load, triples

pytestmark = pytest.mark.slow

START = """
import os, signal, sys, threading, warnings
from io import BytesIO
from pathlib import Path
import pyoxigraph as ox
from rdflib import RDF, Dataset, Graph, Literal
from rdfrr_store import RdfrrError, ReasoningStore
from tests.examples import EX, PREFIXES, load, rows
from tests.storage.directories import files_of

warnings.simplefilter("ignore", DeprecationWarning)
kb = Path(sys.argv[1])

def in_child(work):
    "The child ends as a gunicorn worker does, with all of the interpreter's cleaning up."
    if not (child := os.fork()):
        signal.alarm(60)
        work()
        sys.exit(7)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7

def refused(write, reason="fork.*spawn"):
    import re
    try:
        write()
    except RdfrrError as error:
        assert re.search(reason, str(error)), error
    else:
        raise AssertionError("the write was accepted")

def pets(store):
    return rows(store.graph(), "SELECT ?x { ?x a :Pet }")
"""
STORED = [":Dog rdfs:subClassOf :Pet", ":rex rdf:type :Dog"]


@pytest.fixture
def kb(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store:
        load(store, ":Dog rdfs:subClassOf :Pet . :rex a :Dog . :g { :a :p :b }")
        store.add_rules(data="", name="r")
    return tmp_path / "kb"


def run(kb, program):
    command = [sys.executable, "-c", START + dedent(program), kb]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def asserted(kb):
    with ReasoningStore(kb, entailment="none") as store:
        return triples(store.graph())


@pytest.mark.parametrize("ending", ["store.close()", "pass"])
def test_a_child_reads_but_leaves_the_directory_alone(kb, ending):
    program = f"""
        store = ReasoningStore(kb)
        store._knowledge.quads.oxigraph.optimize()  # or the parent may still be merging its tables
        graph = store.graph().add((EX.tom, RDF.type, EX.Dog))

        def work():
            for write in (
                lambda: graph.add((EX.a, EX.b, EX.c)),
                lambda: graph.remove((None, None, None)),
                lambda: graph.update("CLEAR ALL"),
                lambda: graph.parse(data="<urn:a> <urn:b> <urn:c> .", format="nt"),
                lambda: load(store, ":a :b :c ."),
                lambda: store.remove_graph(store.graph(EX.g)),
                lambda: store.add_rules(data="", name="other"),
                lambda: store.remove_rules("r"),
                lambda: store.set_trust("r", 0.5),
                lambda: store.backup(kb.with_name("copy")),
                lambda: ReasoningStore(kb.with_name("new")),
                store.commit,
                store.rollback,
            ):
                refused(write)
            store.forget(facts=True)
            assert pets(store) == [":rex", ":tom"] and store.rule_sets() == ["r"]
            assert "urn:a" not in Graph(store, EX.g).serialize()
            assert len(Dataset(store).graph(EX.g)) == 1
            graph.bind("mine", "urn:mine:")
            {ending}

        before = files_of(kb)
        in_child(work)
        assert files_of(kb) == before
        graph.add((EX.tom, EX.p, EX.b))
        store.close()"""
    run(kb, program)
    assert asserted(kb) == [*STORED, ":tom :p :b", ":tom rdf:type :Dog"]
    assert [path.name for path in kb.parent.iterdir()] == ["kb"]


def test_a_child_reads_what_was_there_while_its_parent_writes_and_closes(kb):
    program = """
        from multiprocessing import get_context
        for n in range(3):  # many tables, which RocksDB does not open until they are read
            with ReasoningStore(kb) as store:
                load(store, f':g {{ :a :p "a text that is too long to be inlined, {n}" }} :a :p {n} .')
        store = ReasoningStore(kb)

        def ask(_):
            return pets(store), len(store.graph(EX.g)), len(set(store.graph().subjects(None, Literal(1))))

        with get_context("fork").Pool(1) as pool:
            for n in range(12):
                load(store, f':d{n} a :Dog . :g {{ :a :p "another text that is too long, {n}" }}')
            store.close()
            ReasoningStore(kb).close()
            assert pool.map(ask, [0]) == [([":rex"], 4, 1)]"""
    run(kb, program)


def test_a_child_may_open_what_its_parent_has_closed_to_read_it(kb):
    program = """
        ReasoningStore(kb).close()

        def work():
            with ReasoningStore(kb) as store:
                assert pets(store) == [":rex"]
                refused(lambda: store.graph().add((EX.a, EX.b, EX.c)))

        in_child(work)"""
    run(kb, program)
    assert asserted(kb) == STORED


def test_a_child_of_a_process_that_never_opened_a_directory_writes(kb):
    program = """
        in_memory = ReasoningStore()

        def work():
            with ReasoningStore(kb) as store:
                load(store, ":a :b :c .")

        in_child(work)"""
    run(kb, program)
    assert asserted(kb) == sorted([*STORED, ":a :b :c"])


def test_a_live_store_is_guarded_only_if_it_is_on_disk(kb):
    program = """
        on_disk, in_memory = (ReasoningStore(store=ox.Store(path)) for path in (kb, None))

        def work():
            refused(lambda: on_disk.graph().add((EX.a, EX.b, EX.c)))
            assert pets(on_disk) == [":rex"]
            assert len(in_memory.graph().add((EX.a, EX.b, EX.c))) == 1
            on_disk.close()

        in_child(work)"""
    run(kb, program)
    assert asserted(kb) == STORED


def test_parent_and_child_each_roll_back_their_own_copy_in_memory(kb):
    program = """
        import rdfrr_store.storage.journal as journal
        journal._IN_MEMORY = 2
        graph = ReasoningStore().graph()

        def write(name):
            for n in range(10):
                graph.add((EX[name], EX.p, Literal(n)))

        def work():
            graph.rollback()
            assert not graph
            write("child")

        write("parent")
        in_child(work)
        write("later")
        graph.rollback()
        assert not graph"""
    run(kb, program)


def test_a_child_inherits_no_lock_and_no_half_of_a_write(kb):
    program = """
        store, stop = ReasoningStore(), threading.Event()
        load(store, ":Dog rdfs:subClassOf :Pet .")

        def write():
            while not stop.is_set():
                store.graph().update(PREFIXES + "INSERT DATA { :a a :Dog } ; INSERT DATA { :b a :Dog }")
                store.graph().update(PREFIXES + "DELETE WHERE { ?x a :Dog }")

        def read():
            while not stop.is_set():
                pets(store)

        def work():
            assert pets(store) in ([], [":a", ":b"])
            store.graph().add((EX.a, EX.b, EX.c))

        threads = [threading.Thread(target=each, daemon=True) for each in (write, read)]
        [thread.start() for thread in threads]
        for _ in range(8):
            in_child(work)
        stop.set()
        [thread.join() for thread in threads]"""
    run(kb, program)


def test_a_fork_in_the_middle_of_a_write_that_waits_for_it_is_told(kb):
    program = """
        import rdfrr_store.store.forking as forking
        forking._PATIENCE = 0.01
        store, begun, forked = ReasoningStore(), threading.Event(), threading.Event()
        waiting = lambda count: (begun.set(), forked.wait())
        thread = threading.Thread(target=lambda: load(store, ":rex a :Pet .", progress=waiting), daemon=True)
        thread.start(), begun.wait()
        in_child(lambda: refused(lambda: pets(store), "half written"))
        forked.set(), thread.join()
        assert pets(store) == [":rex"]"""
    run(kb, program)


def test_a_child_has_connections_of_its_own_to_an_endpoint(kb):
    program = """
        from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
        from urllib.parse import parse_qs
        ports = []

        class Empty(BaseHTTPRequestHandler):
            protocol_version, log_message = "HTTP/1.1", lambda *_: None

            def do_POST(self):
                ports.append(self.client_address[1])
                form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
                body = ox.Store().query(form["query"][0]).serialize(format=ox.QueryResultsFormat.JSON)
                self.send_response(200), self.send_header("Content-Length", len(body))
                self.end_headers(), self.wfile.write(body)

        server = ThreadingHTTPServer(("127.0.0.1", 0), Empty)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        graph = ReasoningStore(remote=f"http://127.0.0.1:{server.server_port}/", entailment="none").graph()
        assert (EX.a, EX.p, EX.b) not in graph
        parents, ports[:] = set(ports), []
        in_child(lambda: (EX.c, EX.q, EX.d) in graph)
        assert parents and ports and parents.isdisjoint(ports)"""
    run(kb, program)
