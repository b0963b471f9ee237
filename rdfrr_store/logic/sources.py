"""A source is a graph or a rule set. A rule set has an IRI too, for policies to speak of."""

from rdfrr_store.logic import percent
from rdfrr_store.logic.terms import Term

_RULE_SET = "<urn:x-rdfrr:rules:"


def rule_set_source(name: str) -> Term:
    return f"{_RULE_SET}{percent.encoded(name)}>"


def rule_set_name(source: Term) -> str | None:
    """None for a graph."""
    if not source.startswith(_RULE_SET):
        return None
    return percent.decoded(source[len(_RULE_SET) : -1])
