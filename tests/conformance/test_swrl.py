"""Pellet's tests of the SWRL builtins, and Protégé's family ontology."""

from collections import Counter
from itertools import permutations

import pyoxigraph as ox
import pytest
from rdflib import OWL, Graph, Namespace

from rdfrr_store import RdfrrWarning, ReasoningStore
from tests.conformance.entails import entails
from tests.conformance.figures import passed, published
from tests.conformance.manifests import actual_quads, parse
from tests.conformance.verdicts import Mismatch, expect, with_exceptions
from tests.ontology.second_oracle import owlrl_closure
from tests.suites import suite

SWRL = suite("swrl")
BUILTINS = {
    path.name.partition("-")[0]: path for path in sorted(SWRL.glob("pellet-builtins/*-premise.rdf"))
}
EXCEPTIONS = {
    "anyURI": "it expects a string, and the builtin gives an xsd:anyURI with the same text",
    "resolveURI": "it expects `Dog` to be appended to `http://example.org#`, against RFC 3986",
}
# Graph.parse is rdflib's own, and changes these literals before the store is given them.
RESPELLED_BY_RDFLIB = {
    "date": 'rdflib drops the zone of "2008-01-28Z"',
}


def loaded(path):
    store = ReasoningStore()
    store.load(path)
    return store


def added(path):
    store = ReasoningStore()
    store.add_rules(path)
    return store


def parsed(path):
    store = ReasoningStore().graph().parse(path, format="xml").store
    store._knowledge.quads.has_respelled = False  # or a value that rdflib changed would pass too
    return store


def written(format, *marks):
    def through(path):
        store = ReasoningStore()
        store.add_rules(data=added(path).show_rules(path.stem, format), format=format)
        return store

    return pytest.param(through, id=format, marks=marks)


WAYS_IN = [loaded, added, parsed, written("n3"), written("rif", pytest.mark.slow)]


def conclusion_of(premise):
    return premise.with_name(premise.name.replace("premise", "conclusion"))


def facts(quads):
    """Those with a property of the test's own, and not of RDF, OWL or SWRL."""
    return {quad for quad in quads if not quad.predicate.value.startswith("http://www.w3.org/")}


def compare(store, premise, concluded):
    """The store has each expected value, and no value besides."""
    stated = facts(parse(premise))
    assert concluded - stated
    expect(entails(store, concluded), True)
    found, expected = (
        Counter((quad.subject, quad.predicate) for quad in quads)
        for quads in (facts(actual_quads(store.graph())), stated | concluded)
    )
    expect(found, expected)


@pytest.mark.parametrize("way_in", [way for way in WAYS_IN if way is not parsed])
@pytest.mark.parametrize("premise", with_exceptions(BUILTINS, EXCEPTIONS))
def test_builtin(premise, way_in):
    compare(way_in(premise), premise, facts(parse(conclusion_of(premise))))


@pytest.mark.parametrize("premise", with_exceptions(BUILTINS, EXCEPTIONS | RESPELLED_BY_RDFLIB))
def test_builtin_through_graph_parse(premise):
    compare(parsed(premise), premise, facts(parse(conclusion_of(premise))))


@pytest.mark.parametrize("name", RESPELLED_BY_RDFLIB)
def test_a_respelled_case_has_its_conclusion_as_rdflib_reads_that(name):
    concluded = Graph().parse(conclusion_of(BUILTINS[name]), format="xml")
    compare(parsed(BUILTINS[name]), BUILTINS[name], facts(actual_quads(concluded)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("anyURI", "http://example.org:80/root?auto=1#home"),
        ("resolveURI", "http://example.org/Dog"),
    ],
)
def test_an_exception_has_the_value_that_its_reason_gives(name, text):
    (quad,) = facts(parse(conclusion_of(BUILTINS[name]))) - facts(parse(BUILTINS[name]))
    value = ox.Literal(text, datatype=ox.NamedNode("http://www.w3.org/2001/XMLSchema#anyURI"))
    compare(loaded(BUILTINS[name]), BUILTINS[name], {ox.Quad(quad.subject, quad.predicate, value)})


