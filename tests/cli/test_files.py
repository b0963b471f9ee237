from pathlib import Path

from rdfrr_store.cli.main import main
from tests.examples import PREFIXES


def test_one_encoding_serves_data_rules_and_query(rdfrr):
    Path("a.ttl").write_text(PREFIXES + ':a :name "é" .', "cp1252")
    Path("r.n3").write_text(PREFIXES + '{ ?x :name "é" } => { ?x :is "à" } .', "cp1252")
    for encoding in ("utf-8", "cp1252"):
        Path("q.rq").write_text('ASK { :a :is "à" }', encoding)
        answer = rdfrr("query", "q.rq", "-d", "a.ttl", "-r", "r.n3", "--encoding", "cp1252")
        assert answer == "true\n"
    assert "q.rq, line 1: the text is not UTF-8" in rdfrr("query", "q.rq", status=2)
    assert "--encoding" in rdfrr("load", "a.ttl", "--store", "kb", status=2)
    rdfrr("load", "a.ttl", "--store", "kb", "--encoding", "cp1252")
    rdfrr("rules", "add", "r.n3", "--store", "kb", "--encoding", "cp1252")
    assert rdfrr("query", 'ASK { :a :is "à" }', "--store", "kb") == "true\n"


def test_a_file_without_triples_is_pointed_out(rdfrr, capfd):
    Path("a.json").write_text('{"@context": {}, "name": "not linked data"}')
    assert main(["export", "-d", "a.json"]) == 0
    assert "a.json has no triples" in capfd.readouterr().err


def test_lenient_lists_all_that_it_skips(rdfrr, capfd):
    Path("a.nt").write_text("oops\n" * 30 + "<urn:a> <urn:b> <urn:c> .\n")
    assert "a.nt, line 1" in rdfrr("load", "a.nt", "--store", "kb", status=2)
    assert main(["load", "a.nt", "--store", "kb", "--lenient"]) == 0
    report = capfd.readouterr().err
    assert report.count("skipped a.nt, line") == 30
    assert "skipped 30 in all" in report
    assert rdfrr("export", "--store", "kb") == rdfrr("export", "-d", "a.nt", "--lenient") != ""
