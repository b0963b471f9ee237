import json
import re
from itertools import combinations
from pathlib import Path

import pytest
from rdflib import BNode, Literal

from rdfrr_store import LimitExceeded, Limits, RdfrrError, ReasoningStore
from tests.examples import EX, PREFIXES, ask, load, rows, store_of, triple

CASES = Path(__file__).parents[2] / "queries" / "clauses"
VERDICTS = {"Proves": "proved", "Disproves": "disproved", "Leaves open": "open"}
HEADERS = [
    (path.name, goal, VERDICTS[word])
    for path in sorted(CASES.glob("*.cfl"))
    for word, goal in re.findall(r"# (Proves|Disproves|Leaves open): (.*)", path.read_text())
]
EITHER = "a p b, a q b . X p Y -> X r Y . X q Y -> X r Y ."


def case(name):
    store = ReasoningStore()
    store.add_rules(CASES / name)
    return store


def pigeons(count):
    holes = range(count - 1)
    clauses = [", ".join(f"p{p} in h{h}" for h in holes) for p in range(count)]
    clauses += (f"p{a} in H, p{b} in H ->" for a, b in combinations(range(count), 2))
    return " .\n".join(clauses) + " ."


@pytest.mark.parametrize(("name", "goal", "verdict"), HEADERS)
def test_the_papers_examples(name, goal, verdict):
    store = case(name)
    outcome = store.prove(goal)
    assert outcome.verdict == verdict
    assert bool(outcome) == (verdict == "proved")
    if verdict == "open":
        assert outcome.proof is None
        assert triple(":chen :citizen :china") in outcome.countermodel
        assert "may_enter" not in str(outcome.countermodel)
    else:
        assert case(name).verify(data=outcome.proof.serialize("turtle"))
        assert not outcome.proof.is_refutation
        assert {step.kind for step in outcome.proof.steps} <= {"premise", "substitution", "cut"}


def test_a_proof_is_a_numbered_list():
    assert str(case("entry.cfl").prove("anne may_enter @eu")).splitlines() == [
        "Proved: anne may_enter @eu .",
        "1. X citizen Z, Z isa :EUcountry, Y isa :EUcountry -> X may_enter Y .  # stated at entry.cfl:4",
        "2. anne citizen aus .  # stated at entry.cfl:5",
        "3. aus isa :EUcountry .  # stated at entry.cfl:6",
        "4. @eu isa :EUcountry .  # stated at entry.cfl:7",
        "5. anne citizen aus, aus isa :EUcountry, @eu isa :EUcountry -> anne may_enter @eu .  # from 1: X is anne, Y is @eu, Z is aus (substitution)",
        "6. aus isa :EUcountry, @eu isa :EUcountry -> anne may_enter @eu .  # from 2 and 5: anne citizen aus cancels out (cut)",
        "7. @eu isa :EUcountry -> anne may_enter @eu .  # from 3 and 6: aus isa :EUcountry cancels out (cut)",
        "8. anne may_enter @eu .  # from 4 and 7: @eu isa :EUcountry cancels out (cut)",
    ]


def test_the_puzzle_has_its_one_model():
    store = case("animals.cfl")
    found = rows(store.graph(), "SELECT * { ?x :lives ?place ; :eats ?food }")
    assert found == [
        ":cheetah :africa :mammal",
        ":dragonfly :europe :insect",
        ":falcon :iceland :bird",
        ":swordfish :atlantic :fish",
    ]
    for animal, place, food in (row.replace(":", "").split() for row in found):
        for goal in (f"{animal} lives {place}", f"{animal} eats {food}"):
            assert store.verify(store.prove(goal).proof)
    assert store.prove("falcon eats fish").verdict == "disproved"
    assert len(store.graph()) == len(store.inferred()) == 4 + 6 + 8


def test_only_what_holds_in_every_case_is_an_answer():
    store = store_of(rules=EITHER)
    graph = store.graph()
    assert rows(graph, "SELECT * { ?s ?p ?o }") == [":a :r :b"]
    assert not ask(graph, "{ :a :p :b } UNION { :a :q :b }")
    assert store.prove("a p b, a q b")
    assert rows(graph, "SELECT * { ?x :r ?y OPTIONAL { ?x :p ?z } }") == [":a :b -"]
    assert ask(graph, ":a :r :b FILTER NOT EXISTS { :a :p :b } FILTER NOT EXISTS { :a :q :b }")
    assert rows(graph, "SELECT ?y { :a :r+ ?y } LIMIT 1") == [":b"]
    assert not ask(graph, ":a :r :b", rules=[])
    assert not ask(graph, ":a :r :b", entailment="none")


