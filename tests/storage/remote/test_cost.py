"""What a selective question costs follows the question, and not the size of the endpoint."""

from contextlib import ExitStack
from io import BytesIO

import pytest
from rdflib import Dataset, Literal

from rdfrr_store import RdfrrError, ReasoningStore, Remote
from tests.examples import EX, PREFIXES, ask, rows, store_of, triple
from tests.storage.remote import servers

pytestmark = pytest.mark.xdist_group("remote cost")

TOM = """
    :Cat rdfs:subClassOf :Animal . :livesIn rdfs:domain :Resident .
    :mother a owl:FunctionalProperty . :chip a owl:InverseFunctionalProperty .
    :tom a :Cat ; owl:sameAs :thomas . :thomas :age 3 ; :home [ :city :rome ] .
    :rex :chip "42" . :king :chip "42" ; :age 9 . :pup :mother :lady, :missy . :missy :age 5 .
"""
SELECTIVE = {
    "by class": ("SELECT ?x { ?x a :Animal }", [":thomas", ":tom"]),
    "a membership": ("SELECT * { :tom a :Animal }", [""]),
    "through sameAs": ("SELECT ?n { :tom :age ?n }", ["3"]),
    "through a key": ("SELECT ?n { :rex :age ?n }", ["9"]),
    "through a functional property": ("SELECT ?n { :lady :age ?n }", ["5"]),
    "through a blank node": ("SELECT ?c { :tom :home [ :city ?c ] }", [":rome"]),
}
SIZES = (300, 3_000)


def crowd(size):
    return TOM + " ".join(
        f""":e{n} a :Stone ; owl:sameAs :f{n} ; :mother :m{n} ; :chip "c{n}" ; :age {n} ;
        :home [ :city :c{n} ] ."""
        for n in range(size)
    )


def as_ntriples(turtle):
    text = BytesIO()
    store_of(turtle).export(text, "nt", inferred=False)
    return text.getvalue().decode()


@pytest.fixture(scope="module")
def data():
    tree = " ".join(f":C{n} rdfs:subClassOf :C{n // 2} ." for n in range(1, 1_000))
    named = f""":g {{ :felix a :Cat }} :h {{ :rex a :Dog ; :age 4 ; rdfs:label "Rex" }}
        :i {{ :bo :nick "Bo" . :nick rdfs:subPropertyOf rdfs:label }}
        :tree {{ {tree} :leaf a :C999 }}"""
    return PREFIXES + crowd(SIZES[0]) + named


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def small_and_large(request, tmp_path_factory):
    graphs = {f"urn:size{size}": as_ntriples(crowd(size)) for size in SIZES}
    if request.param == "virtuoso":
        with servers.virtuoso(tmp_path_factory.mktemp("virtuoso"), 1_000, graphs) as server:
            yield [f"{server.url.partition('?')[0]}?default-graph-uri={name}" for name in graphs]
        return
    with ExitStack() as stack:
        folders = [tmp_path_factory.mktemp("oxigraph") for _ in graphs]
        for folder, text in zip(folders, graphs.values(), strict=True):
            (folder / "data.nt").write_text(text)
        yield [stack.enter_context(servers.oxigraph(each, "data.nt")).url for each in folders]


def cost(url, query, expected):
    with servers.Between(url) as between:
        assert rows(ReasoningStore(remote=between.url).graph(), query) == expected
    return len(between.queries), len(between.rows)


@pytest.mark.slow
@pytest.mark.parametrize("question", SELECTIVE.values(), ids=SELECTIVE)
def test_ten_times_the_data_costs_the_same(small_and_large, question):
    small, large = (cost(url, *question) for url in small_and_large)
    assert small == large
    assert small[0] <= 12 and small[1] <= 200


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { :thomas ?p ?o }",
        "DESCRIBE :thomas",
        "SELECT * { ?s ?p ?o } LIMIT 1",
    ],
)
def test_one_blank_node_does_not_bring_the_others(between, query):
    assert ReasoningStore(remote=between.url, entailment="none").query(PREFIXES + query)
    assert sum("bnode" in str(row) for row in between.rows) < SIZES[0] / 2


