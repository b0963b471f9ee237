"""From Brick and a building to what Brick's SHACL rules conclude, in CPU seconds."""

import compileall
from collections import defaultdict
from statistics import median

import rdfrr_store
from bench.shacl import BUILDING, ENTITY, Brickschema, Ours
from tests.suites import suite

ROUNDS = 3
RUNS = [
    ("shacl building", "rdfrr", (Ours, "rules"), BUILDING),
    ("shacl entity", "rdfrr", (Ours, "rules"), ENTITY),
    ("shacl owl-rl", "rdfrr", (Ours, "owl-rl"), BUILDING),
    ("shacl building", "brickschema", (Brickschema,), BUILDING),
    ("shacl entity", "brickschema", (Brickschema,), ENTITY),
]


def test_brick(start, record):
    # Our readers are imported while the clock runs. They get bytecode, as pip gave the peer.
    compileall.compile_dir(rdfrr_store.__path__[0], quiet=1)
    folder = suite("real") / "brick"
    data, rules = str(folder / "soda_brick.ttl"), str(folder / "Brick-1.4.ttl.gz")
    times, answers = defaultdict(list), {}
    for workload, name, system, query in RUNS * ROUNDS:
        worker = start(*system)
        times[workload, name].append(worker.cpu_time("load_and_run", data, [query], rules))
        answers[workload, name] = worker.answers([query])
        worker.close()
    assert answers["shacl owl-rl", "rdfrr"][0][0] > answers["shacl building", "rdfrr"][0][0]
    for (workload, name), seconds in times.items():
        record(workload, name, median(seconds), workload, answers[workload, name])
