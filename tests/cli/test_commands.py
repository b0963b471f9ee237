import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.examples import PREFIXES

PETS = "SELECT ?x ?n { ?x a :Pet ; :name ?n }"
LOVED = "ASK { :rex :is :loved }"


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("tsv", '?x\t?n\n<http://example.org/rex>\t"Rex"\n'),
        ("csv", "x,n\r\nhttp://example.org/rex,Rex\r\n"),
        ("table", '?x    ?n\n----  -----\n:rex  "Rex"\n(1 row)\n'),
    ],
)
def test_row_formats(rdfrr, format, expected):
    output = rdfrr("query", PETS, "-d", "pets.ttl", "--format", format)
    assert output.splitlines() == expected.splitlines()


def test_json_xml_and_graphs(rdfrr):
    (row,) = json.loads(rdfrr("query", PETS, "-d", "pets.ttl", "--format", "json"))["results"][
        "bindings"
    ]
    assert row["n"]["value"] == "Rex"
    assert "<literal>Rex</literal>" in rdfrr("query", PETS, "-d", "pets.ttl", "--format", "xml")
    assert ":rex a :Pet" in rdfrr("query", "CONSTRUCT WHERE { ?x a :Pet }", "-d", "pets.ttl")


def test_a_query_file_rules_and_entailment(rdfrr):
    Path("q.rq").write_text(LOVED, encoding="utf-16")
    assert rdfrr("query", "q.rq", "-d", "pets.ttl", "-r", "love.n3") == "true\n"
    assert (
        rdfrr("query", "q.rq", "-d", "pets.ttl", "-r", "love.n3", "--entailment", "rules")
        == "false\n"
    )


def test_load_update_export_and_backup(rdfrr):
    rdfrr("load", "pets.ttl", "--store", "kb")
    rdfrr("update", "INSERT { ?x :is :loved } WHERE { ?x a :Pet }", "--store", "kb")
    rdfrr("backup", "copy", "--store", "kb")
    assert rdfrr("query", LOVED, "--store", "copy", "--entailment", "none") == "true\n"
    sizes = [
        len(rdfrr("export", "--store", "kb", *part).splitlines())
        for part in ([], ["--asserted"], ["--inferred"])
    ]
    assert sizes == [5, 4, 1]


def test_files_beside_a_store_change_nothing_in_it(rdfrr):
    Path("more.ttl").write_text("<urn:a> <urn:b> <urn:c> .")
    rdfrr("load", "pets.ttl", "--store", "kb")
    query = "ASK { { :rex :is :loved } UNION { <urn:a> ?p ?o } }"
    for extra in (["-r", "love.n3"], ["-d", "more.ttl"]):
        assert rdfrr("query", query, "--store", "kb", *extra) == "true\n"
        assert rdfrr("query", query, "--store", "kb") == "false\n"


def test_named_graphs(rdfrr):
    rdfrr("load", "pets.ttl", "--store", "kb", "--graph", "urn:g")
    answers = [
        rdfrr("query", "ASK { :rex a :Pet }", "--store", "kb", *how)
        for how in ([], ["--union"], ["--graph", "urn:g"])
    ]
    assert answers == ["false\n", "true\n", "true\n"]


@pytest.mark.parametrize("name", [":g", "<http://example.org/g>", "http://example.org/g"])
def test_a_graph_is_named_as_in_turtle(rdfrr, name):
    rdfrr("load", "pets.ttl", "--store", "kb", "--graph", "<http://example.org/g>")
    assert rdfrr("query", "ASK { :rex a :Pet }", "--store", "kb", "--graph", name) == "true\n"


