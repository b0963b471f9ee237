"""The first questions on rich ontologies, after writes and over many graphs, in CPU seconds."""

from collections import defaultdict
from statistics import median

import pytest

from bench.reasoning import PREFIXES, WORKLOADS, Materialising, Ours, Storing, file_of, is_query

PEERS = {"pyoxigraph": Storing, "sparq": Materialising}
ROUNDS = 3


@pytest.mark.parametrize("workload", WORKLOADS, ids=lambda workload: workload.parts[0].title)
def test_a_workload(start, record, workload):
    file, times, answers = file_of(workload.data), defaultdict(list), {}
    for system in ["rdfrr", workload.peer] * ROUNDS:
        is_ours = system == "rdfrr"
        worker = start(Ours, workload.ontology_graphs) if is_ours else start(PEERS[system])
        worker.load(file)
        if is_ours:
            worker.take(workload.before)
        for part in workload.parts:
            steps = part.steps if is_ours else part.for_peer or part.steps
            times[part.title, system].append(worker.cpu_time("take", steps))
            if (part.title, system) not in answers:
                queries = [PREFIXES + step for step in steps if is_query(step)]
                answers[part.title, system] = worker.values(queries)
        worker.close()
    for (title, system), seconds in times.items():
        found = answers[title, system]
        record(title, system, median(seconds), title if found else None, found)
