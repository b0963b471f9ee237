"""The written rules as they are evaluated. Those that have nothing to do with lists stay as is.

1. `patterns` puts back the lists that a rule spells, which its reader wrote as cells.
2. `backward` finds the predicates that have to be told their input, and `computed_inputs` tells it.
3. `unfolding` replaces a rule that no order of its conditions could answer.
4. `lowering` makes plain rules again, with the `shapes` that they ask for. Where `flow` says that
   one of the `stored` lists can come, they take its value.
5. `cells` sees to it that a concluded list has its rdf:first and rdf:rest.
"""

import warnings
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.inputs import Inputs
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.lists import CELL_PREDICATES, LIST_VALUE
from rdfrr_store.logic.rules import Atom, Call, Relation, Rule, View, local, variables
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import RDF
from rdfrr_store.ontology.compiled import Compiled
from rdfrr_store.ontology.list_values import cells
from rdfrr_store.ontology.list_values.backward import Backward, resting_on_demand
from rdfrr_store.ontology.list_values.computed_inputs import (
    inlined,
    is_keyed,
    with_computed_cells,
    with_computed_inputs,
    without_keys,
)
from rdfrr_store.ontology.list_values.flow import reached
from rdfrr_store.ontology.list_values.lowering import NODE, Setting, lowered
from rdfrr_store.ontology.list_values.patterns import Draft, Goal, is_about_lists, with_lists
from rdfrr_store.ontology.list_values.stored import Match, Place, StoredLists
from rdfrr_store.ontology.list_values.unfolding import shares_a_list, unfolded

Sourced = dict[Rule, Rule]
"""Rules, each with the written one that it comes from."""

_CELL_BY_CELL = (
    "some rule or axiom derives rdf:first or rdf:rest, and a backward rule cannot take such a list "
    "apart: conclude the list in N3, as ( ... )"
)
_MEMBERS = Relation(View.ENTAILED, RDF.first), 1
_READING = local(LIST_VALUE).relation


