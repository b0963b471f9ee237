"""Work at which reasoning at query time could fall far behind materialising, and its data."""

import gzip
from collections.abc import Iterator, Sequence
from functools import cache
from random import Random
from typing import NamedTuple

from bench.systems import Oxigraph, Rdfrr, Sparq

PREFIXES = """PREFIX : <http://example.org/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX dbo: <http://dbpedia.org/ontology/>
PREFIX wine: <http://www.w3.org/2002/03owlt/miscellaneous/consistent001#>
"""
CHECK = "check()"


def property_rich(count: int = 300) -> Iterator[str]:
    below = Random(1).randrange
    for i in range(1, count):
        yield (
            f":C{i} rdfs:subClassOf :C{i // 3} . :p{i} rdfs:subPropertyOf :p{i // 3};"
            f" owl:inverseOf :q{i}; rdfs:domain :C{below(count)}; rdfs:range :C{below(count)} ."
        )
        if i % 3 == 0 and i > count // 10:
            yield f":p{i} owl:propertyChainAxiom (:p{below(count // 10, count)} :q{below(count // 10, count)}) ."
        if i % 10 == 0:
            yield (
                f":p{i} a owl:TransitiveProperty . :D{i} owl:equivalentClass [ owl:intersectionOf"
                f" (:C{i // 3} [ owl:onProperty :p{i}; owl:someValuesFrom :C{i // 9} ]) ] ."
            )
    for i in range(6_000):
        yield f":x{i // 3} :p{below(count)} :x{i // 24 * 8 + below(8)} ."


def many_classes() -> Iterator[str]:
    below = Random(1).randrange

    def some(i: int) -> str:
        return f"[ a owl:Restriction; owl:onProperty :partOf; owl:someValuesFrom :C{below(i + 1)} ]"

    yield ":x a :C29000 ."
    for i in range(30_000):
        yield f':C{i + 1} a owl:Class; rdfs:label "c{i}"; rdfs:subClassOf :C{i // 4} .'
        if i % 4 == 0:
            yield f":C{i + 1} rdfs:subClassOf {some(i)} ."
        if i % 5 == 0:
            yield f":C{i + 1} owl:equivalentClass [ owl:intersectionOf (:C{i // 4} {some(i)}) ] ."


def linked() -> Iterator[str]:
    yield ":mail a owl:InverseFunctionalProperty ."
    yield from (f':p{i} :name "n{i}"; :mail :m{i}; owl:sameAs :w{i} .' for i in range(50_000))


def small_graphs(count: int = 5_000) -> Iterator[str]:
    for i in range(count):
        yield f":g{i} {{ :a{i} a :Link; :gene :gene{i}; :disease :d{i % 50} }}"


def very_many_graphs() -> Iterator[str]:
    yield from small_graphs(100_000)
    yield """:ontology { :Link rdfs:subClassOf :Claim . :gene rdfs:subPropertyOf :about . :d7 a :Rare .
        [ owl:onProperty :disease; owl:someValuesFrom :Rare ] rdfs:subClassOf :RareLink }"""


_REAL = {
    "dbpedia": ("dbpedia/dbo.ttl.gz", "dbpedia/instances-esbm.nt.gz"),
    "wine": ("wine/wine.rdf.gz", "wine/food.rdf.gz"),
}


def _real(names: Sequence[str]) -> Iterator[str]:
    import pyoxigraph as ox

    from tests.suites import suite

    for name in names:
        syntax = ox.RdfFormat.from_extension(name.split(".")[-2])
        text = gzip.decompress((suite("real") / name).read_bytes())
        for quad in ox.parse(text, syntax, base_iri="http://example.org/", rename_blank_nodes=True):
            if not quad.predicate.value.endswith("#imports"):
                yield f"{quad.triple} ."


@cache
def file_of(data: str) -> str:
    from bench.datasets import scratch

    lines = _real(_REAL[data]) if data in _REAL else globals()[data]()
    path = scratch(data + (".trig" if "graphs" in data else ".ttl"))
    path.write_text(PREFIXES + "\n".join(lines), encoding="utf-8")
    return str(path)


class Timed(NamedTuple):
    title: str
    steps: Sequence[str]
    """Queries and updates, in order."""
    most: float | None
    slack: float = 0.02
    for_peer: Sequence[str] = ()
    """The same, for a peer that does not reason."""


class Workload(NamedTuple):
    """Its parts are timed one after another, in a new process that has loaded the data."""

    data: str
    peer: str
    parts: Sequence[Timed]
    before: Sequence[str] = ()
    ontology_graphs: Sequence[str] = ()


_NAMED = "FILTER(isIRI(?t) && ?t != owl:Thing && ?t != rdfs:Resource)"
_ONE, _ALL, _SOME = (
    f"SELECT ?g ?a {{ GRAPH ?g {{ {pattern} }} }}"
    for pattern in ("?a :gene :gene7", "?a a :Link; :disease ?d", "?a :disease :d7")
)
_ONE_ABOUT, _ALL_CLAIMS = _ONE.replace(":gene ", ":about "), _ALL.replace(":Link", ":Claim")
_NEW_GRAPH = "INSERT DATA { GRAPH :new { :b a :Link; :gene :gene7; :disease :d7 } }"

