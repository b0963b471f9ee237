"""Which relations read which, so that a write drops only the answers that it can change."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import (
    Atom,
    Condition,
    Members,
    Not,
    Relation,
    Rule,
    Summary,
    View,
    Walk,
)
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.columns import OF_TRIPLES, STEP, Columns


class Dependencies:
    """Of the relations that have been rewritten so far."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._readers: dict[Relation, set[Relation]] = defaultdict(set)

    def note(self, relation: Relation, reads: Iterable[Relation]) -> None:
        for read in reads:
            self._readers[read].add(relation)

    def on(self, stored: Collection[Relation]) -> set[Relation]:
        """These stored relations, and those that read them, however indirectly.

        The generic rules read every triple, but one that no rule asks for leads to no other.
        """
        is_generic = STEP in self._readers.get(Relation(View.STORED), ())
        if is_generic and not any(self._columns.reads(r.predicate) for r in stored if r.predicate):
            found = reachable(stored, lambda r: None if r == STEP else self._readers.get(r))
            return {*found, *OF_TRIPLES}
        return set(reachable(stored, self._readers.get))


def relations_of(condition: Condition) -> Iterator[Relation]:
    match condition:
        case Atom(relation) | Not(relation) | Summary(relation):
            yield relation
        case Members(classes):
            yield from (Relation(View.STORED, TYPE, cls) for cls in classes)
        case Walk(step):
            yield from relations_of(step)


def read_by(rules: Iterable[Rule]) -> Iterator[Relation]:
    return (read for rule in rules for condition in rule.body for read in relations_of(condition))
