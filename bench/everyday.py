"""The calls that rdflib programs make all day. Each takes a graph and gives what it read."""

from itertools import count
from typing import NamedTuple

from rdflib import RDF, Graph, Literal, Namespace, URIRef
from rdflib.plugins.sparql import prepareQuery

EX = Namespace("http://example.org/")
SUBJECTS = 3_000
_NEW = count()


class Sample(NamedTuple):
    """What the calls ask about."""

    plugin: str
    file: str
    subjects: list[URIRef]
    plain: URIRef
    """A property that no rule derives."""
    facts: list[tuple]
    """Triples that have it, each the only one of its subject."""


def value(graph, sample):
    return [graph.value(subject, sample.plain) for subject, _, _ in sample.facts]


def contains(graph, sample):
    return [triple in graph for triple in sample.facts]


def objects(graph, sample):
    return [list(graph.objects(subject, sample.plain)) for subject, _, _ in sample.facts]


def types(graph, sample):
    return [list(graph.objects(subject, RDF.type)) for subject in sample.subjects]


def predicate_objects(graph, sample):
    return [list(graph.predicate_objects(subject)) for subject in sample.subjects]


def add_then_value(graph, sample):
    found, mark = [], next(_NEW)
    for number in range(1_000):
        subject = EX[f"new{mark}-{number}"]
        graph.add((subject, sample.plain, Literal(number)))
        found.append(graph.value(subject, sample.plain))
    return found


def add_then_objects(graph, sample):
    found, mark = [], next(_NEW)
    for number in range(1_000):
        subject = EX[f"new{mark}-{number}"]
        graph.add((subject, sample.plain, Literal(number)))
        found.append(list(graph.objects(subject, sample.plain)))
    return found


def new_graphs(_, sample):
    found = []
    for start in range(0, 1_000, 10):
        graph, triples = Graph(store=sample.plugin), sample.facts[start : start + 10]
        for triple in triples:
            graph.add(triple)
        found.append(list(graph.objects(triples[0][0], sample.plain)))
    return found


def prepared(graph, sample):
    query = prepareQuery(f"SELECT ?o {{ ?s <{sample.plain}> ?o }}")
    return [
        [row.o for row in graph.query(query, initBindings={"s": subject})]
        for subject, _, _ in sample.facts[:1_000]
    ]


def add(_, sample):
    graph = Graph(store=sample.plugin)
    for triple in sample.facts:
        graph.add(triple)
    return [graph.value(*sample.facts[-1][:2])]


def parse(_, sample):
    return [Graph(store=sample.plugin).parse(sample.file).value(*sample.facts[-1][:2])]
