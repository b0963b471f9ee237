"""An rdflib application that changes one line."""

import copy
import pickle
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oxrdflib import OxigraphStore
from rdflib import RDF, RDFS, XSD, BNode, ConjunctiveGraph, Dataset, Graph, Literal, URIRef
from rdflib.collection import Collection
from rdflib.compare import isomorphic
from rdflib.store import TripleAddedEvent, TripleRemovedEvent

from rdfrr_store import RdfrrError, ReasoningStore
from tests.examples import EX, PREFIXES, ask, rows, store_of, triples

PETS = PREFIXES + ':Dog rdfs:subClassOf :Pet . :rex a :Dog ; :name "Rex"@en ; :toy [ :size 2 ] .'
N3 = "@prefix : <http://example.org/> . :a :p :b . { ?x :p ?y } => { ?y :q ?x } ."
REX_IS_A_PET = (EX.rex, RDF.type, EX.Pet)
TRIPLE_FORMATS = ["turtle", "longturtle", "nt", "xml", "pretty-xml", "n3", "json-ld"]
OX_FORMATS = ["ox-turtle", "ox-nt", "ox-xml", "ox-json-ld"]


def pets(kind=Graph, **options):
    return kind(store="RDFRR", **options).parse(data=PETS, format="turtle")


def test_the_plugin_needs_no_import():
    program = "import rdflib; print(type(rdflib.Graph(store='RDFRR').store).__name__)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "ReasoningStore\n"


@pytest.mark.filterwarnings("ignore:ConjunctiveGraph is deprecated")
@pytest.mark.parametrize(
    "make",
    [
        pets,
        lambda: pets(ConjunctiveGraph),
        lambda: pets(Dataset),
        lambda: pets(Dataset, default_union=True),
    ],
)
def test_every_way_of_reading_agrees(make):
    graph = make()
    everything = set(graph.triples((None, None, None)))
    assert REX_IS_A_PET in everything
    assert REX_IS_A_PET in graph
    assert len(graph) == len(list(graph)) == len(everything) == 6
    assert set(map(tuple, graph.query("SELECT ?s ?p ?o { ?s ?p ?o }"))) == everything
    assert set(graph.objects(EX.rex, RDF.type)) == {EX.Dog, EX.Pet}
    assert triples(graph.store.inferred()) == [":rex rdf:type :Pet"]
    assert len(graph.store.asserted()) == 5


@pytest.mark.parametrize("format", TRIPLE_FORMATS + OX_FORMATS)
def test_serialisers_write_the_entailed_graph_and_parsers_read_it(format):
    graph = pets()
    text = graph.serialize(format=format)
    syntax = {"longturtle": "turtle", "pretty-xml": "xml"}.get(format, format)
    assert isomorphic(Graph().parse(data=text, format=syntax), graph)
    assert isomorphic(Graph(store="RDFRR").parse(data=text, format=syntax), graph)


@pytest.mark.parametrize(
    "format", ["trig", "nquads", "trix", "json-ld", "hext", "ox-trig", "ox-nquads"]
)
def test_dataset_formats(format):
    dataset = Dataset(store_of(":g { :Dog rdfs:subClassOf :Pet . :rex a :Dog } :h { :tom a :Dog }"))
    again = Dataset(store="RDFRR").add((EX.was, EX.here, EX.before))
    again.parse(data=dataset.serialize(format=format), format=format)
    query = "SELECT ?g ?x { GRAPH ?g { ?x a :Pet } }"
    assert rows(again, query, entailment="none") == [":g :rex"]
    assert (EX.was, EX.here, EX.before) in again


