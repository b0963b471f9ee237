"""The axioms of a graph, as plain Python data. Nothing is read until it is asked for."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Args, Listing, Relation, View
from rdfrr_store.logic.terms import Term, Triple
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE
from rdfrr_store.ontology.axioms import Axioms, Stored
from rdfrr_store.ontology.class_expressions import FACETS
from rdfrr_store.ontology.lists import read_lists

RDFS_AXIOMS = (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)
_OF_LISTS = (OWL.intersectionOf, OWL.unionOf, OWL.oneOf, OWL.propertyChainAxiom, OWL.hasKey)
LIST_AXIOMS = (*_OF_LISTS, OWL.withRestrictions)
OWL_AXIOMS = (
    *RDFS_AXIOMS,
    *_OF_LISTS,
    OWL.equivalentClass,
    OWL.equivalentProperty,
    OWL.inverseOf,
    OWL.onProperty,
    OWL.onClass,
    OWL.someValuesFrom,
    OWL.allValuesFrom,
    OWL.hasValue,
    OWL.maxCardinality,
    OWL.maxQualifiedCardinality,
)
OWL_DECLARATIONS = (
    OWL.Class,
    OWL.ObjectProperty,
    OWL.DatatypeProperty,
    OWL.TransitiveProperty,
    OWL.SymmetricProperty,
    OWL.ReflexiveProperty,
    OWL.FunctionalProperty,
    OWL.InverseFunctionalProperty,
)
_DETAILS = {
    OWL.onProperty: (
        OWL.hasSelf,
        OWL.withRestrictions,
        OWL.minCardinality,
        OWL.minQualifiedCardinality,
    ),
    OWL.minQualifiedCardinality: (OWL.onDataRange,),
    OWL.withRestrictions: (OWL.onDatatype, *FACETS),
}
"""Kinds that are rare, and are looked for only once there is an axiom that they can be part of."""
CELLS = (RDF.first, RDF.rest)
_MAKING_NO_RULE = (
    *(RDFS.subClassOf, OWL.equivalentClass, OWL.unionOf, OWL.onProperty),
    *(OWL.Class, OWL.ObjectProperty, OWL.DatatypeProperty),
)
_MOST_TABLES = 30
_READING_A_LIST = 1_000

T = TypeVar("T")


class Change(NamedTuple):
    """To the axioms of one kind."""

    kind: Term
    added: Sequence[Args]
    removed: Sequence[Args] = ()


class _Kept(NamedTuple):
    value: Any
    kinds: Collection[Term]
    follow: Callable[[Any, Change], bool] | None


def relation_of(kind: Term, view: View) -> Relation:
    """A kind of axiom is a predicate, or the class of a declaration."""
    return Relation(view, TYPE, kind) if kind in OWL_DECLARATIONS else Relation(view, kind)


class Schema:
    def __init__(self, stored: Stored, kinds: Sequence[Term], present: Collection[Term]) -> None:
        self.name = stored.name
        self.kinds = kinds
        """Those that have a meaning in the regime. Writes may add to them."""
        self.lists: dict[Term, Args] = {}
        """Those read so far. One that forks, loops or has no end has no members."""
        self._stored = stored
        self._axioms: dict[Term, Axioms] = {}
        self._kept: dict[object, _Kept] = {}
        self._by_name = multimap((self.name(kind), kind) for kind in kinds)
        """A schema is made anew when a standard term gets another name."""
        for kind in kinds:
            self._add_table(kind, kind in present)
        self._add_details()

    def __getitem__(self, kind: Term) -> Axioms:
        return self._axioms[kind] if kind in self._axioms else self._add_table(kind, False)

    def is_empty(self) -> bool:
        return not any(self._axioms.values())

    def pairs(self, predicate: Term) -> list[Args]:
        return self[predicate].pairs

    def declared(self, cls: Term) -> list[Term]:
        return [member for member, _ in self[cls].pairs]

    def is_declared(self, term: Term, cls: Term) -> bool:
        return bool(self[cls].objects(term))

    def restrictions(self, kind: Term) -> Iterator[tuple[Term, Term, Term]]:
        """(restriction, property, value) for a predicate such as owl:hasValue."""
        properties = self[OWL.onProperty].objects
        return ((r, p, value) for r, value in self.pairs(kind) for p in properties(r))

    def listed(self, predicate: Term) -> Iterator[tuple[Term, Args]]:
        """The subjects of a predicate whose object is a list, each with the members."""
        self._read_all_lists(predicate)
        return ((s, self.lists[head]) for s, head in self.pairs(predicate) if self.lists[head])

    def lists_of(self, subject: Term, predicate: Term) -> list[Args]:
        heads = self[predicate].objects(subject)
        if heads and not all(head in self.lists for head in heads):
            if self[predicate].is_worth_reading(_READING_A_LIST):
                self._read_all_lists(predicate)
            self._read_lists(heads)
        return [self.lists[head] for head in heads if self.lists[head]]

    def listing(self, member: Term, predicate: Term) -> Sequence[Term]:
        """The subjects that have it in their list."""
        if not self[predicate]:
            return ()
        if not self[predicate].is_worth_reading(0) and not self._may_be_listed(member):
            return ()
        owners: Mapping[Term, list[Term]] = self.kept(
            ("listing", predicate),
            (predicate, *CELLS),
            lambda: multimap((m, s) for s, members in self.listed(predicate) for m in members),
        )
        return owners.get(member, ())

    def count_rules(self, cap: int) -> int:
        """Most axioms make one. A list or a value with two spellings may make more."""
        return min(cap, sum(self[k].count(cap) for k in self.kinds if k not in _MAKING_NO_RULE))

    def count_unread(self, cap: int) -> int:
        return min(cap, sum(self[k].count(cap) for k in self.kinds if not self[k].is_read))

    def read(self, kinds: Iterable[Term]) -> None:
        """Before work that is going to look up most of them."""
        for kind in kinds:
            self.pairs(kind)

    def tables(self, predicate: Term) -> list[Listing]:
        """Its pairs. New ones are a table of their own, so that the others keep their numbers."""

        def extend(tables: list[Listing], change: Change) -> bool:
            tables.append(Listing(change.added))
            return not change.removed and len(tables) < _MOST_TABLES

        first = Listing(partial(self.pairs, predicate))
        return list(self.kept(("tables", predicate), [predicate], lambda: [first], extend))

    def kept(
        self,
        key: object,
        kinds: Collection[Term],
        make: Callable[[], T],
        follow: Callable[[T, Change], bool] | None = None,
    ) -> T:
        """Something made of axioms of these kinds. It lasts until they change, or for as long as
        `follow` says that it has brought it up to date."""
        if key not in self._kept:
            self._kept[key] = _Kept(make(), kinds, follow)
        return cast(T, self._kept[key].value)

    @property
    def has_derived(self) -> bool:
        return any(each.derived for each in self._axioms.values())

    def derive(self, kind: Term, pairs: Iterable[Args]) -> bool:
        """Add axioms that rules conclude. Says whether any is new."""
        changes = self._announce([Change(kind, self[kind].derive(pairs))])
        self._add_details()
        return bool(changes)

    def derive_lists(self, read: Callable[[Collection[Term]], Mapping[Term, Args]]) -> bool:
        """A list that a derived triple has forked keeps the members that it was first read with."""
        self.read_every_list()
        found = read([head for head, members in self.lists.items() if not members])
        new = [(head, head) for head, members in found.items() if members]
        self.lists.update(found)
        self[RDF.first].derived.update(new)
        return bool(self._announce([Change(RDF.first, new)]))

    def read_every_list(self) -> None:
        for predicate in LIST_AXIOMS:
            self._read_all_lists(predicate)

    def inherit(self, earlier: "Schema") -> None:
        """Keep what was derived, and the lists, after some terms have become one."""

        def renamed(terms: Args) -> Args:
            return tuple(map(self.name, terms))

        lists = ((head, members) for head, members in earlier.lists.items() if members)
        self.lists = {self.name(head): renamed(members) for head, members in lists}
        self[RDF.first].derived = earlier[RDF.first].derived
        for kind in earlier.kinds:
            self.derive(kind, map(renamed, earlier[kind].derived))

    def refresh(self, touched: Collection[Triple]) -> list[Change]:
        """Follow a write. The triples are on representatives."""
        written: dict[Term, list[Args]] = defaultdict(list)
        for subject, predicate, object_ in touched:
            for kind in self._by_name.get(object_ if predicate == TYPE else predicate, ()):
                if (predicate == TYPE) == (kind in OWL_DECLARATIONS):
                    written[kind].append((subject, object_))
        changes = [Change(kind, *self[kind].refresh(pairs)) for kind, pairs in written.items()]
        self._add_details()
        if any(predicate in map(self.name, CELLS) for _, predicate, _ in touched):
            changes.append(self._refresh_lists())
        return self._announce(changes)

    def extent(self) -> list[int]:
        """Under one equality a schema only grows, so equal sizes mean equal schemas."""
        return [
            *(len(self.pairs(kind)) for kind in self.kinds),
            *(len(list(self.listed(predicate))) for predicate in LIST_AXIOMS),
        ]

    def _add_table(self, kind: Term, exists: bool) -> Axioms:
        _, predicate, cls = relation_of(kind, View.STORED)
        axioms = Axioms(self._stored, predicate or kind, cls and self.name(cls), exists)
        self._axioms = {**self._axioms, kind: axioms}
        return axioms

    def _add_details(self) -> None:
        for whole, details in _DETAILS.items():
            if whole in self.kinds and self[whole] and details[0] not in self.kinds:
                for kind in details:
                    self._add_table(kind, Axioms(self._stored, kind, None, True).count(1) > 0)
                self.kinds = (*self.kinds, *details)
                self._by_name = multimap((self.name(kind), kind) for kind in self.kinds)

    def _may_be_listed(self, term: Term) -> bool:
        if self[RDF.first].derived:
            return True
        cells = self.kept("cells", CELLS, lambda: Axioms(self._stored, RDF.first, None, True))
        return bool(cells.subjects(term))

    def _read_all_lists(self, predicate: Term) -> None:
        self._read_lists([head for _, head in self.pairs(predicate)])

    def _read_lists(self, heads: Sequence[Term]) -> None:
        if new := [head for head in heads if head not in self.lists]:
            self.lists.update(dict.fromkeys(new, ()) | read_lists(self._stored.ask, new))

    def _refresh_lists(self) -> Change:
        before, self.lists = self.lists, {}
        self._kept.pop("cells", None)
        self._read_lists(list(before))
        changed = [(head, head) for head, members in before.items() if self.lists[head] != members]
        lost = [pair for pair in changed if before[pair[0]]]
        is_unread = any(
            axioms
            and not (axioms.is_worth_reading(0) and all(h in before for _, h in axioms.pairs))
            for axioms in map(self.__getitem__, LIST_AXIOMS)
        )
        return Change(RDF.first, changed or [CELLS] * is_unread, lost)

    def _announce(self, changes: list[Change]) -> list[Change]:
        changes = [change for change in changes if change.added or change.removed]
        following = [
            (key, kept, change)
            for key, kept in self._kept.items()
            for change in changes
            if change.kind in kept.kinds
        ]
        for key, (value, _, follow), change in sorted(following, key=lambda f: bool(f[1].follow)):
            if key in self._kept and not (follow and follow(value, change)):
                del self._kept[key]
        return changes
