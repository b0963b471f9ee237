"""Damaged files and backups: a right answer, or an error that names the cause."""

import shutil
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import pyoxigraph as ox
import pytest
from rdflib import Dataset, Literal

from rdfrr_store import RdfrrError, ReasoningStore
from tests.examples import EX, PREFIXES, load, rows, store_of

pytestmark = pytest.mark.slow

SIZE = 1_500
DATA = " ".join(f':s{n} :p "a text that is stored apart, {n}" .' for n in range(SIZE))
USES = [
    lambda store: len(store.graph()),
    lambda store: rows(store.graph(), "SELECT (COUNT(DISTINCT ?o) AS ?n) { ?s :p ?o }"),
    lambda store: [store.graph().value(EX[f"s{n}"], EX.p) for n in range(0, SIZE, 9)],
    lambda store: list(store.graph().subjects(None, Literal("a text that is stored apart, 700"))),
    lambda store: sorted(str(graph.identifier) for graph in store.contexts()),
    lambda store: store.export(BytesIO()),
    lambda store: len(store.graph(EX.g).add((EX.s1, EX.q, EX.o))),
    lambda store: store.graph().update(PREFIXES + "DELETE WHERE { :s5 ?p ?o }"),
]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("original") / "kb"
    with ReasoningStore(path) as store:
        load(store, DATA + ":g { :a :p :b }")
        store.add_rules(data="", name="r")
    return path


@pytest.fixture
def kb(original, tmp_path):
    return shutil.copytree(original, tmp_path / "lock")


def overwrite(file, where=0.3):
    with file.open("r+b") as opened:
        opened.seek(int(file.stat().st_size * where))
        opened.write(b"damaged!" * 4)


def outcomes(path):
    def tried(action, *args):
        try:
            return action(*args)
        except RdfrrError as error:
            return error

    store = tried(ReasoningStore, path)
    if isinstance(store, RdfrrError):
        return [store]
    return [*(tried(use, store) for use in USES), tried(store.close)]


@pytest.mark.parametrize(
    "damage",
    [
        overwrite,
        lambda file: overwrite(file, 0.9),
        lambda file: file.write_bytes(file.read_bytes()[:500]),
        lambda file: file.unlink(),
    ],
    ids=["data", "index", "truncated", "deleted"],
)
def test_a_damaged_table_gives_the_right_answer_or_says_that_it_is_damaged(original, kb, damage):
    expected, errors = outcomes(kb), 0
    for table in original.glob("*.sst"):
        copy = shutil.copytree(original, kb.with_name(f"lock-{table.stem}"))
        damage(copy / table.name)
        for outcome, right in zip(outcomes(copy), expected, strict=False):
            errors += isinstance(outcome, RdfrrError)
            assert outcome == right or f"{copy} is damaged: restore" in str(outcome)
    assert errors


@pytest.mark.parametrize("name", ["CURRENT", "MANIFEST-*", "rdfrr.sqlite"])
def test_the_other_files_are_named_as_damaged_too(kb, name):
    overwrite(next(kb.glob(name)), 0)
    with pytest.raises(RdfrrError, match="is damaged"):
        ReasoningStore(kb)


@pytest.mark.parametrize("lose", [Path.unlink, lambda file: file.write_bytes(b"")])
def test_a_lost_catalog_is_not_taken_for_a_store_without_rules(kb, lose):
    lose(kb / "rdfrr.sqlite")
    for _ in range(2):
        with pytest.raises(RdfrrError, match="empty or missing, and held the rule sets"):
            ReasoningStore(kb)
    for name in ("rdfrr.sqlite", "rdfrr.has-catalog"):
        (kb / name).unlink(missing_ok=True)
    with ReasoningStore(kb) as store:
        assert (len(store.graph()), store.rule_sets()) == (SIZE, [])


def test_a_live_store_that_is_read_only_refuses_each_write(kb):
    store = ReasoningStore(store=ox.Store.read_only(str(kb)))
    graph = store.graph()
    for write in (
        lambda: graph.add((EX.a, EX.b, EX.c)),
        lambda: graph.remove((EX.s1, None, None)),
        lambda: graph.update("CLEAR ALL"),
        lambda: Dataset(store).graph(EX.new),
        lambda: load(store, ":a :b :c ."),
    ):
        with pytest.raises(RdfrrError, match="opened read-only"):
            write()
    store.rollback()
    assert len(graph) == SIZE


def test_damage_to_a_store_does_not_reach_its_backup(kb, tmp_path):
    with ReasoningStore(kb) as store:
        store.graph().add((EX.not_yet, EX.p, EX.committed))
        store.backup(tmp_path / "copy")
    for file in kb.iterdir():
        overwrite(file)
    with ReasoningStore(tmp_path / "copy") as copy:
        assert (len(copy.graph()), copy.rule_sets()) == (SIZE + 1, ["r"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["copy", "lock"]


def test_a_backup_may_go_through_a_link_to_an_empty_directory(tmp_path):
    (tmp_path / "disk").mkdir()
    (tmp_path / "link").symlink_to("disk")
    store_of(":a :b :c .").backup(tmp_path / "link")
    with ReasoningStore(tmp_path / "disk") as copy:
        assert len(copy.graph()) == 1


def test_a_backup_fills_an_empty_directory_and_does_not_replace_it(tmp_path, monkeypatch):
    (target := tmp_path / "private").mkdir(0o700)
    monkeypatch.chdir(target)
    before, rename, verdicts = target.stat(), Path.rename, set()

    def renamed(file, to):
        """What a kill would leave at this point must not open."""
        with pytest.raises(RdfrrError, match="not a store|is damaged") as refusal:
            ReasoningStore(target)
        verdicts.add("is damaged" in str(refusal.value))
        rename(file, to)

    monkeypatch.setattr(Path, "rename", renamed)
    store_of(":a :b :c .", ":d :e :f .").backup(".")
    assert (target.stat()[:2], Path.cwd(), verdicts) == (before[:2], target, {False, True})
    assert not list(target.glob("*.*.unfinished"))
    with ReasoningStore(".") as copy:
        assert len(copy.graph()) == 2


@pytest.mark.parametrize("on_disk", [True, False])
def test_a_backup_that_is_killed_at_any_step_is_whole_or_absent(kb, tmp_path, on_disk):
    program = """if True:
        import os, sys, rdfrr_store
        store = rdfrr_store.ReasoningStore(sys.argv[1])
        store.add_rules(data="<urn:a> <urn:b> <urn:c> .", name="r")
        store.set_trust("r", 0.5)

        def die(event, _, steps=[int(sys.argv[3])]):
            if event in ("sqlite3.connect", "os.rename", "shutil.rmtree"):
                steps[0] -= 1
                if not steps[0]:
                    os.kill(os.getpid(), 9)

        sys.addaudithook(die)
        store.backup(sys.argv[2])"""
    is_whole = []
    while True not in is_whole:
        target = tmp_path / f"copy{len(is_whole)}"
        arguments = [kb if on_disk else "", target, str(1 + 3 * len(is_whole))]
        done = subprocess.run([sys.executable, "-c", program, *arguments])
        assert done.returncode == -9 or target.exists()
        is_whole.append(target.exists())
    with ReasoningStore(target) as copy:
        assert (len(copy.graph()), copy.trust("r")) == (SIZE * on_disk + 1, 0.5)
    assert False in is_whole
    with pytest.raises(RdfrrError, match="not a store"):
        ReasoningStore(next(tmp_path.glob("copy0.*.unfinished")))