def test_parsing_n3_keeps_its_rules_and_applies_them():
    graph = Graph(store="RDFRR").parse(data=N3, format="n3")
    assert (EX.b, EX.q, EX.a) in graph
    assert rows(graph, "SELECT * { ?x :p ?y }") == [":a :b"]
    again = Graph(store="RDFRR").parse(data=graph.serialize(format="n3"), format="n3")
    assert (EX.d, EX.q, EX.c) in again.add((EX.c, EX.p, EX.d))
    assert rows(Dataset(graph.store, default_union=True), "SELECT * { ?x :p ?y }") == [":a :b"]
    graph.remove((None, URIRef("http://www.w3.org/2000/10/swap/log#implies"), None))
    assert (EX.b, EX.q, EX.a) not in graph


datatypes = st.sampled_from(
    [
        XSD[name]
        for name in [
            "string",
            "integer",
            "int",
            "decimal",
            "double",
            "float",
            "boolean",
            "dateTime",
        ]
    ]
    + [XSD.date, XSD.time, XSD.duration, XSD.gYear, EX.unit, URIRef("odd type")]
)
anything = st.text(st.characters() | st.sampled_from('\ud800"\\<>^@'), max_size=6)
numeric = st.text("+-01.eE", max_size=6) | st.sampled_from(
    [
        "9" * 30,
        "2020-01-01T24:00:00+00:00",
        "2020-01-01+00:00",
        "PT60M",
        "12:00:00.0",
        "0.1" + "0" * 20 + "1",
    ]
)
terms = st.one_of(
    st.builds(URIRef, anything),
    st.builds(lambda name: EX[name], anything),
    st.builds(BNode, anything),
    st.builds(Literal, anything, st.sampled_from([None, "en", "EN-us", "a-b"])),
    st.builds(Literal, numeric | anything, datatype=datatypes, normalize=st.just(False)),
)


@pytest.fixture
def unlogged(caplog):
    """rdflib logs each odd term, and pytest-xdist cannot pass on a lone surrogate."""
    caplog.set_level("ERROR", "rdflib.term")


@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
@given(st.tuples(terms, terms, terms))
def test_every_term_reads_back_equal(unlogged, triple):
    graph = Graph(store="RDFRR").add(triple)
    assert list(graph.triples((triple[0], None, None))) == [triple]
    assert triple in graph
    assert list(graph) == [triple]
    assert list(graph.query("SELECT * { ?s ?p ?o FILTER(?o = ?o || true) }")) == [triple]
    assert len(graph.remove(triple)) == 0


def test_collections_and_writes_during_iteration():
    graph = Graph(store="RDFRR")
    numbers = Collection(graph, BNode(), [Literal(1), Literal(2)])
    numbers.append(Literal(3))
    assert [item.value for item in numbers] == [1, 2, 3]
    for triple in graph:
        graph.remove(triple)
    assert len(graph) == 0


@pytest.mark.parametrize("name", [None, "http://example.org/g", BNode("g")])
def test_add_n_takes_the_quads_of_the_same_graph_asked_for_again(store, name):
    store.graph(name).addN(
        [(EX.a, EX.b, EX.c, store.graph(name)), (EX.a, EX.b, EX.d, store.graph(EX.h))]
    )
    assert list(store.graph(name)) == [(EX.a, EX.b, EX.c)]


def test_events():
    graph, seen = Graph(store="RDFRR"), []
    graph.store.dispatcher.subscribe(TripleAddedEvent, lambda e: seen.append(("+", e.triple[2])))
    graph.add((EX.s, EX.p, EX.a)).remove((None, None, None))
    graph.store.dispatcher.subscribe(TripleRemovedEvent, lambda e: seen.append(("-", e.triple[2])))
    graph.addN([(EX.s, EX.p, EX.b, graph)]).remove((EX.s, EX.p, EX.b))
    graph.update(PREFIXES + "INSERT DATA { :s :p :c } ; DELETE WHERE { ?s ?p ?o }")
    assert seen == [("+", EX.a), ("+", EX.b), ("-", EX.b), ("+", EX.c), ("-", EX.c)]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))])
