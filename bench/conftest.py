"""Fixtures that time a system, check its answers against the others', and write the report."""

import pytest

from bench import report
from bench.systems import Rdfrr
from bench.worker import GaveUp, Worker

_figures: report.Figures = {}
_answers = {}


def pytest_addoption(parser):
    parser.addoption(
        "--write-docs",
        action="store_true",
        help="rewrite the tables of docs/performance.md that were measured",
    )


@pytest.fixture
def start():
    """Starts workers that end with the test."""
    workers = []
    yield lambda *args, **options: workers.append(Worker(*args, **options)) or workers[-1]
    for worker in workers:
        worker.close()


@pytest.fixture
def record():
    """Keeps a figure, once its answers agree with all the others that were given for the question."""

    def keep(workload, system, figure, question=None, answers=None):
        if question is not None:
            assert any(rows for rows, _ in answers), "an empty answer shows nothing"
            assert _answers.setdefault(question, answers) == answers
        _figures[workload, system] = figure

    return keep


@pytest.fixture
def measure(benchmark, record):
    """Times `step`, after `setup` each round, and keeps the median for each of `per` operations."""

    def run(workload, system, step, question, answers, setup=None, rounds=5, per=1):
        benchmark.group = workload
        try:
            benchmark.pedantic(step, setup=setup and (lambda: (setup(), None)[1]), rounds=rounds)
            record(workload, system, benchmark.stats["median"] / per, question, answers())
        except GaveUp as reason:
            if reason.system is Rdfrr:  # under whatever name it is measured
                raise
            record(workload, system, str(reason))
            pytest.xfail(f"{system}: {reason}")

    return run


def pytest_terminal_summary(terminalreporter, exitstatus, config):
    if exitstatus == 0 and _figures:
        terminalreporter.write_line("\n\n".join(report.tables(_figures).values()))
        if config.getoption("--write-docs"):
            report.write_docs(_figures)
