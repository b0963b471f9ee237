"""From a rule with lists in it to plain rules, in which a variable holds the value of a list.

    ?s :l ?l, ?t :m ?l    =>    ?s :l ?a, valueOf(?a ?l), ?t :m ?b, valueOf(?b ?l)

That is done only where a list of the graph can be. A conclusion keeps the node of the first triple
that has its term, so it speaks of the list that was there.
"""

from collections import Counter
from collections.abc import Callable, Container
from dataclasses import dataclass, field, replace
from functools import cache
from hashlib import blake2b
from itertools import count

from rdfrr_store.logic.inputs import lacking
from rdfrr_store.logic.lists import ANY_CELL, CELL_PREDICATES, LIST_VALUE, list_builtin
from rdfrr_store.logic.rules import (
    FALSUM,
    Atom,
    Builtin,
    Call,
    Condition,
    Listing,
    Relation,
    Rule,
    Values,
    View,
    atom,
    local,
    substitute_rule,
    variables,
)
from rdfrr_store.logic.terms import Term, Var, is_iri, is_literal
from rdfrr_store.ontology.list_values.patterns import Draft, Goal, Pattern, variables_of
from rdfrr_store.ontology.list_values.shapes import Shape
from rdfrr_store.ontology.list_values.stored import Place
from rdfrr_store.ontology.literals import has_value_of, string_spellings

NODE = "?_:node"
"""Begins a variable that holds a term as a triple has it, and not its value."""

_PARTS = {each: f"part{number}" for number, each in enumerate(CELL_PREDICATES)}
PART_RULES = [
    Rule(local(_PARTS[predicate], ANY_CELL.args[0], part), (body,), "lists", needs_demand=True)
    for predicate, part in zip(CELL_PREDICATES, ANY_CELL.args[1:], strict=True)
    for body in (ANY_CELL, atom(ANY_CELL.args[0], predicate, part, View.STORED))
]
"""rdf:first and rdf:rest of a list at hand. They rest on no rule, and so close no cycle."""


@dataclass
class Setting:
    """What the rest of the program and the graph mean for one rule. By default: nothing."""

    value_of: Builtin | None = None
    nodes: Container[Place] = ()
    """Where a list of the graph can be."""
    is_listed: Callable[[Goal], bool] = lambda goal: False
    """Whether the triples can be listed, and need not be told the list that is looked for."""
    is_shaped: Callable[[Goal], bool] = lambda goal: False
    gives_object: Callable[[Relation | None], bool] = lambda relation: True
    reads_cells: bool = False
    """Whether some rule derives cells, so that rdf:first has to be read as any predicate is."""
    gives_lists: bool = True
    """Whether a backward rule may be asked about a list that is in no triple."""
    knows_values: bool = False
    shapes: list[Shape] = field(default_factory=list)
    """Those that have been asked for."""


def lowered(draft: Draft, setting: Setting) -> list[Rule]:
    """The rule, and then its helpers."""
    is_done = draft.is_fact or (draft.is_plain and not setting.value_of)
    return [draft.written] if is_done else _Lowering(draft, setting).rules()


