"""The questions of description logic, answered under `owl-dl` whatever the store's regime."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rdflib.term import Node

from rdfrr_store.dl.findings import Finding, Instances
from rdfrr_store.dl.tasks import Tasks, tasks_of
from rdfrr_store.errors import OptionError
from rdfrr_store.logic.terms import Term, Triple, is_blank, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.class_expressions import CONSTRUCTORS
from rdfrr_store.store.explaining import prover_of
from rdfrr_store.store.given_terms import expression
from rdfrr_store.store.graphs import GraphName, one_scope
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.settings import Settings

Class = Node | str


def instances(
    knowledge: KnowledgeBase, cls: Class, graph: GraphName, options: dict[str, Any]
) -> Instances:
    term, spelling = _expression(knowledge, cls, "c")
    if term == OWL.Thing or is_blank(term):  # else that they are members would say nothing
        options["axiomatic"] = True
    with tasks_for(knowledge, graph, options) as tasks:
        return tasks.instances(term, spelling)


def follows(
    knowledge: KnowledgeBase,
    subject: Class,
    predicate: Term,
    object_: Class,
    graph: GraphName,
    options: dict[str, Any],
    means: bool = True,
) -> Finding:
    (left, one), (right, other) = (
        _expression(knowledge, subject, "s"),
        _expression(knowledge, object_, "o"),
    )
    if predicate == TYPE and one:
        raise OptionError(f"an individual is a name, not an expression such as {subject}")
    with tasks_for(knowledge, graph, options) as tasks:
        return tasks.entailment((left, predicate, right), [*one, *other], means)


@contextmanager
def tasks_for(
    knowledge: KnowledgeBase, graph: GraphName, options: dict[str, Any]
) -> Iterator[Tasks]:
    if options.get("entailment") not in (None, "owl-dl", "shiq") or options.get("within_source"):
        raise OptionError("this is asked of a whole graph under owl-dl: for less, use a query")
    settings = Settings.of(options | {"entailment": "owl-dl"}, knowledge)
    with knowledge.reading(settings.limits):
        prover = prover_of(knowledge, one_scope(knowledge, graph), settings.regime(knowledge))
        with tasks_of(prover) as tasks:
            yield tasks


def _expression(
    knowledge: KnowledgeBase, given: Class, label: str
) -> tuple[Term, Sequence[Triple]]:
    term, spelling = expression(knowledge, given, label)
    if spelling and not any(s == term and p in CONSTRUCTORS for s, p, _ in spelling):
        raise OptionError(f"{given} is no class expression: it has none of OWL's constructors")
    if is_literal(term):
        raise OptionError(f"{given!r} is a literal, and neither a class nor an individual")
    return term, spelling