def test_answers_follow_writes():
    store = store_of(
        ":x a :Coin .", "X isa :Coin -> X up heads, X up tails . X lost it, X up heads -> ."
    )
    graph, loss = store.graph(), triple(":x :lost :it")
    for change, expected in ((graph.add, [":tails"]), (graph.remove, [])):
        change(loss)
        assert rows(graph, "SELECT ?side { :x :up ?side }") == expected
        assert store.prove("x up tails").verdict == ("proved" if expected else "open")


def test_clauses_rules_and_the_ontology_reason_together():
    store = store_of(
        ":Cat rdfs:subClassOf :Mammal . :Dog rdfs:subClassOf :Mammal . :owns rdfs:range :Pet . :ann :owns :x . :x :kg 30 .",
        "X isa :Pet -> X isa :Cat, X isa :Dog .",
    )
    store.add_rules(data=PREFIXES + "{ ?x a :Cat ; :kg ?n . ?n math:greaterThan 12 } => false .")
    store.add_rules(
        data=PREFIXES
        + "{ ?x a :Mammal . ?s log:notIncludes { ?x :was :wild } } => { ?x :is :tame } ."
    )
    assert rows(store.graph(), "SELECT ?c { :x a ?c }") == [":Dog", ":Mammal", ":Pet"]
    for text in (":x rdf:type :Dog", ":x :is :tame"):
        assert store.verify(store.why(triple(text)))
    proof = store.prove("x isa :Dog").proof.serialize("turtle")
    store.graph().update(PREFIXES + "DELETE DATA { :x :kg 30 } ; INSERT DATA { :x :kg 3 }")
    assert not store.verify(data=proof)
    assert store.prove("x isa :Dog").verdict == "open"


def test_an_axiom_may_itself_be_in_doubt():
    store = store_of(
        ":x a :A . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D .",
        ":A rdfs:subClassOf :B, :A rdfs:subClassOf :C .",
    )
    assert rows(store.graph(), "SELECT ?c { :x a ?c }") == [":A", ":D"]
    assert rows(store.graph(), "SELECT ?c { :A rdfs:subClassOf ?c }") == [":D"]


def test_a_functional_property_rules_out_a_value():
    store = store_of(
        ':age a owl:FunctionalProperty . :x :age "030"^^xsd:int .',
        "x age 31, x is young . x age 30 -> x is adult .",
    )
    assert rows(store.graph(), "SELECT ?what { :x :is ?what }") == [":adult", ":young"]
    for goal in ("x is young", "x is adult", "x age 30"):
        assert store.verify(store.prove(goal).proof)
    assert store.prove("x age 31").verdict == "disproved"


def test_a_universal_fact_holds_of_every_name():
    store = store_of(":ann :knows :bob .", "X likes ice . X likes ice -> X is happy . X same X .")
    graph = store.graph()
    assert {":ann", ":bob"} < set(rows(graph, "SELECT ?x { ?x :is :happy }"))
    assert ask(graph, ":stranger :is :happy")
    assert triple(":stranger :same :stranger") in graph
    assert rows(graph, "SELECT ?y { VALUES ?x { :new } ?x :same ?y }") == [":new"]
    assert ":stranger" not in rows(graph, "SELECT ?x { ?x :likes :ice }")
    assert store.verify(store.why(triple(":stranger :is :happy")))
    assert store.prove("Anyone is happy").proof.steps[-1].claim == "Anyone is happy"
    assert store.prove("X same Y").verdict == "open"


def test_a_skolem_name_is_a_blank_node_of_its_rule_set():
    store = store_of(rules="@x killed jack .")
    ((killer,),) = store.graph().query("SELECT ?who { ?who :killed :jack }")
    assert isinstance(killer, BNode)
    assert store.prove("@x killed jack")
    assert store.prove("@y killed jack").verdict == "open"
    store.add_rules(data=PREFIXES + "@x isa butler .", name="other")
    assert not ask(store.graph(), "?who :killed :jack ; a :butler")
    with pytest.raises(RdfrrError, match="@x is in several rule sets"):
        store.prove("@x killed jack")
    assert store.prove("@x isa butler", rules=["other"])


