"""The W3C RIF Core tests in both syntaxes, and the SPARQL entailment tests of the RIF regime."""

import re
from xml.etree import ElementTree

import pyoxigraph as ox
import pytest

from rdfrr_store import Limits, ParseError, ReasoningStore
from tests.conformance.entails import entails
from tests.conformance.figures import passed, published
from tests.conformance.manifests import entries, parse, path_of
from tests.conformance.queries import check_query, needs_reasoning
from tests.conformance.verdicts import expect, with_exceptions
from tests.suites import suite

CORE = suite("rif") / "Core"
ENTAILMENT = suite("w3c-sparql11") / "sparql11/entailment"
REGIMES = {"Simple": "rules", "RDF": "rdf", "RDFS": "rdfs", "OWL-Direct": "owl-rl"}
LIMITS = Limits(invention_rounds=300)


def documents(kind, role):
    return {
        f"{path.parent.name} {path.suffix[1:]}": path
        for path in sorted(CORE.glob(f"{kind}Test/*/*-{role}.rif*"))
    }


def in_both_syntaxes(reasons):
    return {f"{name} {syntax}": why for name, why in reasons.items() for syntax in ("rif", "rifps")}


def imports_of(path):
    """Each remote import is the file of that name beside the document, in the matching syntax."""
    extensions = (".rdf", ".rif") if path.suffix == ".rif" else (".ttl", ".rifps", ".rdf")
    found = {}
    for location in re.findall(r"http://[^<>\s]*-import\d+[.\w]*", path.read_text()):
        stem = location.rpartition("/")[2].partition(".")[0]
        choices = (path.with_name(stem + extension) for extension in (*extensions, ""))
        found[location] = next(each for each in choices if each.exists())
    return found


def store_for(path, text=None):
    text = text or path.read_text()
    profile = re.search(r"ns/entailment/([\w-]+)", text)
    store = ReasoningStore(entailment=REGIMES[profile[1] if profile else "Simple"], limits=LIMITS)
    store.add_rules(data=text, name="premise", imports=imports_of(path))
    return store


def as_rule(premise, conclusion, is_stated=False):
    """A document of its own, which concludes one triple if the formula holds. It may also state
    the formula."""
    text = conclusion.read_text()
    if conclusion.suffix == ".rifps":
        prefixes = " ".join(re.findall(r"Prefix\s*\([^)]*\)", premise.read_text()))
        prefixes = f"Prefix(ex <http://example.org/example#>) {prefixes}"  # two premises lack it
        fact = text if is_stated else ""
        return f"Document({prefixes} Group({fact} <test:it>[<test:is> -> <test:so>] :- {text}))"
    it, is_, so = (f'<Const type="&rif;iri">test:{name}</Const>' for name in ("it", "is", "so"))
    doctype, end, formula = text.partition("]>")
    fact = f"<sentence>{formula}</sentence>" if is_stated else ""
    return (
        f'{doctype}{end}<Document xmlns="&rif;"><payload><Group>{fact}<sentence><Implies>'
        f"<if>{formula}</if><then><Frame><object>{it}</object><slot>{is_}{so}</slot></Frame></then>"
        "</Implies></sentence></Group></payload></Document>"
    )


def follows(store, premise, role="conclusion", is_stated=False):
    conclusion = premise.with_name(premise.name.replace("premise", role))
    if not conclusion.exists():  # it is a graph, and only in the manifest
        manifest = ElementTree.parse(premise.with_name(f"{premise.parent.name}.xml"))
        graph = manifest.find("{*}ConclusionDocument/{*}Presentation").text
        return entails(store, list(ox.parse(graph, ox.RdfFormat.TURTLE)))
    store.add_rules(data=as_rule(premise, conclusion, is_stated), name="conclusion")
    return store.graph().query("ASK { <test:it> <test:is> <test:so> }").askAnswer


