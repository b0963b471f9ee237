"""Brick's SHACL rules on one building: this store, and brickschema."""

import gzip
from pathlib import Path

from bench.systems import Rdfrr, System

SODA = "https://brickschema.org/schema/1.0.2/building_example#"
BUILDING = f'SELECT ?s ?p ?o {{ ?s ?p ?o FILTER(STRSTARTS(STR(?s), "{SODA}")) }}'
ENTITY = f"SELECT ?p ?o {{ <{SODA}vav_C180> ?p ?o }}"


class Ours(Rdfrr):
    def __init__(self, entailment: str) -> None:
        super().__init__(entailment=entailment)

    def load(self, data: str, rules: str | None = None) -> None:
        self.store.load(data)
        self.store.add_rules(rules)


class Brickschema(System):
    """Its graph is read as rdflib reads one, since a query would only add to its time."""

    def __init__(self) -> None:
        import brickschema
        import shifty  # noqa: F401  (it would be imported while the clock runs)

        self.graph = brickschema.Graph()

    def load(self, data: str, rules: str | None = None) -> None:
        self.graph.parse(data=gzip.decompress(Path(rules).read_bytes()), format="turtle")
        self.graph.parse(data)
        self.graph.compile()

    def rows(self, query: str):
        from rdflib import URIRef

        if query == ENTITY:
            return self.graph.predicate_objects(URIRef(f"{SODA}vav_C180"))
        return (triple for triple in self.graph if triple[0].startswith(SODA))
