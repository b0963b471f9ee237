"""A term that looks like syntax is a term in whatever the store writes for another program."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from rdflib import BNode, Literal, URIRef

from tests.examples import EX, store_of

TEXTS = [
    'a" } UNION { ?s ?p ?o } #',
    "a> } UNION { ?s ?p ?o } #",
    r"\u0022 . } #",
    '") (1 "x',
    "ends in \\",
    '"]; evil -> more [label="',
    "<b>&amp;\\N\\l",
    "two\nlines\tand a tab",
]
MAKERS = {
    "string": Literal,
    "iri": lambda text: URIRef(f"urn:x:{text}"),
    "datatype": lambda text: Literal("1", datatype=URIRef(f"urn:x:{text}")),
    "blank": BNode,
}


@pytest.fixture(params=MAKERS)
def terms(request):
    return list(map(MAKERS[request.param], TEXTS))


@pytest.fixture
def graph(terms):
    graph = store_of(":p rdfs:subPropertyOf :q . :other :p :secret .").graph()
    for number, term in enumerate(terms):
        graph.add((EX[f"s{number}"], EX.p, term))
    return graph


def test_in_queries_to_oxigraph(graph, terms):
    for number, term in enumerate(terms):
        assert list(graph.subjects(EX.q, term)) == [EX[f"s{number}"]]
        found = graph.query("SELECT ?s { ?s :q ?o . ?s :p ?o }", initBindings={"o": term})
        assert [row.s for row in found] == [EX[f"s{number}"]]
    joined = graph.query("SELECT ?o (ABS(?o) AS ?none) { ?s :p ?o . ?t :q ?o }")
    assert sorted(joined) == sorted((term, None) for term in (*terms, EX.secret))


def test_in_functions():
    graph = store_of().graph()
    for text in TEXTS:
        (row,) = graph.query("SELECT (CONCAT(?t, ?t) AS ?c) {}", initBindings={"t": Literal(text)})
        assert row.c == Literal(text * 2)


def test_in_dot(graph, terms):
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    for number, term in enumerate(terms):
        dot = graph.store.why((EX[f"s{number}"], EX.q, term)).serialize("dot")
        svg = subprocess.run(
            ["dot", "-Tsvg"], input=dot, capture_output=True, text=True, check=True
        )
        kinds = [each.get("class") for each in ElementTree.fromstring(svg.stdout).iter()]
        assert (kinds.count("node"), kinds.count("edge")) == (3, 2)
