"""The predicates that are worked out from what they are asked, and what may be assumed of each."""

from collections.abc import Iterable, Sequence
from functools import cache

from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.inputs import Inputs, lacking
from rdfrr_store.logic.rules import Relation, Rule, View, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import LIST, TYPE
from rdfrr_store.ontology.list_values.lowering import PART_RULES, Setting, lowered
from rdfrr_store.ontology.list_values.patterns import Draft, Goal
from rdfrr_store.ontology.list_values.stored import StoredLists

_ENDS = Var("?_:subject"), Var("?_:object")


class Backward:
    def __init__(
        self, drafts: Sequence[Draft], others: Sequence[Rule], graph: StoredLists, setting: Setting
    ) -> None:
        """`others` are the rules in which lists are no values."""
        self._graph = graph
        self._drafts = multimap((draft.head.relation, draft) for draft in drafts)
        self._foreign = {rule.head.relation for rule in others}
        self._plain = multimap(
            (d.head.relation, lowered(d, setting)[0]) for d in drafts if not d.is_fact
        )
        rules = [rule for each in self._plain.values() for rule in each]
        inputs, readers = Inputs([*rules, *PART_RULES]), _readers(rules)
        self.endless = {
            draft.written
            for draft in drafts
            if draft.written.needs_demand
            and any(goal.has_list or (goal.name or "") in LIST for goal in draft.goals)
            and draft.head.relation in reachable(readers[draft.head.relation], readers.get)
        }
        """Recursive rules that make lists. Listing their conclusions might never end."""
        unlisted = (rule for rule in rules if not inputs.can_answer(rule))
        heads = (rule.head.relation for rule in (*self.endless, *unlisted))
        self.relations = set(reachable((r for r in heads if r.is_of_triples), readers.get))
        """Those of such rules, and all that rest on them."""
        self.is_closed = cache(self._is_closed)

    def is_listed(self, goal: Goal) -> bool:
        """Whether the triples that match can be had without a value for any variable."""
        if not self.relations or not goal.relation or goal.relation.view is View.STORED:
            return True
        is_open = goal.relation[1:] in ((None, None), (TYPE, None))
        return not is_open and goal.relation not in self.relations

    def gives_object(self, relation: Relation | None) -> bool:
        rules = self._plain.get(relation, ())
        return not any(lacking(rule, rule.head.args[:1]) for rule in rules)

    def definition(self, predicate: Term) -> list[Draft]:
        """Of a predicate that is closed."""
        head = atom(_ENDS[0], predicate, _ENDS[1])
        drafts: list[Draft] = list(self._drafts[head.relation])
        if self._graph.has_triples_with(predicate):
            stored = Rule(head, (head.seen_as(View.STORED),), "lists", has_list_values=True)
            drafts.append(Draft.of(stored))
        return drafts

    def only_by_rules(self) -> dict[Term, list[Draft]]:
        closed = (each.predicate for each in self.relations if self.is_closed(each))
        return {p: self.definition(p) for p in closed if p and not self._graph.has_triples_with(p)}

    def _is_closed(self, relation: Relation | None) -> bool:
        """Whether these rules, and the triples that have the predicate, are all that give it."""
        if not relation or relation not in self.relations or not relation.is_of_triples:
            return False
        if not (predicate := relation.predicate) or predicate == TYPE:
            return False
        any_triple = Relation(View.ENTAILED)
        if not self._foreign.isdisjoint([relation, any_triple]) or any_triple in self._drafts:
            return False
        return not self._graph.may_derive(predicate)


def resting_on_demand(rules: Sequence[Rule]) -> set[Relation]:
    """As far as the written rules tell."""
    heads = (rule.head.relation for rule in rules if rule.needs_demand)
    return set(reachable(heads, _readers(rules).get))


def _readers(rules: Iterable[Rule]) -> dict[Relation | None, list[Relation]]:
    pairs = ((each[0], rule.head.relation) for rule in rules for each in rule.body)
    return multimap(pair for pair in pairs if isinstance(pair[0], Relation))
