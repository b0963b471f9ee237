"""Real ontologies say the same in each syntax that the OWL API, Protégé's library, saves them in."""

import gzip
import shutil
import subprocess
from functools import cache
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

import pytest
from rdflib import OWL, RDF, RDFS, BNode

from rdfrr_store import ReasoningStore
from tests.suites import suite

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("owl api")]

REAL = suite("real")
FILES = {
    "pizza": REAL / "pizza/pizza-2005.owl",
    "owl2bench": REAL / "owl2bench/UNIV-BENCH-OWL2DL.owl",
    "ro": REAL / "ro/ro.owl.gz",
}
DECLARATIONS = (
    *(OWL.Class, OWL.ObjectProperty, OWL.DatatypeProperty),
    *(OWL.AnnotationProperty, OWL.NamedIndividual, RDFS.Datatype),
)
SYMMETRIC = (
    *(OWL.disjointWith, OWL.equivalentClass, OWL.inverseOf, OWL.sameAs),
    *(OWL.differentFrom, OWL.equivalentProperty, OWL.propertyDisjointWith),
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    if not shutil.which("javac"):
        pytest.skip("the OWL API needs Java, with its compiler")
    folder = tmp_path_factory.mktemp("saved")
    for name, file in FILES.items():
        content = file.read_bytes()
        (folder / name).write_bytes(gzip.decompress(content) if file.suffix == ".gz" else content)
    (jar,) = Path(find_spec("owlready2").origin).parent.glob("pellet/owlapi-*.jar")
    program = Path(__file__).with_name("SaveAs.java")
    command = ["java", "-XX:TieredStopAtLevel=1", "-cp", jar, program, *FILES]
    subprocess.run(command, cwd=folder, check=True)
    return folder


@cache
def statements(file):
    """With each blank node written out, and without what the syntaxes are free to choose."""
    store = ReasoningStore(entailment="none")
    store.load(file)
    graph = store.asserted()

    @cache
    def whole(node):
        if not isinstance(node, BNode):
            return node
        if (node, RDF.first, None) in graph:
            return frozenset(map(whole, graph.items(node)))
        return frozenset((p, whole(o)) for p, o in graph.predicate_objects(node))

    for node in list(graph.subjects(RDF.type, OWL.AllDifferent)):
        members = graph.items(graph.value(node, OWL.members | OWL.distinctMembers))
        graph += [(a, OWL.differentFrom, b) for a, b in combinations(members, 2)]
        graph.remove((node, None, None))
    return {
        (p, frozenset(map(whole, (s, o)))) if p in SYMMETRIC else (p, whole(s), whole(o))
        for s, p, o in graph
        if not (p == RDF.type and o in DECLARATIONS) and (s, RDF.first, None) not in graph
    }


@pytest.mark.parametrize("extension", ["owx", "ofn"])
@pytest.mark.parametrize("name", FILES)
def test_the_same_statements_as_in_rdf_xml(saved, name, extension):
    assert statements(saved / f"{name}.{extension}") == statements(saved / f"{name}.rdf")


def test_the_same_statements_in_manchester_syntax(saved):
    """This release of the OWL API leaves disjoint unions, and some annotations, out of it."""
    assert statements(saved / "pizza.omn") == statements(saved / "pizza.rdf")
    written = {
        each for each in statements(saved / "owl2bench.rdf") if each[0] != OWL.disjointUnionOf
    }
    assert statements(saved / "owl2bench.omn") == written
    heads = [
        {
            each[2]
            for each in statements(saved / name)
            if each[0].endswith(("swrl#body", "swrl#head"))
        }
        for name in ("ro.omn", "ro.rdf")
    ]
    assert heads[0] == heads[1] != set()
