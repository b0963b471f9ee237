"""What proofs, why-not and reports say to people."""

import json
import pickle
import re

import pytest

from rdfrr_store import ReasoningStore
from rdfrr_store.explain.horn import part_of
from rdfrr_store.explain.w3c_rules import constraints_of, inferences_of
from rdfrr_store.logic.rules import is_helper, variables
from rdfrr_store.ontology.rule_sentences import MEANINGS
from rdfrr_store.syntax.outline import outline
from tests.examples import EX, load, store_of, triple

PREF_LABEL = "<http://www.w3.org/2004/02/skos/core#prefLabel>"
CODES = """:C1 rdfs:subClassOf :C2 ; rdfs:label "dog" . :C2 rdfs:label "pet" . :rex a :C1 ."""


def lines(shown):
    return str(shown).replace("  # asserted in the default graph", "").splitlines()


@pytest.mark.parametrize("entailment", ["rdf", "rdfs", "owl-rl", "owl-dl"])
def test_every_form_of_every_built_in_rule_has_a_sentence(entailment):
    for rule, *_ in inferences_of(entailment):
        known = {each.name for each in variables([rule.head, *rule.body])}
        assert is_helper(part_of(rule.head).relation) or MEANINGS[rule.origin].sentence(known)
    assert {each.rule.origin for each in constraints_of(entailment)} <= MEANINGS.keys()


def test_a_restriction_is_written_out_in_the_place_of_its_triples():
    store = store_of("""
        :Cheesy owl:equivalentClass [ owl:intersectionOf (:Pizza
            [ owl:onProperty :has ; owl:someValuesFrom :Cheese ]) ] .
        :x a :Pizza ; :has :y . :y a :Cheese .""")
    proof = store.why(triple(":x a :Cheesy"))
    whole = "(:Pizza and (:has some :Cheese))"
    assert lines(proof) == [
        f":x a :Cheesy  # {whole} is a subclass of :Cheesy (cax-sco)",
        f"  {whole} rdfs:subClassOf :Cheesy  # :Cheesy is equivalent to {whole} (scm-eqc1)",
        f"    :Cheesy owl:equivalentClass {whole}",
        f"  :x a {whole}  # whatever is in every part of {whole} is in the whole (cls-int1)",
        "    :x a :Pizza",
        "    :x a (:has some :Cheese)  # one value of :has in :Cheese is enough (cls-svf1)",
        "      :x :has :y",
        "      :y a :Cheese",
    ]
    assert "_:" not in proof.serialize("dot") + proof._repr_html_()
    assert any(step.claim.endswith(" owl:onProperty :has") for step in proof.steps)
    assert str(pickle.loads(pickle.dumps(proof))) == str(proof)
    assert store.verify(proof)


def test_a_facet():
    store = store_of("""[ owl:onProperty :age ; owl:someValuesFrom [ owl:onDatatype xsd:integer ;
        owl:withRestrictions ([ xsd:minInclusive 18 ]) ] ] rdfs:subClassOf :Adult . :x :age 20 .""")
    shown = lines(store.why(triple(":x a :Adult")))
    assert shown[1] == "  (:age some xsd:integer[>= 18]) rdfs:subClassOf :Adult"
    assert shown[-1] == "      20 is in xsd:integer[>= 18]  # computed"


NAMES = [f":m{letter}{other}" for letter in "abcdefghijklmnopqrstuvwxyz" for other in "abcdefgh"]
EXPRESSIONS = {
    "[ owl:onProperty [ owl:inverseOf :p ] ; owl:allValuesFrom [ owl:complementOf :B ] ]": "((inverse :p) only (not :B))",
    "[ a owl:Restriction ; owl:onProperty :p ; owl:hasValue 'a' ]": '(:p value "a")',
    "[ owl:onProperty :p ; owl:hasSelf true ]": "(:p Self)",
    "[ owl:onProperty :p ; owl:minCardinality '2'^^xsd:nonNegativeInteger ]": "(:p min 2)",
    "[ owl:onProperty :p ; owl:qualifiedCardinality 1 ; owl:onClass :B ]": "(:p exactly 1 :B)",
    "[ owl:unionOf (:B [ owl:oneOf (:b 1) ]) ]": "(:B or {:b, 1})",
    "[ owl:onDatatype xsd:int ; owl:withRestrictions ([ xsd:minExclusive 1 ] [ xsd:maxInclusive 5 ]) ]": "xsd:int[> 1, <= 5]",
    "(1 (2 3))": "(1 (2 3))",
    "[ owl:onProperty :p ; owl:hasSelf false ]": "[ owl:hasSelf false ; owl:onProperty :p ]",
    "[ owl:onProperty :p, :q ; owl:hasValue 1 ]": "[ owl:hasValue 1 ; owl:onProperty :p ; owl:onProperty :q ]",
    "[ owl:onProperty :p ; owl:maxCardinality 1 ; owl:onClass :B ]": "[ owl:maxCardinality 1 ; owl:onClass :B ; owl:onProperty :p ]",
    "_:c . _:c owl:onProperty :p ; owl:someValuesFrom _:c": "(:p some (...))",
    "_:c . _:c rdf:first 1 ; rdf:rest _:c": "(1 ...)",
    f"({' '.join(NAMES)})": f"({' '.join(NAMES[:12])} ...)",
}  # fmt: skip