@pytest.mark.parametrize(
    ("goal", "verdict", "says"),
    [
        ("a r b, c s d", "proved", "a r b, by refutation"),
        ("c s d -> c s d", "proved", "c s d -> c s d, by refutation"),
        ("X p Y -> X r Y, Y s X", "proved", "X p Y -> X r Y, by refutation"),
        ("X r Y ->", "disproved", "it is false that X r Y ->"),
        ("not a r b", "disproved", "a r b"),
    ],
)
def test_what_cannot_be_derived_is_proved_by_refutation(goal, verdict, says):
    store = store_of(rules=EITHER)
    outcome = store.prove(goal)
    assert outcome.verdict == verdict
    assert outcome.proof.is_refutation == (goal != "not a r b")
    assert store.verify(outcome.proof).reason == f"{says}, from the default graph"


@pytest.mark.parametrize(
    ("data", "clauses"),
    [
        ("", EITHER + " a r b -> ."),
        (":a :p :b .", "a p b -> ."),
        (":x a :C, :D . :C owl:disjointWith :D .", "a p b ."),
    ],
)
def test_an_inconsistency_proves_nothing(data, clauses):
    store = store_of(data, clauses)
    for goal in ("moon isa cheese", "a p b"):
        outcome = store.prove(goal)
        assert outcome.verdict == "inconsistent"
        assert not outcome
        assert "there is no model" in store.verify(outcome.proof).reason
    assert not ask(store.graph(), ":moon a :cheese")
    assert store.prove()
    assert not store.check().consistent


def test_a_clash_of_datatypes_is_the_empty_clause():
    assert store_of(':x :p "one"^^xsd:integer .').prove()
    assert store_of(":p rdfs:range xsd:integer .", 'x p "a", x p "b" .').prove()
    assert not store_of(":p rdfs:range xsd:integer .", 'x p "a", x p 1 .').prove()


def test_negation_in_a_rule_may_not_look_at_a_disjunction():
    store = store_of(rules=EITHER)
    rule = "CONSTRUCT { ?x :lacks ?y } WHERE { ?x :wants ?y FILTER NOT EXISTS { ?x :r ?y } }"
    with pytest.raises(RdfrrError, match="negates or aggregates what a disjunction"):
        store.add_rules(data=PREFIXES + rule)
    assert store.rule_sets() == ["rules"]


def test_a_builtin_on_a_new_name_proves_nothing_about_all():
    store = store_of(rules="{ ?x a :C . ?x log:notEqualTo :a } => { ?x a :D } .")
    assert store.prove("b isa :C -> b isa :D")
    with pytest.raises(RdfrrError, match="cannot be decided for every X"):
        store.prove("X isa :C -> X isa :D")


def test_a_row_has_a_proof_and_a_case_has_a_hint():
    store, query = case("animals.cfl"), "SELECT * { :falcon a ?kind ; :lives ?place }"
    (row,) = store.graph().query(query)
    proof = store.why(row, query=query)
    assert set(proof.conclusions) == {
        triple(":falcon rdf:type :animal"),
        triple(":falcon :lives :iceland"),
    }
    assert store.verify(proof)
    assert "at most in some cases" in str(store_of(rules=EITHER).why_not(triple(":a :p :b")))


def test_graphs_and_trust_choose_the_premises():
    store = store_of(":g { :a :not :p }", "a p b, a q b . a :not p, a p b -> .")
    assert store.prove("a q b", store.graph()).verdict == "open"
    assert set(store.prove("a q b", EX.g).proof.sources) == {"rules", EX.g}
    store.set_trust(EX.g, 0.1)
    assert store.prove("a q b", EX.g, min_trust=0.5).verdict == "open"


def test_clauses_are_stored_with_the_prefixes_that_they_used(tmp_path):
    with ReasoningStore(tmp_path) as store:
        load(store, ":a :name 'A' .")
        store.add_rules(data=EITHER, name="either")
        outcome = store.prove("a r b")
    assert "a r b ." in str(outcome.proof)
    with ReasoningStore(tmp_path) as store:
        store.bind("", "http://elsewhere.example/")
        assert (EX.a, EX.r, EX.b) in store.graph()
        assert store.verify(outcome.proof)
        store.remove_rules("either")
        assert list(store.graph().objects()) == [Literal("A")]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("a rr:Cut", "a rr:Substitution", "wrong number of premises"),
        ("rr:object :iceland", "rr:object :europe", "is not a clause"),
        ("animals.cfl:15", "animals.cfl:16", "is not a clause of animals.cfl:16"),
        ("rr:value :falcon", "rr:value :cheetah", "under its substitution"),
        ("a rr:Premise", "a rr:NegatedGoal", "has to end in the empty clause"),
        ("a rr:Premise", "a rr:Asserted", "is not asserted"),
    ],
)
def test_a_changed_proof_is_rejected(old, new, reason):
    store = case("animals.cfl")
    proof = store.prove("falcon lives iceland").proof.serialize("turtle")
    assert old in proof
    verdict = store.verify(data=proof.replace(old, new))
    assert not verdict
    assert reason in verdict.reason


