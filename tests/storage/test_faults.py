"""kill -9 and a full disk: the store reopens, with all that was acknowledged and no half of a write."""

import json
import subprocess
import sys
import time
import warnings
from textwrap import dedent

import pytest
from rdflib import Dataset

from rdfrr_store import RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, load, show

START = f"""
import os, resource, signal, sys
import pyoxigraph as ox
from rdflib import Dataset, Literal, Namespace
from rdfrr_store import RdfrrError, ReasoningStore

EX, PREFIXES = Namespace({str(EX)!r}), {PREFIXES!r}
store = ReasoningStore(sys.argv[1])
graph = store.graph()

def die_at_write(count):
    "Counts the calls that change Oxigraph."
    def watch(frame, event, function):
        nonlocal count
        if event == "c_return" and isinstance(getattr(function, "__self__", None), ox.Store):
            count -= function.__name__ in ("add", "extend", "remove", "add_graph", "remove_graph")
            if count == 0:
                os.kill(os.getpid(), 9)
    sys.setprofile(watch)

def fill_disk(room):
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
"""
UPDATE = "DELETE WHERE { :a :p ?o } ; MOVE :g TO :h ; INSERT DATA { :new :p 1 }"


@pytest.fixture
def kb(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store:
        load(store, ':a :p "01"^^xsd:int, 2, 3 . :g { :b :p 4 }')
    return tmp_path / "kb"


def started(kb, program, *args):
    command = [sys.executable, "-u", "-c", START + dedent(program), kb, *map(str, args)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def run(kb, program, *args, status=0):
    with started(kb, program, *args) as child:
        output = child.stdout.read()
    assert child.returncode == status
    return output


def contents(kb):
    with ReasoningStore(kb, entailment="none") as store:
        graphs = sorted(str(graph.identifier) for graph in store.contexts())
        return sorted(show(quad) for quad in Dataset(store).quads()), graphs, store.rule_sets()


def big_file(path, count):
    path.write_text("".join(f'<urn:s{i}> <urn:p> "{i**5}" .\n' for i in range(count)))
    return path


@pytest.mark.parametrize(
    ("write", "step"),
    [
        *((f"Dataset(store).update(PREFIXES + {UPDATE!r})", step) for step in (1, 4, 6, 7, 8)),
        ("graph.remove((EX.a, None, None))", 2),
        ("store.remove_graph(store.graph(EX.g))", 1),
    ],
    ids=range(7),
)
@pytest.mark.slow
def test_a_write_of_several_steps_that_is_killed_is_undone(kb, write, step):
    before = contents(kb)
    run(kb, f"die_at_write({step}); {write}", status=-9)
    with pytest.warns(RdfrrWarning, match="was cut off.*undone"):
        assert contents(kb) == before
    with warnings.catch_warnings(action="error", category=RdfrrWarning):
        assert contents(kb) == before


def test_a_rollback_that_is_killed_is_finished_even_if_that_is_killed_too(kb):
    before = contents(kb)
    program = f"""
        import rdfrr_store.storage.journal as journal
        journal._IN_MEMORY = 2
        Dataset(store).update(PREFIXES + {UPDATE!r})
        die_at_write(1)
        store.rollback()"""
    run(kb, program, status=-9)
    note = (kb / "rdfrr.unfinished").read_bytes()
    elsewhere = kb.with_name("other")
    run(elsewhere, "die_at_write(2); ReasoningStore(sys.argv[2])", kb, status=-9)
    assert (kb / "rdfrr.unfinished").read_bytes() == note
    with pytest.warns(RdfrrWarning, match="rollback was cut off"):
        assert contents(kb) == before


@pytest.mark.parametrize("name", ["a.nt", "a.ttl"])
def test_a_load_that_is_killed_is_undone_and_reported(kb, tmp_path, name):
    before = contents(kb)
    program = "store.load(sys.argv[2], progress=lambda n: n > 90_000 and os.kill(os.getpid(), 9))"
    run(kb, program, big_file(tmp_path / name, 110_000), status=-9)
    with pytest.warns(RdfrrWarning, match=f"load of .*{name} was cut off"):
        assert contents(kb) == before


WRITER = """
    from io import BytesIO
    for i in range(int(sys.argv[2]), 10**9):
        graph.add((EX.added, EX.p, Literal(i)))
        graph.update(PREFIXES + f"INSERT DATA {{ :one :p {i} }} ; INSERT DATA {{ :two :p {i} }}")
        store.load(BytesIO(f"{PREFIXES} :three :p {i} . :four :p {i} .".encode()))
        store.add_rules(data=f"{PREFIXES} :ruled :p {i} .", name=f"r{i}")
        store.add_rules(data="", name="brief"), store.set_trust("brief", 0.5)
        store.remove_rules("brief")
        print(i)"""


@pytest.mark.filterwarnings("ignore:.*was cut off")
@pytest.mark.slow
def test_all_that_was_acknowledged_survives_a_kill_at_any_moment(kb):
    acknowledged = set()
    for turn in range(5):
        with started(kb, WRITER, turn * 1_000) as child:
            first = child.stdout.readline()
            time.sleep(turn * 0.013)
            child.kill()
            acknowledged |= set(map(int, (first + child.stdout.read()).split()))
        with ReasoningStore(kb) as store:
            added, one, two, three, four, ruled = (
                set(map(int, store.graph().objects(EX[name], EX.p)))
                for name in ("added", "one", "two", "three", "four", "ruled")
            )
            assert turn * 1_000 in acknowledged <= ruled <= three == four <= one == two <= added
            assert "brief" in store.rule_sets() or "brief" not in store.sources()


@pytest.mark.parametrize(
    "write",
    [
        "graph.add((EX.big, EX.p, Literal('x' * 300_000)))",
        "graph.update('CLEAR DEFAULT ; INSERT DATA { <urn:a> <urn:b> \"%s\" }' % ('x' * 300_000))",
        "graph.update('CLEAR DEFAULT ;' + ';'.join(f'INSERT DATA {{ <a:a> <a:b> {i} }}' for i in range(2_000)))",
        "store.load(sys.argv[2])",
        "store.load(sys.argv[2], format='ttl')",
        "store.add_rules(data='# ' + 'x' * 300_000, format='n3')",
    ],
    ids=range(6),
)
@pytest.mark.filterwarnings("ignore:.*was cut off")
@pytest.mark.slow
def test_a_write_that_a_full_disk_refuses_changes_nothing(kb, tmp_path, write):
    before = contents(kb)
    program = f"""
        import json
        fill_disk(200_000)
        messages = []
        for step in (lambda: {write}, store.close):
            try:
                step()
            except RdfrrError as error:
                messages.append(f"{{type(error).__name__}}: {{error}}")
        fill_disk(resource.RLIM_INFINITY)
        import warnings; warnings.simplefilter("ignore")
        ReasoningStore(sys.argv[1]).close()
        print(json.dumps(messages))"""
    messages = json.loads(run(kb, program, big_file(tmp_path / "a.nt", 20_000)))
    assert messages[0].startswith("StorageError: cannot")
    assert contents(kb) == before
    assert not list(kb.glob("bulk-*"))
