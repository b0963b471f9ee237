"""Limits and turns. A query is kept slow by a SERVICE that answers only when the test lets it."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import Queue
from threading import Event, Thread

import pytest

from tests.examples import PREFIXES
from tests.server.serving import FORM, PATIENCE, encoded, serving

pytestmark = pytest.mark.slow

ONE = {"type": "literal", "value": "1"}
TEN = "{ 0 1 2 3 4 5 6 7 8 9 }"


def product(count):
    return "SELECT * {" + "".join(f" VALUES ?x{n} {TEN}" for n in range(count)) + " }"


class Dawdler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        if self.path == "/missing":
            self.send_error(404)
            return
        self.release, self.ended = Event(), Event()
        self.server.calls.put(self)
        with suppress(OSError):
            self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Type: application/json\r\n\r\n")
            while not self.release.wait(0.01):
                self.wfile.write(b" ")
            self.wfile.write(
                json.dumps({"results": {"bindings": [{"rdfrr__total": ONE}, {}]}}).encode()
            )
        self.ended.set()


@pytest.fixture(scope="module")
def service():
    with ThreadingHTTPServer(("127.0.0.1", 0), Dawdler) as server:
        server.calls, server.url = Queue(), f"http://127.0.0.1:{server.server_port}/"
        server.pattern = f"SERVICE <{server.url}> {{}}"
        server.next_call = lambda: server.calls.get(timeout=PATIENCE)
        Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    """Options under which `:c :n ?n` has no last answer."""
    rules = tmp_path_factory.mktemp("limits") / "endless.n3"
    rules.write_text(PREFIXES + ":c :n 0 . { :c :n ?n . (?n 1) math:sum ?m } => { :c :n ?m } .")
    return "-r", rules, "--invention-rounds", 10**9, "--invented-values", 10**9


@pytest.fixture(scope="module")
def server(service, endless):
    with serving("--writable", "--allow", service.url, "--workers", 3, *endless) as started:
        yield started


@pytest.fixture
def background():
    with ThreadPoolExecutor(4) as pool:
        yield pool.submit


def test_sizes(writable):
    padded = "ASK {}" + " " * 150_000
    assert writable.get(padded).status == writable.post(query=padded).status == 200
    chunked = iter([b"query=", b"+" * 300_000])
    for reply, status, option in (
        (writable.get(padded * 2), 414, "--request-bytes"),
        (writable.post(query=padded * 50), 413, "--request-bytes"),
        (writable.send("POST", "/sparql", chunked, FORM), 413, "--request-bytes"),
        (writable.get(product(3)), 422, "--response-bytes"),
        (writable.get(product(5)), 422, "--rows"),
    ):
        assert (reply.status, option in reply.text) == (status, True)


def test_time(server):
    reply = server.get("SELECT * { :c :n ?n }", timeout=0.2)
    assert (reply.status, "timeout=0.2 s" in reply.text) == (503, True)
    assert server.update("INSERT DATA { :the :thread :stopped }").status == 204


def test_no_request_has_more_time_than_the_server_gives(endless):
    with serving("--timeout", 0.5, *endless) as server:
        reply = server.get("SELECT * { :c :n ?n }", timeout=1_000)
        assert (reply.status, "timeout=0.5 s" in reply.text) == (503, True)
        assert server.send("POST", "/sparql", None, FORM | {"Content-Length": "9"}).status == 408


def test_an_update_that_runs_out_of_time_is_undone(server):
    update = "INSERT DATA { :late :is :in }; INSERT { :d :n ?n } WHERE { :c :n ?n }"
    assert server.update(update, timeout=0.3).status == 503
    assert not server.ask(":late :is :in")


def test_a_failed_service_is_a_bad_gateway(server, service):
    reply = server.get(f"ASK {{ SERVICE <{service.url}missing> {{}} }}")
    assert (reply.status, "answered 404" in reply.text) == (502, True)


def test_a_timeout_of_zero_is_the_servers_own(server):
    assert server.ask("", timeout=0)
    assert server.get("ASK {}", timeout=-1).status == 400


def test_a_slow_query_holds_up_no_other(server, service, background):
    slow = background(server.ask, service.pattern)
    call = service.next_call()
    assert server.ask("")
    assert not slow.done()
    call.release.set()
    assert slow.result()


def test_the_wait_for_a_worker_counts_as_time(server, service, background):
    slow = [background(server.ask, service.pattern) for _ in range(3)]
    calls = [service.next_call() for _ in slow]
    assert server.get("ASK {}", timeout=0.1).status == 503
    for call in calls:
        call.release.set()
    assert all(each.result() for each in slow)


def test_a_waiting_update_holds_up_no_query_and_is_not_starved(server, service, background):
    earlier = background(server.ask, service.pattern)
    first = service.next_call()
    update = background(server.update, "INSERT DATA { :turn :was :taken }")
    impatient = server.update("INSERT DATA { :never :was :added }", timeout=0.4)
    assert (impatient.status, "waited" in impatient.text) == (503, True)
    assert not server.ask(":turn :was :taken")
    later = background(
        server.ask, f"{{ {service.pattern} }} OPTIONAL {{ :turn :was ?x }} FILTER BOUND(?x)"
    )
    service.next_call()
    assert not update.done()
    first.release.set()
    assert earlier.result()
    assert update.result().status == 204
    service.next_call().release.set()
    assert later.result(), "it started again, after the update"
    assert not server.ask(":never :was :added")


def test_updates_and_queries_at_once(server, background):
    def write(n):
        pair = f":left{n} a :Half . :right{n} a :Half . {':long :to :parse . ' * 200}"
        return server.update(f"INSERT DATA {{ {pair} }}").status

    def count():
        return int(server.get("SELECT (COUNT(*) AS ?n) { ?x a :Half }").values[0])

    pairs = [(background(write, n), background(count)) for n in range(40)]
    assert {(status.result(), seen.result() % 2) for status, seen in pairs} == {(204, 0)}
    assert count() == 80


def test_work_stops_when_its_client_leaves(server, service):
    with closing(server.connection()) as connection:
        connection.request("GET", "/sparql?" + encoded({"query": f"ASK {{ {service.pattern} }}"}))
        call = service.next_call()
    assert call.ended.wait(PATIENCE / 2)


def test_a_signal_stops_the_queries(service, background):
    with serving("--allow", service.url) as server:
        slow = background(server.get, f"ASK {{ {service.pattern} }}")
        service.next_call()
        server.process.terminate()
        assert (slow.result().status, "shutting down" in slow.result().text) == (503, True)
        assert server.process.wait(PATIENCE) == 0


def test_a_pattern_that_backtracks_holds_up_nothing(service, background, tmp_path):
    (tmp_path / "words.n3").write_text(
        f'{PREFIXES} :a :name "{"a" * 100_000}!" .'
        r'{ ?x :name ?n . ?n string:matches "^(\\w+\\s?)+$" } => { ?x a :Words } .'
    )
    with serving("--allow", service.url, "-r", tmp_path / "words.n3") as server:
        reply = server.get("ASK { ?x a :Words }", timeout=0.3)
        assert (reply.status, "timeout=0.3 s" in reply.text) == (503, True)
        slow = background(
            server.get, f"SELECT * {{ {{ {service.pattern} }} UNION {{ ?x a :Words }} }}"
        )
        service.next_call().release.set()
        assert all(server.ask("") for _ in range(20))
        assert not slow.done()
        server.process.terminate()
        assert (slow.result().status, "shutting down" in slow.result().text) == (503, True)
        assert server.process.wait(PATIENCE) == 0
