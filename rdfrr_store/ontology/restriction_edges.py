"""The subclass edges between restrictions: scm-svf, scm-avf and scm-hv."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product

from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import Args, Listing
from rdfrr_store.logic.terms import Term, is_literal
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.ontology.schema import Schema
from rdfrr_store.values.datatypes import value_of

KINDS = (OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue)

_Key = tuple[Term, Term, Term]
"""The kind, property and filler of a group of restrictions."""


class RestrictionEdges:
    """Each group walks up from its filler to the groups above it. An edge between fillers can
    give another between restrictions, so a walk is made again when a class that it met gains one.
    """

    def __init__(
        self, schema: Schema, properties: Sequence[Args], stated: Callable[[Term], list[Term]]
    ) -> None:
        self._stated = stated
        self._groups = _grouped(schema)
        self._fixed = multimap(_by_property(self._groups, multimap(properties)))
        self._found: dict[_Key, list[Term]] = {}
        """The restrictions that each walk ended at."""
        self._keys = multimap((r, key) for key, group in self._groups.items() for r in group)
        self._above: dict[Term, list[Term]] = {}
        self._passing: dict[Term, set[_Key]] = defaultdict(set)
        self._walk(key for key in self._groups if key[0] != OWL.hasValue)
        self._publish()

    def follow(self, classes: Collection[Term], has_lost: bool) -> None:
        """After a change to what is stated above some classes."""
        keys = [key for cls in classes for key in self._passing.get(cls, ())]
        for cls in classes:
            self._above.pop(cls, None)
        if has_lost:
            keys = reachable(keys, self._passing_through)
            for key in keys:
                self._set(key, [])
        if self._walk(keys) or (has_lost and keys):
            self._publish()

    def _publish(self) -> None:
        self.edges = Listing(lambda: [(r, s) for r in self._keys for s in self._linked(r)])
        self.below = cache(lambda: multimap((sup, sub) for sub, sup in self.edges.rows))

    def _walk(self, keys: Iterable[_Key]) -> bool:
        pending, has_changed, gauge = dict.fromkeys(keys), False, meter()
        groups, passing = self._groups, self._passing
        while pending:
            gauge.check_time()
            kind, predicate, filler = key = pending.popitem()[0]
            met, ends = list(self._over(filler)), []
            seen = set(met)
            for cls in met:  # it ends at the first group that it meets, whose own edges lead on
                if group := groups.get((kind, predicate, cls)):
                    ends += group[:1] if group[1:] and self._is_ring(cls) else group
                    continue
                for other in self._over(cls):
                    if other not in seen:
                        seen.add(other)
                        met.append(other)
            for cls in (filler, *met):
                passing[cls].add(key)
            if set(ends) != set(self._found.get(key, ())):
                self._set(key, ends)
                pending.update(dict.fromkeys(self._passing_through(key)))
                has_changed = True
        return has_changed

    def _is_ring(self, filler: Term) -> bool:
        """Whether the restrictions of a group with this filler are all under each other."""
        return filler in self._over(filler)

    def _set(self, key: _Key, ends: list[Term]) -> None:
        self._found[key] = ends
        for restriction in self._groups[key]:
            self._above.pop(restriction, None)

    def _passing_through(self, key: _Key) -> list[_Key]:
        return [other for r in self._groups[key] for other in self._passing.get(r, ())]

    def _over(self, cls: Term) -> list[Term]:
        found = self._above.get(cls)
        if found is None:
            found = self._above[cls] = self._stated(cls) + self._linked(cls)
        return found

    def _linked(self, cls: Term) -> list[Term]:
        found = list(self._fixed.get(cls, ()))
        for key in self._keys.get(cls, ()):
            group, ends = self._groups[key], self._found.get(key, ())
            found += group if ends and cls == group[0] and cls in ends else ()
            found += ends
        return found


def _grouped(schema: Schema) -> dict[_Key, list[Term]]:
    groups = defaultdict(list)
    spelled: dict[object, Term] = {}
    for kind in KINDS:
        for restriction, predicate, filler in schema.restrictions(kind):
            if is_literal(filler):
                filler = spelled.setdefault(value_of(filler) or filler, filler)
            groups[kind, predicate, filler].append(restriction)
    return dict(groups)


def _by_property(
    groups: Mapping[_Key, list[Term]], above: Mapping[Term, list[Term]]
) -> Iterator[Args]:
    higher = cache(lambda predicate: reachable(above.get(predicate, ()), above.get))
    for (kind, predicate, filler), lower in groups.items():
        for other in higher(predicate):
            upper = groups.get((kind, other, filler), [])
            if lower is upper:
                yield from zip(lower, lower[1:] + lower[:1], strict=True)
            else:
                yield from (
                    product(upper, lower) if kind == OWL.allValuesFrom else product(lower, upper)
                )
