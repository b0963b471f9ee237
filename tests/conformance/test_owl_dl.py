"""The public suites under the entailment owl-dl."""

import gzip
import re
from functools import cache

import pytest
from rdflib import OWL, RDF, RDFS, BNode, Graph, URIRef
from rdflib.collection import Collection

from rdfrr_store import ReasoningStore
from tests.conformance.figures import passed, published
from tests.conformance.manifests import entries, local_name
from tests.conformance.owl_cases import KINDS, approved_cases, kind_of, read
from tests.conformance.queries import check_query, needs_reasoning
from tests.conformance.verdicts import sampled
from tests.dl.hierarchies import ONTOLOGIES, reference, subsumptions
from tests.suites import suite

pytestmark = pytest.mark.filterwarnings("ignore:the import", "ignore:answers may be incomplete")

DL_CASES = {name: case for name, case in approved_cases().items() if case.is_dl}
BROKEN_LIST = ["New-Feature-Rational-002", "New-Feature-Rational-003"]
"""In their RDF/XML a list ends in `rdf:` and not in `rdf:nil`. Their other normative form is used."""
DL_CASES |= {
    name: DL_CASES[name]._replace(premises=[DL_CASES[name].functional]) for name in BROKEN_LIST
}
HARDEST = "WebOnt-description-logic-502"
NO_CLAIM = {
    name: reason
    for reason, names in {
        "only annotations and declarations": "WebOnt-sameAs-001 WebOnt-I5.8-011 "
        "WebOnt-I4.6-005-Direct WebOnt-equivalentClass-008-Direct WebOnt-AnnotationProperty-002",
        "a class expression in no axiom": "WebOnt-I5.5-005 WebOnt-I5.26-010",
        "a class is equivalent to itself": "WebOnt-I5.26-009",
        "an individual is an owl:Thing": "WebOnt-miscellaneous-302-Direct",
    }.items()
    for name in names.split()
}
"""What these conclusions say is true of any ontology, so each counts as a test of consistency."""
PIZZA = suite("real") / "pizza"
LUBM = suite("lubm")
ABOUT_THE_DOCUMENT = (OWL.Ontology, OWL.AnnotationProperty, OWL.OntologyProperty)
DECLARATIONS = (
    OWL.Class,
    OWL.ObjectProperty,
    OWL.DatatypeProperty,
    OWL.NamedIndividual,
    RDFS.Datatype,
)


def logical_part(text, premises):
    """A conclusion without its annotations and declarations, which say nothing."""
    graph, both = read(text), read(text) + premises
    notes = {
        RDFS.label,
        RDFS.comment,
        OWL.versionInfo,
        *both.subjects(RDF.type, OWL.AnnotationProperty),
    }
    for subject in [
        s for cls in (*ABOUT_THE_DOCUMENT, OWL.Axiom) for s in graph.subjects(RDF.type, cls)
    ]:
        graph.remove((subject, None, None))
    for s, p, o in list(graph):
        if p in notes or (p == RDF.type and o in DECLARATIONS and not isinstance(s, BNode)):
            graph.remove((s, p, o))
    for node in list(graph.subjects(RDF.type, OWL.Thing)):
        if isinstance(node, BNode) and len(set(graph.triples((node, None, None)))) == 1:
            graph.remove((node, None, None))
    return graph


def is_edge(predicate):
    return not predicate.startswith("http://www.w3.org/") or "/03owlt/" in predicate


def rolled_up(graph):
    """With each anonymous individual as a class expression: SPARQL would want a name for it."""
    while leaves := [
        (s, p, o)
        for s, p, o in graph
        if is_edge(p)
        and isinstance(o, BNode)
        and not any(isinstance(x, BNode) and is_edge(q) for q, x in graph.predicate_objects(o))
    ]:
        subject, predicate, node = leaves[0]
        parts = [OWL.Thing, *graph.objects(node, RDF.type)]
        for edge, value in [(q, x) for q, x in graph.predicate_objects(node) if is_edge(q)]:
            parts.append(BNode())
            graph += [(parts[-1], OWL.onProperty, edge), (parts[-1], OWL.hasValue, value)]
        graph.remove((node, None, None)).remove(leaves[0])
        some, cells = BNode(), Collection(graph, BNode(), parts).uri
        graph += [(subject, RDF.type, some), (some, OWL.onProperty, predicate)]
        graph += [(some, OWL.someValuesFrom, node), (node, OWL.intersectionOf, cells)]
    return graph


@cache
def outcome(name, entailment="owl-dl"):
    """Whether the verdict is the approved one, and whether the store said that it may not be.
    A conflict or an entailment that is not there fails at once: being incomplete is no excuse."""
    case, premises = DL_CASES[name], Graph()
    for premise in filter(None, case.premises):
        premises += read(premise)
    store = ReasoningStore(entailment=entailment, axiomatic=True)
    store.graph().__iadd__(premises)
    report = store.check()
    if kind_of(case) == "inconsistency":
        return not report.consistent, bool(report.incomplete)
    assert report.consistent
    text = case.conclusion or case.non_conclusion
    claims = rolled_up(logical_part(text, premises)) if text else ()
    if not claims:
        assert kind(name) == "consistency only"
        return True, bool(report.incomplete)
    result = store.graph().query(f"ASK {{ {claims.serialize(format='nt')} }}")
    assert not (case.non_conclusion and result.askAnswer)
    return result.askAnswer == bool(case.conclusion), bool(result.incomplete)


