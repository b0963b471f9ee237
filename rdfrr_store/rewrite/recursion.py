"""Turn linear recursion into a walk from the bound side.

    ?x :anc ?y <= ?x :parent ?y .
    ?x :anc ?z <= ?x :parent ?y, ?y :anc ?z .
        =>   ?x :anc ?z <= walk(?x ?u) along [?from :parent ?to], ?u :parent ?z .

Under magic sets the rules on the left ask for the ancestors of every ancestor, which is quadratic,
and take a round for each generation. In general, with steps L before the recursive atom, steps R
after it and other rules B, the relation is L* B R*.

A walk completes its step relation first, so `unroll` turns it back into a recursive rule where
the step depends on the relation that is being defined.
"""

from collections.abc import Callable

from rdfrr_store.logic.rules import (
    FROM,
    TO,
    Args,
    Atom,
    Condition,
    Members,
    Relation,
    Rule,
    Values,
    View,
    Walk,
    local,
    variables,
)
from rdfrr_store.logic.terms import Var

_X, _U, _V, _Z = map(Var, ("?x", "?u", "?v", "?z"))


def factor(
    relation: Relation, rules: list[Rule], feeds_on: Callable[[Condition], bool]
) -> dict[Relation, list[Rule]]:
    """Definitions for the relation and its helpers. `feeds_on` tells what depends on it."""
    unchanged = {relation: rules}
    if not rules or len(rules[0].head.args) != 2:
        return unchanged
    name = f"{relation.view} {relation.predicate}".removeprefix(f"{View.ENTAILED} ")
    before, base, after = (local(f"{part} {name}").relation for part in ("to", "base", "from"))
    parts: dict[Relation, list[Rule]] = {before: [], base: [], after: []}
    for rule in rules:
        if linear := _linear(rule):
            position, edge, rest = linear
            if any(map(feeds_on, rest)):
                return unchanged
            part = after if position else before
            parts[part].append(Rule(Atom(part, edge), rest, rule.origin))
        else:
            parts[base].append(rule._replace(head=Atom(base, rule.head.args)))
    if not parts[before] and not parts[after]:
        return unchanged
    start, end = _U if parts[before] else _X, _V if parts[after] else _Z
    body: list[Condition] = [Atom(base, (start, end))]
    if parts[before]:
        body.insert(0, Walk(Atom(before, (FROM, TO)), (_X, _U)))
    if parts[after]:
        body.append(Walk(Atom(after, (FROM, TO)), (_V, _Z)))
    origin = ", ".join(dict.fromkeys(rule.origin for rule in parts[before] + parts[after]))
    return {relation: [Rule(Atom(relation, (_X, _Z)), tuple(body), origin)], **parts}


def is_linear(rule: Rule) -> bool:
    return _linear(rule) is not None


def _linear(rule: Rule) -> tuple[int, Args, tuple[Condition, ...]] | None:
    """For a rule that moves one argument of its head: which, the edge, and what makes the edge."""
    calls = [c for c in rule.body if isinstance(c, Atom) and c.relation == rule.head.relation]
    if len(calls) != 1:
        return None
    head, (call,) = rule.head, calls
    rest = tuple(condition for condition in rule.body if condition is not call)
    if not all(isinstance(condition, Atom | Members | Values) for condition in rest):
        return None  # a builtin may need the argument that the recursive atom binds
    used = variables(rest)
    for moved, kept in ((0, 1), (1, 0)):
        fixed, old, new = head.args[kept], call.args[moved], head.args[moved]
        passes_through = isinstance(fixed, Var) and call.args[kept] == fixed
        if passes_through and fixed not in used and old in used and new in used:
            return moved, (old, new) if moved else (new, old), rest
    return None


def unroll(rule: Rule, bound: tuple[int, ...], feeds_on: Callable[[Condition], bool]) -> list[Rule]:
    """Spell a transitive closure as recursion that keeps the bound argument fixed, if it must."""
    match rule.body:
        case (Atom(step), Walk(Atom() as walked)) if step == walked.relation and feeds_on(walked):
            closure = rule.head.relation
            first, second = (step, closure) if bound == (1,) else (closure, step)
            head = Atom(closure, (_X, _Z))
            return [
                Rule(head, (Atom(step, (_X, _Z)),), rule.origin),
                Rule(head, (Atom(first, (_X, _U)), Atom(second, (_U, _Z))), rule.origin),
            ]
    return [rule]
