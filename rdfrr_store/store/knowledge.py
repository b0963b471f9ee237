"""One knowledge base, in our own terms: its quads, rule sets, prefixes, caches and their lock."""

import gc
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from weakref import WeakSet

from rdflib.store import Store
from rdflib.term import Node

from rdfrr_store.engine.facts import Facts
from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import LimitExceeded, StorageError
from rdfrr_store.limits import Limits, metered
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import FALSUM, Rule
from rdfrr_store.logic.sources import rule_set_source
from rdfrr_store.logic.terms import Quad, Term, is_typed
from rdfrr_store.ontology.list_values.program import ListProgram
from rdfrr_store.ontology.padding import without_padding
from rdfrr_store.rewrite.estimate import NothingKnown
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.rewriter import Rewriter
from rdfrr_store.rewrite.strata import check_strata
from rdfrr_store.rewrite.widths import check_widths
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.in_graph import (
    bears_on_rules,
    graphs_of_rules,
    graphs_with_rules,
    rules_in_graph,
)
from rdfrr_store.rules.n3.uncalled import warn_of_builtins_as_terms
from rdfrr_store.sparql.allow_list import AllowList
from rdfrr_store.sparql.node_cache import Nodes
from rdfrr_store.sparql.respelled import warn_of_twins
from rdfrr_store.storage.backup import backing_up
from rdfrr_store.storage.catalog import Catalog
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.storage.directory import open_directory, open_to_read
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index.stamp import Stamp
from rdfrr_store.storage.lock import ReadWriteLock
from rdfrr_store.storage.prefixes import Prefixes
from rdfrr_store.storage.quads import Quads, Scope
from rdfrr_store.storage.remote.settings import Remote
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.store import forking, indexing
from rdfrr_store.store.derivable import Derivable
from rdfrr_store.store.library import Library
from rdfrr_store.store.misspellings import Misspellings
from rdfrr_store.store.trust import Trust
from rdfrr_store.syntax.nodes import to_node

if TYPE_CHECKING:
    from rdfrr_store.explain.deferred import Backlog
    from rdfrr_store.explain.grounds import Grounds

T = TypeVar("T")

_GRAPHS_TRIED = 8
_MUCH_TEXT = 20_000_000


@dataclass(frozen=True)
class Options:
    """What a store was opened with. None of it is stored."""

    regime: Regime = field(default_factory=Regime)
    limits: Limits = field(default_factory=Limits)
    ontology_graphs: frozenset[Term] = frozenset()
    allowed: AllowList = field(default_factory=AllowList)
    remote: Remote | None = None
    is_read_only: bool = False

    def quads(self, handle: Handle, stamp: Stamp | None = None) -> Quads:
        if self.remote is None:
            return Quads(handle, stamp)
        from rdfrr_store.storage.remote.quads import (
            QuadsWithRemote,  # with httpx, it is slow to import
        )

        return QuadsWithRemote(self.remote, handle, stamp)


