"""The name of a rule set that comes from a file, and what it may replace."""

import warnings
from pathlib import Path

import pytest

from rdfrr_store import RdfrrWarning, ReasoningStore
from rdfrr_store.cli.main import main
from tests.examples import PREFIXES, rows

QUERY = "SELECT ?x { :rules :from ?x }"

pytestmark = pytest.mark.filterwarnings("error::rdfrr_store.RdfrrWarning")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("other").mkdir()
    Path("r.rq").write_text(PREFIXES + "CONSTRUCT { :rules :from :rq } WHERE {}")
    for name, mark in {"r.n3": "n3", "r": "bare", "other/r.n3": "other"}.items():
        Path(name).write_text(PREFIXES + f":rules :from :{mark} .")


def test_files_with_different_names_all_stay_also_after_reopening():
    for _ in range(2):
        with ReasoningStore("kb") as store:
            assert [store.add_rules(file) for file in ("r.n3", "r.rq", "r")] == ["r", "r.rq", "r-2"]
            assert rows(store.graph(), QUERY) == [":bare", ":n3", ":rq"]


def test_a_file_that_is_added_again_replaces_itself():
    store = ReasoningStore()
    store.add_rules("r.n3"), store.add_rules("r.rq"), store.remove_rules("r")
    Path("r.rq").write_text(PREFIXES + "CONSTRUCT { :rules :from :edited } WHERE {}")
    assert store.add_rules("other/../r.rq") == "r.rq"
    assert rows(store.graph(), QUERY) == [":edited"]


def test_a_file_does_not_replace_what_the_user_named():
    store = ReasoningStore()
    store.add_rules(data=PREFIXES + ":rules :from :text .", name="r")
    assert store.add_rules("r.n3") == "r.n3"
    assert rows(store.graph(), QUERY) == [":n3", ":text"]
    store.add_rules("r.rq", name="r")
    assert rows(store.graph(), QUERY) == [":n3", ":rq"]


def test_a_namesake_from_another_folder_replaces_with_a_warning():
    store = ReasoningStore()
    store.add_rules("r.n3")
    with pytest.raises(RdfrrWarning):
        store.add_rules("other/r.n3")
    assert rows(store.graph(), QUERY) == [":n3"]
    with pytest.warns(RdfrrWarning, match="'r' from .*/r.n3 is replaced by .*other/r.n3") as caught:
        assert store.add_rules("other/r.n3") == "r"
    assert caught[0].filename == __file__
    assert rows(store.graph(), QUERY) == [":other"]


@pytest.mark.parametrize(
    ("arguments", "marks", "warns"),
    [
        ("--store kb -r r.rq", ["n3", "rq"], False),
        ("--store kb -r other/r.n3", ["other"], True),
        ("--store kb -r r.n3", ["n3"], False),
        ("-r r.n3 -r r.rq -r other/r.n3", ["n3", "other", "rq"], False),
    ],
)
def test_the_command_line_does_the_same(capfd, arguments, marks, warns):
    warnings.simplefilter("always")
    assert main(["rules", "add", "r.n3", "--store", "kb"]) == 0
    assert main(["query", PREFIXES + QUERY, "--format", "csv", *arguments.split()]) == 0
    output = capfd.readouterr()
    assert sorted(line.split("/")[-1] for line in output.out.split()[2:]) == marks
    assert ("is replaced by" in output.err) == warns
