"""What a proof may rest on."""

from collections.abc import Mapping
from itertools import chain, repeat
from typing import NamedTuple, cast

from rdfrr_store.explain.horn import HornClauses
from rdfrr_store.explain.released_proofs import matching_as_written
from rdfrr_store.explain.w3c_rules import Inference, inferences_of, renaming
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import FALSUM, Given, Rule
from rdfrr_store.logic.terms import Quad, Term
from rdfrr_store.ontology.list_values.program import ListProgram
from rdfrr_store.ontology.literals import matching_by_value
from rdfrr_store.ontology.string_joins import joining_strings, joins_in
from rdfrr_store.storage.quads import Quads, Scope
from rdfrr_store.storage.source import TriplePattern


class Grounds(NamedTuple):
    quads: Quads
    scope: Scope
    entailment: str
    rules: Mapping[Rule, Term]
    """Each with the rule set or graph that it is from."""
    general: Mapping[Clause, Term]
    """The clauses that are not rules, each with its rule set."""
    is_for_checking: bool = False
    """Then a rule is also there in the form that a proof from release 0.1.0 uses."""

    def asserted(self, pattern: Given) -> list[Quad]:
        return self.quads.match(cast(TriplePattern, pattern), self.scope)

    def clauses(
        self, with_equality: bool = True, with_strings: bool = True, with_nodes: bool = True
    ) -> HornClauses:
        return HornClauses(self.by_value(with_equality, with_strings, with_nodes)[0])

    def by_value(
        self, with_equality: bool, with_strings: bool, with_nodes: bool
    ) -> tuple[list[Inference], list[tuple[Clause, Term]]]:
        """The rules and the clauses, in which a literal matches as it does in a query.

        `with_strings` adds a second form of those in which the spellings of a string can join.
        `with_nodes`, the rules take the value of any list of the graph that they meet.
        """
        size, sourced_rules = len(self.general), self._with_list_values(with_nodes)
        written = [*(Rule(FALSUM, each.antecedent, "") for each in self.general), *sourced_rules]
        matching = matching_by_value(written, self._knows_values)
        joined = joining_strings(matching, joins_in(matching) if with_strings else ())
        earlier = list(map(matching_as_written, written, matching)) if self.is_for_checking else []
        versions = zip(matching, [*earlier, *matching[len(earlier) :]], joined, strict=True)
        forms = [list(dict.fromkeys(each)) for each in versions]
        general = [
            (clause._replace(antecedent=rule.body), source)
            for (clause, source), rules in zip(self.general.items(), forms, strict=False)
            for rule in rules
        ]
        sources = chain(sourced_rules.values(), repeat(None))
        sourced = zip(forms[size:], sources, strict=False)
        own = [Inference(rule, 0, source) for rules, source in sourced for rule in rules]
        if with_equality and self.entailment in ("owl-rl", "owl-dl"):
            heads = [*(r.head for r in matching), *(a for c in self.general for a in c.consequent)]
            shapes = {(head.relation, len(head.args)) for head in heads}
            own += (each for shape in sorted(shapes, key=str) for each in renaming(*shape))
        standard = inferences_of(self.entailment)
        own += (each for each in standard if with_equality or "eq-rep" not in each.rule.origin)
        return own, general

    @property
    def _knows_values(self) -> bool:
        return self.entailment not in ("none", "rules")

    def _with_list_values(self, with_nodes: bool) -> dict[Rule, Term | None]:
        lists = ListProgram(
            list(self.rules), lambda each, _: self.asserted(each), self._knows_values
        )
        forms = [lists.for_any_graph() if with_nodes and lists.meets_nodes else lists.rules(None)]
        if self.is_for_checking:
            forms += lists.rules(None), {rule: rule for rule in self.rules}
        return {rule: self.rules.get(written) for form in forms for rule, written in form.items()}
