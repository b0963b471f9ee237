"""Gather the rules for one relation: unify it with rule heads, and unfold the hierarchies.

    ?x a :Pet <= ?x a :Dog .              ?x a :Pet <= stored(?x a :Dog|:Pet) .
    ?x a :Dog <= ?x :barksAt ?y .    =>   ?x a :Pet <= ?x :barksAt ?y .

Guarantees: every rule has its head on the relation, and together they define all of it, the stored
facts included.
"""

from collections.abc import Iterable, Iterator

from rdfrr_store.logic.rules import (
    FROM,
    TO,
    Atom,
    Condition,
    Listing,
    Members,
    Relation,
    Rule,
    Values,
    View,
    Walk,
    atom,
    substitute_rule,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.program import Program, Role

STORED_FACTS = "stored facts"
_MANY_SUBPROPERTIES = 24

_X, _P, _Y, _Z = map(Var, ("?x", "?p", "?y", "?z"))


def unfold(program: Program, relation: Relation) -> list[Rule]:
    view, predicate, cls = relation
    if view is View.LOCAL:
        return list(program.helper_rules(relation))
    if predicate is None:
        return list(_any_triple(program, relation))
    if cls is not None:
        return list(dict.fromkeys(_one_class(program, relation, cls)))
    if predicate != TYPE:
        return list(_one_property(program, relation, predicate))
    if view is View.DIRECT or not program.has_class_edges:
        return list(_direct_memberships(program, relation))
    direct = atom(_X, TYPE, _Y, View.DIRECT)
    up = Walk(program.class_step, (_Y, _Z))
    return [Rule(Atom(relation, (_X, _Z)), (direct, up), "subclasses")]


def _any_triple(program: Program, relation: Relation) -> Iterator[Rule]:
    yield Rule(Atom(relation, (_X, _P, _Y)), (atom(_X, _P, _Y, View.STORED),), STORED_FACTS)
    for predicate in program.derived_predicates:
        yield Rule(Atom(relation, (_X, predicate, _Y)), (atom(_X, predicate, _Y),), "any predicate")
    for rule in program.rules_for(None):
        yield _with_head(rule, relation, *rule.head.args)


def _one_class(program: Program, relation: Relation, cls: Term) -> Iterator[Rule]:
    below = program.classes_below(cls)
    classes = frozenset(below)
    yield Rule(Atom(relation, (_X,)), (Members(classes, (_X,)),), STORED_FACTS)
    named = [rule for each in below for rule in program.rules_for(TYPE, each)]
    if relation.view is View.STATED:
        named = [rule for rule in named if not (rule.restates and rule.head.relation.cls == cls)]
    for rule in [*named, *_rules_for_predicate(program, TYPE)]:
        member, _, concluded = rule.head.triple
        if isinstance(concluded, Var):
            among = Values(Listing([(each,) for each in below]), (concluded,))
            yield _with_head(rule._replace(body=(*rule.body, among)), relation, member)
        elif concluded in classes and not _presupposes(rule, member, classes):
            yield _with_head(rule, relation, member)


def _presupposes(rule: Rule, member: Term, classes: frozenset[Term]) -> bool:
    """Whether the body already puts `member` in one of the classes, so that it adds nothing."""
    return any(
        isinstance(condition, Atom)
        and condition.relation.view is View.ENTAILED
        and condition.relation.cls in classes
        and condition.args == (member,)
        for condition in rule.body
    )


def _direct_memberships(program: Program, relation: Relation) -> Iterator[Rule]:
    yield Rule(Atom(relation, (_X, _Y)), (atom(_X, TYPE, _Y, View.STORED),), STORED_FACTS)
    named = (program.rules_for(TYPE, cls) for cls in program.ruled_classes)
    for rules in (*named, _rules_for_predicate(program, TYPE)):
        for rule in rules:
            member, _, cls = rule.head.triple
            yield _with_head(rule, relation, member, cls)


def _one_property(program: Program, relation: Relation, predicate: Term) -> Iterator[Rule]:
    def head(role: Role, subject: Term, object_: Term) -> Atom:
        return Atom(relation, (object_, subject) if role[1] else (subject, object_))

    transitive = program.transitive(predicate)
    if relation.view is View.ENTAILED and transitive:
        step = atom(FROM, predicate, TO, View.STEP)
        body = (Atom(step.relation, (_X, _Y)), Walk(step, (_Y, _Z)))
        yield Rule(Atom(relation, (_X, _Z)), body, transitive)
        return
    roles = program.roles_below((predicate, False))
    # Where the property is itself transitive, the chains of its subproperties are among its own.
    if relation.view is not View.STEP and not transitive:
        for role in [role for role in roles if program.transitive(role[0])]:
            if role in roles:
                yield Rule(head(role, _X, _Y), (atom(_X, role[0], _Y),), "subproperties")
                covered = set(program.roles_below(role))
                roles = [other for other in roles if other not in covered]
    for backwards in (False, True):
        names = [(name,) for name, is_backwards in roles if is_backwards == backwards]
        bodies: list[tuple[Condition, ...]] = [
            (Values(Listing(names), (_P,)), atom(_X, _P, _Y, View.STORED))
        ]
        if len(names) < _MANY_SUBPROPERTIES:
            bodies = [(atom(_X, name, _Y, View.STORED),) for (name,) in names]
        yield from (
            Rule(head((predicate, backwards), _X, _Y), body, STORED_FACTS) for body in bodies
        )
    for role in roles:
        for rule in _rules_for_predicate(program, role[0]):
            if not (relation.view is View.STATED and rule.restates and role == (predicate, False)):
                yield rule._replace(head=head(role, *rule.head.args))


def _rules_for_predicate(program: Program, predicate: Term) -> Iterable[Rule]:
    """The rules that name the predicate (and no class), and those that leave it open."""
    yield from program.rules_for(predicate)
    for rule in program.rules_for(None):
        yield substitute_rule(rule, {rule.head.args[1]: predicate})


def _with_head(rule: Rule, relation: Relation, *args: Term) -> Rule:
    return rule._replace(head=Atom(relation, args))
