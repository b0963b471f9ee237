"""SERVICE on an endpoint that cuts its answers short and relabels its blank nodes."""

import pytest

from rdfrr_store import RdfrrError
from tests.examples import PREFIXES, graph_of, rows

pytestmark = pytest.mark.xdist_group("remote service")

LOCAL = ':me :knows :n1, :n2, :stranger, [] ; :code "c1", "c2"^^xsd:string ; :lucky 3 .'


@pytest.fixture(scope="module")
def data():
    nodes = " ".join(f':n{n} :mod {n % 7} ; :id "c{n}" ; :at _:place{n % 2} .' for n in range(600))
    return PREFIXES + nodes + ":n1 :nick 'one' ."


def answer(between, query, local=LOCAL):
    graph = graph_of(local, allow=[between.url])
    return rows(graph, query.replace("THERE", f"SERVICE <{between.url}>"))


def test_a_cap_loses_no_row_and_no_repeat(between):
    between.cap = 100
    query = "SELECT (COUNT(*) AS ?n) (COUNT(?nick) AS ?nicks) { THERE { %s } }"
    assert answer(between, query % "?x :mod ?m OPTIONAL { ?x :nick ?nick }") == ["600 1"]
    assert answer(between, query % "[] :mod ?m") == ["600 0"]
    assert answer(between, query % "[] :mod []") == ["600 0"]
    with pytest.raises(RdfrrError, match="SERVICE failed: .* labels do not last"):
        answer(between, query % "?x :at ?place")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?m { :me :knows ?x THERE { ?x :mod ?m } }", ["1", "2"]),
        ("SELECT ?x { THERE { ?x :id ?c } :me :code ?c }", [":n1", ":n2"]),
        ("SELECT ?m { :me :knows ?x OPTIONAL { THERE { ?x :mod ?m } } }", ["-", "-", "1", "2"]),
        (
            "SELECT ?x { :me :knows ?x MINUS { THERE { ?x :id [] } } FILTER isIRI(?x) }",
            [":stranger"],
        ),
    ],
)
def test_the_bindings_travel(between, query, expected):
    assert answer(between, query) == expected
    assert (len(between.queries), len(between.rows)) == (1, 2 + 1)  # and their count


def test_what_cannot_travel_is_joined_here(between):
    assert len(answer(between, "SELECT ?x { :me :lucky ?m THERE { ?x :mod ?m } }")) == 86
    unbound = "SELECT * { :me :knows ?x MINUS { THERE { :n1 :mod ?m OPTIONAL { ?x :no ?m } } } }"
    assert len(answer(between, unbound)) == 4


def test_a_blank_node_is_one_node_however_many_batches_there_are(between):
    local = " ".join(f":me :knows :n{n} ." for n in range(600))
    query = "SELECT (COUNT(*) AS ?n) { :me :knows ?x THERE { ?x :at ?place } } GROUP BY ?place"
    assert answer(between, query, local) == ["300", "300"]