def written(store):
    (node,) = store.graph().objects(EX.a, EX.shows)
    return lines(store.why((EX.a, EX.shows, node)))[0].removeprefix(":a :shows ")


@pytest.mark.parametrize(("turtle", "text"), EXPRESSIONS.items(), ids=range(len(EXPRESSIONS)))
def test_an_expression(turtle, text):
    assert written(store_of(f":a :shows {turtle} .", entailment="none")) == text


def test_shared_parts_do_not_make_the_text_exponential():
    parts = "".join(f"_:c{n} owl:unionOf ({f'_:c{n + 1} ' * 9}) ." for n in range(20))
    assert 100 < len(written(store_of(f":a :shows _:c0 . {parts}", entailment="none"))) < 5_000


def test_a_long_list_keeps_the_member_that_matters():
    store = store_of(f":A owl:oneOf ({' '.join(NAMES)}) .")
    axiom = lines(store.why(triple(f"{NAMES[100]} a :A")))[1]
    assert axiom == f"  :A owl:oneOf ({' '.join(NAMES[:12])} ... {NAMES[100]} ...)"


@pytest.mark.parametrize(
    ("name", "said", "text"),
    [
        (":Q42", 'rdfs:label "Hund"@de, "hound"@en-GB, "dog"@en', "'dog'[:Q42]"),
        (":Q42", f'rdfs:label "Hund"@de ; {PREF_LABEL} "dog"', "'dog'[:Q42]"),
        (":Q42", 'rdfs:label "Hund"@de, "", :other', "'Hund'[:Q42]"),
        (":Q42", r'rdfs:label "5\'-\"end\"\n  # of\u2028\u001b\\"', r"""'5\'-"end" # of \\'[:Q42]"""),
        (":Q42", f'rdfs:label "{"a" * 99}"', f"'{'a' * 57}...'[:Q42]"),
        ("<urn:uuid:f81d4fae-7dec>", 'rdfs:label "pump"', "'pump'[<urn:uuid:f81d4fae-7dec>]"),
        (":Dog", 'rdfs:label "hound"', ":Dog"),
        (":room_1", 'rdfs:label "Room 1"', ":room_1"),
    ],
)  # fmt: skip
def test_a_label(name, said, text):
    assert written(store_of(f":a :shows {name} . {name} {said} .", entailment="none")) == text


def test_labels_outlast_the_store_and_are_no_part_of_the_claim(tmp_path):
    with ReasoningStore(tmp_path) as store:
        load(store, CODES)
        proof = store.why(triple(":rex a :C2"))
    assert lines(proof)[0] == ":rex a 'pet'[:C2]  # 'dog' is a subclass of 'pet' (cax-sco)"
    last = json.loads(pickle.loads(pickle.dumps(proof)).serialize("json"))["steps"][-1]
    assert (last["claim"], last["rule"]) == (":rex a :C2", "cax-sco")
    assert f"{last['text']}  # {last['reason']}" == lines(proof)[0]


def test_a_label_that_two_terms_share_keeps_its_iri_in_the_sentence():
    proof = store_of(CODES.replace("pet", "dog")).why(triple(":rex a :C2"))
    assert proof.steps[-1].reason == "'dog'[:C1] is a subclass of 'dog'[:C2] (cax-sco)"


def test_a_literal_in_a_sentence_does_not_move_the_mark():
    store = store_of(':A owl:onProperty :p ; owl:hasValue "a  # holds b" . :x :p "a  # holds b" .')
    first = outline(str(store.why(triple(":x a :A"))))[0]
    assert (first.claim, first.tone) == (":x a :A", "derived")


def test_a_conflict_that_is_read_late_has_the_words_of_its_time():
    store = store_of(CODES + ":rex a [ owl:complementOf :C2 ] .")
    report = store.check()
    store.update("DELETE WHERE { ?s rdfs:label ?l . ?c owl:complementOf ?d }")
    assert lines(report.conflicts[0])[:2] == [
        ":rex is in both (not 'pet') and 'pet', which exclude each other (cls-com)",
        "  :rex a (not 'pet'[:C2])",
    ]