def test_rules(rdfrr):
    rdfrr("load", "pets.ttl", "--store", "kb")
    assert rdfrr("rules", "add", "love.n3", "--store", "kb") == "love\n"
    assert rdfrr("rules", "list", "--store", "kb") == "love\n"
    assert rdfrr("rules", "show", "love", "--store", "kb") == Path("love.n3").read_text()
    assert "{ ?x a :Dog } => { ?x a :Pet } ." in rdfrr("rules", "show", "--store", "kb")
    assert rdfrr("query", LOVED, "--store", "kb") == "true\n"
    rdfrr("rules", "remove", "love", "--store", "kb")
    assert rdfrr("query", LOVED, "--store", "kb") == "false\n"
    assert "unknown rule set" in rdfrr("rules", "remove", "love", "--store", "kb", status=2)


def test_plan(rdfrr):
    output = rdfrr("plan", LOVED, "-d", "pets.ttl", "-r", "love.n3")
    assert "# love.n3:1" in output
    assert " and derived " in output
    assert "and not run" in rdfrr("plan", LOVED, "-d", "pets.ttl", "--no-run")


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["query", "SELECT ?x { ?x }"], "line 1, column 16"),
        (["query", "none.rq"], "none.rq: cannot be read"),
        (["query", "love.n3"], "love.n3, line 1"),
        (["query", "ASK {}", "-d", "none.ttl"], "none.ttl: cannot be read"),
        (["query", "ASK {}", "--store", "none"], "there is no store in none"),
        (["query", "ASK {}", "--format", "turtle"], "cannot be written as turtle"),
        (["query", "ASK {}", "--entailment", "owl"], "owl-rl"),
        (["update", "CLEAR ALL"], "needs --store"),
        (["load", "pets.ttl", "--store", "love.n3"], "is a file"),
    ],
)
def test_bad_input_has_status_2(rdfrr, args, message):
    assert message in rdfrr(*args, status=2)


def test_a_limit_has_status_3(rdfrr):
    query = "SELECT * { ?a ?b ?c . ?d ?e ?f }"
    assert "--rows" in rdfrr("query", query, "-d", "pets.ttl", "--rows", "10", status=3)


def test_the_installed_command_reads_standard_input():
    command = [Path(sys.executable).with_name("rdfrr"), "query", "ASK { ?s ?p 1 }", "-d", "-"]
    assert subprocess.check_output(command, input=b"<urn:a> <urn:b> 1 .") == b"true\n"


def test_check(rdfrr):
    Path("cats.ttl").write_text(PREFIXES + ":Cat owl:disjointWith :Pet . :rex a :Cat .")
    assert rdfrr("check", "-d", "pets.ttl") == "Consistent.\n"
    assert rdfrr("check", "-d", "pets.ttl", "-d", "cats.ttl", status=1).splitlines() == [
        "Inconsistent. Conflicts: 1",
        "",
        ":rex is in both :Cat and :Pet, which exclude each other (cax-dw)",
        "  :Cat owl:disjointWith :Pet  # asserted in the default graph",
        "  :rex a :Cat  # asserted in the default graph",
        "  :rex a :Pet  # :Dog is a subclass of :Pet (cax-sco)",
        "    :Dog rdfs:subClassOf :Pet  # asserted in the default graph",
        "    :rex a :Dog  # asserted in the default graph",
        "  Rests on: the default graph",
    ]


def test_an_import_is_mapped_to_a_file(rdfrr):
    Path("top.ttl").write_text(PREFIXES + ":top owl:imports <urn:pets> .")
    assert (
        rdfrr("query", PETS, "-d", "top.ttl", "--import", "urn:pets", "pets.ttl").count("rex") == 1
    )


def test_bench(rdfrr):
    figures = json.loads(
        rdfrr("bench", PETS, LOVED, "-d", "pets.ttl", "-r", "love.n3", "--format", "json")
    )
    assert [(each["query"], each["rows"]) for each in figures["queries"]] == [(PETS, 1), (LOVED, 1)]
    assert [each["facts_read"] for each in figures["queries"]] == [2, 1]
    assert figures.keys() == {"load_seconds", "peak_memory_bytes", "queries"}
    assert "facts derived" in rdfrr("bench", PETS, "-d", "pets.ttl").splitlines()[0]
