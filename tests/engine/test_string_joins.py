"""In rules, "k" and "k"^^xsd:string join, though each reads back as it was added."""

import pickle
from io import BytesIO

import pytest
from rdflib import Literal

from rdfrr_store import Limits, ReasoningStore
from rdfrr_store.storage.source import Source
from tests.examples import EX, PREFIXES, ask, rows, store_of, triple

pytestmark = pytest.mark.slow

STRING = "http://www.w3.org/2001/XMLSchema#string"
DATA = ':a :n "k" . :b :m "k"^^xsd:string . :c :n "other" . :d :m "k"@en .'
SAME = "{ ?x :n ?v . ?y :m ?v } => { ?x :same ?y } ."
SWRL = """PREFIX swrl: <http://www.w3.org/2003/11/swrl#>
    :x a swrl:Variable . :y a swrl:Variable . :v a swrl:Variable .
    [] a swrl:Imp ; swrl:body (
      [ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :n ; swrl:argument1 :x ; swrl:argument2 :v ]
      [ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :m ; swrl:argument1 :y ; swrl:argument2 :v ] ) ;
    swrl:head (
      [ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :same ; swrl:argument1 :x ; swrl:argument2 :y ] ) ."""


def insert(store, data):
    store.graph().update(f"{PREFIXES} INSERT DATA {{ {data} }}")
    return store


def sparql(where):
    return "sparql", f"CONSTRUCT {{ ?x :same ?y }} WHERE {{ {where} }}"


def rif(rules):
    return "rif", f"Document( Prefix(e <{EX}>) Group( {rules} ) )"


RULES = {
    "n3": ("n3", SAME),
    "the other way round": ("n3", "{ ?y :m ?v . ?x :n ?v } => { ?x :same ?y } ."),
    "backward": ("n3", "{ ?x :same ?y } <= { ?x :n ?v . ?y :m ?v } ."),
    "derived": (
        "n3",
        "{ ?y :m ?v } => { ?y :o ?v } . { ?x :n ?v . ?y :o ?v } => { ?x :same ?y } .",
    ),
    "any predicate": ("n3", "{ ?x :n ?v . ?y ?p ?v . ?p list:in (:m :o) } => { ?x :same ?y } ."),
    "equalTo": ("n3", "{ ?x :n ?v . ?y :m ?w . ?v log:equalTo ?w } => { ?x :same ?y } ."),
    "collected": (
        "n3",
        "{ ?x :n ?v . (?z { ?z :m ?v } (?y)) log:collectAllIn [] } => { ?x :same ?y } .",
    ),
    "member": ("n3", "{ ?x :n ?v . ?y :m ?w . ?v list:in (?w 1) } => { ?x :same ?y } ."),
    "taken apart": (
        "n3",
        "{ ?y :m ?w } => { ?y :l (?w 1) } . { ?x :n ?v . ?y :l (?v 1) } => { ?x :same ?y } .",
    ),
    "sparql": sparql("?x :n ?v . ?y :m ?v"),
    "union": sparql("?x :n ?v { ?y :m ?v } UNION { ?y :o ?v }"),
    "optional": sparql("?x :n ?v OPTIONAL { ?y :m ?v }"),
    "after optional": sparql("?x :n [] OPTIONAL { ?x :n ?v } ?y :m ?v"),
    "exists": sparql("?x :n ?v . ?y :m [] FILTER EXISTS { ?y :m ?v }"),
    "bind": sparql("?x :n ?w BIND(CONCAT(?w, '') AS ?v) ?y :m ?v"),
    "path": sparql("?x :n ?v . ?y :m+ ?v"),
    "subquery": sparql("?x :n ?v { SELECT ?y (MIN(?w) AS ?v) { ?y :m ?w } GROUP BY ?y }"),
    "swrl": ("swrl", SWRL),
    "rif": rif("Forall ?x ?y ?v ( ?x[e:same->?y] :- And(?x[e:n->?v] ?y[e:m->?v]) )"),
    "rif constant": rif(
        'Forall ?y ?v ( e:p(?y ?v) :- ?y[e:m->?v] ) Forall ?y ( e:a[e:same->?y] :- e:p(?y "k") )'
    ),
    "clause": ("cfl", "X :n V, Y :m V -> X :same Y ."),
    "by cases": ("cfl", "X :n V, Y :m V -> X :same Y, X :like Y . X :like Y -> X :same Y ."),
}


