"""Check that nothing depends on its own negation, or on an aggregate of itself.

The engine completes a negated goal before it goes on, so it needs no numbered strata, only this
guarantee. Constants count: `?x :status :open` may depend on the absence of `?x :status :closed`.
"""

from collections.abc import Iterator, Mapping

from rdfrr_store.errors import RuleError
from rdfrr_store.logic.digraph import strong_components
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import Atom, Condition, Not, Rule, Summary, View, Walk
from rdfrr_store.logic.terms import Var
from rdfrr_store.rewrite.recursion import is_linear
from rdfrr_store.rewrite.rewriter import Rewriter

_ANY = Var("?_")
_DATA = Var("?value")
"""One value, taken to be none that a rule names. The engine finds the cycle if it is."""

_Edges = Mapping[Atom, Mapping[Atom, Not | Summary | None]]
"""From a goal to those that it calls, each with the condition that makes the call negative."""


def check_strata(rewriter: Rewriter, printer: Printer) -> None:
    influence = rewriter.program.nonmonotonic
    edges: dict[Atom, dict[Atom, Not | Summary | None]] = {}

    def callees(goal: Atom) -> Iterator[Atom]:
        found = edges[goal] = {}
        for rule in rewriter.definition(goal.relation):
            pairs = zip(rule.head.args, goal.args, strict=False)
            if all(asked in (_ANY, mine) or isinstance(mine, Var) for mine, asked in pairs):
                for condition in rule.body:
                    callee = _goal(condition, rewriter)
                    if goal.relation in rewriter.tangled and callee and is_linear(rule):
                        callee = _along(rule, goal, condition) or callee
                    if callee and callee.relation in influence and not found.get(callee):
                        found[callee] = condition if isinstance(condition, Not | Summary) else None
        return iter(found)

    negated = (c for rule in influence.sources for c in rule.body if isinstance(c, Not | Summary))
    for component in strong_components((Atom(each.relation, ()) for each in negated), callees):
        members = set(component)
        for goal in component:
            for callee, condition in edges[goal].items():
                if condition and callee in members:
                    raise RuleError(_message(condition, _path(edges, callee, goal), printer))


def cycle_in_the_data(condition: Not | Summary) -> RuleError:
    kind = "negation" if isinstance(condition, Not) else "aggregation"
    return RuleError(
        f"the rule at {condition.origin} is in a cycle through {kind}: with this data, a recursive "
        "rule leads from its conclusion back to what it needs all of"
    )


def _goal(condition: Condition, rewriter: Rewriter) -> Atom | None:
    """What the condition asks for, with the constants that are sure to be in its demand."""
    match condition:
        case Not(relation) | Summary(relation) | Walk(Atom(relation)):
            return Atom(relation, ())
        case Atom(relation, args) if relation in rewriter.program.nonmonotonic:
            if rewriter.is_walked(relation):
                return Atom(relation, tuple(_ANY for _ in args))
            return Atom(relation, tuple(_ANY if isinstance(arg, Var) else arg for arg in args))
    return None


def _along(rule: Rule, goal: Atom, condition: Condition) -> Atom | None:
    """What a linear recursion asks of itself: the same, but for a value that the data gives."""
    if not isinstance(condition, Atom) or condition.relation != goal.relation or not goal.args:
        return None
    places = zip(rule.head.args, condition.args, goal.args, strict=True)
    args = (asked if mine == arg or asked == _ANY else _DATA for mine, arg, asked in places)
    return Atom(goal.relation, tuple(args))


def _path(edges: _Edges, start: Atom, end: Atom) -> list[Atom]:
    paths = {start: [start]}
    for goal in (pending := [start]):
        for callee in edges[goal].keys() - paths.keys():
            paths[callee] = [*paths[goal], callee]
            pending.append(callee)
    return paths[end]


def _message(condition: Not | Summary, path: list[Atom], printer: Printer) -> str:
    kind = "negation" if isinstance(condition, Not) else "aggregation"
    shown = [
        printer.condition(goal.seen_as(View.ENTAILED))
        for goal in path
        if goal.args and goal.relation.view is not View.LOCAL
    ]
    chain = ", which depends on ".join(f"[{each}]" for each in dict.fromkeys(shown))
    return (
        f"the rule at {condition.origin} is in a cycle through {kind}: it needs all of {chain}, "
        "which depends on that rule"
    )
