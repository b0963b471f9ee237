"""The index is stale, damaged or half written: the answers are right all the same."""

import os
import shutil
import subprocess
import sys
from io import BytesIO
from textwrap import dedent

import pyoxigraph as ox
import pytest
from rdflib import URIRef

from rdfrr_store import RdfrrError, RdfrrWarning, ReasoningStore
from rdfrr_store.syntax.nodes import from_node
from tests.storage.indexes import arrays_of, has_index, in_oxigraph

pytestmark = pytest.mark.slow

SIZE = 5_000
NEW = ox.Quad(*(ox.NamedNode(f"urn:{name}") for name in ("new", "p", "o")))
OLD = ox.Quad(ox.NamedNode("urn:s7"), ox.NamedNode("urn:p"), ox.Literal("7"))


def text(start, stop):
    return "".join(f'<urn:s{n}> <urn:p> "{n}" .\n' for n in range(start, stop)).encode()


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("original") / "kb"
    with ReasoningStore(path) as store:
        store.load(BytesIO(text(0, SIZE)), format="nt")
        store.build_index()
        store.graph().remove((URIRef("urn:s0"), None, None))
    return path


@pytest.fixture
def kb(original, tmp_path):
    return shutil.copytree(original, tmp_path / "kb")


def answers(store):
    found = store.graph(entailment="none").query("SELECT ?s ?p ?o { ?s ?p ?o }")
    return {tuple(map(from_node, row)) for row in found}


def checked(kb, read_only=True):
    """Whether it opened with an index, and its size."""
    with ReasoningStore(kb, read_only=read_only) as store:
        is_indexed, found = has_index(store), answers(store)
        assert found == {quad[:3] for quad in in_oxigraph(store)}
    return is_indexed, len(found)


