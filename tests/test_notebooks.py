"""What Jupyter shows, and DataFrames."""

import sys
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree

import pandas
import pytest
from rdflib import Literal

from rdfrr_store import RdfrrError
from tests.examples import EX, PREFIXES, graph_of, store_of, triple

MARKUP = "<b>$x$&amp;</b>"
DATA = f':Dog rdfs:subClassOf :Pet . :rex a :Dog ; :name "{MARKUP}" . :name rdfs:subPropertyOf :label .'


def shown(thing):
    root = ElementTree.fromstring(thing._repr_html_())
    assert "mathjax_ignore" in root.get("class")
    assert root.find(".//b") is None
    return root


def grid(result):
    return [[cell.text for cell in row] for row in shown(result).iter("tr")]


def text(thing):
    return "".join(shown(thing).itertext())


def frame(values, **options):
    query = f"{PREFIXES} SELECT ?x {{ VALUES ?x {{ {values} }} }}"
    return graph_of().query(query).to_pandas(**options)


def test_each_form_is_a_table():
    graph = graph_of(DATA)
    rows = graph.query("SELECT ?x ?n ?none { ?x a :Pet ; :name ?n }")
    assert grid(rows) == [["x", "n", "none"], [":rex", f'"{MARKUP}"', None]]
    assert grid(graph.query("ASK { :rex a :Cat }")) == [["answer"], ["false"]]
    assert grid(graph.query("CONSTRUCT WHERE { ?x a :Pet }"))[1:] == [[":rex", "rdf:type", ":Pet"]]
    assert repr(rows) == "<SELECT result: 1 row>"


def test_a_result_that_its_user_changed():
    result = graph_of(DATA).query("SELECT ?x { ?x a :Pet }")
    result.bindings.append({result.vars[0]: EX.tom})
    assert grid(result) == [["x"], [":rex"], [":tom"]]


def test_what_is_left_out_is_said():
    result = graph_of().query(f"SELECT * {{ VALUES ?x {{ {'1 ' * 60} }} }}")
    assert (len(grid(result)), "The first 50 of 60 rows" in text(result)) == (51, True)
    result.incomplete = (MARKUP,)
    assert f"Answers may be missing: {MARKUP}" in text(result)
    assert result.to_pandas().attrs["incomplete"] == (MARKUP,)
    chain = " ".join(f":c{n} rdfs:subClassOf :c{n + 1} ." for n in range(200))
    proof = store_of(f":x a :c0 . {chain}").why(triple(":x a :c200"))
    assert f"The first 300 of {len(str(proof).splitlines())} lines" in text(proof)


def test_proofs_and_diagnoses_read_as_they_print():
    store = store_of(DATA)
    by_cases = store_of(rules="p(a), q(a). p(X) -> q(X).", format="cfl")
    for thing in (
        store.why((EX.rex, EX.label, Literal(MARKUP))),
        store.why_not((EX.tom, EX.label, Literal(MARKUP))),
        by_cases.prove("q(a)").proof,
    ):
        assert text(thing) == str(thing)


@pytest.mark.parametrize(
    ("values", "dtype", "expected"),
    [
        ("9007199254740993 UNDEF", "Int64", [9007199254740993, None]),
        (f"{2**70 + 1} UNDEF", "object", [2**70 + 1, None]),
        ("9007199254740993 1e0", "object", [9007199254740993, 1.0]),
        ("1.5e0 UNDEF", "float64", [1.5, None]),
        ("0.1", "object", [Decimal("0.1")]),
        ("false UNDEF", "boolean", [False, None]),
        ("'2020-02-03'^^xsd:date", "object", [date(2020, 2, 3)]),
        (":a 'b'@en 'c'^^xsd:integer 1", "object", [str(EX.a), "b", "c", 1]),
        ("", "object", []),
    ],
)
def test_columns(values, dtype, expected):
    column = frame(values)["x"]
    assert str(column.dtype) == dtype
    assert [None if pandas.isna(value) else value for value in column.tolist()] == expected


def test_terms_and_the_other_forms():
    assert frame(":a 'b'@en UNDEF", terms=True)["x"].tolist() == [EX.a, Literal("b", "en"), None]
    graph = graph_of(DATA)
    assert graph.query("ASK {}").to_pandas().to_dict("list") == {"answer": [True]}
    assert graph.query("CONSTRUCT WHERE { ?x a :Pet }").to_pandas().subject.tolist() == [
        str(EX.rex)
    ]
    assert len(graph.query("SELECT * {}").to_pandas()) == 1


def test_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(RdfrrError, match=r"install rdfrr-store\[pandas\]"):
        frame("1")
