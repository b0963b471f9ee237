"""The calls that rdflib programs make all day. Each takes a graph and gives what it read."""

import gc
import time
from collections.abc import Callable
from hashlib import sha256
from itertools import count, cycle, islice
from typing import NamedTuple

from rdflib import RDF, RDFS, BNode, Graph, Literal, Namespace, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.sparql import prepareQuery

from bench.systems import by_value

EX = Namespace("http://example.org/")
SUBJECTS = 3_000
_NEW = count()


class Sample(NamedTuple):
    """What the calls ask about."""

    plugin: str
    file: str
    """To be parsed."""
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
    return [graph.add(triple).value(*triple[:2]) for triple in _new_triples(sample)]


def add_then_objects(graph, sample):
    return [list(graph.add(triple).objects(*triple[:2])) for triple in _new_triples(sample)]


def _new_triples(sample):
    mark = next(_NEW)
    return ((EX[f"new{mark}-{n}"], sample.plain, Literal(f"name {n}")) for n in range(1_000))


def new_graphs(_, sample, axioms=()):
    found = []
    for start in range(0, 1_000, 10):
        graph, triples = Graph(store=sample.plugin), sample.facts[start : start + 10]
        for triple in (*axioms, *triples):
            graph.add(triple)
        found.append(list(graph.objects(triples[0][0], sample.plain)))
    return found


def new_graphs_with_an_axiom(_, sample):
    return new_graphs(_, sample, [(EX.Dog, RDFS.subClassOf, EX.Pet)])


def prepared(graph, sample):
    query = prepareQuery(f"SELECT ?o {{ ?s <{sample.plain}> ?o }}")
    return [
        [row.o for row in graph.query(query, initBindings={"s": subject})]
        for subject, _, _ in sample.facts[:1_000]
    ]


def add(_, sample):
    graph = Graph(store=sample.plugin)
    for subject, (_, predicate, object_) in zip(sample.subjects, sample.facts, strict=False):
        graph.add((subject, predicate, object_))
    return [graph.value(sample.subjects[0], sample.plain)]


def parse(_, sample):
    return [Graph(store=sample.plugin).parse(sample.file).value(*sample.facts[0][:2])]


class Call(NamedTuple):
    title: str
    run: Callable
    most: float
    is_cold: bool = False


CALLS = [
    Call("`value` of a property that no rule derives", value, 2),
    Call("`in`, the same", contains, 2),
    Call("`objects`, the same", objects, 2),
    Call("`objects(x, RDF.type)`, from cold", types, 4, is_cold=True),
    Call("`predicate_objects(x)`, from cold", predicate_objects, 4, is_cold=True),
    Call("A prepared query with `initBindings`", prepared, 1.5),
    Call("`add`, then `value`", add_then_value, 3),
    Call("`add`, then `objects`", add_then_objects, 3),
    Call("A new graph, ten adds and `objects`", new_graphs, 3),
    Call("The same, with an axiom that is not about that property", new_graphs_with_an_axiom, 3),
    Call("`add`", add, 1.5),
    Call("`Graph.parse`", parse, 1.5),
]
DATA = ("LUBM(1)", "Brick")


class Program:
    """On this store with the data, or on oxrdflib with its closure."""

    def __init__(self, plugin: str, data: str, closure: str, part: str, plain: str) -> None:
        self.graph, stated = Graph(plugin, DATASET_DEFAULT_GRAPH_ID), Graph().parse(data)
        if plugin == "RDFRR":
            self.graph.store.load(data)
        else:
            self.graph.store._inner.load(path=closure)
        named = {each for each in stated.subjects(RDF.type) if isinstance(each, URIRef)}
        is_single = {each: len([*self.graph.objects(each, URIRef(plain))]) == 1 for each in named}
        facts = sorted(
            t for t in stated.triples((None, URIRef(plain), None)) if is_single.get(t[0])
        )
        subjects = sorted(named, reverse=True)[:SUBJECTS]
        self.sample = Sample(
            plugin, part, subjects, URIRef(plain), [*islice(cycle(facts), SUBJECTS)]
        )

    def cpu_time(self, call: Call) -> float:
        if self.sample.plugin == "RDFRR":
            self.graph.store.forget(facts=True)
            if not call.is_cold:
                list(self.graph.objects(self.sample.subjects[0], self.sample.plain))
        gc.collect()
        start = time.process_time()
        self._found = call.run(self.graph, self.sample)
        return time.process_time() - start

    def answers(self) -> list[tuple[int, str]]:
        """Of the last call."""
        return [(len(self._found), sha256(_text(self._found).encode()).hexdigest())]


def _text(found) -> str:
    if isinstance(found, list | tuple):
        return f"({' '.join(sorted(map(_text, found)))})"
    return "_" if isinstance(found, BNode) else by_value(str(found))
