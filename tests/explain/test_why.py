import json
import shutil
from xml.etree import ElementTree

import pytest
from rdflib import Dataset, Graph, Literal

from rdfrr_store import RdfrrError
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.search import Search
from tests.examples import EX, PREFIXES, load, store_of, triple

PETS = ":Dog rdfs:subClassOf :Pet . :rex a :Dog ."
LOVE = "\n{ ?x a :Pet } => { ?x :is :loved } ."


def lines(shown):
    return str(shown).replace("  # asserted in the default graph", "").splitlines()


def proved(store, text, **options):
    proof = store.why(triple(text), **options)
    assert store.verify(proof)
    return lines(proof)


def test_steps_name_the_rule_or_axiom_and_leaves_their_graph(tmp_path):
    store = store_of(":onto { :Dog rdfs:subClassOf :Pet } :g { :rex a :Dog }")
    (tmp_path / "love.n3").write_text(PREFIXES + LOVE)
    store.add_rules(tmp_path / "love.n3")
    assert store.why(triple(":rex :is :loved")) is None
    proof = store.why(triple(":rex :is :loved"), Dataset(store, default_union=True))
    assert lines(proof) == [
        ":rex :is :loved  # by the rule at love.n3:2",
        "  :rex a :Pet  # :Dog is a subclass of :Pet (cax-sco)",
        "    :Dog rdfs:subClassOf :Pet  # asserted in :onto",
        "    :rex a :Dog  # asserted in :g",
    ]
    assert set(proof.sources) == {EX.onto, EX.g, "love"}
    assert [step.rule for step in proof.steps] == [None, None, "cax-sco", "love.n3:2"]


def test_without_a_graph_each_is_tried():
    store = store_of(f":g {{ {PETS} }}")
    assert store.why(triple(":rex a :Pet")).sources == [EX.g]
    assert store.why(triple(":rex a :Pet"), store.graph()) is None


def test_the_shorter_of_two_proofs():
    chain = " ".join(f":C{n} rdfs:subClassOf :C{n + 1} ." for n in range(9))
    store = store_of(f"{chain} :x a :C0 ; :p :y . :p rdfs:domain :C9 .")
    assert proved(store, ":x a :C9") == [
        ":x a :C9  # whatever has :p is in :C9 (prp-dom)",
        "  :p rdfs:domain :C9",
        "  :x :p :y",
    ]


def test_equality():
    store = store_of(":id a owl:InverseFunctionalProperty . :a :id 7 ; :p :o . :b :id 7 .")
    assert proved(store, ":b :p :o") == [
        ":b :p :o  # :a is the same as :b (eq-rep-s)",
        "  :a owl:sameAs :b  # no two things share a value of :id (prp-ifp)",
        "    :id a owl:InverseFunctionalProperty",
        "    :a :id 7",
        "    :b :id 7",
        "  :a :p :o",
    ]


def test_negation_and_builtins():
    rule = "{ ?x :age ?n . ?n math:greaterThan 17 . [] log:notIncludes { ?x :ban ?why } } => { ?x :may :enter } ."
    assert sorted(proved(store_of(":a :age 30 .", rule), ":a :may :enter")) == [
        "  30 math:greaterThan 17  # computed",
        "  :a :age 30",
        "  nothing matches { :a :ban ?why }  # looked for, and neither asserted nor inferred (negation)",
        ":a :may :enter  # by the rule at rules:1",
    ]


def test_an_aggregate_over_a_negation_under_owl():
    store = store_of(
        ":wife owl:inverseOf :husband ; rdfs:domain :Wed . :al a :Man . :bo a :Man . :cy :husband :bo .",
        """CONSTRUCT { ?x a :Single } WHERE { ?x a :Man MINUS { ?x a :Wed } }
           CONSTRUCT { :town :singles ?n } WHERE { SELECT (COUNT(*) AS ?n) { ?x a :Single } }""",
    )
    assert proved(store, ":town :singles 1")[1:3] == [
        "  (1)  # computed by SELECT (COUNT(*) AS ?n) from the matches below",
        "    :al a :Single  # by the rule at rules:1",
    ]


def test_a_rule_in_a_graph_has_that_graph_as_its_source(store):
    store.graph(EX.law).parse(data=f"@prefix : <{EX}> . {LOVE}", format="n3")
    load(store, ":rex a :Pet .")
    proof = store.why(triple(":rex :is :loved"), Dataset(store, default_union=True))
    assert set(proof.sources) == {EX.law, store.graph().identifier}
    assert store.verify(proof)


@pytest.mark.parametrize(
    ("link", "rest", "goal"),
    [
        pytest.param("rdfs:subClassOf", ":x a :n0 .", ":x a :n10000", marks=pytest.mark.slow),
        pytest.param(
            ":p", ":p a owl:TransitiveProperty .", ":n0 :p :n10000", marks=pytest.mark.large
        ),
        pytest.param("owl:sameAs", ":n0 :p :o .", ":n10000 :p :o", marks=pytest.mark.large),
    ],
)
def test_ten_thousand_steps_deep(link, rest, goal):
    store = store_of(" ".join(f":n{n} {link} :n{n + 1} ." for n in range(10_000)) + rest)
    proof = store.why(triple(goal))
    assert len(lines(proof)) > 20_000
    assert max(map(len, lines(proof))) < 120
    assert len(json.loads(proof.serialize("json"))["steps"]) == len(proof.steps)
    assert store.verify(proof)


