"""The named graphs under one regime: which can share a reasoner, and which can have a term."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, cached_property
from threading import RLock

import numpy as np

from rdfrr_store.engine.quad_facts import QuadFacts
from rdfrr_store.engine.rows import Column, united
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.own_axioms import can_be_found, with_own_axioms
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import has_owl
from rdfrr_store.entailment.shared_reasoner import SharedReasoner
from rdfrr_store.logic.rules import Atom, Call, Not, Rule
from rdfrr_store.logic.terms import Quad, Term, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDF, TYPE, is_standard
from rdfrr_store.rewrite.graph_column import GRAPH
from rdfrr_store.storage.quad_source import QuadPattern
from rdfrr_store.storage.source import Source, TriplePattern

FindRules = Callable[[Callable[[TriplePattern], Iterable[Quad]], Source], Collection[Term]]
"""Given a way to read some graphs, and the ontology graphs: those that have a say in the rules."""


class NamedGraphs:
    def __init__(self, common: Reasoner, facts: QuadFacts, find_rules: FindRules) -> None:
        self.shared = SharedReasoner(common, facts)
        self.touched: set[Quad] = set()
        """Written since it was last brought up to date."""
        self._facts, self._terms, self._find_rules = facts, facts.terms, find_rules
        self._opaque: Column | None = None
        self._apart: Column | None = None
        self._lock = RLock()

    @cached_property
    def can_share(self) -> bool:
        return can_be_found(self.shared)

    def catch_up(self) -> None:
        """Whether a graph is apart depends on itself alone, so only the written ones are asked."""
        with self._lock:
            if not self.touched:
                return
            self.shared.absorb(self.touched)
            written = self._terms.encode(sorted({quad[3] for quad in self.touched}))
            if self._opaque is not None:
                self._opaque = _replaced(self._opaque, written, self._find_opaque(written))
            if self._apart is not None:
                self._apart = _replaced(self._apart, written, self._find_apart(written))
            self.touched = set()

    def apart(self, among: Column | None) -> Column:
        """Those of some graphs, or of all, that need a reasoner of their own."""
        if self._apart is None and among is None:
            self._apart = self._find_apart(None)
        found = self._find_apart(among) if self._apart is None else self._apart
        return found if among is None else found[np.isin(found, among)]

    def size(self, graph: Term, cap: int) -> int:
        return self._facts.count((None, None, None, graph), cap)

    def able_to_name(self, terms: Collection[Term], most: int) -> Column | None:
        """The only graphs that can entail a triple with one of these terms; or None if any may,
        or if finding them would read more than so many quads."""
        patterns = [each for term in terms for each in _with(term)]
        for pattern in patterns:
            if (most := most - self._facts.count(pattern, most + 1)) < 0:
                return None
        if not all(map(self._needs_stating, terms)):
            return None
        return united(self._opaque_graphs(), self._facts.graphs_with(patterns))

    def _needs_stating(self, term: Term) -> bool:
        """Whether neither the vocabulary, the ontology graphs nor a rule can bring it in."""
        common = self.shared.common
        if is_literal(term) or is_standard(term):
            return False
        if any(common.facts.source.count(each[:3], 1) for each in _with(term)):
            return False
        return not any(_may_name(rule, term) for rule in common.rules)

    def _opaque_graphs(self) -> Column:
        if self._opaque is None:
            self._opaque = self._find_opaque(None)
        return self._opaque

    def _find_opaque(self, among: Column | None) -> Column:
        """Their facts do not tell what they can entail: they have rules, or lack an import."""
        common = self.shared.common
        names = [None] if among is None else self._terms.decode(among)

        def match(pattern: TriplePattern) -> list[Quad]:
            return self._facts.match([(*pattern, name) for name in names])

        found = set(self._find_rules(match, common.facts.source))
        if common.lists.is_used:  # their lists have values that only their own reasoner reads
            found.update(quad[3] for quad in match((None, RDF.first, None)))
        imports = match((None, OWL.imports, None)) if has_owl(common.regime.entailment) else []
        is_loaded = cache(lambda name: common.facts.source.count((name, TYPE, OWL.Ontology), 1))
        found.update(graph for _, _, name, graph in imports if not is_loaded(name))
        return self._terms.encode(sorted(found))

    def _find_apart(self, among: Column | None) -> Column:
        asked = Table.unit() if among is None else Table((GRAPH,), among[None])
        return united(self._opaque_graphs(), with_own_axioms(self.shared, asked))


def _replaced(known: Column, written: Column, found: Column) -> Column:
    return united(known[~np.isin(known, written)], found[np.isin(found, written)])


def _with(term: Term) -> Iterator[QuadPattern]:
    yield from ((term, None, None, None), (None, term, None, None), (None, None, term, None))


def _may_name(rule: Rule, term: Term) -> bool:
    for each in (rule.head, *rule.body):
        is_test = isinstance(each, Call) and min(map(len, each.builtin.modes)) == len(each.args)
        if not (is_test or isinstance(each, Atom | Not)) or term in each.args:
            return True
        if isinstance(each, Atom) and term in each.relation:
            return True
    return False