def test_a_large_hierarchy_is_read_as_far_as_the_goal_reaches(between, monkeypatch):
    monkeypatch.setattr("rdfrr_store.ontology.axioms._READ_WHOLE_IF_FAR", 0)
    monkeypatch.setattr("rdfrr_store.ontology.axioms._FAR", 0)
    graph = ReasoningStore(remote=between.url).graph(EX.tree)
    assert rows(graph, "SELECT * { ?x a :C249 }") == [":leaf"]
    assert len(between.rows) < 100


def test_a_large_hierarchy_is_climbed_from_an_individual(between, monkeypatch):
    monkeypatch.setattr("rdfrr_store.ontology.axioms._READ_WHOLE_IF_FAR", 0)
    monkeypatch.setattr("rdfrr_store.ontology.axioms._FAR", 0)
    rule = "{ ?x a :C3 } => { ?x a :Low } ."
    graph = store_of(rules=rule, remote=between.url).graph(EX.tree)
    above = [f":C{999 >> n}" for n in range(11)]
    assert rows(graph, "SELECT * { :leaf a ?c }") == sorted([*above, ":Low"])
    assert rows(graph, "SELECT ?x { VALUES ?c { :C499 } ?x a ?c }") == [":leaf"]
    assert len(between.rows) < 200


def test_a_union_without_a_distrusted_graph(between):
    store = ReasoningStore(remote=between.url)
    store.set_trust(EX.h, 0.1)
    union = Dataset(store, default_union=True)
    query = "SELECT * { VALUES ?x { :felix :rex } ?x a ?c FILTER(?c IN (:Cat, :Dog)) }"
    assert rows(union, query, min_trust=0.5, entailment="none") == [":felix :Cat"]
    proof = store.why(triple(":felix rdf:type :Animal"), graph=union, min_trust=0.5)
    assert store.verify(proof)
    assert not lists_the_graphs(between)


SUM = "{ ?x :age ?n . (?n 1) math:sum ?m } => { ?x :next ?m } ."
NEGATION = "{ ?x :age ?n . [] log:notIncludes { ?x a :Stone } } => { ?x :next ?n } ."
COUNT = """{ ?x a :Cat . (?n { ?x :age ?n } ?all) log:collectAllIn [] . ?all list:length ?m }
    => { ?x :next ?m } ."""
MADE = '{ :rex :chip [] . ?y log:uri "http://example.org/king" } => { :tom :next ?y } .'


@pytest.mark.parametrize(
    ("rules", "expected"),
    [(SUM, ["4"]), (NEGATION, ["3"]), (COUNT, ["1"]), (MADE, [":king", ":rex"])],
    ids=["sum", "negation", "count", "a made IRI"],
)
def test_equality_is_followed_under_any_rules(between, rules, expected):
    graph = store_of(rules=rules, remote=between.url).graph()
    assert rows(graph, "SELECT ?n { :tom :next ?n }") == expected
    assert len(between.rows) <= 200


@pytest.mark.parametrize(
    "call",
    [
        lambda store: triple(":thomas rdf:type :Animal") in store.graph(),
        lambda store: list(store.graph().objects(EX.tom, EX.age)) == [Literal(3)],
        lambda store: rows(store.graph(), "SELECT * { :tom owl:sameAs ?y }") == [":thomas"],
        lambda store: ask(store.graph(), ":thomas a :Animal", axiomatic=True),
        lambda store: store.verify(store.why(triple(":rex :age 9"))),
        lambda store: not store.why_not(triple(":tom :age 9")).holds,
    ],
    ids=["in", "objects", "sameAs", "axiomatic", "why", "why not"],
)
def test_equality_is_followed_by_any_call(between, call):
    assert call(ReasoningStore(remote=Remote(between.url, named_graphs=False)))
    assert len(between.rows) <= 200