class _Lowering:
    def __init__(self, draft: Draft, setting: Setting) -> None:
        self._draft, self._setting = draft, setting
        self._body: list[Condition] = []
        self._helpers: list[Rule] = []
        self._lists: dict[Pattern, Var] = {}
        self._nodes: dict[Pattern, Term] = {}
        """For a variable or a list, what stands in the first triple that has it."""
        self._numbers = count(1)

    def rules(self) -> list[Rule]:
        head, goals = self._draft[:2]
        parts = self._parts()
        for goal in (*(each for each in goals if each not in parts), *parts):
            if goal in parts:
                self._part(goal)
            else:
                self._condition(goal)
        args = [self._concluded(position) for position in range(len(head.args))]
        return [self._rule(head.on(args), self._body), *self._helpers]

    def _concluded(self, position: int) -> Term:
        """A list that the conclusion spells is a value, even if a triple has one like it."""
        head, written = self._draft.head, self._draft.written
        pattern = head.args[position]
        if head.is_triple and pattern in self._nodes:
            matched = variables(each for each in written.body if isinstance(each, Atom))
            if isinstance(pattern, str) or written.head.triple[position] in matched:
                return self._nodes[pattern]
        return self._value(pattern)

    def _parts(self) -> list[Goal]:
        """The rdf:first and rdf:rest of lists that the rule has from elsewhere, in their order."""
        goals, written = self._draft.body, self._draft.written
        waiting = [goal for goal in goals if goal.is_cell and not self._setting.reads_cells]
        parts: list[Goal] = []
        while waiting:
            others = tuple(goal for goal in goals if goal not in waiting)
            rule = lowered(Draft(self._draft.head, others, written), Setting(reads_cells=True))[0]
            given = rule.head.args if written.needs_demand and self._setting.gives_lists else ()
            known = {*given, *variables(rule.body)} - lacking(rule, given, self._is_enough)
            ready = [g for g in waiting if isinstance(g.args[0], tuple) or g.args[0] in known]
            if not ready:
                break
            parts += ready
            waiting = [goal for goal in waiting if goal not in ready]
        return parts

    def _is_enough(self, relation: Relation, bound: tuple[int, ...]) -> bool:
        return bool(bound) or self._setting.is_listed(Goal(Atom(relation, ()), ()))

    def _part(self, goal: Goal) -> None:
        whole, predicate, part = goal.args
        node = self._nodes.get(whole) or self._value(whole)
        found = self._alike(part, self._body) or self._matched(goal, 2, self._body, self._value)
        self._body.append(local(_PARTS[str(predicate)], node, found))
        self._helpers += PART_RULES

    def _condition(self, goal: Goal) -> None:
        setting, body = self._setting, self._body
        if goal.is_triple and setting.is_shaped(goal):
            shape, (subject, predicate, object_) = Shape.of(goal), goal.args
            setting.shapes += [shape] * (shape not in setting.shapes)
            if setting.gives_object(goal.relation):
                object_ = self._alike(object_, body) or object_
            goal = shape.flat((self._named(subject), predicate, self._named(object_)))
        if goal.is_triple and goal.has_list and setting.is_listed(goal):
            self._taken_apart(goal)
        elif goal.is_triple:
            body.append(goal.on([self._matched(goal, i, body, self._value) for i in range(3)]))
        elif goal.name == LIST_VALUE and setting.value_of and not setting.reads_cells:
            body.append(Call(setting.value_of, tuple(map(self._value, goal.args))))
        else:
            body.append(goal.on(list(map(self._value, goal.args))))

    def _taken_apart(self, goal: Goal) -> None:
        """In a relation of its own, so that the members can be joined on."""
        body: list[Condition] = []

        def apart(pattern: Pattern) -> Term:
            if isinstance(pattern, str):
                return pattern
            members = [self._alike(each, body) or apart(each) for each in pattern]
            body.append(Call(_taking_apart(len(members)), (*members, whole := self._variable())))
            return whole

        triple = goal.on(terms := [self._matched(goal, i, body, apart) for i in range(3)])
        name = blake2b(repr(goal.args).encode(errors="surrogatepass"), digest_size=6).hexdigest()
        head = local(f"members-{name}", *terms[::2], *dict.fromkeys(variables_of(goal.args)))
        self._helpers.append(self._rule(head, [triple, *body]))
        self._body += [head, triple] if self._draft.written.head == FALSUM else [head]

    def _matched(
        self, goal: Goal, position: int, body: list[Condition], value: Callable[[Pattern], Term]
    ) -> Term:
        """What stands in a triple for one of its terms."""
        pattern, setting = goal.args[position], self._setting
        node = term = value(pattern)
        if position != 1 and isinstance(term, Var) and goal.relation:
            place = goal.relation.seen_as(View.ENTAILED), position // 2 if goal.name else position
            if setting.value_of and place in setting.nodes:
                body.append(Call(setting.value_of, (node := self._variable(NODE), term)))
            self._nodes.setdefault(pattern, node)
        return node

    def _named(self, pattern: Pattern) -> Pattern:
        """An IRI may be the name of a list."""
        if isinstance(pattern, tuple) or not is_iri(pattern) or not self._setting.value_of:
            return pattern
        self._body.append(Call(self._setting.value_of, (pattern, value := self._variable())))
        return value

    def _alike(self, pattern: Pattern, body: list[Condition]) -> Term | None:
        """For a literal, a variable for each that it matches as the object of a triple."""
        if isinstance(pattern, tuple) or not is_literal(pattern):
            return None
        variable = self._variable()
        if self._setting.knows_values:
            body.append(has_value_of(variable, pattern))
        else:
            body.append(Values(Listing(list(zip(string_spellings(pattern)))), (variable,)))
        return variable

    def _value(self, pattern: Pattern) -> Term:
        if isinstance(pattern, str):
            return pattern
        if pattern not in self._lists:
            members = list(map(self._value, pattern))
            self._lists[pattern] = whole = self._variable()
            self._body.append(Call(list_builtin(len(members)), (*members, whole)))
        return self._lists[pattern]

    def _variable(self, start: str = "?_:list") -> Var:
        return Var(f"{start}{next(self._numbers)}")

    def _rule(self, head: Condition, body: list[Condition]) -> Rule:
        """A value that nothing uses is not worked out."""
        assert isinstance(head, Atom)
        uses = Counter(arg for each in (head, *body) for arg in each.args)
        idle = [
            each
            for each in body
            if isinstance(each, Call)
            and each.builtin is self._setting.value_of
            and isinstance(each.args[0], Var)
            and uses[each.args[1]] == 1
        ]
        kept = tuple(each for each in body if each not in idle)
        rule = self._draft.written._replace(head=head, body=kept)
        return substitute_rule(rule, {each.args[0]: each.args[1] for each in idle})


@cache
def _taking_apart(size: int) -> Builtin:
    return replace(list_builtin(size), modes=((size,),), invents=False)
