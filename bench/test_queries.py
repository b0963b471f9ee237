"""Queries on a store that is already loaded."""

import compileall
import subprocess
import sys
from functools import cache, partial
from itertools import count

import pytest

import rdfrr_store
from bench import datasets, shapes
from bench.datasets import FOURTEEN, with_new_constants
from bench.systems import Oxigraph, Oxrdflib, Rdfrr, Sparq
from bench.university import UB
from bench.worker import Worker, in_turns
from rdfrr_store import ReasoningStore

PREFIX = f"PREFIX ub: <{UB}> "
OTHERS = {
    "untouched": "SELECT ?s ?e { ?s ub:emailAddress ?e ; ub:advisor ?a }",
    "count": "SELECT ?c (COUNT(*) AS ?n) { ?x a ?c } GROUP BY ?c",
    "optional": """SELECT ?s ?a { ?s a ub:Student ; ub:name ?n OPTIONAL { ?s ub:advisor ?a }
                   FILTER(STRLEN(?n) > 16) }""",
}
BOTH = ["rdfrr", "materialised"]


@cache
def loaded(system, size=10):
    worker = Worker({"rdfrr": Rdfrr, "sparq": Sparq}.get(system, Oxrdflib))
    data = datasets.lubm(size)
    worker.load(datasets.closure(data) if system == "materialised" else data)
    return worker


@pytest.fixture
def timed(measure):
    """Times queries. This store first forgets its answers, and if `cold` its facts too."""

    def run(workload, system, queries, cold=False):
        worker, question = loaded(system), (datasets.lubm(10), *queries)
        forget = (lambda: worker.forget(cold)) if system == "rdfrr" else None
        worker.run(queries)
        measure(
            workload,
            system,
            lambda: worker.run(queries),
            question,
            lambda: worker.answers(queries),
            forget,
        )

    return run


@pytest.mark.parametrize("system", BOTH)
def test_fourteen_with_facts_cached(timed, system):
    timed("cached", system, FOURTEEN)


def test_fourteen_for_the_first_time(timed):
    timed("first", "rdfrr", FOURTEEN, cold=True)


@pytest.mark.parametrize("cold", [False, True], ids=["cached", "first"])
@pytest.mark.parametrize("name", OTHERS)
def test_other_queries(timed, name, cold):
    timed(f"{name} first" if cold else name, "rdfrr", [PREFIX + OTHERS[name]], cold)


@pytest.mark.parametrize("name", OTHERS)
def test_other_queries_on_oxrdflib(timed, name):
    timed(name, "oxrdflib" if name == "untouched" else "materialised", [PREFIX + OTHERS[name]])


def test_constants_not_seen_before(record):
    workers = {"rdfrr": loaded("rdfrr"), "on LUBM(1)": loaded("rdfrr", 1)}
    for worker in workers.values():
        worker.forget(True)
    workers["materialised"] = loaded("materialised")

    def step(worker, departments):
        queries = with_new_constants(next(departments))
        return worker.wall_time("run", queries) / len(queries)

    steps = {name: partial(step, worker, count()) for name, worker in workers.items()}
    in_turns(steps, 1)
    for name, seconds in in_turns(steps, 13).items():
        record(
            "selective", name, seconds, "selective", workers[name].answers(with_new_constants(1))
        )


def test_why(measure):
    worker, numbers = loaded("rdfrr"), count()
    pick = partial(worker.pick_rows, FOURTEEN)
    measure("why", "rdfrr", worker.explain_rows, None, list, lambda: pick(next(numbers)), per=14)


@pytest.mark.parametrize("system", ["rdfrr", "sparq"])
def test_a_write_and_then_a_query(measure, system):
    worker, query, turns = loaded(system), [FOURTEEN[9]], count()
    course = "<http://www.Department0.University0.edu/GraduateCourse0>"
    triple = (
        f"<http://www.Department0.University0.edu/UndergraduateStudent0> ub:takesCourse {course}"
    )
    worker.run(FOURTEEN)

    def step():
        worker.change(f"{PREFIX} {'DELETE' if next(turns) % 2 else 'INSERT'} DATA {{ {triple} }}")
        worker.run(query)

    measure(
        "write",
        system,
        step,
        "write",
        lambda: worker.answers(query),
        rounds=21 if system == "rdfrr" else 1,
    )
    step()


@pytest.mark.parametrize("system", ["rdfrr", "imports"])
def test_a_new_process(measure, system):
    directory, program = datasets.scratch("on-disk"), "import rdflib, numpy, pyoxigraph"
    if system == "rdfrr":
        compileall.compile_dir(rdfrr_store.__path__[0], quiet=1)  # as installing it does
        with ReasoningStore(directory) as store:
            store.load(datasets.lubm(10))
        program = f"""if True:
            from rdfrr_store import ReasoningStore
            with ReasoningStore({str(directory)!r}) as store:
                assert len(list(store.graph().query({FOURTEEN[9]!r}))) == {loaded("materialised").run([FOURTEEN[9]])}"""
    measure(
        "process",
        system,
        lambda: subprocess.run([sys.executable, "-c", program], check=True),
        None,
        list,
        rounds=9,
    )


@pytest.mark.parametrize("scale", [1, 4])
@pytest.mark.parametrize("name", ["clique", "subproperties"])
def test_the_cost_of_a_row(start, measure, name, scale):
    size, pattern = (
        (int(500 * scale**0.5), "?x :e ?y")
        if name == "clique"
        else (50_000 * scale, "?x :e ?z . ?z :e ?y")
    )
    worker, queries = start(Rdfrr), [f"{shapes.PREFIX} SELECT ?x ?y {{ {pattern} }}"]
    worker.load(datasets.shape(name, size))
    rows = size * size if name == "clique" else size - 1
    assert worker.run(queries) == rows
    system = "rdfrr" if scale == 4 else "a quarter of the rows"
    measure(
        name, system, lambda: worker.run(queries), None, list, lambda: worker.forget(True), per=rows
    )


def test_peak_memory(start, record):
    ours, theirs = start(Rdfrr), start(Oxigraph)
    assert ours.load_and_run(datasets.lubm(10), FOURTEEN) == loaded("materialised").run(FOURTEEN)
    theirs.load(datasets.lubm(10))
    record("memory", "rdfrr", ours.peak_memory())
    record("memory", "Oxigraph", theirs.peak_memory())
