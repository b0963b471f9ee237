"""The order of `triples`, views, and what a read is spared."""

import pickle
import warnings
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import OWL, RDF, RDFS, XSD, Dataset, Graph, Literal, Variable
from rdflib.compare import isomorphic
from rdflib.plugins.sparql import prepareQuery, processUpdate

from rdfrr_store import LimitExceeded, Limits, RdfrrError, RdfrrWarning, ReasoningStore
from rdfrr_store.entailment.reasoner import Reasoner
from tests.examples import EX, PREFIXES, graph_of, load, rows, store_of, triples

PETS = ":Dog rdfs:subClassOf :Pet . :Pet rdfs:subClassOf :Animal . :rex a :Dog ."
SYMMETRY = "{ ?x :p ?y } => { ?y :p ?x } ."
CHAIN = ":p a owl:TransitiveProperty ." + "".join(f":n{i} :p :n{i + 1} ." for i in range(400))

names = st.sampled_from([EX.a, EX.b, EX.c, EX.p, EX.q])
predicates = st.sampled_from(
    [
        EX.p,
        EX.q,
        RDF.type,
        RDFS.subClassOf,
        RDFS.subPropertyOf,
        RDFS.range,
        OWL.sameAs,
        OWL.inverseOf,
    ]
)
facts = st.tuples(names, predicates, names)
patterns = st.tuples(st.none() | names, st.none() | predicates, st.none() | names)


