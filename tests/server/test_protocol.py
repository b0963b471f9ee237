import pytest
from rdflib import Graph, URIRef

from rdfrr_store.entailment.regime import ENTAILMENTS
from rdfrr_store.errors import StorageError
from rdfrr_store.server.description import ENT, REGIMES, SD
from rdfrr_store.server.refusal import refusal_for
from tests.server.serving import BEARER, FORM, ON_PAPER, M

DIRECT = {"Content-Type": "application/sparql-query"}
WORKS = ["harbour", "map", "orchard"]
CONSTRUCT = "CONSTRUCT WHERE { ?work a :WorkOnPaper }"


def test_the_three_ways_to_send_a_query(museum):
    assert museum.get(ON_PAPER).values == WORKS
    assert museum.post(query=ON_PAPER).values == WORKS
    assert museum.send("POST", "/sparql", ON_PAPER, DIRECT).values == WORKS
    assert museum.send("POST", "/sparql?entailment=none", ON_PAPER, DIRECT).values == ["map"]
    accented = 'SELECT ("Öl" AS ?x) {}'
    assert museum.send("POST", "/sparql", accented.encode(), DIRECT).values == ["Öl"]
    assert museum.get(accented).values == ["Öl"]


@pytest.mark.parametrize(
    ("query", "accept", "media_type"),
    [
        (ON_PAPER, "", "application/sparql-results+json"),
        (ON_PAPER, "*/*", "application/sparql-results+json"),
        (ON_PAPER, "text/*", "text/csv"),
        (ON_PAPER, "*/*, TEXT/CSV; charset=utf-8", "text/csv"),
        (ON_PAPER, "text/csv;q=0.2, text/tab-separated-values;q=0.5", "text/tab-separated-values"),
        (ON_PAPER, "application/sparql-results+json;q=0, */*", "application/sparql-results+xml"),
        (ON_PAPER, "text/html, image/gif, *; q=.2, */*; q=.2", "application/sparql-results+json"),
        ("ASK {}", "application/json", "application/json"),
        (CONSTRUCT, "*/*", "text/turtle"),
        (
            "DESCRIBE :map",
            "application/sparql-results+xml, application/rdf+xml",
            "application/rdf+xml",
        ),
    ],
)
def test_negotiation(museum, query, accept, media_type):
    reply = museum.get(query, {"Accept": accept})
    assert (reply.status, reply.headers.get_content_type()) == (200, media_type)
    assert reply.headers["Vary"] == "Accept"


@pytest.mark.parametrize(
    "media_type",
    ["text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"],
)
def test_graphs(museum, media_type):
    graph = Graph().parse(
        data=museum.get(CONSTRUCT, {"Accept": media_type}).text, format=media_type
    )
    assert sorted(graph.subjects()) == [URIRef(M + work) for work in WORKS]


def test_csv_is_exact_unless_it_is_for_a_spreadsheet(museum):
    query = "SELECT * { VALUES ?x { '=1+1' -5 } }"
    assert museum.get(query, {"Accept": "text/csv"}).text == "x\r\n=1+1\r\n-5\r\n"
    assert museum.get(query, format="spreadsheet").text == "\ufeffx\r\n'=1+1\r\n-5\r\n"


def test_dataset_parameters(museum):
    etchings, loans, gifts = "{ ?x a :Etching } ORDER BY ?x", f"{M}loans", f"{M}gifts"
    assert museum.get(f"SELECT * {etchings}", default_graph_uri="").values == ["orchard"]
    assert museum.get(f"SELECT * FROM :gifts {etchings}").values == ["study"]
    assert museum.get(f"SELECT * FROM :gifts {etchings}", default_graph_uri=loans).values == [
        "sketch"
    ]
    assert not museum.ask(":study a :Print", default_graph_uri=gifts)
    assert museum.ask(":study a :Print", default_graph_uri=[loans, gifts])
    graphs = "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } } ORDER BY ?g"
    assert museum.get(graphs).values == ["gifts", "loans"]
    assert museum.get(graphs, named_graph_uri=loans).values == ["loans"]
    assert museum.get(graphs, default_graph_uri=loans).values == []


def test_entailment_and_rule_sets(museum):
    assert museum.ask(":orchard :in :eastWing")
    assert not museum.ask(":orchard :in :eastWing", entailment="rdfs")
    assert museum.ask(":orchard a :WorkOnPaper", entailment="rdfs")
    both = ":harbour :risk :fading . :orchard a :Insured"
    assert museum.ask(both)
    assert museum.ask(both, rules=["rules", "insured"])
    assert not museum.ask(both, rules="insured")
    assert museum.ask(":orchard a :Insured", rules="insured")
    assert not museum.ask(":orchard a :Insured", rules="")
    assert not museum.ask(":map owl:sameAs :map")
    assert museum.ask(":map owl:sameAs :map", axiomatic="true")


