"""Adorn a rule and guard it with the demand for its head: the magic-set rewrite.

    ?x :uncle ?u <= ?x :parent ?p, ?p :brother ?u .        for the goal :uncle with ?x bound
        =>   [?x :uncle ?u]bf <= demand[?x :uncle _], [?x :parent ?p]bf, [?p :brother ?u]bf .
             demand[?x :parent _] <= demand[?x :uncle _] .
             demand[?p :brother _] <= demand[?x :uncle _], [?x :parent ?p]bf .

Needs: a body in the order of evaluation. The body of a demand rule is always a prefix of the
guarded rule, so it is not kept apart: it is the steps before a step that has a goal, and the
engine computes that prefix once for both (supplementary magic sets).
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Call,
    Condition,
    Not,
    Relation,
    Rule,
    View,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.rewrite.sideways import bound_positions, invents


class Goal(NamedTuple):
    """A derived relation with an adornment: the positions of the arguments that are bound."""

    relation: Relation
    bound: tuple[int, ...]

    def demanded(self, args: Args) -> Args:
        return tuple([args[i] for i in self.bound])


class Step(NamedTuple):
    condition: Condition
    bound: tuple[int, ...]
    goal: Goal | None
    """What to demand, if the condition is on a derived relation."""
    needed: frozenset[Term]
    """The variables that later steps or the head still use."""
    origin: str = "the query"
    is_recursive: bool = False
    adds_a_link: bool = False
    """Whether it makes a chain of a transitive property one longer, and so ends its rule."""

    @property
    def may_go_on(self) -> bool:
        """Whether it makes values in a recursion, which therefore may never end."""
        return self.is_recursive and invents(self.condition, self.bound)


@dataclass(frozen=True, eq=False)
class MagicRule:
    goal: Goal
    head: Atom
    passed: frozenset[Term]
    """The variables of the head that the demand binds."""
    steps: tuple[Step, ...]
    origin: str


Adorn = Callable[[Relation, tuple[int, ...]], Goal]


def passed_by(rule: Rule, goal: Goal, needs_all: bool) -> frozenset[Term]:
    """A demanded value that only a builtin gives cannot guide the body: it would be crossed with
    every row and tested. The rule runs without it, and may find more answers than were asked for.
    """
    demanded = frozenset(goal.demanded(rule.head.args))
    guiding = (each for each in rule.body if not isinstance(each, Not))
    matched = variables(c for c in guiding if not (isinstance(c, Call) and c.builtin.invents))
    return demanded if needs_all else demanded.intersection(matched)


def guard(
    rule: Rule, goal: Goal, passed: frozenset[Term], adorn: Adorn, is_recursive: bool
) -> MagicRule:
    steps = adorned_steps(rule.body, passed, rule.head.args, adorn)
    marked = tuple(step._replace(origin=rule.origin, is_recursive=is_recursive) for step in steps)
    return MagicRule(goal, rule.head, passed, marked, rule.origin)


def adorned_steps(
    body: Sequence[Condition], bound: Iterable[Term], wanted: Iterable[Term], adorn: Adorn
) -> tuple[Step, ...]:
    needed = [frozenset(wanted)]
    for condition in body[:0:-1]:
        needed.append(needed[-1].union(condition.args))
    known, steps = set(bound), []
    for condition in body:
        goal, positions = None, bound_positions(condition, known)
        if isinstance(condition, Atom) and condition.relation.view is not View.STORED:
            goal = adorn(condition.relation, positions)
        steps.append(Step(condition, positions, goal, needed.pop()))
        known.update(condition.args)
    return tuple(steps)


def show_rule(rule: MagicRule, printer: Printer) -> Iterator[str]:
    """The guarded rule, then its demand rules."""
    head = _adorned(rule.head, rule.goal, printer)
    return show_steps(head, [_demand(rule.head, rule.goal, printer)], rule.steps, printer)


def show_steps(
    head: str, guards: list[str], steps: Sequence[Step], printer: Printer
) -> Iterator[str]:
    body = [_adorned(step.condition, step.goal, printer) for step in steps]
    yield printer.implication(head, guards + body)
    for number, (condition, _, goal, *_) in enumerate(steps):
        if goal and isinstance(condition, Atom):
            yield printer.implication(_demand(condition, goal, printer), guards + body[:number])


def _adorned(condition: Condition, goal: Goal | None, printer: Printer) -> str:
    if goal is None:
        return printer.condition(condition)
    adornment = "".join("b" if i in goal.bound else "f" for i in range(len(condition.args)))
    return f"[{printer.condition(condition)}]{adornment}"


def _demand(atom: Atom, goal: Goal, printer: Printer) -> str:
    args = tuple(arg if i in goal.bound else Var("_") for i, arg in enumerate(atom.args))
    return f"demand[{printer.condition(Atom(atom.relation, args))}]"
