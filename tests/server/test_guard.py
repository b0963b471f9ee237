from base64 import b64encode

import pytest

from rdfrr_store.cli.main import main
from tests.server.serving import BEARER, TOKEN

INSERT = "INSERT DATA { :intruder :was :here }"


def basic(credentials):
    return f"Basic {b64encode(credentials.encode()).decode()}"


def test_loopback_and_read_only_by_default(museum):
    assert museum.url.startswith("http://127.0.0.1:")
    reply = museum.update(INSERT)
    assert (reply.status, "read-only" in reply.text) == (403, True)
    assert not museum.ask(":intruder ?p ?o")


@pytest.mark.parametrize(
    "given",
    ["", "Bearer", f"Bearer {TOKEN[:-1]}", "Bearer é", TOKEN, "Basic é", basic(f"{TOKEN}:x")],
)
def test_an_update_needs_the_token(writable, given):
    reply = writable.post({"Authorization": given} if given else {}, update=INSERT)
    assert reply.status == 401
    assert reply.headers["WWW-Authenticate"] == 'Basic realm="rdfrr", Bearer realm="rdfrr"'
    assert not writable.ask(":intruder ?p ?o")


def test_an_admitted_page_uses_the_endpoint_and_nothing_else(writable):
    page = {"Origin": "https://editor.example", "Sec-Fetch-Site": "cross-site"}
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization",
    }
    replies = (
        writable.send("OPTIONS", "/sparql", None, page | asking),
        writable.get("ASK {}", page),
        writable.get("ASK {", page),
        writable.post(page | BEARER, update="INSERT DATA { :editor :was :here }"),
        writable.post(page, update=INSERT),
    )
    assert [reply.status for reply in replies] == [200, 200, 400, 204, 401]
    assert {reply.headers["Access-Control-Allow-Origin"] for reply in replies} == {page["Origin"]}
    assert not any("Access-Control-Allow-Credentials" in reply.headers for reply in replies)
    assert replies[-1].headers["WWW-Authenticate"] == 'Bearer realm="rdfrr"'
    assert writable.post(page, "/page/rows", query="ASK {}").status == 403


@pytest.mark.parametrize("origin", ["editor.example", "https://editor.example/page", "null"])
def test_what_is_no_origin(origin, capfd):
    assert main(["serve", "--port", "0", "--cors", origin]) == 2
    assert "--cors takes an origin" in capfd.readouterr().err


def test_no_update_by_get(writable):
    assert writable.get(headers=BEARER, update=INSERT).status == 405
    assert not writable.ask(":intruder ?p ?o")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "[::1"},
    ],
)
def test_a_foreign_page_neither_reads_nor_writes(writable, headers):
    replies = (
        writable.get("ASK {}", headers),
        writable.post(headers, "/page/rows", query="ASK {}"),
        writable.post(headers | BEARER, update=INSERT),
        writable.send("OPTIONS", "/sparql", None, headers),
    )
    assert [reply.status for reply in replies] == [403] * 4
    assert not any("Access-Control-Allow-Origin" in reply.headers for reply in replies)
    assert not writable.ask(":intruder ?p ?o")


@pytest.mark.parametrize("host", ["localhost:9", "[::1]:9", "kb.example"])
def test_the_servers_own_names(writable, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert writable.get("ASK {}", headers).status == 200


def test_a_link_may_lead_to_the_page_but_no_frame(museum):
    reply = museum.send("GET", "/", None, {"Sec-Fetch-Site": "cross-site"})
    assert reply.status == 200
    assert "frame-ancestors 'none'" in reply.headers["Content-Security-Policy"]


def test_service_and_load_stay_refused(museum, writable, tmp_path):
    (tmp_path / "data.nt").write_text("<urn:a> <urn:b> <urn:c> .")
    for reply in (
        writable.get(f"ASK {{ SERVICE <{museum.endpoint}> {{}} }}"),
        writable.update(f"LOAD <{(tmp_path / 'data.nt').as_uri()}>"),
    ):
        assert (reply.status, "is refused" in reply.text) == (403, True)
