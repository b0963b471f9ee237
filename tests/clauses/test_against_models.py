"""Random clause sets, beside the enumeration of their models."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import OWL, RDF

from rdfrr_store import RdfrrError
from tests.clauses.models import Models, instances, is_true, text
from tests.examples import EX, rows, store_of

NAMES = ["a", "b"]


def atoms_over(domain, properties=("p", "q"), classes=("c", "d")):
    return [*product(domain, properties, domain), *product(domain, ["isa"], classes)]


def clauses_of(
    atoms,
    shapes=((0, 1), (0, 2), (0, 2), (0, 3), (1, 0), (1, 1), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2)),
):
    def side(size):
        return st.lists(st.sampled_from(atoms), min_size=size, max_size=size)

    return st.sampled_from(shapes).flatmap(lambda shape: st.tuples(*map(side, shape)))


def turtle(triples):
    words = {"isa": "a", "owl:sameAs": "owl:sameAs"}
    return " ".join(" ".join(words.get(w, f":{w}") for w in triple) + " ." for triple in triples)


def words(triple):
    known = {RDF.type: "isa", OWL.sameAs: "owl:sameAs"}
    return tuple(known.get(node) or str(node).removeprefix(str(EX)) for node in triple)


def check_verdict(store, models, goal):
    """For a goal without variables. Gives the outcome."""
    outcome, true = store.prove(text(goal)), models.satisfy(goal)
    expected = "proved" if true.all() else "open" if true.any() else "disproved"
    assert outcome.verdict == (expected if len(models.all) else "inconsistent")
    assert (outcome.countermodel is not None) == (outcome.verdict == "open")
    if outcome.verdict != "open":
        verdict = store.verify(outcome.proof)
        assert verdict, verdict
    return outcome


def check_graph(store, models):
    assert store.check().consistent == bool(len(models.all)) == (not store.prove())
    if len(models.all):
        shown = {words(triple): triple for triple in store.graph()}
        certain = {t for t in models.certain() if t[1] != "owl:sameAs" or t[0] != t[2]}
        assert shown.keys() & models.bit.keys() == certain
        for atom in sorted(certain)[:3]:
            assert store.verify(store.why(shown[atom]))


OPEN_CLAUSES = clauses_of(atoms_over([*NAMES, "X", "Y"]) + atoms_over(["X", "Y", "Z"]))
GROUND_CLAUSES = clauses_of(atoms_over(NAMES))
FACTS = st.lists(st.sampled_from(atoms_over(NAMES)), max_size=2)
CLAUSE_SETS = st.lists(OPEN_CLAUSES | GROUND_CLAUSES, min_size=2, max_size=8)
BOTH_NAMES = "a is b ."


def store_with(clauses, facts, axioms="", **options):
    written = "\n".join([BOTH_NAMES, *map(text, clauses)])
    return store_of(turtle(facts) + axioms, written, "cfl", **options)


@given(CLAUSE_SETS, FACTS, GROUND_CLAUSES, st.sampled_from(["rules", "owl-rl"]))
def test_verdicts_answers_and_proofs(clauses, facts, goal, entailment):
    clauses = [*clauses, *(([], [fact]) for fact in facts)]
    store = store_with(clauses[: len(clauses) - len(facts)], facts, entailment=entailment)
    models = Models(clauses, NAMES, atoms_over(NAMES))
    outcome = check_verdict(store, models, goal)
    if outcome.countermodel:
        true = {*map(words, outcome.countermodel), *facts}
        assert outcome.countermodel.is_whole
        assert all(is_true(each, NAMES, true) for each in clauses)
        assert not is_true(goal, NAMES, true)
    if len(models.all):
        expected = sorted(f":{o}" for s, p, o in models.certain() if (s, p) == ("a", "p"))
        found = rows(store.graph(), "SELECT ?y { :a :p ?y }")
        assert [each for each in found if each in (":a", ":b")] == expected
    check_graph(store, models)


ONE_PROPERTY = {"properties": ["p"], "classes": ["c", "d"]}


@settings(max_examples=settings().max_examples // 2)
@given(
    st.lists(clauses_of(atoms_over([*NAMES, "X", "Y"], **ONE_PROPERTY)), min_size=1, max_size=6),
    clauses_of(atoms_over([*NAMES, "X"], **ONE_PROPERTY)),
)
def test_a_goal_with_a_variable(clauses, goal):
    store, domain = store_with(clauses, []), [*NAMES, "new"]
    models = Models(clauses, domain, atoms_over(domain, **ONE_PROPERTY))
    (of_the_new,) = instances(goal, ["new"])
    outcome = store.prove(text(goal))
    expected = "open" if models.satisfy(goal).any() else "disproved"
    expected = "proved" if models.satisfy(of_the_new).all() else expected
    assert outcome.verdict == (expected if len(models.all) else "inconsistent")
    assert outcome.verdict == "open" or store.verify(outcome.proof)


SAME = "owl:sameAs"
AXIOMS = {
    ":c rdfs:subClassOf :d": ["X isa c -> X isa d"],
    ":p rdfs:subPropertyOf :q": ["X p Y -> X q Y"],
    ":p rdfs:domain :c": ["X p Y -> X isa c"],
    ":q rdfs:range :d": ["X q Y -> Y isa d"],
    ":p owl:inverseOf :q": ["X p Y -> Y q X", "X q Y -> Y p X"],
    ":q a owl:TransitiveProperty": ["X q Y, Y q Z -> X q Z"],
    ":p a owl:SymmetricProperty": ["X p Y -> Y p X"],
    ":q owl:propertyChainAxiom (:p :p)": ["X p Y, Y p Z -> X q Z"],
    "[ owl:onProperty :p ; owl:someValuesFrom :c ] rdfs:subClassOf :d": [
        "X p Y, Y isa c -> X isa d"
    ],
    ":d rdfs:subClassOf [ owl:onProperty :q ; owl:allValuesFrom :c ]": [
        "X isa d, X q Y -> Y isa c"
    ],
    "[ owl:intersectionOf (:c :d) ] rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :a ]": [
        "X isa c, X isa d -> X p a"
    ],
    ":c owl:disjointWith :d": ["X isa c, X isa d ->"],
    "[] a owl:AllDisjointProperties ; owl:members (:p :other :q)": ["X p Y, X q Y ->"],
    ":q a owl:IrreflexiveProperty": ["X q X ->"],
    ":p a owl:AsymmetricProperty": ["X p Y, Y p X ->"],
    ":p a owl:FunctionalProperty": [f"X p Y, X p Z -> Y {SAME} Z"],
    ":q a owl:InverseFunctionalProperty": [f"X q Z, Y q Z -> X {SAME} Y"],
    ":a owl:differentFrom :b": [f"a {SAME} b ->"],
    "[] a owl:AllDifferent ; owl:members (:b :a)": [f"a {SAME} b ->"],
}
EQUALITY = [
    f"-> X {SAME} X",
    f"X {SAME} Y -> Y {SAME} X",
    *(f"X {SAME} Y, X isa {c} -> Y isa {c}" for c in "cd"),
    *(f"X {SAME} Y, X {p} Z -> Y {p} Z" for p in "pq"),
    *(f"X {SAME} Y, Z {p} X -> Z {p} Y" for p in "pq"),
]
WITH_EQUALITY = [*atoms_over(NAMES), ("a", SAME, "b")]
RESTRICTED = OPEN_CLAUSES.filter(
    lambda c: {w for a in c[1] for w in a if w.isupper()} <= {w for a in c[0] for w in a}
)


def parsed(clause):
    return [[tuple(a.split()) for a in side.split(",") if a.strip()] for side in clause.split("->")]


@settings(max_examples=settings().max_examples // 2)
@given(
    st.lists(clauses_of(WITH_EQUALITY) | RESTRICTED, min_size=1, max_size=5),
    FACTS,
    st.lists(st.sampled_from(sorted(AXIOMS)), min_size=1, max_size=4, unique=True),
    clauses_of(WITH_EQUALITY),
)
def test_with_an_ontology_and_equality(clauses, facts, axioms, goal):
    store = store_with(clauses, facts, " . ".join(axioms) + " .")
    meant = [parsed(each) for each in (*EQUALITY, *(c for axiom in axioms for c in AXIOMS[axiom]))]
    atoms = atoms_over(NAMES, ("p", "q", SAME))
    models = Models([*meant, *clauses, *(([], [fact]) for fact in facts)], NAMES, atoms)
    check_verdict(store, models, goal)
    check_graph(store, models)


def test_the_enumeration_tells_what_is_certain():
    clauses = list(map(parsed, ["-> a p b, a q b", "X p Y -> X isa c", "X q Y -> X isa c"]))
    assert Models(clauses, NAMES, atoms_over(NAMES)).certain() == {("a", "isa", "c")}
    with pytest.raises(RdfrrError, match="no model"):
        rows(store_with([*clauses, parsed("X isa c ->")], []).graph(), "SELECT * { ?x a :c }")