@pytest.mark.parametrize(
    ("data", "shown"),
    [
        (
            "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1 . :a :p 1 .",
            [":a :p 1 is denied, but holds (prp-npa2)", "  [ owl:assertionProperty :p ; owl:targetValue 1 ] owl:sourceIndividual :a", "  :a :p 1"],
        ),
        (
            ":a :p :b ; a [ owl:onProperty :p ; owl:maxQualifiedCardinality 0 ; owl:onClass :B ] . :b a :B .",
            [":a may have no value of :p in :B, but has one (cls-maxqc1)", "  :a a (:p max 0 :B)", "  :a :p :b", "  :b a :B"],
        ),
    ],
)  # fmt: skip
def test_a_conflict_shows_its_axiom_once(data, shown):
    assert lines(store_of(data).check().conflicts[0])[:-1] == shown


def test_why_not_takes_the_copies_of_an_expression_for_one():
    white = "[ owl:onProperty :colour ; owl:hasValue :white ]"
    store = store_of(f"""{white} rdfs:subClassOf :White . :Table owl:intersectionOf (:Dry :Cheap) ;
        rdfs:subClassOf {white} . :x a :Dry . :colour a owl:ObjectProperty .""")
    assert lines(store.why_not(triple(":x a :White")))[2:] == [
        "    :x a (:colour value :white)  # missing",
        "      the rule that :Table is a subclass of (:colour value :white) (cax-sco) needs:",
        "        :x a :Table  # missing",
        "          the rule for intersections (cls-int1) needs:",
        "            :x a :Dry  # holds",
        "            :x a :Cheap  # missing",
        "      the rule that having :white as a value of :colour is enough (cls-hv2) needs:",
        "        :x :colour :white  # missing",
    ]


def test_an_unused_axiom():
    store = store_of(CODES + ":C2 rdfs:subClassOf [ owl:unionOf (:C1 :Cat) ] .")
    (unused,) = store.check().unused_axioms
    assert lines(unused)[0] == "'pet'[:C2] rdfs:subClassOf ('dog'[:C1] or :Cat) ."


def test_why_not():
    store = store_of(
        CODES + "[ owl:onProperty :owns ; owl:someValuesFrom :C2 ] rdfs:subClassOf :A ."
    )
    assert lines(store.why_not(triple(":bo a :A")))[:6] == [
        ":bo a :A  # does not follow",
        "  the rule that (:owns some 'pet') is a subclass of :A (cax-sco) needs:",
        "    :bo a (:owns some 'pet'[:C2])  # missing",
        "      the rule that one value of :owns in 'pet' is enough (cls-svf1) needs:",
        "        :bo :owns ?y  # missing",
        "        ?y a 'pet'[:C2]  # missing",
    ]


def test_the_tableau_has_labels_while_the_store_is_open_and_expressions_always(tmp_path):
    store = ReasoningStore(tmp_path, entailment="owl-dl")
    load(store, CODES + ":x a [ owl:unionOf (:C1 :C2) ] .")
    now, late = (store.is_instance(":x", ":C2") for _ in range(2))
    assert ":x a ('dog'[:C1] or 'pet'[:C2])" in str(now)
    assert re.search(r"'pet'\[:C2\]\n +'dog'\[:C1\]", str(store.classify()))
    store.close()
    assert ":x a (:C1 or :C2)" in str(late)
    assert ":x a [ owl:unionOf ( :C1 :C2 ) ]" in map(str, now.axioms)


def test_why_not_does_not_say_that_a_triple_needs_itself():
    store = store_of(":A rdfs:subClassOf :B . :B a owl:Class . :C a owl:Class .")
    assert lines(store.why_not(triple(":A rdfs:subClassOf :C")))[1:] == [
        "  the rule for chains of subclasses (scm-sco) needs:",
        "    :A rdfs:subClassOf :B  # holds",
        "    :B rdfs:subClassOf :C  # missing",
    ]


def test_a_facet_that_owl_lacks_is_written_out_too():
    facet = "[ owl:onDatatype xsd:decimal ; owl:withRestrictions ( [ xsd:totalDigits 3 ] ) ]"
    assert "xsd:decimal[totalDigits 3]" in str(store_of(f":price rdfs:range {facet} .").check())


def test_why_not_points_to_the_tableau_if_an_axiom_needs_it():
    pets = ":Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet . :kim a %s ."
    assert "owl-dl" in str(store_of(pets % "[ owl:unionOf (:Cat :Dog) ]").why_not(":kim a :Pet"))
    assert "owl-dl" not in str(store_of(pets % ":Fish").why_not(":kim a :Pet"))
