"""Hooks, edited algebra and algebra without text: rdflib evaluates those, with inference."""

import pytest
from rdflib import RDF, Dataset, Graph, Literal, Variable
from rdflib.plugins.sparql import CUSTOM_EVALS, prepareQuery, prepareUpdate
from rdflib.plugins.sparql.algebra import translateQuery, translateUpdate
from rdflib.plugins.sparql.evaluate import evalPart
from rdflib.plugins.sparql.parser import parseQuery, parseUpdate
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.processor import SPARQLProcessor
from rdflib.plugins.stores.auditable import AuditableStore

from rdfrr_store import LimitExceeded, RdfrrError
from rdfrr_store.sparql.results import SelectResult
from tests.examples import EX, PREFIXES, graph_of, rows, show, store_of

PETS = ":Dog rdfs:subClassOf :Pet . :rex a :Dog ; :size 1.5e0 . :tom a :Cat ."
NAMED = ":o { :Dog rdfs:subClassOf :Pet } :g { :fido a :Dog } :h { :spot a :Pet }"
SHOUTED = "SELECT ?name { ?x a :Pet BIND(:shout(?x) AS ?name) }"


def translated(text):
    return translateQuery(parseQuery(PREFIXES + text))


def answers(graph, query, **options):
    return sorted(map(show, graph.query(query, **options)))


@pytest.fixture
def shouted(monkeypatch):
    """What the hook for `:shout` was called with."""
    calls = []

    def hook(context, part):
        if part.name != "Extend" or getattr(part.expr, "iri", None) != EX.shout:
            raise NotImplementedError
        found = list(evalPart(context, part.p))
        calls.extend(row[part.expr.expr[0]] for row in found)
        names = (Literal(each.removeprefix(EX).upper()) for each in calls[-len(found) :])
        return [row.merge({part.var: name}) for row, name in zip(found, names, strict=False)]

    monkeypatch.setitem(CUSTOM_EVALS, "shout", hook)
    return calls


def test_a_hook_is_heard_once_and_with_inference(shouted):
    graph = graph_of(PETS)
    assert rows(graph, SHOUTED) == ['"REX"']
    assert rows(graph, "SELECT ?name { BIND(:a AS ?x) BIND(:shout(?x) AS ?name) }") == ['"A"']
    assert shouted == [EX.rex, EX.a]
    assert answers(graph, prepareQuery(PREFIXES + SHOUTED)) == ['"REX"']
    assert rows(graph, SHOUTED, entailment="none") == []
    assert rows(graph.store.graph(entailment="none"), SHOUTED) == []
    assert rows(graph, "SELECT * { ?x a :Cat FILTER EXISTS { " + SHOUTED + " } }") == []
    graph.update(PREFIXES + "INSERT { ?x :name ?n } WHERE { ?x a :Pet BIND(:shout(?x) AS ?n) }")
    assert graph.value(EX.rex, EX.name) == Literal("REX")


@pytest.mark.parametrize(
    "text",
    [
        "SELECT ?x { ?x a :Pet BIND(1 AS ?n) }",
        "SELECT * { [] :p [ :q [] ], ( 1 ?x ) ; :r+/^:s ?y FILTER NOT EXISTS { ?y :p [] } }",
        "SELECT (COUNT(*) AS ?n) { ?x ?p ?o OPTIONAL { ?o ?q 1 } VALUES ?x { :a UNDEF } } GROUP BY ?p",
    ],
)
def test_other_queries_keep_the_fast_path(shouted, text):
    graph, query = graph_of(PETS), prepareQuery(PREFIXES + text)
    list(Graph().query(query))
    for each in (PREFIXES + text, query, query):
        assert type(graph.query(each)) is SelectResult


def test_a_hook_is_heard_in_a_projection(monkeypatch):
    def hook(context, part):
        if part.name != "BGP" or EX.magic not in (triple[1] for triple in part.triples):
            raise NotImplementedError
        return [context.solution()]

    monkeypatch.setitem(CUSTOM_EVALS, "magic", hook)
    graph = graph_of(PETS)
    for pattern, truth in [
        ("?x :magic ?y", "true"),
        ("{ SELECT * { ?x :magic ?y } }", "true"),
        ("?x a :Pet FILTER NOT EXISTS { ?x :magic ?y }", "false"),
        ("?x a/a* :Pet FILTER EXISTS { ?x :magic ?y }", "true"),
    ]:
        assert rows(graph, f"SELECT (EXISTS {{ {pattern} }} AS ?is) {{}}") == [truth]
    assert type(graph.query(PREFIXES + "SELECT (EXISTS { ?x a :Pet } AS ?is) {}")) is SelectResult


def test_from_under_a_wrapping_store(shouted):
    graph = Graph(AuditableStore(store_of(NAMED)))
    assert rows(graph, SHOUTED.replace("{", "FROM :o FROM :g {")) == ['"FIDO"']


def test_a_hook_is_heard_where_a_namespace_has_two_prefixes(shouted):
    graph = graph_of(PETS)
    graph.store.add_rules(data=f"PREFIX r: <{RDF}> {{ ?x r:value 1 }} => {{ ?x r:value 2 }} .")
    assert answers(graph, SHOUTED.replace(" a ", " rdf:type ")) == ['"REX"']


