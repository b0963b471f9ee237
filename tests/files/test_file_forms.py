"""Files as people have them: encodings, line ends, archives, folders, and what is not RDF."""

import bz2
import gzip
import json
import lzma
import os
import zipfile
from io import BytesIO

import pytest
from rdflib import Graph, Literal

from rdfrr_store import ParseError, RdfrrError, RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, ask, triples
from tests.files.documents import rdf_xml, shapes
from tests.suites import suite

LINE = f'<{EX.a}> <{EX.name}> "é\\nü" .\n'
DATA = {
    "a.ttl": PREFIXES + '\n:a :name """é\nü""" .\n',
    "a.trig": PREFIXES + '\n{ :a :name """é\nü""" }\n',
    "a.n3": PREFIXES + '\n:a :name """é\nü""" .\n',
    "a.nt": LINE,
    "a.nq": LINE,
    "a.rdf": rdf_xml(f'<rdf:Description rdf:about="{EX.a}"><name>é\nü</name></rdf:Description>'),
    "a.jsonld": json.dumps({"@id": EX.a, EX.name: "é\nü"}, indent=1, ensure_ascii=False),
}
RULES = {
    "r.n3": PREFIXES + '\n{ ?x a :C } => { ?x :name "é" } .\n',
    "r.rq": PREFIXES + '\nCONSTRUCT { ?x :name "é" } WHERE { ?x a :C }\n',
    "r.cfl": f'@prefix : <{EX}> .\nisa(X, :C) -> name(X, "é") .\n',
    "r.rifps": f'Document(Prefix(e <{EX}>)\nGroup(e:a[e:name -> "é"]))\n',
    "r.swrl": rdf_xml(f'<rdf:Description rdf:about="{EX.a}" xmlns:e="{EX}" e:name="é"/>'),
}
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le"]
EXPECTED = [':a :name "é\\nü"']


def zipped(files):
    with zipfile.ZipFile(content := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def pipe(content):
    reading, writing = os.pipe()
    os.write(writing, content), os.close(writing)
    return os.fdopen(reading, "rb")


@pytest.fixture(params=["folder", "zip"])
def packed(request, tmp_path):
    def pack(files):
        if request.param == "zip":
            (tmp_path / "all").write_bytes(zipped(files))
        for name, text in files.items() if request.param == "folder" else ():
            (tmp_path / "all" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "all" / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / "all"

    return pack


@pytest.mark.parametrize("name", DATA)
@pytest.mark.parametrize("encoding", UNICODE)
def test_data_in_any_unicode_encoding_with_crlf(store, tmp_path, name, encoding):
    (tmp_path / name.upper()).write_bytes(DATA[name].replace("\n", "\r\n").encode(encoding))
    assert store.load(tmp_path / name.upper()) == 1
    assert triples(store.graph()) == EXPECTED


@pytest.mark.parametrize("name", DATA)
def test_data_in_a_legacy_encoding_needs_the_option(store, tmp_path, name):
    (tmp_path / name).write_bytes(DATA[name].encode("cp1252"))
    with pytest.raises(ParseError, match=r"line \d.*not UTF-8.*--encoding"):
        store.load(tmp_path / name)
    store.load(tmp_path / name, encoding="cp1252")
    with pytest.warns(RdfrrWarning, match="is valid UTF-8"):
        store.load(BytesIO(DATA[name].encode()), encoding="cp1252")
    assert triples(store.graph()) == EXPECTED


@pytest.mark.parametrize("name", RULES)
@pytest.mark.filterwarnings("ignore:.* is valid UTF-8")
def test_rules_in_any_encoding(store, tmp_path, name):
    store.graph().parse(data=PREFIXES + ":a a :C .")
    text, path = RULES[name].replace("\n", "\r\n"), tmp_path / name
    for encoding in [*UNICODE, "cp1252"]:
        path.write_bytes(text.encode(encoding))
        store.add_rules(path, encoding="cp1252")
        assert ask(store.graph(), ':a :name "é"')
    with pytest.raises(ParseError, match="not UTF-8.*--encoding"):
        store.add_rules(path)


def test_compressed_rules(store, tmp_path):
    (tmp_path / "r.n3.gz").write_bytes(gzip.compress(f"{PREFIXES} :a :b :c .".encode()))
    assert store.add_rules(tmp_path / "r.n3.gz") == "r"
    assert ask(store.graph(), ":a :b :c")


@pytest.mark.parametrize("encoding", ["klingon", "hex", ""])
def test_an_unknown_encoding(store, encoding):
    with pytest.raises(RdfrrError, match="unknown encoding"):
        store.load(BytesIO(LINE.encode()), encoding=encoding)


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("ISO-8859-1", "latin-1"),
        ("macintosh", "mac-roman"),
        ("UTF-16", "utf-16"),
        ("utf-16", "utf-8"),
    ],
)
def test_xml_in_its_declared_encoding(store, declared, actual):
    content = f"\n<?xml version='1.0' encoding='{declared}'?>{DATA['a.rdf']}".encode(actual)
    store.load(BytesIO(content))
    assert triples(store.graph()) == EXPECTED
    as_rules = ReasoningStore()
    as_rules.add_rules(data=content, format="swrl")
    assert triples(as_rules.graph()) == EXPECTED


