"""A subclass, a decorator or a store in between changes nothing."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import wraps

import pytest
from pyparsing import ParseException
from rdflib import RDF, ConjunctiveGraph, Dataset, Graph
from rdflib.store import Store

from rdfrr_store import ParseError, RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, load, rows

pytestmark = pytest.mark.filterwarnings("ignore:ConjunctiveGraph is deprecated")

METHODS = [
    *("add", "addN", "remove", "triples", "__len__", "contexts", "add_graph", "remove_graph"),
    *("query", "update", "bind", "prefix", "namespace", "namespaces"),
]


def passing_on(name, target):
    @wraps(getattr(Store, name))
    def method(self, *args, **options):
        return (lambda: getattr(target(self), name)(*args, **options))()

    return method


Subclass = type(
    "Subclass",
    (ReasoningStore,),
    {name: passing_on(name, lambda self: super(Subclass, self)) for name in METHODS},
)
Wrapper = type(
    "Wrapper",
    (Store,),
    {name: passing_on(name, lambda self: self.inner) for name in METHODS}
    | dict.fromkeys(["context_aware", "graph_aware"], True),
)


class AddingOneByOne(ReasoningStore):
    addN = Store.addN

    def triples(self, pattern, context=None):
        yield from list(super().triples(pattern, context))


def wrapped():
    store = Wrapper()
    store.inner = Subclass()
    return store


@pytest.fixture(params=[ReasoningStore, Subclass, AddingOneByOne, wrapped])
def store(request):
    return request.param()


@pytest.mark.parametrize("format", ["nquads", "hext"])
def test_parsing_quads_keeps_the_default_graph(store, format):
    text = Dataset().add((EX.c, EX.p, EX.d, EX.g)).serialize(format=format)
    dataset = Dataset(store).addN([(EX.a, EX.p, EX.b, Dataset(store).default_graph)])
    dataset.parse(data=text, format=format)
    dataset.graph(EX.h).parse(data=text, format=format)
    assert rows(dataset, "SELECT * { ?s :p ?o }") == [":a :b"]
    assert len(dataset.remove_graph(dataset.default_graph).default_graph) == 0


def test_an_insert_goes_to_the_default_graph_of_the_one_that_is_asked(store):
    graph = ConjunctiveGraph(store, EX.home)
    graph.update(PREFIXES + "INSERT DATA { :a :p :b }")
    assert [each.identifier for each in graph.contexts()] == [EX.home]


def test_an_update_that_is_passed_to_another_thread_is_warned_of():
    class Pooled(ReasoningStore):
        def update(self, *args):
            with ThreadPoolExecutor() as pool:
                pool.submit(super().update, *args).result()

    graph = ConjunctiveGraph(Pooled(), EX.home)
    with pytest.warns(RdfrrWarning, match="goes to store.graph"):
        graph.update(PREFIXES + "INSERT DATA { :a :p :b }")
    assert (EX.a, EX.p, EX.b) in graph.store.graph()


def test_destroying_no_directory_keeps_all():
    graph = Graph(store="RDFRR").add((EX.a, EX.p, EX.b))
    assert len(graph.destroy(None)) == 1


@pytest.mark.parametrize(("union", "size"), [(True, 3), (False, 2)])
def test_what_only_the_union_entails(store, union, size):
    load(getattr(store, "inner", store), ":A rdfs:subClassOf :B . :g { :a a :A }")
    dataset = Dataset(store, default_union=union)
    assert len(dataset) == len(list(dataset)) == size
    assert ((EX.a, RDF.type, EX.B) in dataset) == union


def test_a_named_graph_keeps_its_base(store):
    dataset = Dataset(store)
    dataset.graph(EX.g, base="http://one.example/").add((EX.a, EX.p, EX.b))
    Graph(store, EX.h).add((EX.a, EX.p, EX.b)).base = "http://two.example/"
    bases = {graph.identifier: graph.base for graph in dataset.graphs() if graph.base}
    assert bases == {EX.g: "http://one.example/", EX.h: "http://two.example/"}


@pytest.mark.parametrize("method", ["query", "update"])
def test_a_syntax_error_is_rdflib_s_too(method):
    with pytest.raises(ParseException) as caught:
        getattr(Graph(store="RDFRR"), method)("PREFIX : <a:>\n  oops")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert isinstance(error, ParseError)
        assert (error.line, error.column) == (error.lineno, error.col) == (2, 3)
        assert str(error).startswith(f"{method}, line 2, column 3: expected")
        assert error.explain(0).startswith("  oops\n  ^")
