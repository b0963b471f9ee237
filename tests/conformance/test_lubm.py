"""The Lehigh University Benchmark, from the unedited ontology."""

import csv
import gzip
from functools import cache
from operator import ne

import pyoxigraph as ox
import pytest

from rdfrr_store import ReasoningStore
from tests.conformance.figures import passed, published
from tests.suites import suite

LUBM = suite("lubm")
QUERIES = {path.stem: path.read_text() for path in sorted((LUBM / "queries").glob("*.rq"))}

pytestmark = pytest.mark.xdist_group("lubm")


def loaded(universities, **options):
    store = ReasoningStore(**options)
    store.load(LUBM / "univ-bench.owl")
    store.load(LUBM / f"lubm{universities}.nt.gz")
    return store


lubm = cache(loaded)


def found_and_expected(name, **options):
    with gzip.open(LUBM / "answers" / f"{name}.tsv.gz", "rt") as file:
        header, *expected = (line.split() for line in file if line.strip())
    rows = lubm(1).graph().query(QUERIES[name], **options)
    return sorted([str(row[v]) for v in header] for row in rows), sorted(expected)


@pytest.mark.parametrize("name", QUERIES)
def test_reference_rows_on_one_university(name):
    found, expected = found_and_expected(name)
    assert found == expected


def test_the_figures_in_the_manual():
    telling = sum(ne(*found_and_expected(name, entailment="none")) for name in QUERIES)
    assert published("LUBM: reference rows on 1 university") == (
        f"{passed(QUERIES)}; {telling} of them need reasoning"
    )
    assert published("LUBM: row counts on 10 universities") == passed(QUERIES)


@pytest.mark.parametrize("name", QUERIES)
@pytest.mark.slow
def test_counts_on_ten_universities(name):
    listed = csv.DictReader((LUBM / "counts.tsv").read_text().splitlines(), delimiter="\t")
    expected = {row["query"]: int(row["lubm10_computed"]) for row in listed}
    assert len(list(lubm(10).graph().query(QUERIES[name]))) == expected[name]


@pytest.mark.parametrize("name", ["q01", "q03", "q10"])
@pytest.mark.slow
def test_a_selective_query_does_the_same_work_on_both_sizes(name):
    small, large = (lubm(size).plan(QUERIES[name]) for size in (1, 10))
    assert 0 < large.facts_read + large.facts_derived < 1_000
    assert large.facts_read == pytest.approx(small.facts_read, rel=0.2)
    assert large.facts_derived == pytest.approx(small.facts_derived, rel=0.2)
    assert large.schema_facts_read == small.schema_facts_read


@pytest.mark.parametrize(
    ("query", "rows"), [("SELECT * { ?x a ub:Person } LIMIT 5", 5), ("ASK { ?s ?p ?o }", 1)]
)
@pytest.mark.slow
def test_limit_and_ask_stop_early(query, rows):
    plan = lubm(10).plan(query, initNs={"ub": "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"})
    assert plan.rows == rows
    assert plan.facts_read < 20_000


def test_nothing_inferred_is_stored():
    oxigraph = ox.Store()
    graph = loaded(1, store=oxigraph).graph()
    assert len(graph.query(QUERIES["q06"])) == 7_790
    assert len(oxigraph) == 100_543 + 293
