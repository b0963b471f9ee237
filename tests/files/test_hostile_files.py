"""Files that would take the process down, or have it read something else."""

import json
import subprocess
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO
from threading import Thread

import pytest

from rdfrr_store import ParseError
from tests.examples import EX, triples
from tests.files.documents import rdf_xml

N = 100_000
RIF = '<Document xmlns="http://www.w3.org/2007/rif#">{}</Document>'.format
ENTITIES = {
    "laughs": ('<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12)), "&e12;"),
    "wide": (f'<!ENTITY e "{"x" * N}">', "&e;" * N),
    "attribute": (f'<!ENTITY e "{"x" * N}">', f'<a b="{"&e;" * N}"/>'),
    "chain": ("".join(f'<!ENTITY e{i} "&e{i + 1};">' for i in range(N)), "&e0;"),
    "cycle": ('<!ENTITY a "&b;"><!ENTITY b "&a;">', "&a;"),
    "default": (f'<!ATTLIST a b CDATA "{"x" * N}">', "<a/>" * N),
}  # fmt: skip
BRACKETS = {
    "blank": ("[ <a:p> ", "]"),
    "list": ("(", ")"),
    "hidden": ('[ <a:p> "]" ; <a:p> ', "]"),
    "term": ("<<( <a:s> <a:p> ", ")>>"),
    "reified": ("<< <a:s> <a:p> ", ">>"),
    "formula": ("{ <a:s> <a:p> ", "}"),
    "annotation": ("1 {| <a:p> ", "|}"),
}
# Refusals are printed. A crash, a MemoryError or a file that is accepted fails the process.
PROGRAM = """if True:
    import pathlib, resource, sys, rdfrr_store
    store = rdfrr_store.ReasoningStore()
    pages = int(open("/proc/self/statm").read().split()[0])
    resource.setrlimit(resource.RLIMIT_AS, [pages * resource.getpagesize() + (400 << 20)] * 2)
    for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
        try:
            getattr(store, sys.argv[2])(path)
            sys.exit(f"{path} was accepted")
        except rdfrr_store.ParseError as error:
            print(error)"""


def hostile_files():
    for name, (opening, closing) in BRACKETS.items():
        for extension in ("ttl", "trig", "n3", "nt", "swrl"):
            yield f"{name}.{extension}", f'<a:s> <a:p> {opening * N}"1"{closing * N} .'
    yield "objects.jsonld", '{"a:p":' * N + "1" + "}" * N
    yield "arrays.jsonld", '{"a:p":' + "[" * N + "]" * N + "}"
    yield "terms.jsonld", json.dumps({"@context": {f"t{i}": f"t{i + 1}:a/" for i in range(N // 2)}})
    yield "elements.rdf", rdf_xml("<C><p>" * N + "</p></C>" * N)
    yield "elements.rif", RIF("<payload><Group>" * N + "</Group></payload>" * N)
    yield "groups.rifps", "Document(" + "Group(" * N + ")" * N + ")"
    yield "terms.cfl", "p(" * N + "a" + ")" * N + " ."
    yield "markup.cfl", "<clause>" * N
    yield "formula.p", "fof(a, axiom, " + "(" * N + "p" + ")" * N + ")."
    yield "negation.p", "cnf(a, axiom, " + "~(" * N + "p" + ")" * N + ")."
    yield "groups.rq", "CONSTRUCT { ?s ?p ?o } WHERE " + "{" * N + "}" * N
    for name, (declarations, use) in ENTITIES.items():
        yield f"{name}.rdf", f"<!DOCTYPE r [{declarations}]>" + rdf_xml(f"<C><p>{use}</p></C>")
        yield f"{name}.rif", f"<!DOCTYPE r [{declarations}]>" + RIF(use)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs /proc")
@pytest.mark.slow
def test_each_is_refused_in_a_line_under_a_memory_cap(tmp_path):
    files = dict(hostile_files())
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    for method in ("load", "add_rules"):
        command = [sys.executable, "-c", PROGRAM, tmp_path, method]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr[-2_000:]
        messages = done.stdout.splitlines()
        assert len(messages) == len(files)
        assert max(map(len, messages)) < 500


def test_brackets_in_strings_and_comments_do_not_count(store):
    text = f'<a:s> <a:p> "{"(" * N}", {"(" * 2_000}{")" * 2_000} . # {"[" * N}'
    assert store.load(BytesIO(text.encode())) == 4_000


@pytest.fixture
def url():
    """Of a server that nothing may ask."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/it"
        server.shutdown()
    assert asked == []


@pytest.mark.parametrize("lenient", [False, True])
def test_an_external_entity_is_refused(store, url, lenient):
    text = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{url}">]>' + rdf_xml("<C><p>&e;</p></C>")
    with pytest.raises(ParseError, match="external entity e is refused"):
        store.load(BytesIO(text.encode()), lenient=lenient)


def test_an_entity_of_an_external_dtd_is_not_taken_for_empty(store, url):
    text = f'<!DOCTYPE r SYSTEM "{url}">' + rdf_xml('<C rdf:about="&e;a"/>')
    with pytest.raises(ParseError, match="undefined entity"):
        store.load(BytesIO(text.encode()))


@pytest.mark.parametrize("context", ['"URL"', '[{"x": "urn:x"}, "URL"]', '{"@import": "URL"}'])
def test_a_remote_context_comes_from_a_local_file(store, tmp_path, url, context):
    content = f'{{"@id": "{EX.a}",\n"@context": {context.replace("URL", url)}, "b": "c"}}'.encode()
    with pytest.raises(ParseError, match=f"line 2.*<{url}> is never fetched.*--import"):
        store.load(BytesIO(content))
    (tmp_path / "context").write_text(json.dumps({"@context": {"b": EX.b}}))
    store.load(BytesIO(content), imports={url: tmp_path / "context"})
    assert triples(store.graph()) == [':a :b "c"']


def test_a_context_that_names_itself(store, tmp_path, url):
    (tmp_path / "a.jsonld").write_text(json.dumps({"@context": url}))
    with pytest.raises(ParseError, match="contexts are nested"):
        store.load(tmp_path / "a.jsonld", imports={url: tmp_path / "a.jsonld"})