def lists_the_graphs(between):
    return any("GRAPH ?g { ?s ?p ?o }" in query for query in between.queries)


@pytest.mark.parametrize(
    ("pattern", "rules", "expected"),
    [
        (":felix a ?x", None, [":g :Cat"]),
        ("?x rdfs:label []", None, [":h :rex", ":i :bo"]),
        ('?x ?p "Rex"', None, [":h :rex"]),
        ("{ :felix a ?x } UNION { :rex a ?x }", None, [":g :Cat", ":h :Dog"]),
        ("?x :next []", SUM, [":h :rex"]),
        ("?x :next []", NEGATION, [":h :rex"]),
    ],
    ids=range(6),
)
def test_only_the_graphs_that_can_match_are_asked(between, pattern, rules, expected):
    dataset = Dataset(store_of(rules=rules, remote=between.url))
    assert rows(dataset, f"SELECT ?g ?x {{ GRAPH ?g {{ {pattern} }} }}") == expected
    assert not lists_the_graphs(between)


@pytest.mark.slow
def test_no_call_about_one_thing_lists_the_graphs(between):
    store = ReasoningStore(remote=between.url)
    assert [quad[3] for quad in Dataset(store).quads((EX.felix, None, EX.Cat))] == [EX.g]
    assert ask(Dataset(store, default_union=True), ":felix a :Cat", within_source=True)
    assert store.why(triple(":felix rdf:type :Cat"))
    assert not store.why_not(triple(":felix rdf:type :Dog")).holds
    assert store.prove(PREFIXES + "isa(:tom, :Animal)").verdict == "proved"
    assert ask(store.graph(), ":tom a :Animal", min_trust=0.5)
    assert not lists_the_graphs(between)
    assert len(list(store.contexts())) == 5 and lists_the_graphs(between)


def test_a_graph_that_gets_a_name_from_a_rule_is_not_missed(between):
    store = ReasoningStore(remote=between.url)
    store.add_rules(data=PREFIXES + "{ ?x a :Dog } => { :felix :fears ?x } .")
    assert rows(Dataset(store), "SELECT * { GRAPH ?g { :felix :fears ?x } }") == [":h :rex"]


def test_an_endpoint_without_named_graphs(between):
    between.before = lambda number, query: "GRAPH" in query and (400, {}, b"no quads")
    store = ReasoningStore(remote=Remote(between.url, named_graphs=False))
    assert not store.why_not(triple(":tom rdf:type :Dog")).holds


@pytest.mark.slow
def test_a_failure_at_any_request_spoils_no_later_answer(between):
    query, expected = SELECTIVE["through a blank node"]
    store = ReasoningStore(remote=between.url)
    assert rows(store.graph(), query) == expected
    for failing in range(1, len(between.queries) + 1):
        store.forget(facts=True)
        del between.queries[:]
        between.before = lambda number, query, at=failing: number == at and (400, {}, b"")
        with pytest.raises(RdfrrError, match="answered 400"):
            rows(store.graph(), query)
        assert rows(store.graph(), query) == expected


def test_a_name_that_no_query_can_write_still_has_its_other_names(between):
    def spoiled(found, query):
        for cell in (cell for row in found for cell in row.values()):
            cell["value"] = cell["value"].replace(str(EX.f7), "urn:f 7")
        return found

    between.after = spoiled
    query = "SELECT (COUNT(*) AS ?n) { :e7 owl:sameAs ?x }"
    assert rows(ReasoningStore(remote=between.url).graph(), query) == ["1"]


def test_the_labels_of_a_proof_are_fetched_together(between):
    store = ReasoningStore(remote=between.url)
    assert len(store.why(triple(":C999 rdfs:subClassOf :C124")).steps) == 5
    asked = [query for query in between.queries if "prefLabel>" in query]
    assert [("C999>" in query, "C124>" in query) for query in asked] == [(True, True)]
