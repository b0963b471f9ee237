"""What `rdfrr query` adds when it finds nothing."""

from rdfrr_store import ReasoningStore
from rdfrr_store.logic.terms import NULL, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.sparql.results import Answer
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.syntax.sparql.algebra import Query
from rdfrr_store.syntax.sparql.query import parse_query

_OF_NO_ROWS = {literal("0", XSD.integer), literal(""), NULL}
"""What COUNT, SUM, GROUP_CONCAT and MAX give for them."""


def hints(store: ReasoningStore, text: str, base: str | None, answer: Answer) -> list[str]:
    if len(answer) > 1:
        return []
    query = parse_query(text, STANDARD | store._knowledge.namespaces(), base)
    if not _found_nothing(query, answer):
        return []
    from rdfrr_store.store.absent_terms import absent_terms

    return absent_terms(store._knowledge, query)


def _found_nothing(query: Query, answer: Answer) -> bool:
    if query.form == "ASK":
        return not answer.askAnswer
    is_total = query.form == "SELECT" and query.select.keys == ()
    return all(is_total and _OF_NO_ROWS.issuperset(row) for row in answer.term_rows())
