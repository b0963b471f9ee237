"""LUBM(10) on Virtuoso, beside the same data in memory. Each round starts with nothing cached."""

import time
from collections import Counter
from pathlib import Path
from statistics import median

import pytest

from bench.datasets import FOURTEEN, lubm, with_new_constants
from rdfrr_store import ReasoningStore
from tests.storage.remote import servers

UNIVERSITIES = 10
CAP = 100_000
DELAY = 0.03
EVERYTHING = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
SELECTIVE = with_new_constants(1)[::7]
WORKLOADS = {
    "remote first": ([], SELECTIVE[:1], 3),
    "remote selective": (with_new_constants(0)[::7], SELECTIVE, 3),
    "remote fourteen": ([], FOURTEEN, 1),
}
"""The queries that go before, those that are timed, and the number of rounds."""


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    data, local = lubm(UNIVERSITIES), ReasoningStore()
    local.load(data)
    graphs = {servers.GRAPH: Path(data).read_text()}
    with (
        servers.virtuoso(tmp_path_factory.mktemp("virtuoso"), CAP, graphs) as server,
        servers.Between(server.url) as distant,
    ):
        remote = ReasoningStore(remote=server.url)
        held = [each.query(EVERYTHING, entailment="none") for each in (local, remote)]
        assert list(held[0]) == list(held[1]), "Virtuoso has not loaded all of the data"
        distant.before = lambda number, query: time.sleep(DELAY)
        yield local, remote, ReasoningStore(remote=distant.url)


def timed(store, before, queries):
    store.forget(facts=True)
    for query in before:
        store.query(query)
    start = time.perf_counter()
    answers = [list(store.query(query)) for query in queries]
    return time.perf_counter() - start, [(len(rows), Counter(rows)) for rows in answers]


@pytest.mark.parametrize("workload", WORKLOADS)
def test_a_workload(stores, record, workload):
    figures = (workload, "in memory"), (workload, "rdfrr"), (f"{workload}, far", "rdfrr")
    before, queries, count = WORKLOADS[workload]
    rounds = [[timed(store, before, queries) for store in stores] for _ in range(count)]
    for figure, results in zip(figures, zip(*rounds, strict=True), strict=True):
        record(*figure, median(seconds for seconds, _ in results), workload, results[0][1])
