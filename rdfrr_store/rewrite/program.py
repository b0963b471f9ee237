"""Rules, found by the predicate and class of their heads."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.rules import FROM, TO, Atom, Call, Listing, Relation, Rule, Values, View
from rdfrr_store.logic.schemes import Ontology
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.influence import Influence, Readers, readers, recursive
from rdfrr_store.rewrite.widths import check_widths

Role = tuple[Term, bool]
"""A property, and whether it is read backwards."""


@dataclass
class _Property:
    """The rules that conclude one."""

    rules: list[Rule] = field(default_factory=list)
    subroles: list[Role] = field(default_factory=list)
    transitive: str | None = None
    """The origin of the rule that says so."""

    def add(self, rule: Rule) -> None:
        if (role := copied_role(rule)) is not None:
            self.subroles.append(role)
        elif is_transitivity(rule):
            self.transitive = self.transitive or rule.origin
        else:
            self.rules.append(rule)


class Program:
    """Rules that only copy one class or property into another are kept as edges of a hierarchy,
    and rules that say that a property is transitive as a mark on it, whoever wrote them. A
    hierarchy is walked when a goal needs it; its closure, which is quadratic, is never stored.
    """

    def __init__(self, rules: Iterable[Rule], ontology: Ontology | None = None) -> None:
        self.ontology = ontology = ontology or Ontology()
        self.given: list[Rule] = []
        """The rules that are no instance of a scheme, and no edge between classes."""
        self._by_head: dict[Relation, list[Rule]] = {}
        self._subclasses: dict[Term, list[Term]] = defaultdict(list)
        self._classes: dict[Term, list[Rule]] = {}
        self._properties: dict[Term, _Property] = {}
        of_type = [rule for each in ontology.of_properties for rule in each.rules_for(TYPE)]
        for rule in (*rules, *ontology.rules, *of_type):
            if subclass := _copied_class(rule):
                self._subclasses[rule.head.triple[2]].append(subclass)
            else:
                self._by_head.setdefault(rule.head.relation, []).append(rule)
                self.given.append(rule)
        self._given_classes = {head.cls: each for head, each in self._by_head.items() if head.cls}
        check_widths(self.given)

    def helper_rules(self, relation: Relation) -> Sequence[Rule]:
        return self._by_head.get(relation, ())

    def rules_for(self, predicate: Term | None, cls: Term | None = None) -> Sequence[Rule]:
        """The rules whose head has exactly this key."""
        if cls is not None:
            return self._class(cls)
        if predicate is None or predicate == TYPE:
            return self._by_head.get(Relation(View.ENTAILED, predicate), ())
        return self._property(predicate).rules

    def transitive(self, predicate: Term) -> str | None:
        """The origin of the rule that makes it so."""
        return self._property(predicate).transitive if predicate != TYPE else None

    def subclasses_of(self, cls: Term) -> list[Term]:
        return [*self.ontology.subclasses_of(cls), *self._subclasses.get(cls, ())]

    def classes_below(self, cls: Term) -> list[Term]:
        """The class and all its subclasses."""
        return reachable([cls], self.subclasses_of)

    def subroles_of(self, role: Role) -> list[Role]:
        predicate, backwards = role
        subroles = self._property(predicate).subroles if predicate != TYPE else ()
        return [(sub, inverse != backwards) for sub, inverse in subroles]

    def roles_below(self, role: Role) -> list[Role]:
        """The role and all that imply it."""
        return reachable([role], self.subroles_of)

    @lazy
    def class_edges(self) -> Listing:
        stated = self.ontology.class_edges
        return Listing.joined(lambda: [*(stated.parts or [stated]), self._given_edges])

    @lazy
    def class_step(self) -> Values | Call:
        """Along one of the `class_edges`, for a walk."""
        builtin = self.ontology.edges_on_demand(self._given_edges)
        return Call(builtin, (FROM, TO)) if builtin else Values(self.class_edges, (FROM, TO))

    @property
    def has_class_edges(self) -> bool:
        return isinstance(self.class_step, Call) or bool(self.class_edges.rows)

    @lazy
    def _given_edges(self) -> Listing:
        return Listing([(sub, sup) for sup, subs in self._subclasses.items() for sub in subs])

    @lazy
    def ruled_classes(self) -> list[Term]:
        """Those that some rule concludes by name."""
        stated = (row[0] for scheme in self.ontology.of_classes for row in scheme.rows())
        return list(dict.fromkeys([*(head.cls for head in self._by_head if head.cls), *stated]))

    @lazy
    def derived_predicates(self) -> list[Term]:
        """The predicates that some rule concludes by name."""
        heads = [head.predicate for head in self._by_head if head.view is View.ENTAILED]
        heads += (row[0] for scheme in self.ontology.of_properties for row in scheme.rows())
        if self.ontology.of_classes or self.has_class_edges:
            heads.append(TYPE)
        return [predicate for predicate in dict.fromkeys(heads) if predicate]

    @lazy
    def nonmonotonic(self) -> Influence:
        """The relations that a negation or an aggregate bears on."""
        return self.influence_of([rule for rule in self.given if not rule.is_positive])

    @lazy
    def needing_demand(self) -> Influence:
        """The relations that may be impossible to list, and then only answer bound questions."""
        return self.influence_of([rule for rule in self.given if rule.needs_demand])

    @lazy
    def backward(self) -> set[Relation]:
        """The relations that some rule works out from what it is asked."""
        return {rule.head.relation for rule in self.needing_demand.sources}

    @lazy
    def makes_values(self) -> bool:
        return any(rule.makes_values for rule in self.given)

    def may_need_demand(self, rule: Rule) -> bool:
        return rule.needs_demand or self.needing_demand.reaches(rule)

    def influence_of(self, sources: Sequence[Rule]) -> Influence:
        return Influence(sources, lambda: self._readers)

    def on_a_cycle(self, rules: Sequence[Rule]) -> list[Rule]:
        return recursive(rules, self._readers) if rules else []

    @lazy
    def _readers(self) -> Readers:
        schemes = (*self.ontology.of_properties, *self.ontology.of_classes)
        stated = (scheme.make(*row) for scheme in schemes for row in scheme.rows())
        return readers([*self.given, *stated], self.class_edges.rows)

    def _class(self, cls: Term) -> Sequence[Rule]:
        found = self._classes.get(cls)
        if found is None:
            found = self._given_classes.get(cls, [])
            if schemes := self.ontology.of_classes:
                stated = (rule for scheme in schemes for rule in scheme.rules_for(cls))
                found = self._classes[cls] = [*found, *stated]
        return found

    def _property(self, predicate: Term) -> _Property:
        found = self._properties.get(predicate)
        if found is None:
            found = _Property()
            for rule in self._by_head.get(Relation(View.ENTAILED, predicate), ()):
                found.add(rule)
            for scheme in self.ontology.of_properties:
                for rule in scheme.rules_for(predicate):
                    found.add(rule)
            self._properties[predicate] = found
        return found


def copied_role(rule: Rule) -> Role | None:
    match rule.body:
        case (Atom() as only,) if _is_role(rule.head) and _is_role(only) and not rule.restates:
            if set(only.args) == set(rule.head.args):
                return only.triple[1], only.args != rule.head.args
    return None


def is_transitivity(rule: Rule) -> bool:
    match rule.body:
        case (Atom() as one, Atom() as other) if _is_role(rule.head):
            return _chains(rule.head, one, other) or _chains(rule.head, other, one)
    return False


def _copied_class(rule: Rule) -> Term | None:
    match rule.body:
        case (Atom() as only,) if _is_class(rule.head) and _is_class(only):
            return only.relation.cls if only.args == rule.head.args else None
    return None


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
