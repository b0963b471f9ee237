"""Real endpoints on loopback, and a go-between that makes one misbehave."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, quote

import httpx
import pytest

GRAPH = "http://example.org/data"
VIRTUOSO_INI = """
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
LockFile = virtuoso.lck
xa_persistent_file = virtuoso.pxa
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
DirsAllowed = .
NumberOfBuffers = {buffers}
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 4
MaxKeepAlives = 4
[SPARQL]
ResultSetMaxRows = {cap}
"""


def program(name):
    found = shutil.which(
        name, path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    )
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    """A process that can be killed, and started again on the same port and files."""

    def __init__(self, command, folder, url):
        self.command, self.folder, self.url = command, folder, url

    def start(self):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen(self.command, cwd=self.folder, **quiet)
        for _ in range(1_200):
            assert self.process.poll() is None, f"{self.command[0]} did not start"
            try:
                if httpx.post(self.url, data={"query": "ASK {}"}, trust_env=False).is_success:
                    return self
            except httpx.HTTPError:
                pass
            time.sleep(0.05)
        raise TimeoutError(self.command[0])

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *exception):
        self.kill()


def oxigraph(folder, *files):
    port, binary = free_port(), program("oxigraph")
    for file in files:
        subprocess.run(
            [binary, "load", "-l", "db", "-f", file], cwd=folder, check=True, capture_output=True
        )
    command = [binary, "serve", "-l", "db", "-b", f"127.0.0.1:{port}"]
    return Server(command, folder, f"http://127.0.0.1:{port}/query")


@contextmanager
def virtuoso(folder, cap, graphs):
    """`graphs` has the N-Triples of each graph. Its default graph is the union of all, so the URL
    chooses one."""
    sql, http = free_port(), free_port()
    buffers = 10_000 + sum(map(len, graphs.values())) // 5_000  # of 8 kB, for all of it to fit
    settings = VIRTUOSO_INI.format(sql=sql, http=http, cap=cap, buffers=buffers)
    (folder / "virtuoso.ini").write_text(settings)
    url = f"http://127.0.0.1:{http}/sparql?default-graph-uri={quote(GRAPH, safe='')}"
    with Server([program("virtuoso-t"), "+foreground"], folder, url) as server:
        statements = ["DB.DBA.USER_CREATE('reader', 'secret');", 'GRANT SPARQL_UPDATE TO "reader";']
        for number, (name, text) in enumerate(graphs.items()):
            (folder / f"{number}.nt").write_text(text, encoding="utf-8")
            statements.append(f"ld_add('./{number}.nt', '{name}');")
        failures = (
            "SELECT 'Err' || 'or ' || ll_error FROM DB.DBA.load_list WHERE ll_error IS NOT NULL;"
        )
        script = "\n".join([*statements, "rdf_loader_run();", failures, "checkpoint;", ""])
        client = [program("isql-vt"), f"127.0.0.1:{sql}", "dba", "dba"]
        done = subprocess.run(client, input=script, capture_output=True, text=True)
        assert "Error" not in done.stdout + done.stderr, done.stdout + done.stderr
        yield server


class Between(ThreadingHTTPServer):
    """Passes queries on, and gives the blank nodes of each answer new labels.

    `cap` cuts answers short without a word. `before(number, query)` may give a response of its own:
    a status, headers and a body.
    """

    def __init__(self, target, cap=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/sparql"
        self.target, self.cap = target, cap
        self.before = self.after = None
        self.queries, self.rows, self.headers = [], [], []
        self.client = httpx.Client(trust_env=False, timeout=60)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()
        self.client.close()

    def handle_error(self, request, client_address):
        """A client that gives up, or a target that is gone, just ends the connection."""

    def answer(self, query):
        self.queries.append(query)
        if own := self.before and self.before(len(self.queries), query):
            return own
        accept = {"Accept": "application/sparql-results+json"}
        response = self.client.post(self.target, data={"query": query}, headers=accept)
        if not response.is_success:
            return response.status_code, {}, response.content
        data, labels = response.json(), {}
        rows = data["results"]["bindings"]
        rows = data["results"]["bindings"] = (self.after(rows, query) if self.after else rows)[
            : self.cap
        ]
        for cell in (cell for row in rows for cell in row.values() if cell["type"] == "bnode"):
            cell["value"] = labels.setdefault(cell["value"], f"b{len(labels)}")
        self.rows += rows
        return 200, {"Content-Type": accept["Accept"]}, json.dumps(data).encode()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.server.headers.append(self.headers)
        status, headers, body = self.server.answer(form["query"][0])
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
        self.close_connection = "Content-Length" in headers

    def log_message(self, *args):
        pass
