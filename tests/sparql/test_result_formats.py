import csv
from io import BytesIO, StringIO

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import BNode, Literal

from rdfrr_store import ReasoningStore
from rdfrr_store.cli.main import main
from rdfrr_store.errors import Unwritable
from rdfrr_store.sparql.result_formats import serialized
from tests.examples import EX, PREFIXES, graph_of

TEXTS = st.text(" a,;\"'\\\t\r\n<>&]=-é😀\x85\u2028", max_size=6)
NODES = st.one_of(
    st.builds(Literal, TEXTS),
    st.builds(Literal, TEXTS, lang=st.just("de")),
    st.builds(Literal, TEXTS, datatype=st.just(EX["type?a&b"])),
    st.sampled_from([EX["a?b&c,d"], BNode("b1"), Literal(0), Literal(False)]),
    st.just(Literal("+007", datatype="http://www.w3.org/2001/XMLSchema#int", normalize=False)),
)


def written(answer, format):
    return b"".join(serialized(answer, format))


def records(content):
    return list(csv.reader(StringIO(content.decode("utf-8-sig"), newline="")))


def as_oxigraph(node):
    if isinstance(node, Literal):
        datatype = node.datatype and ox.NamedNode(node.datatype)
        return ox.Literal(str(node), language=node.language, datatype=datatype)
    return (ox.BlankNode if isinstance(node, BNode) else ox.NamedNode)(node)


@settings(max_examples=settings().max_examples // 3)
@given(NODES)
def test_other_parsers_read_the_same_terms(node):
    graph = ReasoningStore(entailment="none").graph()
    graph.add((EX.s, EX.p, node))
    answer = graph.query("SELECT ?none ?o { ?s ?p ?o }")
    for format in ("json", "xml", "tsv"):
        syntax = ox.QueryResultsFormat.from_extension(format)
        (row,) = ox.parse_query_results(written(answer, format), syntax)
        assert list(row) == [None, as_oxigraph(node)]
    text = node.n3() if isinstance(node, BNode) else str(node)
    assert records(written(answer, "csv")) == [["none", "o"], ["", text]]
    for format, syntax in (("turtle", ox.RdfFormat.TURTLE), ("xml", ox.RdfFormat.RDF_XML)):
        (quad,) = ox.parse(written(graph.query("DESCRIBE ?s { ?s ?p ?o }"), format), syntax)
        assert quad.object == as_oxigraph(node)


@pytest.mark.parametrize("size", [0, 1, 5_000])
@pytest.mark.parametrize("format", ["json", "xml", "csv"])
def test_no_row_is_lost(size, format):
    answer = graph_of().query(f"SELECT ?x {{ VALUES ?x {{ {'UNDEF ' * size} }} }}")
    content = written(answer, format)
    if format == "csv":
        assert len(list(csv.DictReader(StringIO(content.decode())))) == size
    else:
        syntax = ox.QueryResultsFormat.from_extension(format)
        assert len(list(ox.parse_query_results(BytesIO(content), syntax))) == size


@pytest.mark.parametrize(
    ("term", "cell"),
    [
        ("'=SUM(A1)'", "'=SUM(A1)"),
        ("'@x'", "'@x"),
        ("'-1+2'", "'-1+2"),
        ("'+4930123'", "'+4930123"),
        ("' =1'", "' =1"),
        (r"'\t1'", "'\t1"),
        ("'\uff1d1'", "'\uff1d1"),
        ("'=1'^^xsd:integer", "'=1"),
        ("'-INF'^^xsd:double", "'-INF"),
        ("-5", "-5"),
        ("-1.5e-3", "-1.5e-3"),
        ("+7", "+7"),
        ("'a=b'", "a=b"),
    ],
)
def test_no_cell_for_a_spreadsheet_is_a_formula(term, cell, capfdbinary):
    query = f"{PREFIXES} SELECT ?x {{ VALUES ?x {{ {term} }} }}"
    assert main(["query", query, "--format", "spreadsheet"]) == 0
    assert records(capfdbinary.readouterr().out) == [["x"], [cell]]


@pytest.mark.parametrize("template", [r":s :p '\u0001'", ":s <http://example.org/1/> :o"])
def test_what_rdf_xml_cannot_hold_is_an_error(template):
    with pytest.raises(Unwritable, match="choose another format"):
        written(graph_of().query(f"{PREFIXES} CONSTRUCT {{ {template} }} {{}}"), "xml")