@pytest.mark.parametrize("name", RULES)
def test_a_join_in_every_language(name):
    format, text = RULES[name]
    store = insert(ReasoningStore(), DATA)
    store.add_rules(data=PREFIXES * (format != "rif") + text, format=format)
    assert rows(store.graph(), "SELECT ?x ?y { ?x :same ?y }") == [":a :b"]
    proof = store.why(triple(":a :same :b"))
    assert store.verify(proof)
    assert "sameString" not in str(proof)
    assert store.verify(data=proof.serialize("turtle"))


@pytest.mark.parametrize(
    "negation",
    [
        "FILTER NOT EXISTS { ?y :m ?v }",
        "MINUS { ?y :m ?v }",
        "OPTIONAL { ?y :m ?v } FILTER(!BOUND(?y))",
    ],
)
@pytest.mark.parametrize("data", [DATA, ':a :n "k"^^xsd:string . :b :m "k" . :c :n "other"'])
def test_a_negation(negation, data):
    store = insert(
        store_of("", f"CONSTRUCT {{ ?x a :Alone }} WHERE {{ ?x :n ?v {negation} }}", "sparql"), data
    )
    assert rows(store.graph(), "SELECT ?x { ?x a :Alone }") == [":c"]
    assert store.verify(store.why(triple(":c rdf:type :Alone")))
    assert not store.why_not(triple(":a rdf:type :Alone")).holds


def test_a_conclusion_has_only_the_spelling_of_the_first_condition():
    store = insert(store_of("", "{ ?y :m ?v . ?x :n ?v } => { ?x :key ?v } ."), DATA)
    assert list(store.graph().objects(EX.a, EX.key)) == [Literal("k", datatype=STRING)]


@pytest.mark.parametrize(
    "axioms",
    [
        ':o rdfs:subPropertyOf :m . :b :o "k"^^xsd:string',
        ':o owl:sameAs :m . :b :o "k"^^xsd:string',
        ':m owl:propertyChainAxiom (:p :o) . :b :p :e . :e :o "k"^^xsd:string',
        ':b a [ owl:onProperty :m ; owl:hasValue "k"^^xsd:string ]',
    ],
)
def test_a_typed_string_that_comes_later_through_the_ontology(axioms):
    store = store_of(':a :n "k" .', SAME)
    assert not ask(store.graph(), "?x :same ?y")
    assert rows(insert(store, axioms).graph(), "SELECT ?y { :a :same ?y }") == [":b"]
    assert store.verify(store.why(triple(":a :same :b")))


@pytest.mark.parametrize(
    ("format", "datatype", "lenient"),
    [
        ("n3", STRING, False),
        ("nt", f"urn:x-rdfrr:datatype:{STRING}", False),
        ("turtle", f"urn:x-rdfrr:datatype:{STRING}", False),
        ("turtle", f"urn:x-rdfrr:datatype:{STRING}", True),
    ],
)
def test_a_typed_string_that_is_loaded(format, datatype, lenient):
    store = store_of(':a :n "k" .', SAME)
    assert not ask(store.graph(), "?x :same ?y")
    store.load(
        BytesIO(f'<{EX.b}> <{EX.m}> "k"^^<{datatype}> .\n'.encode()), format=format, lenient=lenient
    )
    assert store.graph().value(EX.b, EX.m) == Literal("k", datatype=STRING)
    assert ask(store.graph(), ":a :same :b")


