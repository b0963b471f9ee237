"""Pass what one engine has derived on to the next, where the rules for it are the same."""

from collections.abc import Collection, Set

from rdfrr_store.engine.engine import Engine
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import Atom, Members, Relation, Rule, View, Walk
from rdfrr_store.rewrite.dependencies import relations_of

_WORTH_KEEPING = 200
"""Fewer answers are derived again sooner than their rules are compared."""


def inherit(
    heir: Engine,
    earlier: Engine,
    watched: Collection[Relation],
    changed: Set[Relation],
    has_new_names: bool,
) -> tuple[set[Relation], set[Relation]]:
    """Gives the relations that have other rules, and those that may have other rows, as far as
    they are watched. `changed` are stored relations."""
    before = earlier.rewriter.defined
    worthy = {g: s for g, s in earlier.remembered.items() if s.size >= _WORTH_KEEPING}

    def reads(relation: Relation) -> list[Relation]:
        rules = () if relation.view is View.GENERIC else before.get(relation, ())
        return [read for rule in rules for each in rule.body for read in relations_of(each)]

    def is_same(relation: Relation) -> bool:
        if relation.view is View.GENERIC or relation in earlier.rewriter.routing.generic:
            return False
        if has_new_names and not all(map(_only_reads_facts, before.get(relation, ()))):
            return False
        if relation not in before:
            return True
        return heir.rewriter.knows(relation) and before[relation] == heir.rewriter.definition(
            relation
        )

    reached = reachable([*watched, *(goal.relation for goal in worthy)], reads)
    readers = multimap((read, relation) for relation in reached for read in reads(relation))
    reached.sort(key=lambda each: each.view is View.LOCAL)  # helpers come with their relations
    redefined = set(reachable([each for each in reached if not is_same(each)], readers.get))
    stale = redefined.union(reachable(changed, readers.get))
    for goal, solved in worthy.items():
        if goal.relation not in stale:
            heir.remember(goal, solved)
    return redefined, stale


def _only_reads_facts(rule: Rule) -> bool:
    """A builtin or a table can give a name that no stored triple has."""
    steps = (each.step if isinstance(each, Walk) else each for each in rule.body)
    return all(isinstance(each, Atom | Members) for each in steps)
