"""SERVICE, LOAD and FROM, against a server that the test starts on loopback."""

from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import parse_qs

import pyoxigraph as ox
import pytest

from rdfrr_store import RdfrrError, RdfrrWarning
from tests.examples import PREFIXES, graph_of, rows

REMOTE = PREFIXES + ":m :age 50 ."
FAMILY = ":mother rdfs:subPropertyOf :parent . :a :mother :m ."


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path == "/open/moved":
            self.reply(302, b"", Location="/closed/data")
        else:
            self.reply(404 if "missing" in self.path else 200, REMOTE.encode())

    def do_POST(self):
        (query,) = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["query"]
        store = ox.Store()
        store.load(REMOTE, ox.RdfFormat.TURTLE)
        answer = store.query(query).serialize(format=ox.QueryResultsFormat.JSON)
        self.reply(404 if "missing" in self.path else 200, answer)

    def reply(self, status, body, **headers):
        self.server.paths.append(self.path)
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as started:
        started.paths, started.url = [], f"http://127.0.0.1:{started.server_port}"
        Thread(target=started.serve_forever, args=[0.01], daemon=True).start()
        yield started
        started.shutdown()


def test_nothing_is_fetched_by_default(server):
    graph = graph_of(FAMILY)
    for keyword in ("SERVICE", "SERVICE SILENT"):
        with pytest.raises(RdfrrError, match="SERVICE .* is refused.*allow="):
            rows(graph, f"SELECT * {{ ?x :none ?y {keyword} <{server.url}/> {{ ?s ?p ?o }} }}")
    with pytest.raises(RdfrrError, match="LOAD .* is refused"):
        graph.update(f"LOAD <{server.url}/data>")
    with pytest.warns(RdfrrWarning, match="LOAD .* is refused"):
        graph.update(f"LOAD SILENT <{server.url}/data>")
    assert server.paths == []


def test_from_never_fetches(server):
    graph = graph_of(FAMILY, allow=[server.url])
    assert rows(graph, f"SELECT * FROM <{server.url}/data> {{ ?s ?p ?o }}") == []
    assert server.paths == []


def test_an_allowed_service_joins_with_inferences(server):
    graph = graph_of(FAMILY, allow=[f"{server.url}/open"])
    query = "SELECT ?x ?age {{ ?x :parent ?p {} {{ ?p :age ?age }} }}"
    assert rows(graph, query.format(f"SERVICE <{server.url}/open/sparql>")) == [":a 50"]
    assert rows(graph, query.format(f"BIND(<{server.url}/open> AS ?e) SERVICE ?e")) == [":a 50"]
    assert rows(graph, query.format(f"SERVICE SILENT <{server.url}/open/missing>")) == [":a -"]
    with pytest.raises(RdfrrError, match="SERVICE failed: .* answered 404"):
        rows(graph, query.format(f"SERVICE <{server.url}/open/missing>"))


def test_an_allowed_load(server, tmp_path):
    (tmp_path / "more.ttl").write_text(PREFIXES + ":n :age 9 .")
    graph = graph_of(allow=[f"{server.url}/open/", tmp_path.as_uri()])
    graph.update(f"LOAD <{server.url}/open/data> ; LOAD <{tmp_path.as_uri()}/more.ttl>")
    graph.update(f"LOAD SILENT <{server.url}/open/missing>")
    assert rows(graph, "SELECT * { ?p :age ?age }") == [":m 50", ":n 9"]


@pytest.mark.parametrize(
    "path", ["/opener", "/open/../closed", "/open/%2e%2e/closed", "/open/moved"]
)
def test_the_allow_list_cannot_be_left(server, path):
    with pytest.raises(RdfrrError, match="is refused"):
        graph_of(allow=[f"{server.url}/open"]).update(f"LOAD <{server.url}{path}>")
    assert set(server.paths) <= {"/open/moved"}