def run(kb, program, *args):
    start = "import os, sys; from io import BytesIO; from rdfrr_store import *; import rdflib\n"
    command = [sys.executable, "-c", start + dedent(program), kb, *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("read_only", [True, False])
@pytest.mark.parametrize(
    ("write", "change"),
    [
        (lambda plain: plain.add(NEW), 1),
        (lambda plain: (plain.remove(OLD), plain.add(NEW), plain.flush(), plain.optimize()), 0),
        (lambda plain: plain.bulk_extend([NEW]), 1),
    ],
    ids=["log", "same size", "bulk"],
)
def test_a_write_by_another_program_is_noticed(kb, write, change, read_only):
    write(ox.Store(kb))
    assert checked(kb, read_only) == (False, SIZE - 1 + change)


def test_the_index_outlasts_a_copy_and_a_program_that_opens_it_read_only(kb):
    assert len(ox.Store.read_only(str(kb))) == SIZE - 1
    assert checked(kb, read_only=False) == checked(kb) == (True, SIZE - 1)


def test_the_index_outlasts_a_merge_of_oxigraphs_tables(kb):
    store = ReasoningStore(kb)
    store._knowledge.quads.oxigraph.optimize()
    store._knowledge.quads.close()
    assert checked(kb) == (True, SIZE - 1)


@pytest.mark.parametrize("count", [1, SIZE])
def test_an_earlier_index_that_is_put_back_is_not_believed(kb, count):
    with ReasoningStore(kb) as store:
        earlier = {path: path.read_bytes() for path in kb.glob("rdfrr.index*")}
        store.load(BytesIO(text(SIZE, SIZE + count)), format="nt")
    for path, content in earlier.items():
        path.write_bytes(content)
    assert checked(kb) == (False, SIZE - 1 + count)


def overwrite(file):
    found = file.stat()
    with file.open("r+b") as opened:
        opened.seek(found.st_size // 9)
        opened.write(b"rot")
    os.utime(file, ns=(found.st_atime_ns, found.st_mtime_ns))


DAMAGE = {
    "deleted": lambda file: file.unlink(),
    "emptied": lambda file: os.truncate(file, 0),
    "truncated": lambda file: os.truncate(file, file.stat().st_size // 2),
    "overwritten": overwrite,
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(
    "file", [arrays_of, lambda kb: kb / "rdfrr.index"], ids=["arrays", "stamp"]
)
def test_a_damaged_index_is_ignored(kb, file, damage):
    DAMAGE[damage](file(kb))
    with ReasoningStore(kb, read_only=True) as store:
        assert not has_index(store)
        assert store.build_index() == SIZE - 1
    assert checked(kb) == (True, SIZE - 1)
    assert len(list(kb.glob("rdfrr.index*"))) == 2


@pytest.mark.parametrize("damage", ["deleted", "emptied"])
def test_damage_while_the_store_is_open_does_no_harm(kb, damage):
    with ReasoningStore(kb) as store:
        store.build_index()
        unread = store.graph().query("SELECT * { ?s <urn:p> ?o }")
        DAMAGE[damage](arrays_of(kb))
        assert len(answers(store)) == SIZE - 1
        if damage == "emptied":
            with pytest.raises(RdfrrError, match="index .* is damaged"):
                list(unread)
        store.build_index()
    assert checked(kb) == (True, SIZE - 1)


def test_rot_in_a_large_index_fails_one_query_and_gives_no_wrong_answer(kb, monkeypatch):
    monkeypatch.setattr("rdfrr_store.storage.index.arrays._CHECKED_AT_ONCE", 0)
    overwrite(arrays_of(kb))
    with ReasoningStore(kb, read_only=True) as store:
        with pytest.raises(RdfrrError, match="index .* is damaged.*ask again"):
            answers(store)
        assert answers(store) == {quad[:3] for quad in in_oxigraph(store)}


ADD = "store = ReasoningStore(sys.argv[1]); store.graph().add((rdflib.RDF.nil,) * 3)\n"


@pytest.mark.parametrize(
    ("ending", "is_kept"),
    [("", True), ("store.commit(); os._exit(0)", True), ("os._exit(0)", False)],
    ids=["exit", "kill after commit", "kill"],
)
def test_a_program_that_never_closes(kb, ending, is_kept):
    assert run(kb, ADD + ending).stderr == ""
    assert checked(kb) == (is_kept, SIZE)


@pytest.mark.filterwarnings("ignore:.*was cut off")
def test_a_kill_at_any_step(original, tmp_path):
    """Each child of the program dies one change to a file later than the last."""
    program = f"""
        import itertools, shutil, sqlite_utils
        from rdfrr_store.store import loading
        lines = "".join(f'<urn:t{{n}}> <urn:p> _:b{{n}} .' if n < 9 else f'<urn:t{{n}}> <urn:p> "t" .' for n in range({SIZE}))
        for steps in itertools.count(1):
            kb = shutil.copytree(sys.argv[1], f"{{sys.argv[2]}}/{{steps}}")
            if not (child := os.fork()):
                def die(frame, event, function, left=[steps]):
                    if event == "c_return" and function.__name__ in ("replace", "unlink", "fsync", "flush", "remove", "extend"):
                        left[0] -= "rdfrr_store/stor" in frame.f_code.co_filename or "pathlib" in frame.f_code.co_filename
                        if not left[0]:
                            os._exit(9)
                sys.setprofile(die)
                {ADD.replace("sys.argv[1]", "kb").strip()}
                store.load(BytesIO(lines.replace(" .", " .\\n").encode()), format="nt")
                store.close()
                os._exit(0)
            if not os.waitpid(child, 0)[1]:
                break"""
    assert run(original, program, tmp_path).stderr == ""
    outcomes = set()
    for kb in tmp_path.iterdir():
        with ReasoningStore(kb) as store:
            found = answers(store)
            assert found == {quad[:3] for quad in in_oxigraph(store)}
            outcomes.add(len(found))
            store._knowledge.quads.close()
        assert len(list(kb.glob("rdfrr.index*"))) in (0, 2)
    assert outcomes == {SIZE - 1, SIZE, 2 * SIZE}


def test_a_disk_that_fills_while_the_index_is_written(kb):
    """Oxigraph compresses the long texts and the index does not, so only that is refused."""
    program = f"""
        import resource, signal
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        store = ReasoningStore(sys.argv[1])
        resource.setrlimit(resource.RLIMIT_FSIZE, (3_000_000, resource.RLIM_INFINITY))
        lines = "".join(f'<urn:t{{n}}> <urn:p> "{{n:1000}}" .\\n' for n in range({SIZE}))
        store.load(BytesIO(lines.encode()), format="nt")
        print(len(store.graph()))
        store.build_index()"""
    done = run(kb, program)
    assert done.stdout == f"{2 * SIZE - 1}\n", done.stderr
    assert "RdfrrWarning: cannot index" in done.stderr
    assert "StorageError: cannot index" in done.stderr
    assert checked(kb) == (False, 2 * SIZE - 1)


def test_a_reader_on_a_full_disk_answers_and_says_why_it_is_slow(kb, monkeypatch):
    monkeypatch.setattr("rdfrr_store.storage.index.keeper._SMALLEST_INDEX", SIZE // 2)
    ox.Store(kb).add(NEW)
    usage = shutil.disk_usage(kb)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.warns(RdfrrWarning, match="cannot index.*no room") as given:
        assert checked(kb) == (False, SIZE)
    assert len(given) == 1


@pytest.mark.parametrize("read_only", [True, False])
@pytest.mark.parametrize("is_indexed", [True, False])
def test_a_backup_has_the_index_if_the_store_has(kb, tmp_path, is_indexed, read_only):
    if not is_indexed:
        ox.Store(kb).add(NEW)  # which stays in the log
    with ReasoningStore(kb, read_only=read_only) as store:
        store.backup(tmp_path / "copy")
    for file in kb.iterdir():
        os.truncate(file, 0)
    assert checked(tmp_path / "copy") == (is_indexed, SIZE - is_indexed)
