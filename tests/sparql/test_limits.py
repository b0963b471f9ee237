"""Queries that ask too much are refused, and the store answers afterwards."""

import os
import signal
import subprocess
import sys
import weakref
from pathlib import Path

import pytest

from rdfrr_store import LimitExceeded, Limits, ParseError, limits
from rdfrr_store.store import knowledge
from tests.examples import PREFIXES, graph_of, rows

ROOT = Path(__file__).parents[2]
MANY = 100_000
CHAIN = " ".join(f":n{i} :p :n{i + 1} ; :v {i} ." for i in range(5_000))
DOUBLING = " ".join(f"BIND(CONCAT(?a{i}, ?a{i}) AS ?a{i + 1})" for i in range(60))
TEXTS = (
    f"""{{ SELECT (CONCAT(STR(?a), "{"x" * 2_000}") AS ?%s) {{ ?a :v ?i FILTER(?i < 1000) }} }}"""
)
GREEDY = {
    "two parts": "SELECT * { ?a :p ?b . ?c ?d ?e }",
    "three parts": "SELECT * { ?a :p ?b . ?c :p ?d . ?e :p ?f }",
    "groups": "SELECT * { { ?a :p ?b } OPTIONAL { ?c ?d ?e } }",
    "sorted": "SELECT * { ?a :v ?b . ?c :v ?d } ORDER BY ?d ?b",
    "CONCAT": f'SELECT * {{ BIND("a" AS ?a0) {DOUBLING} }}',
    "REPLACE": f"""ASK {{ FILTER({"REPLACE(" * 9}"aa"{f', "a", "{"a" * 20}")' * 9} = "") }}""",
    "pairs of texts": f"SELECT (CONCAT(?s, ?t) AS ?c) {{ {TEXTS % 's'} {TEXTS % 't'} }}",
    "separator": f'SELECT (GROUP_CONCAT(?a; SEPARATOR="{" " * 10**6}") AS ?c) {{ ?a :p ?b }}',
}
ENDLESS = {
    "sum": f"ASK {{ FILTER({'1+' * MANY}1) }}",
    "patterns": f"ASK {{ {' '.join(f'?x{i} :p ?x{i + 1} .' for i in range(3_000))} }}",
    "path": f"ASK {{ :n0 {'/'.join([':p'] * MANY)} ?x }}",
    "list": f"ASK {{ ?a :p ({'1 ' * MANY}) }}",
    "blank nodes": "CONSTRUCT { [] :p ?a ; :q ?c } { ?a :p ?b . ?c :v ?d FILTER(BOUND(?d)) }",
    "closure": "SELECT (COUNT(*) AS ?n) { ?a :p+ ?b FILTER(CONCAT(STR(?a), STR(?b)) = '') }",
}
CHILD = """
import sys
from rdfrr_store import LimitExceeded
from tests.examples import PREFIXES, graph_of, rows
from tests.sparql.test_limits import CHAIN, ENDLESS, GREEDY
graph = graph_of(CHAIN, "{ ?a :p ?b } => { ?b :q ?a } .")
def still_answers():
    print(*rows(graph, "SELECT ?x { :n7 :q ?x }"), flush=True)
"""


@pytest.fixture
def child(request):
    def start(code):
        process = subprocess.Popen(
            [sys.executable, "-c", CHILD + code],
            cwd=ROOT,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.PIPE,
            text=True,
        )
        request.addfinalizer(process.wait)
        request.addfinalizer(process.kill)
        return process

    return start


@pytest.fixture(scope="module")
def chain():
    return graph_of(CHAIN)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_greedy_queries_are_refused_under_a_memory_cap(child):
    capped = child("""
import resource
resource.setrlimit(resource.RLIMIT_AS, (3 << 29, 3 << 29))
for name, query in GREEDY.items():
    try:
        graph.query(PREFIXES + query)
    except LimitExceeded:
        print(name, end=" ")
        still_answers()
""")
    assert capped.communicate()[0].splitlines() == [f"{name} :n6" for name in GREEDY]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_stops_a_query_and_the_next_is_right(child):
    running = child("""
import signal
# A job in the background inherits SIGINT as ignored, and then Python installs no handler.
signal.signal(signal.SIGINT, signal.default_int_handler)
from rdflib import URIRef
from rdflib.plugins.sparql.operators import register_custom_function
register_custom_function(URIRef("urn:begun"), lambda: print("begun", flush=True) or URIRef("a:a"))
try:
    graph.query(PREFIXES + '''ASK { BIND(<urn:begun>() AS ?x) ?a :q+ ?b
        FILTER(CONCAT(STR(?a), STR(?b)) = "") }''')
except KeyboardInterrupt:
    still_answers()
""")
    assert running.stdout.readline() == "begun\n"
    running.send_signal(signal.SIGINT)
    assert running.communicate()[0] == ":n6\n"


