"""SPARQLWrapper, rdflib's SPARQLStore and curl, as their users call them."""

import subprocess
import urllib.request

import pytest
import SPARQLWrapper as wrapper
from rdflib import RDF, Graph, Literal, Namespace
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

from tests.server.serving import ON_PAPER, PATIENCE, TOKEN, M, program

EX = Namespace(M)
WORKS = [EX.harbour, EX.map, EX.orchard]

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # a wrong Content-Type


def wrapped(server, query, format=wrapper.JSON):
    client = wrapper.SPARQLWrapper(server.endpoint, returnFormat=format)
    client.setQuery(query)
    return client


@pytest.mark.parametrize(
    ("method", "encoding"),
    [("GET", wrapper.URLENCODED), ("POST", wrapper.URLENCODED), ("POST", wrapper.POSTDIRECTLY)],
)
def test_sparqlwrapper_selects(museum, method, encoding):
    client = wrapped(museum, "SELECT ?x { ?x a :Print }")
    client.setMethod(method)
    client.setRequestMethod(encoding)
    client.addParameter("default-graph-uri", f"{M}loans")
    (row,) = client.queryAndConvert()["results"]["bindings"]
    assert row == {"x": {"type": "uri", "value": f"{M}sketch"}}
    client.addParameter("entailment", "none")
    assert client.queryAndConvert()["results"]["bindings"] == []


def test_sparqlwrapper_formats(museum):
    def got(query, format):
        return wrapped(museum, query, format).queryAndConvert()

    assert len(got(ON_PAPER, wrapper.XML).getElementsByTagName("result")) == 3
    assert got(ON_PAPER, wrapper.CSV).split()[1] == f"{M}harbour".encode()
    assert got(ON_PAPER, wrapper.TSV).split()[1] == f"<{M}harbour>".encode()
    construct = "CONSTRUCT WHERE { ?work a :WorkOnPaper }"
    for format in (wrapper.XML, wrapper.RDFXML, wrapper.JSONLD):
        assert sorted(got(construct, format).subjects()) == WORKS
    for format in (wrapper.TURTLE, wrapper.N3):
        assert sorted(Graph().parse(data=got(construct, format)).subjects()) == WORKS
    with pytest.raises(QueryBadFormed, match="line 1"):
        got("SELECT {", wrapper.JSON)


def test_sparqlwrapper_updates(writable):
    client = wrapped(writable, "INSERT DATA { :wrapped a :Etching }")
    client.setMethod("POST")
    with pytest.raises(Unauthorized):
        client.query()
    client.setCredentials("anyone", TOKEN)
    client.query()
    assert writable.ask(":wrapped a :WorkOnPaper")


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
@pytest.mark.parametrize("format", ["xml", "json"])
def test_sparqlstore_reads(museum, method, format):
    store = SPARQLStore(museum.endpoint, method=method, returnFormat=format)
    graph = Graph(store, "urn:x-rdflib:default")
    assert sorted(graph.subjects(RDF.type, EX.WorkOnPaper)) == WORKS
    assert (EX.harbour, EX.risk, EX.fading) in graph
    assert len(graph.query("CONSTRUCT WHERE { ?work a :WorkOnPaper }")) == 3
    assert len(Graph(store, EX.loans)) == 4
    assert set(store.contexts()) == {EX.loans, EX.gifts}


def test_sparqlstore_writes(writable):
    store = SPARQLUpdateStore(writable.endpoint, writable.endpoint, auth=("anyone", TOKEN))
    graph, triple = (
        Graph(store, EX.mine),
        (EX.plate, EX.title, Literal('Öl "auf"\nHolz', lang="de")),
    )
    graph.add(triple)
    assert list(graph) == [triple]
    graph.remove(triple)
    assert list(graph) == []


def test_urllib_sends_its_password_when_challenged(writable):
    passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
    passwords.add_password(None, writable.endpoint, "anyone", TOKEN)
    handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPBasicAuthHandler(passwords)
    body = b"update=INSERT DATA { :challenged a :Etching }"
    with urllib.request.build_opener(*handlers).open(writable.endpoint, body) as response:
        assert response.status == 204


def curl(*args, input=None):
    command = [program("curl"), "-s", "--noproxy", "*", "-w", "%{http_code}", *args]
    done = subprocess.run(command, input=input, capture_output=True, text=True, timeout=PATIENCE)
    return done.stdout.split()


def test_curl(museum, writable):
    csv, query = ("-H", "Accept: text/csv", museum.endpoint), f"query={ON_PAPER}"
    direct = "-H", "Content-Type: application/sparql-query", "--data-binary", "@-"
    expected = ["work", *map(str, WORKS), "200"]
    assert curl(*csv, "-G", "--data-urlencode", query) == expected
    assert curl(*csv, "--data-urlencode", query) == expected
    assert curl(*csv, *direct, input=ON_PAPER) == expected
    update = writable.endpoint, "--data-urlencode", "update=INSERT DATA { :curled a :Etching }"
    assert curl(*update)[-1] == "401"
    assert curl(*update, "--oauth2-bearer", TOKEN) == ["204"]
    assert writable.ask(":curled a :WorkOnPaper")
    assert curl(writable.endpoint, *direct, input=" " * 2_000_000)[-1] == "413"
