"""Hand a backward rule the value that was computed for it.

    sum(?n 1 ?c), key(?c ?k), key(?m ?k), ?m :fib ?f    =>    sum(?n 1 ?m), ?m :fib ?f

A rule is built to compare a result with what a triple has, by the key of its value. But a backward
rule has nothing until it is asked.
"""

from collections.abc import Callable, Container, Mapping

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import BY_VALUE, VALUE_KEYS, Relation
from rdfrr_store.logic.terms import Var
from rdfrr_store.ontology.list_values.patterns import (
    SAME_VALUE,
    Bindings,
    Draft,
    Goal,
    Pattern,
    unify,
    variables_of,
)


def is_keyed(draft: Draft) -> bool:
    """Whether it is the helper that has a triple with the key of one of its terms."""
    return (draft.head.name or "").startswith(BY_VALUE) and not draft.head.is_triple


def inlined(draft: Draft, keyed: Mapping[Relation | None, Draft]) -> Draft:
    """With the conditions of these helpers in their place."""
    if not any(goal.relation in keyed for goal in draft.body):
        return draft
    body: list[Goal] = []
    bindings: Bindings = {}
    for number, goal in enumerate(draft.body):
        helper = keyed[goal.relation].renamed(number) if goal.relation in keyed else None
        body += helper.body if helper and unify(helper.head.args, goal.args, bindings) else [goal]
    return draft._replace(body=tuple(body)).under(bindings)


def without_keys(draft: Draft, is_input: Callable[[Pattern], bool]) -> Draft:
    """Where one of two terms with the same key is an input, they are the same term."""
    keys = multimap((goal.args[1], goal) for goal in draft.body if goal.name in VALUE_KEYS)
    pairs = [(goals, [goal.args[0] for goal in goals]) for goals in keys.values()]
    pairs += [([goal], list(goal.args)) for goal in draft.body if goal.name == SAME_VALUE]
    dropped: list[Goal] = []
    bindings: Bindings = {}
    for goals, terms in pairs:
        terms.sort(key=is_input)
        if (
            len(terms) == 2
            and is_input(terms[1])
            and unify(terms[0], terms[1], trial := {**bindings})
        ):
            dropped, bindings = dropped + goals, trial
    return draft._replace(body=tuple(g for g in draft.body if g not in dropped)).under(bindings)


def with_computed_inputs(
    draft: Draft, on_demand: Container[Relation | None], gives_object: Callable[[Relation], bool]
) -> Draft:
    if draft.is_plain:
        return draft
    inputs: set[Var] = set()
    for goal in draft.body:
        if goal.is_triple and goal.relation and goal.relation in on_demand:
            is_answer = isinstance(goal.args[2], str) and gives_object(goal.relation)
            inputs.update(variables_of(goal.args[: 1 if is_answer else 3]))
    return without_keys(draft, lambda term: not inputs.isdisjoint(variables_of(term)))


def with_computed_cells(draft: Draft) -> Draft:
    """The same for a list whose rdf:first or rdf:rest is wanted."""
    lists = [goal.args[0] for goal in draft.body if goal.is_cell]
    return without_keys(draft, lists.__contains__) if lists else draft
