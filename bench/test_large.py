"""Ten times the size, on disk, beside LUBM(10) from the same generator."""

from pathlib import Path
from statistics import median

import pytest

from bench import datasets
from bench.datasets import FOURTEEN, with_new_constants
from bench.systems import Rdfrr

pytestmark = pytest.mark.slow

NAMES = {10: "LUBM(10)", 100: "rdfrr"}
ROUNDS = 3


def directory(size):
    return str(datasets.scratch(f"kb{size}"))


@pytest.mark.parametrize("size", NAMES)
def test_loading(start, record, size):
    data, worker = datasets.lubm(size, public=False), start(Rdfrr, directory(size), seconds=1_800)
    with Path(data).open("rb") as file:
        triples = sum(1 for _ in file)
    record("large load", NAMES[size], worker.wall_time("load_and_close", data) / triples)
    record("large load memory", NAMES[size], worker.peak_memory())
    Path(data).unlink()


def test_selective_queries(start, record):
    """Each round has a new process, and its first 105 queries."""
    queries = [query for department in range(5) for query in with_new_constants(department)]
    times = {size: [] for size in NAMES}
    for size in [*NAMES] * 3 * ROUNDS:
        worker = start(Rdfrr)
        times[size].append(worker.wall_time("open_and", directory(size), "run", queries))
        figure = median(times[size]) / len(queries)
        record("large selective", NAMES[size], figure, "large selective", worker.answers(queries))
        worker.close()


def test_fourteen_queries(start, record):
    times = {size: [] for size in NAMES}
    for size in [*NAMES] * ROUNDS:
        worker = start(Rdfrr)
        seconds, rows, memory = worker.watched("open_and", directory(size), "run", FOURTEEN)
        worker.close()
        times[size].append(seconds / rows)
        record("large first", NAMES[size], median(times[size]))
        record("large first memory", NAMES[size], memory)
