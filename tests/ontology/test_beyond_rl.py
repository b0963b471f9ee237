"""Facets, owl:hasSelf and reflexive properties, for which OWL 2 RL has no rules."""

from random import Random

import pytest
from rdflib import Graph

from rdfrr_store import ReasoningStore
from tests.engine.test_against_oracle import forced
from tests.examples import EX, PREFIXES, ask, load, rows, store_of, triple

MEMBERS = "SELECT ?x { ?x a :C }"
LOOPS = "SELECT ?x { ?x :knows ?x }"
SELF = ":C owl:equivalentClass [ owl:onProperty :knows ; owl:hasSelf true ] ."
REFLEXIVE = ":knows a owl:ReflexiveProperty ."


def facets(datatype, *each):
    listed = " ".join(f"[ {facet} ]" for facet in each)
    return f"[ a rdfs:Datatype ; owl:onDatatype {datatype} ; owl:withRestrictions ({listed}) ]"


def some(range_):
    return f"[ owl:onProperty :v ; owl:someValuesFrom {range_} ] rdfs:subClassOf :C ."


ADULT = facets("xsd:integer", "xsd:minInclusive 18")


@pytest.fixture(params=["queried", pytest.param("in every way", marks=pytest.mark.slow)])
def found(request):
    return lambda data, query: (
        rows(store_of(data).graph(), query)
        if request.param == "queried"
        else in_every_way(data, query)
    )


def in_every_way(data, query):
    """The same under other strategies, from a rule set, and from the rules that are written out."""
    store, added, copy = store_of(data), ReasoningStore(), store_of(data, entailment="rules")
    expected = rows(store.graph(), query)
    for strategy in ("whole", "generic"):
        with forced(strategy):
            assert rows(store_of(data).graph(), query) == expected
    added.add_rules(data=PREFIXES + data, format="swrl")
    copy.add_rules(data=store.show_rules())
    assert rows(added.graph(), query) == rows(copy.graph(), query) == expected
    for each in (store, added):
        for name in expected:
            claim = triple(
                query.partition("{")[2].strip(" }").replace("?x", name).replace(" a ", " rdf:type ")
            )
            assert each.verify(data=each.why(claim).serialize("turtle"))
    return expected


@pytest.mark.parametrize(
    ("range_", "inside", "outside"),
    [
        (ADULT, ["18", "'30'^^xsd:byte", "19.0"], ["17", "18.5", "2e1", "'30'", ":thirty"]),
        (facets("xsd:integer", "xsd:minExclusive 1", "xsd:maxExclusive 4"), ["2"], ["1", "4"]),
        (facets("xsd:integer", "xsd:minExclusive 1 ; xsd:maxInclusive 4"), ["4"], ["1", "5"]),
        (
            facets("xsd:double", "xsd:minExclusive 37.5"),
            ["39e0"],
            ["37.5e0", "39", "'NaN'^^xsd:double"],
        ),
        (
            facets("xsd:date", "xsd:maxExclusive '2000-01-01'^^xsd:date"),
            ["'1999-12-31'^^xsd:date"],
            ["'2000-01-01'^^xsd:date", "'1999-12-31T00:00:00'^^xsd:dateTime"],
        ),
        (
            facets("xsd:dateTime", "xsd:minInclusive '2000-01-01T12:00:00Z'^^xsd:dateTime"),
            ["'2000-01-01T11:00:00-01:00'^^xsd:dateTime", "'2000-01-03T00:00:00'^^xsd:dateTime"],
            ["'2000-01-01T13:00:00'^^xsd:dateTime"],
        ),
        (facets("xsd:string", "xsd:minLength 2", "xsd:maxLength 3"), ["'éé'"], ["'a'", "'ab'@en"]),
        (
            facets("xsd:string", "xsd:pattern '[A-Z]\\\\d+|x'"),
            ["'A12'", "'x'"],
            ["'A12x'", "'aA1'"],
        ),
        (facets("rdf:PlainLiteral", "rdf:langRange 'en'"), ["'a'@en-GB"], ["'a'@de", "'a'"]),
        (f"[ owl:unionOf ({ADULT} xsd:boolean) ]", ["20", "true"], ["2"]),
        (f"[ owl:intersectionOf ({ADULT} xsd:byte) ]", ["20"], ["2", "200"]),
        (":Age", ["20"], ["2"]),
    ],
    ids=range(12),
)
def test_a_class_defined_by_facets_has_its_members(found, range_, inside, outside):
    data = some(range_) + f":Age owl:equivalentClass {ADULT} . :w rdfs:subPropertyOf :v ."
    data += "".join(f":in{i} :w {value} . " for i, value in enumerate(inside))
    data += "".join(f":out{i} :v {value} . " for i, value in enumerate(outside))
    assert found(data, MEMBERS) == [f":in{i}" for i in range(len(inside))]


@pytest.mark.parametrize(
    "range_",
    [
        facets("xsd:integer", "xsd:minInclusive 1", "xsd:totalDigits 1"),
        facets("xsd:integer", "xsd:minInclusive 'many'"),
        facets("xsd:integer", "xsd:pattern '.*'"),
        facets("xsd:string", "xsd:pattern '('"),
        facets(":Other", "xsd:minInclusive 1"),
    ],
    ids=range(5),
)
def test_a_facet_that_is_not_understood_gives_no_member_and_is_reported(range_):
    store = store_of(some(range_) + ":a :v 30, 'a' .")
    assert rows(store.graph(), MEMBERS) == []
    assert "not understood" in store.check().unused_axioms[0].reason


