"""The shortcuts of the search: each has to be taken where it helps, and never where it is wrong."""

import pytest

from rdfrr_store import Limits
from rdfrr_store.dl.tableau import reasons
from rdfrr_store.dl.tableau.graph import Graph
from tests.dl.test_owl2 import both, either, on
from tests.dl.test_questions import dl, some
from tests.examples import ask, rows, store_of


def least(number, cls="owl:Thing", role=":r"):
    return on(role, minQualifiedCardinality=number, onClass=cls)


def most(number, cls="owl:Thing", role=":r"):
    return on(role, maxQualifiedCardinality=number, onClass=cls)


def outside(cls):
    return f"[ owl:complementOf {cls} ]"


def only(role, cls):
    return on(role, allValuesFrom=cls)


@pytest.fixture
def choices(monkeypatch):
    made, choose = [], Graph.choose
    monkeypatch.setattr(Graph, "choose", lambda *args: (made.append(None), choose(*args)))
    return made


A_AND_B, A_AND_C, B_AND_C = both(":A", ":B"), both(":A", ":C"), both(":B", ":C")
EVERY_WAY = either(":B", ":C") + ", " + either(":B", outside(":C"))
"""So :B, but only after a choice."""


@pytest.mark.parametrize(
    ("others", "counted", "needed"),
    [
        ([least(20), most(10, outside(":A"))], ":A", 10),
        ([least(10, ":A"), least(10, ":B"), most(5, A_AND_B)], "owl:Thing", 15),
        ([least(12, either(":A", ":B", ":C")), most(4, ":A"), most(4, ":B")], ":C", 4),
        ([least(8, ":A"), least(8, ":B", ":s"), only(":s", outside(":A"))], "owl:Thing", 16),
        (
            [
                *(least(8, each) for each in (":A", ":B", ":C")),
                *(most(4, each) for each in (A_AND_B, A_AND_C, B_AND_C)),
            ],
            "owl:Thing",
            12,
        ),
    ],
)
def test_cardinalities_are_reckoned_and_not_tried_out(choices, others, counted, needed):
    store = dl(":s rdfs:subPropertyOf :r .")
    assert store.is_satisfiable(both(*others, most(needed, counted)))
    assert not store.is_satisfiable(both(*others, most(needed - 1, counted)))
    assert len(choices) < 100


def test_a_clash_of_numbers_depends_on_the_choice_that_kept_the_successors_apart():
    apart = only(":r", either(outside(":A"), outside(":B")))
    crowded = both(least(5, ":A"), least(5, ":B"), most(9))
    assert dl("").is_subclass(both(crowded, either(apart, ":C")), ":C")
    assert dl("").is_satisfiable(both(crowded, either(apart, ":C")))


def test_a_solution_that_saturation_allows_may_still_fail():
    store = dl(f":A rdfs:subClassOf {EVERY_WAY} .")
    assert not store.is_satisfiable(both(least(5, ":A"), most(4, ":B")))
    assert store.is_satisfiable(both(least(5, either(":A", ":D")), most(4, ":B")))


def test_an_answer_by_cases_takes_choices_only_near_it(choices):
    people = " ".join(f":i{n} a :Person ; :child :j{n} . :j{n} a :Person ." for n in range(60))
    graph = dl(f"""
        :Person rdfs:subClassOf {either(":Man", ":Woman")} .
        :Man rdfs:subClassOf :Human . :Woman rdfs:subClassOf :Human .
        {some(":child", ":Human")} rdfs:subClassOf :Parent .
        :Roman rdfs:subClassOf {on(":from", hasValue=":rome")} . {people}
    """).graph()
    assert len(rows(graph, "SELECT ?x { ?x a :Parent }")) == 60
    assert len(choices) < 10 * 120


def test_the_reasons_of_late_choices():
    chosen = [10**7 + 1, 10**7, 5_000, 3, 0]
    union = 0
    for level in (3, 10**7, 0, 5_000, 10**7 + 1, 5_000):
        union |= reasons.of_choice(level)
    assert list(reasons.levels(union)) == chosen
    assert reasons.without_latest(reasons.of_choice(5_000) | 6) == 6


TO_O = [on(each, hasValue=":o") for each in (":s", ":t")]
BACK = "[ owl:inverseOf :r ]"
ONE_WAY_BACK = [both(most(1, ":B", BACK), some(BACK, both(":B", each))) for each in (":C", ":D")]
NO_BLOCKER = {
    "it has an edge to the parent": f"""
        :A rdfs:subClassOf {either(*TO_O)} . {BACK} owl:propertyDisjointWith :s, :t .""",
    "the parent would count it": f"""
        :A rdfs:subClassOf {EVERY_WAY} . :o a {least(2, ":A")}, {most(1, ":B")} .""",
    "it would count the parent": f"""
        :A rdfs:subClassOf {either(*ONE_WAY_BACK)} . :o a :B, {outside(either(":C", ":D"))} .""",
    "it asks more of the parent": f"""
        :A rdfs:subClassOf {either(only(BACK, ":C"), only(BACK, ":D"))} .
        :o a {outside(either(":C", ":D"))} .""",
}


@pytest.mark.parametrize("data", NO_BLOCKER.values(), ids=NO_BLOCKER)
def test_a_node_cannot_stand_in_for_another_with_its_label_if(data):
    """:b has the most to do, so its successor is the older."""
    busy = ", ".join(some(":q", f":E{n}") for n in range(5))
    both_have = f":b :r :o ; a {busy}, {some(':r', ':A')} . :o a {some(':r', ':A')} ."
    assert not dl(data + both_have).is_consistent()


def test_a_node_of_an_earlier_model_cannot_stand_in_if_it_leads_to_an_individual():
    marking = [both(each, only(role, ":B")) for each, role in zip(TO_O, (":s", ":t"), strict=True)]
    store = dl(f":A rdfs:subClassOf {either(*marking)} .")
    assert store.is_satisfiable(some(":r", ":A"))
    assert not store.is_satisfiable(both(some(":r", ":A"), "[ owl:oneOf (:o) ]", outside(":B")))


def test_a_value_may_have_to_differ_from_the_one_that_a_question_starts_from():
    graph = dl(f"""
        :v owl:propertyDisjointWith :w ; rdfs:range xsd:boolean ; rdfs:domain :A .
        :A rdfs:subClassOf {some(":w", either("[ owl:oneOf (true) ]", both("xsd:int", "xsd:string")))} .
    """).graph()
    assert ask(graph, ":v rdfs:range [ owl:oneOf (false) ]")


def test_a_property_is_compared_only_with_those_that_start_where_it_does():
    declared = " ".join(f":p{n} a owl:ObjectProperty ." for n in range(300))
    data = f"""{declared} :p1 rdfs:domain owl:Nothing .
        :p2 rdfs:subPropertyOf [ owl:inverseOf :p3 ] . :p3 a owl:SymmetricProperty .
    """
    graph = store_of(data, entailment="owl-dl", limits=Limits(rows=5_000)).graph()
    found = rows(graph, "SELECT ?p ?q { ?p rdfs:subPropertyOf ?q FILTER isIRI(?q) }")
    assert {*found} == {":p2 :p3", *(f":p1 :p{n}" for n in range(300) if n != 1)}
