"""An Oxigraph server behind a go-between that relabels blank nodes, and can be made to fail."""

import os
import pickle
import random
import re
import time
from email.utils import formatdate

import httpx
import pytest
from rdflib import RDF, Dataset, Literal, URIRef
from rdflib.compare import isomorphic

from rdfrr_store import LimitExceeded, RdfrrError, ReasoningStore, Remote
from rdfrr_store.cli.main import main
from rdfrr_store.storage.remote import client
from rdfrr_store.storage.remote.relabel import correspondence
from tests.examples import EX, PREFIXES, ask, load, rows, store_of, triple

ODD_TERMS = (
    PREFIXES
    + r"""
    :Owner owl:equivalentClass [ owl:intersectionOf (:Person [ owl:onProperty :has ; owl:someValuesFrom :Pet ]) ] .
    :Dog rdfs:subClassOf :Pet . :nick rdfs:subPropertyOf :name . :in a owl:TransitiveProperty .
    :ann a :Person ; :has [ a :Dog ; :name "Rex" ], [ a :Dog ; :name "Rex" ] ; :age 30 .
    :bob a :Person ; :has [ a :Car ] ; :nick "B \"} . ?s ?p ?o #\\ \n é"@en, "Bob", "\U0001F600" .
    :ann :at [ :in [ :in :town ] ] . :town :in :land .
"""
)
MANY = " ".join(f":n{n} :next :n{n + 1} ; :mod {n % 7} ." for n in range(300))
NAMED = ":g { :cat a :Cat . :Cat rdfs:subClassOf :Pet . [] a :Cat } :h { :tom a :Cat }"
QUERIES = [
    "SELECT ?x { ?x a :Owner }",
    "SELECT ?x ?n { ?x :has [ a :Pet ; :name ?n ] }",
    "SELECT ?x ?n { ?x :has ?d . ?d a :Dog ; :name ?n }",
    "SELECT ?n { :bob :name ?n }",
    r'SELECT ?x { ?x :name "B \"} . ?s ?p ?o #\\ \n é"@en }',
    'SELECT ?x { ?x :name "Bob" ; a :Person }',
    r'SELECT ?x { ?x :name "\U0001F600" }',
    "SELECT ?x { ?x :age 30.0 }",
    "SELECT ?x { :ann :at/:in ?x FILTER(isIRI(?x)) }",
    "SELECT (COUNT(*) AS ?n) { ?x a :Pet }",
]

pytestmark = pytest.mark.xdist_group("remote")


def agrees_with_a_local_store(store):
    local = store_of(ODD_TERMS).graph()
    for query in QUERIES:
        assert rows(store.graph(), query) == rows(local, query) != [], query
    assert store.verify(store.why(triple(":ann rdf:type :Owner")))


@pytest.fixture(scope="module")
def data():
    return ODD_TERMS + MANY + NAMED


@pytest.fixture
def waits(monkeypatch):
    """The seconds that the client would have slept."""
    asked = []
    monkeypatch.setattr(client, "_sleep", asked.append)
    return asked


def graph_at(between, **settings):
    return ReasoningStore(remote=Remote(between.url, **settings)).graph()


@pytest.mark.parametrize("cap", [None, 40])
def test_the_answers_are_those_of_a_local_store(between, cap):
    between.cap = cap
    agrees_with_a_local_store(ReasoningStore(remote=between.url))
    assert isomorphic(
        ReasoningStore(remote=between.url).asserted(EX.g), store_of(NAMED).asserted(EX.g)
    )
    assert len(graph_at(between)) == len(store_of(ODD_TERMS + MANY).graph())


def test_named_graphs(between):
    dataset = Dataset(ReasoningStore(remote=between.url))
    found = rows(dataset, "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?x a :Pet } } GROUP BY ?g")
    assert found == [":g 2"]
    assert len(rows(dataset, "SELECT * FROM :g FROM :h { ?x a :Pet }")) == 3
    assert len(rows(Dataset(dataset.store, default_union=True), "SELECT * { ?x a :Pet }")) == 5


