"""owl:imports. Nothing is ever fetched: an import is loaded if the graph has its header."""

from rdfrr_store.logic.rules import View, atom
from rdfrr_store.logic.terms import Term, Triple
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.compiled import X, Y
from rdfrr_store.ontology.lists import Ask


def missing_imports(ask: Ask) -> list[Triple]:
    imports = ask([atom(X, OWL.imports, Y, View.STORED)], (X, Y))
    if not imports:
        return []
    headers = ask([atom(Y, TYPE, OWL.Ontology, View.STORED)], (Y,))
    headers = headers + ask([atom(X, OWL.versionIRI, Y, View.STORED)], (Y,))
    loaded = {ontology_name(name) for (name,) in headers}
    return sorted((s, OWL.imports, o) for s, o in imports if ontology_name(o) not in loaded)


def ontology_name(term: Term) -> str:
    """People write one ontology's IRI with and without a last # or /."""
    return term.strip("<>").rstrip("#/")


def how_to_load(name: Term) -> str:
    return (
        f"the import {name} is not loaded, and is never fetched: load its file into the same "
        "graph, or map it with load(..., imports={IRI: FILE}) or --import IRI FILE"
    )
