"""The sources of a knowledge base, as users name them: graphs and rule sets."""

from rdflib.term import Node

from rdfrr_store.errors import OptionError, unknown
from rdfrr_store.logic.sources import rule_set_name, rule_set_source
from rdfrr_store.logic.terms import Term, is_absolute_iri, is_literal
from rdfrr_store.store.graphs import GraphName, graph_term
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.trust import checked_level


def set_trust(knowledge: KnowledgeBase, source: GraphName, level: float | None) -> None:
    checked = None if level is None else checked_level(level, "trust")
    knowledge.set_trust(_source(knowledge, source), checked)


def trust(knowledge: KnowledgeBase, source: GraphName) -> float:
    with knowledge.reading():
        return knowledge.trust_levels().get(_source(knowledge, source), 1.0)


def sources(knowledge: KnowledgeBase) -> dict[Node | str, float]:
    with knowledge.reading():
        levels = knowledge.trust_levels()
    ordered = sorted(levels, key=levels.__getitem__)
    return {rule_set_name(each) or knowledge.node(each): levels[each] for each in ordered}


def _source(knowledge: KnowledgeBase, source: GraphName) -> Term:
    names = knowledge.library.rule_sets
    if type(source) is str and source in names:
        if names[source].is_policy:
            raise OptionError(f"{source} is a policy: it rates sources, and is not one")
        return rule_set_source(source)
    if type(source) is str and not is_absolute_iri(source):
        raise unknown("rule set", source, list(names))
    term = graph_term(source)
    if is_literal(term):
        raise OptionError(f"a source is a graph or a rule set, not {source!r}")
    return term
