"""What a proof may rest on."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain, repeat
from typing import NamedTuple, cast

from rdfrr_store.explain.horn import HornClauses
from rdfrr_store.explain.released_proofs import matching_as_written
from rdfrr_store.explain.search import TO_BE_PROVED
from rdfrr_store.explain.w3c_rules import Inference, inferences_of, renaming
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.representatives import representatives
from rdfrr_store.logic.rules import FALSUM, Args, Given, Rule
from rdfrr_store.logic.terms import Quad, Term, Triple, is_literal
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.ontology.list_values.program import ListProgram
from rdfrr_store.ontology.literals import matching_by_value
from rdfrr_store.ontology.string_joins import joining_strings, joins_in
from rdfrr_store.storage.quads import Quads, Scope
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.storage.spelling import from_stored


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
    inferred_equal: Sequence[Args] | None = None
    """Pairs of names, beside the asserted ones, that count as one in the members of lists. A step
    that uses a pair has its owl:sameAs as a premise."""

    def asserted(self, pattern: Given) -> list[Quad]:
        return self.quads.match(cast(TriplePattern, pattern), self.scope)

    def said_of(self, subjects: Sequence[Term], predicates: Collection[Term]) -> list[Triple]:
        """An endpoint is asked once for each predicate. Here, a subject is read once for all."""
        asked = sorted(predicates) if self.quads.is_far or len(predicates) == 1 else [None]
        cells: list[str] = []
        patterns = [(subject, predicate, None) for predicate in asked for subject in subjects]
        self.quads.sources()(self.scope).probe(patterns, 3, cells.extend)
        terms = map(from_stored, cells)
        return [each for each in zip(terms, terms, terms, strict=True) if each[1] in predicates]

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
        size, sourced_rules = len(self.general), self._with_list_values(with_nodes, with_equality)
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
        if with_equality and self._has_equality:
            heads = [*(r.head for r in matching), *(a for c in self.general for a in c.consequent)]
            shapes = {(head.relation, len(head.args)) for head in heads}
            own += (each for shape in sorted(shapes, key=str) for each in renaming(*shape))
        standard = inferences_of(self.entailment)
        own += (each for each in standard if with_equality or "eq-rep" not in each.rule.origin)
        return own, general

    @property
    def _has_equality(self) -> bool:
        return self.entailment in ("owl-rl", "owl-dl")

    @property
    def _knows_values(self) -> bool:
        return self.entailment not in ("none", "rules")

    def _list_program(self) -> ListProgram:
        return ListProgram(list(self.rules), self._for_lists, self._knows_values)

    def _for_lists(self, pattern: Given, most: int | None = None) -> list[Quad]:
        pairs = self.inferred_equal if pattern[1] == OWL.sameAs else None
        inferred = ((s, OWL.sameAs, o, TO_BE_PROVED) for s, o in pairs or ())
        return [*self.asserted(pattern), *(q for q in inferred if pattern[0] in (None, q[0]))]

    def names(self) -> dict[Term, Term]:
        """The representatives by which lists can be equal."""
        same = self._for_lists((None, OWL.sameAs, None)) if self._has_equality else []
        return representatives([(s, o) for s, _, o, _ in same if not is_literal(o)])

    def _with_list_values(self, with_nodes: bool, with_equality: bool) -> dict[Rule, Term | None]:
        lists = self._list_program()
        forms = [lists.for_any_graph() if with_nodes and lists.meets_nodes else lists.rules(None)]
        if with_nodes and with_equality and lists.is_used and (names := self.names()):
            renamed = self._list_program()
            renamed.rename(names)
            forms += [renamed.for_any_graph()] if renamed.meets_nodes else []
        if self.is_for_checking or self.inferred_equal is not None:
            forms += lists.rules(None), {rule: rule for rule in self.rules}
        if self.is_for_checking:
            forms.append({rule.released: rule for rule in self.rules if rule.released})
        return {rule: self.rules.get(written) for form in forms for rule, written in form.items()}
