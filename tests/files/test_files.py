"""`load` and `export`."""

import bz2
import gzip
import lzma
from io import BytesIO

import pytest
from rdflib import Dataset, Graph
from rdflib.compare import isomorphic

from rdfrr_store import ParseError, RdfrrError, RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, rows, store_of, triples

TURTLE = PREFIXES + ':a :name "é" .'
SPELLINGS = [
    '"007"^^xsd:int',
    "+1",
    "1.50",
    '"1E3"^^xsd:double',
    '"1"^^xsd:boolean',
    '"x"^^xsd:date',
]


def written(format):
    return Graph().parse(data=TURTLE).serialize(format=format).encode()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.ttl", TURTLE.encode()),
        ("a.TTL", TURTLE.encode("utf-8-sig")),
        ("a.ttl", TURTLE.encode("utf-16")),
        ("a.owl", TURTLE.encode()),
        ("a.n3", TURTLE.encode()),
        ("a", TURTLE.encode()),
        ("a.owl", written("xml")),
        ("a.json", written("json-ld")),
        ("a.nt.gz", gzip.compress(written("nt"))),
        ("a.nq.bz2", bz2.compress(written("nt"))),
        ("a.rdf.xz", lzma.compress(written("xml"))),
    ],
    ids=range(11),
)
def test_formats_encodings_and_compression(store, tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert store.load(tmp_path / name) == 1
    assert triples(store.graph()) == [':a :name "é"']


def test_load_and_export_keep_the_spelling_of_literals(tmp_path):
    store_of(f":a :p {', '.join(SPELLINGS)} .").export(tmp_path / "out.ttl.gz")
    again = ReasoningStore()
    again.load(tmp_path / "out.ttl.gz")
    assert rows(again.graph(), "SELECT ?v { :a :p ?v }") == sorted(SPELLINGS)
    assert b"x-rdfrr" not in gzip.decompress((tmp_path / "out.ttl.gz").read_bytes())


@pytest.mark.parametrize("on_disk", [False, True])
def test_a_late_syntax_error_gives_the_line_and_loads_nothing(tmp_path, on_disk):
    lines = [f"<urn:s{i}> <urn:p> <urn:o> ." for i in range(30_000)]
    (tmp_path / "bad.nt").write_text("\n".join([*lines, "<urn:s> oops ."]))
    with ReasoningStore(tmp_path / "kb" if on_disk else None) as store:
        with pytest.raises(ParseError, match=r"bad\.nt, line 30001, column 9"):
            store.load(tmp_path / "bad.nt")
        assert len(store.graph()) == 0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file"),
        (gzip.compress(TURTLE.encode())[:-9], "cannot be read"),
        (TURTLE.encode("latin-1"), "not UTF-8"),
        (b"<urn:a> <urn:b> <<( <urn:a> <urn:b> <urn:c> )>> .", "RDF 1.2"),
    ],
    ids=range(4),
)
def test_a_file_that_cannot_be_read_says_why(store, tmp_path, content, message):
    if content:
        (tmp_path / "a.owl").write_bytes(content)
    with pytest.raises(ParseError, match=rf"a\.owl.*{message}"):
        store.load(tmp_path / "a.owl")


@pytest.mark.parametrize("name", ["a.ttl", "a.n3"])
def test_blank_nodes_of_two_loads_never_merge(store, tmp_path, name):
    (tmp_path / name).write_text("_:b <urn:p> <relative> .")
    store.load(tmp_path / name), store.load(tmp_path / name)
    assert [str(each) for each in store.graph().objects()] == [(tmp_path / "relative").as_uri()] * 2


def test_loading_into_a_graph_with_progress(store):
    counts = []
    store.load(
        BytesIO(f"{TURTLE} :h {{ :b :c :d }}".encode()), graph=str(EX.g), progress=counts.append
    )
    assert counts == [2]
    assert rows(Dataset(store), "SELECT ?g ?s { GRAPH ?g { ?s ?p ?o } }") == [":g :a", ":h :b"]


def test_the_rules_in_a_loaded_n3_file_apply_and_survive_export(store, tmp_path):
    (tmp_path / "a.n3").write_text(TURTLE + "{ ?x :name [] } => { ?x a :Named } .")
    store.load(tmp_path / "a.n3")
    with pytest.warns(RdfrrWarning, match="private name"):
        store.export(tmp_path / "all.nq", inferred=False)
    again = ReasoningStore()
    again.load(tmp_path / "all.nq")
    assert [rows(each.graph(), "SELECT ?x { ?x a :Named }") for each in (store, again)] == [
        [":a"]
    ] * 2


def test_export_does_not_drop_named_graphs_silently(tmp_path):
    (tmp_path / "out.nt").write_text("precious")
    with pytest.raises(RdfrrError, match="cannot hold named graphs"):
        store_of(":g { :a :b :c }").export(tmp_path / "out.nt")
    assert (tmp_path / "out.nt").read_text() == "precious"


LINES = r"""
# a comment with "01"^^<http://www.w3.org/2001/XMLSchema#int> and <<( in it
<urn:a> <urn:p> "01"^^<http://www.w3.org/2001/XMLSchema#int> .
  <urn:a#b> <urn:p> "\u00301"^^<http://www.w3.org/2001/XMLSchema#long> . # "

_:b <urn:p> "say \"01\"^^<http://www.w3.org/2001/XMLSchema#int> <<( \"a\"@en--ltr" .
_:b <urn:p> "s"^^<http://www.w3.org/2001/XMLSchema#string> .
<urn:a> <urn:p> "1.50"^^<http://www.w3.org/2001/XMLSchema#decimal>."""


@pytest.mark.parametrize("format", ["nt", "nquads"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_the_fast_path_for_lines_reads_what_the_turtle_parser_reads(monkeypatch, format, newline):
    monkeypatch.setattr("rdfrr_store.files.chunks.SIZE", 50)
    fast, slow, content = ReasoningStore(), ReasoningStore(), LINES.replace("\n", newline).encode()
    assert (
        fast.load(BytesIO(content), EX.g, format)
        == slow.load(BytesIO(content), EX.g, "turtle")
        == 5
    )
    assert isomorphic(fast.graph(EX.g), slow.graph(EX.g))


@pytest.mark.parametrize("newer", ['"a"@en--ltr', "<<( <urn:a> <urn:b> <urn:c> )>>"])
def test_the_fast_path_refuses_rdf_1_2(store, newer):
    with pytest.raises(ParseError, match="RDF 1.2"):
        store.load(
            BytesIO(f"<urn:a#x> <urn:b> <urn:c> .\n<urn:a#x> <urn:b#y> {newer} .".encode()),
            format="nt",
        )


@pytest.mark.parametrize("data", [":a <http://example.org/1/> :b .", r':a :p "\u0001" .'])
def test_what_rdf_xml_cannot_hold_is_pointed_out(data, tmp_path):
    with pytest.warns(RdfrrWarning, match="choose another format"):
        store_of(data).export(tmp_path / "out.rdf")
