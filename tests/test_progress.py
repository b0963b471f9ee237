"""Each phase of long work has a bar, with its rate and the time left."""

import os
import re
import sys
import time
from io import BytesIO, StringIO

import pyoxigraph as ox
import pytest

from rdfrr_store import ReasoningStore
from rdfrr_store.cli.main import main
from rdfrr_store.progress import phase, showing
from tests.examples import store_of

LINES = "".join(f"<urn:s{n}> <urn:p> <urn:o> .\n" for n in range(6_000))


class Terminal(StringIO):
    def isatty(self):
        return True


class Notebook(StringIO):
    __module__ = "ipykernel.iostream"


def finished(text):
    """The names of the bars, each of which has to end full."""
    ends = (line.rpartition("\r")[2] for line in text.split("\n") if "\r" in line)
    bar = r"(.*): 100%\|.*\| (\S+)/\2 \[\S+<00:00, +[\d.]+k?M? \w+/s\] *"
    return [found[1] if (found := re.fullmatch(bar, end)) else end for end in ends]


@pytest.mark.parametrize("name", ["a.nt", "a.ttl", "folder"])
def test_a_load_to_disk(tmp_path, capsys, monkeypatch, name):
    monkeypatch.setattr("rdfrr_store.storage.index.keeper._SMALLEST_INDEX", 100)
    (tmp_path / "folder").mkdir()
    for file in ("a.nt", "a.ttl", "folder/a.nt", "folder/b.nt"):
        (tmp_path / file).write_text(LINES)
    with ReasoningStore(tmp_path / "kb") as store:
        store.load(tmp_path / name, progress=True)
    expected = [f"{name}: reading", f"{name}: storing", "kb: sorting the index"]
    assert finished(capsys.readouterr().err) == expected


def test_the_merging_of_many_tables(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("rdfrr_store.storage.merging._MANY_TABLES", 1)
    with ReasoningStore(tmp_path) as store:
        store.load(BytesIO(LINES.encode()), format="nt", progress=True)
    assert finished(capsys.readouterr().err)[-1].endswith("merging")


def test_export_index_and_classify(capsys):
    store = store_of(":A rdfs:subClassOf :B . :a a :A .")
    store.export(BytesIO()), store.classify()
    assert capsys.readouterr().err == ""
    store.forget(facts=True)
    store.export(BytesIO(), progress=True)
    store.classify(progress=True)
    store.build_index(progress=True)
    expected = ["reasoning", "writing", "classifying", "reading for the index", "sorting the index"]
    assert finished(capsys.readouterr().err) == expected


@pytest.mark.parametrize("stream", [Terminal, Notebook, StringIO])
def test_an_index_that_is_built_unasked_is_shown_to_whoever_watches(tmp_path, monkeypatch, stream):
    monkeypatch.setattr("rdfrr_store.storage.index.keeper._SMALLEST_INDEX", 100)
    ox.Store(tmp_path / "kb").bulk_load(LINES, ox.RdfFormat.N_TRIPLES)
    monkeypatch.setattr(sys, "stderr", stream())
    assert main(["query", "SELECT * { ?s ?p ?o }", "--store", str(tmp_path / "kb")]) == 0
    expected = ["kb: reading for the index", "kb: sorting the index"]
    assert finished(sys.stderr.getvalue()) == expected * (stream is not StringIO)


def test_a_terminal_without_a_size(monkeypatch):
    reader, writer = os.openpty()
    with os.fdopen(reader, "rb", 0) as screen, os.fdopen(writer, "w") as terminal:
        monkeypatch.setattr(sys, "stderr", terminal)
        store_of(":a a :A .").classify(progress=True)
        assert b"classifying:" in screen.read(999)


def test_a_bar_is_full_only_when_its_phase_is_over(capsys):
    with showing("", True), phase("guessing", 10, "rows") as advance:
        for more in (9, 1, 500):
            time.sleep(0.11)
            advance(more)
        assert re.findall(r"(\d+)%", capsys.readouterr().err) == ["0", "90", "91", "99"]
