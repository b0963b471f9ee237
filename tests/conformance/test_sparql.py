"""The W3C SPARQL 1.0 and 1.1 syntax, query and update tests, without entailment."""

import re

import pyoxigraph as ox
import pytest
from rdflib import Dataset, Literal, URIRef

from rdfrr_store import ParseError, RdfrrError, ReasoningStore
from rdfrr_store.syntax.sparql.update import parse_update
from tests.conformance.figures import passed, published
from tests.conformance.manifests import (
    actual_quads,
    actual_rows,
    canonical_quads,
    entries,
    local_name,
    parse,
    path_of,
    read_results,
    to_oxigraph,
)
from tests.conformance.queries import check_query, compare, run_query
from tests.conformance.verdicts import Mismatch, expect, with_exceptions
from tests.suites import suite

ROOT = suite("w3c-sparql11")
MANIFESTS = [
    "sparql10/manifest.ttl",
    "sparql11/manifest-sparql11-query.ttl",
    "sparql11/manifest-sparql11-update.ttl",
    "sparql11/manifest-sparql11-results.ttl",
    "sparql11/syntax-fed/manifest.ttl",
]
# The two versions have some names in common.
ENTRIES = [
    ("sparql10/" * manifest.startswith("sparql10") + name, *rest)
    for manifest in MANIFESTS
    for name, *rest in entries(ROOT / manifest)
]
CASES = {name: rest for name, *rest in ENTRIES}
NUMBERS = {f"http://www.w3.org/2001/XMLSchema#{name}" for name in ("decimal", "float", "double")}
# SPARQL fixes the value and type of a computed number, not its spelling, and the suite itself
# expects now "2" and now "2.0". A second test holds these cases to the expected values.
EXCEPTIONS = {
    "aggregates/agg-min-02": 'expects MIN to respell the stored "2E-1" as "2.0E-1"',
    "aggregates/agg-avg-02": 'expects the double "2.0E-1"; agg-avg-distinct wants the form "0.2"',
    "aggregates/agg-sum-02": 'expects the double "4.0E-1"; agg-sum-distinct wants the form "0.4"',
    **dict.fromkeys(
        ("aggregates/agg-err-02", "functions/plus-1-corrected", "functions/coalesce01"),
        'expects a whole decimal as "2.0"; expr-ops wants the form "2"',
    ),
    "cast/cast-decimal": 'expects both "0" and "0.0" for the decimal zero',
    "cast/cast-float": 'expects "0", "0.0" and "0E0" for the float zero',
    "cast/cast-double": 'expects "0", "0.0" and "0E0" for the double zero',
    "csv-tsv-res/tsv03": 'expects the stored "1.0E6" to be respelled "1.0e6"',
}


@pytest.mark.filterwarnings("ignore:LOAD .* is refused")
@pytest.mark.parametrize("case", with_exceptions(CASES, EXCEPTIONS))
def test_w3c(case):
    manifest, entry = case
    kind = local_name(manifest.one(entry, "type"))
    if "Syntax" in kind:
        check_syntax(path_of(manifest.one(entry, "action")), is_valid=kind.startswith("Positive"))
    elif kind == "UpdateEvaluationTest":
        check_update(manifest, entry)
    else:
        check_query(manifest, entry, ReasoningStore(entailment="none"))


