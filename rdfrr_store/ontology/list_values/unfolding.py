"""Work out, before any data is read, a rule that fills in a list bit by bit.

    (?a ?b) list:member :x, (?a ?b) list:member :y    =>    two rules: ?a, ?b = :x, :y or :y, :x

No one condition there has a finite table of answers, but together they have. So each is replaced by
the ways in which it can hold, as Prolog would try them.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count

from rdfrr_store.limits import meter
from rdfrr_store.logic.lists import splits
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import LIST, RDF
from rdfrr_store.ontology.list_values.patterns import (
    Bindings,
    Draft,
    Goal,
    Pattern,
    members_in,
    unify,
    variables_of,
    walked,
)

_MOST_STEPS = 200_000
_DEEPEST = 150

_Members = Callable[[Pattern], tuple[Pattern, ...] | None]
_Rows = Iterable[tuple[Pattern, ...]]

_OF_MEMBERS: dict[Term, Callable[[tuple[Pattern, ...]], Iterable[Pattern]]] = {
    LIST.member: lambda members: members,
    LIST.first: lambda members: members[:1],
    LIST.last: lambda members: members[-1:],
    LIST.rest: lambda members: [members[1:]] if members else [],
    LIST.reverse: lambda members: [members[::-1]],
    LIST.firstRest: lambda members: [(members[0], members[1:])] if members else [],
    LIST.select: lambda ms: [(each, ms[:i] + ms[i + 1 :]) for i, each in enumerate(ms)],
}
_OF_MEMBERS |= {RDF.first: _OF_MEMBERS[LIST.first], RDF.rest: _OF_MEMBERS[LIST.rest]}


def shares_a_list(draft: Draft) -> bool:
    """Whether two conditions speak of one list that has variables."""
    uses = Counter(arg for goal in draft.body for arg in set(goal.args) if isinstance(arg, tuple))
    return any(times > 1 and any(variables_of(each)) for each, times in uses.items())


def unfolded(draft: Draft, definitions: Mapping[Term, Sequence[Draft]]) -> list[Draft] | None:
    """None if there is no end to it. `definitions` has all there is to know of its predicates."""
    found: dict[Draft, None] = {}
    pending: list[tuple[tuple[Goal, ...], Bindings, int]] = [(draft.body, {}, 0)]
    for steps in count():
        if not pending:
            break
        meter().check_time()
        body, bindings, depth = pending.pop()
        if steps > _MOST_STEPS or depth > _DEEPEST:
            return None
        for number, goal in enumerate(body):
            if (ways := _ways(goal, bindings, definitions, depth)) is not None:
                for args, conditions in ways:
                    if unify(args, goal.args, extended := dict(bindings)):
                        rest = (*conditions, *body[:number], *body[number + 1 :])
                        pending.append((rest, extended, depth + 1))
                break
        else:
            found[draft._replace(body=body).under(bindings)] = None
    return list(found)


def _ways(
    goal: Goal, bindings: Bindings, definitions: Mapping[Term, Sequence[Draft]], depth: int
) -> Iterable[tuple[tuple[Pattern, ...], Sequence[Goal]]] | None:
    """The arguments for which it holds, each under some conditions; or None if it is too early."""

    def members(pattern: Pattern) -> tuple[Pattern, ...] | None:
        found = members_in(walked(pattern, bindings))
        return None if found is None else tuple(found)

    if goal.name and goal.name in definitions:
        if not any(map(members, goal.args)):
            return None
        rules = (each.renamed(depth) for each in definitions[goal.name])
        return [(each.head.args, each.body) for each in rules]
    rows = _rows(goal, members)
    return None if rows is None else [(row, ()) for row in rows]


def _rows(goal: Goal, members: _Members) -> _Rows | None:
    if goal.name == LIST.append:
        *parts, whole = map(members, goal.args)
        if whole is not None:
            return ((*each, whole) for each in splits(whole, len(parts)))
        joined = tuple(member for part in parts for member in part or ())
        return None if None in parts else [(*goal.args[:-1], joined)]
    if goal.name == LIST["in"] and (among := members(goal.args[1])) is not None:
        return [(each, among) for each in among]
    if goal.name in _OF_MEMBERS and (own := members(goal.args[0])) is not None:
        return [(*goal.args[:-1], each) for each in _OF_MEMBERS[goal.name](own)]
    return None