@pytest.mark.parametrize("few", [2, 256])
@settings(max_examples=settings().max_examples // 2)
@given(data=st.lists(facts, max_size=8), steps=st.lists(patterns | st.tuples(facts), max_size=6))
def test_asserted_triples_come_first_whatever_was_read_before(few, data, steps):
    graph, stated = ReasoningStore().graph(), set(data)
    graph += data
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("rdfrr_store.store.reads.FEW", few)
        for step in steps:
            if len(step) == 1:
                (graph.remove if step[0] in stated else graph.add)(step[0])
                stated ^= {step[0]}
                continue
            closure = map(tuple, graph.query("SELECT * { ?s ?p ?o }"))
            wanted = [
                t for t in closure if all(a in (None, b) for a, b in zip(step, t, strict=True))
            ]
            wanted.sort(key=lambda t: (t not in stated, [node.n3() for node in t]))
            for _ in range(5):  # the later ones come from an index
                assert list(graph.triples(step)) == wanted


@pytest.mark.parametrize(
    ("data", "write"),
    [
        (":p rdfs:subPropertyOf :q .", ":a :p :z ."),
        (":p owl:sameAs :q . :x :p :y .", ":a :p :z ."),
        (":p a owl:FunctionalProperty . :x :p :b .", ":x :p :z ."),
        (":p rdfs:subPropertyOf owl:sameAs . :x :p :y .", ":b :p :z ."),
        (":p rdfs:subPropertyOf rdfs:subPropertyOf . :x :p :y . :a :r :z .", ":r :p :q ."),
        (":C owl:sameAs owl:SymmetricProperty . :z :q :a .", ":q a :C ."),
        (":C owl:onProperty :q ; owl:hasValue :z .", ":a a :C ."),
        (":C owl:hasKey (:p) . :b a :C ; :p 1 . :z :p 1 .", ":z a :C ."),
        (":z :r :a .", ":r owl:inverseOf :q ."),
    ],
)
def test_a_look_up_follows_a_write_that_bears_on_it(data, write):
    graph = graph_of(f"{data} :a :q :b .")
    assert list(graph.objects(EX.a, EX.q)) == [EX.b]
    graph.parse(data=PREFIXES + write)
    assert list(graph.objects(EX.a, EX.q)) == [EX.b, EX.z]


def test_writes_of_plain_data_are_taken_in_together(monkeypatch):
    graph, absorb, calls = graph_of(PETS), Reasoner.absorb, []
    monkeypatch.setattr(Reasoner, "absorb", lambda *args: calls.append(1) or absorb(*args))
    for number in range(100):
        dog = EX[f"dog{number}"]
        graph.add((dog, RDF.type, EX.Dog)).add((dog, EX.age, Literal(number)))
        assert list(graph.objects(dog, EX.age)) == [Literal(number)]
    assert 0 < len(calls) < 10
    assert len(list(graph.subjects(RDF.type, EX.Pet))) == 101


def test_value_gives_the_stated_type():
    graph = graph_of(PETS)
    assert rows(graph, "SELECT * { ?x a :Animal }") == [":rex"]
    assert graph.value(EX.rex, RDF.type) == EX.Dog
    assert list(graph.objects(EX.rex, RDF.type)) == [EX.Dog, EX.Animal, EX.Pet]


@pytest.mark.parametrize("change", ["remove", "rules", "close"])
def test_a_read_sees_one_state(tmp_path, change):
    store = ReasoningStore(tmp_path)
    graph = store.graph().parse(data=PREFIXES + PETS)
    types = graph.objects(EX.rex, RDF.type)
    assert next(types) == EX.Dog
    {
        "remove": lambda: graph.remove((None, None, None)),
        "rules": lambda: store.add_rules(data=PREFIXES + "{ ?x a :Pet } => { ?x a :Loved } ."),
        "close": store.close,
    }[change]()
    assert list(types) == [EX.Animal, EX.Pet]


def test_a_limit_stops_the_reader_and_not_a_writer():
    graph = graph_of(CHAIN, limits=Limits(derived_facts=1_000))
    pairs = graph.subject_objects(EX.p)
    next(pairs)
    graph.add((EX.a, EX.q, EX.b))
    with pytest.raises(LimitExceeded):
        list(pairs)


def test_many_lookups_stay_within_the_limits_of_one():
    graph = graph_of(CHAIN, limits=Limits(derived_facts=5_000))
    for number in range(380, 400):
        assert len(list(graph.objects(EX[f"n{number}"], EX.p))) == 400 - number


def test_an_ontology_graph_shows_after_what_is_stated():
    store = store_of(":o { :a :p :b } :a :p :c .", ontology_graphs=[EX.o])
    assert list(store.graph().objects(EX.a, EX.p)) == [EX.c, EX.b]
    assert list(store.graph().subject_objects(EX.p)) == [(EX.a, EX.c), (EX.a, EX.b)]


def test_truth_derives_nothing():
    store = store_of(f"{CHAIN} :g {{ {CHAIN} }}", limits=Limits(derived_facts=10, rows=10))
    assert store.graph() and Graph(store, EX.g) and Dataset(store)
    assert (EX.n0, EX.p, EX.n1, EX.g) in Dataset(store)
    assert not store.graph(EX.other) and not Graph()
    assert graph_of(rules="{} => { :a :p :b } .")
    with pytest.raises(LimitExceeded):
        len(store.graph())


def test_the_truth_of_other_graphs_is_as_it_was():
    class AlwaysTrue:
        def __bool__(self):
            return True

    class NeverEmpty(Graph):
        def __len__(self):
            return 1

    assert not ReasoningStore().graph()
    assert type("Mixed", (Graph, AlwaysTrue), {})() and NeverEmpty()
    assert Graph().add((EX.a, EX.p, EX.b)) and not Dataset()


SIMPLE = """:p rdfs:subPropertyOf :q ; rdfs:range xsd:int ; rdfs:domain :C . :C a owl:Class ;
    rdfs:subClassOf :D, owl:Thing . :a :p :b ; :name "A" ; rdfs:label "a" . :b :p :c, :d ."""


def test_a_property_that_no_axiom_names_needs_no_reasoner(monkeypatch):
    graph = Graph(store="RDFRR").parse(data=PREFIXES + SIMPLE)
    monkeypatch.setattr("rdfrr_store.store.knowledge.Reasoner", None)
    assert list(graph.objects(EX.a, EX.name)) == [Literal("A")]
    assert list(graph.objects(EX.b, RDFS.label)) == []


@pytest.mark.parametrize(
    "more",
    [
        ":q owl:equivalentProperty :name .",
        ":name owl:inverseOf :q .",
        ":name a owl:SymmetricProperty . :b :name :a .",
        ":name a owl:TransitiveProperty . :b :name :a .",
        ":q rdfs:subPropertyOf rdfs:label .",
        "rdfs:label rdfs:subPropertyOf :name .",
        ":q rdfs:subPropertyOf owl:sameAs .",
        ":p a :F . :F rdfs:subClassOf owl:FunctionalProperty . :c :name 1 .",
        ":s rdfs:range owl:FunctionalProperty . :a :s :p . :c :name 1 .",
        ":D owl:onProperty :name ; owl:hasValue 1 .",
        ":name owl:propertyChainAxiom (:p :p) .",
    ],
)
def test_what_an_axiom_concludes_is_not_passed_over(more):
    graph = Graph(store="RDFRR").parse(data=PREFIXES + SIMPLE + more)
    closure = set(map(tuple, graph.query("SELECT * { ?s ?p ?o }")))
    wanted = {triple for triple in closure if triple[1] in (EX.name, RDFS.label)}
    assert wanted - set(graph.store.asserted())
    pairs = product({triple[0] for triple in closure}, (EX.name, RDFS.label))
    assert {triple for pair in pairs for triple in graph.triples((*pair, None))} == wanted


def test_a_view_is_live_and_saves_only_what_was_stated():
    store = store_of(f":g {{ {PETS} }}")
    view = store.graph(EX.g, entailment="none")
    view.add((EX.tom, RDF.type, EX.Pet))
    view.update(PREFIXES + "INSERT { ?x :is :tame } WHERE { ?x a :Pet }")
    store.graph(EX.g).add((EX.fido, RDF.type, EX.Dog))
    assert (EX.tom, RDF.type, EX.Animal) in store.graph(EX.g)
    assert rows(view, "SELECT * { ?x a :Pet ; :is :tame }") == [":tom"]
    assert len(rows(view, "SELECT * { ?x a :Pet }", entailment="rdfs")) == 3
    assert len(view) == len(list(Dataset(view.store))) == len(pickle.loads(pickle.dumps(view))) == 6
    for format in ("turtle", "longturtle", "xml", "nt", "json-ld"):
        saved = Graph().parse(
            data=view.serialize(format=format), format=format.removeprefix("long")
        )
        assert isomorphic(saved, store.asserted())
    assert view.store.why((EX.rex, RDF.type, EX.Pet)) is None


def test_a_view_takes_any_option_of_a_query():
    store = store_of(":g { :a :p :b } :h { :p rdfs:range :C }", "{ ?x :p ?y } => { ?y :q ?x } .")
    store.set_trust(EX.h, 0.2)

    def union(**options):
        return Dataset(store.graph(**options).store, default_union=True)

    assert len(union()) == 4
    assert triples(union(min_trust=0.5).triples((None, None, None))) == [":a :p :b", ":b :q :a"]
    assert len(union(rules=[])) == len(union(within_source=True)) == 3
    assert (EX.b, RDF.type, EX.C) not in union(within_source=True)
    assert (EX.a, OWL.sameAs, EX.a) in store.graph(EX.g, axiomatic=True)
    bound = store.graph(EX.g, initNs={"my": EX}, initBindings={"x": EX.b}, base=str(EX))
    assert [row.y for row in bound.query("SELECT ?y { ?x my:q ?y ; <q> ?y }")] == [EX.a]
    with pytest.raises(LimitExceeded):
        len(store_of(CHAIN).graph(timeout=1e-9))
    for options in ({"entailmnet": "none"}, {"entailment": "owl"}, {"rules": ["absent"]}):
        with pytest.raises(RdfrrError):
            store.graph(**options)


@pytest.mark.parametrize("format", ["turtle", "xml", "pretty-xml", "json-ld", "nquads", "trig"])
def test_an_option_that_serialize_ignores_is_warned_of(format):
    dataset = Dataset(store_of(PETS))
    with warnings.catch_warnings(action="error", category=RdfrrWarning):
        dataset.serialize(format=format, spacious=True)
        with pytest.raises(RdfrrWarning, match="ignores entailment='none'"):
            dataset.serialize(format=format, entailment="none")


def test_the_store_answers_on_its_default_graph():
    store = store_of(PETS)
    store.update("INSERT { ?x :is :tame } WHERE { ?x a :Pet }")
    processUpdate(store.graph(), PREFIXES + "INSERT { ?x :age 3 } WHERE { ?x a :Animal }")
    assert list(store.query("SELECT * { ?x :is :tame ; :age ?n }")) == [(EX.rex, Literal(3))]


variables = st.sampled_from(["?s", "?x", "?y", ":a"])
verbs = st.sampled_from([":p", ":q", "a", "?p", "owl:sameAs"])
groups = st.lists(st.tuples(variables, verbs, variables).map(" ".join), min_size=1, max_size=2).map(
    " . ".join
)
values = st.sampled_from([Literal("k"), Literal("k", datatype=XSD.string), Literal(1)])


@settings(max_examples=settings().max_examples // 2)
@given(
    st.lists(facts | st.tuples(names, st.just(EX.q), values), max_size=10),
    groups,
    groups,
    groups,
    names,
)
def test_small_queries_with_bindings_give_what_planned_ones_do(data, first, optional, last, start):
    graph = ReasoningStore().graph()
    graph += data
    longer = f"{first} OPTIONAL {{ {optional} }} {last}"
    for where in (first, longer, f"{longer} FILTER(?x != :b || ?y = 1)"):
        query = f"SELECT ?s ?x ?y ?p {{ {where} }}"
        wanted = rows(graph, query + " LIMIT 100000", initBindings={"s": start})
        for _ in range(5):
            assert rows(graph, query, initBindings={"s": start}) == wanted


@pytest.mark.parametrize("projected", ["*", "?l", "?s ?given ?unbound ?l ?l", "?unbound"])
def test_a_small_select_reads_like_any_other(projected):
    graph = graph_of(':a :label "colour"@en-GB .')
    query = f"{PREFIXES} SELECT {projected} {{ ?s :label ?l }}"
    given = {"s": EX.a, Variable("given"): Literal("colour", "EN-gb")}
    small, usual = (graph.query(query + more, initBindings=given) for more in ("", " LIMIT 9"))
    assert len(small) == 1
    assert repr(list(small)) == repr(list(usual))
    assert small.serialize(format="json") == usual.serialize(format="json")


def test_a_prepared_query_is_parsed_once_and_not_planned(monkeypatch):
    graph, query = (
        graph_of(PETS),
        prepareQuery(PREFIXES + "SELECT ?c { ?s a ?c OPTIONAL { ?c :p ?o } }"),
    )
    for _ in range(5):
        assert len(graph.query(query, initBindings={"s": EX.rex})) == 3
    monkeypatch.delattr("rdfrr_store.syntax.sparql.requests.parse_query")
    monkeypatch.delattr("rdfrr_store.sparql.groups._Plan")
    assert len(graph.query(query, initBindings={"s": EX.rex})) == 3


@pytest.mark.parametrize(
    "change",
    [
        lambda graph: graph.add((EX.p, RDF.type, OWL.SymmetricProperty)),
        lambda graph: graph.update(PREFIXES + "INSERT DATA { :b owl:sameAs :a }"),
        lambda graph: load(graph.store, ":p owl:inverseOf :p ."),
        lambda graph: graph.store.add_rules(data=PREFIXES + SYMMETRY),
        lambda graph: graph.parse(data=f"@prefix : <{EX}> . {SYMMETRY}", format="n3"),
    ],
)
def test_plain_data_needs_no_reasoner_until_there_is_more(monkeypatch, change):
    graph = ReasoningStore().graph().add((EX.a, EX.p, EX.b)).add((EX.a, RDF.type, EX.Dog))
    with monkeypatch.context() as patch:
        patch.delattr("rdfrr_store.store.knowledge.Reasoner")
        assert list(graph.objects(EX.a, EX.p)) == [EX.b]
        assert (EX.b, EX.p, EX.a) not in graph
    change(graph)
    assert (EX.b, EX.p, EX.a) in graph