class ListProgram:
    def __init__(self, rules: Sequence[Rule], match: Match, knows_values: bool) -> None:
        self.graph = StoredLists(match, rules)
        self._written, self._knows_values = rules, knows_values
        self._own = [r for r in rules if r.has_list_values and (r.body or r.needs_demand)]
        self._forms: dict[frozenset[Place] | None, Sourced] = {}

    @property
    def is_used(self) -> bool:
        return bool(self._own)

    @property
    def meets_nodes(self) -> bool:
        return self.is_used and self.graph.has_any

    def rename(self, representative: Mapping[Term, Term]) -> None:
        """Take in a change to the equalities."""
        self.graph.rename(representative)
        self._forms = {places: form for places, form in self._forms.items() if places is None}

    def nodes_in(self, ontology: Compiled, has_list: Callable[[Place], bool]) -> set[Place] | None:
        """Where the lists of the graph get to, from the places where the graph has one."""
        if not self.meets_nodes:
            return None
        rules = [*self.rules(None), *ontology.rules]

        def has_node(place: Place) -> bool:
            return place in self.graph.renamed_constants or has_list(place)

        return reached(self._places, has_node, rules, ontology.subclasses)

    def rules(self, nodes: Container[Place] | None) -> Sourced:
        """`nodes` are the places where a list of the graph can be; None if it has none."""
        places = None if nodes is None else frozenset(p for p in self._places if p in nodes)
        if places not in self._forms:
            self._forms[places] = self._evaluated(places)
        return self._forms[places]

    def for_any_graph(self) -> Sourced:
        return self.rules(self._places)

    def takes_lists(self, relation: Relation) -> bool:
        """Whether a question has to give it its lists as values."""
        return bool(self._drafts) and self._takes_lists and relation in self._backward.relations

    @lazy
    def _places(self) -> set[Place]:
        """Those where it can matter whether a term is a list."""
        atoms = [each for rule in self._own for each in rule.body if isinstance(each, Atom)]
        atoms += (rule.head for rule in self._own if self._lifted)
        triples = (each for each in atoms if each.relation.is_of_triples)
        places = {
            (each.relation, position) for each in triples for position in range(len(each.args))
        }
        return places | {_MEMBERS} if self._lifted else places

    @lazy
    def _setting(self) -> Setting:
        by_hand = next(filter(cells.is_by_hand, self._written), None)
        reads_cells = bool(by_hand) or any(map(self.graph.has_subproperties, CELL_PREDICATES))
        return Setting(reads_cells=reads_cells, knows_values=self._knows_values)

    @lazy
    def _lifted(self) -> list[Draft]:
        """Nothing, if no rule has a list or needs demand."""
        if not any(rule.needs_demand or is_about_lists(rule) for rule in self._own):
            return []
        written = (r for r in self._written if r.has_list_values and r.head.relation != _READING)
        drafts = list(map(Draft.of, written))
        keyed = {d.head.relation: d for d in drafts if is_keyed(d) and d.body[0].is_cell}
        asked = resting_on_demand(self._written) if self._setting.reads_cells else None
        others = (inlined(d, keyed) for d in drafts if d.head.relation not in keyed)
        lifted = (with_lists(draft, asked) for draft in others)
        return [d if self._setting.reads_cells else with_computed_cells(d) for d in lifted if d]

    @lazy
    def _gives_lists(self) -> bool:
        asked = {rule.head.relation for rule in self._own if rule.needs_demand}
        concludes_one = any(draft.body and cells.is_shown(draft.written) for draft in self._lifted)
        goals = (goal for draft in self._lifted for goal in draft.goals)
        return concludes_one or any(goal.has_list and goal.relation in asked for goal in goals)

    def _backward_of(self, drafts: Sequence[Draft]) -> Backward:
        others = [rule for rule in self._written if not rule.has_list_values]
        own = [draft for draft in drafts if not cells.is_shown(draft.written)]
        setting = replace(self._setting, gives_lists=self._gives_lists)
        return Backward(own, others, self.graph, setting)

    @lazy
    def _backward(self) -> Backward:
        return self._backward_of(self._drafts)

    @lazy
    def _takes_lists(self) -> bool:
        asked = self._backward.relations
        return any(is_about_lists(d.written) for d in self._drafts if d.head.relation in asked)

    @lazy
    def _drafts(self) -> list[Draft]:
        if not self._lifted or not (backward := self._backward_of(self._lifted)).relations:
            return self._lifted
        keyed = {
            draft.head.relation: draft
            for draft in self._lifted
            if is_keyed(draft) and draft.head.relation in backward.relations
        }
        drafts = [
            with_computed_inputs(inlined(draft, keyed), backward.relations, backward.gives_object)
            for draft in self._lifted
            if draft.head.relation not in keyed
        ]
        return list(self._unstuck(drafts, self._backward_of(drafts)))

    def _unstuck(self, drafts: Sequence[Draft], backward: Backward) -> Iterator[Draft]:
        setting = self._setting_with(backward, None)
        made = self._lowered(drafts, backward, setting)
        inputs = Inputs(made)

        def is_stuck(draft: Draft) -> bool:
            rule = lowered(draft, setting)[0]
            return not inputs.can_answer(rule, rule.head.args[: draft.written.needs_demand])

        for draft in drafts:
            ways = None
            if shares_a_list(draft) and not cells.is_shown(draft.written) and is_stuck(draft):
                known = backward.only_by_rules().items()
                ways = unfolded(_exact(draft), {p: list(map(_exact, each)) for p, each in known})
            yield from [draft] if ways is None or any(map(is_stuck, ways)) else ways

    def _setting_with(self, backward: Backward, nodes: Container[Place] | None) -> Setting:
        passes_values = nodes is not None and bool(self._drafts) and self._takes_lists

        def is_shaped(goal: Goal) -> bool:
            return (goal.has_list or passes_values) and backward.is_closed(goal.relation)

        return replace(
            self._setting,
            value_of=None if nodes is None else self.graph.builtin,
            nodes=nodes or (),
            is_listed=backward.is_listed,
            is_shaped=is_shaped,
            gives_object=backward.gives_object,
            gives_lists=self._gives_lists,
            shapes=[],
        )

    def _lowered(self, drafts: Iterable[Draft], backward: Backward, setting: Setting) -> Sourced:
        def all_drafts() -> Iterator[Draft]:
            yield from drafts
            for shape in setting.shapes:  # which grows meanwhile
                yield from shape.copies(backward.definition(shape.predicate))

        made: Sourced = {}
        for draft in all_drafts():
            rules = lowered(draft, setting)
            if _MEMBERS in setting.nodes and is_about_lists(draft.written):
                rules += cells.of_members(draft, rules[0])
            made |= {rule: draft.written for rule in rules if rule not in made}
        return made

    def _evaluated(self, nodes: frozenset[Place] | None) -> Sourced:
        if not self._drafts:
            setting = Setting(self.graph.builtin, nodes or (), reads_cells=True)
            met = {place[0] for place in nodes or ()}
            return {
                lowered(Draft.of(rule), setting)[0] if _meets(rule, met) else rule: rule
                for rule in self._written
            }
        backward = self._backward
        made = self._lowered(self._drafts, backward, self._setting_with(backward, nodes))
        others = [r for r in self._written if not r.has_list_values or r.head.relation == _READING]
        readers = (rule for rule in (*made, *others) if rule.head.relation != _READING)
        if not any(each[0] == _READING for rule in readers for each in rule.body):
            others = [rule for rule in others if rule.head.relation != _READING]
        inputs, evaluated = Inputs([*made, *others]), {rule: rule for rule in others}
        for rule, written in made.items():
            if rule.body or variables([rule.head]):
                is_endless = written in backward.endless
                rule = rule._replace(needs_demand=is_endless or not inputs.can_answer(rule))
            if nodes is not None and rule.needs_demand and self.takes_lists(rule.head.relation):
                rule = self._accepting_nodes(rule, inputs)
            evaluated[rule] = written
        asked = [draft for draft in self._drafts if draft.head.relation in backward.relations]
        if self._setting.reads_cells and any(draft.head.has_list for draft in asked):
            warnings.warn(_CELL_BY_CELL, RdfrrWarning, stacklevel=1)
        return cells.on_demand(evaluated, any(g.has_list for d in asked for g in d.goals))

    def _accepting_nodes(self, rule: Rule, inputs: Inputs) -> Rule:
        """A query gives the node of a list, where a rule would give its value."""
        if not rule.head.relation.is_of_triples or not rule.head.relation.predicate:
            return rule
        triples = (c for c in rule.body if isinstance(c, Atom) and c.relation.is_of_triples)
        matched, args, body = variables(triples), list(rule.head.args), list(rule.body)
        for position, arg in enumerate(rule.head.args):
            is_input = not position or not inputs.can_answer(rule, rule.head.args[:1])
            is_value = isinstance(arg, Var) and arg not in matched and not arg.startswith(NODE)
            if is_value and is_input:
                args[position] = node = Var(f"{NODE}_given{position}")
                body.append(Call(self.graph.builtin, (node, arg)))
        return rule._replace(head=rule.head._replace(args=tuple(args)), body=tuple(body))


def _exact(draft: Draft) -> Draft:
    return without_keys(draft, lambda term: True)


def _meets(rule: Rule, relations: Container[Relation]) -> bool:
    return rule.has_list_values and any(each[0] in relations for each in rule.body)
