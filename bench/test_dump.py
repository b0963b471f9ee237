"""LUBM(10), loaded once and then asked from new processes. The systems take turns in each round."""

import shutil
from collections import defaultdict
from pathlib import Path
from statistics import median

from bench import datasets
from bench.datasets import FOURTEEN
from bench.systems import Oxigraph, Rdfrr, Sparq

ROUNDS = 3
COUNT = ["SELECT ?c (COUNT(*) AS ?n) { ?x a ?c } GROUP BY ?c"]


def test_a_dump(start, record):
    data, times = datasets.lubm(10), defaultdict(list)
    blank = datasets.with_blank_students(data)
    ours, theirs, closure = (str(datasets.scratch(name)) for name in ("ours", "theirs", "out.nt"))

    def timed(workload, name, worker, *call, queries=None):
        times[workload, name].append(worker.wall_time(*call))
        if queries:
            record(workload, name, None, (data, *queries), worker.answers(queries))
        worker.close()

    for _ in range(ROUNDS):
        timed("dump", "sparq", start(Sparq), "load_and_run", data, FOURTEEN, queries=FOURTEEN)
        timed("dump", "Oxigraph's load", start(Oxigraph), "load", data)
        timed("dump", "rdfrr", start(Rdfrr), "load_and_run", data, FOURTEEN, queries=FOURTEEN)
        timed("dump load", "Oxigraph's load", start(Oxigraph, theirs), "load", data)
        timed("dump load", "rdfrr", start(Rdfrr, ours), "load_and_close", data)
        for workload, queries in (("dump queries", FOURTEEN), ("dump count", COUNT)):
            timed(
                workload, "rdfrr", start(Rdfrr), "open_and", ours, "run", queries, queries=queries
            )
        timed("dump export", "rdfrr", start(Rdfrr), "open_and", ours, "write_closure", closure)
        shutil.rmtree(ours), shutil.rmtree(theirs)
        timed("dump load blank", "Oxigraph's load", start(Oxigraph, theirs), "load", blank)
        timed("dump load blank", "rdfrr", start(Rdfrr, ours), "load_and_close", blank)
        shutil.rmtree(ours), shutil.rmtree(theirs)

    holder = start(Oxigraph)
    holder.load(closure)
    for queries in (FOURTEEN, COUNT):
        record("dump", "closure", None, (data, *queries), holder.answers(queries))
    Path(closure).unlink()
    for (workload, name), figures in times.items():
        record(workload, name, median(figures))
