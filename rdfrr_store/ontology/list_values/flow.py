"""Which arguments of which relations a list of the graph can reach. It errs towards too many."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Args, Atom, Call, Relation, Rule, Summary, View
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.ontology.list_values.stored import Place

_Key = tuple[Term | None, Term | None, int]
"""A predicate or a helper relation, a class, and a position: in a triple 0 or 2."""

_Node = Place | _Key

_ANY, _EVERY = "any", "every"
"""In the place of a predicate or a class: a variable that is read, and one that is concluded."""


def reached(
    wanted: Iterable[Place],
    has_list: Callable[[Place], bool],
    rules: Iterable[Rule],
    subclasses: Sequence[Args],
) -> set[Place]:
    """`has_list` tells of the stored facts, and is asked only where they lead to a wanted place."""
    feeding: dict[_Key, list[Place]] = defaultdict(list)
    for sub, sup in subclasses:
        for key in _concluded(Relation(View.ENTAILED, TYPE, sup), 0):
            feeding[key].append((Relation(View.ENTAILED, TYPE, sub), 0))
    for rule in rules:
        for place, position in _passed_on(rule):
            for key in _concluded(rule.head.relation, position):
                feeding[key].append(place)
    targets: dict[_Node, list[_Node]] = defaultdict(list)

    def sources(node: _Node) -> Sequence[_Node]:
        found: Sequence[_Node] = _read(*node) if len(node) == 2 else feeding.get(node, ())
        for each in found:
            targets[each].append(node)
        return found

    starts: list[_Node] = [*wanted]
    places = (node for node in reachable(starts, sources) if len(node) == 2)
    stored: list[_Node] = [each for each in places if each[0].is_of_triples and has_list(each)]
    return {node for node in reachable(stored, targets.get) if len(node) == 2}


def _passed_on(rule: Rule) -> Iterable[tuple[Place, int]]:
    """From a place in the body to a position in the head. What a builtin or an aggregate gives
    may be any part of anything that the rule reads, unless lists are values there."""
    read = [
        ((each.relation, i), each.args[i] if isinstance(each, Atom) else None)
        for each in rule.body
        if isinstance(each, Atom | Summary)
        for i in range(each.fold.width if isinstance(each, Summary) else len(each.args))
    ]
    matched = {term for _, term in read}
    computes = not rule.has_list_values and any(isinstance(c, Call | Summary) for c in rule.body)
    for position, arg in enumerate(rule.head.args):
        if isinstance(arg, Var):
            is_open = computes and (arg not in matched or None in matched)
            yield from ((place, position) for place, term in read if is_open or term == arg)


def _read(relation: Relation, position: int) -> list[_Key]:
    view, predicate, cls = relation
    if view is View.LOCAL:
        return [(predicate, None, position)]
    if predicate is None:
        return [(_ANY, None, position)]
    position *= 2
    if predicate != TYPE:
        return [(predicate, None, position), (_EVERY, None, position)]
    return [(TYPE, cls or _ANY, position), (TYPE, _EVERY, position), (_EVERY, None, position)]


def _concluded(relation: Relation, position: int) -> list[_Key]:
    view, predicate, cls = relation
    if view is View.LOCAL:
        return [(predicate, None, position)]
    if predicate is None:
        return [(_ANY, None, position), (_EVERY, None, position)]
    position *= 2
    if predicate != TYPE:
        return [(_ANY, None, position), (predicate, None, position)]
    return [(_ANY, None, position), (TYPE, _ANY, position), (TYPE, cls or _EVERY, position)]
