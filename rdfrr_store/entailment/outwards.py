"""Equality on an endpoint, followed outwards from the terms that a question meets.

A question is answered under the equalities known so far. Then the other names are sought of each
term that it was asked with or has read, and of each that this search reads in turn. If there are
any, it is answered again. If there are none, no other equality can bear on it: the first one to
make a difference would have to give another name to one of those terms.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain
from threading import RLock
from typing import TYPE_CHECKING, TypeVar

from rdfrr_store.engine.chunks import Stream
from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.rows import Column, concatenate, distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.congruence import congruence, shares_a_key
from rdfrr_store.entailment.equality import Equality
from rdfrr_store.entailment.merges import Merges, is_local, keys_near, sharing_keys
from rdfrr_store.errors import RuleError, Unnameable
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.lists import cells_of
from rdfrr_store.logic.rules import Atom, Merge, Values, View, constants_in
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.storage.dictionary import LITERAL, UNBOUND
from rdfrr_store.storage.source import FEW_AHEAD, Link, Source, TriplePattern

if TYPE_CHECKING:
    from rdfrr_store.entailment.reasoner import Reasoner

T = TypeVar("T")

_MOST_AHEAD = 20_000


class NearMerges(Merges):
    """Only the matches that give another name to one of the `seeds`."""

    def __init__(self, equality: Equality, source: Source) -> None:
        super().__init__(equality)
        self.seeds: list[Term] = []
        self._source = source

    def cliques(
        self, engine: Engine, merges: Sequence[Merge], anew: bool = False
    ) -> list[list[int]]:
        if not self.seeds:
            return []
        gates = dict.fromkeys(merge.gate or merge for merge in merges)
        found = self._matches(engine, gates)
        keyed = {m: self._equality.keyed_members(m, table) for m, table in found.items() if table}
        opened = [m for m in merges if m.gate in keyed and shares_a_key(keyed[m.gate])]
        ungated = [keyed[m] for m in merges if m in keyed]
        behind = self._matches(engine, opened).items()
        return congruence([*ungated, *(self._equality.keyed_members(m, t) for m, t in behind)])[0]

    def _matches(self, engine: Engine, merges: Collection[Merge]) -> dict[Merge, Table]:
        terms = engine.terms
        links = {merge: _links(engine, self._equality, merge) for merge in merges}
        every = {link for each in links.values() for link in each or ()}
        without = self._source.look_ahead(_around(self.seeds, every))
        bodies, keys = {}, {}
        for merge, own in links.items():
            seeds = [t for t in self.seeds if not own or not without >= set(_around([t], own))]
            if seeds:
                near = distinct(self._equality.normalise(terms.encode(seeds)[None]))[0]
                bodies[merge] = self._resolved(engine, merge)
                keys[merge] = keys_near(engine, merge, bodies[merge], near, merge.members)
        found = [term for rows in keys.values() if rows is not None for term in rows[0].tolist()]
        both_ways = {(predicate, place) for predicate, _ in every for place in (0, 2)}
        self._source.look_ahead(_around(list(map(terms.term, found)), both_ways))
        return {m: sharing_keys(engine, m, bodies[m], rows) for m, rows in keys.items()}


class Outwards:
    """It changes its reasoner between the questions, which therefore take turns."""

    def __init__(self, reasoner: "Reasoner", merges: NearMerges) -> None:
        self._reasoner, self._merges = reasoner, merges
        self._followed: set[Term] = set()
        """Terms whose names are all known."""
        self._met = 0
        """How many of those that the source has met are among them."""
        self._knows_all = self._is_unsettled = False
        self._lock = RLock()

    def answer(self, terms: Iterable[Term], attempt: Callable[[], T]) -> T:
        """What the attempt gives once no equality is missing. It starts from these terms."""
        reasoner = self._reasoner
        with self._lock:
            if self._is_unsettled:
                self._merges.seeds = []
                self._settle(reasoner.settle_again)
            self._follow([*terms, *_constants(reasoner)])
            while True:
                found, engine = attempt(), reasoner.engine
                self._follow(())
                if reasoner.engine is engine:  # each new equality makes another
                    return found

    def matches(
        self, subgraph: Sequence[Atom], hints: Sequence[Table], attempt: Callable[[], Stream]
    ) -> Stream:
        def all_of_them() -> list[Table] | None:
            if not self._knows_all and _lists_equalities(self._reasoner, subgraph, hints):
                self._find_all()
            if self._knows_all:
                return None
            found = list(_within_limits(attempt()))
            self._reasoner.facts.source.meet(self._terms_of(found))
            return found

        constants = [term for each in subgraph for term in constants_in(each)]
        found = self.answer([*constants, *self._terms_of(hints)], all_of_them)
        return attempt() if found is None else iter(found)

    def _follow(self, terms: Iterable[Term]) -> None:
        """And all that the source has met, or meets on the way."""
        source, dictionary = self._reasoner.facts.source, self._reasoner.terms
        seeds, met = dict[Term, None](), self._met
        while not self._knows_all:
            more = source.met[met:]
            met += len(more)
            named = dictionary.decode(dictionary.encode([*terms, *more]))
            named += [member for each in named for _, _, member in cells_of(each)]
            new = [t for t in named if not (is_literal(t) or t in self._followed or t in seeds)]
            if not new:
                break
            seeds |= dict.fromkeys(new)
            self._merges.seeds, terms = list(seeds), ()
            try:
                self._settle(self._reasoner.settle)
            except (Unnameable, RuleError):  # a negation may have held for want of an equality
                self._find_all()
        self._followed.update(seeds)
        self._met = met

    def _find_all(self) -> None:
        self._settle(self._reasoner.find_all_equalities)
        self._knows_all = True

    def _settle(self, change: Callable[[], None]) -> None:
        self._is_unsettled = True  # and so it stays, if the endpoint fails or time runs out
        change()
        self._is_unsettled = False

    def _terms_of(self, tables: Iterable[Table]) -> list[Term]:
        terms, columns = self._reasoner.terms, [table.rows.reshape(1, -1) for table in tables]
        if not columns:
            return []
        numbers: Column = distinct(concatenate(columns))[0]
        return terms.decode(numbers[(numbers != UNBOUND) & (terms.kinds(numbers) != LITERAL)])


def is_worth_following(source: Source, merges: Sequence[Merge]) -> bool:
    """A few equalities are as quickly read all at once."""
    linking = [(None, _linking(each).relation.predicate, None) for each in merges]
    source.look_ahead(linking)
    return any(source.count(each, FEW_AHEAD) == FEW_AHEAD for each in dict.fromkeys(linking))


def links_of(reasoner: "Reasoner") -> set[Link] | None:
    """A term that is in none of them has no other name. None if there is no telling."""
    merges = dict.fromkeys(merge.gate or merge for merge in reasoner.compiled.merges)
    each = [_links(reasoner.engine, reasoner.equality, merge) for merge in merges]
    return None if None in each else {link for own in each for link in own or ()}


def _links(engine: Engine, equality: Equality, merge: Merge) -> set[Link] | None:
    """Each member has to be in one of these in a stored triple. None if it need not be."""
    link = engine.rewriter.resolve(equality.on_representatives(_linking(merge)))
    if not isinstance(link, Atom) or not is_local(engine, [link]):
        return None
    read = reachable([link.relation], engine.rewriter.reads)
    stored = [each.predicate or TYPE for each in read if each.view is View.STORED]
    names = [name for each in stored for name in equality.names(each)]
    is_stored = link.relation.view is View.STORED  # or else a rule may have turned it round
    places = [n for n in (0, 2) if not is_stored or link.triple[n] in merge.members]
    return None if TYPE in names else {(name, place) for name in names for place in places}


def _linking(merge: Merge) -> Atom:
    """A condition that has the members, and is not of a class unless all are."""
    atoms = [c for c in merge.body if isinstance(c, Atom) and set(merge.members) <= set(c.args)]
    return min(atoms, key=lambda each: each.relation.cls is not None)


def _around(terms: Sequence[Term], links: Collection[Link]) -> list[TriplePattern]:
    """None where they are so many that reading a whole predicate may be cheaper."""
    if len(terms) > 1 and len(terms) * len(links) > _MOST_AHEAD:
        return []
    return [(None, p, t) if place else (t, p, None) for p, place in sorted(links) for t in terms]


def _constants(reasoner: "Reasoner") -> Iterator[Term]:
    """Those that rules can conclude without reading them."""
    yield from (OWL.Thing, OWL.Nothing)
    written = (each for rule in reasoner.rules for each in (rule.head, *rule.body))
    fixed = (each for rule in reasoner.compiled.ontology.rules for each in (rule.head, *rule.body))
    # The tables of the ontology are read from triples, and only when a goal needs them.
    for each in chain(written, (each for each in fixed if not isinstance(each, Values))):
        yield from constants_in(each)


def _lists_equalities(
    reasoner: "Reasoner", subgraph: Sequence[Atom], hints: Sequence[Table]
) -> bool:
    """Whether it may ask which terms have several names, and so meet one without reading it."""
    hinted = {variable for hint in hints for variable in hint.variables}
    uses = [term for each in subgraph for term in each.triple]
    for subject, predicate, object_ in (each.triple for each in subgraph):
        is_open = all(isinstance(end, Var) and end not in hinted for end in (subject, object_))
        if isinstance(predicate, Var):  # on its own, it is read from triples with those ends
            may_be_same_as = predicate in hinted or uses.count(predicate) > 1 or not subgraph[1:]
        else:
            may_be_same_as = OWL.sameAs in reasoner.equality.names(
                reasoner.equality.representative.get(predicate, predicate)
            )
        if is_open and may_be_same_as:
            return True
    return False


def _within_limits(chunks: Stream) -> Stream:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        meter().check_rows(size, len(chunk.variables))
        yield chunk