@pytest.mark.parametrize("name", EXCEPTIONS)
def test_the_exceptions_differ_only_in_the_spelling_of_numbers(name):
    def by_value(term):
        if isinstance(term, ox.Literal) and term.datatype.value in NUMBERS:
            return ox.Literal(repr(float(term.value)), datatype=term.datatype)
        return term

    check_query(*CASES[name], ReasoningStore(entailment="none"), by_value)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        pytest.param(
            "sparql10/sort/dawg-sort-1", lambda result: result.bindings.reverse(), id="order"
        ),
        pytest.param(
            "sparql10/distinct/no-distinct-1", lambda result: result.bindings.pop(), id="fewer"
        ),
        pytest.param(
            "sparql10/distinct/distinct-1", lambda r: r.bindings.append(r.bindings[0]), id="repeat"
        ),
        pytest.param("csv-tsv-res/csv01", lambda result: result.bindings.pop(), id="csv"),
        pytest.param(
            "sparql10/ask/ask-1", lambda result: setattr(result, "askAnswer", False), id="ask"
        ),
        pytest.param(
            "sparql10/construct/construct-1",
            lambda result: result.graph.add((URIRef("a:s"), URIRef("a:p"), Literal(1))),
            id="graph",
        ),
    ],
)
def test_a_wrong_result_fails(name, spoil):
    result = run_query(*CASES[name], ReasoningStore(entailment="none"))
    compare(result, *CASES[name])
    spoil(result)
    with pytest.raises(Mismatch):
        compare(result, *CASES[name])


def test_serialize_keeps_zero_and_false_in_xml(store):
    result = store.graph().query("SELECT (0 AS ?zero) (false AS ?no) {}")
    expect(read_results(result.serialize(format="xml"), ".srx")[1], actual_rows(result))


def test_an_update_that_is_not_carried_out_fails(monkeypatch):
    monkeypatch.setattr(ReasoningStore, "update", lambda *_, **__: None)
    with pytest.raises(Mismatch):
        check_update(*CASES["basic-update/insert-data-spo1"])


@pytest.mark.parametrize(("file", "text"), [("a.rq", "ASK {}"), ("a.ru", "CLEAR ALL")])
def test_a_wrong_verdict_on_syntax_fails(file, text, tmp_path):
    for written, is_valid in ((text, False), (f"{text} }}", True)):
        (tmp_path / file).write_text(written)
        with pytest.raises(Mismatch):
            check_syntax(tmp_path / file, is_valid)


def test_the_figures_in_the_manual():
    assert len(CASES) == len(ENTRIES)
    label = "W3C SPARQL 1.0 and 1.1: syntax, query, update, results"
    assert published(label) == passed(CASES, EXCEPTIONS)


def check_syntax(path, is_valid):
    """A query is planned and not run. There is no such call for an update, so one with a LOAD,
    which names a remote host, goes to the parser alone."""
    store, text, base = ReasoningStore(entailment="none"), path.read_text(), path.as_uri()
    fault = None
    try:
        if path.suffix != ".ru":
            store.plan(text, run=False, base=base)
        elif re.search(r"(?i)\b(LOAD|SERVICE)\b", text):
            parse_update(text, {}, base)
        else:
            Dataset(store).update(text, base=base)
    except ParseError as error:
        fault = error
    except RdfrrError as error:  # it was read, and names something that the empty store lacks
        assert re.search("there is no graph|unknown function|SERVICE .* is refused", str(error))
    expect((fault is None, fault), (is_valid, fault))


def check_update(manifest, entry):
    def files(state):
        yield from ((path_of(data), None) for data in manifest.all(state, "data"))
        for each in manifest.all(state, "graphData"):
            yield path_of(manifest.one(each, "graph")), manifest.one(each, "label").value

    action, store = manifest.one(entry, "action"), ReasoningStore(entailment="none")
    for path, name in files(action):
        Dataset(store).graph(name or store.graph().identifier)
        store.load(path, name)
    request = manifest.one(action, "request")
    Dataset(store).update(path_of(request).read_text(), base=request.value)
    expected = [
        ox.Quad(*quad.triple, name and ox.NamedNode(name))
        for path, name in files(manifest.one(entry, "result"))
        for quad in parse(path)
    ]
    actual = []
    for graph in store.contexts():
        is_default = graph.identifier == store.graph().identifier
        actual += actual_quads(graph, None if is_default else to_oxigraph(graph.identifier))
    expect(canonical_quads(actual), canonical_quads(expected))