def test_local_triples_and_rules_join_in_and_remote_ones_stay(between, tmp_path):
    with ReasoningStore(tmp_path, remote=between.url) as store:
        load(store, ":Car rdfs:subClassOf :Pet . :n3 :mod 100 .")
        store.add_rules(data=PREFIXES + "{ ?x a :Owner } => { ?x :is :happy } .")
        graph = store.graph()
        assert rows(graph, "SELECT ?x { ?x :is :happy }") == [":ann", ":bob"]
        assert rows(graph, "SELECT ?m { :n2 :next ?y . ?y :mod ?m }") == ["100", "3"]
        with pytest.raises(RdfrrError, match="is only read"):
            graph.remove((EX.n3, EX.mod, None))
        assert len(list(graph.objects(EX.n3, EX.mod))) == 2
        graph.remove(triple(":Car rdfs:subClassOf :Pet"))
        assert rows(graph, "SELECT ?x { ?x :is :happy }") == [":ann"]
    with pytest.raises(RdfrrError, match="remote"):
        pickle.dumps(ReasoningStore(remote=between.url))


def test_demand_goes_out_in_batches(between):
    graph = graph_at(between)
    ask(graph, ":n0 :mod 0")
    del between.queries[:]
    names = " ".join(f":n{n}" for n in range(100))
    assert len(rows(graph, f"SELECT * {{ VALUES ?x {{ {names} }} ?x :next ?y }}")) == 100
    assert len(between.queries) <= 2
    assert not any("/n200" in str(row) for row in between.rows)


@pytest.mark.parametrize(
    "term",
    [
        URIRef("urn:a> ?p ?o } #"),
        URIRef("urn:a b"),
        URIRef("x"),
        Literal('" } #'),
        Literal("a", datatype="urn:a> }"),
        Literal("\\u0022 }"),
    ],
)
def test_a_term_stays_one_term(between, term):
    graph = graph_at(between, retries=0)
    assert not list(graph.triples((term, None, None))) + list(graph.triples((None, EX.name, term)))
    assert not graph.query(PREFIXES + "ASK { ?x :next ?y . ?y :mod ?m }", initBindings={"x": term})
    assert not graph.store.graph(URIRef("urn:a> { ?s ?p ?o } #")).query(
        "ASK { ?s ?p ?o }", entailment="none"
    )


def test_pages_in_no_order_are_asked_for_again_in_order(between):
    between.cap = 50
    between.after = lambda found, query: (
        found if "ORDER BY" in query else random.Random(query).sample(found, len(found))
    )
    assert len(rows(graph_at(between), "SELECT * { ?x :next ?y }")) == 300
    assert any("ORDER BY" in query for query in between.queries)


def test_what_cannot_be_shown_to_be_whole_is_an_error(between):
    between.cap = 50
    between.after = lambda found, query: [] if re.search(r"OFFSET \d{3}", query) else found
    with pytest.raises(RdfrrError, match="has 300 solutions .* gave 100"):
        rows(graph_at(between), "SELECT * { ?x :next ?y }")
    between.cap, between.after = 4, None
    with pytest.raises(RdfrrError, match="labels do not last"):
        rows(graph_at(between), QUERIES[0])


JSON = {"Content-Type": "application/sparql-results+json"}
NO_ROWS = b'{"head": {"vars": []}, "results": {"bindings": []}}'
SETBACKS = {
    "busy": (503, {}, b"later"),
    "anytime": (200, JSON | {"X-SQL-State": "S1TAT"}, NO_ROWS),
    "partial content": (206, JSON, NO_ROWS),
    "an error after the start": (200, JSON, NO_ROWS[:-3] + b"\n!!!!>># timeout"),
    "an error after the end": (200, JSON, NO_ROWS + b'{"code": "TimeLimitExceededException"}'),
    "a broken connection": (200, JSON | {"Content-Length": 9_999}, NO_ROWS),
}


