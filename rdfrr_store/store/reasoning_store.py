"""The public class: opening, rules, plans and checks.

What only one method needs is imported by that method, so that a short program starts sooner.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import pyoxigraph as ox
from rdflib.store import NO_STORE, VALID_STORE, StoreCreatedEvent
from rdflib.term import Identifier

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import OptionError, unknown
from rdfrr_store.limits import Limits
from rdfrr_store.logic.printing import Printer
from rdfrr_store.remote.settings import Remote
from rdfrr_store.sparql.remote import AllowList
from rdfrr_store.storage import directory
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.store import pickling
from rdfrr_store.store.class_store import ClassStore, tasks_of
from rdfrr_store.store.knowledge import KnowledgeBase, Options
from rdfrr_store.store.settings import Settings
from rdfrr_store.store.triple_store import GraphName, graph_term
from rdfrr_store.syntax.text import FilePath

if TYPE_CHECKING:
    from rdfrr_store.check.report import Report
    from rdfrr_store.proof.why import Prover
    from rdfrr_store.sparql.plan import Plan

_KEYWORDS = ("entailment", "axiomatic", "limits", "ontology_graphs", "allow", "store", "remote")


class ReasoningStore(ClassStore):
    """An rdflib store whose graphs hold all that their triples, axioms and rules entail.

    Args:
        configuration: A directory, created if absent. Without one the store is in memory.
        identifier: Unused; rdflib passes it to every store.
        entailment: `none`, `rules`, `rdf`, `rdfs`, `owl-rl` or `shiq`.
        axiomatic: Whether to show the inferences that say nothing, such as `x owl:sameAs x`.
        limits: Bounds on the work of each query.
        ontology_graphs: Graphs that are merged into every graph before it is reasoned over.
        allow: URLs that SERVICE and LOAD may read, each with all that lies under it.
        store: A live oxrdflib or pyoxigraph store to reason over, without copying it.
        remote: A SPARQL endpoint whose triples are in the graphs too: its URL, or a `Remote`.
    """

    def __init__(
        self,
        configuration: FilePath | None = None,
        identifier: Identifier | None = None,
        *,
        entailment: str = "owl-rl",
        axiomatic: bool = False,
        limits: Limits | None = None,
        ontology_graphs: Iterable[str] = (),
        allow: Iterable[str] = (),
        store: Any = None,
        remote: str | Remote | None = None,
        **misspelt: Any,
    ) -> None:
        for name in misspelt:
            raise unknown("option", name, _KEYWORDS)
        if not isinstance(limits, Limits | None):
            raise OptionError(f"limits must be a Limits, as in Limits(timeout=30), not {limits!r}")
        if store is not None and (configuration or remote is not None):
            raise OptionError(
                f"give {'a directory' if configuration else 'remote='} or store=, not both"
            )
        graphs = [ontology_graphs] if isinstance(ontology_graphs, str) else ontology_graphs
        options = Options(
            Regime(entailment, axiomatic),
            limits or Limits(),
            frozenset(map(graph_term, graphs)),
            AllowList.of(allow),
            remote if isinstance(remote, Remote | None) else Remote(remote),
        )
        oxigraph = ox.Store() if store is None else _oxigraph_of(store)
        quads = options.quads(Handle(oxigraph, is_shared=store is not None))
        super().__init__(KnowledgeBase(options, quads))
        if store is not None:
            self._may_look_empty = bool(self._graph_names())
            bound = store.namespaces() if hasattr(store, "namespaces") else ()
            self._knowledge.prefixes.adopt({prefix: str(name) for prefix, name in bound})
        if configuration:
            self.open(configuration, create=True)

    def open(self, configuration: Any, create: bool = False) -> int:
        """Open a directory. If it has no store and `create` is false, stay closed."""
        if not isinstance(configuration, str | PathLike):
            raise OptionError(f"a store is opened by its directory, not by {configuration!r}")
        path = directory.resolved(configuration)
        is_new = not directory.is_store(path)
        if is_new and not create:
            self._knowledge.release()
            return NO_STORE
        self._knowledge.open(path)
        self._may_look_empty = not self._knowledge.quads.is_empty()
        if is_new and self._is_watched(StoreCreatedEvent):
            self.create(str(configuration))
        return VALID_STORE

    def close(self, commit_pending_transaction: bool = False) -> None:
        """Free the directory or live store. All writes are kept; a store in memory stays usable."""
        if self._knowledge.path or self._knowledge.quads.is_shared:
            self._knowledge.close()

    def destroy(self, configuration: FilePath) -> None:
        path = directory.resolved(configuration)
        if self._knowledge.path == path:
            self.close()
        directory.destroy(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (), pickling.snapshot(self._knowledge)

    def __setstate__(self, state: pickling.Snapshot) -> None:
        self._knowledge = pickling.restore(state)

    def add_rules(
        self,
        source: FilePath | None = None,
        *,
        data: str | bytes | None = None,
        format: str | None = None,
        name: str | None = None,
        imports: Mapping[str, FilePath] | None = None,
        policy: bool = False,
        encoding: str | None = None,
    ) -> str:
        """Add a rule set from a file or from `data`, in place of any that has its name.

        Args:
            format: `n3`, `sparql`, `swrl`, `rif`, `cfl` or `tptp`, if it cannot be guessed.
            imports: Local files for the IRIs that a RIF document imports. They are stored with it.
            policy: Whether it is to rate sources, in place of adding to the graphs.
            encoding: That of a file that is not UTF-8 and does not say what it is.

        Returns:
            Its name: by default the file's, without the extension unless another file has that.
        """
        from rdfrr_store.rules.languages import rule_set

        prefixes = STANDARD | self._knowledge.namespaces()
        rules = rule_set(source, data, format, name, imports or {}, prefixes, encoding)
        is_named = name is not None or source is None
        return self._knowledge.add_rules(replace(rules, is_policy=bool(policy)), is_named)

    def remove_rules(self, name: str) -> None:
        """Remove a rule set, with the facts and prefixes that it brought."""
        self._knowledge.remove_rules(name)

    def rule_sets(self) -> list[str]:
        """The names of the rule sets."""
        return sorted(self._knowledge.library.rule_sets)

    def show_rules(
        self, name: str | None = None, format: str | None = None, graph: GraphName = None
    ) -> str:
        """A rule set as it was written, or as `n3` or `rif`. Without a name: a graph's ontology."""
        from rdfrr_store.rules.writing import ontology_rules, write_rules

        knowledge = self._knowledge
        with knowledge.reading():
            if name is None:
                rules = list(ontology_rules(self._reasoner(self._scopes(graph)[0][1])))
            else:
                knowledge.library.check_names([name])
                stored = knowledge.library.rule_sets[name]
                if format in (None, stored.format):
                    return stored.text
                for clause in knowledge.library.sources_of_clauses([name]):
                    raise OptionError(
                        f"{format} cannot hold the clause at {clause.origin}: it has a disjunction "
                        "or a universal variable"
                    )
                rules = knowledge.library.rules([name])
            return write_rules(rules, format or "n3", knowledge.namespaces())

    def forget(self, facts: bool = False) -> None:
        """Drop the remembered answers, and with `facts` also all that was read from storage."""
        self._knowledge.forget(facts)

    def plan(
        self, query: Any, graph: GraphName = None, *, run: bool = True, **options: Any
    ) -> "Plan":
        """How a query is answered. It is run from empty caches to count facts, unless `run=False`.

        The options are those of `Graph.query`.
        """
        from rdfrr_store.sparql.plan import plan

        with self._direct(query, graph, options, fresh=True) as (parsed, context):
            return plan(parsed, context, Printer(parsed.prefixes), run)

    def check(self, graph: GraphName = None, **options: Any) -> "Report":
        """Find the conflicts, and the axioms that are not used in full: in one graph, or in each.

        The options are those of `Graph.query`.
        """
        from rdfrr_store.check.report import Findings, by_rules, report

        def findings(prover: "Prover") -> Findings:
            if prover.reasoner.regime.entailment != "shiq":
                return by_rules(prover)
            with tasks_of(prover) as tasks:
                return tasks.findings()

        knowledge = self._knowledge
        settings = Settings.of(options, knowledge)
        with knowledge.reading(settings.limits):
            regime, scopes = settings.regime(knowledge), self._scopes(graph, settings.within_source)
            provers = ((name, self._prover(scope, regime)) for name, scope in scopes)
            graphs = ((name, prover, findings(prover)) for name, prover in provers)
            return report(graphs, cache(knowledge.trust_levels))


def _oxigraph_of(store: Any) -> ox.Store:
    inner = getattr(store, "_inner", store)  # oxrdflib has no public name for it
    if not isinstance(inner, ox.Store):
        raise OptionError(
            f"store= takes an oxrdflib or pyoxigraph store, not a {type(store).__name__}"
        )
    return inner
