"""Axioms that are asked about in tables give the conflicts that loops over the closure give."""

from itertools import combinations
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import settings
from rdflib import OWL, RDF, RDFS, Literal, URIRef
from rdflib.collection import Collection

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.explain import questions
from tests.examples import show, store_of

BYTE = URIRef("http://www.w3.org/2001/XMLSchema#byte")
WORDS = {
    "class": [":A", ":B", ":C", ":D", ":E"],
    "property": [":p", ":q", ":r", ":s"],
    "thing": [":a", ":b", ":c"],
    "value": [":a", ":b", "1", "01", "300"],
}
AXIOMS = [
    "class owl:disjointWith class",
    "[] a owl:AllDisjointClasses ; owl:members ( class class class )",
    "property owl:propertyDisjointWith property",
    "property a owl:IrreflexiveProperty",
    "property a owl:AsymmetricProperty",
    "property a owl:FunctionalProperty",
    "property rdfs:range xsd:byte",
    "class rdfs:subClassOf [ owl:onProperty property ; owl:maxCardinality 0 ]",
    "[] owl:sourceIndividual thing ; owl:assertionProperty property ; owl:targetValue value",
    "class rdfs:subClassOf class",
    "property rdfs:subPropertyOf property",
    "property rdfs:domain class",
    "class owl:sameAs class",
]
FACTS = ["thing a class", "thing property value"]


def rules_broken(graph):
    def members(cls):
        return set(graph.subjects(RDF.type, cls))

    def value(node):
        return node.value if isinstance(node, Literal) else node

    def edges(name):
        return {(s, value(o)) for s, o in graph.subject_objects(name)}

    def numbers(name):
        return {(s, o) for s, o in edges(name) if isinstance(o, int)}

    def pairs(predicate):
        return list(graph.subject_objects(predicate))

    def beside(node, predicate):
        return graph.value(node, predicate)

    lists = [Collection(graph, head) for _, head in pairs(OWL.members)]
    found = {
        "cax-dw": [members(c) & members(d) for c, d in pairs(OWL.disjointWith)],
        "cax-adc": [members(c) & members(d) for each in lists for c, d in combinations(each, 2)],
        "prp-pdw": [edges(p) & edges(q) for p, q in pairs(OWL.propertyDisjointWith)],
        "prp-irp": [s == o for p in members(OWL.IrreflexiveProperty) for s, o in edges(p)],
        "prp-asyp": [(o, s) in edges(p) for p in members(OWL.AsymmetricProperty) for s, o in edges(p)],
        "dt-not-type": [o > 127 for p in graph.subjects(RDFS.range, BYTE) for _, o in numbers(p)],
        "cls-maxc1": [
            members(r) & set(graph.subjects(beside(r, OWL.onProperty)))
            for r, _ in pairs(OWL.maxCardinality)
        ],
        "prp-npa2": [
            (s, value(beside(axiom, OWL.targetValue))) in edges(beside(axiom, OWL.assertionProperty))
            for axiom, s in pairs(OWL.sourceIndividual)
        ],
    }  # fmt: skip
    return {rule for rule, cases in found.items() if any(cases)}


@pytest.mark.random
@pytest.mark.parametrize("seed", range(settings().max_examples // 5))
def test_random_constraints(seed):
    random = Random(seed)
    lines = random.choices(AXIOMS, k=12) + random.choices(FACTS, k=8)
    words = (word for line in lines for word in f"{line} .".split())
    store = store_of(
        " ".join(random.choice(WORDS.get(word, [word])) for word in words), axiomatic=True
    )
    reports = []
    for size in (1, 1_000):
        with patch.object(questions, "_WORTH_A_TABLE", size):
            reports.append([(each.rule, each.triples) for each in store.check().conflicts])
    assert reports[0] == reports[1]
    found = {rule for rule, _ in reports[0]} - {"dt-diff"}
    assert found == rules_broken(store.graph())


def test_the_questions_do_not_grow_with_the_axioms():
    def asked(count):
        axioms = (
            f":A{i} owl:disjointWith :B{i} ; rdfs:subClassOf :N{i} . :x a :A{i}, :B{i} ."
            f":N{i} owl:onProperty :p{i} ; owl:maxCardinality 0 ."
            f":p{i} a owl:IrreflexiveProperty, owl:AsymmetricProperty, owl:FunctionalProperty ;"
            f" owl:propertyDisjointWith :q{i} ; rdfs:range xsd:byte . :y :p{i} {1000 + i}, 1 ."
            f"[] owl:sourceIndividual :x ; owl:assertionProperty :p{i} ; owl:targetValue {i} ."
            f":z a [ owl:onProperty :q{i} ; owl:allValuesFrom :A{i} ] ."
            for i in range(count)
        )
        store = store_of("".join(axioms))
        store.check()
        with patch.object(Reasoner, "ask", autospec=True, side_effect=Reasoner.ask) as ask:
            assert len(store.check().conflicts) == 3 * count
        return ask.call_count

    assert asked(40) == asked(30)


def test_a_class_that_cannot_be_listed_is_tested():
    rules = "{ ?x a :Big } <= { ?x math:greaterThan 9 } ."
    store = store_of(":Big owl:disjointWith :Age . :age rdfs:range :Age . :a :age 5, 50 .", rules)
    (conflict,) = store.check().conflicts
    assert "50 rdf:type :Big" in map(show, conflict.triples)