def test_the_formats():
    store = store_of(
        PETS + ':rex :name "R\\"<&\\n" .',
        LOVE + "{ ?x :is [] ; :name ?n } => { ?n :of ?x . ?x :tag ?n } .",
    )
    proof = store.why((EX.rex, EX.tag, Literal('R"<&\n')))
    data = json.loads(proof.serialize("json"))
    assert data["steps"][data["proves"][0]]["substitution"]["x"] == f"<{EX.rex}>"
    rdf = Graph().parse(data=proof.serialize("turtle"))
    asked = "PREFIX rr: <urn:x-rdfrr:proof#> SELECT ?rule { [] a rr:Inference ; rr:rule ?rule }"
    assert sorted(str(row.rule) for row in rdf.query(asked)) == ["cax-sco", "rules:2", "rules:2"]
    assert proof.serialize("dot").count(" -> ") == 5
    with pytest.raises(RdfrrError, match="proof format"):
        proof.serialize("png")
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    assert ':rex :tag "R\\"<&\\n"' in ElementTree.fromstring(proof.serialize("svg")).itertext()


def test_svg_without_graphviz(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(RdfrrError, match="needs Graphviz"):
        store_of(PETS).why(triple(":rex a :Pet")).serialize("svg")


@pytest.mark.parametrize(
    ("query", "conclusions"),
    [
        ("SELECT ?x { ?x a :Pet ; :in [] }", [":rex a :Pet", ":rex :in :hut"]),
        ("SELECT ?x ?y { ?x a :Pet OPTIONAL { ?x :no ?y } }", [":rex a :Pet"]),
        ("SELECT ?x { { ?x a :Cat } UNION { ?x a :Pet } }", [":rex a :Pet"]),
        ("SELECT ?y { :rex :in+ ?y FILTER(?y = :yard) }", [":rex :in :hut", ":hut :in :yard"]),
        ("SELECT (COUNT(*) AS ?n) { ?x :in ?y }", [":rex :in :hut", ":hut :in :yard"]),
        ("SELECT (STR(?x) AS ?s) { ?x a :Pet }", [":rex a :Pet"]),
        ("SELECT ?x { ?x :age 3.0 }", [":rex :age 3"]),
        ("SELECT ?g { GRAPH ?g { :a :b [] } }", [":a :b :c"]),
        ("SELECT ?x { { SELECT ?x { ?x a :Pet } LIMIT 1 } }", [":rex a :Pet"]),
    ],
)
def test_a_row(query, conclusions):
    store = store_of(PETS + ":rex :in :hut ; :age 3 . :hut :in :yard . :g { :a :b :c }")
    (row,) = store.graph().query(PREFIXES + query)
    proof = store.why(row, query=PREFIXES + query)
    assert set(proof.conclusions) == set(map(triple, conclusions))
    assert store.verify(proof)
    assert store.why([EX.other] * len(row), query=PREFIXES + query) is None


def test_a_row_by_its_variables():
    store, query = store_of(PETS), PREFIXES + "SELECT ?x ?class { ?x a ?class }"
    assert store.why({"class": EX.Pet}, query=query).conclusions == [triple(":rex a :Pet")]
    with pytest.raises(RdfrrError, match="variable"):
        store.why({"clas": EX.Pet}, query=query)


@pytest.mark.parametrize("bad", ["abc", (EX.a, EX.b), (EX.a, EX.b, None), (EX.a, EX.b, "c"), None])
def test_what_is_no_triple(store, bad):
    for method in (store.why, store.why_not):
        with pytest.raises(RdfrrError, match="rdflib term|needs a prefix"):
            method(bad)


def test_why_not_follows_the_closest_rule_down():
    rules = """{ ?x a :Adult ; :has ?l . ?l a :Licence } => { ?x :may :drive } .
        { ?x a :Robot ; :made ?m } => { ?x :may :drive } .
        { ?x a :Person ; :born ?year } => { ?x a :Adult } ."""
    diagnosis = store_of(":a a :Person ; :has :l . :l a :Licence .", rules).why_not(
        triple(":a :may :drive")
    )
    assert diagnosis.missing == [(EX.a, EX.born, None)]
    assert lines(diagnosis)[:8] == [
        ":a :may :drive  # does not follow",
        "  the rule at rules:1 needs:",
        "    :a :has :l  # holds",
        "    :l a :Licence  # holds",
        "    :a a :Adult  # missing",
        "      the rule at rules:3 needs:",
        "        :a a :Person  # holds",
        "        :a :born ?year  # missing",
    ]


def test_why_not_names_what_blocks_a_negation_and_the_test_that_fails():
    rule = "{ ?x :age ?n . ?n math:greaterThan 17 . [] log:notIncludes { ?x :ban ?why } } => { ?x :may :enter } ."
    store = store_of(
        ":a :age 30 ; :barred :noise . :barred rdfs:subPropertyOf :ban . :b :age 9 .", rule
    )
    assert store.why_not(triple(":a :may :enter")).blocking == [triple(":a :ban :noise")]
    assert "    9 math:greaterThan 17  # fails" in lines(store.why_not(triple(":b :may :enter")))


def test_why_not_through_the_ontology():
    store = store_of(
        ":Parent owl:intersectionOf (:Person [ owl:onProperty :child ; owl:someValuesFrom :Person ]) . :a a :Person ; :child :b ."
    )
    assert triple(":b a :Person") in store.why_not(triple(":a a :Parent")).missing
    load(store, ":c a :Person .")
    assert (EX.c, EX.child, None) in store.why_not(triple(":c a :Parent")).missing


def test_why_not_knows_when_the_triple_is_to_be_had():
    store = store_of(":onto { :Dog rdfs:subClassOf :Pet } :g { :rex a :Dog }")
    assert store.why_not(triple(":rex a :Dog")).holds
    assert "union of all graphs" in str(store.why_not(triple(":rex a :Pet")))
    assert "axiomatic" in str(store.why_not(triple(":rex owl:sameAs :rex")))
    store.set_trust(EX.g, 0.1)
    assert "less trust than 0.5" in str(store.why_not(triple(":rex a :Dog"), min_trust=0.5))


def test_a_predicate_of_rif_is_a_step_and_may_have_merged_arguments():
    rules = f"""Document(Prefix(e <{EX}>) Group(e:sold(e:ann e:tea 3)
        Forall ?w ?t ?n (?w[e:bought -> ?t] :- e:sold(?w ?t ?n))))"""
    store = store_of(":ann owl:sameAs :an .")
    store.add_rules(data=rules, name="shop")
    assert (
        proved(store, ":ann :bought :tea")[1].replace("e:", ":")
        == "  :sold(:ann :tea 3)  # stated at shop:1"
    )
    assert all(store.verify(store.why(each)) for each in store.graph())
    assert "sold(" in str(store.why_not(triple(":bo :bought :tea")))


def test_builtins_and_literals_are_shown_as_they_were_written():
    rules = """{ (?v { :a :v ?v } ?l) log:collectAllIn [] . ?l math:sum ?s } => { :a :sum ?s } .
        { ?x a :A ; :v 1 } => { ?x a :B } ."""
    store = store_of(":a a :A ; :v 1, 2 . :b a :A .", rules)
    assert "  (1 2) math:sum 3  # computed" in proved(store, ":a :sum 3")
    assert sorted(proved(store, ":a a :B")[1:]) == ["  :a :v 1", "  :a a :A"]
    assert store.why_not(triple(":b a :B")).missing == [triple(":b :v 1")]


def test_a_token_keeps_its_white_space():
    store = store_of(':a :p " a  b "^^xsd:token, "a\\tb"^^xsd:normalizedString .')
    assert sorted(map(str, store.graph().objects())) == [" a  b ", "a\tb"]
    assert all(store.verify(store.why(each)) for each in store.graph())


def test_a_row_that_cannot_be_computed_again():
    store, query = store_of(PETS), PREFIXES + "SELECT ?x (STRUUID() AS ?id) { ?x a :Pet }"
    (row,) = store.graph().query(query)
    with pytest.raises(RdfrrError, match="STRUUID"):
        store.why(row, query=query)
    assert store.why({"x": row.x}, query=query).conclusions == [triple(":rex a :Pet")]


def test_a_proof_does_not_go_through_every_subclass(monkeypatch):
    store = store_of(
        " ".join(f":c{n} rdfs:subClassOf :c{n // 3} ." for n in range(1, 3_000)) + ":x a :c2999 ."
    )
    asked, asserted = [], Grounds.asserted
    monkeypatch.setattr(Grounds, "asserted", lambda *args: asked.append(args) or asserted(*args))
    proof = store.why(triple(":x a :c0"))
    assert 10 < len(asked) < 500
    assert len(proof.steps) == 17
    assert store.verify(proof)


def test_an_equality_that_rests_on_a_term_being_itself():
    data = ":r a owl:FunctionalProperty . :a :r :b ."
    store = store_of(data, "{ ?x owl:sameAs ?y } => { ?x :r ?y } .")
    assert store.verify(store.why(triple(":b :r :a")))


def test_a_proof_does_not_complete_an_aggregate_that_it_does_not_need(monkeypatch):
    store = store_of(
        ":id a owl:InverseFunctionalProperty . :a :id 1 ; :knows :c . :b :id 1 . :c :knows :b .",
        """{ ?x :knows ?y . ?y :knows ?z } => { ?x :near ?z } .
        { ?x :id [] . (?y { ?x :knows ?y } ?l) log:collectAllIn [] } => { ?x :friends ?l } .""",
    )
    completed, complete = [], Search.complete
    monkeypatch.setattr(Search, "complete", lambda *args: completed.append(args) or complete(*args))
    assert store.why(triple(":a :near :a")).conclusions == [triple(":a :near :a")]
    assert not completed
