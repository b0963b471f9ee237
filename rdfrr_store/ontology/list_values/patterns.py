"""Rules with lists in the place of terms, as they were written, and the unification of those.

?x :pair ?c, ?c rdf:first ?a, ?c rdf:rest ?d, ?d rdf:first ?b, ?d rdf:rest ()
    =>    ?x :pair (?a ?b)
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rdfrr_store.logic.lists import CELL_PREDICATES, LIST_VALUE, members_of
from rdfrr_store.logic.rules import (
    BY_VALUE,
    VALUE_KEYS,
    Args,
    Atom,
    Call,
    Condition,
    Relation,
    Rule,
    atom,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import LIST, OWN, RDF

Pattern = Term | tuple["Pattern", ...]
"""A tuple is a list. The empty one is always rdf:nil."""
Bindings = dict[Var, Pattern]

SAME_VALUE = "<urn:x-rdfrr:xpath:same>"

_LIST_OF = OWN["list:"][:-1]
_OF_LISTS = (*CELL_PREDICATES, LIST_VALUE, _LIST_OF, LIST[""][:-1])
_TO_WORK_ON = (*_OF_LISTS, *VALUE_KEYS, SAME_VALUE, BY_VALUE)


class Goal(NamedTuple):
    """A condition, with patterns for its arguments. Those of a triple are all its three terms."""

    condition: Condition
    args: tuple[Pattern, ...]

    @staticmethod
    def of(condition: Condition) -> "Goal":
        if isinstance(condition, Atom) and condition.relation.is_of_triples:
            return Goal(condition, condition.triple)
        return Goal(condition, condition.args)

    @property
    def relation(self) -> Relation | None:
        relation = self.condition[0]
        return relation if isinstance(relation, Relation) else None

    @property
    def is_triple(self) -> bool:
        return isinstance(self.condition, Atom) and self.condition.relation.is_of_triples

    @property
    def is_cell(self) -> bool:
        return self.is_triple and self.args[1] in CELL_PREDICATES

    @property
    def name(self) -> Term | None:
        """Of its builtin, its predicate or its helper relation."""
        if isinstance(self.condition, Call):
            return self.condition.builtin.name
        return self.relation.predicate if self.relation else None

    @property
    def has_list(self) -> bool:
        return tuple in map(type, self.args)

    def on(self, args: Sequence[Term]) -> Condition:
        if isinstance(self.condition, Atom) and self.is_triple:
            return atom(args[0], args[1], args[2], self.condition.relation.view)
        return self.condition._replace(args=tuple(args))


class Draft(NamedTuple):
    """A rule on its way. `written` is the one that it comes from."""

    head: Goal
    body: tuple[Goal, ...]
    written: Rule
    is_plain: bool = False
    """Whether it is as it was written, and has no list or value for any step to work on."""

    @staticmethod
    def of(rule: Rule) -> "Draft":
        body = tuple(map(Goal.of, rule.body))
        is_plain = not any((each.name or "").startswith(_TO_WORK_ON) for each in body)
        return Draft(Goal.of(rule.head), body, rule, is_plain)

    @property
    def goals(self) -> tuple[Goal, ...]:
        return self.head, *self.body

    @property
    def is_fact(self) -> bool:
        """One that is still as it was written. There may be many."""
        head, body, written, _ = self
        return not (body or written.body or written.needs_demand) and head.condition is written.head

    def under(self, bindings: Bindings) -> "Draft":
        head, *body = (each._replace(args=_filled_all(each.args, bindings)) for each in self.goals)
        return Draft(head, tuple(body), self.written)

    def renamed(self, mark: object) -> "Draft":
        """With variables that no other rule has."""
        used = variables_of(tuple(goal.args for goal in self.goals))
        return self.under({each: Var(f"?_:{each.name}/{mark}") for each in used})


def is_about_lists(rule: Rule) -> bool:
    return any((Goal.of(each).name or "").startswith(_OF_LISTS) for each in rule.body)


def with_lists(draft: Draft, only_of: Container[Relation | None] | None) -> Draft | None:
    """Put each list that the rule spells in the place of its variable. None if two then clash.

    Where rules derive cells one by one, those have to be read, but for the lists that are `only_of`
    some relations, which are never asked about cells.
    """
    if draft.is_plain:
        return draft
    triples = (goal for goal in draft.body if goal.is_triple and not goal.is_cell)
    anchors = [arg for g in triples if only_of is None or g.relation in only_of for arg in g.args]
    body, lists = chains(draft.body, anchors)
    pairs: list[tuple[Pattern, Pattern]] = list(lists.items())
    kept = []
    for goal in body:
        *members, whole = goal.args or [RDF.nil]
        if (goal.name or "").startswith(_LIST_OF):
            pairs.append((whole, tuple(members)))
        elif goal.name == LIST_VALUE and isinstance(members[0], Var) and only_of is None:
            pairs.append((whole, members[0]))
        else:
            kept.append(goal)
    bindings: Bindings = {}
    if not all(unify(one, other, bindings) for one, other in pairs):
        return None
    return draft._replace(body=tuple(kept)).under(bindings)


def chains(body: Sequence[Goal], starts: Iterable[Pattern]) -> tuple[list[Goal], dict[Term, Args]]:
    """The body without the whole lists that start at these terms, and what each cell starts."""
    atoms = [(g, g.condition.triple) for g in body if g.is_cell and isinstance(g.condition, Atom)]
    cells: dict[Args, tuple[Goal, Term]] = {
        (s, p): (goal, o) for goal, (s, p, o) in atoms if isinstance(s, Var)
    }
    spelled: set[Goal] = set()
    lists: dict[Term, Args] = {}
    for cell in (pending := [each for each in starts if isinstance(each, str)]):
        firsts: dict[Term, Term] = {}
        while cell not in firsts and all((cell, each) in cells for each in CELL_PREDICATES):
            firsts[cell], cell = cells[cell, RDF.first][1], cells[cell, RDF.rest][1]
        if cell == RDF.nil and not firsts.keys() <= lists.keys():
            members = tuple(firsts.values())
            lists |= {each: members[number:] for number, each in enumerate(firsts)}
            spelled.update(cells[each, link][0] for each in firsts for link in CELL_PREDICATES)
            pending += members
    return [goal for goal in body if goal not in spelled], lists


def unify(one: Pattern, other: Pattern, bindings: Bindings) -> bool:
    """Extend the bindings so that the two are the same. Where there is a choice, `other` stays."""
    one, other = walked(one, bindings), walked(other, bindings)
    if one == other:
        return True
    for variable, value in ((one, other), (other, one)):
        if isinstance(variable, Var):
            if isinstance(value, tuple) and variable in variables_of(filled(value, bindings)):
                return False
            bindings[variable] = value
            return True
    if isinstance(one, str) and isinstance(other, str):
        return False
    left, right = members_in(one), members_in(other)
    if left is None or right is None or len(left) != len(right):
        return False
    return all(unify(a, b, bindings) for a, b in zip(left, right, strict=True))


def members_in(pattern: Pattern) -> Sequence[Pattern] | None:
    return pattern if isinstance(pattern, tuple) else members_of(pattern)


def walked(pattern: Pattern, bindings: Mapping[Var, Pattern]) -> Pattern:
    while isinstance(pattern, Var) and pattern in bindings:
        pattern = bindings[pattern]
    return pattern


def filled(pattern: Pattern, bindings: Mapping[Var, Pattern]) -> Pattern:
    pattern = walked(pattern, bindings)
    return _filled_all(pattern, bindings) or RDF.nil if isinstance(pattern, tuple) else pattern


def _filled_all(
    patterns: Iterable[Pattern], bindings: Mapping[Var, Pattern]
) -> tuple[Pattern, ...]:
    return tuple([filled(each, bindings) for each in patterns])


def variables_of(pattern: Pattern) -> Iterator[Var]:
    if isinstance(pattern, Var):
        yield pattern
    elif isinstance(pattern, tuple):
        for member in pattern:
            yield from variables_of(member)
