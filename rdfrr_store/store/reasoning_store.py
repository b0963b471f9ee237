"""The public class. Each method is a call of a function that takes the knowledge base.

What is slow to import is imported by the method that needs it, so a short program starts sooner.
"""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import IO, TYPE_CHECKING, Any, Self

import pyoxigraph as ox
from rdflib.graph import Graph
from rdflib.store import NO_STORE, VALID_STORE, StoreCreatedEvent
from rdflib.term import Identifier, Node

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import OptionError, ParseError, unknown
from rdfrr_store.files.formats import named_syntax
from rdfrr_store.limits import Limits
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.progress import showing
from rdfrr_store.sparql.allow_list import AllowList
from rdfrr_store.storage.directory import destroy, is_store, resolved
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.remote.settings import Remote
from rdfrr_store.store import (
    explaining,
    exporting,
    indexing,
    pickling,
    requests,
    rule_sets,
    sources,
    truthiness,
)
from rdfrr_store.store.given_terms import GivenTriple
from rdfrr_store.store.graphs import GraphName, graph_names, graph_term
from rdfrr_store.store.knowledge import KnowledgeBase, Options
from rdfrr_store.store.rdflib_store import RdflibStore
from rdfrr_store.syntax.text import FilePath

if TYPE_CHECKING:
    from rdfrr_store.clauses.prove import Outcome
    from rdfrr_store.dl.findings import Finding, Instances
    from rdfrr_store.dl.hierarchy import Hierarchy
    from rdfrr_store.explain.proof import Proof
    from rdfrr_store.explain.report import Report
    from rdfrr_store.explain.verify import Verdict
    from rdfrr_store.explain.why_not import WhyNot
    from rdfrr_store.sparql.plan import Plan

_KEYWORDS = (
    *("entailment", "axiomatic", "limits", "ontology_graphs"),
    *("allow", "store", "remote", "read_only"),
)
_DEFAULT_LIMITS = Limits()


