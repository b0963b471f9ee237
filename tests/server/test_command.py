import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from rdfrr_store import ReasoningStore
from rdfrr_store.cli.main import main
from tests.server.serving import MUSEUM, PATIENCE, serving

INSERT = "INSERT DATA { <urn:a> <urn:b> <urn:c> }"


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 0), (signal.SIGKILL, -signal.SIGKILL)])
def test_an_acknowledged_update_is_kept(tmp_path, how, status):
    (tmp_path / "token").write_text("from-a-file\r\n")
    with serving(
        "--store", tmp_path / "kb", "--writable", "--token-file", tmp_path / "token"
    ) as server:
        assert server.update(INSERT).status == 401, "the file goes before the environment"
        assert server.post({"Authorization": "Bearer from-a-file"}, update=INSERT).status == 204
        server.process.send_signal(how)
        assert server.process.wait(PATIENCE) == status
    with ReasoningStore(tmp_path / "kb") as store:
        assert len(store.asserted()) == 1


def test_a_token_is_made_if_none_is_given_and_the_options_apply(tmp_path):
    (tmp_path / "named.nq").write_text("<urn:x> <urn:y> <urn:z> <urn:g> .")
    data = "-d", tmp_path / "named.nq", "-d", MUSEUM / "museum.ttl"
    with serving(
        *data, "--union", "--entailment", "none", "--writable", env={"RDFRR_TOKEN": ""}
    ) as server:
        assert "only until the server stops" in server.process.stderr.readline()
        token = server.process.stderr.readline().split()[-1]
        assert server.post({"Authorization": "Bearer "}, update=INSERT).status == 401
        assert server.post({"Authorization": f"Bearer {token}"}, update=INSERT).status == 204
        assert server.ask("<urn:a> ?p ?o . <urn:x> ?y ?z")
        assert not server.ask(":orchard a :WorkOnPaper")
        assert server.ask(":orchard a :WorkOnPaper", entailment="rdfs")
        assert "UnionDefaultGraph" in server.get().text


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--token", "x"], "give --writable too"),
        (["--writable", "--token", ""], "one word"),
        (["--writable", "--token-file", "absent"], "absent: cannot be read"),
        (["--writable", "--store", "kb", "-d", "more.ttl"], "takes no -d or -r"),
        (["--store", "absent"], "there is no store"),
        (["--timeout", "inf"], "finite"),
        (["--port", "70000"], "not in the range"),
    ],
)
def test_bad_usage(args, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["serve", "--port", "0", *args]) == 2
    assert message in capsys.readouterr().err


def test_a_port_in_use(museum, capsys):
    assert main(["serve", "--port", str(urlsplit(museum.url).port)]) == 2
    assert "already in use" in capsys.readouterr().err


def test_only_serve_needs_the_extra():
    code = (
        "import sys; sys.modules.update(starlette=None, uvicorn=None, pandas=None)\n"
        "from rdfrr_store.cli.main import main\n"
        "print(main(['query', 'ASK {}']), main(['serve']))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == ["true", "0", "2"]
    assert "install rdfrr-store[server]" in done.stderr
