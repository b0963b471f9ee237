"""Ordinary queries and the loading of literals, beside pyoxigraph, in CPU seconds."""

from functools import cache
from itertools import count

import pytest

from bench import datasets
from bench.systems import Oxigraph, Rdfrr
from bench.values import KINDS, LOADS, PREFIXES, SHOP
from bench.worker import Worker, in_turns

SYSTEMS = {"rdfrr": Rdfrr, "pyoxigraph": Oxigraph}
_directories = (str(datasets.scratch(f"loaded-{number}")) for number in count())


@pytest.fixture(scope="module")
def workers():
    """A process for each system, with the named data. They serve all the tests of this file."""
    started = []

    @cache
    def loaded(data=None):
        both = {name: Worker(system) for name, system in SYSTEMS.items()}
        started.extend(both.values())
        for worker in both.values() if data else ():
            worker.load(datasets.with_values(data))
        return both

    yield loaded
    for worker in started:
        worker.close()


@pytest.fixture
def ask(workers, record):
    def run(workload, data, queries, for_peer=None, is_first=False, rounds=3):
        (ours, theirs), question = workers(data).values(), (data, *queries)
        queries, for_peer = (
            [PREFIXES + q for q in each] for each in (queries, for_peer or queries)
        )
        answers = {"rdfrr": ours.values(queries), "pyoxigraph": theirs.values(for_peer)}
        assert all(rows for rows, _ in answers["pyoxigraph"])
        steps = {
            "rdfrr": lambda: ours.forget(is_first) or ours.cpu_time("run", queries),
            "pyoxigraph": lambda: theirs.cpu_time("run", for_peer),
        }
        for system, seconds in in_turns(steps, rounds).items():
            record(workload, system, seconds, question, answers[system])

    return run


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.title)
def test_a_kind_of_query(ask, kind):
    ask(kind.title, kind.data, [kind.query], kind.for_peer and [kind.for_peer])


@pytest.mark.parametrize("name", SHOP)
def test_a_query_of_the_shop(ask, name):
    ask(f"shop: {name}", "shop", [SHOP[name]])


@pytest.mark.parametrize("is_first", [False, True], ids=["cached", "first"])
def test_the_whole_shop(ask, is_first):
    ask("shop first" if is_first else "shop", "shop", list(SHOP.values()), is_first=is_first)


@pytest.mark.parametrize("load", LOADS, ids=lambda load: load.title)
def test_loading(workers, record, load):
    file, both = datasets.with_values("literals", load.kind, syntax=load.syntax), workers()

    def step(worker):
        worker.start_again(next(_directories) if load.is_on_disk else None)
        return worker.cpu_time("load", file)

    pattern = "GRAPH ?g { ?s ?p ?o }" if load.syntax in ("N-Quads", "TriG") else "?s ?p ?o"
    counted = f"SELECT ?p (COUNT(*) AS ?n) {{ {pattern} FILTER(isLiteral(?o)) }} GROUP BY ?p"
    steps = {name: lambda worker=worker: step(worker) for name, worker in both.items()}
    for system, seconds in in_turns(steps, 3 if load.is_on_disk else 7).items():
        record(load.title, system, seconds, file, both[system].values([counted]))
