"""GRAPH over many graphs does work for the matches, and what is special about a graph still holds."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from rdflib import Dataset, Graph, Literal
from rdflib.plugins.sparql.operators import register_custom_function, unregister_custom_function

from rdfrr_store import Limits, RdfrrWarning, ReasoningStore
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.limits import Meter
from tests.examples import EX, PREFIXES, load, ordered, rows, store_of

SIZE = 400
ONTOLOGY = """:onto {
    :Link rdfs:subClassOf :Claim . :gene rdfs:subPropertyOf :about ; a owl:FunctionalProperty .
    [ owl:onProperty :disease ; owl:someValuesFrom :Rare ] rdfs:subClassOf :RareLink .
    :d7 a :Rare ; rdfs:label "seven" . :Rare rdfs:subClassOf :Disease .
}"""
SWRL = "PREFIX swrl: <http://www.w3.org/2003/11/swrl#> PREFIX swrla: <http://swrl.stanford.edu/ontologies/3.3/swrla.owl#>"
SWRL_RULE = """:x a swrl:Variable . :rule a swrl:Imp ;
    swrl:body ( [ a swrl:ClassAtom ; swrl:classPredicate :Link ; swrl:argument1 :x ] ) ;
    swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate :Seen ; swrl:argument1 :x ] ) ."""


def graphs(count):
    return " ".join(
        f":g{i} {{ :a{i} a :Link ; :gene :gene{i} ; :disease :d{i % 50} ; :n {i} }}"
        for i in range(count)
    )


def many(more="", count=SIZE, **options):
    return store_of(more + ONTOLOGY + graphs(count), ontology_graphs=[EX.onto], **options)


def found(store, pattern, **options):
    return rows(store.graph(), f"SELECT * {{ GRAPH ?g {{ {pattern} }} }}", **options)


@pytest.fixture
def reasoners(monkeypatch):
    """Those that are made."""
    made, make = [], Reasoner.__init__
    monkeypatch.setattr(Reasoner, "__init__", lambda *args: made.append(1) or make(*args))
    return made


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ("?a a :Claim ; :disease ?d", SIZE),
        ("?a a :RareLink", SIZE // 50),
        ('?d rdfs:label "seven" . ?a :disease ?d', SIZE // 50),
        ('?d rdfs:label "seven"', SIZE + 1),
        ("?a :n 07", 1),
        ("BIND(3.0 + 4 AS ?n) ?a :n ?n", 1),
        ("?a :disease ?d OPTIONAL { ?d rdfs:label ?l } FILTER(BOUND(?l))", SIZE // 50),
        ("?a :gene ?b MINUS { ?a a :RareLink }", SIZE - SIZE // 50),
        ("?a :gene ?b MINUS { ?c a :RareLink }", SIZE),
        ("{ ?a :gene ?b } UNION { ?a :n ?b } FILTER EXISTS { ?a a :RareLink }", SIZE // 25),
        ("FILTER NOT EXISTS { ?a :gene ?b }", 1),
        ("?a :disease/a/rdfs:subClassOf* :Disease", SIZE // 25),
        ("?a (:gene|^:gene)+ ?a", 2 * SIZE),
        ("SELECT (COUNT(*) AS ?n) { ?a a :RareLink }", SIZE + 1),
        ("SELECT ?b { ?a :gene|:n ?b } ORDER BY ?b LIMIT 1", SIZE),
    ],
)
def test_the_graphs_share_a_reasoner(pattern, count, reasoners):
    store = many(limits=Limits(rows=20 * SIZE))
    assert len(found(store, pattern)) == count
    assert len(reasoners) <= 3


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { GRAPH ?g { ?a :about :gene7 } }",
        "SELECT * { GRAPH ?g { :a7 ?p ?o } }",
        "SELECT * { GRAPH ?g { :a7 :gene+ ?o } }",
        "SELECT * { GRAPH ?g { ?a :about ?b FILTER(?b = :gene7) } }",
        "SELECT * { VALUES ?b { :gene7 :gene8 } GRAPH ?g { ?a :about ?b ; a ?t } }",
        "SELECT * { GRAPH ?g { ?a a :Claim } } LIMIT 5",
        "ASK { GRAPH ?g { ?a a :Claim } }",
    ],
)
def test_what_is_read_does_not_grow_with_the_graphs(query):
    few, more = (many(count=count).plan(PREFIXES + query) for count in (SIZE, 3 * SIZE))
    assert few.rows == more.rows > 0
    assert more.facts_read == few.facts_read < SIZE


@pytest.mark.parametrize(("variable", "count"), [("?g", SIZE + 1), ("?l", 101)])
def test_distinct_does_not_repeat_the_ontology_for_each_graph(variable, count, monkeypatch):
    store = many(":onto {" + "".join(f':c{i} rdfs:label "{i}" .' for i in range(100)) + "}")
    sizes, check_rows = [], Meter.check_rows
    monkeypatch.setattr(
        Meter, "check_rows", lambda *args: sizes.append(args[1]) or check_rows(*args)
    )
    query = f"SELECT DISTINCT {variable} {{ GRAPH ?g {{ ?s rdfs:label ?l }} }}"
    assert len(rows(store.graph(), query)) == count
    assert max(sizes) < 2 * SIZE


def test_a_count_in_each_graph_sees_the_initial_bindings():
    query = "SELECT ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?a :disease ?d } } }"
    counts = rows(many().graph(), query, initBindings={"d": EX.d7})
    assert counts == ["0"] * (SIZE - 7) + ["1"] * 8


def test_a_write_is_followed_without_starting_again(reasoners):
    store = many()
    assert len(found(store, "?a a :RareLink")) == 8
    made, update = len(reasoners), lambda text: store.graph().update(PREFIXES + text)
    update("INSERT DATA { GRAPH :new { :b :disease :d7 } }")
    update("DELETE WHERE { GRAPH ?g { :a57 :disease ?d } }")
    rare = {f":g{i} :a{i}" for i in range(7, SIZE, 50)}
    assert set(found(store, "?a a :RareLink")) == rare - {":g57 :a57"} | {":new :b"}
    assert len(reasoners) == made
    update("INSERT DATA { GRAPH :g1 { :d1 a :Odd . :Odd rdfs:subClassOf :Rare } }")
    assert found(store, "?a a :RareLink ; :disease :d1") == [":g1 :a1"]
    update("INSERT DATA { GRAPH :g2 { :a2 :gene :other } }")
    assert found(store, ":gene2 owl:sameAs ?same") == [":g2 :other"]
    update("INSERT DATA { GRAPH :onto { :d1 a :Rare } }")
    assert len(found(store, "?a a :RareLink ; :disease :d1")) == 8


def test_graphs_with_axioms_are_asked_only_if_they_can_match(reasoners):
    own = "".join(f":h{i} {{ :b{i} owl:sameAs :c{i} ; :gene :other{i} }}" for i in range(50))
    assert found(many(own), "?a :about :other7") == [":h7 :b7", ":h7 :c7"]
    assert len(reasoners) <= 3


@pytest.mark.parametrize(
    ("ontology", "own", "pattern"),
    [
        (":U owl:unionOf :cell . :cell rdf:rest () .", ":cell rdf:first :Link", "?a a :U"),
        (":id a owl:InverseFunctionalProperty . :known :id 1 .", ":a3 :id 01", ":known :gene ?b"),
        (":Link owl:hasKey ( :id ) .", ":a3 :id 1 . :b a :Link ; :id 1.0", ":b :gene ?b"),
        (":under rdfs:subPropertyOf rdfs:subClassOf .", ":Link :under :U", "?a a :U"),
        ("", ':a3 :name "x" . :b :label "x"^^xsd:string', "?a :namesake ?b"),
    ],
    ids=["a list", "a value", "a key", "a derived axiom", "a typed string"],
)
def test_what_a_graph_changes_in_the_program_holds_there(ontology, own, pattern):
    rules = "{ ?a :name ?n . ?b :label ?n } => { ?a :namesake ?b } ."
    store = many(f":onto {{ {ontology} }} :g3 {{ {own} }}", 12, rules=rules, format="n3")
    assert [row[:3] for row in found(store, pattern)] == [":g3"]


def test_a_negation_is_asked_only_where_the_other_patterns_match(reasoners):
    rules = "{ ?a a :Link . [] log:notIncludes { ?a :n 7 } } => { ?a :is :usual } ."
    store = many(rules=rules, format="n3")
    reasoners.clear()
    assert len(found(store, "?a :disease :d7 ; :is :usual")) == 7
    assert len(reasoners) <= 10


def test_the_rules_of_a_graph_hold_in_it_alone():
    store = many(f"{SWRL} :g3 {{ {SWRL_RULE} }}")
    store.graph(EX.g4).parse(
        data=f"@prefix : <{EX}> . {{ ?a :n ?n }} => {{ ?a a :Seen }} .", format="n3"
    )
    assert found(store, "?a a :Seen") == [":g3 :a3", ":g4 :a4"]
    assert len(found(store, "?a :n ?n")) == SIZE  # and a formula is no graph


def test_a_graph_can_switch_off_a_rule_of_the_ontology():
    store = many(f"{SWRL} :onto {{ {SWRL_RULE} }} :g3 {{ :rule swrla:isRuleEnabled false }}", 12)
    assert found(store, "?a :n ?n FILTER NOT EXISTS { ?a a :Seen }") == [":g3 :a3 3"]


def test_an_import_that_a_graph_lacks_is_reported():
    store = many(":g3 { :g3 owl:imports :elsewhere }")
    with pytest.warns(RdfrrWarning, match="elsewhere> is not loaded"):
        assert found(store, "?a :about :gene7") == [":g7 :a7"]


def test_the_tableau_hears_each_graph():
    cases = ":onto { :Link rdfs:subClassOf [ owl:unionOf ( :A :B ) ] . :A rdfs:subClassOf :C . :B rdfs:subClassOf :C }"
    assert len(found(many(cases, 10, entailment="owl-dl"), "?a a :C")) == 10


def test_a_raw_function_is_given_each_graph():
    def size(expression, bindings):
        return Literal(len(list(bindings.ctx.graph.subjects(EX.gene))))

    register_custom_function(EX.size, size, raw=True)
    try:
        assert len(found(many(count=10), "?a :n ?n FILTER(:size() = 1)")) == 10
    finally:
        unregister_custom_function(EX.size)


def test_a_nameless_graph_is_no_named_one():
    graph = Graph(many())
    graph.add((EX.b, EX.gene, EX.gene7))
    for pattern, count in (("?a :gene :gene7", 1), ("?a :gene ?b", SIZE)):
        assert len(rows(graph, f"SELECT * {{ GRAPH ?g {{ {pattern} }} }}")) == count


def test_a_long_path_in_one_graph():
    chain = ":g3 {" + "".join(f":c{i} :next :c{i + 1} ." for i in range(300)) + "}"
    assert len(found(many(chain), ":c0 :next+ ?c")) == 300


def test_pages_do_not_depend_on_what_was_read_before():
    query = "SELECT ?g ?s { GRAPH ?g { ?s a ?t } } LIMIT 200 OFFSET "
    store, pages = many(), []
    for before in ("?a :n 399", "?a :disease :d9 ; :gene ?b"):
        store.forget(facts=True)
        found(store, before)
        pages.append([ordered(store.graph(), query + str(200 * page)) for page in range(3)])
    assert pages[0] == pages[1]


def test_threads_share_it():
    store, patterns = many(), ["?a a :Claim", "?a :about ?b", "?a a :RareLink", "?a a ?t"] * 2
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda each: found(store, each), patterns))
    alone = many()
    assert answers == [found(alone, each) for each in patterns]


def test_a_store_on_disk_can_be_closed_afterwards(tmp_path):
    for _ in range(2):
        with ReasoningStore(tmp_path / "kb", ontology_graphs=[EX.onto]) as store:
            load(store, ONTOLOGY + graphs(SIZE))
            assert len(found(store, "?a a :Claim")) == SIZE


def test_sources_and_quads_share_it_too(reasoners):
    dataset = Dataset(many(), default_union=True)
    question = "SELECT * { ?a a :RareLink ; :disease ?d . ?b :disease ?d }"
    assert len(rows(dataset, question, within_source=True)) == 8
    assert list(dataset.quads((None, EX.about, EX.gene7, None))) == [
        (EX.a7, EX.about, EX.gene7, EX.g7)
    ]
    assert len(Dataset(dataset.store)) > 6 * SIZE
    assert len(reasoners) <= 6


def test_the_plan_shows_the_column():
    plan = many().plan(PREFIXES + "SELECT * { GRAPH ?g { ?a a :RareLink ; :gene ?b } }")
    assert (plan.rows, plan.subgraphs) == (8, (("?a a :RareLink", "?a :gene ?b"),))
    assert "# subgraph1 is matched in many graphs at once" in plan.program
    assert "stored(?a :gene ?b in ?_:graph)" in plan.program[0]


@pytest.fixture
def few_kept(monkeypatch):
    monkeypatch.setattr("rdfrr_store.entailment.caches._GRAPHS_KEPT", 3)
    return "".join(f":g{i} {{ :a{i} owl:sameAs :w{i} }}" for i in range(12))


def test_graphs_with_their_own_reasoners_are_kept_and_follow_writes(few_kept, reasoners):
    store = many(few_kept, 12)
    first, made = found(store, "?a a :Claim"), len(reasoners)
    assert (found(store, "?a a :Claim"), len(first), len(reasoners)) == (first, 24, made)
    store.update(PREFIXES + "INSERT DATA { GRAPH :g0 { :w0 owl:sameAs :v } }")
    assert (len(found(store, "?a a :Claim")), len(reasoners)) == (25, made + 1)
    store.update(PREFIXES + "INSERT DATA { GRAPH :onto { :Claim rdfs:subClassOf :Said } }")
    assert len(found(store, "?a a :Said")) == 25
    store.add_rules(data=PREFIXES + "{ ?x a :Said } => { ?x a :Heard } .")
    assert len(found(store, "?a a :Heard")) == 25


def test_the_reasoners_that_are_kept_are_within_a_bound(few_kept, reasoners):
    store = many(few_kept, 12, limits=Limits(cached_facts=5_000))
    first, made = found(store, "?a a :Claim"), len(reasoners)
    assert found(store, "?a a :Claim") == first
    assert len(reasoners) - made >= 12 - 3 - 5


DISJOINT = (
    ":onto { :Claim owl:disjointWith :Rare . :p a owl:TransitiveProperty, owl:IrreflexiveProperty }"
)


def test_graphs_of_plain_facts_are_checked_together(reasoners):
    report = many(DISJOINT + ":g7 { :a7 :p :a7 }", 64).check()
    assert [(each.rule, each.graph) for each in report.conflicts] == [("prp-irp", EX.g7)]
    assert len(reasoners) < 25


@pytest.mark.slow
@pytest.mark.parametrize(
    "more",
    [
        ":g1 { :a2 a :Rare }",  # a conflict of the merge alone
        ":g1 { :a1 :gene 1, 2 }",
        ':g1 { :a1 :n "x"^^xsd:int }',
        ":onto { :Link rdfs:subClassOf [ owl:unionOf (:A :B) ] }",
        ":onto { :d7 a :Link }",
        ":g1 { :l rdf:first :a ; rdf:rest rdf:nil } :g2 { [] a owl:AllDifferent ; owl:members :l }",
    ],
)
def test_checking_graphs_together_reports_what_checking_each_does(more, monkeypatch):
    monkeypatch.setattr("rdfrr_store.entailment.caches._FEW_GRAPHS", 2)
    monkeypatch.setattr("rdfrr_store.explain.plain_graphs._FEWEST_GRAPHS", 2)
    store = many(DISJOINT + more, 4)
    together = str(store.check())
    monkeypatch.setattr("rdfrr_store.explain.plain_graphs._FEWEST_GRAPHS", 99)
    assert together == str(store.check())