def test_xml_is_read_as_rdflib_reads_it(store):
    text = f"<!DOCTYPE r SYSTEM 'absent.dtd' [<!ENTITY b '&e;b'><!ENTITY e '{EX}'><!ENTITY m '<p>1</p>'>]>"
    text += rdf_xml("""<rdf:Description rdf:about='&b;' rdf:value='a\n\t"b"&#10;'>&m;
        <p>a<!-- b -->c<![CDATA[<&>]]>&#13;</p><p rdf:resource="rel"/></rdf:Description>""")
    store.load(BytesIO(text.encode()), base=EX)
    assert triples(store.graph()) == triples(Graph().parse(data=text, format="xml", publicID=EX))


def test_a_row_of_hyphens_in_an_xml_comment_is_let_pass(store):
    text = rdf_xml(
        "<!------ a -------><rdf:Description><p><![CDATA[<!----->]]></p></rdf:Description>"
    )
    store.load(BytesIO(text.encode()))
    assert list(store.graph().objects()) == [Literal("<!----->")]


@pytest.mark.slow
def test_the_owl_test_cases_have_single_quoted_entities():
    path, store = suite("owl2-conformance") / "owl2" / "all.rdf", ReasoningStore(entailment="none")
    store.load(path)
    assert shapes(store.asserted()) == shapes(Graph().parse(path))


@pytest.mark.filterwarnings("ignore:RDF/XML cannot hold")
@pytest.mark.parametrize("name", ["out.rdf", "out.ttl", "out.nt", "out.jsonld"])
def test_awkward_characters_survive_export_and_load(store, tmp_path, name):
    value = Literal("a\r\nb\rc\x01\ufdd00041 ]]>")
    store.graph().add((EX.a, EX["1"], value))
    store.export(tmp_path / name)
    (again := ReasoningStore()).load(tmp_path / name)
    assert list(again.graph()) == [(EX.a, EX["1"], value)]


@pytest.mark.parametrize("size", [1, 2, 3, 7])
@pytest.mark.parametrize("lenient", [False, True])
def test_no_chunk_boundary_changes_what_is_read(store, monkeypatch, size, lenient):
    monkeypatch.setattr("rdfrr_store.files.chunks.SIZE", size)
    text = (
        PREFIXES
        + """\n:a :p "", '<<', \"\"\"é "<<" . \n.\"\"\", :b\\(, <c#(>, 1.5 . # << "\n:a :q ''."""
    )
    content = text.replace("\n", "\r\n").encode()
    store.load(BytesIO(content), format="ttl", base=EX, lenient=lenient and pytest.fail)
    assert triples(store.graph()) == triples(Graph().parse(data=text, publicID=EX))


@pytest.mark.parametrize("name", DATA)
@pytest.mark.parametrize("pack", [str.encode, lambda text: zipped({"x": text})])
def test_a_pipe_has_no_name_to_go_by(store, name, pack):
    with pipe(pack(DATA[name])) as stream:
        store.load(stream)
    assert triples(store.graph()) == EXPECTED


def test_the_content_tells_quads_rules_and_turtle(store, tmp_path):
    store.load(BytesIO(f"{LINE}<{EX.a}> <{EX.b}> <{EX.c}> <{EX.g}> .".encode()))
    store.load(BytesIO(f"{PREFIXES} {{ ?x :name [] }} => {{ ?x a :Named }} .".encode()))
    (tmp_path / "a.nt").write_text(PREFIXES + ':b :name "} => {" .')
    store.load(tmp_path / "a.nt")
    assert triples(store.graph(EX.g)) == [":a :b :c"]
    assert ask(store.graph(), ":a a :Named . :b a :Named")


