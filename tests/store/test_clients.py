"""Libraries that are built on rdflib, on this store. None of them is let near the network."""

import pyshacl
import pytest
from rdflib import OWL, RDF, SH, Dataset, Graph, Literal, Namespace, URIRef
from rdflib.plugins.sparql import CUSTOM_EVALS

from rdfrr_store import ReasoningStore
from tests.examples import EX, PREFIXES, rows, store_of

pytestmark = pytest.mark.filterwarnings("ignore:Using `httpx` with `starlette.testclient`")

PETS = PREFIXES + ":Dog rdfs:subClassOf :Pet . :rex a :Dog ; :age 3 ."
FUNCTIONS = Namespace("urn:sparql-function:")


@pytest.fixture(autouse=True)
def without_hooks_left():
    """rdflib-endpoint takes its own away only when they are collected."""
    yield
    CUSTOM_EVALS.clear()


def validated(graph, shapes, **options):
    shacl_graph = Graph().parse(data=f"{PREFIXES} PREFIX sh: <{SH}> {shapes}")
    return pyshacl.validate(graph, shacl_graph=shacl_graph, **options)[0]


@pytest.mark.parametrize(
    "constraint",
    [
        "sh:property [ sh:path :owner ; sh:minCount 1 ]",
        f'sh:sparql [ sh:select "SELECT $this {{FILTER NOT EXISTS {{$this <{EX.owner}> []}}}}" ]',
    ],
)
@pytest.mark.parametrize("sparql_mode", [False, True])
def test_pyshacl_sees_inferences(constraint, sparql_mode):
    shapes = f":S sh:targetClass :Pet ; {constraint} ."
    data = ":walks rdfs:range :Pet . :owns owl:inverseOf :owner . :ann :walks :rex ."
    graph = Graph(store="RDFRR").parse(data=PREFIXES + data)
    stated = graph.store.graph(graph.identifier, entailment="none")
    assert validated(stated, shapes, sparql_mode=sparql_mode)
    assert not validated(graph, shapes, sparql_mode=sparql_mode)
    assert validated(graph.add((EX.ann, EX.owns, EX.rex)), shapes, sparql_mode=sparql_mode)


@pytest.mark.parametrize("inplace", [False, True])
@pytest.mark.parametrize(
    "constraint", ["sh:closed true", "sh:property [ sh:path :has ; sh:not [ sh:class :Toy ] ]"]
)
def test_pyshacl_validates_what_was_stated_in_a_view(constraint, inplace):
    shapes = f":S sh:targetNode :rex ; sh:property [ sh:path :has ] ; {constraint} ."
    store = store_of(":has rdfs:subPropertyOf :near ; rdfs:range :Toy . :rex :has :ball .")
    assert not validated(store.graph(), shapes, inplace=inplace)
    assert validated(store.graph(entailment="none"), shapes, inplace=inplace)


@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
def test_pyshacl_finds_an_ill_typed_boolean():
    shapes = (
        ":S sh:targetSubjectsOf :tame ; sh:property [ sh:path :tame ; sh:datatype xsd:boolean ] ."
    )
    graph = Graph(store="RDFRR").parse(data=PREFIXES + ":rex :tame false .")
    assert validated(graph, shapes)
    assert not validated(graph.parse(data=PREFIXES + ':tom :tame "none"^^xsd:boolean .'), shapes)


@pytest.mark.parametrize("kind", [Graph, Dataset])
def test_pyshacl_calls_its_sparql_functions(kind):
    shapes = f"""
        :dogYears a sh:SPARQLFunction ; sh:parameter [ sh:path :pet ] ;
            sh:select "SELECT (?age * 7 AS ?years) {{ $pet a <{EX.Pet}> ; <{EX.age}> ?age }}" .
        :S a sh:NodeShape ; sh:targetNode :rex, :ann ; sh:rule [ a sh:SPARQLRule ; sh:construct
            "CONSTRUCT {{ $this <{EX.years}> ?n }} {{ BIND(<{EX.dogYears}>($this) AS ?n) }}" ] ."""
    graph = kind(store="RDFRR").parse(data=PETS + ":ann :age 40 .", format="turtle")
    assert validated(graph, shapes, advanced=True, inplace=True)
    assert rows(Dataset(graph.store, default_union=True), "SELECT * { ?x :years ?n }") == [
        ":rex 21"
    ]


