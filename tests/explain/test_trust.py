import pickle
from io import BytesIO

import pytest
from rdflib import Dataset, Graph

from rdfrr_store import RdfrrError, ReasoningStore
from tests.examples import EX, PREFIXES, ask, load, rows, store_of, triple

DATA = ":onto { :Dog rdfs:subClassOf :Pet } :vet { :rex a :Dog } :blog { :tom a :Dog }"
LOVE = "{ ?x a :Pet } => { ?x :is :loved } ."
LOVED = "SELECT ?x { ?x :is :loved }"
RR = "PREFIX rr: <urn:x-rdfrr:proof#> "


def union(store):
    return Dataset(store, default_union=True)


def with_policy(data, policy):
    store = store_of(data)
    store.add_rules(data=PREFIXES + RR + policy, name="policy", policy=True)
    return store


def test_min_trust_leaves_out_graphs_and_rule_sets():
    store = store_of(DATA, LOVE)
    store.set_trust(EX.blog, 0.3)
    store.set_trust("rules", 0.8)
    assert rows(union(store), LOVED) == [":rex", ":tom"]
    assert rows(union(store), LOVED, min_trust=0.3) == [":rex", ":tom"]
    assert rows(union(store), LOVED, min_trust=0.5) == [":rex"]
    assert rows(union(store), LOVED, min_trust=0.9) == []
    assert rows(union(store), LOVED, min_trust=0.9, rules=["rules"]) == []
    assert store.why(triple(":tom :is :loved"), union(store), min_trust=0.5) is None
    assert list(store.sources().items())[:2] == [(EX.blog, 0.3), ("rules", 0.8)]
    store.set_trust(str(EX.blog), None)
    assert rows(union(store), LOVED, min_trust=0.5) == [":rex", ":tom"]


@pytest.mark.parametrize(
    "query",
    [
        "ASK { GRAPH ?g { :tom ?p ?o } }",
        "ASK { GRAPH :blog { ?s ?p ?o } }",
        "ASK FROM :blog { ?s ?p ?o }",
        "ASK FROM NAMED :blog { GRAPH ?g { ?s ?p ?o } }",
        "ASK { :tom (a|:p)+ ?o }",
        "ASK { FILTER EXISTS { :tom a [] } }",
    ],
)
@pytest.mark.parametrize("entailment", ["none", "owl-rl"])
def test_no_form_of_query_reaches_a_distrusted_graph(query, entailment):
    store = store_of(DATA, entailment=entailment)
    store.set_trust(store.graph(EX.blog), 0)
    assert union(store).query(PREFIXES + query).askAnswer
    assert not union(store).query(PREFIXES + query, min_trust=0.1).askAnswer


def test_nor_does_an_ontology_graph_an_export_or_an_update():
    store = store_of(DATA, ontology_graphs=[EX.onto])
    store.set_trust(EX.onto, 0)
    assert ask(store.graph(EX.vet), ":rex a :Pet")
    assert not ask(store.graph(EX.vet), ":rex a :Pet", min_trust=1)
    store.export(written := BytesIO(), min_trust=1)
    assert sorted(written.getvalue().decode().split()[::5]) == [f"<{EX.rex}>", f"<{EX.tom}>"]
    store.graph(EX.vet).update(
        PREFIXES + "INSERT { ?x :is :seen } WHERE { ?x a :Pet }", min_trust=1
    )
    assert not ask(store.graph(EX.vet), "?x :is :seen")


def test_a_graph_that_comes_later_is_heard():
    store = store_of(DATA, LOVE)
    store.set_trust(EX.blog, 0)
    assert rows(union(store), LOVED, min_trust=1) == [":rex"]
    store.graph(EX.new).add(triple(":kit a :Pet"))
    assert rows(union(store), LOVED, min_trust=1) == [":kit", ":rex"]


def test_removing_a_source_takes_away_its_consequences():
    store = store_of(DATA, LOVE)
    assert rows(union(store), LOVED) == [":rex", ":tom"]
    store.remove_graph(store.graph(EX.blog))
    assert rows(union(store), LOVED) == [":rex"]
    store.remove_rules("rules")
    assert rows(union(store), LOVED) == []


