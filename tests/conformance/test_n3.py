"""The W3C N3 reasoner tests and EYE's examples. Each passes, or is refused with the reason."""

import csv
import gzip
import re

import pytest
from rdflib import RDF, BNode, Graph, Literal, Namespace, Variable

from rdfrr_store import RdfrrError, ReasoningStore
from tests.conformance.figures import passed, published
from tests.conformance.n3_terms import LOG, comparable, facts, not_entailed, read
from tests.conformance.verdicts import Mismatch, expect
from tests.suites import suite

N3 = suite("n3")
W3C = N3 / "w3c" / "N3Tests"
BASE = "https://w3c.github.io/N3/tests/N3Tests/"
REASON = Namespace("http://www.w3.org/2000/10/swap/reason#")
CELLS = (RDF.first, RDF.rest)

# Two entries of the manifest run together, so it is read by pattern and not as RDF.
ENTRY = r"mf:action\s+<(.*?)>\s*;\s*mf:result\s+<(.*?)>\s*;(.*?)\]"
MANIFEST = re.sub(r"(?m)^\s*#.*", "", (W3C / "manifest-reasoner.ttl").read_text())
CASES = {action: rest for action, *rest in re.findall(ENTRY, MANIFEST, re.S)}
EYE = {
    row["expected"]: row
    for row in csv.DictReader((N3 / "eye" / "cases.tsv").read_text().splitlines(), delimiter="\t")
}

REFUSED = {
    f"{name}.n3": reason
    for reason, names in {
        "quoted formula": "cwm_includes/bnodeConclude cwm_includes/conclusion-simple "
        "cwm_includes/t1 cwm_includes/t3 cwm_includes/t4 cwm_includes/t6 cwm_includes/builtins "
        "cwm_includes/quantifiers_limited cwm_unify/unify1 cwm_unify/unify2",
        "reads the web": "cwm_includes/conclusion cwm_includes/t10 cwm_includes/t11 log/content",
        "(conjunction|parsedAsN3|supports)> is refused: it reasons about quoted formulas": "cwm_includes/conjunction "
        "log/parsedAsN3 cwm_supports/simple",
    }.items()
    for name in names.split()
}
EYE_REFUSED = {
    "diamond-property": r"unsafe rule: \?U",
    "skos": "graphCopy> is refused: it reasons about quoted formulas",
}
# N3 allows a literal as subject. RDF does not, so the graph shows only a part of these results.
LITERAL_SUBJECTS = [
    f"{name}.n3"
    for name in [
        "cwm_includes/list-in",
        "cwm_includes/xsd",
        "log/dtlit",
        "log/langlit",
        "math/strings",
        "math/numbers",
        "math/corners",
        "math/big",
        "math/combo",
        "cwm_list/list-bug2",
        "cwm_list/r1",
        "cwm_list/unify2",
        "cwm_list/unify3",
        "cwm_list/unify4",
        "string/format",
        "cwm_string/uriEncode",
        "cwm_time/t1",
    ]
]
IN_THE_GRAPH = [action for action in CASES if action not in (*REFUSED, *LITERAL_SUBJECTS)]
ANSWERED = [name for name, case in EYE.items() if case["folder"] not in EYE_REFUSED]
SLOW = ("fibonacciA.n3", "peano-answer.n3")
REIFYING = """
    CONSTRUCT { [] <test:subject> ?s ; <test:predicate> ?p ; <test:object> ?o }
    WHERE { ?s ?p ?o FILTER isLiteral(?s) }
"""

pytestmark = pytest.mark.filterwarnings("ignore:.*so the rule never fires")


def text_of(path):
    return (
        gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    ).decode()


def expect_equivalent(ours, theirs):
    """Each entails the other. EYE names its blank nodes."""
    ours, theirs = comparable(ours), comparable(theirs)
    differences = {"missing": not_entailed(theirs, ours), "extra": not_entailed(ours, theirs)}
    expect(differences, {"missing": [], "extra": []})


def w3c_text(action, file):
    return f"@base <{BASE}{action}> . @prefix : <#> . {text_of(W3C / file)}"


def w3c_store(action):
    store = ReasoningStore(entailment="rules")
    store.add_rules(data=w3c_text(action, action), format="n3")
    return store


def with_literal_subjects(store):
    """The graph, and the triples that it leaves out, which a further rule can describe."""
    shown = set(store.graph())
    store.add_rules(data=REIFYING, format="sparql", name="reifying")
    query = "SELECT ?s ?p ?o { [] <test:subject> ?s ; <test:predicate> ?p ; <test:object> ?o }"
    return shown | set(map(tuple, store.graph().query(query)))


