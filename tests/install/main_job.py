"""What a new user does first, on an installed package without extras. Started by `run`."""

import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import rdflib

graph = rdflib.Graph(store="RDFRR")
graph.parse("museum/museum.ttl")
graph.store.add_rules("museum/rules.n3")
result = graph.query(Path("museum/question.rq").read_text())
assert len(result) > len(graph.query(Path("museum/question.rq").read_text(), entailment="none"))
assert graph.store.is_consistent()
assert graph.store.prove(":harbour :risk :fading").verdict == "proved"

package = files("rdfrr_store")
assert Path(str(package)).is_relative_to(sys.prefix)
assert (package / "py.typed").is_file()
assert (package / "server" / "static" / "page.js").is_file()


def rdfrr(*arguments):
    program = Path(sys.executable).with_name("rdfrr")
    return subprocess.run([program, *arguments], capture_output=True, text=True)


done = rdfrr("query", "museum/question.rq", "-d", "museum/museum.ttl", "-r", "museum/rules.n3")
assert len(done.stdout.splitlines()) == 1 + len(result), done.stderr
assert "rdfrr-store[server]" in rdfrr("serve", "-d", "museum/museum.ttl").stderr
try:
    result.to_pandas()
except ImportError as error:
    assert "rdfrr-store[pandas]" in str(error)
else:
    sys.exit("pandas came without its extra")