def test_a_policy_rates_sources_and_follows_writes():
    store = with_policy(DATA, "{ ?g a :Rumour } => { ?g rr:trust 0.2 } .")
    assert store.trust(EX.blog) == 1
    load(store, ":blog a :Gossip . :Gossip rdfs:subClassOf :Rumour .")
    assert store.trust(EX.blog) == 0.2
    assert rows(union(store), "SELECT ?x { ?x a :Pet }", min_trust=0.5) == [":rex"]
    assert not ask(union(store), "?g <urn:x-rdfrr:proof#trust> ?level")
    store.set_trust(EX.blog, 0.6)
    assert store.trust(EX.blog) == 0.6


@pytest.mark.parametrize(
    "claims",
    [
        ":blog { :blog a :Reviewed ; <urn:x-rdfrr:proof#trust> 1 }",
        ":blog { :Rumour rdfs:subClassOf :Reviewed }",
        ":blog { :blog owl:sameAs :vet } :vet a :Reviewed .",
        ":blog { :twin a :Reviewed } :twin { :blog a :Reviewed } :twin a :Rumour .",
    ],
)
def test_a_source_cannot_raise_its_own_trust(claims):
    policy = "{ ?g a :Rumour . [] log:notIncludes { ?g a :Reviewed } } => { ?g rr:trust 0.2 } ."
    store = with_policy(f"{DATA} :blog a :Rumour . {claims}", policy)
    assert store.trust(EX.blog) == 0.2
    load(store, ":blog a :Reviewed .")
    assert store.trust(EX.blog) == 1


def test_nor_by_a_friend_or_by_blaming_its_accuser():
    policy = "{ ?g a :Rumour . [] log:notIncludes { ?g a :Reviewed } } => { ?g rr:trust 0.2 } ."
    claims = ":blog { :twin a :Reviewed . :vet a :Rumour } :twin { :blog a :Reviewed }"
    store = with_policy(f":vet {{ :blog a :Rumour . :twin a :Rumour }} {claims}", policy)
    assert (store.trust(EX.blog), store.trust(EX.twin)) == (0.2, 0.2)
    store.set_trust(EX.vet, 1)
    assert (store.trust(EX.blog), store.trust(EX.vet)) == (0.2, 1)


def test_a_doubted_graph_is_not_heard():
    store = with_policy(
        DATA + ':blog { :vet <urn:x-rdfrr:proof#trust> 0, "none" }', ":blog rr:trust 0.9 ."
    )
    assert store.trust(EX.vet) == 1


def test_nor_can_a_rule_set():
    store = with_policy(DATA, "<urn:x-rdfrr:rules:own> rr:trust 0.1 .")
    store.add_rules(data=RR + "<urn:x-rdfrr:rules:own> rr:trust 1 .", name="own")
    assert store.trust("own") == 0.1


def test_trust_and_policies_are_stored(tmp_path):
    with ReasoningStore(tmp_path / "kb") as store:
        load(store, DATA)
        store.add_rules(data=PREFIXES + RR + ":vet rr:trust 0.9 .", name="policy", policy=True)
        store.set_trust(EX.blog, 0.3)
        store.set_trust(None, 0.5)
        store.backup(tmp_path / "copy")
    in_memory = with_policy(DATA, ":vet rr:trust 0.9 .")
    in_memory.set_trust(EX.blog, 0.3)
    in_memory.set_trust(None, 0.5)
    for store in (
        *map(ReasoningStore, [tmp_path / "kb", tmp_path / "copy"]),
        pickle.loads(pickle.dumps(in_memory)),
    ):
        with store:
            assert list(store.sources().values()) == [0.3, 0.5, 0.9, 1]


@pytest.mark.parametrize("level", [-0.1, 2, "0.5", True, float("nan")])
def test_bad_levels(store, level):
    with pytest.raises(RdfrrError, match="from 0 to 1"):
        store.set_trust(EX.g, level)
    with pytest.raises(RdfrrError, match="from 0 to 1"):
        store.graph().query("ASK {}", min_trust=level)


def test_bad_sources_and_ratings():
    with pytest.raises(RdfrrError, match="rules"):
        store_of(DATA, LOVE).set_trust("rulse", 0.5)
    with pytest.raises(RdfrrError, match="not from 0 to 1"):
        with_policy(DATA, ':vet rr:trust "high" .').trust(EX.vet)


