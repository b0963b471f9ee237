"""`read_only=True`: any number of processes, and no writer beside them."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pyoxigraph as ox
import pytest
from rdflib import Dataset, Graph

from rdfrr_store import RdfrrError, RdfrrWarning, ReasoningStore
from rdfrr_store.cli.main import main
from tests.examples import EX, PREFIXES, load, rows
from tests.server.serving import serving
from tests.storage.directories import files_of

PETS = "SELECT ?x { ?x a :Pet }"


@pytest.fixture
def kb(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store:
        load(store, ":Dog rdfs:subClassOf :Pet . :rex a :Dog . :g { :a :p :b }")
        store.add_rules(data="", name="r")
        store.build_index()
    return tmp_path / "kb"


def error_of(program, kb):
    command = [sys.executable, "-c", f"import sys; kb = sys.argv[1]; {program}", kb]
    return subprocess.run(command, capture_output=True, text=True).stderr


def test_a_reader_refuses_every_write_and_changes_no_file(kb):
    before = files_of(kb)
    with ReasoningStore(kb, read_only=True) as store, ReasoningStore(kb, read_only=True) as other:
        graph = store.graph()
        for write in (
            lambda: graph.add((EX.a, EX.b, EX.c)),
            lambda: graph.remove((None, None, None)),
            lambda: graph.update("CLEAR ALL"),
            lambda: load(store, ":a :b :c ."),
            lambda: Dataset(store).graph(EX.new),
            lambda: store.remove_graph(store.graph(EX.g)),
            lambda: store.add_rules(data="", name="other"),
            lambda: store.remove_rules("r"),
            lambda: store.set_trust("r", 0.5),
            lambda: store.destroy(kb),
        ):
            with pytest.raises(RdfrrError, match="opened read-only"):
                write()
        graph.bind("mine", "urn:mine:")
        store.commit(), store.rollback()
        assert ":a" in Graph(store, EX.g).serialize()
        assert rows(graph, PETS) == rows(other.graph(), PETS) == [":rex"]
    assert files_of(kb) == before


def test_a_writer_that_comes_second_is_told(kb):
    with ReasoningStore(kb, read_only=True):
        with pytest.raises(RdfrrError, match="already open.*all the readers"):
            ReasoningStore(kb)
        assert "lock" in error_of("import pyoxigraph; pyoxigraph.Store(kb)", kb)
    ReasoningStore(kb).close()


@pytest.mark.parametrize("open_writer", [ReasoningStore, ox.Store])
def test_a_reader_that_comes_second_is_told_and_leaves_the_lock_alone(kb, open_writer):
    writer = open_writer(kb)
    with pytest.raises(RdfrrError, match="already open for writing") as kept_traceback:
        ReasoningStore(kb, read_only=True)
    assert "lock" in error_of("import pyoxigraph; pyoxigraph.Store(kb)", kb)
    getattr(writer, "close", list)()
    del writer
    ReasoningStore(kb, read_only=True).close()
    assert kept_traceback.traceback


def test_a_reader_makes_no_store(tmp_path):
    with pytest.raises(RdfrrError, match="there is no store"):
        ReasoningStore(tmp_path / "kb", read_only=True)
    with pytest.raises(RdfrrError, match="give its directory"):
        ReasoningStore(read_only=True)
    assert not list(tmp_path.iterdir())


def test_half_of_an_update_is_not_read_and_a_command_undoes_it(kb, capsys):
    quad = [f"<{EX.rex}>", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", f"<{EX.Dog}>"]
    step = {"undo": [[True, [*quad, "<urn:x-rdflib:default>"]]]}
    (kb / "rdfrr.unfinished").write_text(json.dumps(step) + "\n")
    with pytest.raises(RdfrrError, match="cut off.*without read_only"):
        ReasoningStore(kb, read_only=True)
    assert main(["query", PETS, "--store", str(kb)]) == 0
    output = capsys.readouterr()
    assert (output.out, "now undone" in output.err) == ("?x\n", True)


def test_a_load_that_was_cut_off_is_reported_to_a_reader(kb):
    (kb / "rdfrr.unfinished").write_text('{"load": "a.nt"}\n')
    with (
        pytest.warns(RdfrrWarning, match="load of a.nt"),
        ReasoningStore(kb, read_only=True) as store,
    ):
        assert rows(store.graph(), PETS) == [":rex"]


def test_a_reader_needs_no_room_and_no_right_to_write(kb):
    program = f"""if True:
        import resource, sys, rdfrr_store
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        with rdfrr_store.ReasoningStore(sys.argv[1], read_only=True) as store:
            print(*next(iter(store.graph().query({PREFIXES + PETS!r}))))"""
    for path in [*kb.iterdir(), kb]:
        path.chmod(0o555)
    done = subprocess.run([sys.executable, "-Bc", program, kb], capture_output=True, text=True)
    kb.chmod(0o755)
    assert (done.stdout, done.stderr) == (f"{EX.rex}\n", "")


def test_commands_that_read_work_beside_a_server(kb, tmp_path, capsys):
    (tmp_path / "more.ttl").write_text(PREFIXES + ":tom a :Dog .")
    with serving("--store", kb) as server:
        for command, expected in [
            (["query", PETS], "rex"),
            (["query", PETS, "-d", tmp_path / "more.ttl"], "tom"),
            (["export", "--inferred"], "Pet"),
            (["index"], "3 triples are indexed"),
            (["backup", tmp_path / "copy"], ""),
        ]:
            assert main([*map(str, command), "--store", str(kb)]) == 0
            assert expected in "".join(capsys.readouterr())
        assert main(["update", "CLEAR ALL", "--store", str(kb)]) == 2
        assert "all the readers" in capsys.readouterr().err
        assert server.ask(":rex a :Pet")
    with ReasoningStore(tmp_path / "copy") as copy:
        assert (rows(copy.graph(), PETS), copy.rule_sets()) == ([":rex"], ["r"])


APPLICATION = f"""
import os, time
from pathlib import Path
from rdfrr_store import ReasoningStore

