"""The approved OWL 2 conformance cases. Each is in RDF/XML, or else in functional syntax."""

import gzip
from collections import defaultdict
from functools import cache
from io import BytesIO
from typing import NamedTuple

import pyoxigraph as ox
from rdflib import Graph

from rdfrr_store import ReasoningStore
from tests.conformance.manifests import actual_quads, local_name
from tests.suites import suite

KINDS = ("entailment", "inconsistency", "non-entailment", "consistency only")


class Case(NamedTuple):
    kinds: set
    profiles: set
    is_dl: bool
    premises: list
    conclusion: str | None
    non_conclusion: str | None
    functional: str | None
    """The premise in functional syntax."""


@cache
def approved_cases():
    values = defaultdict(lambda: defaultdict(list))
    with gzip.open(suite("owl2-conformance") / "owl2/all.nt.gz") as file:
        for subject, predicate, object_, _ in ox.parse(file, ox.RdfFormat.N_TRIPLES, lenient=True):
            values[subject][local_name(predicate)].append(object_)

    def text(case, name):
        forms = case[f"rdfXml{name}Ontology"] + case[f"fs{name}Ontology"]
        return next((each.value for each in forms), None)

    return {
        case["identifier"][0].value: Case(
            set(map(local_name, case["type"])),
            set(map(local_name, case["profile"])),
            {"DL", "DIRECT"} <= set(map(local_name, case["species"] + case["semantics"])),
            [
                text(case, "Premise"),
                *(text(values[each], "Input") for each in case["importedOntology"]),
            ],
            text(case, "Conclusion"),
            text(case, "NonConclusion"),
            next((each.value for each in case["fsPremiseOntology"]), None),
        )
        for case in list(values.values())
        if "Approved" in map(local_name, case["status"]) and text(case, "Premise")
    }


def kind_of(case):
    """A store that infers nothing fails the first two kinds, and passes the others."""
    if case.conclusion or case.non_conclusion:
        return "entailment" if case.conclusion else "non-entailment"
    return "inconsistency" if "InconsistencyTest" in case.kinds else "consistency only"


def read(text):
    if not text.lstrip().startswith("<"):
        store = ReasoningStore(entailment="none")
        store.load(BytesIO(text.encode()), format="functional")
        return store.asserted()
    return Graph().parse(data=text, format="xml", publicID="urn:test:ontology")


def claims(text):
    """The triples of a conclusion, without the header that only names its document."""
    quads = actual_quads(read(text))
    headers = {quad.subject for quad in quads if quad.object.value.endswith("owl#Ontology")}
    return [quad for quad in quads if quad.subject not in headers]
