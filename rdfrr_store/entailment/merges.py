"""Find the matches of the rules that make individuals equal, as far as a write reaches.

A merge is *local* if a match can come or go only with a stored triple that has one of its terms.
After a write, such a merge is asked only about the terms that were written or renamed.

A merge behind a gate is not even compiled until the gate has opened, which it does for good.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence, Set

from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.rows import Column, Rows, concatenate, distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.congruence import congruence, shares_a_key
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import (
    Atom,
    Condition,
    Members,
    Merge,
    Relation,
    Rule,
    Values,
    View,
    variables,
)
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.rewrite.dependencies import relations_of
from rdfrr_store.storage.dictionary import LITERAL
from rdfrr_store.values.datatypes import spellings

_MOST_NEAR = 2_000
_LONGEST_CASCADE = 30


class Merges:
    def __init__(self, equality: Equality) -> None:
        self._equality = equality
        self._bodies: dict[Merge, list[Condition]] = {}
        """For those whose matches have all been found, as of the last call of `cliques`."""
        self._stale: dict[Merge, None] = {}
        """Those of them that may have new matches with one of the terms in `_near`."""
        self._near: set[Term] = set()
        self._productive: set[Merge] = set()
        """Those that have made two terms equal."""
        self._open: set[Merge] = set()

    @property
    def relations(self) -> set[Relation]:
        return {each for body in self._bodies.values() for each in _relations(body)}

    @property
    def is_traceable(self) -> bool:
        """Whether each merge that has made terms equal is still there as it was."""
        return self._productive <= self._bodies.keys()

    def doubt(self, stale: Set[Relation], near: Iterable[Term]) -> list[Merge]:
        """Take note that triples with these terms have changed some relations."""
        doubted = [m for m, body in self._bodies.items() if not stale.isdisjoint(_relations(body))]
        self._stale.update(dict.fromkeys(doubted))
        self._near.update(near if doubted else ())
        return doubted

    def redefine(self, engine: Engine, merges: Sequence[Merge], changed: Set[Relation]) -> bool:
        """Take note of new rules. Says whether an equality may have rested on the old ones."""
        current = self._in_force(merges)
        gone = [
            merge
            for merge, body in self._bodies.items()
            if merge not in current
            or not changed.isdisjoint(_relations(body))
            or body != self._resolved(engine, merge)
        ]
        for merge in gone:
            del self._bodies[merge]
        return not self._productive.isdisjoint(gone)

    def cliques(
        self, engine: Engine, merges: Sequence[Merge], anew: bool = False
    ) -> list[list[int]]:
        """The representatives that have to become one. Asked `anew`, all the merges see all their
        matches, and so follow at once a long cascade in which each sets off the next."""
        if anew:
            self._bodies = {}
        in_force, opened = self._in_force(merges), len(self._open)
        new = {m: self._resolved(engine, m) for m in in_force if m not in self._bodies}
        first = self._equality.representative
        near = {first.get(term, term) for term in self._near}
        found = {m: self._again(engine, m, near) for m in self._stale if m in self._bodies}
        self._stale, self._near = {}, set()
        # What rules derive has to be derived again under each new equality, so it comes last.
        stored = [merge for merge, body in new.items() if all(map(_is_stored, body))]
        for stage in (list(new),) if anew else (stored, [m for m in new if m not in stored]):
            for merge in stage:
                self._bodies[merge] = new[merge]
                if not _has_an_empty_relation(engine, new[merge]):
                    found[merge] = engine.solve(new[merge], _columns(merge))
            keyed = {m: self._equality.keyed_members(m, rows) for m, rows in found.items() if rows}
            for gate in [each for each in keyed if in_force.get(each)]:
                if shares_a_key(keyed.pop(gate)):
                    self._open.add(gate)
                    del self._bodies[gate]
            cliques, productive = congruence(list(keyed.values()))
            self._productive.update(m for number, m in enumerate(keyed) if number in productive)
            if cliques:
                return cliques
            found = {}
        return self.cliques(engine, merges) if len(self._open) > opened else []

    def resting_on(
        self, engine: Engine, doubted: Sequence[Merge], removed: Collection[Term]
    ) -> set[Term] | None:
        """The representatives of the cliques that may split, or None if any may.

        They are those with a term of a removed triple, or with that term as their key; and then
        those with a key in one of them.
        """
        equality = self._equality
        if not doubted:
            return set()
        local = {m: body for m, body in self._bodies.items() if is_local(engine, body)}
        others = self._productive - local.keys()
        suspects = {equality.representative[t] for t in removed if t in equality.representative}
        keys = [equality.representative.get(term, term) for term in removed]
        for merge in self._productive.intersection(doubted, local):
            # What was said of the key alone, such as its class, may be what has gone.
            about_members = [c for c in local[merge] if not set(merge.members).isdisjoint(c.args)]
            if about_members != local[merge]:
                suspects |= _members(engine, merge, about_members, keys) & equality.cliques.keys()
        if not others.isdisjoint(doubted) or (others and suspects):
            return None
        frontier = list(suspects)
        for _ in range(_LONGEST_CASCADE):
            if not frontier:
                return suspects
            members = {t for m, body in local.items() for t in _members(engine, m, body, frontier)}
            frontier = [each for each in members - suspects if each in equality.cliques]
            suspects.update(frontier)
        return None

    def _in_force(self, merges: Sequence[Merge]) -> dict[Merge, bool]:
        """Each of them, or in its place its closed gate; with whether it is a gate."""
        return dict(
            (m.gate, True) if m.gate and m.gate not in self._open else (m, False) for m in merges
        )

    def _again(self, engine: Engine, merge: Merge, near: Collection[Term]) -> Table:
        body, keys = self._bodies[merge], None
        if len(near) <= _MOST_NEAR and is_local(engine, body):
            keys = keys_near(engine, merge, body, engine.terms.encode(list(near)), variables(body))
        return sharing_keys(engine, merge, body, keys)

    def _resolved(self, engine: Engine, merge: Merge) -> list[Condition]:
        body = map(self._equality.on_representatives, merge.body)
        return list(map(engine.rewriter.resolve, body))


def _columns(merge: Merge) -> tuple[Var, ...]:
    return tuple(dict.fromkeys(merge.members + merge.key))


def _is_stored(condition: Condition) -> bool:
    return not isinstance(condition, Atom) or condition.relation.view is View.STORED


def _has_an_empty_relation(engine: Engine, body: Iterable[Condition]) -> bool:
    """Most properties of a large ontology are not used, and this is quicker than a plan."""
    stored = (each for each in body if isinstance(each, Atom) and _is_stored(each))
    return not all(engine.facts.count(each, 1) for each in stored)


def _relations(body: Iterable[Condition]) -> Iterator[Relation]:
    return (relation for condition in body for relation in relations_of(condition))


def keys_near(
    engine: Engine, merge: Merge, body: list[Condition], terms: Column, places: Sequence[Var]
) -> Rows | None:
    """How the keys begin of the matches that have one of the terms in one of these places. None
    if one is a literal whose spellings cannot be listed."""
    seeds = terms[engine.terms.kinds(terms) != LITERAL][None]
    found = [_solve(engine, body, (each,), seeds, merge.key).rows for each in places]
    keys = distinct(concatenate(found))
    spelled = [spellings(t) if is_literal(t) else [] for t in engine.terms.decode(keys[0])]
    if None in spelled:
        return None
    others = engine.terms.encode([each for listed in spelled for each in listed or ()])
    return distinct(concatenate([keys[:1], others[None]]))


def sharing_keys(engine: Engine, merge: Merge, body: list[Condition], keys: Rows | None) -> Table:
    """The matches whose key begins with one of these, or with None all."""
    if keys is None:
        return engine.solve(body, _columns(merge))
    return _solve(engine, body, merge.key[:1], keys, _columns(merge))


def _members(engine: Engine, merge: Merge, body: list[Condition], keys: list[Term]) -> set[Term]:
    """Of the matches that have one of the terms in their key."""
    given = distinct(engine.terms.encode(keys)[None])
    matches = (_solve(engine, body, (each,), given, merge.members) for each in merge.key)
    return {term for table in matches for term in engine.terms.decode(table.rows.ravel())}


def _solve(
    engine: Engine, body: list[Condition], bound: tuple[Var, ...], rows: Rows, wanted: Sequence[Var]
) -> Table:
    if not rows.shape[1]:
        return Table.empty(tuple(wanted))
    return engine.run(engine.rewriter.query(body, wanted, bound), Table(bound, rows), wanted)


def is_local(engine: Engine, body: list[Condition]) -> bool:
    rewriter = engine.rewriter
    derived = [r for r in reachable(_relations(body), rewriter.reads) if r.view is not View.STORED]
    return all(
        r.is_of_triples and all(map(_keeps_to_its_terms, rewriter.definition(r))) for r in derived
    )


def _keeps_to_its_terms(rule: Rule) -> bool:
    """Whether each fact that it reads has all the terms that it concludes, and joins no other."""
    facts = [each for each in rule.body if not isinstance(each, Values)]
    if not facts or not all(isinstance(each, Atom | Members) for each in facts):
        return False
    head = set(rule.head.args)
    if not all(isinstance(arg, Var) for arg in head) or not all(head <= set(c.args) for c in facts):
        return False
    others = [v for each in facts for v in variables([each]) if v not in head]
    return len(facts) == 1 or (len(head) == 1 and len(others) == len(set(others)))
