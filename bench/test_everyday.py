"""Everyday calls of rdflib, beside oxrdflib, in CPU seconds."""

from pathlib import Path

import pytest
from rdflib import RDFS

from bench import datasets
from bench.everyday import CALLS, DATA, Program
from bench.worker import Worker, in_turns
from tests.suites import suite

PLUGINS = {"rdfrr": "RDFRR", "oxrdflib": "Oxigraph"}
TELEPHONE = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#telephone"
LINES_PARSED = 20_000


def data_and_property(name):
    if name != "Brick":
        return datasets.lubm(1), TELEPHONE
    folder = suite("real") / "brick"
    files = folder / "Brick-1.1.ttl.gz", folder / "sdh-v1.1.ttl.gz"
    return datasets.converted("brick", *files), str(RDFS.label)


@pytest.fixture(scope="module", params=DATA)
def programs(request):
    data, plain = data_and_property(request.param)
    part = datasets.scratch("part.nt")
    with Path(data).open() as lines:
        part.write_text("".join(sorted(lines, key=lambda line: plain not in line)[:LINES_PARSED]))
    arguments = data, datasets.closure(data), str(part), plain
    both = {name: Worker(Program, plugin, *arguments) for name, plugin in PLUGINS.items()}
    yield request.param, both
    for worker in both.values():
        worker.close()


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.run.__name__)
def test_a_call(programs, record, call):
    data, both = programs
    steps = {name: lambda worker=worker: worker.cpu_time(call) for name, worker in both.items()}
    workload = f"{data}: {call.title}"
    for system, seconds in in_turns(steps, 3).items():
        record(workload, system, seconds, workload, both[system].answers())