def test_a_hook_that_only_rewrites(monkeypatch):
    def hook(context, part):
        if part.name == "BGP":
            part["triples"] = [(s, RDF.type if p == EX.isa else p, o) for s, p, o in part.triples]
        raise NotImplementedError

    monkeypatch.setitem(CUSTOM_EVALS, "isa", hook)
    for _ in range(2):
        assert rows(graph_of(PETS), "SELECT ?x { ?x :isa :Pet }") == [":rex"]


def limited(query):
    query.algebra.p = CompValue("Slice", p=query.algebra.p, start=0, length=0)


def retyped(query):
    query.algebra.p.p.triples[0] = (Variable("x"), RDF.type, EX.Cat)


def replaced(query):
    query.algebra = translated("SELECT ?x { ?x rdfs:subClassOf :Pet }").algebra


@pytest.mark.parametrize(
    ("edit", "found"), [(limited, []), (retyped, [":tom"]), (replaced, [":Dog"])]
)
@pytest.mark.parametrize("has_run", [False, True])
def test_an_edit_to_the_algebra_counts(edit, found, has_run):
    graph, query = graph_of(PETS), prepareQuery(PREFIXES + "SELECT ?x { ?x a :Pet }")
    assert not has_run or answers(graph, query) == [":rex"]
    edit(query)
    assert answers(graph, query) == found


@pytest.mark.parametrize("union", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "SELECT ?x { ?x a :Pet }",
        "SELECT ?x { ?x :size 1.5e0 }",
        "SELECT ?x FROM :g FROM :o FROM <http://127.0.0.1:1/absent> { ?x a :Pet }",
        "SELECT ?g ?x { GRAPH ?g { ?x a :Pet } }",
        "SELECT ?g ?x FROM NAMED :g FROM NAMED <http://127.0.0.1:1/absent> { GRAPH ?g { ?x a [] } }",
        "SELECT ?x FROM NAMED :g { GRAPH :h { ?x a :Pet } }",
        "CONSTRUCT { ?x :is :tame } { ?x a :Pet }",
    ],
)
def test_a_translated_query_gives_what_its_text_does(text, union):
    store = store_of(PETS + NAMED)
    for graph in (Dataset(store, default_union=union), store.graph()):
        assert answers(graph, translated(text)) == rows(graph, text)


@pytest.mark.parametrize(
    "text",
    [
        "INSERT DATA { :a :p [] , 1 GRAPH :k { :a a :Dog } } ; DELETE DATA { :tom a :Cat }",
        "DELETE { ?x :size ?n } INSERT { GRAPH :k { ?x :was ?n } } WHERE { ?x a :Pet ; :size ?n }",
        "DELETE WHERE { ?x a :Pet, :Dog GRAPH ?g { ?y a :Dog } }",
        "WITH :h INSERT { ?x :is :tame } USING :g USING :o WHERE { ?x a :Pet }",
        "WITH :h DELETE { ?x a :Pet } WHERE { ?x a :Pet }",
        "COPY :g TO DEFAULT ; DROP GRAPH :o ; CREATE GRAPH :k ; INSERT { ?x :n 1 } WHERE { ?x a :Dog }",
    ],
)
def test_a_translated_update_does_what_its_text_does(text):
    one, other = (Dataset(store_of(PETS + NAMED)) for _ in range(2))
    one.update(PREFIXES + text)
    other.update(translateUpdate(parseUpdate(PREFIXES + text)))
    everything = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } FILTER(!isBlank(?o)) }"
    assert (
        rows(one, everything) == rows(other, everything) != rows(store_of(PETS + NAMED), everything)
    )


def test_an_edited_update():
    graph, update = graph_of(PETS), prepareUpdate(PREFIXES + "DELETE DATA { :rex a :Dog }")
    update.algebra[0]["triples"] = [(EX.tom, RDF.type, EX.Cat)]
    graph.update(update)
    assert list(graph.subjects(RDF.type, unique=True)) == [EX.rex]


def test_nothing_is_fetched_and_time_is_limited():
    graph = graph_of(PETS)
    with pytest.raises(RdfrrError, match="SERVICE"):
        graph.query(
            translateQuery(parseQuery("ASK { SERVICE <http://127.0.0.1:1/> { ?s ?p ?o } }"))
        )
    with pytest.raises(RdfrrError, match="allow"):
        graph.update(translateUpdate(parseUpdate("LOAD <http://127.0.0.1:1/>")))
    product = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(12))
    with pytest.raises(LimitExceeded):
        graph.query(translated(f"ASK {{ {product} FILTER(RAND() > 2) }}"), timeout=0.05)


def test_a_graph_s_own_triples_and_a_processor_are_heard():
    class WithFido(Graph):
        def triples(self, pattern):
            yield from super().triples(pattern)
            yield EX.fido, RDF.type, EX.Pet

    class OfCats(SPARQLProcessor):
        def query(self, text, *args):
            return super().query(text.replace("Dog", "Cat"), *args)

    graph = graph_of(PETS)
    assert rows(WithFido(graph.store, graph.identifier), "SELECT * { ?x a :Pet }") == [
        ":fido",
        ":rex",
    ]
    assert rows(graph, "SELECT * { ?x a :Dog }", processor=OfCats(graph)) == [":tom"]
