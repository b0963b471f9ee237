"""A lenient load keeps all that is sound, and tells of all that is not."""

import gzip
from io import BytesIO

import pytest

from rdfrr_store import ParseError, RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, ask, triples
from tests.files.documents import rdf_xml, shapes
from tests.suites import suite

DIRT = [
    b"<urn:s> <urn:p> <urn:a b> .",
    b'<urn:s> <urn:p> "x"@en_US .',
    b'<urn:s> <urn:p> "not closed .',
    b"<urn:s> <urn:p> <urn:not-closed .",
    b'<urn:s> <urn:p> "caf\xe9" .',
    rb'<urn:s> <urn:p> "\q" .',
    b"<urn:s> <urn:p> .",
    b"<urn:s> <urn:p> <<( <urn:a> <urn:b> <urn:c> )>> .",
    b'<urn:s> <urn:p> "x"@en--ltr .',
    b"\0\0\0 .",
]


def lenient(store, content, format=None):
    """The lines that were reported."""
    faults, content = [], content.encode() if isinstance(content, str) else content
    store.load(BytesIO(content), format=format, lenient=faults.append)
    return [fault.line for fault in faults]


@pytest.mark.parametrize("format", ["nt", "nq", "ttl", "trig"])
@pytest.mark.parametrize("size", [100, 1 << 20])
def test_each_fault_costs_its_own_line(store, monkeypatch, format, size):
    monkeypatch.setattr("rdfrr_store.files.chunks.SIZE", size)
    content = b"".join(b'_:b <urn:p> "%d" .\n%b\n' % each for each in enumerate(DIRT))
    assert lenient(store, content, format) == list(range(2, 2 * len(DIRT) + 1, 2))
    assert sorted(map(int, store.graph().objects())) == list(range(len(DIRT)))
    lenient(store, content, format)
    assert len(set(store.graph().subjects())) == 2


def test_by_default_the_report_is_one_warning(store):
    content = b"<urn:s> <urn:p> <urn:o> .\n" + b"oops\n" * 25
    with pytest.warns(RdfrrWarning, match=r"(?s)skipped 25 statements.*line 2:.*and 5 more"):
        assert store.load(BytesIO(content), format="nt", lenient=True) == 1


@pytest.mark.parametrize("format", ["ttl", "n3"])
def test_a_bad_iri_costs_one_triple_of_a_statement(store, format):
    text = f"""{PREFIXES}
        :a :p <a b>, "1. 2" ;
           :q 1.50 .
        :b no:p :c ;
           :q :d .
        @prefix : <{EX}new/> .
        :e :f :g ."""
    assert lenient(store, text, format) == [2, 4]
    assert triples(store.graph())[:2] == [':a :p "1. 2"', ":a :q 1.50"]
    assert (len(store.graph()), ask(store.graph(), f"<{EX}new/e> ?p ?o")) == (3, True)


def test_a_fault_moves_nothing_to_another_graph(store):
    text = PREFIXES + ":g { :a :p 1 .\n :a :p ) .\n :a :p 2 }\n:a :p 3 . GRAPH :h { :a :p :cutOf"
    assert lenient(store, text, "trig") == [2, 4]
    assert [triples(store.graph(name)) for name in (EX.g, None, EX.h)] == [
        [":a :p 1", ":a :p 2"],
        [":a :p 3"],
        [],
    ]


def test_a_prefix_whose_new_meaning_is_faulty_loses_the_old(store):
    assert lenient(store, f"{PREFIXES}\n@prefix : <a b> .\n:a :b :c .", "ttl") == [2, 3]
    assert len(store.graph()) == 0


def test_no_part_of_a_formula_is_asserted(store):
    text = PREFIXES + "{ :a :b { :c :d :e } . :f :g :h . :i :j :k } => { :l :m :n } . oops ."
    with pytest.raises(ParseError):
        lenient(store, text, "n3")
    assert lenient(store, text, "ttl") == [1] * 4
    assert len(store.graph()) == 0


def test_rdf_xml(store):
    text = rdf_xml("""
        <rdf:Description rdf:nodeID="n"><p rdf:resource="a b"/><p>1</p></rdf:Description>
        <rdf:Description rdf:about="urn:a">stray<p>lost</p></rdf:Description>
        <rdf:Description rdf:nodeID="n"><p>2</p></rdf:Description>
        <rdf:Description><p>Q & A</p></rdf:Description>""")
    assert lenient(store, text) == [2, 3, 5]
    assert sorted(map(str, store.graph().objects())) == ["1", "2"]
    assert len(set(store.graph().subjects())) == 1


@pytest.mark.filterwarnings("ignore:.*no @context")
def test_what_json_ld_leaves_out_is_always_told(store):
    content = b'{"@id": "urn:a", "unmapped": 1, "urn:p": [{"@id": "urn:a b"}, 1]}'
    with pytest.warns(RdfrrWarning, match="(?s)skipped 1 statement.*<urn:a b>"):
        assert store.load(BytesIO(content)) == 1


def test_a_download_that_was_cut_off(store):
    content = gzip.compress(b"".join(b'<urn:s> <urn:p> "%d" .\n' % i for i in range(5_000)))
    assert None in lenient(store, content[: len(content) // 2], "nt")
    numbers = sorted(map(int, store.graph().objects()))
    assert numbers == list(range(max(len(numbers), 2_000)))


@pytest.mark.parametrize("name", ["brick/sdh-v1.1.ttl.gz", "pizza/pizza-2005.owl", "vocab/skos.nq"])
def test_a_sound_file_reads_the_same(name):
    strict, tolerant = ReasoningStore(entailment="none"), ReasoningStore(entailment="none")
    path = suite("real") / name
    assert strict.load(path) == tolerant.load(path, lenient=pytest.fail)
    assert list(strict.namespaces()) == list(tolerant.namespaces())
    assert shapes(strict.asserted()) == shapes(tolerant.asserted())


@pytest.mark.parametrize(
    "annotation",
    [
        "{| :source :x |}",
        '{| :note "a |} b. {" ;\n :by [ :p 1.5 ] {| :q :r |} |}',
        "~ :r",
        "~ <urn:r> {|:source :x|} ~ {| :n 2 |}",
    ],
)
@pytest.mark.parametrize("wrap", ["%s", "{ %s }"])
def test_an_annotation_costs_only_itself(store, annotation, wrap):
    text = wrap % f':a :p :b {annotation} , "~ {{|" ; :q :c {annotation}.'
    with pytest.raises(ParseError, match="RDF 1.2"):
        store.load(BytesIO((PREFIXES + text).encode()))
    assert lenient(store, f"{PREFIXES}\n{text} :d :p :e .") == [2]
    assert triples(store.graph()) == [':a :p "~ {|"', ":a :p :b", ":a :q :c", ":d :p :e"]


def test_an_annotation_in_rdf_xml_costs_only_itself(store):
    text = f'<rdf:Description rdf:about="{EX.a}"><p rdf:annotation="urn:r">b</p></rdf:Description>'
    assert lenient(store, rdf_xml(text).replace(" ", ' rdf:version="1.2" ', 1)) == [1]
    assert triples(store.graph()) == [':a :p "b"']
