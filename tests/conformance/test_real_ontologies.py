"""Ontologies that people use."""

import tomllib
from pathlib import Path

import pytest
from rdflib import FOAF, OWL, RDF, RDFS

from rdfrr_store import ReasoningStore
from tests.ontology.second_oracle import owlrl_closure, unexplained
from tests.suites import suite

REAL = suite("real")
BRICK = tomllib.loads((Path(__file__).parents[1] / "cases" / "brick.toml").read_text())
QUICK = ["vocab/foaf.nq", "vocab/skos.nq", "owl2bench/UNIV-BENCH-OWL2RL.owl"]
SLOW = [
    "vocab/prov.nq",
    "owl2bench/UNIV-BENCH-OWL2DL.owl",
    "pizza/pizza-2005.owl",
    "go/go-nucleus.owl.gz",
]
LARGE = [
    "schemaorg/schemaorg-30.0-https.ttl.gz",
    "brick/Brick-1.1.ttl.gz brick/sdh-v1.1.ttl.gz",
    "brick/Brick-1.4.ttl.gz brick/soda_brick.ttl",
]

pytestmark = pytest.mark.filterwarnings("ignore:the import")


def loaded(files, **options):
    store = ReasoningStore(**options)
    for file in files.split():
        store.load(REAL / file)
    return store


@pytest.mark.parametrize("alone", [False, True], ids=["in turn", "each from nothing"])
def test_brick_with_a_building(alone):
    store, counts = loaded(LARGE[1]), {}
    for query in BRICK["rows"]:
        counts[query] = len(store.graph().query(f"{BRICK['prefixes']} {query}"))
        if alone:
            store.forget()
    assert counts == BRICK["rows"]


@pytest.mark.parametrize(
    "files",
    [
        *QUICK,
        *(pytest.param(f, marks=pytest.mark.slow) for f in SLOW),
        *(pytest.param(f, marks=pytest.mark.large) for f in LARGE),
    ],
)
def test_the_full_export_agrees_with_owlrl(files):
    store = loaded(files, axiomatic=True)
    (graph,) = store.contexts()
    graph.remove((None, OWL.hasSelf, None)).remove((None, RDF.type, OWL.ReflexiveProperty))
    graph.remove((None, OWL.minCardinality, None)).remove((None, OWL.minQualifiedCardinality, None))
    theirs, is_consistent = owlrl_closure(store.asserted())
    assert unexplained(set(graph), theirs) == ([], [])
    assert store.check().consistent == is_consistent


def test_a_missing_or_extra_triple_is_unexplained():
    store = loaded(QUICK[0], axiomatic=True)
    (graph,) = store.contexts()
    ours, theirs = set(graph), owlrl_closure(store.asserted())[0]
    inferred, wrong = (
        (FOAF.Person, RDFS.subClassOf, OWL.Thing),
        (FOAF.Agent, RDFS.subClassOf, FOAF.Person),
    )
    assert unexplained(ours - {inferred} | {wrong}, theirs) == ([wrong], [inferred])