@pytest.mark.parametrize("response", SETBACKS.values(), ids=SETBACKS)
def test_a_setback_is_retried_with_back_off_and_then_is_an_error(between, waits, response):
    graph = graph_at(between)
    between.before = lambda number, query: response
    with pytest.raises(RdfrrError, match="attempts: 4"):
        rows(graph, QUERIES[0])
    assert waits == sorted(set(waits)) and len(waits) == 3
    between.before = lambda number, query: number % 3 == 0 and response
    assert rows(graph, QUERIES[0]) == [":ann"]


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(between, waits, as_date):
    when = formatdate(time.time() + 30, usegmt=True) if as_date else "30"
    between.before = lambda number, query: number == 1 and (429, {"Retry-After": when}, b"")
    assert ask(graph_at(between), ":ann a :Owner")
    assert 20 < waits[0] <= 30
    between.before = lambda number, query: (429, {"Retry-After": when}, b"")
    with pytest.raises(RdfrrError, match="of patience"):
        ask(graph_at(between, timeout=5), ":ann a :Owner")


@pytest.mark.parametrize(
    ("response", "message"),
    [
        ((400, {}, b"no such\nfunction"), "answered 400: no such function"),
        ((401, {}, b""), "check the credentials"),
        ((403, {}, b"Please set a user-agent"), "403.: Please set a user-agent"),
        ((429, {}, b'{"status": "ERROR", "exception": "timed out"}'), "time limit .429.: timed"),
        ((301, {"Location": "/elsewhere"}, b""), "has moved: use /elsewhere"),
        ((200, {"Content-Type": "text/html"}, b"<html>"), "text/html"),
    ],
)
def test_a_refusal_is_not_retried_and_shows_no_secret(between, response, message):
    between.before = lambda number, query: response
    store = ReasoningStore(remote=between.url.replace("//", "//me:p%40ss@") + "?key=k3y")
    with pytest.raises(RdfrrError, match=message) as caught:
        ask(store.graph(), "?s ?p ?o")
    assert len(between.queries) == 1 + (response[0] == 401)  # for Digest
    assert between.headers[0]["Authorization"] == "Basic bWU6cEBzcw=="
    assert not any(secret in str(caught.value) for secret in ("me:", "k3y"))


def test_the_user_agent_has_a_contact(between, monkeypatch):
    monkeypatch.setenv("RDFRR_CONTACT", "ops@example.org")
    for contact, shown in ((None, "ops@example.org"), ("https://example.org/bot",) * 2):
        ask(graph_at(between, contact=contact), ":n0 :mod 0", entailment="none")
        agent = between.headers[-1]["User-Agent"]
        assert re.fullmatch(rf"rdfrr-store/\d\S+ \({shown}\) httpx/\S+", agent)


