"""Which relations some rules can have an effect on. It errs towards too many."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from rdfrr_store.logic.digraph import reachable, strong_components
from rdfrr_store.logic.rules import Args, Atom, Not, Relation, Rule, Summary, View, is_helper
from rdfrr_store.logic.vocabulary import TYPE

_Key = tuple[str | None, str | None]
_ANY_TRIPLE, _ANY_CLASS = (None, None), (TYPE, None)
_EVERY_TRIPLE, _EVERY_CLASS = ("every", None), (TYPE, "every")


Readers = Mapping[_Key, Sequence[_Key]]
"""What is concluded from each relation. Reading a variable predicate or class reads *any*;
concluding one concludes *every*."""


def readers(rules: Iterable[Rule], class_edges: Sequence[Args]) -> Readers:
    onwards: dict[_Key, list[_Key]] = defaultdict(list)
    for sub, sup in class_edges:
        onwards[TYPE, sub].append((TYPE, sup))
    for rule in rules:
        for read in _reads(rule):
            onwards[read.predicate, read.cls] += _concluded(rule)
    for key in list(onwards):
        if not is_helper(key[0]):
            onwards[_EVERY_CLASS if key[0] == TYPE else _EVERY_TRIPLE].append(key)
    return onwards


def recursive(rules: Sequence[Rule], onwards: Readers) -> list[Rule]:
    """Those whose conclusion may lead back to one of their conditions."""
    concluded = (key for rule in rules for key in _concluded(rule))
    cycles = enumerate(strong_components(concluded, onwards.get))
    cycle_of = {key: number for number, keys in cycles for key in keys}
    return [
        rule
        for rule in rules
        if any(
            cycle_of.get(r[1:]) == cycle_of[key] for r in _reads(rule) for key in _concluded(rule)
        )
    ]


class Influence:
    def __init__(self, sources: Sequence[Rule], onwards: Callable[[], Readers]) -> None:
        self.sources = sources
        concluded = (key for rule in sources for key in _concluded(rule))
        self._keys = set(reachable(concluded, onwards().get) if sources else ())

    def __bool__(self) -> bool:
        return bool(self.sources)

    def __contains__(self, relation: Relation) -> bool:
        if not self._keys or relation.view in (View.STORED, View.GENERIC):
            return False
        key = relation.predicate, relation.cls
        every = _EVERY_CLASS if relation.predicate == TYPE else _EVERY_TRIPLE
        return key in self._keys or (not is_helper(key[0]) and every in self._keys)

    def reaches(self, rule: Rule) -> bool:
        return bool(self._keys) and any(read in self for read in _reads(rule))


def _reads(rule: Rule) -> list[Relation]:
    return [each.relation for each in rule.body if isinstance(each, Atom | Not | Summary)]


def _concluded(rule: Rule) -> list[_Key]:
    view, predicate, cls = rule.head.relation
    if view is View.LOCAL:
        return [(predicate, None)]
    if predicate is None:
        return [_ANY_TRIPLE, _ANY_CLASS, _EVERY_TRIPLE, _EVERY_CLASS]
    if predicate == TYPE:
        return [_ANY_TRIPLE, _ANY_CLASS, (TYPE, cls) if cls else _EVERY_CLASS]
    return [_ANY_TRIPLE, (predicate, None)]