store = ReasoningStore("kb", read_only=True)

def application(environ, start):
    Path(f"busy-{{os.getpid()}}").touch()
    while len(list(Path().glob("busy-*"))) < 2:  # so that each worker takes a request
        time.sleep(0.01)
    start("200 OK", [])
    return [f"{{os.getpid()}} {{row.x}}".encode() for row in store.graph().query({PREFIXES + PETS!r})]
"""


@pytest.mark.parametrize(
    "options", [pytest.param([], marks=pytest.mark.slow), ["--preload"]], ids=["apart", "preloaded"]
)
def test_two_workers_of_gunicorn(kb, options):
    (kb.parent / "pets.py").write_text(APPLICATION)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address, descriptor = listener.getsockname(), listener.fileno()
        command = [
            sys.executable,
            "-m",
            "gunicorn",
            "-w2",
            f"-bfd://{descriptor}",
            *options,
            "pets",
        ]
        environment = os.environ | {"HOME": str(kb.parent), "XDG_RUNTIME_DIR": str(kb.parent)}
        server = subprocess.Popen(
            command,
            cwd=kb.parent,
            env=environment,
            pass_fds=[descriptor],
            stderr=subprocess.PIPE,
            text=True,
        )
    try:
        with ThreadPoolExecutor() as pool:
            replies = list(pool.map(fetch, [address] * 2))
        with pytest.raises(RdfrrError, match="all the readers"):
            ReasoningStore(kb)
    finally:
        server.terminate()
        log = server.communicate(timeout=60)[1]
    assert [reply[1] for reply in replies] == [str(EX.rex)] * 2
    assert replies[0][0] != replies[1][0]
    assert (server.returncode, "ERROR" in log) == (0, False), log
    ReasoningStore(kb).close()


def fetch(address):
    with closing(HTTPConnection(*address, timeout=60)) as connection:
        connection.request("GET", "/")
        return connection.getresponse().read().decode().split()