@pytest.mark.parametrize("proxy", ["ftp://me:s3cret@127.0.0.1:1", "http://127.0.0.1:port"])
def test_a_proxy_setting_that_cannot_be_used(monkeypatch, proxy):
    for name in [each for each in os.environ if each.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("ALL_PROXY", proxy)
    with pytest.raises(RdfrrError, match=r"proxy setting in \$ALL_PROXY") as caught:
        ReasoningStore(remote="http://127.0.0.2:1/sparql")
    assert "s3cret" not in str(caught.value)


def test_a_decimal_with_an_exponent_is_a_number(between):
    small = {
        "type": "literal",
        "value": "1e-05",
        "datatype": "http://www.w3.org/2001/XMLSchema#decimal",
    }
    between.after = lambda found, query: [
        row | {"o": small} if "o" in row else row for row in found
    ]
    query = "SELECT ?m { :n0 :mod ?m FILTER(?m * 100000 = 1) }"
    assert rows(graph_at(between), query) == ["0.00001"]


def test_timeouts(between):
    between.before = lambda number, query: time.sleep(1)
    with pytest.raises(RdfrrError, match="was silent for 0.1 s"):
        ask(graph_at(between, timeout=0.1), "?s ?p ?o")
    with pytest.raises(LimitExceeded, match="timeout"):
        ask(graph_at(between), "?s ?p ?o", timeout=0.1)


def test_facts_expire(server, between):
    lasting, fleeting = graph_at(between, max_age=None), graph_at(between, max_age=0)
    update, every = server.url.replace("query", "update"), "SELECT * { ?x :mod ?m }"
    assert len(rows(lasting, every)) == len(rows(fleeting, every)) == 300
    httpx.post(update, data={"update": PREFIXES + "INSERT DATA { :eve :mod 1 }"}, trust_env=False)
    try:
        assert (len(rows(lasting, every)), len(rows(fleeting, every))) == (300, 301)
        lasting.store.forget(facts=True)
        assert len(rows(lasting, every)) == 301
    finally:
        httpx.post(
            update, data={"update": PREFIXES + "DELETE DATA { :eve :mod 1 }"}, trust_env=False
        )


def test_the_command_line(between, capfd, monkeypatch):
    monkeypatch.setenv("RDFRR_REMOTE_TOKEN", "t0ken")
    query = PREFIXES + "SELECT ?x { ?x a :Owner }"
    assert main(["query", query, "--remote", between.url, "--remote-header", "X-Who: me"]) == 0
    assert capfd.readouterr().out == f"?x\n<{EX.ann}>\n"
    assert (between.headers[0]["Authorization"], between.headers[0]["X-Who"]) == (
        "Bearer t0ken",
        "me",
    )
    assert main(["query", query, "--remote", "ftp://nowhere"]) == 2


@pytest.mark.parametrize("seed", range(50))
def test_blank_nodes_are_found_again_by_their_shape(seed):
    pick, terms = random.Random(seed), [*(f"_:a{n}" for n in range(8)), "<x>"]
    old = list(
        {
            (pick.choice(terms[:8]), pick.choice(["<p>", "<q>"]), pick.choice(terms), "<g>")
            for _ in range(9)
        }
    )
    old += [(f"_:c{n}", "<p>", f"_:c{(n + 1) % 4}", "<g>") for n in range(4)]
    labels = dict(zip(terms[:8], pick.sample([f"_:b{n}" for n in range(8)], 8), strict=True))
    new = pick.sample([tuple(labels.get(term, term) for term in quad) for quad in old], len(old))
    found = correspondence(old, new)
    assert {tuple(found.get(term, term) for term in quad) for quad in new} == set(old)
    assert correspondence(old, [*new[1:], ("_:z", "<r>", "<x>", "<g>")]) is None


def test_a_blank_node_lasts_as_long_as_the_facts_and_cannot_be_stored(between):
    graph = graph_at(between)
    car = graph.value(EX.bob, EX.has)
    assert graph.value(car, RDF.type) == EX.Car
    with pytest.raises(RdfrrError, match="nothing can be stored"):
        graph.update(PREFIXES + "INSERT { ?x :tag 1 } WHERE { ?x a :Car }")
    graph.store.forget(facts=True)
    with pytest.raises(RdfrrError, match="the label means nothing"):
        graph.value(car, RDF.type)
    with pytest.raises(RdfrrError, match="the label means nothing"):
        graph.query("ASK { ?x ?p ?o }", initBindings={"x": car})


@pytest.mark.parametrize(
    "settings",
    [
        {"headers": None},
        {"headers": [("a", "b")]},
        {"headers": {1: "b"}},
        {"auth": ("a",)},
        {"contact": "a\nb"},
    ],
)
def test_bad_settings(settings):
    with pytest.raises(RdfrrError, match=next(iter(settings))):
        Remote("http://127.0.0.1/sparql", **settings)
