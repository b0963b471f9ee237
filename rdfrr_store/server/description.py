"""The SPARQL 1.1 Service Description."""

from rdflib import RDF, RDFS, BNode, Graph, Literal, Namespace, URIRef

from rdfrr_store.server.call import Call
from rdfrr_store.sparql.results import Answer

SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
ENT = Namespace("http://www.w3.org/ns/entailment/")
FORMAT = Namespace("http://www.w3.org/ns/formats/")
PROFILE = Namespace("http://www.w3.org/ns/owl-profile/")

REGIMES = {
    "none": ENT["Simple"],
    "rules": URIRef("urn:x-rdfrr:entailment:rules"),  # the W3C has no regime for this
    "rdf": ENT["RDF"],
    "rdfs": ENT["RDFS"],
    "owl-rl": ENT["OWL-RDF-Based"],
    "owl-dl": ENT["OWL-Direct"],
}
_FORMATS = (
    *(f"SPARQL_Results_{name}" for name in ("JSON", "XML", "CSV", "TSV")),
    *("Turtle", "N-Triples", "RDF_XML", "JSON-LD", "TriG", "N-Quads"),
)


def description(call: Call) -> Answer:
    """Of the service that a query with the same parameters would get."""
    store, graph, service = call.served.store, Graph(), BNode()
    is_union = call.served.graph.default_union
    chosen = call.options["rules"]
    rule_sets = store.rule_sets() if chosen is None else chosen
    statements = {
        RDF.type: [SD.Service],
        SD.endpoint: [URIRef(call.endpoint)],
        SD.supportedLanguage: [SD.SPARQL11Query] + [SD.SPARQL11Update] * bool(call.policy.token),
        SD.resultFormat: [FORMAT[name] for name in _FORMATS],
        SD.feature: [SD.EmptyGraphs] + [SD.UnionDefaultGraph] * is_union,
        SD.defaultEntailmentRegime: [REGIMES[call.entailment]],
        SD.defaultSupportedEntailmentProfile: [PROFILE.RL] * (call.entailment == "owl-rl"),
    }
    graph += ((service, key, value) for key, values in statements.items() for value in values)
    if rule_sets and call.entailment != "none":
        graph.add((service, RDFS.comment, Literal(f"Rule sets: {', '.join(rule_sets)}")))
    answer = Answer(
        "DESCRIBE", store._knowledge.prefixes.namespaces, {"sd": SD, "ent": ENT, "formats": FORMAT}
    )
    answer.graph = graph
    return answer
