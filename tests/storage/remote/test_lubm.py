"""LUBM(1) on two real servers, each of which sends at most 1,000 rows at once."""

import gzip
from contextlib import ExitStack
from io import BytesIO

import pytest
from rdflib import Dataset, Graph, Literal

from rdfrr_store import RdfrrError, ReasoningStore, Remote
from tests.examples import EX, PREFIXES, graph_of, rows
from tests.storage.remote import servers
from tests.storage.remote.test_remote import ODD_TERMS, agrees_with_a_local_store
from tests.suites import suite

LUBM = suite("lubm")
QUERIES = {path.stem: path.read_text() for path in sorted((LUBM / "queries").glob("*.rq"))}
CAP = 1_000

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("remote lubm")]


VALUES = """:a :v 1.23456789e0 . :b :v 1.23456781e0 . [] :v 1.2345677e0 . :c :w "1.2345678"^^xsd:float .
    :d :lasts "P1D"^^xsd:duration . :e :lasts "P14M"^^xsd:duration ."""
DOUBLES = [0.1 + 0.2, 0.3, 4.3276706790505335e-09, *(number / 7 for number in range(1, 7))]
LITERALS = [
    *(f'"{each}"^^xsd:double' for each in (*DOUBLES, "INF", "NaN")),
    *(f'"12:30:{each}"^^xsd:time' for each in ("00", "01Z", "02.5")),
    *('"P1D"^^xsd:duration', '"PT1.5S"^^xsd:dayTimeDuration', "1.1234567890123456789"),
]
ONES = """:number :v 1 ; :is :here . :truth :v true ; :is :here .
    :month :v "P1M"^^xsd:duration ; :is :here ."""
TWICE = " ".join(f":a{n} :v {each} . :b{n} :w {each} ." for n, each in enumerate(LITERALS))


def as_ntriples(*sources):
    store, text = ReasoningStore(), BytesIO()
    for source in sources:
        store.load(source)
    store.export(text, "nt", inferred=False)
    return text.getvalue().decode()


@pytest.fixture(scope="module")
def data():
    return as_ntriples(LUBM / "univ-bench.owl", LUBM / "lubm1.nt.gz")


@pytest.fixture(scope="module")
def virtuoso(data, tmp_path_factory):
    graphs = {
        servers.GRAPH: data,
        "urn:instances": as_ntriples(LUBM / "lubm1.nt.gz"),
        "urn:odd": as_ntriples(BytesIO(ODD_TERMS.encode())),
        "urn:values": as_ntriples(BytesIO((PREFIXES + VALUES).encode())),
        "urn:twice": as_ntriples(BytesIO((PREFIXES + TWICE).encode())),
        "urn:ones": as_ntriples(BytesIO((PREFIXES + ONES).encode())),
        "urn:pizza": as_ntriples(suite("real") / "pizza" / "pizza-2005.owl"),
    }
    with servers.virtuoso(tmp_path_factory.mktemp("virtuoso"), CAP, graphs) as server:
        yield server


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def endpoint(request, data, tmp_path_factory):
    """The server, and the URL to use: Oxigraph has no cap of its own."""
    if request.param == "virtuoso":
        server = request.getfixturevalue("virtuoso")
        yield server, server.url
        return
    folder = tmp_path_factory.mktemp("oxigraph")
    (folder / "data.nt").write_text(data)
    with ExitStack() as stack:
        server = stack.enter_context(servers.oxigraph(folder, "data.nt"))
        yield server, stack.enter_context(servers.Between(server.url, CAP)).url


def check(store, name):
    with gzip.open(LUBM / "answers" / f"{name}.tsv.gz", "rt") as file:
        header, *expected = (line.split() for line in file if line.strip())
    found = [[str(row[v]) for v in header] for row in store.graph().query(QUERIES[name])]
    assert sorted(found) == sorted(expected), name


def test_the_reference_rows(endpoint):
    store = ReasoningStore(remote=endpoint[1])
    for name in QUERIES:
        check(store, name)


def test_a_selective_query_moves_few_rows(endpoint):
    with servers.Between(endpoint[1]) as between:
        check(ReasoningStore(remote=between.url), "q10")
    of_instances = [
        row
        for row in between.rows
        if "University" in str(row) and ".edu/onto" not in str(row.get("s"))
    ]
    assert 4 <= len(of_instances) < 100
    assert len(between.rows) < 500 and len(between.queries) <= 12


def test_a_subgraph_that_no_rule_touches_is_one_request(endpoint):
    with servers.Between(endpoint[1]) as between:
        store = ReasoningStore(remote=between.url)
        check(store, "q03")
        del between.queries[:], between.rows[:]
        check(store, "q01")
    assert len(between.queries) == 1
    assert len(between.rows) == 4 + 1  # and their count


def test_a_server_that_dies_gives_an_error_and_then_the_right_answer(endpoint):
    server, url = endpoint
    with servers.Between(url) as between:
        store = ReasoningStore(remote=Remote(between.url, retries=1))
        check(store, "q01")
        between.before = lambda number, query: "OFFSET" in query and server.kill()
        with pytest.raises(RdfrrError, match="the endpoint .* did not answer"):
            check(store, "q14")
        between.before = None
        server.start()
        check(store, "q14")
        check(store, "q06")