def test_every_format_shows_every_line():
    proof = case("visa.cfl").prove("chen has_visa @eu -> chen may_enter @eu").proof
    data = json.loads(proof.serialize("json"))
    last = data["steps"][data["proves"][0]]
    assert (last["kind"], last["antecedent"][0][:2]) == (
        "cut",
        [f"<{EX.chen}>", f"<{EX.has_visa}>"],
    )
    assert (
        len(data["steps"]) == proof.serialize("dot").count("label=") == len(str(proof).splitlines())
    )


def test_a_hard_problem_is_decided_or_stopped():
    store = store_of(rules=pigeons(6))
    assert store.verify(store.prove().proof)
    with pytest.raises(LimitExceeded, match="timeout"):
        store_of(rules=pigeons(14)).prove(timeout=0.5)
    with pytest.raises(LimitExceeded, match="--ground-terms"):
        store_of(rules=pigeons(6), limits=Limits(ground_terms=100)).prove()


def test_only_the_facts_that_the_goal_reaches_are_read():
    people = " ".join(f":p{n} a :Person ." for n in range(5_000))
    clauses = """X isa :Person -> X isa :Man, X isa :Woman .
        X isa :Man -> X isa :Adult . X isa :Woman -> X isa :Adult ."""
    store = store_of(people, clauses, limits=Limits(ground_terms=200))
    assert store.plan(PREFIXES + "ASK { :p7 a :Adult }").facts_read < 20
    assert store.prove("p7 isa :Adult")
    countermodel = store.prove("p7 isa :Man").countermodel
    assert triple(":p7 rdf:type :Woman") in countermodel
    assert not countermodel.is_whole
    assert len(rows(store_of(people, clauses).graph(), "SELECT * { ?x a :Adult }")) == 5_000


@pytest.mark.parametrize("pattern", [":a :p :b", ":bank :pays :a", "?s ?p ?o"])
def test_a_query_does_not_answer_from_cases_that_all_fail(pattern):
    store = store_of(rules="a p b, a q b . a p b -> . a q b -> . a p b -> bank pays a .")
    with pytest.raises(RdfrrError, match="have no model"):
        ask(store.graph(), pattern)


@pytest.mark.parametrize(
    "data",
    [
        ":age a owl:FunctionalProperty . :x :age 1, 2 .",
        ':age rdfs:range xsd:integer . :x :age "x" .',
    ],
)
def test_a_clash_of_values_decides_nothing(data):
    assert store_of(data).prove("c p d").verdict == "inconsistent"


@pytest.mark.parametrize("clauses", ["a p 1, a q b . a q b -> .", "a p 1, a p 01 ."])
def test_a_goal_matches_a_literal_by_value(clauses):
    store = store_of(rules=clauses)
    outcome = store.prove("a p 1.0")
    assert outcome
    assert store.verify(outcome.proof)


def test_a_conflict_has_the_literal_that_is_there():
    (conflict,) = store_of(":a :p 1 .", "a p 1.0 -> .").check().conflicts
    assert conflict.triples == (triple(":a :p 1"),)


def test_equality_is_reflexive_and_can_close_the_domain():
    assert store_of(rules="b owl:sameAs b -> .").prove()
    assert store_of(rules="a p b .").prove("X owl:sameAs X")
    store = store_of(rules="X owl:sameAs a, X owl:sameAs b . a p c . b p c .")
    assert store.verify(store.prove("d p c").proof)
    assert not store_of(rules="X owl:sameAs a .").prove()


def test_a_universal_variable_may_be_the_predicate_but_not_the_input_of_a_builtin():
    assert ask(store_of(rules="b P c .").graph(), ":b :p :c")
    store = store_of(":u :v :w .", "X likes Y .")
    assert len(rows(store.graph(), "SELECT * { ?x :likes ?y }")) == 4
    store.add_rules(data=PREFIXES + "{ :u :likes ?n . ?n math:greaterThan 9 } => { :u a :Big } .")
    with pytest.raises(RdfrrError, match="any term at all"):
        store.prove("u isa :Big")