class ReasoningStore(RdflibStore):
    """An rdflib store whose graphs hold all that their triples, axioms and rules entail.

    Args:
        configuration: A directory, created if absent. Without one the store is in memory.
        identifier: Unused; rdflib passes it to every store.
        entailment: `none`, `rules`, `rdf`, `rdfs`, `owl-rl` or `owl-dl` (once `shiq`).
        axiomatic: Whether to show the inferences that say nothing, such as `x owl:sameAs x`.
        limits: Bounds on the work of each query.
        ontology_graphs: Graphs that are merged into every graph before it is reasoned over.
        allow: URLs that SERVICE and LOAD may read, each with all that lies under it.
        store: A live oxrdflib or pyoxigraph store to reason over, without copying it.
        remote: A SPARQL endpoint whose triples are in the graphs too: its URL, or a `Remote`.
        read_only: Only read the directory, which any number of processes can do at once.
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
        read_only: bool = False,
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
        if read_only and not configuration:
            raise OptionError("read_only=True is for a store on disk: give its directory")
        graphs = [ontology_graphs] if isinstance(ontology_graphs, str) else ontology_graphs
        options = Options(
            Regime(entailment, axiomatic),
            limits or _DEFAULT_LIMITS,
            frozenset(map(graph_term, graphs)),
            AllowList.of(allow),
            remote if isinstance(remote, Remote | None) else Remote(remote),
            bool(read_only),
        )
        oxigraph = ox.Store() if store is None else _oxigraph_of(store)
        quads = options.quads(Handle(oxigraph, is_shared=store is not None))
        super().__init__(KnowledgeBase(options, quads, self))
        truthiness.install()
        if store is not None:
            self._knowledge.may_look_empty = bool(graph_names(self._knowledge))
            bound = store.namespaces() if hasattr(store, "namespaces") else ()
            self._knowledge.prefixes.adopt({prefix: str(name) for prefix, name in bound})
        if configuration:
            self.open(configuration, create=True)

    def open(self, configuration: Any, create: bool = False) -> int:
        """Open a directory. If it has no store and `create` is false, stay closed."""
        if not isinstance(configuration, str | PathLike):
            raise OptionError(f"a store is opened by its directory, not by {configuration!r}")
        path = resolved(configuration)
        is_new = not is_store(path)
        if is_new and not create:
            self._knowledge.release()
            return NO_STORE
        self._knowledge.open(path)
        if is_new and self._is_watched(StoreCreatedEvent):
            self.create(str(configuration))
        return VALID_STORE

    def close(self, commit_pending_transaction: bool = False) -> None:
        """Free the directory or live store. All writes are kept; a store in memory stays usable."""
        if self._knowledge.path or self._knowledge.quads.is_shared:
            self._knowledge.close()

    def destroy(self, configuration: FilePath | None) -> None:
        if configuration is None:  # as programs for a store in memory clean up
            return
        path = resolved(configuration)
        if self._knowledge.path == path:
            if self._knowledge.options.is_read_only:
                raise OptionError(f"{path} was opened read-only, so it is not destroyed")
            self.close()
        destroy(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (), pickling.snapshot(self._knowledge) | {"view": self._options}

    def __setstate__(self, state: pickling.Snapshot) -> None:
        self._knowledge = pickling.restore(state, self)
        self._options = state.get("view", {})

    # Graphs and files

    def graph(self, identifier: GraphName = None, **options: Any) -> Graph:
        """The default graph, or the named graph with this IRI.

        With options, which are those of `Graph.query`, it is a live view: they hold for every read
        of it and of its `store`. So `entailment="none"` shows just what was stated.
        """
        view, term = self._view(options), graph_term(identifier)
        name: Any = self._knowledge.graph_node(term)
        base = view._options.get("base") or self._base(term)
        return Graph(view, name, base=base, bind_namespaces="core")

    def load(
        self,
        source: FilePath | IO[bytes] | None = None,
        graph: GraphName = None,
        format: str | None = None,
        progress: bool | Callable[[int], None] | None = None,
        base: str | None = None,
        imports: Mapping[str, FilePath] | None = None,
        *,
        data: str | bytes | None = None,
        encoding: str | None = None,
        lenient: bool | Callable[[ParseError], None] = False,
    ) -> int:
        """Add a file, all of it or none, by the bulk path. This commits.

        Args:
            source: A path or a binary stream, compressed with gzip, bzip2, xz or zstd, or not.
                The RDF files in a folder, or a zip or tar archive, are added as one.
            graph: Where to put the triples that the file puts in no graph.
            format: The syntax, if the name and the first bytes of the file do not tell.
            progress: Called with the number of triples read so far; True shows bars.
            base: What relative IRIs are relative to, if not the file.
            imports: Local files for the IRIs of owl:imports. Each is loaded if it is imported.
                Also for the URLs of JSON-LD contexts. A catalog-v001.xml beside the source
                names further files.
            encoding: That of the files that are not UTF-8 and do not say what they are.
            lenient: Skip the statements that have a fault. True sums them up in a warning; a
                function is called with each.

        Returns:
            The number of triples in the file and in what it imports.
        """
        from rdfrr_store.files.documents import Reading
        from rdfrr_store.store import loading

        syntax = named_syntax(format) if format else None
        reading = Reading(syntax, base, encoding, contexts=imports or {})
        if source is None and data is not None:
            source, reading = loading.stream_of(data, reading)
        elif source is None or data is not None:
            raise OptionError("give load a file, or else its content as data=")
        return loading.load(self._knowledge, source, graph_term(graph), reading, progress, lenient)

    def asserted(self, graph: GraphName = None) -> Graph:
        """A copy of the triples that were stated: in one graph, or by default in any."""
        return exporting.asserted(self._knowledge, graph)

    def inferred(self, graph: GraphName = None) -> Graph:
        """A copy of the triples that are entailed but were not stated: in one graph, or in any."""
        return exporting.inferred(self._knowledge, graph)

    def export(
        self,
        destination: FilePath | IO[bytes],
        format: str | None = None,
        *,
        graph: GraphName = None,
        asserted: bool = True,
        inferred: bool = True,
        progress: bool = False,
        **options: Any,
    ) -> None:
        """Write one graph as triples, or by default every graph, without making rdflib terms.

        The format is by default that of the file's extension, and otherwise N-Quads.
        `progress` shows bars. The options are those of `Graph.query`.
        """
        what = exporting.Export(graph, asserted, inferred)
        exporting.export(self._knowledge, destination, format, what, progress, self._with(options))

    def build_index(self, *, progress: bool = False) -> int:
        """Build the index now, or check it and bring it up to date. Gives the quads in it.

        Answers are the same without it, and `load` and heavy reading build it unasked.
        """
        return indexing.build(self._knowledge, progress)

    def backup(self, directory: FilePath) -> None:
        """Copy the store, with its rule sets and prefixes, to a new directory."""
        self._knowledge.backup(resolved(directory))

    # Rules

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
            format: `n3`, `sparql`, `shacl`, `swrl`, `rif`, `cfl` or `tptp`, if it is not guessed.
            imports: Local files for the IRIs that a RIF document imports. They are stored with it.
            policy: Whether it is to rate sources, in place of adding to the graphs.
            encoding: That of a file that is not UTF-8 and does not say what it is.

        Returns:
            Its name: by default the file's, without the extension unless another file has that.
        """
        return rule_sets.add_rules(
            self._knowledge, source, data, format, name, imports, policy, encoding
        )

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
        return rule_sets.show_rules(self._knowledge, name, format, graph)

    # Queries

    def forget(self, facts: bool = False) -> None:
        """Drop the remembered answers, and with `facts` also all that was read from storage."""
        self._knowledge.forget(facts)

    def plan(
        self, query: Any, graph: GraphName = None, *, run: bool = True, **options: Any
    ) -> "Plan":
        """How a query is answered. It is run from empty caches to count facts, unless `run=False`.

        The options are those of `Graph.query`.
        """
        return requests.plan(self._knowledge, query, graph, run, self._with(options))

    # Explanations and trust

    def check(self, graph: GraphName = None, **options: Any) -> "Report":
        """Find the conflicts, and the axioms that are not used in full: in one graph, or in each.

        The options are those of `Graph.query`.
        """
        return explaining.check(self._knowledge, graph, self._with(options))

    def why(
        self, triple: explaining.Row, graph: GraphName = None, *, query: Any = None, **options: Any
    ) -> "Proof | None":
        """A proof of a triple, or None if it is not entailed: in one graph, or by default in any.

        With a SELECT as `query`, the first argument is one of its rows, and the proof is of the
        triples that make it one. The options are those of `Graph.query`.
        """
        return explaining.why(self._knowledge, triple, graph, query, self._with(options))

    def why_not(self, triple: GivenTriple, graph: GraphName = None, **options: Any) -> "WhyNot":
        """The rules that come closest to a triple, and what they lack. Arguments as for `why`."""
        return explaining.why_not(self._knowledge, triple, graph, self._with(options))

    def verify(
        self,
        proof: "Proof | FilePath | None" = None,
        graph: GraphName = None,
        *,
        data: str | None = None,
        **options: Any,
    ) -> "Verdict":
        """Replay a proof against the data and the rules: a `Proof`, or Turtle in a file or `data`.

        It is checked in the graphs that it names, unless `graph` is given.
        """
        return explaining.verify(self._knowledge, proof, graph, data, self._with(options))

    def set_trust(self, source: GraphName, level: float | None) -> None:
        """Store how far a source is trusted, from 0 to 1. None takes the stored level away.

        A source is a graph, its IRI, None for the default graph, or the name of a rule set.
        """
        sources.set_trust(self._knowledge, source, level)

    def trust(self, source: GraphName) -> float:
        """The level that was set, or else the lowest that a policy gives, or else 1."""
        return sources.trust(self._knowledge, source)

    def sources(self) -> dict[Node | str, float]:
        """Each graph, and the name of each rule set, with its trust; the least trusted first."""
        return sources.sources(self._knowledge)

    # General clauses

    def prove(
        self, clause: str | None = None, graph: GraphName = None, **options: Any
    ) -> "Outcome":
        """Decide a clause in an open world, in one graph.

        Without a clause the goal is the empty one, which is proved if there is no model. The
        options are those of `Graph.query`.
        """
        from rdfrr_store.store import proving

        return proving.prove(self._knowledge, clause, graph, self._with(options))

    def draw(self, name: str | None = None, format: str = "dot") -> str:
        """A rule set, or by default all of them, as networks: in `dot`, or `svg` (by Graphviz)."""
        from rdfrr_store.store import proving

        return proving.draw(self._knowledge, name, format)

    # Description logic. These are answered under `owl-dl`, whatever the store's entailment. A class
    # is an rdflib term, an IRI, or Turtle for a name or a class expression.

    def is_consistent(self, graph: GraphName = None, **options: Any) -> "Finding":
        """Whether the axioms and the data have a model. The other questions need one."""
        from rdfrr_store.store import classes

        with classes.tasks_for(self._knowledge, graph, self._with(options)) as tasks:
            return tasks.consistency()

    def is_satisfiable(self, cls: Node | str, graph: GraphName = None, **options: Any) -> "Finding":
        """Whether the class can have a member."""
        from rdfrr_store.store import classes

        nothing = self._knowledge.node(OWL.Nothing)
        return classes.follows(
            self._knowledge, cls, RDFS.subClassOf, nothing, graph, self._with(options), False
        )

    def is_subclass(
        self, sub: Node | str, sup: Node | str, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether every member of the first class has to be one of the second."""
        from rdfrr_store.store import classes

        return classes.follows(
            self._knowledge, sub, RDFS.subClassOf, sup, graph, self._with(options)
        )

    def are_equivalent(
        self, one: Node | str, other: Node | str, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the classes have to have the same members."""
        from rdfrr_store.store import classes

        return classes.follows(
            self._knowledge, one, OWL.equivalentClass, other, graph, self._with(options)
        )

    def are_disjoint(
        self, one: Node | str, other: Node | str, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the classes can have no member in common."""
        from rdfrr_store.store import classes

        return classes.follows(
            self._knowledge, one, OWL.disjointWith, other, graph, self._with(options)
        )

    def is_instance(
        self, individual: Node | str, cls: Node | str, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the individual has to be a member of the class."""
        from rdfrr_store.store import classes

        return classes.follows(self._knowledge, individual, TYPE, cls, graph, self._with(options))

    def instances(self, cls: Node | str, graph: GraphName = None, **options: Any) -> "Instances":
        """The individuals of the graph that have to be members of the class."""
        from rdfrr_store.store import classes

        return classes.instances(self._knowledge, cls, graph, self._with(options))

    def classify(
        self, graph: GraphName = None, *, progress: bool = False, **options: Any
    ) -> "Hierarchy":
        """Put every named class under its direct superclasses. `progress` shows bars."""
        from rdfrr_store.store import classes

        with (
            showing("", progress),
            classes.tasks_for(self._knowledge, graph, self._with(options)) as tasks,
        ):
            return tasks.hierarchy()


def _oxigraph_of(store: Any) -> ox.Store:
    inner = getattr(store, "_inner", store)  # oxrdflib has no public name for it
    if not isinstance(inner, ox.Store):
        raise OptionError(
            f"store= takes an oxrdflib or pyoxigraph store, not a {type(store).__name__}"
        )
    return inner
