"""Hierarchies as sets of pairs, so that it does not matter which of them are direct."""

import gzip

from rdflib import OWL, RDFS, Graph

from rdfrr_store.logic.digraph import multimap, reachable
from tests.suites import suite

ONTOLOGIES = {"galen": "GALEN", "sio": "SIO", "dolce": "DOLCE", "wine": "Wine"}


def closure(pairs):
    above = multimap((str(sub), str(sup)) for sub, sup in pairs)
    trivial = {str(OWL.Thing), str(OWL.Nothing)}
    return {
        (sub, sup)
        for sub in above.keys() - trivial
        for sup in reachable([sub], above.get)[1:]
        if sup != str(OWL.Thing)
    }


def reference(name):
    with gzip.open(suite("classification") / f"{name}.hierarchy.tsv.gz", "rt") as lines:
        return closure(line.split() for line in lines)


def subsumptions(turtle):
    """In what `classify` writes."""
    graph = Graph().parse(data=turtle)
    same = list(graph.subject_objects(OWL.equivalentClass))
    return closure([*graph.subject_objects(RDFS.subClassOf), *same, *(e[::-1] for e in same)])
