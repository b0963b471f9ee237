"""Filters, orders and aggregates go to the endpoint, and the answer stays what it is locally."""

from io import BytesIO

import pytest

from rdfrr_store import ReasoningStore
from tests.examples import PREFIXES, ask, rows, store_of
from tests.storage.remote import servers
from tests.storage.remote.test_cost import as_ntriples, crowd

pytestmark = pytest.mark.xdist_group("remote pushdown")

ITEMS = 200
SHOP = " ".join(
    f""":i{n} a :Item ; :price {n * 37 % ITEMS} ; :weight {n}.25 ; :kind :k{n % 5} ;
    :label "Item number {n}" ; :title "Titel {n}"@de ; :score {n}.5e0 ;
    :made "{1800 + n}-0{1 + n % 9}-1{n % 7}"^^xsd:date ;
    :seen "{1900 + n}-03-01T10:00:00Z"^^xsd:dateTime ."""
    for n in range(ITEMS)
)
ODD = r"""1 , 1.0 , true , false , 2.5 , -3 , 0.00001 , 1e300 , "1.5"^^xsd:float , "7"^^xsd:int ,
    "NaN"^^xsd:double , "INF"^^xsd:double , "-INF"^^xsd:double , 9000000000000000001 ,
    "300"^^xsd:byte , "P1M"^^xsd:duration , "2020"^^xsd:gYear , "5"^^:unknown , :abc , "" , "x" ,
    "abc" , "Abc" , "ab" , "ab c" , "Éx\nabc" , "Émile"@fr , "abc"@en-GB , "\u212Aelvin" ,
    "o\uFB00er" , "abc"^^xsd:token , "2020-01-01"^^xsd:date , "2020-01-02+14:00"^^xsd:date ,
    "2020-03-01"^^xsd:date , "1999-01-01"^^xsd:date , "2020-01-01T00:00:00"^^xsd:dateTime ,
    "2019-12-31T23:00:00-13:00"^^xsd:dateTime , "2021-01-01T00:00:00.5Z"^^xsd:dateTime"""
MIXED = " ".join(f":odd{n} :v {each} ." for n, each in enumerate(ODD.split(" ,")))
LINKED = ":i1 :owner :ann . :anna :town :rome . :ann owl:sameAs :anna . :i2 :owner :bob ."
CODES = " ".join(f':c{n} :code {n} . :d{n} :code "{n}" .' for n in range(1, 120))
MIDNIGHTS = """:day :at "2020-01-01Z"^^xsd:date . :utc :at "2020-01-01T00:00:00Z"^^xsd:dateTime .
    :east :at "2020-01-01T01:00:00+01:00"^^xsd:dateTime . :fair :on "2020-01-01Z"^^xsd:date ."""
DATA = crowd(20) + SHOP + MIXED + LINKED + CODES + MIDNIGHTS

CHEAP = [
    "SELECT ?x { ?x :price ?v FILTER(?v > 195) }",
    "SELECT ?x { ?x a :Item ; :price ?v ; :kind :k3 FILTER(?v IN (111, 96, 5.0)) }",
    "SELECT ?x { ?x :price 74.0 }",
    'SELECT ?x { ?x :made ?d FILTER("1803-01-01"^^xsd:date > ?d) }',
    'SELECT ?x { ?x :seen ?d FILTER(?d >= "2097-03-01T10:00:00Z"^^xsd:dateTime) }',
    'SELECT ?x { ?x :label ?t FILTER REGEX(?t, "^item.*ber 59", "i") }',
    'SELECT ?x { ?x :label ?t FILTER(STR(?t) = "Item number 77") }',
    'SELECT ?x { ?x :label ?t FILTER(?t > "Item number 95") }',
    'SELECT ?x { ?x :title ?t FILTER(LANGMATCHES(LANG(?t), "fr") || STRENDS(?t, "199")) }',
    "SELECT ?x ?v { ?x :price ?v } ORDER BY ?v LIMIT 5",
    "SELECT ?x { ?x a :Item ; :weight ?v } ORDER BY DESC(?v) LIMIT 5 OFFSET 10",
    "SELECT ?x { ?x :title ?v } ORDER BY DESC(?v) LIMIT 3",
    "SELECT DISTINCT ?v { ?x :made ?v } ORDER BY DESC(?v) LIMIT 3",
    "SELECT (MIN(?v) AS ?a) (MAX(?s) AS ?b) { ?x :seen ?v ; :score ?s }",
    "SELECT (COUNT(*) AS ?n) (SUM(?v) AS ?s) (AVG(?v) AS ?a) (MIN(?v) AS ?m) { ?x :price ?v }",
    "SELECT ?k (AVG(?v) AS ?a) (MAX(?v) AS ?m) { ?x :weight ?v ; :kind ?k } GROUP BY ?k",
    "SELECT (COUNT(?x) AS ?n) (AVG(?v) AS ?a) (MIN(?v) AS ?m) { ?x :none ?v }",
    "SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?k) AS ?m) { ?x :kind ?k FILTER(?k != :k1) }",
    "SELECT DISTINCT ?k { ?x :kind ?k }",
    "SELECT (COUNT(*) AS ?n) { SELECT ?x { ?x :price ?v } LIMIT 3 OFFSET 2 }",
]
TOUCHED_BY_EQUALITY = [
    "SELECT (COUNT(*) AS ?n) (SUM(?v) AS ?s) { ?x :age ?v }",
    "SELECT ?x { ?x :owner ?y . ?y :town ?t }",
    'SELECT ?x { ?x :owner ?y FILTER STRENDS(STR(?y), "anna") }',
    "SELECT DISTINCT ?y { ?x :owner ?y }",
    "SELECT ?x { ?x :age ?v } ORDER BY ?v ?x LIMIT 9",
]
TESTS = [
    *(f"?v {symbol} {each}" for symbol in ("<", ">=", "=") for each in ("1", "1.5e0", '"ab"')),
    *(f'?v {symbol} "2020-01-01"^^xsd:date' for symbol in ("<=", ">", "=")),
    *(f'?v {symbol} "2020-01-01T12:00:00Z"^^xsd:dateTime' for symbol in ("<=", ">", "=")),
    *(f'CONTAINS({each}, "bc")' for each in ("?v", "STR(?v)", "LCASE(?v)")),
    *(f'REGEX(STR(?v), "{each}", "i")' for each in ("^kelvin$", "offer", "A.c", "1")),
    'LANG(?v) = "fr"',
    'LANGMATCHES(LANG(?v), "EN")',
]
ON_ODD_VALUES = [
    *(f"SELECT ?x {{ ?x :v ?v FILTER({each}) }}" for each in TESTS),
    *(
        f"SELECT ?x {{ ?x :v ?v }} ORDER BY {order}(?v) LIMIT 2 OFFSET {offset}"
        for order in ("ASC", "DESC")
        for offset in range(0, 36, 3)
    ),
    "SELECT ?v (COUNT(*) AS ?n) { ?x :v ?v } GROUP BY ?v",
    "SELECT DISTINCT ?v { ?x :v ?v }",
    "SELECT (MIN(?v) AS ?a) (MAX(?v) AS ?b) { ?x :v ?v }",
    "SELECT ?x (SUM(?v) AS ?s) (MAX(?v) AS ?m) { ?x :v ?v } GROUP BY ?x",
    "SELECT (SUM(?v) AS ?s) (COUNT(*) AS ?n) { ?x :v ?v FILTER(?v > -5 && ?v < 10) }",
]


