"""Sideways information passing: choose the order in which a body binds its variables.

    ?x a :Student, ?x :takes :logic    =>    ?x :takes :logic, ?x a :Student

Greedy: of the conditions that touch what is bound, the one that multiplies the rows least.
The order changes the cost of an answer, never the answer.
"""

from collections.abc import Callable, Container, Iterable, Sequence, Set

from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import (
    Atom,
    Call,
    Condition,
    Not,
    Relation,
    Rule,
    Summary,
    Walk,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWN

Growth = Callable[[Condition, Set[Term], int], float]
"""Rows out for each row in, given the bound variables. Counting may stop at the third argument."""

Answerable = Callable[[Relation, tuple[int, ...]], bool]
"""Whether the rules for a relation can be evaluated with these arguments bound."""

FIRST_CAP = 1_000


def order(
    body: Sequence[Condition],
    bound: Iterable[Term],
    growth: Growth,
    answerable: Answerable,
    is_backward: bool = False,
    asked: Container[Relation] = (),
) -> list[Condition]:
    """What can never be evaluated is left out. A backward rule is meant to compute from demand.

    The relations that are `asked` may have no end of answers if an input is left open.
    """
    known, remaining, ordered = set(bound), list(body), []
    matched = set(known if is_backward else ())
    while ready := [each for each in remaining if is_ready(each, known, answerable)]:
        meter().check_time()
        # A value computed from mere demand could demand another, for ever, where the facts are few.
        sober = [
            c
            for c in ready
            if not invents(c, bound_positions(c, known)) or is_ready(c, matched, answerable)
        ]
        if asked:
            haste = [_haste(each, remaining, known, asked) for each in ready]
            ready = [each for each, own in zip(ready, haste, strict=True) if own == min(haste)]
            ready = ready[:1] if min(haste) > 1 else ready
            sober = [c for c in sober if c in ready]
        chosen = _cheapest(connected(sober or ready, known), known, growth)
        remaining.remove(chosen)
        ordered.append(chosen)
        known.update(chosen.args)
        matched.update(chosen.args)
    return ordered


def unbound(rule: Rule, bound: Iterable[Term], answerable: Answerable) -> list[Var]:
    """The variables that no order of the body can bind."""
    known, remaining = set(bound), list(rule.body)
    while ready := [each for each in remaining if is_ready(each, known, answerable)]:
        meter().check_time()
        known.update(arg for each in ready for arg in each.args)
        remaining = [each for each in remaining if each not in ready]
    return [each for each in variables([*remaining, rule.head]) if each not in known]


def connected(ready: list[Condition], known: Set[Term]) -> list[Condition]:
    """Those that make no cross product, if there are any."""
    return [condition for condition in ready if _touches(condition, known)] or ready


def invents(condition: Condition, bound: tuple[int, ...]) -> bool:
    is_open = len(bound) < len(condition.args)
    return isinstance(condition, Call) and condition.builtin.invents and is_open


def is_ready(condition: Condition, known: Set[Term], answerable: Answerable) -> bool:
    bound = bound_positions(condition, known)
    match condition:
        case Atom(relation):
            return answerable(relation, bound)
        case Walk():
            return bool(bound)
        case Call(builtin):
            return any(set(mode).issubset(bound) for mode in builtin.modes)
        case Not():
            return len(bound) == len(condition.args)
        case Summary(_, _, fold):
            return not fold.needs_keys or all(outer in bound for _, outer in fold.keys)
    return True


def always(relation: Relation, bound: tuple[int, ...]) -> bool:
    return True


def bound_positions(condition: Condition, known: Set[Term]) -> tuple[int, ...]:
    args = enumerate(condition.args)
    return tuple([i for i, arg in args if arg in known or not isinstance(arg, Var)])


def _haste(
    goal: Condition, remaining: list[Condition], known: Set[Term], asked: Container[Relation]
) -> int:
    """How unwise it is to go on with this, where a backward rule is about. From 0 up:

    its inputs are there; a builtin would try every input for its result; a goal has unknowns before
    its object; one of those is computed, or given by what is written earlier; it has only unknowns.
    """
    free = set(variables([goal])).difference(known)
    if isinstance(goal, Call) and goal.builtin.name not in OWN:
        return int(len(free.intersection(goal.args[i] for i in goal.builtin.modes[0])) > 1)
    if not isinstance(goal, Atom) or goal.relation not in asked:
        return 0
    if not (lacking := free.intersection(goal.args[:-1] or goal.args)):
        return 0
    if free.issuperset(variables([goal])) and goal.args[0] in free:
        return 4
    earlier = variables(c for c in remaining[: remaining.index(goal)] if isinstance(c, Atom))
    results = (arg for each in remaining if isinstance(each, Call) for arg in each.args[-1:])
    return 2 if lacking.isdisjoint([*earlier, *results]) else 3


def _cheapest(choices: list[Condition], known: Set[Term], growth: Growth) -> Condition:
    """Count only as far as it takes to tell the smallest, so planning costs less than joining."""
    if len(choices) == 1:
        return choices[0]
    cap = FIRST_CAP
    while True:
        costs = [growth(condition, known, cap) for condition in choices]
        if min(costs) < cap:
            return choices[costs.index(min(costs))]
        cap *= 8


def _touches(condition: Condition, known: Set[Term]) -> bool:
    used = [arg for arg in condition.args if isinstance(arg, Var)]
    return not used or not known.isdisjoint(used)