def compare_w3c(action, derived):
    result, options = CASES[action]
    if "strings" in options:
        output = "".join(o for _, p, o in sorted(derived) if p == LOG.outputString)
        expect(output.strip(), text_of(W3C / result).strip())
        return
    files = (result, action) if "conclusions" in options else (result,)
    graphs = (read(w3c_text(action, file), BASE) for file in files)
    expect_equivalent(derived, [triple for graph in graphs for triple in facts(graph)])


@pytest.mark.parametrize("action", IN_THE_GRAPH)
def test_w3c(action):
    compare_w3c(action, set(w3c_store(action).graph()))


@pytest.mark.parametrize("action", LITERAL_SUBJECTS)
def test_w3c_with_literal_subjects(action):
    store = w3c_store(action)
    shown, derived = set(store.graph()), with_literal_subjects(store)
    compare_w3c(action, derived)
    assert shown == {triple for triple in derived if not isinstance(triple[0], Literal)}
    with pytest.raises(Mismatch):
        compare_w3c(action, shown)


@pytest.mark.parametrize("action", REFUSED)
def test_w3c_refused(action):
    with pytest.raises(RdfrrError, match=REFUSED[action]):
        w3c_store(action)


@pytest.mark.parametrize("action", IN_THE_GRAPH)
def test_a_result_that_is_empty_or_has_a_triple_more_fails(action):
    for wrong in (set(), {*w3c_store(action).graph(), (LOG.no, LOG.outputString, Literal("such"))}):
        with pytest.raises(Mismatch):
            compare_w3c(action, wrong)


def eye_store(case):
    store = ReasoningStore(entailment="rules")
    for name in case["inputs"].split():
        store.add_rules(data=text_of(N3 / "eye" / case["folder"] / name), format="n3", name=name)
    return store


def compare_eye(case, graph):
    """Of a proof, only what it concludes is compared. Without a query, that is asked for."""
    folder = N3 / "eye" / case["folder"]
    expected = read(text_of(folder / case["expected"]), folder.as_uri())
    if case["kind"].startswith("proof"):
        (proof,) = expected.subjects(RDF.type, REASON.Proof)
        expected = [triple for given in expected.objects(proof, REASON.gives) for triple in given]
    if (folder / case["query"]).exists():
        queries = read(text_of(folder / case["query"]), folder.as_uri())
    else:
        asked = {(s, p, Variable("o")) for s, p, _ in expected if p not in CELLS}
        queries = [(asked, LOG.implies, asked)]
    found = set()
    for condition, _, conclusion in queries:
        pattern = " . ".join(" ".join(term.n3() for term in triple) for triple in condition)
        for row in graph.query(f"SELECT * {{ {pattern} }}").bindings:
            found |= instance(conclusion, row)
            found.update(cell for node in row.values() for cell in cells(graph, node))
    expect_equivalent(found, expected)


def cells(graph, node):
    for each in (pending := [node]):
        for link in CELLS if isinstance(each, BNode) else ():
            for part in graph.objects(each, link):
                pending.append(part)
                yield each, link, part


def instance(formula, row):
    terms = {term for triple in formula for term in triple}
    values = {term: BNode() for term in terms if isinstance(term, BNode)}
    values |= {term: row[term] for term in terms if isinstance(term, Variable)}
    return {tuple(values.get(term, term) for term in triple) for triple in formula}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n in SLOW)) for n in ANSWERED]
)
def test_eye(name):
    compare_eye(EYE[name], eye_store(EYE[name]).graph())
    with pytest.raises(Mismatch):
        compare_eye(EYE[name], Graph())


@pytest.mark.parametrize("name", [name for name in EYE if name not in ANSWERED])
def test_eye_refused(name):
    with pytest.raises(RdfrrError, match=EYE_REFUSED[EYE[name]["folder"]]):
        eye_store(EYE[name])


def test_the_figures_in_the_manual():
    assert len(CASES) == MANIFEST.count("mf:action")
    assert published("W3C N3 reasoner tests") == (
        f"{len(IN_THE_GRAPH)} of {len(CASES)}; {len(LITERAL_SUBJECTS)} more derive triples that "
        f"RDF cannot show; {len(REFUSED)} are refused"
    )
    folders = [case["folder"] for case in EYE.values()]
    assert published("EYE examples") == (
        f"{passed(folders, EYE_REFUSED)}; {len(EYE_REFUSED)} are refused"
    )