@pytest.fixture(scope="module")
def data():
    return PREFIXES + DATA


@pytest.fixture(
    scope="module", params=["oxigraph", pytest.param("virtuoso", marks=pytest.mark.slow)]
)
def endpoint(request, tmp_path_factory):
    if request.param == "oxigraph":
        yield request.getfixturevalue("server").url
        return
    graphs = {servers.GRAPH: as_ntriples(DATA)}
    with servers.virtuoso(tmp_path_factory.mktemp("virtuoso"), 10_000, graphs) as server:
        yield server.url


@pytest.fixture(scope="module")
def local(endpoint):
    """With the literals as the endpoint spells them."""
    text, store = BytesIO(), ReasoningStore()
    ReasoningStore(remote=endpoint).export(text, "nt", inferred=False)
    store.load(BytesIO(text.getvalue()), format="nt")
    return store


def answer(store, query):
    is_ordered = "ORDER BY" in query
    return list(store.query(PREFIXES + query)) if is_ordered else rows(store.graph(), query)


def test_few_rows_travel(endpoint, local):
    with servers.Between(endpoint) as between:
        url = f"{between.url}?{endpoint.partition('?')[2]}"  # which says what the dataset is
        store = ReasoningStore(remote=url, ontology_graphs=["urn:local"])
        assert ask(store.graph(), ":tom a :Animal")
        for query in CHEAP:
            del between.rows[:]
            assert answer(store, query) == answer(local, query) != [], query
            assert len(between.rows) <= ITEMS / 4, query


@pytest.mark.parametrize("query", TOUCHED_BY_EQUALITY)
def test_no_other_name_is_lost(endpoint, local, query):
    assert answer(ReasoningStore(remote=endpoint), query) == answer(local, query) != []


@pytest.mark.parametrize(
    ("order", "expected"), [("ASC", [":c1", ":c2"]), ("DESC", [":d99", ":d98"])]
)
def test_numbers_among_strings_do_not_abort_the_endpoints_sort(endpoint, order, expected):
    query = f"SELECT ?x {{ ?x :code ?v }} ORDER BY {order}(?v) LIMIT 2"
    store = ReasoningStore(remote=endpoint, entailment="none")
    assert [f":{x.rpartition('/')[2]}" for (x,) in answer(store, query)] == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('SELECT ?x { ?x :at "2020-01-01Z"^^xsd:date }', ":day"),
        ('SELECT ?x { ?x :at "2020-01-01T01:00:00+01:00"^^xsd:dateTime }', ":east"),
        ("SELECT ?x { :fair :on ?day . ?x :at ?day }", ":day"),
        ('SELECT (COUNT(*) AS ?n) { ?x :at "2020-01-01T00:00:00Z"^^xsd:dateTime }', "1"),
        ('SELECT ?x { ?x :v "abc"@en-GB }', ":odd27"),
        ('SELECT (COUNT(*) AS ?n) { ?x :v "abc"@EN-gb }', "1"),
    ],
)
def test_a_literal_matches_just_itself(endpoint, query, expected):
    store = ReasoningStore(remote=endpoint, entailment="none")
    assert rows(store.graph(), query) == [expected]


def test_nan_and_inf_can_be_paged_beside_rounded_doubles(endpoint, local):
    query = "SELECT * { ?x :v ?v }"
    with servers.Between(endpoint, cap=20) as between:
        url = f"{between.url}?{endpoint.partition('?')[2]}"
        assert answer(ReasoningStore(remote=url, entailment="none"), query) == answer(local, query)


def test_nor_one_that_only_the_store_knows(server):
    store = store_of(":i1 owl:sameAs :twin .", remote=server.url)
    assert rows(store.graph(), "SELECT (COUNT(*) AS ?n) { ?x :price ?v }") == [f"{ITEMS + 1}"]


@pytest.mark.slow
def test_odd_values(endpoint, local):
    for query in ON_ODD_VALUES:
        remote = ReasoningStore(remote=endpoint, entailment="none")
        assert answer(remote, query) == answer(local, query), query