def graph_at(virtuoso, name):
    return virtuoso.url.partition("?")[0] + f"?default-graph-uri={name}"


def test_the_ontology_may_be_local(virtuoso):
    store = ReasoningStore(remote=graph_at(virtuoso, "urn:instances"))
    store.load(LUBM / "univ-bench.owl")
    for name in ("q04", "q10", "q12", "q13"):
        check(store, name)


def test_virtuoso_and_odd_terms(virtuoso):
    agrees_with_a_local_store(ReasoningStore(remote=graph_at(virtuoso, "urn:odd")))


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s { ?s :v 1.23456789e0 }",
        "SELECT ?s { :a :v ?v . ?s :v ?v }",
        "SELECT (COUNT(DISTINCT ?v) AS ?n) { ?s :v ?v FILTER(?v < 1.234569) }",
        "SELECT ?v { :c :w ?v }",
        'SELECT ?s { ?s :lasts ?d FILTER(?d IN ("PT24H"^^xsd:duration, "P1Y2M"^^xsd:duration)) }',
    ],
)
def test_what_virtuoso_rounds_is_restored(virtuoso, query):
    remote = ReasoningStore(remote=graph_at(virtuoso, "urn:values"))
    assert rows(remote.graph(), query) == rows(graph_of(VALUES), query) != []


def test_each_literal_that_virtuoso_sends_is_found_when_it_goes_back(virtuoso):
    store = ReasoningStore(remote=graph_at(virtuoso, "urn:twice"), entailment="rules")
    store.add_rules(data=PREFIXES + "{ ?a :v ?v . ?b :w ?v } => { ?a :like ?b } .")
    for number in range(len(LITERALS)):
        store.forget(facts=True)
        assert rows(store.graph(), f"SELECT ?b {{ :a{number} :like ?b }}") == [f":b{number}"]
    found = store.graph().query(PREFIXES + "SELECT ?v { ?a :v ?v }")
    assert {str(each) for (each,) in found} >= set(map(repr, DOUBLES))


@pytest.mark.parametrize("entailment", ["none", "owl-rl"])
def test_on_virtuoso_a_number_is_no_boolean_and_no_duration(virtuoso, entailment):
    graph = ReasoningStore(remote=graph_at(virtuoso, "urn:ones"), entailment=entailment).graph()
    assert list(graph.subjects(EX.v, Literal(1))) == [EX.number]
    assert rows(graph, "SELECT ?s { ?s ?p true }") == [":truth"]
    assert (EX.truth, EX.v, Literal(1)) not in graph
    assert rows(graph, "SELECT ?s { ?s :v 1 ; :is ?x }") == [":number"]
    assert rows(graph, "SELECT ?s { ?s :v true ; :is ?x }") == [":truth"]


def test_a_service_on_virtuoso_is_whole(virtuoso):
    graph = graph_of(":me :knows :a0, :a1, :nobody .", allow=[virtuoso.url])
    pizza, twice = (f"SERVICE <{graph_at(virtuoso, name)}>" for name in ("urn:pizza", "urn:twice"))
    counts = "SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?s) AS ?m) {{ {} {{ ?s ?p [] }} }}"
    local = Graph().parse(suite("real") / "pizza" / "pizza-2005.owl", format="xml")
    assert len(local) > CAP
    assert rows(graph, counts.format(pizza)) == [f"{len(local)} {len(set(local.subjects()))}"]
    joined = f"SELECT ?b {{ :me :knows ?a {twice} {{ ?a :v ?v . ?b :w ?v }} }}"
    assert rows(graph, joined) == [":b0", ":b1"]


def test_a_dataset_in_the_url_is_the_whole_dataset(virtuoso):
    query = "SELECT DISTINCT ?g { GRAPH ?g { ?s :lasts ?d } }"
    for more, expected in (("", []), ("&named-graph-uri=urn:values", ["<urn:values>"])):
        store = ReasoningStore(remote=graph_at(virtuoso, "urn:odd") + more, entailment="none")
        assert rows(Dataset(store), query) == expected
        assert rows(Dataset(store), "SELECT * { GRAPH <urn:ones> { ?s a ?c } }") == []


def test_virtuosos_blank_nodes_can_be_paged(virtuoso):
    remote, local = ReasoningStore(remote=graph_at(virtuoso, "urn:pizza")), ReasoningStore()
    local.graph().__iadd__(Graph().parse(suite("real") / "pizza" / "pizza-2005.owl", format="xml"))
    ours, expected = (store.classify() for store in (remote, local))
    assert {c: ours.parents(c) for c in ours.classes} == {
        c: expected.parents(c) for c in expected.classes
    }


def test_virtuosos_digest_authentication(virtuoso):
    url = virtuoso.url.replace("/sparql?", "/sparql-auth?")
    check(ReasoningStore(remote=Remote(url, auth=("reader", "secret"))), "q01")
    with pytest.raises(RdfrrError, match="check the credentials"):
        check(ReasoningStore(remote=Remote(url, auth=("reader", "wrong"))), "q01")


def test_one_does_not_join_true(virtuoso):
    graph = ReasoningStore(remote=graph_at(virtuoso, "urn:ones"), entailment="none").graph()
    found = graph.query(PREFIXES + "SELECT ?a ?b { ?a :v ?x . ?b :v ?x }")
    assert [a == b for a, b in found] == [True] * 3
