import re

import pytest

from rdfrr_store import RdfrrWarning, ReasoningStore
from tests.examples import EX, PREFIXES, ask, show, store_of

DENIAL = "[] owl:sourceIndividual :a ; owl:assertionProperty :p ;"
AT_MOST = ":a :p :b ; a [ owl:onProperty :p ; owl:max"
CONFLICTS = [
    ("eq-diff1", ":a owl:differentFrom :b . :b owl:sameAs :a .", ":a owl:differentFrom :b", ":a owl:sameAs :b"),
    ("eq-diff2", "[] a owl:AllDifferent ; owl:members (:a :c :b) . :a owl:sameAs :b .", "_: rdf:first :b"),
    ("eq-diff3", "[] a owl:AllDifferent ; owl:distinctMembers (:a :a) .", "_: rdf:first :a"),
    ("prp-irp", ":p a owl:IrreflexiveProperty, owl:TransitiveProperty . :a :p :b . :b :p :b .", ":b :p :b"),
    ("prp-asyp", ":p a owl:AsymmetricProperty . :a :p :b . :b :p :a .", ":a :p :b", ":b :p :a"),
    ("prp-pdw", ":p owl:propertyDisjointWith :q . :a :p 1 ; :q 01 .", ":a :p 1", ":a :q 01"),
    ("prp-adp", "[] a owl:AllDisjointProperties ; owl:members (:p :q :r) . :a :p :b ; :r :b .", ":a :r :b"),
    ("prp-npa1", f"{DENIAL} owl:targetIndividual :b . :a :p :b, :c .", ":a :p :b"),
    ("prp-npa2", f"{DENIAL} owl:targetValue 1 . :a :p 1.0, 2 .", ":a :p 1.0"),
    ("cls-nothing2", ":A rdfs:subClassOf owl:Nothing . :a a :A .", ":a rdf:type owl:Nothing"),
    ("cls-com", ":A owl:complementOf :B . :a a :A, :B .", ":A owl:complementOf :B"),
    ("cls-maxc1", f"{AT_MOST}Cardinality 0 ] .", ":a :p :b"),
    ("cls-maxqc1", f"{AT_MOST}QualifiedCardinality 0 ; owl:onClass :B ] . :b a :B .", ":b rdf:type :B"),
    ("cls-maxqc2", f"{AT_MOST}QualifiedCardinality 0 ; owl:onClass owl:Thing ] .", ":a :p :b"),
    ("cax-dw", ":A owl:disjointWith :B . :p rdfs:range :B . :a a :A ; :p :a .", ":a rdf:type :B"),
    ("cax-adc", "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :a a :A, :C .", ":a rdf:type :C"),
    ("dt-diff", ":p a owl:FunctionalProperty . :a :p 1, 01, 2 .", ":a :p 2"),
    ("dt-diff", ':p a owl:FunctionalProperty . :a :p "0"^^xsd:float, "-0"^^xsd:float .', ':a :p "0"^^xsd:float'),
    ("dt-diff", ":p a owl:FunctionalProperty . :a a [ owl:onProperty :p ; owl:hasValue 1 ], [ owl:onProperty :p ; owl:hasValue 2 ] .", ":a :p 2"),
    ("dt-diff", ":p a owl:FunctionalProperty . :a :p :x, 1 . :b :p :x, 2 .", ":a :p 1", ":b :p 2"),
    ("dt-diff", ":a owl:sameAs 1, 2 .", ":a owl:sameAs 2"),
    ("dt-not-type", ":p rdfs:range xsd:byte . :a :p 300, 3 . :b :q 300 .", ":a :p 300"),
    ("dt-not-type", ':p rdfs:range xsd:int . :a a [ owl:onProperty :p ; owl:hasValue "x" ] .', ':a :p "x"'),
    ("dt-not-type", ':a :p "ten"^^xsd:integer .', ':a :p "ten"^^xsd:integer'),
]  # fmt: skip


@pytest.mark.parametrize("case", CONFLICTS, ids=lambda case: case[0])
def test_each_constraint_is_reported_once_with_its_triples(case):
    rule, data, *involved = case
    store = store_of(data + ":x :y :z .")
    report = store.check()
    assert not report.consistent
    (conflict,) = report.conflicts
    assert conflict.rule == rule
    headline = str(conflict).splitlines()[0]
    assert headline.endswith(f" ({rule})")
    assert conflict.reason not in headline  # which would be the sentence without any terms
    assert "_:" not in str(conflict)
    assert set(involved) <= {re.sub(r"_:\w+", "_:", show(triple)) for triple in conflict.triples}
    assert ask(store.graph(), ":x :y :z")