class KnowledgeBase:
    quads: Quads
    caches: Caches

    def __init__(self, options: Options, quads: Quads, owner: Store) -> None:
        self.options = options
        self.owner = owner
        """The rdflib store. An N3 formula, as an rdflib term, is a graph in it."""
        self.may_look_empty = False
        """Whether there are triples that no nameless Graph of this process can have written."""
        self.put_off: set[Callable[[], None]] = set()
        """Reads that are under way, and have to be finished before anything changes."""
        self.prefixes = Prefixes()
        self.library = Library()
        self.trust = Trust()
        self.misspellings = Misspellings()
        self.backlogs: WeakSet[Backlog] = WeakSet()
        """The proofs that `check` has put off. They must hear of a write before it happens."""
        self.path: Path | None = None
        self._generation = registry.generation
        self._catalog: Catalog | None = None
        self._graph_nodes: dict[Term, Node] = {}
        self.lock = ReadWriteLock()
        self._attach(quads)
        self._nodes = Nodes(self.caches.terms, owner)
        forking.watch(self)

    @contextmanager
    def reading(self, limits: Limits | None = None) -> Iterator[None]:
        is_nested = self.lock.is_held()
        limits = limits or self.options.limits
        if not is_nested:
            indexing.settle(self, may_build=limits.timeout is None)
        with self.lock.reading(), metered(limits):
            if not is_nested and self.quads.is_stale():
                self.quads.changed_outside()
            if self.caches.is_overgrown() or self._generation != registry.generation:
                self._generation = registry.generation
                self._renew_caches()
            self.quads.handle.check_usable()
            yield

    @contextmanager
    def writing(self) -> Iterator[Quads]:
        is_nested = self.lock.is_held()
        with self.lock.writing():
            self._prepare_to_write(is_nested)
            yield self.quads

    def add_from_rdflib(self, quads: list[Quad]) -> None:
        """It may have respelled a typed literal. Called for each triple, so without `writing`."""
        is_nested = self.lock.is_held()
        with self.lock.writing():
            self._prepare_to_write(is_nested)
            for quad in () if self.quads.has_respelled else quads:
                if is_typed(quad[2]):
                    self._note_respelled()
                    break
            self.quads.add(without_padding(quads, "Graph.add"))

    def releasing_text(self, request: Callable[[], T]) -> T:
        """Run it, under the lock. If it is stopped, the long texts that it made are freed."""
        try:
            return request()
        except (LimitExceeded, MemoryError, KeyboardInterrupt) as error:
            if self.caches.terms.made_text > _MUCH_TEXT:
                error.__traceback__ = error.__context__ = None  # their frames hold the texts
                self._renew_caches()
            raise

    def open(self, path: Path) -> None:
        """`path` is resolved."""
        with self.lock.writing():
            if self.quads.is_open and self.path == path:
                return
            self.release()
            opening = open_to_read if self.options.is_read_only else open_directory
            handle, catalog, stamp = opening(path)
            try:
                self.library = Library(catalog.rule_sets())
                self.trust = Trust(catalog.trust())
                self.prefixes.attach(catalog, not (handle.is_forked or handle.is_read_only))
                self.path, self._catalog = path, catalog
                self._attach(self.options.quads(handle, stamp))
                indexing.watch(self)
                self.may_look_empty = not self.quads.is_empty()
                self.quads.has_respelled = catalog.has_respelled()
            except BaseException:
                handle.close()  # or the traceback would keep the directory locked
                raise

    def release(self) -> None:
        """Close the empty store that rdflib makes before it opens a directory."""
        quads = self.quads
        if quads.is_open and (self.path or self.library.rule_sets or not quads.is_empty()):
            raise StorageError("the store is in use: open it before the first write, or close it")
        self.close()

    def close(self) -> None:
        with self.lock.writing():
            self._finish_reads()
            try:
                if self.quads.is_open and self.path and not self.quads.handle.is_forked:
                    self.quads.flush()
                    indexing.settle(self, is_closing=True)
            finally:  # on a full disk too, or the directory would stay locked
                self.quads.close()
                self.prefixes.attach(None)

    def add_rules(self, rule_set: RuleSet, is_named: bool) -> str:
        """Give its name. One that the user did not name ousts only a file of the same name."""
        with self.writing():
            if not is_named:
                rule_set = self.library.named_after_file(rule_set)
            library = self.library.plus(rule_set)
            self._check_strata(library, Printer(library.prefixes | self.prefixes.namespaces))
            if not is_named:
                self.library.warn_if_ousted(rule_set)
            self.quads.note_tags(term for rule in library.rules() for term in rule.head.args)
            if self._catalog:
                self._catalog.save_rule_set(library.rule_sets[rule_set.name])
            self.library = library
            self.caches.forget_rules()
            self.trust.forget()
            return rule_set.name

    def remove_rules(self, name: str) -> None:
        with self.writing():
            library = self.library.minus(name)
            if self._catalog:
                self._catalog.delete_rule_set(name)
            self.set_trust(rule_set_source(name), None)
            self.library = library
            self.caches.forget_rules()

    def set_trust(self, source: Term, level: float | None) -> None:
        with self.writing():
            if self._catalog and self.trust.stored.get(source) != level:
                self._catalog.save_trust(source, level)
            self.trust.set(source, level)

    def infers_nothing(self, regime: Regime, predicate: Term | None) -> bool:
        """True only if its triples are just those asserted. Then no reasoner has to be built."""
        if regime.entailment == "none":
            return True
        if regime.entailment not in ("owl-rl", "rules") or regime.axiomatic:
            return False
        return not (self._derivable.may_include(predicate) or self.library.rule_sets)

    def trust_levels(self) -> dict[Term, float]:
        return self.trust.levels(self.caches, self.library, self.options.regime)

    def grounds(self, scope: Scope, regime: Regime, library: Library | None = None) -> "Grounds":
        """The triples, rules and clauses that apply, each with the source that it is from."""
        from rdfrr_store.explain.grounds import Grounds

        read, library = self.caches.graphs_read(scope, regime), library or self.library
        if regime.entailment == "none":
            return Grounds(self.quads, read, regime.entailment, {}, {})
        rules = library.rules_under(regime) | graphs_of_rules(self.quads, read)
        general = library.sources_of_clauses(regime.rule_sets)
        return Grounds(self.quads, read, regime.entailment, rules, general)

    def node(self, term: Term) -> Node:
        return to_node(term, self.owner)

    def graph_node(self, name: Term) -> Node:
        """Always the same object: `Graph.addN` drops a quad whose graph's name is only equal."""
        return self._graph_nodes.setdefault(name, self.node(name))

    def nodes(self, terms: Dictionary) -> Nodes:
        nodes = self._nodes
        if nodes.terms is not terms:
            nodes = self._nodes = Nodes(terms, self.owner)
        return nodes

    def namespaces(self) -> dict[str, str]:
        """The prefixes that are bound, and behind them those of the rule sets."""
        return self.library.prefixes | self.prefixes.namespaces

    def clause_namespaces(self) -> dict[str, str]:
        """The same, but a bare word means what it means in the clauses."""
        words = self.library.clause_prefixes.get("")
        return self.namespaces() | ({} if words is None else {"": words})

    def forget(self, facts: bool) -> None:
        with self.writing() as quads:
            if facts:
                quads.changed_outside()
            else:
                self.caches.forget_answers()

    def backup(self, path: Path, is_scratch: bool = False) -> None:
        with (
            self.reading(),
            backing_up(self.quads.handle, self.quads.index.as_stamp(), path, is_scratch) as catalog,
        ):
            for rule_set in self.library.rule_sets.values():
                catalog.save_rule_set(rule_set)
            for source, level in self.trust.stored.items():
                catalog.save_trust(source, level)
            catalog.save_prefixes(self.prefixes.namespaces, [])
            self.quads.tags.save(catalog.directory)
            if self.quads.has_respelled:
                catalog.note_respelled()

    def _prepare_to_write(self, is_nested: bool) -> None:
        self.quads.handle.check_usable()
        if not is_nested and self.quads.is_stale():
            self.quads.changed_outside()
        if not is_nested and self.quads.index.has_work_before_writes():
            indexing.settle(self)
        if self.put_off:
            self._finish_reads()

    def _note_respelled(self) -> None:
        if self._catalog:
            self._catalog.note_respelled()
        self.quads.has_respelled = True
        if self.library.rule_sets:
            self.caches.forget_rules()  # so that they are looked over again

    def _finish_reads(self) -> None:
        for finish in list(self.put_off):
            finish()
            self.put_off.discard(finish)

    def _new_reasoner(
        self, facts: Facts, scope: Scope, regime: Regime, library: Library | None = None
    ) -> Reasoner:
        if regime.entailment == "none":
            return Reasoner(facts, regime, [])
        library = library or self.library
        rules = [*library.rules_under(regime), *rules_in_graph(self.quads, scope)]
        warn_of_builtins_as_terms(rules, self.quads)
        if self.quads.has_respelled:
            warn_of_twins(rules, regime.has_vocabulary)
        if regime.goes_outwards and library.sources_of_clauses(regime.rule_sets):
            regime = replace(regime, goes_outwards=False)
        reasoner = Reasoner(facts, regime, rules)
        if regime.entailment == "owl-dl":
            from rdfrr_store.dl.completion import OwlDl

            reasoner.completion = OwlDl(self.grounds(scope, regime, library), self.namespaces())
        elif library.sources_of_clauses(regime.rule_sets):
            from rdfrr_store.clauses.certain_answers import Cases

            reasoner.completion = Cases(self.grounds(scope, regime, library))
        return reasoner

    def _check_strata(self, library: Library, printer: Printer) -> None:
        """Among themselves, and with the ontologies of the first few graphs. A cycle that an
        ontology closes later, or elsewhere, is an error of the queries on that graph."""
        _check_strata_alone(library.rules(library.names(policies=True)), printer)
        rules = list(library.rules_under(self.options.regime))
        check_widths(rules)
        in_turn = {rule.origin for rule in rules if rule.takes_turns}
        if all(rule.is_positive or rule.origin in in_turn for rule in rules):
            return
        _check_strata_alone(rules, printer)
        trial = self.caches.fresh(partial(self._new_reasoner, library=library))
        with metered(self.options.limits):
            for name in [] if self.options.remote else self.quads.all_graphs()[:_GRAPHS_TRIED]:
                reasoner = trial.reasoner(frozenset([name]), self.options.regime)
                if reasoner.completion:
                    reasoner.completion.bears_on(reasoner, FALSUM)

    def _attach(self, quads: Quads) -> None:
        options = self.options
        self.quads = quads
        self.caches = Caches(
            quads,
            self._new_reasoner,
            options.ontology_graphs,
            options.limits.cached_facts,
            None if options.remote else graphs_with_rules,
        )
        quads.listener = self._note
        self._derivable = Derivable()
        if quads.is_shared or options.remote or not quads.is_empty():
            self._derivable.lose_track()

    def _renew_caches(self) -> None:
        has_much_text = self.caches.terms.made_text > _MUCH_TEXT
        self.caches = self.caches.fresh()
        self._nodes = Nodes(self.caches.terms, self.owner)
        if has_much_text:  # the collector counts objects and not bytes, so it would come too late
            gc.collect()

    def _note(self, changed: Collection[Quad] | None) -> None:
        for backlog in list(self.backlogs) if self.backlogs else ():
            backlog.before_write(changed)
        self.trust.forget()
        if changed is None:
            self._derivable.lose_track()
            self._renew_caches()
            return
        for quad in changed:
            if bears_on_rules(quad):
                self._derivable.lose_track()
                self.caches.forget_rules()
                break
            self._derivable.note(quad)
        self.caches.note(changed)


def _check_strata_alone(rules: list[Rule], printer: Printer) -> None:
    stratified = [rule for rule in rules if not rule.takes_turns]
    evaluated = ListProgram(stratified, lambda pattern, most: (), knows_values=False).rules(None)
    check_strata(Rewriter(Program(evaluated), NothingKnown()), printer)