def test_a_typed_string_that_was_there_before(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store:
        insert(store, DATA).add_rules(data=PREFIXES + SAME)
    with ReasoningStore(tmp_path / "kb") as store:
        assert ask(store.graph(), ":a :same :b")
    assert ask(pickle.loads(pickle.dumps(insert(store_of("", SAME), DATA))).graph(), ":a :same :b")


def test_why_not_names_the_triple_that_is_missing():
    store = insert(store_of("", SAME), DATA)
    assert store.why_not(triple(":c :same :b")).missing == [triple(':b :m "other"')]


def test_a_constraint():
    store = insert(store_of("", "{ ?x :n ?v . ?y :m ?v } => false ."), DATA)
    assert not store.check().consistent
    store = insert(
        store_of("", "X :n V, Y :m V -> . :e :p :f -> :e :q :f, :e :r :f .", "cfl"), DATA
    )
    assert not store.check().consistent


def test_a_long_recursion_makes_no_values():
    rules = "{ ?x a :On ; :m ?v . ?y :n ?v } => { ?y a :On } ."
    links = " ".join(f':x{i} :m "{i}"^^xsd:string . :x{i + 1} :n "{i}" .' for i in range(30))
    store = store_of(":x0 a :On .", rules, limits=Limits(invention_rounds=5))
    assert len(rows(insert(store, links).graph(), "SELECT ?x { ?x a :On }")) == 31


def test_other_rules_keep_their_form_and_oxigraph_is_asked_once(monkeypatch):
    asked, select = [], Source._select
    monkeypatch.setattr(
        Source, "_select", lambda self, query: asked.append(query) or select(self, query)
    )
    assert ask(store_of(':a :n "k" . :b :m "k"^^xsd:string .', SAME).graph(), ":a :same :b")
    assert not any("DATATYPE" in query for query in asked)
    store = insert(store_of("", SAME), ':a :n "k" ; :label "k"^^xsd:string')
    for data in (':b :m "k"', ":A rdfs:subClassOf :B", ':c :label "j"^^xsd:string'):
        assert ask(insert(store, data).graph(), ":a :same :b")
    assert sum("DATATYPE" in query for query in asked) == 2
    assert "sameString" not in str(store.plan(f"{PREFIXES} ASK {{ :a :same ?y }}"))
    insert(store, ':c :m "k"^^xsd:string')
    assert "sameString" in str(store.plan(f"{PREFIXES} ASK {{ :a :same ?y }}"))
    assert ask(store.graph(), ":a :same :c")


@pytest.mark.parametrize(
    ("axioms", "entailed"),
    [
        (':R owl:onProperty :n ; owl:hasValue "k"^^xsd:string', ":a rdf:type :R"),
        (':R owl:onProperty :m ; owl:hasValue "k"', ":b rdf:type :R"),
        (':R owl:onProperty :m ; owl:someValuesFrom [ owl:oneOf ("k") ]', ":b rdf:type :R"),
        (':n a owl:InverseFunctionalProperty . :b :n "k"^^xsd:string', ":a owl:sameAs :b"),
        (':C owl:hasKey (:n) . :a a :C . :b a :C ; :n "k"^^xsd:string', ":a owl:sameAs :b"),
    ],
)
def test_the_rules_of_owl(axioms, entailed):
    store = insert(ReasoningStore(), DATA + axioms)
    assert triple(entailed) in store.graph()
    assert store.verify(store.why(triple(entailed)))


@pytest.mark.parametrize(
    ("axioms", "is_consistent"),
    [
        (':n owl:propertyDisjointWith :m . :b :n "k"', False),
        ('[] a owl:AllDisjointProperties ; owl:members (:n :m) . :b :n "k"', False),
        ('[] owl:sourceIndividual :b ; owl:assertionProperty :m ; owl:targetValue "k"', False),
        (':m a owl:FunctionalProperty . :b :m "k"', True),
    ],
)
def test_the_constraints_of_owl(axioms, is_consistent):
    assert insert(ReasoningStore(), DATA + axioms).check().consistent == is_consistent
