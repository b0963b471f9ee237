"""What `rdfrr query` adds when it finds nothing."""

from rdfrr_store import ReasoningStore
from rdfrr_store.sparql.results import Answer, found_nothing
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.syntax.sparql.query import parse_query


def hints(store: ReasoningStore, text: str, base: str | None, answer: Answer) -> list[str]:
    if len(answer) > 1:
        return []
    query = parse_query(text, STANDARD | store._knowledge.namespaces(), base)
    if not found_nothing(query, answer):
        return []
    from rdfrr_store.store.absent_terms import absent_terms

    return absent_terms(store._knowledge, query)
