"""A real `rdfrr serve` on a free port of the loopback interface, and a plain client for it."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import pytest

MUSEUM = Path(__file__).parents[2] / "queries" / "museum"
M = "http://example.org/museum#"
TOKEN = "open-sesame"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
ON_PAPER = "SELECT ?work { ?work a :WorkOnPaper } ORDER BY ?work"
PATIENCE = 60


class Reply(NamedTuple):
    status: int
    headers: object
    text: str

    @property
    def data(self):
        assert self.status == 200, self.text
        return json.loads(self.text)

    @property
    def values(self):
        rows = self.data["results"]["bindings"]
        return [cell["value"].removeprefix(M) for row in rows for cell in row.values()]


class Server(NamedTuple):
    url: str
    process: subprocess.Popen

    @property
    def endpoint(self):
        return f"{self.url}sparql"

    def connection(self):
        return HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE)

    def send(self, method, path, body=None, headers=None):
        with closing(self.connection()) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read().decode())

    def get(self, query=None, headers=None, **parameters):
        given = {} if query is None else {"query": query}
        return self.send("GET", f"/sparql?{encoded(given | parameters)}", None, headers)

    def post(self, headers=None, path="/sparql", **parameters):
        return self.send("POST", path, encoded(parameters), FORM | (headers or {}))

    def page(self, name, **parameters):
        return self.post(path=f"/page/{name}", **parameters).data

    def update(self, update, **parameters):
        return self.post(BEARER, update=update, **parameters)

    def ask(self, pattern, **parameters):
        return self.get(f"ASK {{ {pattern} }}", **parameters).data["boolean"]


def encoded(parameters):
    return urlencode({name.replace("_", "-"): value for name, value in parameters.items()}, True)


@contextmanager
def serving(*args, env=None):
    code = "from rdfrr_store.cli.main import main\nraise SystemExit(main())"
    with subprocess.Popen(
        [sys.executable, "-c", code, "serve", "--port", "0", *map(str, args)],
        env=os.environ | {"RDFRR_TOKEN": TOKEN} | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            line = process.stdout.readline()
            assert line.startswith("Page: "), process.stderr.read()
            yield Server(line.split()[1], process)
        finally:
            process.terminate()
            log = process.communicate(timeout=PATIENCE)[1]
    assert "Traceback" not in log, log


def program(*names):
    """The path of a program. Without it the test is skipped, or under CI fails."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up(f"{names[0]} is not on PATH")
    return path