def test_a_copy_has_everything_and_is_independent(duplicate):
    graph = pets().add((EX.rex, EX.age, Literal("03", datatype=XSD.int, normalize=False)))
    graph.store.add_rules(data=PREFIXES + "{ ?x a :Pet } => { ?x :is :loved } .")
    graph.bind("pets", "urn:pets:")
    twin = duplicate(graph)
    assert set(twin) == set(graph)
    assert twin.store.namespace("pets") == URIRef("urn:pets:")
    twin.add((EX.tom, RDF.type, EX.Dog))
    assert ask(twin, ":tom :is :loved")
    assert not ask(graph, ":tom :is :loved")


def test_rollback_undoes_writes_and_their_consequences(monkeypatch):
    monkeypatch.setattr("rdfrr_store.storage.journal._IN_MEMORY", 3)
    graph = pets().commit()
    before = set(graph)
    for number in range(20):
        graph.add((EX[f"dog{number}"], RDF.type, EX.Dog))
    graph.remove((None, RDFS.subClassOf, None))
    graph.update(PREFIXES + "DELETE WHERE { :rex ?p ?o }")
    assert REX_IS_A_PET not in graph
    assert set(graph.rollback()) == before


@pytest.mark.parametrize("unwrap", [False, True], ids=["oxrdflib", "pyoxigraph"])
def test_reasoning_over_a_live_store(unwrap):
    theirs = Graph(OxigraphStore(), EX.g).parse(data=PETS, format="turtle")
    store = ReasoningStore(store=theirs.store._inner if unwrap else theirs.store)
    ours = store.graph(EX.g).add((EX.fido, RDF.type, EX.Dog))
    assert rows(ours, "SELECT * { ?x a :Pet }") == [":fido", ":rex"]
    assert (EX.fido, RDF.type, EX.Dog) in theirs
    assert REX_IS_A_PET not in theirs
    theirs.remove((EX.rex, None, None))
    store.forget(facts=True)
    assert rows(ours, "SELECT * { ?x a :Pet }") == [":fido"]
    store.close()
    assert len(theirs) == 3


@pytest.mark.parametrize(
    "options",
    [{"entailment": "owl"}, {"entailmnet": "rdfs"}, {"limits": 3}, {"store": {}}, {"allow": ["x"]}],
)
def test_a_bad_option_is_an_error(options):
    with pytest.raises(RdfrrError):
        ReasoningStore(**options)


@pytest.mark.filterwarnings("ignore:ConjunctiveGraph is deprecated")
def test_a_conjunctive_graph_has_one_default_graph():
    graph = ConjunctiveGraph(store="RDFRR").add((EX.a, EX.p, EX.b))
    graph.update(PREFIXES + "INSERT DATA { :a :p :c } ; COPY DEFAULT TO :k")
    assert len(graph.default_context) == len(graph.get_context(EX.k)) == 2
    assert rows(graph, "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }") == [":k"]
    graph.update("CLEAR DEFAULT")
    assert len(graph.default_context) == 0


@pytest.mark.parametrize(("union", "size"), [(True, 3), (False, 2)])
def test_what_only_the_union_entails_is_only_in_the_union(union, size):
    dataset = Dataset(store_of(":A rdfs:subClassOf :B . :g { :a a :A }"), default_union=union)
    assert len(dataset) == len(list(dataset)) == size
    assert ((EX.a, RDF.type, EX.B) in dataset) == union


def test_closing_a_graph_in_memory_loses_nothing():
    graph = pets()
    graph.close()
    assert REX_IS_A_PET in graph


def test_a_live_store_has_the_same_literals_from_both_sides():
    theirs = Graph(OxigraphStore(), EX.g).add((EX.a, EX.size, Literal(1.0)))
    ours = ReasoningStore(store=theirs.store).graph(EX.g).add((EX.b, EX.size, Literal(2.0)))
    assert [row[0] for row in theirs.query("SELECT ?s { ?s ?p ?o FILTER(?o > 1) }")] == [EX.b]
    assert (EX.a, EX.size, Literal(1.0)) in ours
    assert list(ours.remove((None, None, Literal(1.0))).subjects()) == [EX.b]
