"""Random knowledge bases with every construct of OWL 2 DL."""

from functools import partial
from itertools import combinations, permutations, product

import pytest
from hypothesis import settings
from rdflib import Graph

from rdfrr_store import Limits, ReasoningStore
from tests.dl import hermit
from tests.dl.random_ontologies import (
    CLASSES,
    DATA,
    DECLARED,
    NAMES,
    ROLES,
    VALUES,
    HornWriter,
    Writer,
    integer,
)
from tests.examples import rows, store_of, triple


def questions():
    """Each triple that could follow, with axioms that deny it."""
    for x, cls in product(NAMES, CLASSES):
        yield f"{x} rdf:type {cls}", f"ClassAssertion(ObjectComplementOf({cls}) {x})"
    for x, p, y in product(NAMES, ROLES, NAMES):
        yield f"{x} {p} {y}", f"NegativeObjectPropertyAssertion({p} {x} {y})"
    for x, p, value in product(NAMES, DATA, VALUES):
        yield f"{x} {p} {value}", f"NegativeDataPropertyAssertion({p} {x} {integer(value)})"
    for x, y in combinations(NAMES, 2):
        yield f"{x} owl:sameAs {y}", f"DifferentIndividuals({x} {y})"
        yield f"{x} owl:differentFrom {y}", f"SameIndividual({x} {y})"
    for sub, sup in product(CLASSES, CLASSES):
        if sub != sup:
            yield (
                f"{sub} rdfs:subClassOf {sup}",
                f"ClassAssertion(ObjectIntersectionOf({sub} ObjectComplementOf({sup})) _:{sub[1:]}{sup[1:]})",
            )
    for sub, sup in ((":r", ":s"), (":s", ":t")):
        yield (
            f"{sub} rdfs:subPropertyOf {sup}",
            f"ClassAssertion(ObjectIntersectionOf(ObjectSomeValuesFrom({sub} :X) ObjectAllValuesFrom({sup} ObjectComplementOf(:X))) _:{sub[1:]})",
        )


@pytest.fixture(scope="module")
def has_model():
    named = [f"ClassAssertion(owl:Thing {each})" for each in NAMES]
    with hermit.consistency() as ask:
        yield lambda axioms: ask([*named, *axioms])


def undeniable(has_model, axioms, denials):
    """One model is enough for many."""
    if not denials or has_model([*axioms, *denials]) is not False:
        return []
    halves = denials[: len(denials) // 2], denials[len(denials) // 2 :]
    return (
        [e for half in halves for e in undeniable(has_model, axioms, half)]
        if halves[0]
        else denials
    )


def is_consistent(axioms):
    store = ReasoningStore()
    store.graph().__iadd__(Graph().__iadd__(each for axiom in axioms for each in axiom.triples))
    return bool(store.is_consistent())


@pytest.mark.random
@pytest.mark.xdist_group("hermit")
@pytest.mark.parametrize("seed", range(settings().max_examples // 5))
def test_a_random_knowledge_base(has_model, seed):
    writer = Writer(seed)
    turtle, functional = zip(*writer.ontology(), strict=True)
    store = store_of(
        DECLARED + " . ".join(turtle) + " .", entailment="owl-dl", limits=Limits(timeout=20)
    )
    consistent, expected = store.is_consistent(), has_model(functional)
    assert expected in (None, consistent.holds)
    assert not consistent.incomplete
    if not consistent:
        needed = consistent.axioms
        assert not is_consistent(needed)
        assert all(is_consistent([a for a in needed if a is not each]) for each in needed)
        return
    graph = store.graph()
    whole = {*rows(graph, "SELECT * { ?s ?p ?o }")}
    whole |= {
        row.replace(" ", " owl:differentFrom ")
        for row in rows(graph, "SELECT * { ?s owl:differentFrom ?o }")
    }
    store.forget()
    asked = dict(questions() if expected else ())
    for claim, denial in asked.items():
        assert (triple(claim) in graph) == (claim in whole), claim
        if claim in whole:
            assert not has_model([*functional, denial]), claim
            assert store.verify(store.why(triple(claim))), claim
    others = [denial for claim, denial in asked.items() if claim not in whole]
    assert undeniable(has_model, functional, others) == []
    on_a, functional_class = writer.concept(2)
    members = rows(graph, f"SELECT ?x {{ ?x a {on_a} }}", axiomatic=True)
    for name in NAMES if expected else ():
        denial = f"ClassAssertion(ObjectComplementOf({functional_class}) {name})"
        assert has_model([*functional, denial]) in (None, name not in members), on_a


@pytest.mark.random
@pytest.mark.xdist_group("hermit")
@pytest.mark.parametrize("seed", range(settings().max_examples // 5))
def test_many_classes_and_individuals(has_model, seed):
    """Here what one test has found satisfiable serves the next, and candidates are pruned."""
    classes, crowd = [f":{each}" for each in "ABCDEFGH"], [f":i{n}" for n in range(24)]
    writer = (Writer if seed % 3 == 2 else HornWriter)(seed, classes)
    said, pick = writer.ontology(24), writer.pick
    for x, cls, p, y in ([pick.choice(e) for e in (crowd, classes, ROLES, crowd)] for _ in crowd):
        typed = f"{x} a {cls}", f"ClassAssertion({cls} {x})"
        said += [typed, (f"{x} {p} {y}", f"ObjectPropertyAssertion({p} {x} {y})")][
            : pick.randint(1, 2)
        ]
    turtle, functional = zip(*said, strict=True)
    declared = [*(f"{e} a owl:Class" for e in classes), *(f"{e} a owl:Thing" for e in crowd)]
    store = store_of(DECLARED + " . ".join([*declared, *turtle]) + " .", limits=Limits(timeout=20))
    functional += tuple(f"ClassAssertion(owl:Thing {each})" for each in crowd)
    is_consistent, expected = store.is_consistent().holds, has_model(functional)
    assert expected in (None, is_consistent)
    if not expected:
        return
    asked = partial(rows, store.graph(entailment="owl-dl"))
    members = {(x, c) for c in classes for x in asked(f"SELECT ?x {{ ?x a {c} }}")}
    below = {tuple(row.split()) for row in asked("SELECT ?x ?c { ?x rdfs:subClassOf ?c }")}
    outside = "ClassAssertion(ObjectComplementOf({1}) {0})".format
    denials = {pair: outside(*pair) for pair in product([*crowd, *NAMES], classes)}
    for sub, sup in permutations(classes, 2):
        name = f"_:{sub[1:]}{sup[1:]}"
        denials[sub, sup] = f"ClassAssertion({sub} {name}) {outside(name, sup)}"
    found = sorted(denials.keys() & (members | below))
    for pair in pick.sample(found, min(len(found), 15)):
        assert not has_model([*functional, denials[pair]]), pair
    others = [denial for pair, denial in denials.items() if pair not in found]
    assert undeniable(has_model, functional, others) == []
