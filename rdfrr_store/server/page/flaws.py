"""What is wrong with the data or the rules. The store says it once, and the page every time."""

from typing import Any

from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.ontology.imports import how_to_load
from rdfrr_store.server.call import Call
from rdfrr_store.server.notices import noticing
from rdfrr_store.sparql.query import admitted
from rdfrr_store.store.absent_terms import note_stored_misspellings, present_misspellings
from rdfrr_store.store.requests import direct
from rdfrr_store.syntax.sparql.algebra import Query
from rdfrr_store.syntax.sparql.query import parse_query

_OF_NO_QUERY = parse_query("ASK {}", {})


def flaws(call: Call, query: Query = _OF_NO_QUERY) -> list[str]:
    """Those that the store has now. An endpoint is spared the requests."""
    knowledge = call.served.store._knowledge
    if knowledge.quads.is_far:
        return []
    note_stored_misspellings(knowledge)
    with noticing():  # only for the log
        knowledge.misspellings.tell()
    return [*_missing_imports(call, query), *present_misspellings(knowledge)]


def all_warnings(call: Call) -> dict[str, Any]:
    """For the overview. Of an earlier warning it is not known whether it still holds."""
    present = flaws(call)
    said = set(map(_without_place, present))
    earlier = (text for text in tuple(call.served.warnings) if _without_place(text) not in said)
    return {"flaws": present, "notes": [f"Earlier warning: {text}" for text in earlier]}


def _missing_imports(call: Call, query: Query) -> list[str]:
    knowledge = call.served.store._knowledge
    with knowledge.reading():
        if not knowledge.quads.match((None, OWL.imports, None), None, 1):
            return []
    with direct(knowledge, query, call.served.graph, dict(call.options)) as (_, context):
        reasoner = admitted(query.mentions, context).over(query.dataset).reasoner
        return [how_to_load(name) for _, _, name in reasoner.missing_imports]


def _without_place(text: str) -> str:
    """A misspelling is the same one, whichever file or update it was seen in."""
    return text.partition(" in ")[0] if text.startswith("unknown ") else text