@pytest.mark.parametrize("name", [name for name in BUILTINS if name not in EXCEPTIONS])
def test_a_missing_or_extra_value_fails(name):
    premise, concluded = BUILTINS[name], facts(parse(conclusion_of(BUILTINS[name])))
    fewer, more = ReasoningStore(entailment="none"), loaded(premise)
    fewer.load(premise)
    subject, predicate, *_ = min(concluded, key=str)
    more.graph().update(f"INSERT DATA {{ {subject} {predicate} 12345 }}")
    for store in (fewer, more):
        with pytest.raises(Mismatch):
            compare(store, premise, concluded)


def test_the_figures_in_the_manual():
    label, page = "Pellet's SWRL builtin tests", "swrl-and-rif.md"
    assert published(label, page) == passed(BUILTINS, EXCEPTIONS)
    assert published(f"{label}, through `Graph.parse`", page) == passed(
        BUILTINS, EXCEPTIONS | RESPELLED_BY_RDFLIB
    )
    assert published("Protégé's family ontology", page).startswith(f"Its {len(RULES)} rules")


FAMILY = SWRL / "pellet/misc/family.swrl.owl"
F = Namespace("http://a.com/ontology#")
# The twelve rules, for rdflib's own SPARQL. The file's other two are SQWRL queries.
RULES = {
    "?x :hasMother ?y": "?x a :Person; :hasParent ?y. ?y a :Woman",
    "?x :hasFather ?y": "?x a :Person; :hasParent ?y. ?y a :Man",
    "?x :hasDaughter ?y": "?x a :Person; :hasChild ?y. ?y a :Woman",
    "?x :hasSon ?y": "?x a :Person; :hasChild ?y. ?y a :Man",
    "?x :hasSister ?y": "?x a :Person; :hasSibling ?y. ?y a :Woman",
    "?x :hasBrother ?y": "?x a :Person; :hasSibling ?y. ?y a :Man",
    "?x :hasParent ?z": "?y a :Person; :hasConsort ?z. ?x :hasParent ?y",
    "?x :hasUncle ?z": "?x a :Person; :hasParent ?y. ?y :hasBrother ?z",
    "?x :hasAunt ?z": "?x a :Person; :hasParent ?y. ?y :hasSister ?z",
    "?x :hasNiece ?z": "?x a :Person; :hasSibling ?y. ?y :hasDaughter ?z",
    "?x :hasNephew ?z": "?x a :Person; :hasSibling ?y. ?y :hasSon ?z",
    "?x :hasSibling ?z": "?y a :Person; :hasChild ?x, ?z. ?x owl:differentFrom ?z",
}
RELATIVES = [F[head.split()[1][1:]] for head in RULES]


@pytest.fixture(
    scope="module",
    params=[pytest.param("as it is", marks=pytest.mark.slow), "with different children"],
)
def stated(request):
    """Siblings have to differ. By the file alone, only a son and a daughter do."""
    graph = Graph().parse(FAMILY, format="xml")
    children = {*graph.objects(None, F.hasChild), *graph.subjects(F.hasParent)}
    pairs = permutations(children, 2) if request.param != "as it is" else ()
    return [(one, OWL.differentFrom, other) for one, other in pairs]


@pytest.fixture(scope="module")
def family(stated):
    graph, size = Graph().parse(FAMILY, format="xml").__iadd__(stated), 0
    for restriction, least in list(graph.subject_objects(OWL.minCardinality)):
        if least.value == 1:  # owlrl knows this only by its other name
            graph.add((restriction, OWL.someValuesFrom, OWL.Thing))
    apart = "?c owl:disjointWith|^owl:disjointWith ?d . ?x a ?c . ?y a ?d"
    while size < len(graph):
        size = len(graph)
        graph += owlrl_closure(graph)[0]
        for head, body in (RULES | {"?x owl:differentFrom ?y": apart}).items():
            query = f"CONSTRUCT {{ {head} }} WHERE {{ {body} }}"
            graph += graph.query(query, initNs={"": F, "owl": OWL}).graph
    return {relation: set(graph.subject_objects(relation)) for relation in RELATIVES}


@pytest.mark.parametrize("way_in", WAYS_IN)
@pytest.mark.slow
def test_family_has_the_relatives_that_owlrl_and_rdflib_find(way_in, stated, family):
    with pytest.warns(RdfrrWarning, match="rule Query-[12]: an SQWRL query"):
        graph = way_in(FAMILY).graph().__iadd__(stated)
        found = {relation: set(graph.subject_objects(relation)) for relation in RELATIVES}
    assert found == family
    assert all(found.values()) and (len(found[F.hasSibling]) == 10) != bool(stated)