def kind(name):
    return "consistency only" if name in NO_CLAIM else kind_of(DL_CASES[name])


@pytest.mark.parametrize(
    "name",
    [*sampled(n for n in DL_CASES if n != HARDEST), pytest.param(HARDEST, marks=pytest.mark.slow)],
)
@pytest.mark.xdist_group("owl dl")
def test_a_dl_case_is_decided(name):
    assert outcome(name) == (True, False)


@pytest.mark.parametrize("name", BROKEN_LIST)
def test_the_broken_list_of_a_case_is_reported(name):
    store = ReasoningStore()
    store.graph().__iadd__(read(approved_cases()[name].premises[0]))
    (reason,) = store.is_consistent().incomplete
    assert "list without an end" in reason


@pytest.mark.slow
def test_no_entailment_or_inconsistency_is_decided_without_reasoning():
    names = [name for name in DL_CASES if kind(name) in ("entailment", "inconsistency")]
    assert names
    assert [name for name in names if outcome(name, "none")[0]] == []


@pytest.mark.xdist_group("owl dl")
@pytest.mark.slow
def test_the_figures_of_the_dl_cases_in_the_manual():
    assert NO_CLAIM.keys() <= DL_CASES.keys()
    figures = {"OWL 2 DL cases": passed(DL_CASES)}
    for each in KINDS:
        names = [name for name in DL_CASES if kind(name) == each]
        figures[f"OWL 2 DL cases: {each}"] = passed(names)
    assert {name for name in DL_CASES if outcome(name) != (True, False)} == set()
    assert {label: published(label) for label in figures} == figures


def direct_cases():
    for name, manifest, entry in entries(
        suite("w3c-sparql11") / "sparql11/entailment/manifest.ttl"
    ):
        listed = manifest.one(manifest.one(entry, "action"), "entailmentRegime")
        if "OWL-Direct" in map(local_name, list(manifest.members(listed)) or [listed]):
            yield name.partition("/")[2], (manifest, entry)


DIRECT = dict(direct_cases())


@pytest.mark.parametrize("case", DIRECT.values(), ids=DIRECT)
def test_sparql_under_the_direct_semantics(case):
    check_query(*case, ReasoningStore(entailment="owl-dl", axiomatic=True))


def test_the_figures_of_the_direct_semantics_in_the_manual():
    telling = sum(needs_reasoning(*DIRECT[name]) for name in DIRECT)
    assert published("W3C SPARQL entailment: OWL-Direct") == (
        f"{passed(DIRECT)}; {telling} of them need reasoning"
    )


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n != "wine")) for n in ONTOLOGIES]
)
def test_a_large_ontology_has_its_reference_hierarchy(name):
    store = ReasoningStore()
    store.load(suite("classification") / f"{name}.nt.gz")
    hierarchy = store.classify()
    assert not hierarchy.incomplete
    assert subsumptions(hierarchy.serialize("turtle")) == reference(name)


def test_pizza_has_its_reference_hierarchy():
    text = (PIZZA / "pizza-2005.hierarchy.ofn").read_text()
    base = re.search(r"Prefix\(:=<(.*)>\)", text)[1]

    def named(word):
        return OWL[word[4:]] if word.startswith("owl:") else URIRef(base + word[1:])

    groups = [
        set(map(named, each.split())) for each in re.findall(r"EquivalentClasses\((.*?)\)", text)
    ]
    alike = {cls: group for group in groups for cls in group}
    pairs = [tuple(map(named, each)) for each in re.findall(r"SubClassOf\( (\S+) (\S+) \)", text)]
    expected = {
        (a, b) for sub, sup in pairs for a in alike.get(sub, [sub]) for b in alike.get(sup, [sup])
    }
    store = ReasoningStore()
    store.load(PIZZA / "pizza-2005.owl")
    hierarchy = store.classify()
    assert {
        (cls, parent) for cls in hierarchy.classes for parent in hierarchy.parents(cls)
    } == expected
    assert {OWL.Nothing, *hierarchy.unsatisfiable} == alike[OWL.Nothing]
    assert all({cls, *hierarchy.equivalents(cls)} == group for cls, group in alike.items())
    assert len(hierarchy.unsatisfiable[named(":IceCream")].axioms) == 3


@pytest.mark.xdist_group("lubm under owl-dl")
@pytest.mark.slow
def test_lubm_has_its_reference_rows():
    store = ReasoningStore(entailment="owl-dl")
    store.load(LUBM / "univ-bench.owl")
    store.load(LUBM / "lubm1.nt.gz")
    assert store.plan((LUBM / "queries" / "q01.rq").read_text()).facts_read < 5_000
    queries = sorted((LUBM / "queries").glob("*.rq"))
    assert published("LUBM: reference rows on 1 university, by the tableau") == passed(queries)
    for query in queries:
        with gzip.open(LUBM / "answers" / f"{query.stem}.tsv.gz", "rt") as file:
            header, *expected = (line.split() for line in file if line.strip())
        result = store.graph().query(query.read_text())
        assert sorted([str(row[v]) for v in header] for row in result) == sorted(expected)
        assert not result.incomplete
    in_a_group = "?x a [ owl:onProperty ub:worksFor ; owl:someValuesFrom ub:ResearchGroup ]"
    names = {"ub": "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"}
    assert len(store.graph().query(f"SELECT ?x {{ {in_a_group} }}", initNs=names)) == 547