def test_brickschema():
    import brickschema
    from brickschema.namespaces import BRICK

    graph = brickschema.Graph(store="RDFRR")
    graph.add((BRICK.VAV, URIRef(EX.kindOf), BRICK.Equipment))
    graph.parse(data=PREFIXES + ":kindOf rdfs:subPropertyOf rdfs:subClassOf .")
    graph.add((EX.vav, RDF.type, BRICK.VAV), (EX.vav, BRICK.area, [(BRICK.value, Literal(3))]))
    graph.simplify()
    types = list(graph.objects(EX.vav, RDF.type))
    assert types == [BRICK.VAV, BRICK.Equipment]
    assert graph.get_most_specific_class(types) == [graph.value(EX.vav, RDF.type)] == [BRICK.VAV]


def served(app, query):
    from starlette.testclient import TestClient

    accept = {"Accept": "application/sparql-results+json"}
    response = TestClient(app).get("/", params={"query": PREFIXES + query}, headers=accept)
    found = response.raise_for_status().json()["results"]["bindings"]
    return [[cell["value"] for cell in row.values()] for row in found]


def test_rdflib_endpoint_with_its_four_kinds_of_function():
    from rdflib_endpoint import DatasetExt, SparqlEndpoint

    dataset = DatasetExt(store="RDFRR").parse(data=PETS, format="turtle")

    @dataset.extension_function()
    def letters(name):
        return list(name.removeprefix(EX))

    @dataset.predicate_function()
    def size(name):
        return len(name)

    @dataset.type_function()
    def doubler(given):
        return {"twice": given * 2}

    @dataset.graph_function()
    def about(pet):
        return Graph().add((URIRef(pet), EX.says, Literal("woof")))

    app = SparqlEndpoint(graph=dataset)

    def ask(pattern):
        return served(app, f"PREFIX f: <{FUNCTIONS}> SELECT ?n {{ {pattern} }}")

    assert ask("?n a :Pet") == [[str(EX.rex)]]
    assert ask("?x a :Pet BIND(f:letters(?x) AS ?n)") == [["r"], ["e"], ["x"]]
    assert ask("?x a :Pet ; f:size ?n") == [[str(len(EX.rex))]]
    assert ask("?x a :Pet ; :age ?age . [] a f:Doubler ; f:given ?age ; f:twice ?n") == [["6"]]
    assert ask("?x a :Pet BIND(f:about(?x) AS ?g) GRAPH ?g { ?x :says ?n }") == [["woof"]]


def test_rdflib_endpoint_with_functions_of_its_own():
    from rdflib_endpoint import SparqlEndpoint

    def hello(results, context, part, row):
        return [*results, row.merge({part.var: Literal("hello")})], context, part, row

    graph = Graph(store="RDFRR").parse(data=PETS)
    app = SparqlEndpoint(graph=graph, functions={str(EX.hello): hello})
    assert served(app, "SELECT ?n { ?x a :Pet BIND(:hello(?x) AS ?n) }") == [["hello"]]


def test_the_mapping_service_of_curies():
    from curies import Converter
    from curies.mapping_service import MappingServiceGraph, MappingServiceSPARQLProcessor

    converter = Converter.from_priority_prefix_map({"ex": [str(EX), "urn:ex:"]})
    graph = MappingServiceGraph(store=ReasoningStore(), converter=converter)
    same = f"SELECT ?o {{ ?s <{OWL.sameAs}> ?o }} VALUES ?s {{ :rex }}"
    wanted = [":rex", "<urn:ex:rex>"]
    assert rows(graph, same, processor=MappingServiceSPARQLProcessor(graph)) == wanted
    assert rows(graph, "SELECT ?o { :rex owl:sameAs ?o }") == wanted
