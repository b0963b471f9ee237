"""Give rules the graph as a last argument, so that one evaluation serves many graphs.

What the ontology graphs entail alone is *common* to all graphs, and is not derived again for each:
it is a table. A rule is kept in each form that reads something that a graph has *added*.

    ?x a :Pet <= ?x :owner ?y, ?y a :Person .
        =>   added :Pet(?x ?g) <= added :owner(?x ?y ?g), added :Person(?y ?g) .
             added :Pet(?x ?g) <= added :owner(?x ?y ?g), (?y) in {the common persons} .

Needs: no negation, aggregate or backward rule among what a relation rests on.
Guarantees: in each graph a relation is its common rows and its added rows. Some may be both.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import count, product
from math import prod
from typing import Protocol

from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Condition,
    Listing,
    Members,
    Not,
    Relation,
    Rule,
    Values,
    View,
    local,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE

GRAPH = Var("?_:graph")

Key = Relation | frozenset[Term]
"""What an `Atom` or `Members` is about."""
Body = tuple[Condition, ...]
_Choices = tuple[list[Body], list[Body]]
"""How to read an atom as added, and as common, if it can be."""

_MOST_FORMS = 16
_CLASSES_APART = 8
_CLASS = Var("?_:class")


class Graphs(Protocol):
    def has_stored(self, predicate: Term | None, cls: Term | None = None) -> bool:
        """Whether any of the graphs has such a triple."""

    def common_rows(self, condition: Atom | Members, among: Values | None) -> Listing:
        """Its arguments in each common match: at least in those that agree with a table."""


class GraphColumn:
    """Relations are rewritten when first asked for, and stay right while `has_stored` does."""

    def __init__(self, definition: Callable[[Relation], list[Rule]], graphs: Graphs) -> None:
        """The rules of a definition walk along tables only."""
        self._definition, self._graphs = definition, graphs
        self.rules: dict[Relation, list[Rule]] = {}
        self._is_added_to: dict[Key, bool] = {}
        self._numbers = count(1)
        self._members = cache(self._define_members)
        self._joins = cache(self._forms)

    def covers(self, body: Sequence[Condition]) -> bool:
        rules = (r for key in reachable(_keys(body), self._read_by) for r in self._rules_of(key))
        return all(rule.is_positive and not rule.needs_demand for rule in rules)

    def forms(self, body: Sequence[Condition]) -> list[Body]:
        """Together they give each match of the body that is not common, and bind `GRAPH`."""
        self._explore(keys := _keys(body))
        return self._joins(tuple(body)) if keys[1:] else self._forms(body)

    def _explore(self, roots: list[Key]) -> None:
        """Find the relations that some graph may add to, and rewrite their rules."""
        known = self._is_added_to
        if all(key in known for key in roots):
            return
        new = reachable(roots, lambda key: () if key in known else self._read_by(key))
        found = {key: self._is_stored(key) for key in new if key not in known}
        readers = multimap(
            (read, rule)
            for key in found
            for rule in self._rules_of(key)
            for read in _keys(rule.body)
        )
        # It is published at the end, so that a query that is stopped leaves nothing half done.
        self._is_added_to = state = known | found
        try:
            pending = [key for key in readers if state[key]]
            while pending:
                meter().check_time()
                for rule in readers.get(pending.pop(), ()):
                    if not state[rule.head.relation] and self._can_hold(rule.body):
                        state[rule.head.relation] = True
                        pending.append(rule.head.relation)
            for key in found:
                if state[key] and isinstance(key, Relation) and key.view is not View.STORED:
                    self.rules[added(key)] = list(self._rewritten(key))
        except BaseException:
            self._is_added_to = known
            raise

    def _rewritten(self, relation: Relation) -> Iterator[Rule]:
        for rule in self._definition(relation):
            head = Atom(added(relation), (*rule.head.args, GRAPH))
            yield from (Rule(head, body, rule.origin) for body in self._forms(rule.body))

    def _forms(self, body: Sequence[Condition]) -> list[Body]:
        atoms = [each for each in body if isinstance(each, Atom | Members)]
        if not any(self._is_added_to[each[0]] for each in atoms):
            return []
        others = [each for each in body if not isinstance(each, Atom | Members)]
        if len(atoms) == 1:
            return [(*others, self._in_graph(atoms[0]))]
        choices = [self._choices(each, body) for each in atoms]
        return [(*others, *form) for form in self._mixed(atoms, choices)]

    def _mixed(self, atoms: Sequence[Condition], choices: list[_Choices]) -> list[Body]:
        """Each choice of added or common, but all common. Too many are folded into a helper."""
        if prod(len(new + old) for new, old in choices) > _MOST_FORMS:
            head = local(f"added part {next(self._numbers)}", *variables(atoms[:-1]), GRAPH)
            first = self._mixed(atoms[:-1], choices[:-1])
            self.rules[head.relation] = [Rule(head, body, "part of a rule") for body in first]
            common = [sum(parts, ()) for parts in product(*(each for _, each in choices[:-1]))]
            choices = [([(head,)], common), choices[-1]]
        forms = (sum(parts, ()) for parts in product(*(a + c for a, c in choices)))
        return [form for form in forms if any(GRAPH in each.args for each in form)]

    def _can_hold(self, body: Sequence[Condition]) -> bool:
        atoms = (each for each in body if isinstance(each, Atom | Members))
        return all(self._is_added_to[each[0]] or self._if_common(each, body) for each in atoms)

    def _choices(self, condition: Atom | Members, body: Sequence[Condition]) -> _Choices:
        """A row that is both counts as common, or each graph that restates a fact would derive all
        that follows from it."""
        common = self._if_common(condition, body)
        if not self._is_added_to[condition[0]]:
            return [], common
        tests: list[Condition] = []
        for (table,) in common:
            head = local(f"common {next(self._numbers)}", *variables([table]))
            self.rules[head.relation] = [Rule(head, (table,), "the ontology graphs")]
            tests.append(Not(head.relation, head.args, "the ontology graphs"))
        return [(self._in_graph(condition), *tests)], common

    def _if_common(self, condition: Atom | Members, body: Sequence[Condition]) -> list[Body]:
        own = set(variables([condition]))
        tables = (each for each in body if isinstance(each, Values) and own.intersection(each.args))
        listing = self._graphs.common_rows(condition, next(tables, None))
        return [(Values(listing, condition.args),)] if listing.rows else []

    def _in_graph(self, condition: Atom | Members) -> Atom:
        if isinstance(condition, Members):
            members = self._members(condition.classes)
            return members._replace(args=(*condition.args, *members.args[1:]))
        view, predicate, cls = condition.relation
        if view is View.STORED:
            return _stored(predicate, *condition.args, *[cls] if cls else [])
        return Atom(added(condition.relation), (*condition.args, GRAPH))

    def _define_members(self, classes: frozenset[Term]) -> Atom:
        member = Var("?x")
        used = [cls for cls in sorted(classes) if self._graphs.has_stored(TYPE, cls)]
        bodies: list[Body] = [(_stored(TYPE, member, cls),) for cls in used]
        if len(used) == 1:
            return _stored(TYPE, member, used[0])
        if len(used) > _CLASSES_APART:
            among = Values(Listing([(cls,) for cls in used]), (_CLASS,))
            bodies = [(among, _stored(TYPE, member, _CLASS))]
        head = local(f"added members {next(self._numbers)}", member, GRAPH)
        self.rules[head.relation] = [Rule(head, body, "subclasses") for body in bodies]
        return head

    def _is_stored(self, key: Key) -> bool:
        if isinstance(key, Relation):
            return key.view is View.STORED and self._graphs.has_stored(key.predicate, key.cls)
        return any(self._graphs.has_stored(TYPE, cls) for cls in key)

    def _rules_of(self, key: Key) -> list[Rule]:
        if isinstance(key, Relation) and key.view is not View.STORED:
            return self._definition(key)
        return []

    def _read_by(self, key: Key) -> list[Key]:
        return [read for rule in self._rules_of(key) for read in _keys(rule.body)]


def _keys(body: Sequence[Condition]) -> list[Key]:
    return [each[0] for each in body if isinstance(each, Atom | Members)]


def added(relation: Relation) -> Relation:
    view, predicate, cls = relation
    words = "added", *[view] * (view is not View.ENTAILED), predicate or "triple", cls or ""
    return Relation(View.LOCAL, " ".join(words).rstrip())


def _stored(predicate: Term | None, *args: Term) -> Atom:
    """Even memberships are keyed by predicate only, so that the graph is always last."""
    row: Args = (*args, GRAPH)
    return Atom(Relation(View.STORED, predicate), row)
