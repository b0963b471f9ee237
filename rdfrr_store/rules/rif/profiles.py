"""Imported RDF graphs, and what RIF RDF and OWL Compatibility demands of them and of the rules."""

from collections.abc import Sequence

from rdfrr_store.errors import ParseError
from rdfrr_store.logic.rules import Rule
from rdfrr_store.logic.terms import Var, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE
from rdfrr_store.rules.descriptions import Descriptions, read_described, triples_in
from rdfrr_store.rules.rif.imports import Graph, base_of
from rdfrr_store.rules.rif.tree import RIF, Document, Slot, everything_in
from rdfrr_store.rules.swrl import atoms as swrl_atoms
from rdfrr_store.rules.swrl import read as swrl

_ENTAILMENT = "http://www.w3.org/ns/entailment/"
_GENERIC = "http://www.w3.org/2007/rif-import-profile#Generic"
_RDF_PROFILES = {f"{_ENTAILMENT}{name}" for name in ("Simple", "RDF", "RDFS", "D")}
_DIRECT, _RDF_BASED = f"{_ENTAILMENT}OWL-Direct", f"{_ENTAILMENT}OWL-RDF-Based"
_ANNOTATIONS = (RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy, OWL.versionInfo)


def imported_rules(
    graphs: Sequence[Graph], documents: Sequence[Document], scope: str
) -> list[Rule]:
    is_direct = _is_direct(graphs)
    if is_direct:
        _check_slots(documents)
    rules = []
    for graph in graphs:
        location = graph.directive.location
        read, _ = read_described(graph.text, location, base_of(location), scope + location)
        described = read.nodes
        _check_literals(described, graph)
        facts = _as_ontology(described, graph) if is_direct else described
        rules += swrl.rules_and_facts(facts, location)
    return rules


def _is_direct(graphs: Sequence[Graph]) -> bool:
    """Whether OWL-Direct is the highest profile. It is below OWL-RDF-Based, and above no other."""
    profiles = {graph.directive.profile for graph in graphs}
    is_direct = _DIRECT in profiles and _RDF_BASED not in profiles
    for graph in graphs:
        profile = graph.directive.profile
        if profile not in (*_RDF_PROFILES, _DIRECT, _RDF_BASED, _GENERIC):
            raise graph.error(f"unknown import profile <{profile}>")
        if is_direct and profile in _RDF_PROFILES:
            raise graph.error(f"of the profiles <{profile}> and <{_DIRECT}> neither is the higher")
    return is_direct


def _check_slots(documents: Sequence[Document]) -> None:
    for document in documents:
        for sentence in document.sentences:
            for each in everything_in(sentence.head, sentence.body):
                if isinstance(each, Slot):
                    name = each.value if each.name == TYPE else each.name
                    if isinstance(name, Var) or not isinstance(name, str):
                        reason = "with an OWL-Direct import, a property or class must be a constant"
                        raise ParseError(reason, document.source, sentence.line)


def _check_literals(described: Descriptions, graph: Graph) -> None:
    for _, _, value in triples_in(described):
        if is_literal(value) and literal_parts(value).datatype in (RIF.iri, RDF.PlainLiteral):
            raise graph.error(f"an imported graph cannot have the literal {value}")


def _as_ontology(described: Descriptions, graph: Graph) -> Descriptions:
    """Under the Direct Semantics an annotation says nothing."""
    typed = [(s, o) for s, p, o in triples_in(described) if p == TYPE]
    if not any(kind == OWL.Ontology for _, kind in typed):
        location = graph.directive.location
        raise graph.error(f"<{location}> is imported as OWL-Direct, but declares no owl:Ontology")
    kinds = (OWL.AnnotationProperty, OWL.OntologyProperty)
    silent = {*_ANNOTATIONS, *(node for node, kind in typed if kind in kinds)}
    silent -= {OWL.imports, swrl_atoms.IS_ENABLED}
    return {s: {p: said[p] for p in said if p not in silent} for s, said in described.items()}
