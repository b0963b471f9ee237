"""The options of one request."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, NamedTuple

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import OptionError, unknown
from rdfrr_store.limits import Limits
from rdfrr_store.logic.sources import rule_set_name
from rdfrr_store.logic.terms import Term
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.trust import checked_level

NAMES = ("entailment", "axiomatic", "rules", "timeout", "min_trust", "within_source", "base")


class Settings(NamedTuple):
    asked: Regime
    limits: Limits
    min_trust: float
    within_source: bool
    constants: frozenset[Term] = frozenset()
    """While rdflib evaluates a query: its literals, which `triples` is to match as a query does."""

    @classmethod
    def of(cls, options: Mapping[str, Any], knowledge: KnowledgeBase) -> "Settings":
        regime, limits = knowledge.options.regime, knowledge.options.limits
        min_trust, within_source = 0.0, False
        for name, value in options.items():
            if name not in NAMES and name != "DEBUG":  # rdflib's own
                raise unknown("option", name, NAMES)
            if name == "timeout":
                limits = replace(limits, timeout=value)
            elif value is None:
                continue
            elif name in ("entailment", "axiomatic"):
                regime = replace(regime, **{name: value})
            elif name == "rules":
                is_one = isinstance(value, str) or not isinstance(value, Iterable)
                regime = replace(regime, rule_sets=frozenset([value] if is_one else value))
            elif name == "min_trust":
                min_trust = checked_level(value, name)
            elif name == "within_source":
                if not isinstance(value, bool):
                    raise OptionError(f"within_source must be True or False, not {value!r}")
                within_source = value
        return cls(regime, limits, min_trust, within_source)

    def regime(self, knowledge: KnowledgeBase) -> Regime:
        """Without the sources that are trusted too little. The caller holds the lock."""
        library, names = knowledge.library, self.asked.rule_sets
        if names is None and not self.min_trust:
            return self.asked
        library.check_names(names or ())
        is_rated = self.min_trust and library.names(policies=True)  # else no graph need be listed
        levels = knowledge.trust_levels() if is_rated else knowledge.trust.stored
        low = {
            source: rule_set_name(source) for source in levels if levels[source] < self.min_trust
        }
        if not low:
            return self.asked
        chosen = frozenset(library.names(policies=False)) if names is None else names
        return replace(
            self.asked,
            rule_sets=chosen - set(low.values()),
            distrusted=frozenset(source for source, name in low.items() if name is None),
        )


_in_force: ContextVar[tuple[object, Settings] | None] = ContextVar("settings", default=None)


@contextmanager
def imposed(store: object, settings: Settings) -> Iterator[None]:
    """Within the block, and on this thread, they stand in for the store's own."""
    token = _in_force.set((store, settings))
    try:
        yield
    finally:
        _in_force.reset(token)


def imposed_on(store: object) -> Settings | None:
    found = _in_force.get()
    return found[1] if found and found[0] is store else None
