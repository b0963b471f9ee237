"""Resolution and the tableau."""

import subprocess
import sys
from pathlib import Path

import pytest

from bench import datasets
from bench.datasets import FOURTEEN
from bench.systems import Rdfrr
from tests.dl.hermit import java
from tests.suites import suite

PUZZLE = Path(__file__).parents[1] / "queries" / "clauses" / "animals.cfl"


@pytest.mark.parametrize("system", ["rdfrr", "alone"])
def test_the_puzzle(start, measure, system):
    worker, queries = start(Rdfrr), ["SELECT * { :falcon :lives ?place ; :eats ?food }"]
    if system == "rdfrr":
        worker.load(datasets.lubm(10))
    worker.add_clauses(str(PUZZLE))
    step, answers = lambda: worker.run(queries), lambda: worker.answers(queries)
    measure("puzzle", system, step, PUZZLE, answers, lambda: worker.forget(True), rounds=11)


@pytest.mark.parametrize("system", ["rdfrr", "HermiT"])
def test_classifying_pizza(measure, system):
    """The tests compare the hierarchy with HermiT's; here each only has to name one class."""
    pizza = suite("real") / "pizza" / "pizza-2005.owl"
    command = [Path(sys.executable).with_name("rdfrr"), "classify", "-d", pizza]
    if system == "HermiT":
        command = java("org.semanticweb.HermiT.cli.CommandLine", "-c", pizza.as_uri())

    def classify():
        assert b"Veneziana" in subprocess.run(command, capture_output=True, check=True).stdout

    measure("classify", system, classify, None, list)


@pytest.mark.parametrize("entailment", ["owl-dl", "owl-rl"])
def test_lubm(start, measure, entailment):
    data, workers = datasets.lubm(1), []
    measure(
        "owl-dl",
        "rdfrr" if entailment == "owl-dl" else "under owl-rl",
        lambda: workers[-1].load_and_run(data, FOURTEEN),
        (data, *FOURTEEN),
        lambda: workers[-1].answers(FOURTEEN),
        lambda: workers.append(start(Rdfrr, None, entailment)),
        rounds=3,
    )