def test_a_conflict_has_its_proof_and_its_sources_least_trusted_first():
    store = store_of(DATA + ":law { :tom a :Wild }", "{ ?x a :Pet, :Wild } => false .")
    for source, level in ((EX.law, 0.9), (EX.blog, 0.2), ("rules", 0.5)):
        store.set_trust(source, level)
    (conflict,) = store.check(union(store)).conflicts
    assert conflict.sources == (EX.blog, "rules", EX.law, EX.onto)
    assert store.verify(conflict.proof)
    assert str(conflict).endswith(
        "Rests on: :blog (trust 0.2), the rule set rules (trust 0.5), :law (trust 0.9), :onto"
    )
    assert store.check(union(store), min_trust=0.3).consistent
    assert store.check(union(store), within_source=True).consistent


NAMES = ':g1 { :jack :owner :dog . :dog :name "Pretty" } :g2 { :dog :name "Ugly" . :a :b :c }'


@pytest.mark.parametrize(
    ("pattern", "within", "merged"),
    [
        ("?who :owner :dog . :dog :name ?what", ["Pretty"], ["Pretty", "Ugly"]),
        ("?who :owner/:name ?what", ["Pretty"], ["Pretty", "Ugly"]),
        ("?who :owner ?it . FILTER(true) ?it :name ?what", ["Pretty"], ["Pretty", "Ugly"]),
        (":jack :owner :dog . :a :b ?c . BIND('both' AS ?what)", ["both"], ["both"]),
        (":dog :name ?what", ["Pretty", "Ugly"], ["Pretty", "Ugly"]),
    ],
)
def test_within_source(pattern, within, merged):
    graph, query = union(store_of(NAMES)), f"SELECT ?what {{ {pattern} }}"
    assert rows(graph, query, within_source=True) == [f'"{name}"' for name in within]
    assert rows(graph, query) == [f'"{name}"' for name in merged]


def test_within_source_infers_within_each_graph_and_gives_a_match_once():
    store = store_of(DATA + ":blog { :rex a :Dog }", ontology_graphs=[EX.onto])
    query = "SELECT ?x { ?x a :Pet }"
    assert rows(union(store), query, within_source=True) == [":rex", ":tom"]
    proof = store.why([EX.tom], union(store), query=PREFIXES + query, within_source=True)
    assert set(proof.sources) == {EX.blog, EX.onto}
    assert rows(union(store_of(DATA)), query, within_source=True) == []


@pytest.mark.parametrize(
    "pattern",
    [
        "?x :p 1 ; (:q|:z) 2",
        "?x :p 1 ; !:p 2",
        "?x :p 1 ; :q? 2",
        "?x :p 1 ; :q+ 2",
        "?x :p 1 BIND(1 AS ?k) ?x :q 2",
        "?x :p 1 { ?x :q 2 }",
        "?x :p 1 { ?x :q 2 } UNION { ?x :z ?z . ?z :z 2 }",
        "?x :p 1 OPTIONAL { ?x :z ?z } ?x :q 2",
        "?x :p 1 MINUS { ?x :z ?z } ?x :q 2",
        "?x :p [] FILTER EXISTS { ?x :p 1 { ?x :q 2 } }",
        "?x :r+ :end",
    ],
)
def test_within_source_holds_across_paths_and_braces(pattern):
    data = ":g1 { :a :p 1 ; :r [] , :mid . :b :p 1 ; :q 2 ; :r :end } :g2 { :a :q 2 . :mid :r :end . :b :p 1 }"
    graph = union(store_of(data))
    query = f"SELECT ?x {{ {pattern} FILTER(?x != :mid) }}"
    assert rows(graph, query) == [":a", ":b"]
    assert rows(graph, query, within_source=True) == [":b"]


def test_verifying_within_a_source():
    rule = "{ ?x a :A . [] log:notIncludes { ?x :ban [] } } => { ?x :is :ok } ."
    store = store_of(":g1 { :a a :A } :g2 { :a :ban 1 . :A rdfs:subClassOf :B }", rule)
    proof = store.why(triple(":a :is :ok"), union(store), within_source=True)
    assert store.verify(proof, union(store), within_source=True)
    assert not store.verify(proof, union(store))
    mixed = store.why(triple(":a a :B"), union(store))
    assert store.verify(mixed)
    assert not store.verify(mixed, within_source=True)


def test_a_nameless_graph_is_a_source_too(store):
    graph = Graph(store).add(triple(":a :b :c"))
    store.set_trust(graph, 0)
    assert not ask(graph, ":a :b :c", min_trust=1)
    assert store.verify(store.why(triple(":a :b :c")))