def test_two_values_of_a_functional_property_do_not_replace_each_other():
    graph = store_of(":p a owl:FunctionalProperty . :a :p 1, 2 . :b :p 1 .").graph()
    assert not ask(graph, ":b :p 2")


def test_equal_values_are_no_conflict():
    report = store_of(":p a owl:FunctionalProperty ; rdfs:range xsd:int . :a :p 1, 1.0 .").check()
    assert (report.consistent, report.unused_axioms, str(report)) == (True, [], "Consistent.")


def test_each_graph_is_checked_alone():
    store = store_of(":g { :A owl:disjointWith :B . :a a :A, :B } :h { :b a :A, :B }")
    assert [conflict.graph for conflict in store.check().conflicts] == [EX.g]
    assert store.check(EX.h).consistent


@pytest.mark.parametrize(
    ("axiom", "reason"),
    [
        (":A rdfs:subClassOf [ owl:unionOf (:B :C) ]", "unionOf as a superclass needs reasoning by cases"),
        (":A owl:unionOf (:B :C)", "unionOf as a superclass"),
        ("[ owl:onProperty :p ; owl:allValuesFrom :B ] rdfs:subClassOf :A", "allValuesFrom as a subclass"),
        (":p rdfs:range [ owl:intersectionOf (:B [ owl:onProperty :p ; owl:someValuesFrom :B ]) ]", "no name"),
        (":a a [ owl:onProperty :p ; owl:maxCardinality 2 ]", "unless it is 0 or 1"),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:cardinality 1 ]", "cardinality as a superclass"),
        (":A rdfs:subClassOf [ owl:hasValue 1 ]", "has no owl:onProperty"),
        (":A owl:disjointUnionOf (:B :C)", "disjointUnionOf"),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:hasSelf false ]", "other than true"),
        (":p rdfs:range [ owl:onDatatype xsd:int ; owl:withRestrictions ([ xsd:length 1 ]) ]", "not checked"),
        (":A owl:intersectionOf [ rdf:first :B ]", "has no end"),
        ("owl:Thing owl:hasKey (:p)", "declared class"),
        ("[ owl:intersectionOf (owl:Thing :B) ] rdfs:subClassOf :A", "declared class"),
        ("[ owl:onProperty :p ; owl:someValuesFrom xsd:QName ] rdfs:subClassOf :A", "not known"),
        ("owl:Thing rdfs:subClassOf :A", "declared class"),
    ],
)  # fmt: skip
def test_an_axiom_beyond_rl_is_listed_with_the_reason(axiom, reason):
    usable = (
        "[ owl:unionOf (:X :Y) ] rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :Z ] ."
    )
    (unused,) = store_of(f"{axiom} . {usable}").check().unused_axioms
    assert reason in unused.reason


def test_rdfs_lists_the_owl_axioms():
    report = store_of(":A rdfs:subClassOf :B . :p owl:inverseOf :q .").check(entailment="rdfs")
    assert [show(unused.triple) for unused in report.unused_axioms] == [":p owl:inverseOf :q"]


@pytest.fixture
def files(tmp_path):
    texts = {
        "data": ":data owl:imports :pets . :rex a :Dog .",
        "pets": ":pets a owl:Ontology ; owl:imports :life . :Dog rdfs:subClassOf :Pet .",
        "life": ":other owl:imports :pets . :Pet rdfs:subClassOf :Alive .",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.ttl").write_text(PREFIXES + text)
    return {EX[name]: tmp_path / f"{name}.ttl" for name in texts}


def test_an_import_that_is_not_loaded_is_reported(files):
    store = ReasoningStore()
    store.load(files[EX.data])
    with pytest.warns(RdfrrWarning, match="<http://example.org/pets> is not loaded"):
        assert not ask(store.graph(), ":rex a :Pet")
    assert [show(each.triple) for each in store.check().unused_axioms] == [
        ":data owl:imports :pets"
    ]


@pytest.mark.filterwarnings("error")
def test_imports_are_mapped_to_files(files):
    store = ReasoningStore()
    store.load(files[EX.data], imports=files)
    assert ask(store.graph(), ":rex a :Alive")
    assert store.check().unused_axioms == []


@pytest.mark.parametrize(
    ("datatype", "one", "other", "conflicts"),
    [
        ("gYear", "2020", "2021", 0),
        ("date", "2020-01-01", "2021-01-01", 4),
    ],
)
def test_a_datatype_outside_owl_makes_no_conflict_unless_it_is_date(
    datatype, one, other, conflicts
):
    store = store_of(f"""
        :born a owl:FunctionalProperty ; rdfs:range xsd:integer .
        :a :born "{one}"^^xsd:{datatype}, "{other}"^^xsd:{datatype} ; :died "soon"^^xsd:{datatype} .""")
    assert len(store.check().conflicts) == conflicts
