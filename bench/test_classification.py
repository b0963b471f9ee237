"""Classifying, from the start of a process to the written hierarchy."""

import gzip
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

import pyoxigraph as ox
import pytest

from bench import obo
from bench.datasets import scratch
from tests.dl.hermit import java
from tests.dl.hierarchies import ONTOLOGIES, reference, subsumptions
from tests.suites import suite

ROUNDS = 3
PATIENCE = 20
"""Seconds for HermiT. Even if each of its rounds takes that long, a whole run stays short."""


def timed(command, timeout=None):
    start = perf_counter()
    output = subprocess.run(command, capture_output=True, check=True, text=True, timeout=timeout)
    return perf_counter() - start, output.stdout


def classified(file, rounds):
    command = [
        Path(sys.executable).with_name("rdfrr"),
        "classify",
        "-d",
        file,
        "--format",
        "turtle",
    ]
    times, (turtle, *_) = zip(*(timed(command) for _ in range(rounds)), strict=True)
    assert "may be incomplete" not in turtle
    return median(times), turtle


@pytest.mark.parametrize("name", ONTOLOGIES)
def test_a_public_ontology(record, name):
    """Both read RDF/XML. The files have no imports for HermiT to fetch."""
    file = scratch(f"{name}.rdf")
    with gzip.open(suite("classification") / f"{name}.nt.gz") as lines:
        triples = list(ox.parse(lines, ox.RdfFormat.N_TRIPLES))
    assert not any(each.predicate.value.endswith("#imports") for each in triples)
    ox.serialize(triples, file, ox.RdfFormat.RDF_XML)
    seconds, turtle = classified(file, ROUNDS)
    assert subsumptions(turtle) == reference(name)
    record(name, "rdfrr", seconds)
    hermit = java("org.semanticweb.HermiT.cli.CommandLine", "-c", file.as_uri())
    try:
        times, outputs = zip(*(timed(hermit, PATIENCE) for _ in range(ROUNDS)), strict=True)
    except subprocess.TimeoutExpired:
        record(name, "HermiT", f"over {PATIENCE} s")
    else:
        assert all("SubClassOf" in each for each in outputs)
        record(name, "HermiT", median(times))


@pytest.mark.parametrize(("classes", "system"), [(25_000, "25,000 classes"), (100_000, "rdfrr")])
def test_an_obo_ontology(record, classes, system):
    file, last = scratch(f"obo-{classes}.ttl"), classes // 10 - 1
    file.write_text(obo.ontology(classes))
    seconds, turtle = classified(file, 1)
    (line,) = (each for each in turtle.splitlines() if each.startswith(f":I{last} "))
    assert f"rdfs:subClassOf :R{last} " in line
    record("obo", system, seconds)
    record("obo, a class", system, seconds / classes)
