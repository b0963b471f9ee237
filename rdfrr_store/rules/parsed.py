"""What the reader of any rule language gives."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import Condition, Rule
from rdfrr_store.logic.terms import Term


class Read(NamedTuple):
    rules: list[Rule]
    prefixes: dict[str, str]
    general: Sequence[Clause] = ()
    """The clauses that are not rules."""
    ignored: Sequence[ParseError] = ()
    """What can have no effect. New rules are refused for it; stored ones apply, with a warning."""
    shacl_rules: Callable[[], Iterable[Hashable]] = tuple
    """By these `check` tells whether a sh:rule in a graph is applied."""
    with_subclasses: list[Rule] | None = None
    """The rules where rdf:type follows rdfs:subClassOf, if they differ."""
    spelled_with: Sequence[Term] = ()
    """Of rules written as RDF, the standard terms: a misspelled one leaves no trace in a rule."""

    def conditions(self) -> Iterator[Condition]:
        """Of the rules and clauses, with what they conclude."""
        for rule in self.rules:
            yield from (rule.head, *rule.body)
        for clause in self.general:
            yield from (*clause.antecedent, *clause.consequent)

    def under(self, has_subclasses: bool) -> list[Rule]:
        return (has_subclasses and self.with_subclasses) or self.rules

    def refusing_ignored(self) -> "Read":
        for fault in self.ignored:
            raise fault
        return self

    def warning_of_ignored(self) -> "Read":
        for fault in self.ignored:
            warnings.warn(f"{fault}; it has no effect", RdfrrWarning, stacklevel=1)
        return self
