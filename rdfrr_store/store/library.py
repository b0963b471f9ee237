"""The rule sets of a store, read when a query first needs them."""

import json
import warnings
from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from functools import cached_property

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import RdfrrWarning, RuleError, unknown
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import Call, Rule
from rdfrr_store.logic.sources import rule_set_source
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import SH
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.parsed import Read
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.store import languages


class Library:
    """Never changed: adding or removing a rule set gives another."""

    def __init__(self, rule_sets: Iterable[RuleSet] = ()) -> None:
        self.rule_sets = {each.name: each for each in rule_sets}
        self._read: dict[str, tuple[int, Read]] = {}

    def plus(self, rule_set: RuleSet) -> "Library":
        """With this rule set in the place of any that has its name."""
        read = languages.read(rule_set).refusing_ignored()
        if rule_set.format != "shacl" and any(r.head[0].predicate == SH.rule for r in read.rules):
            warnings.warn(
                f"{rule_set.source} is read as {rule_set.format}, so its sh:rule is not applied: "
                'that needs a rule set with format="shacl"',
                RdfrrWarning,
                stacklevel=5,
            )
        called = {c.builtin.name for rule in read.rules for c in rule.body if isinstance(c, Call)}
        builtins = " ".join(sorted(filter(registry.is_registered, called)))
        noted = replace(rule_set, builtins=builtins, prefixes=json.dumps(read.prefixes))
        library = Library([*self.rule_sets.values(), noted])
        library._read = self._read | {noted.name: (registry.generation, read)}
        return library

    def named_after_file(self, rule_set: RuleSet) -> RuleSet:
        """Under the name that a file so called has here, or else the first that is free."""
        numbered = (f"{rule_set.source}-{n}" for n in range(2, len(self.rule_sets) + 2))
        names = [rule_set.name, rule_set.source, *numbered]
        taken = [self.rule_sets[name] for name in names if name in self.rule_sets]
        own = [each.name for each in taken if each.base and each.source == rule_set.source]
        free = [name for name in names if name not in self.rule_sets]
        return replace(rule_set, name=(own or free)[0])

    def warn_if_ousted(self, rule_set: RuleSet) -> None:
        earlier = self.rule_sets.get(rule_set.name)
        if earlier and earlier.base != rule_set.base:
            warnings.warn(
                f"the rule set {rule_set.name!r} from {earlier.base} is replaced by "
                f"{rule_set.base}; to keep both, give one another name with name= or --name",
                RdfrrWarning,
                stacklevel=5,
            )

    def minus(self, name: str) -> "Library":
        self.check_names([name])
        library = Library(each for each in self.rule_sets.values() if each.name != name)
        library._read = {other: read for other, read in self._read.items() if other != name}
        return library

    @cached_property
    def prefixes(self) -> dict[str, str]:
        declared = (json.loads(each.prefixes) for each in reversed(self.rule_sets.values()))
        return {prefix: name for each in declared for prefix, name in each.items()}

    def check_names(self, names: Collection[str]) -> None:
        for name in names:
            if name not in self.rule_sets:
                raise unknown("rule set", name, list(self.rule_sets))

    def rules(self, names: Collection[str] | None = None) -> list[Rule]:
        """Those of the named rule sets, or by default of all but the policies."""
        return list(self.sources_of_rules(names))

    def sources_of_rules(self, names: Collection[str] | None) -> dict[Rule, Term]:
        return {rule: source for source, read in self._chosen(names) for rule in read.rules}

    def rules_under(self, regime: Regime) -> dict[Rule, Term]:
        """As they are applied, each with its rule set."""
        chosen = self._chosen(regime.rule_sets)
        return {
            rule: source for source, read in chosen for rule in read.under(regime.has_subclasses)
        }

    def sources_of_clauses(self, names: Collection[str] | None) -> dict[Clause, Term]:
        """The clauses that are not rules."""
        return {clause: source for source, read in self._chosen(names) for clause in read.general}

    def shacl_rules(self, names: Collection[str] | None) -> set[Hashable]:
        return {mark for _, read in self._chosen(names) for mark in read.shacl_rules()}

    @property
    def clause_prefixes(self) -> dict[str, str]:
        """Those of the rule sets that have bare words."""
        sets = self.rule_sets.values()
        return Library(each for each in sets if each.format in languages.CLAUSE_FORMATS).prefixes

    def names(self, policies: bool) -> list[str]:
        return [name for name, each in self.rule_sets.items() if bool(each.is_policy) == policies]

    def _chosen(self, names: Collection[str] | None) -> list[tuple[Term, Read]]:
        self.check_names(names or ())
        chosen = self.names(policies=False) if names is None else sorted(names)
        return [(rule_set_source(name), self.read_of(name)) for name in chosen]

    def read_of(self, name: str) -> Read:
        if name not in self._read or self._read[name][0] != registry.generation:
            for builtin in self.rule_sets[name].builtins.split():
                if not registry.is_registered(builtin):  # it would read as a plain predicate
                    raise RuleError(
                        f"the rule set {name!r} calls the builtin {builtin}, which is not "
                        "registered: register it, or remove the rule set"
                    )
            read = languages.read(self.rule_sets[name]).warning_of_ignored()
            self._read[name] = registry.generation, read
        return self._read[name][1]
