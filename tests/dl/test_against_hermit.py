"""Random SHIQ knowledge bases, each written in Turtle for the store and in functional syntax."""

import random
from itertools import combinations, product

import pytest
from hypothesis import settings
from rdflib import Graph

from rdfrr_store import Limits, ReasoningStore
from tests.dl import hermit
from tests.examples import rows, store_of, triple

CLASSES, NAMES = [":A", ":B", ":C"], [":a", ":b", ":c"]
SIMPLE, TRANSITIVE = [":r", ":s"], ":t"
ROLES = [*SIMPLE, TRANSITIVE]
COUNTS = {"Min": "min", "Max": "max", "Exact": ""}


def role(pick, names):
    name = pick.choice(names)
    return (
        (f"[ owl:inverseOf {name} ]", f"ObjectInverseOf({name})")
        if pick.random() < 0.3
        else (name, name)
    )


def concept(pick, depth):
    kind = pick.choice(
        ["name"] * 3 + ["not", "and", "or", "some", "some", "all", "count"] * bool(depth)
    )
    if kind == "name":
        return (pick.choice([*CLASSES * 3, "owl:Thing"]),) * 2
    (one, first), (other, second) = concept(pick, depth - 1), concept(pick, depth - 1)
    if kind == "not":
        return f"[ owl:complementOf {one} ]", f"ObjectComplementOf({first})"
    if kind in ("and", "or"):
        word = "intersection" if kind == "and" else "union"
        return (
            f"[ owl:{word}Of ({one} {other}) ]",
            f"Object{word.title()}Of({first} {second} {first})",
        )
    on, name = role(pick, SIMPLE if kind == "count" else ROLES)
    if kind != "count":
        return (
            f"[ owl:onProperty {on} ; owl:{kind}ValuesFrom {one} ]",
            f"Object{kind.title()}ValuesFrom({name} {first})",
        )
    bound, number = pick.choice(["Min", "Max", "Max", "Exact"]), pick.choice([1, 1, 2, 2, 3])
    word = f"{COUNTS[bound]}QualifiedCardinality".replace("Q", "Q" if COUNTS[bound] else "q")
    return (
        f"[ owl:onProperty {on} ; owl:{word} {number} ; owl:onClass {one} ]",
        f"Object{bound}Cardinality({number} {name} {first})",
    )


def axiom(pick):
    (one, first), (other, second) = concept(pick, pick.choice([0, 1, 2])), concept(pick, 2)
    cls, (a, b), simple, any_ = (
        pick.choice(CLASSES),
        pick.choices(NAMES, k=2),
        pick.choice(SIMPLE),
        pick.choice(ROLES),
    )
    on, name = role(pick, SIMPLE if any_ != TRANSITIVE else ROLES)
    x, y = pick.sample(NAMES, 2)
    return pick.choice(
        [(f"{one} rdfs:subClassOf {other}", f"SubClassOf({first} {second})")] * 4
        + [
            (
                f"{cls} owl:equivalentClass {other}",
                f"SubClassOf({cls} {second}) SubClassOf({second} {cls})",
            )
        ]
        * 2
        + [(f"{a} a {other}", f"ClassAssertion({second} {a})")] * 5
        + [(f"{a} {any_} {b}", f"ObjectPropertyAssertion({any_} {a} {b})")] * 7
        + [(f"{on} rdfs:subPropertyOf {any_}", f"SubObjectPropertyOf({name} {any_})")] * 2
        + [
            (f"{any_} rdfs:range {one}", f"ObjectPropertyRange({any_} {first})"),
            (f"{simple} a owl:FunctionalProperty", f"FunctionalObjectProperty({simple})"),
            (f"{x} owl:differentFrom {y}", f"DifferentIndividuals({x} {y})"),
        ]
    )


def questions():
    """Each triple that could follow, with axioms that deny it."""
    for x, cls in product(NAMES, CLASSES):
        yield f"{x} rdf:type {cls}", f"ClassAssertion(ObjectComplementOf({cls}) {x})"
    for x, p, y in product(NAMES, ROLES, NAMES):
        yield f"{x} {p} {y}", f"NegativeObjectPropertyAssertion({p} {x} {y})"
    for x, y in combinations(NAMES, 2):
        yield f"{x} owl:sameAs {y}", f"DifferentIndividuals({x} {y})"
        yield f"{x} owl:differentFrom {y}", f"SameIndividual({x} {y})"
    for sub, sup in product(CLASSES, CLASSES):
        if sub != sup:
            yield (
                f"{sub} rdfs:subClassOf {sup}",
                f"ClassAssertion(ObjectIntersectionOf({sub} ObjectComplementOf({sup})) :new)",
            )
    for sub, sup in ((":r", ":s"), (":s", ":t")):
        yield (
            f"{sub} rdfs:subPropertyOf {sup}",
            f"ObjectPropertyAssertion({sub} :x :y) NegativeObjectPropertyAssertion({sup} :x :y)",
        )


DECLARED = " ".join(
    [
        *(f"{each} a owl:Class ." for each in CLASSES),
        *(f"{each} a owl:ObjectProperty ." for each in ROLES),
        *(f"{each} a owl:NamedIndividual ." for each in NAMES),
        f"{TRANSITIVE} a owl:TransitiveProperty .",
    ]
)


@pytest.fixture(scope="module")
def has_model():
    with hermit.consistency() as ask:
        yield lambda axioms: ask([f"TransitiveObjectProperty({TRANSITIVE})", *axioms])


def is_consistent(axioms):
    store = ReasoningStore()
    store.graph().__iadd__(Graph().__iadd__(each for axiom in axioms for each in axiom.triples))
    return bool(store.is_consistent())


@pytest.mark.random
@pytest.mark.xdist_group("hermit")
@pytest.mark.parametrize("seed", range(settings().max_examples // 5))
def test_a_random_knowledge_base(has_model, seed):
    pick = random.Random(seed)
    turtle, functional = zip(*(axiom(pick) for _ in range(pick.randint(4, 12))), strict=True)
    store = store_of(
        DECLARED + " . ".join(turtle) + " .", entailment="shiq", limits=Limits(timeout=20)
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
    for claim, denial in questions() if expected else ():
        assert (triple(claim) in graph) == (claim in whole), claim
        assert has_model([*functional, denial]) in (None, claim not in whole), claim
        if claim in whole:
            assert store.verify(store.why(triple(claim))), claim
    on_a, functional_class = concept(pick, 2)
    members = rows(graph, f"SELECT ?x {{ ?x a {on_a} }}", axiomatic=True)
    for name in NAMES if expected else ():
        denial = f"ClassAssertion(ObjectComplementOf({functional_class}) {name})"
        assert has_model([*functional, denial]) in (None, name not in members), on_a
