"""What a command adds when it finds nothing."""

from collections.abc import Iterable, Sequence

import click
from rdflib.term import Node

from rdfrr_store import ReasoningStore
from rdfrr_store.sparql.results import Answer, found_nothing
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.query import parse_query


def hint_at_query(store: ReasoningStore, text: str, base: str | None, answer: Answer) -> None:
    if len(answer) > 1:
        return
    query = parse_query(text, STANDARD | store._knowledge.namespaces(), base)
    if not found_nothing(query, answer):
        return
    from rdfrr_store.store.absent_terms import absent_terms

    _say(absent_terms(store._knowledge, query))


def hint_at_triple(store: ReasoningStore, nodes: Sequence[Node]) -> None:
    from rdfrr_store.store.absent_terms import absent_from_triple

    subject, predicate, object_ = map(from_node, nodes)
    _say(absent_from_triple(store._knowledge, (subject, predicate, object_)))


def _say(hints: Iterable[str]) -> None:
    for hint in hints:
        click.echo(f"rdfrr: hint: {hint}", err=True)