POSITIVE = documents("PositiveEntailment", "premise")
NEGATIVE = documents("NegativeEntailment", "premise")
ACCEPTED = documents("PositiveSyntax", "input")
SEPARATION = "OWL 2 RL does not keep individuals and values apart, so it finds no contradiction"
# Each has a condition that is false by the specification: why, and the edits that correct it.
MISTAKES = {
    "Builtins_PlainLiteral": (
        "it expects the datatype xs:lang",
        {r"(?<=xs[:;])lang\b": "language"},
    ),
    "Builtins_Time": (
        "it expects the datatype xs:dayTime, and in XML has decimals typed xs:integer",
        {r"(?<=xs[:;])dayTime\b": "dateTime", r'integer(?=">-?\d+\.)': "decimal"},
    ),
    "Builtins_String": (
        'it expects substring("foobar" 3) to be "bar", not "obar", and in XML has text encoded twice',
        {r'("foobar" |foobar</Const>\s*<[^>]*>)3': r"\g<1>4", "\xc3\xa9": "\xe9"},
    ),
    "EBusiness_Contract": (
        "it expects is-literal-dateTime to hold of an xs:date",
        {r"(is-literal-|subtract-)dateTime": r"\1date"},
    ),
}
EXCEPTIONS = {
    "OWL_Combination_Vocabulary_Separation_Inconsistency_1": SEPARATION,
    "OWL_Combination_Vocabulary_Separation_Inconsistency_2": SEPARATION,
    "RDF_Combination_Constant_Equivalence_4": "its graph has a relative IRI where xs:string is meant",
    **{name: reason for name, (reason, _) in MISTAKES.items()},
}
ERRORS = {"Builtins_Time rif": ParseError}


@pytest.mark.parametrize("premise", with_exceptions(POSITIVE, in_both_syntaxes(EXCEPTIONS), ERRORS))
def test_positive_entailment(premise):
    expect(follows(store_for(premise), premise), True)


@pytest.mark.parametrize("name", POSITIVE)
def test_no_conclusion_follows_without_its_premise(name):
    assert not follows(ReasoningStore(entailment="rules"), POSITIVE[name])


@pytest.mark.parametrize("name", in_both_syntaxes(MISTAKES))
def test_a_test_with_a_mistake_passes_once_that_is_corrected(name):
    premise, (_, edits) = POSITIVE[name], MISTAKES[name.split()[0]]
    text = premise.read_text()
    for wrong, right in edits.items():
        text = re.sub(wrong, right, text)
    assert follows(store_for(premise, text), premise)


@pytest.mark.parametrize("premise", with_exceptions(NEGATIVE, {}))
def test_negative_entailment(premise):
    assert not follows(store_for(premise), premise, "nonconclusion")
    assert follows(store_for(premise), premise, "nonconclusion", is_stated=True)


@pytest.mark.parametrize("path", with_exceptions(ACCEPTED, {}))
def test_positive_syntax(path, store):
    store.add_rules(path)
    assert store.rule_sets() == [path.stem]


CAUSES = {
    "Core_NonSafeness": "unsafe rule",
    "Core_NonSafeness_2": "unsafe rule",
    "No_free_variables": r"\?price is not declared",
    "Multiple_Context_Error": "discount> is used both as a predicate and as an individual",
    "OWL_Combination_Invalid_DL_Formula": "must be a constant",
    "OWL_Combination_Invalid_DL_Import": "declares no owl:Ontology",
    "RDF_Combination_Invalid_Constant_1": "cannot have the literal .*rif#iri",
    "RDF_Combination_Invalid_Constant_2": "cannot have the literal .*PlainLiteral",
    "RDF_Combination_Invalid_Profiles_1": "neither is the higher",
}
REFUSED = documents("NegativeSyntax", "input") | documents("ImportRejection", "input")


@pytest.mark.parametrize("path", with_exceptions(REFUSED, {}))
def test_negative_syntax_and_import_rejection(path, store):
    with pytest.raises(ParseError, match=CAUSES[path.parent.name]) as raised:
        store.add_rules(path, imports=imports_of(path))
    assert raised.value.line
    assert not store.rule_sets()


SPARQL = {
    name.partition("/")[2]: (manifest, entry)
    for name, manifest, entry in entries(ENTAILMENT / "manifest.ttl")
    if "/rif" in name
}


@pytest.mark.parametrize("name", SPARQL)
def test_sparql_under_the_rif_regime(name, store):
    manifest, entry = SPARQL[name]
    data = parse(path_of(manifest.one(manifest.one(entry, "action"), "data")))
    (rules,) = (path_of(q.subject) for q in data if q.predicate.value.endswith("#usedWithProfile"))
    store.add_rules(rules, imports=imports_of(rules))
    check_query(manifest, entry, store)
    assert needs_reasoning(manifest, entry)


def test_the_figures_in_the_manual():
    suites = {
        "SPARQL 1.1 entailment, RIF regime": SPARQL,
        "RIF Core, positive entailment": POSITIVE,
        "RIF Core, negative entailment": NEGATIVE,
        "RIF Core, positive and negative syntax": ACCEPTED | documents("NegativeSyntax", "input"),
        "RIF Core, import rejection": documents("ImportRejection", "input"),
    }
    for label, cases in suites.items():
        names = {name.split()[0] for name in cases}
        assert cases is SPARQL or cases.keys() == in_both_syntaxes(dict.fromkeys(names)).keys()
        assert published(label, "swrl-and-rif.md") == passed(names, EXCEPTIONS)
