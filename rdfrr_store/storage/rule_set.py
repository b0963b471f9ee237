"""A rule set as it is stored: its source text."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RuleSet:
    name: str
    format: str
    source: str
    """What messages and plans call it: the name of its file."""
    base: str | None
    text: str
    imports: str = "{}"
    """JSON: the text of each document that it imports, by IRI. None is ever fetched.

    For SWRL as Protégé shows it, the term that each bare name stands for.
    """
    prefixes: str = "{}"
    """JSON. Queries may use them while the rule set is there."""
    builtins: str = ""
    """The IRIs of the registered builtins that it calls, with spaces between."""
    is_policy: bool = False
    """Whether it rates sources, and is not applied to graphs."""