@pytest.mark.parametrize("name", ENDLESS)
def test_the_time_limit_holds_while_parsing_planning_and_computing(chain, name):
    with pytest.raises(LimitExceeded, match="timeout=0.3"):
        chain.query(PREFIXES + ENDLESS[name], timeout=0.3)
    assert rows(chain, "SELECT ?x { :n7 :p ?x }") == [":n8"]


def test_a_product_is_refused_at_its_full_size_before_any_part_is_built(chain):
    with pytest.raises(LimitExceeded, match="125,000,000,000 rows"):
        chain.query(PREFIXES + GREEDY["three parts"])


def test_a_product_with_an_empty_part_is_empty(chain):
    assert not rows(chain, "SELECT * { ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?g }")


def test_a_product_has_every_combination():
    graph = graph_of(":a :p 1, 2 ; :q 3, 4, 5 ; :r 6, 7 .")
    assert rows(graph, "SELECT ?x ?y ?z { :a :p ?x ; :q ?y ; :r ?z }") == [
        f"{x} {y} {z}" for x in (1, 2) for y in (3, 4, 5) for z in (6, 7)
    ]


def test_a_table_that_cannot_fit_in_memory_is_not_tried(chain, monkeypatch):
    monkeypatch.setattr(limits, "ceiling", lambda: 500_000_000)
    with pytest.raises(LimitExceeded, match="25,000,000 rows, which does not fit in the 0.5 GB"):
        chain.query(PREFIXES + "SELECT * { ?a :p ?b . ?c :p ?d }")


def test_long_texts_are_counted_as_they_are_and_not_as_they_might_be():
    graph = graph_of(f':a :p "x{"y" * 50_000}" .', limits=Limits(long_text=60_000))
    query = 'SELECT (STRLEN(REPLACE(?t, "%s", "0123456789")) AS ?n) { :a :p ?t }'
    assert rows(graph, query % "x") == ["50010"]
    with pytest.raises(LimitExceeded, match="long_text=60000"):
        rows(graph, query % "y")


@pytest.mark.parametrize("ending", ["query refused", "update refused", "forgotten"])
def test_computed_texts_are_freed(ending, monkeypatch):
    monkeypatch.setattr(knowledge, "_MUCH_TEXT", 1_000)
    graph = graph_of(f':a :p "{"y" * 20_000}" .', limits=Limits(long_text=50_000))
    terms = weakref.ref(graph.store._knowledge.caches.terms)
    where = "{ :a :p ?t BIND(CONCAT(?t, ?t) AS ?u) %s }"
    if ending == "forgotten":
        assert len(rows(graph, f"SELECT ?u {where % ''}")) == 1
        graph.store.forget(facts=True)
    else:
        run, start = (
            (graph.query, "SELECT *") if "query" in ending else (graph.update, "DELETE {} WHERE")
        )
        with pytest.raises(LimitExceeded, match="long_text") as kept:
            run(f"{PREFIXES} {start} {where % 'BIND(CONCAT(?u, ?u) AS ?v)'}")
        assert kept.value.__traceback__
    assert terms() is None


def test_the_length_of_a_query_is_limited_and_that_of_an_update_is_not():
    graph = graph_of(limits=Limits(query_length=30))
    graph.update(f"{PREFIXES} INSERT DATA {{ :a :p :b }}")
    assert graph.query("ASK { ?s ?p ?o }").askAnswer
    with pytest.raises(LimitExceeded, match="--query-length"):
        graph.query("ASK { ?subject ?predicate ?object }")


@pytest.mark.parametrize(
    "form", ["ASK @{ @}", "ASK { FILTER@( 1 @) }", "ASK { ?s @( :p @) ?o }", "ASK { ?s :p @( @) }"]
)
def test_deep_brackets_are_refused(chain, form):
    for bracket in "{}()":
        form = form.replace(f"@{bracket}", bracket * MANY)
    with pytest.raises(ParseError, match="nested more than 100 deep"):
        chain.query(PREFIXES + form)
