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
ROUNDS = 3
SELECTIVE = with_new_constants(1)[::7]
WORKLOADS = {
    "remote first": ([], SELECTIVE[:1]),
    "remote selective": (with_new_constants(0)[::7], SELECTIVE),
    "remote fourteen": ([], FOURTEEN),
}
"""The queries that go before, and those that are timed."""


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    data, local = lubm(UNIVERSITIES), ReasoningStore()
    local.load(data)
    graphs = {servers.GRAPH: Path(data).read_text()}
    with (
        servers.virtuoso(tmp_path_factory.mktemp("virtuoso"), CAP, graphs) as server,
        servers.Between(server.url) as distant,
    ):
        distant.before = lambda number, query: time.sleep(DELAY)
        yield local, ReasoningStore(remote=server.url), ReasoningStore(remote=distant.url)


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
    rounds = [[timed(store, *WORKLOADS[workload]) for store in stores] for _ in range(ROUNDS)]
    for figure, results in zip(figures, zip(*rounds, strict=True), strict=True):
        record(*figure, median(seconds for seconds, _ in results), workload, results[0][1])