def test_service_description(museum, writable):
    def described(server, key, **parameters):
        return set(Graph().parse(data=server.get(**parameters).text).objects(None, key))

    assert described(museum, SD.endpoint) == {URIRef(museum.endpoint)}
    assert described(museum, SD.defaultEntailmentRegime) == {ENT["OWL-RDF-Based"]}
    assert described(museum, SD.defaultEntailmentRegime, entailment="rdfs") == {ENT.RDFS}
    assert described(museum, SD.supportedLanguage) == {SD.SPARQL11Query}
    assert SD.SPARQL11Update in described(writable, SD.supportedLanguage)
    assert REGIMES.keys() >= set(ENTAILMENTS)


@pytest.mark.parametrize(
    ("parameters", "status", "message"),
    [
        ({"query": "SELECT * {\n ?x }"}, 400, "line 2, column 5"),
        ({"query": ""}, 400, "expected SELECT"),
        ({"query": "CLEAR ALL"}, 400, "this is an update"),
        ({"query": ["ASK {}", "ASK {}"]}, 400, "given 2 times"),
        ({"query": b"\xff"}, 400, "not in UTF-8"),
        ({"entailment": "owl"}, 400, "the choices are"),
        ({"entailmnet": "none"}, 400, "did you mean 'entailment'"),
        ({"rules": "insure"}, 400, "did you mean 'insured'"),
        ({"axiomatic": "yes"}, 400, "true, false"),
        ({"timeout": "nan"}, 400, "positive number"),
        ({"timeout": "soon"}, 400, "positive number"),
        ({"default_graph_uri": "loans"}, 400, "absolute IRI"),
        ({"using_graph_uri": M}, 400, "does not go with a query"),
        ({"headers": {"Accept": "image/png"}}, 406, "text/csv"),
        ({"query": r"SELECT ('\u0001' AS ?x) {}", "format": "xml"}, 406, "U+0001"),
    ],
)
def test_bad_queries(museum, parameters, status, message):
    reply = museum.get(**{"query": "ASK {}"} | parameters)
    assert (reply.status, reply.headers.get_content_type()) == (status, "text/plain")
    assert message in reply.text


def test_bad_requests(museum):
    assert museum.send("PUT", "/sparql", "ASK {}", DIRECT).status == 405
    assert museum.send("POST", "/sparql", "ASK {}").status == 415
    assert museum.send("POST", "/sparql", "ASK {}", {"Content-Type": "text/plain"}).status == 415
    wide = {"Content-Type": "application/sparql-query; charset=UTF-16"}
    assert museum.send("POST", "/sparql", "ASK {}".encode("utf-16"), wide).status == 415
    assert museum.send("POST", "/sparql", "", FORM).status == 400
    assert museum.send("GET", "/elsewhere").status == 404


def test_updates(writable):
    assert writable.update("INSERT DATA { :one a :Etching }").status == 204
    direct = BEARER | {"Content-Type": "application/sparql-update"}
    update = "INSERT { ?x a :Listed } WHERE { ?x a :WorkOnPaper }"
    assert writable.send("POST", "/sparql?entailment=none", update, direct).status == 204
    assert not writable.ask(":one a :Listed")
    assert writable.send("POST", "/sparql", update, direct).status == 204
    assert writable.ask(":one a :Listed")


def test_an_update_that_fails_leaves_nothing(writable):
    reply = writable.update("INSERT DATA { :half :done true }; DROP GRAPH :absent")
    assert (reply.status, "there is no graph" in reply.text) == (400, True)
    assert not writable.ask(":half :done true")


def test_the_dataset_of_an_update(writable):
    writable.update("INSERT DATA { GRAPH :g { :a :from :g } :b :from :default }")
    copy = "INSERT { ?x :copied true } WHERE { ?x :from ?where }"
    assert writable.update(copy, using_graph_uri=f"{M}g").status == 204
    assert writable.get("SELECT ?x { ?x :copied true }").values == ["a"]
    assert writable.update(f"WITH :g {copy}", using_graph_uri=f"{M}g").status == 400
    assert writable.update(copy, default_graph_uri=f"{M}g").status == 400
    assert writable.update(copy, query="ASK {}").status == 400


def test_an_incomplete_answer_says_so(museum, incomplete):
    reasons = incomplete.get("ASK { ?s ?p ?o }").headers["RDFRR-Incomplete"]
    assert "<b>%C3%96l</b>" in reasons and "a pattern that" in reasons
    assert "RDFRR-Incomplete" not in museum.get("ASK {}").headers


def test_a_failure_is_the_servers_and_a_bug_is_only_logged(caplog):
    assert refusal_for(StorageError("the disk is full")).response().status_code == 500
    response = refusal_for(KeyError("private")).response()
    assert (response.status_code, b"private" in response.body) == (500, False)
    assert "private" in caplog.text
