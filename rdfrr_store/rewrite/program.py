"""A set of rules, indexed by the predicate and class of their heads."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Args, Atom, Listing, Relation, Rule, View
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.influence import Influence
from rdfrr_store.rewrite.widths import check_widths

Role = tuple[Term, bool]
"""A property, and whether it is read backwards."""


class Program:
    """Rules that only copy one class or property into another are kept as edges of a hierarchy,
    and rules that say that a property is transitive as a mark on it, whoever wrote them. A
    hierarchy is walked when a goal needs it; its closure, which is quadratic, is never stored.
    """

    def __init__(self, rules: Iterable[Rule], subclasses: Sequence[Args] = ()) -> None:
        self.by_head: dict[Relation, list[Rule]] = {}
        self.transitive: dict[Term, str] = {}
        """The origin of each transitivity rule."""
        self._class_edges = list(subclasses)
        self._subroles: dict[Term, list[Role]] = defaultdict(list)
        for rule in rules:
            if not self._absorb(rule):
                self.by_head.setdefault(rule.head.relation, []).append(rule)
        check_widths(self._rules)
        self._subclasses: dict[Term, list[Term]] = defaultdict(list)
        for subclass, superclass in self._class_edges:
            self._subclasses[superclass].append(subclass)

    def rules_for(self, predicate: Term | None, cls: Term | None = None) -> Sequence[Rule]:
        """The rules whose head has exactly this key."""
        return self.by_head.get(Relation(View.ENTAILED, predicate, cls), ())

    def classes_below(self, cls: Term) -> list[Term]:
        """The class and all its subclasses."""
        return reachable([cls], self._subclasses.get)

    def roles_below(self, role: Role) -> list[Role]:
        """The role and all that imply it."""
        return reachable([role], self._roles_just_below)

    @cached_property
    def class_edges(self) -> Listing:
        return Listing(self._class_edges)

    @cached_property
    def ruled_classes(self) -> dict[Term, list[Rule]]:
        return {head.cls: rules for head, rules in self.by_head.items() if head.cls}

    @cached_property
    def derived_predicates(self) -> list[Term]:
        """The predicates that some rule concludes by name."""
        heads = [head.predicate for head in self.by_head if head.view is View.ENTAILED]
        found = [*heads, *self._subroles, *self.transitive, TYPE if self._class_edges else None]
        return [predicate for predicate in dict.fromkeys(found) if predicate]

    @cached_property
    def nonmonotonic(self) -> Influence:
        """The relations that a negation or an aggregate bears on."""
        return self.influence_of([rule for rule in self._rules if not rule.is_positive])

    @cached_property
    def needing_demand(self) -> Influence:
        """The relations that may be impossible to list, and then only answer bound questions."""
        return self.influence_of([rule for rule in self._rules if rule.needs_demand])

    def may_need_demand(self, rule: Rule) -> bool:
        return rule.needs_demand or self.needing_demand.reaches(rule)

    def is_plain(self, rule: Rule) -> bool:
        """Whether the rule is Horn, and can be listed, all the way down."""
        is_horn = rule.is_positive and not self.nonmonotonic.reaches(rule)
        return is_horn and not self.may_need_demand(rule)

    def influence_of(self, sources: Sequence[Rule]) -> Influence:
        roles = [(sub, sup) for sup, subs in self._subroles.items() for sub, _ in subs]
        return Influence(sources, self._rules, self._class_edges, roles)

    @cached_property
    def _rules(self) -> list[Rule]:
        return [rule for each in self.by_head.values() for rule in each]

    def _roles_just_below(self, role: Role) -> list[Role]:
        predicate, backwards = role
        return [(sub, inverse != backwards) for sub, inverse in self._subroles.get(predicate, ())]

    def _absorb(self, rule: Rule) -> bool:
        """Take the rule into a hierarchy, or as a mark of transitivity, if it has that form."""
        head = rule.head
        match rule.body:
            case (Atom() as only,) if _is_class(head) and _is_class(only):
                if only.args == head.args:
                    self._class_edges.append((only.triple[2], head.triple[2]))
                    return True
            case (Atom() as only,) if _is_role(head) and _is_role(only) and not rule.restates:
                if set(only.args) == set(head.args):
                    self._subroles[head.triple[1]].append((only.triple[1], only.args != head.args))
                    return True
            case (Atom() as one, Atom() as other) if _is_role(head):
                if _chains(head, one, other) or _chains(head, other, one):
                    self.transitive.setdefault(head.triple[1], rule.origin)
                    return True
        return False


def _is_class(atom: Atom) -> bool:
    relation = atom.relation
    return relation.view is View.ENTAILED and bool(relation.cls) and isinstance(atom.args[0], Var)


def _is_role(atom: Atom) -> bool:
    """Whether the atom is `?x p ?y`. rdf:type is no role, because it is keyed by class."""
    return (
        atom.relation.view is View.ENTAILED
        and atom.relation.predicate not in (None, TYPE)
        and all(isinstance(arg, Var) for arg in atom.args)
        and atom.args[0] != atom.args[1]
    )


def _chains(head: Atom, first: Atom, second: Atom) -> bool:
    return (
        head.relation == first.relation == second.relation
        and _is_role(first)
        and _is_role(second)
        and (first.args[0], second.args[1]) == head.args
        and first.args[1] == second.args[0]
    )