WORKLOADS = [
    Workload("property_rich", "sparq", [Timed("100 look-ups of `x a ?t`, 300 properties", [f"SELECT ?t {{ :x{i} a ?t {_NAMED} }}" for i in range(0, 800, 8)], 3)]),
    Workload("property_rich", "sparq", [Timed("A count by class, 300 properties", [f"SELECT ?t (COUNT(*) AS ?n) {{ ?x a ?t FILTER(STRSTARTS(STR(?x), STR(:x))) {_NAMED} }} GROUP BY ?t"], 2)]),
    Workload("dbpedia", "sparq", [Timed("DBpedia: places and persons", ["SELECT ?x { ?x a dbo:Place }", "SELECT ?x { ?x a dbo:Person }"], 2, 0.1)]),
    Workload("dbpedia", "sparq", [Timed("DBpedia: `check()`", [CHECK], 3, 0.3)]),
    Workload("wine", "sparq", [Timed("Wine: the wines", ["SELECT ?x { ?x a wine:Wine }"], 2, 0.2)]),
    Workload("many_classes", "pyoxigraph", [Timed("A label, beside 30,000 classes", ["SELECT ?l { :C7 rdfs:label ?l }"], 1, 0.2)]),
    Workload("many_classes", "pyoxigraph", [Timed("A new subclass there, then a query", ["INSERT DATA { :New rdfs:subClassOf :C9 }", "SELECT (1 AS ?n) { :New rdfs:subClassOf :C9 . :x a :C29000 }"], 1, 0.1)], ["SELECT * { :x a :C0 }"]),
    Workload("linked", "pyoxigraph", [Timed("A new `owl:sameAs` and a key removed, beside 50,000", ["INSERT DATA { :x owl:sameAs :y }", "SELECT ?n { :p7 :name ?n }", "DELETE DATA { :p9 :mail :m9 }", "SELECT ?n { :p8 :name ?n }"], 1, 0.05)], ["SELECT * { :w1 :name ?n }"]),
    Workload("small_graphs", "pyoxigraph", [Timed("5,000 graphs: one matches", [_ONE], 1, 0.1)]),
    Workload("small_graphs", "pyoxigraph", [Timed("5,000 graphs: all match", [_ALL], 5, 0.1)]),
    Workload("very_many_graphs", "pyoxigraph", [
        Timed("100,000 graphs and an ontology: one matches", [_ONE_ABOUT], 1, 0.1, [_ONE]),
        Timed("100,000 graphs: `LIMIT 10`", [f"{_ALL_CLAIMS} LIMIT 10"], 1, 0.1, [f"{_ALL} LIMIT 10"]),
        Timed("100,000 graphs: 2,000 match a restriction", ["SELECT ?g ?a { GRAPH ?g { ?a a :RareLink } }"], 5, 0.1, [_SOME]),
        Timed("100,000 graphs: all match", [_ALL_CLAIMS], 5, 0.1, [_ALL]),
        Timed("100,000 graphs: all match, again", [_ALL_CLAIMS], 1, 0.1, [_ALL]),
        Timed("100,000 graphs: a write, then two match", [_NEW_GRAPH, _ONE_ABOUT], 1, 0.1, [_NEW_GRAPH, _ONE]),
        Timed("100,000 graphs: all match, after the write", [_ALL_CLAIMS], 1, 0.1, [_ALL]),
    ], ontology_graphs=["http://example.org/ontology"]),
]  # fmt: skip


def is_query(step: str) -> bool:
    return step.startswith("SELECT")


class _Stepping:
    def take(self, steps: Sequence[str]) -> None:
        for step in steps:
            if is_query(step):
                self.run([PREFIXES + step])
            elif step == CHECK:
                self.check()
            else:
                self.change(PREFIXES + step)


class Ours(_Stepping, Rdfrr):
    def __init__(self, ontology_graphs: Sequence[str]) -> None:
        from rdfrr_store import ReasoningStore

        self.store = ReasoningStore(ontology_graphs=ontology_graphs)
        self.graph = self.store.graph()

    def check(self) -> None:
        assert self.store.check().conflicts


class Storing(_Stepping, Oxigraph):
    def change(self, update: str) -> None:
        self.store.update(update)


class Materialising(_Stepping, Sparq):
    """It reasons when it is first asked, so that loading is not timed and reasoning is."""

    def load(self, data: str, rules: str | None = None) -> None:
        self.graph = self._load(data)

    def take(self, steps: Sequence[str]) -> None:
        self.graph.reason("owl")
        super().take(steps)

    def check(self) -> None:
        """It has no such thing: its time is that of the closure, which a check would need."""
