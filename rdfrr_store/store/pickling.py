"""An in-memory knowledge base as plain data, for `pickle` and `copy`."""

from dataclasses import asdict
from typing import Any, cast

import pyoxigraph as ox
from rdflib.store import Store

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import StorageError
from rdfrr_store.limits import Limits
from rdfrr_store.sparql.allow_list import AllowList
from rdfrr_store.storage.catalog import FORMAT_VERSION
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.quads import Quads
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.storage.spelling import to_graph
from rdfrr_store.store.knowledge import KnowledgeBase, Options
from rdfrr_store.store.library import Library
from rdfrr_store.store.trust import Trust

Snapshot = dict[str, Any]
"""Only built-in types, so that a pickle names no private class and opens in later releases."""


def snapshot(knowledge: KnowledgeBase) -> Snapshot:
    if knowledge.path:
        raise StorageError("a store on disk cannot be pickled or copied: use backup()")
    options = knowledge.options
    if options.remote:
        raise StorageError("a store with a remote endpoint cannot be pickled or copied")
    with knowledge.reading(), knowledge.quads.handle.reading:
        return {
            "format_version": FORMAT_VERSION,
            "quads": cast(bytes, knowledge.quads.oxigraph.dump(format=ox.RdfFormat.N_QUADS)),
            "graphs": knowledge.quads.named_graphs(),
            "rule_sets": [asdict(each) for each in knowledge.library.rule_sets.values()],
            "prefixes": knowledge.prefixes.namespaces,
            "tags": knowledge.quads.tags.notes,
            "has_respelled": knowledge.quads.has_respelled,
            "trust": knowledge.trust.stored,
            "entailment": options.regime.entailment,
            "axiomatic": options.regime.axiomatic,
            "limits": asdict(options.limits),
            "ontology_graphs": sorted(options.ontology_graphs),
            "allow": options.allowed.urls,
        }


def restore(state: Snapshot, owner: Store) -> KnowledgeBase:
    if state["format_version"] > FORMAT_VERSION:
        raise StorageError("this store was pickled by a newer release: upgrade rdfrr-store")
    oxigraph = ox.Store()
    oxigraph.extend(
        ox.parse(state["quads"], ox.RdfFormat.N_QUADS, lenient=True)
    )  # same blank nodes
    for name in state["graphs"]:
        oxigraph.add_graph(to_graph(name))
    options = Options(
        Regime(state["entailment"], state["axiomatic"]),
        Limits(**state["limits"]),
        frozenset(state["ontology_graphs"]),
        AllowList(state["allow"]),
    )
    quads = Quads(Handle(oxigraph))
    quads.tags.adopt(state.get("tags", {}))
    quads.has_respelled = state.get("has_respelled", False)
    knowledge = KnowledgeBase(options, quads, owner)
    knowledge.prefixes.adopt(state["prefixes"])
    knowledge.trust = Trust(state["trust"])
    knowledge.library = Library(RuleSet(**fields) for fields in state["rule_sets"])
    return knowledge