def test_what_is_used_in_full_is_not_reported():
    assert not store_of(some(ADULT) + SELF + REFLEXIVE).check().unused_axioms


def test_a_proof_with_a_value_outside_the_facet_is_rejected():
    store = store_of(some(ADULT) + ":a :v 30 . :b :v 13 .")
    proof = store.why(triple(":a rdf:type :C")).serialize("turtle")
    forged = Graph().parse(data=proof).serialize(format="nt")
    forged = forged.replace('"30"', '"13"').replace(f"<{EX.a}>", f"<{EX.b}>")
    assert store.verify(data=proof)
    assert "dt-facet" in proof
    assert "list" in store.verify(data=forged).reason


def test_has_self_works_both_ways(found):
    data = SELF + ":a :knows :a, :b . :c a :C . :d :knows :e . :e owl:sameAs :d ."
    assert found(data, MEMBERS) == found(data, LOOPS) == [":a", ":c", ":d", ":e"]
    assert rows(store_of(data.replace("true", "false")).graph(), MEMBERS) == [":c"]


def test_a_reflexive_property_holds_of_the_individuals_and_of_nothing_else(found):
    data = """:p a owl:ObjectProperty . :v a owl:DatatypeProperty . :Cat a owl:Class ; :note :text .
    :a :knows :b . :c a :Cat . :d :p :e . :f :v 1 . :g a owl:NamedIndividual ."""
    individuals = [f":{each}" for each in "abcdefg"]
    assert found(REFLEXIVE + data, LOOPS) == found(REFLEXIVE + SELF + data, MEMBERS) == individuals


def test_a_reflexive_property_may_be_negated_and_may_conflict():
    rules = "CONSTRUCT { ?x a :C } WHERE { ?x a :Cat FILTER NOT EXISTS { ?x :knows :b } }"
    store = store_of(REFLEXIVE + ":C a owl:Class . :a a :Cat . :b a :Cat .", rules)
    assert rows(store.graph(), MEMBERS) == [":a"]
    load(store, ":knows a owl:IrreflexiveProperty .")
    assert {each.rule for each in store.check().conflicts if each.proof} == {"prp-irp"}


@pytest.mark.parametrize("data", [some(ADULT) + ":a :v 30 .", SELF + REFLEXIVE + ":a :knows :b ."])
def test_each_triple_may_be_written_last_and_removed(data):
    stated = Graph().parse(data=PREFIXES + data)
    for last in stated:
        others = [each for each in stated if each != last]
        graph, fresh = (ReasoningStore().graph().__iadd__(others) for _ in range(2))
        without = rows(graph, MEMBERS)
        assert ask(graph.add(last), ":a a :C")
        assert rows(graph.remove(last), MEMBERS) == without == rows(fresh, MEMBERS)


@pytest.mark.parametrize("seed", range(4))
def test_an_axiom_may_be_written_a_triple_at_a_time(seed):
    triples = sorted(Graph().parse(data=f"{PREFIXES} {some(ADULT)} :a :v 20 ."), key=lambda t: t[1])
    Random(seed).shuffle(triples)
    graph = ReasoningStore().graph()
    assert [ask(graph.add(each), ":a a :C") for each in triples][-1]


@pytest.mark.parametrize(("other", "members"), [(30, [":a"]), (3, [])])
def test_a_facet_holds_of_a_value_that_is_one_of_two(other, members):
    between = facets("xsd:integer", "xsd:minInclusive 18", "xsd:maxInclusive 65")
    store = store_of(some(between))
    store.add_rules(data=f"{PREFIXES} -> a v 20, a v {other} .", format="cfl")
    assert rows(store.graph(), MEMBERS) == members


def test_many_graphs_share_the_axioms_or_have_their_own():
    store = ReasoningStore(ontology_graphs=[EX.ontology])
    own = some(facets("xsd:integer", "xsd:maxInclusive 0"))
    load(store, f":ontology {{ {some(ADULT)} {REFLEXIVE} }} :g0 {{ {own} }}")
    load(store, "".join(f":g{i} {{ :a{i} :v {i} ; :knows :b }}" for i in range(20)))
    assert rows(store.graph(), "SELECT ?x { GRAPH ?g { ?x a :C } }") == [":a0", ":a18", ":a19"]
    assert len(rows(store.graph(), "SELECT * { GRAPH ?g { ?x :knows ?x } }")) == 40


@pytest.mark.parametrize(
    ("least", "expected"),
    [
        ("owl:minCardinality 1", [":a", ":b", ":c"]),
        ("owl:minQualifiedCardinality 1 ; owl:onClass owl:Thing", [":a", ":b", ":c"]),
        ("owl:minQualifiedCardinality 1 ; owl:onClass :D", [":c"]),
        ("owl:minQualifiedCardinality 1 ; owl:onDataRange xsd:integer", [":a", ":b"]),
        (f"owl:minQualifiedCardinality 1 ; owl:onDataRange {ADULT}", [":b"]),
        ("owl:minCardinality 2", []),
    ],
)
def test_at_least_one_is_some(least, expected):
    store = store_of(":a :v 5 . :b :v 20 . :c :v :d . :d a :D . :e owl:onProperty :w .")
    assert rows(store.graph(), MEMBERS) == []
    load(store, f"[ owl:onProperty :v ; {least} ] rdfs:subClassOf :C .")
    assert rows(store.graph(), MEMBERS) == expected
    with forced("generic"):
        store.forget()
        assert rows(store.graph(), MEMBERS) == expected
    assert all(store.verify(store.why(triple(f"{name} a :C"))) for name in expected)
    assert len(store.check().unused_axioms) == (not expected)
