"""Pages neither overlap nor skip, however the terms are numbered and whatever is cached."""

import os
import subprocess
import sys
from random import Random

import pytest
from rdflib import Dataset

from rdfrr_store import Limits, ReasoningStore
from rdfrr_store.rewrite.estimate import Estimator
from tests.examples import PREFIXES, load, ordered, store_of
from tests.sparql.tiny_chunks import tiny_chunks
from tests.storage.indexes import has_index


def people(size):
    return " ".join(
        f':a{i} a :P ; :name "n{i % 7}" ; :age {i % 5} ; :team :t{i % 2} ; :next :a{i + 1 + i % 2} . '
        f":g{i % 3} {{ :a{i} :in :x{i} }}"
        for i in range(size)
    )


def renumber(store, seed):
    """Forget everything, and meet the terms in another order."""
    store.forget(facts=True)
    words = [f":{letter}{i}" for letter in "atgx" for i in range(14)]
    words += [*map(str, range(9)), *(f'"n{i}"' for i in range(7))]
    Random(seed).shuffle(words)
    ordered(store.graph(), f"SELECT * {{ VALUES ?x {{ {' '.join(words)} }} }}")


@pytest.mark.parametrize(
    "query",
    [
        "* { ?a :name ?n }",
        "* { ?a a :P ; ?p ?o }",
        "* { ?a :name ?n . ?b :age 1 }",
        "* { ?a :team ?t . ?b :team ?t ; :name ?n FILTER(?a != ?b) }",
        "* { ?a :name ?n . ?b :name ?n }",
        "* { ?a :age ?x . ?b :age ?y FILTER(?x = ?y) }",
        "* { ?a :age ?x ; :team ?t . ?b :team ?t FILTER(?x IN (1, 2)) }",
        "* { ?a :next+ ?b }",
        "* { ?a :age 0 ; :next* ?b }",
        "* { ?a :age 0 OPTIONAL { ?a :next+ ?b } }",
        "* { ?a :age ?x OPTIONAL { ?b :age ?x FILTER(?x > 1) } }",
        "* { ?a :age ?x BIND(?x + 1 AS ?y) ?b :age ?y }",
        "* { VALUES ?g { :g0 :g1 :g2 } GRAPH ?g { ?a :in ?x } }",
        "* { ?a :age ?x GRAPH ?g { ?a :in ?y } }",
        "* { GRAPH ?g { ?a :in ?x } }",
        "* { ?a :age ?x } ORDER BY ?x",
        "* { { SELECT * { ?a :age ?x } ORDER BY ?x } ?a :name ?n }",
        "* { { SELECT * { ?a :age ?x } ORDER BY ?x } ?a :team ?t } ORDER BY ?t",
        "* { { SELECT * { ?a :age ?x } LIMIT 7 } ?b :age ?x }",
        "DISTINCT ?a ?n { ?a :team ?t . ?b :team ?t ; :name ?n }",
        "?n (COUNT(*) AS ?c) { ?a :name ?n } GROUP BY ?n",
        "?n (COUNT(*) AS ?c) { ?a :name ?n } GROUP BY ?n ORDER BY ?c",
    ],
)
def test_the_order_is_that_of_the_data_alone(query, monkeypatch):
    store = store_of(people(12))
    graph = Dataset(store)
    graph.update(PREFIXES + 'INSERT DATA { :a12 :name "n1"^^xsd:string }')

    def listed(slice_=""):
        return [
            row.replace("^^xsd:string", "") for row in ordered(graph, f"SELECT {query} {slice_}")
        ]

    first = listed("LIMIT 1000")
    assert sorted(first) == sorted(listed())
    renumber(store, 0)
    assert listed("LIMIT 3") + listed("OFFSET 3") == first
    with tiny_chunks():
        first = listed("LIMIT 1000")
        assert sorted(first) == sorted(listed())
        renumber(store, 1)
        growth = Estimator.growth  # turned upside down, so that the joins are in another order
        monkeypatch.setattr(Estimator, "growth", lambda *args: 1 / (1 + growth(*args)))
        assert listed("LIMIT 1000") == first


@pytest.mark.parametrize("pattern", ["?a :name ?n", "?a :team ?t . ?b :team ?t", "?a :next+ ?b"])
def test_a_page_of_more_than_fits_does_not_depend_on_what_is_cached(pattern):
    store = store_of(people(1_500), limits=Limits(rows=30_000))
    pages = []
    for offset in (0, 700):
        pages += ordered(store.graph(), f"SELECT * {{ {pattern} }} LIMIT 700 OFFSET {offset}")
        renumber(store, offset)
    ordered(store.graph(), "SELECT * { ?a :name ?n ; :team ?t ; :next ?b }")
    assert ordered(store.graph(), f"SELECT * {{ {pattern} }} LIMIT 1400") == pages
    assert len(set(pages)) == 1_400


@pytest.mark.parametrize("on_disk", [False, True])
def test_an_index_that_is_built_between_pages_does_not_move_them(tmp_path, on_disk):
    query = "SELECT ?a { ?a :name ?n } LIMIT 150 OFFSET %d"
    with ReasoningStore(tmp_path) if on_disk else ReasoningStore() as store:
        load(store, people(300))
        first = ordered(store.graph(), query % 0)
        assert not has_index(store)
        store.build_index()
        assert has_index(store)
        assert len({*first, *ordered(store.graph(), query % 150)}) == 300


def test_pages_go_on_after_reopening_and_in_another_process(tmp_path):
    query = "SELECT ?a { ?a :name ?n } LIMIT 100 OFFSET %d"
    with ReasoningStore(tmp_path) as store:
        load(store, people(290))
        added = " ".join(f':b{i} :name "m" .' for i in range(10))
        store.graph().update(f"{PREFIXES} INSERT DATA {{ {added} }}")
        pages = ordered(store.graph(), query % 0)
    with ReasoningStore(tmp_path) as store:
        renumber(store, 0)
        pages += ordered(store.graph(), query % 100)
    script = (
        "import sys, rdfrr_store\n"
        "for (a,) in rdfrr_store.ReasoningStore(sys.argv[1]).graph().query(sys.argv[2]):\n"
        "    print(':' + a.rpartition('/')[2])"
    )
    command = [sys.executable, "-c", script, tmp_path, PREFIXES + query % 200]
    pages += subprocess.check_output(
        command, env=os.environ | {"PYTHONHASHSEED": "1"}, text=True
    ).split()
    assert sorted(pages) == sorted(
        [*(f":a{i}" for i in range(290)), *(f":b{i}" for i in range(10))]
    )


def test_the_names_of_one_individual_come_a_page_at_a_time():
    data = ":m a owl:InverseFunctionalProperty ." + "".join(f":x{i} :m :k ." for i in range(60))
    graph, query = store_of(data, limits=Limits(rows=500)).graph(), "SELECT * { ?s owl:sameAs ?o }"
    assert graph.query(PREFIXES + "ASK { ?s owl:sameAs ?o }").askAnswer
    pages = [ordered(graph, f"{query} LIMIT 400 OFFSET {start}") for start in range(0, 3_600, 400)]
    assert len({row for page in pages for row in page}) == sum(map(len, pages)) == 60 * 59