def test_relative_iris_in_lines_need_a_base(store):
    content = b'<a> <b> "<c>"^^<d> .'
    with pytest.raises(ParseError, match="line 1.*--base"):
        store.load(BytesIO(content), format="nt")
    store.load(BytesIO(content), format="nt", base=EX)
    assert triples(store.graph()) == [':a :b "<c>"^^:d']


def test_the_files_of_a_folder_or_an_archive(store, packed):
    blank = "_:b <urn:p> <urn:o> .\n"
    files = {
        "a.nt": blank,
        "deep/er/B.NT.GZ": gzip.compress(blank.encode()),
        "inner.zip": zipped({"c.owl": "PREFIX c: <urn:c> " + blank, "d.ttl": blank}),
        "e.xml": DATA["a.rdf"],
        "README.md": "Hello",
        "catalog-v001.xml": "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'/>",
        ".git/junk.ttl": "junk",
        "__MACOSX/._a.nt": "junk",
    }
    counts = []
    with pytest.warns(RdfrrWarning, match=r"(?s)skipped 2 files.*README\.md.*catalog"):
        assert store.load(packed(files), progress=counts.append) == 5
    assert len(store.graph()) == counts[-1] == 5
    assert str(store.namespace("c")) == "urn:c"


@pytest.mark.parametrize("on_disk", [False, True])
def test_a_fault_in_the_last_file_leaves_out_all(packed, tmp_path, on_disk):
    source = packed({"a.trig": f"{PREFIXES} :g {{ :a :b :c }}", "z.ttl": "\n\noops"})
    with ReasoningStore(tmp_path / "kb" if on_disk else None) as store:
        with pytest.raises(ParseError, match=r"all/z\.ttl, line 3"):
            store.load(source)
        assert (list(store.contexts()), store.namespace("")) == ([], None)


def test_files_without_a_known_extension_need_a_format(store, packed):
    source = packed({"part-0": LINE, "part-1": LINE})
    with pytest.raises(ParseError, match="no file in it.*--format"):
        store.load(source)
    assert store.load(source, format="nt") == 2


def test_a_folder_with_a_link_to_itself(store, tmp_path):
    (tmp_path / "a.nt").write_text("_:b <urn:p> <urn:o> .")
    (tmp_path / "again").symlink_to(tmp_path)
    assert store.load(tmp_path) == 1


@pytest.mark.parametrize("damage", [lambda b: b[:-30], lambda b: b[:40] + b"\xff\xff" + b[42:]])
def test_a_damaged_archive(store, damage):
    with pytest.raises(ParseError, match="cannot be read"):
        store.load(BytesIO(damage(zipped({"a.nt": LINE * 50}))))
    assert len(store.graph()) == 0


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("format-version: 1.2\n\n[Term]", "OBO"),
        ("# a comment\nNamespace(=<urn:a>)", "a draft of OWL's functional syntax"),
        ("<!DOCTYPE html><html><body>Not found</body></html>", "web page"),
    ],
    ids=range(3),
)
def test_other_languages_are_named(store, text, language):
    for options in ({}, {"lenient": True}, {"format": "xml"}):
        with pytest.raises(ParseError, match=f"this is .*{language}"):
            store.load(BytesIO(text.encode("utf-16")), **options)
    with pytest.raises(ParseError, match=f"this is .*{language}"):
        store.add_rules(data=text)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ('<rdf:Description rdf:about="a b"/></rdf:RDF>', "a b"),
        ("<rdf:Description>stray</rdf:Description></rdf:RDF>", "stray"),
        ("<a></b>", "mismatched tag"),
        ("<rdf:Description>", "ends too soon"),
    ],
)
def test_a_late_fault_in_xml_has_its_line(store, last, message):
    text = rdf_xml("<rdf:Description><p>1</p></rdf:Description>\n" * 5_000)
    with pytest.raises(ParseError, match=f"line 5001.*{message}"):
        store.load(BytesIO(text.replace("</rdf:RDF>", last).encode()))
    assert len(store.graph()) == 0


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress, gzip.compress])
def test_a_file_of_several_streams_is_read_whole_or_not_at_all(store, compress):
    parts = ["".join(f'<urn:s{k}> <urn:p> "{i}" .\n' for i in range(5_000)) for k in range(3)]
    streams = [bytearray(compress(each.encode())) for each in parts]
    assert ReasoningStore().load(BytesIO(bytes(4).join(streams))) == 15_000
    for place in (0, 100):
        damaged = streams[1].copy()
        damaged[place] ^= 85
        with pytest.raises(RdfrrError):
            store.load(BytesIO(streams[0] + damaged + streams[2]))
    assert not len(store.asserted())
