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

    Where a method takes `graph`, that is a `Graph` or its IRI. Where it takes `**options`, they
    are those of `query`.

    Args:
        configuration: A directory, created if absent. Without one the store is in memory.
        identifier: Unused; rdflib passes it to every store.
        entailment: What is inferred: `none`, `rules`, `rdf`, `rdfs`, `owl-rl` or `owl-dl`.
        axiomatic: Whether to show trivial inferences too, such as `x owl:sameAs x`.
        limits: Bounds on the work of each query.
        ontology_graphs: Graphs whose triples count in every other graph too.
        allow: URLs that SERVICE and LOAD may read, each with all that lies under it.
        store: A live oxrdflib or pyoxigraph store to reason over, without copying it.
        remote: A SPARQL endpoint whose triples are in the graphs too: its URL, or a `Remote`.
        read_only: Only read the directory, which any number of processes can do at once.

    Examples:
        The examples of the methods start from this store.

        >>> from rdfrr_store import ReasoningStore
        >>> store = ReasoningStore()
        >>> store.load(data='''
        ...     PREFIX : <http://example.org/>
        ...     PREFIX owl: <http://www.w3.org/2002/07/owl#>
        ...     PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
        ...     :Dog rdfs:subClassOf :Pet ; owl:disjointWith :Cat .
        ...     :rex a :Dog .
        ... ''')
        3
        >>> store.add_rules(name="care", data='''
        ...     PREFIX : <http://example.org/>
        ...     { ?x a :Pet } => { ?x :needs :food } .
        ... ''')
        'care'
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
        """The default graph, or the named graph with this IRI, as an rdflib `Graph`.

        With options it is a live view, and they hold for every read of it and of its `store`.

        Examples:
            >>> len(store.graph()), len(store.graph(entailment="none"))
            (5, 3)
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
        """Add the triples of a file, and commit. If the file has an error, nothing is added.

        Args:
            source: A path or a binary stream; gzip, bzip2, xz and zstd are decompressed. Of a
                folder, or a zip or tar archive, all the RDF files are added.
            graph: Where to put the triples for which the file names no graph.
            format: The syntax, if the name and the first bytes of the file do not tell.
            progress: True shows bars. A function is called with the number of triples read so far.
            base: The base of relative IRIs. By default it is the file's location.
            imports: Local files for the IRIs of `owl:imports` and the URLs of JSON-LD contexts.
                A `catalog-v001.xml` beside the source names further files. Nothing is fetched.
            data: The content itself, in place of `source`.
            encoding: The encoding of files that are not UTF-8 and do not declare one.
            lenient: Skip the statements that have an error. True sums them up in a warning; a
                function is called with each.

        Returns:
            The number of triples in the file and in what it imports.

        Examples:
            >>> store.load(data="<urn:tom> a <urn:Cat> .", graph="urn:cats")
            1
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
        """A copy of the triples that were stated: in one graph, or by default in any.

        Examples:
            >>> len(store.asserted())
            3
        """
        return exporting.asserted(self._knowledge, graph)

    def inferred(self, graph: GraphName = None) -> Graph:
        """A copy of the triples that are entailed but were not stated: in one graph, or in any.

        Examples:
            >>> sorted(store.inferred().objects())
            [rdflib.term.URIRef('http://example.org/Pet'), rdflib.term.URIRef('http://example.org/food')]
        """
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
        """Write the stated and the inferred triples to a file, far faster than `serialize` does.

        Args:
            destination: A path or a binary stream.
            format: By default that of the file's extension, and otherwise N-Quads.
            graph: Write this graph alone, as triples. By default every graph is written.
            asserted: False leaves out what was stated.
            inferred: False leaves out what was inferred.
            progress: Whether to show bars.

        Examples:
            >>> store.export("inferred.nt", asserted=False)
            >>> ReasoningStore().load("inferred.nt")
            2
        """
        what = exporting.Export(graph, asserted, inferred)
        exporting.export(self._knowledge, destination, format, what, progress, self._with(options))

    def build_index(self, *, progress: bool = False) -> int:
        """Build the index now, or bring it up to date, and return the number of quads in it.

        The index only makes queries faster. A large `load` or heavy reading builds it unasked.

        Examples:
            >>> store.build_index()
            3
        """
        return indexing.build(self._knowledge, progress)

    def backup(self, directory: FilePath) -> None:
        """Copy the store, with its rule sets and prefixes, to a new directory.

        Examples:
            >>> store.backup("copy")
            >>> with ReasoningStore("copy") as copy:
            ...     copy.rule_sets()
            ['care']
        """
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
        """Add a rule set. It replaces any rule set that has the same name.

        Args:
            source: The path of the file.
            data: The rules themselves, in place of `source`.
            format: `n3`, `sparql`, `shacl`, `swrl`, `rif`, `cfl` or `tptp`. By default a guess.
            name: By default the file's name, without its extension unless that name is taken.
            imports: Local files for the IRIs that a RIF document imports. They are stored with it.
            policy: True if the rules say how far sources are trusted, and add nothing to graphs.
            encoding: The encoding of a file that is not UTF-8 and does not declare one.

        Returns:
            The name of the rule set.

        Examples:
            >>> store.add_rules(name="talk", data='''
            ...     PREFIX : <http://example.org/>
            ...     CONSTRUCT { ?x :says "woof" } WHERE { ?x a :Dog }
            ... ''')
            'talk'
            >>> store.query("ASK { :rex :says 'woof' }").askAnswer
            True
        """
        return rule_sets.add_rules(
            self._knowledge, source, data, format, name, imports, policy, encoding
        )

    def remove_rules(self, name: str) -> None:
        """Remove a rule set, with the facts and prefixes that it brought.

        Examples:
            >>> store.remove_rules("care")
            >>> store.rule_sets()
            []
        """
        self._knowledge.remove_rules(name)

    def rule_sets(self) -> list[str]:
        """The names of the rule sets."""
        return sorted(self._knowledge.library.rule_sets)

    def show_rules(
        self, name: str | None = None, format: str | None = None, graph: GraphName = None
    ) -> str:
        """The text of a rule set: as it was written, or in the `format` `n3` or `rif`.

        Without a name, it gives the rules that the ontology in `graph` amounts to.

        Examples:
            >>> "?x :needs :food" in store.show_rules("care")
            True
        """
        return rule_sets.show_rules(self._knowledge, name, format, graph)

    # Queries

    def forget(self, facts: bool = False) -> None:
        """Drop the remembered answers, and with `facts=True` also the cached triples.

        Writes do this by themselves. Call it to time a query, or when an endpoint has changed.
        """
        self._knowledge.forget(facts)

    def plan(
        self, query: Any, graph: GraphName = None, *, run: bool = True, **options: Any
    ) -> "Plan":
        """Show how a query is answered. `print` the result.

        The query is run with nothing cached, to count and time its work, unless `run=False`.

        Examples:
            >>> store.plan("SELECT ?x { ?x :needs :food }").rows
            1
        """
        return requests.plan(self._knowledge, query, graph, run, self._with(options))

    # Explanations and trust

    def check(self, graph: GraphName = None, **options: Any) -> "Report":
        """Find contradictions, and the axioms that are not used in full: in one graph, or in each.

        The report is true if no contradiction was found. `print` it to see the details.

        Examples:
            >>> bool(store.check())
            True
            >>> store.update("INSERT DATA { :rex a :Cat }")
            >>> [conflict.rule for conflict in store.check().conflicts]
            ['cax-dw']
        """
        return explaining.check(self._knowledge, graph, self._with(options))

    def why(
        self, triple: explaining.Row, graph: GraphName = None, *, query: Any = None, **options: Any
    ) -> "Proof | None":
        """A proof of a triple, or None if it does not follow. `print` it to see the steps.

        Args:
            triple: Three rdflib terms or strings, or one string. A string is as in Turtle, with
                the store's prefixes; an IRI needs no brackets.
            graph: By default the first graph in which the triple follows.
            query: A SELECT. Then `triple` is one of its rows, and the proof is of the triples
                that give this row.

        Examples:
            >>> proof = store.why((":rex", "a", ":Pet"))
            >>> proof.steps[-1].rule
            'cax-sco'
            >>> store.why(":rex a :Cat") is None
            True
        """
        return explaining.why(self._knowledge, triple, graph, query, self._with(options))

    def why_not(self, triple: GivenTriple, graph: GraphName = None, **options: Any) -> "WhyNot":
        """The rules that come closest to giving a triple, and what they lack. See `why`.

        Examples:
            >>> answer = store.why_not(":tom :needs :food")
            >>> [str(cls) for _, _, cls in answer.missing]
            ['http://example.org/Pet']
        """
        return explaining.why_not(self._knowledge, triple, graph, self._with(options))

    def verify(
        self,
        proof: "Proof | FilePath | None" = None,
        graph: GraphName = None,
        *,
        data: str | None = None,
        **options: Any,
    ) -> "Verdict":
        """Check each step of a proof against the data and the rules as they are now.

        Args:
            proof: A `Proof`, or the path of a file with its Turtle.
            graph: By default the graphs that the proof names.
            data: The Turtle of a proof, in place of `proof`.

        Examples:
            >>> proof = store.why(":rex :needs :food")
            >>> store.verify(proof).valid
            True
            >>> store.remove_rules("care")
            >>> store.verify(proof).valid
            False
        """
        return explaining.verify(self._knowledge, proof, graph, data, self._with(options))

    def set_trust(self, source: GraphName, level: float | None) -> None:
        """Store how far a source is trusted, from 0 to 1. None takes the stored level away.

        A source is a graph, its IRI, None for the default graph, or the name of a rule set.

        Examples:
            >>> store.set_trust("care", 0.4)
            >>> store.query("ASK { :rex :needs :food }", min_trust=0.5).askAnswer
            False
        """
        sources.set_trust(self._knowledge, source, level)

    def trust(self, source: GraphName) -> float:
        """The level that was set for a source; else the lowest that a policy gives; else 1.

        Examples:
            >>> store.trust("care")
            1.0
        """
        return sources.trust(self._knowledge, source)

    def sources(self) -> dict[Node | str, float]:
        """Each graph, and the name of each rule set, with its trust; the least trusted first."""
        return sources.sources(self._knowledge)

    # General clauses

    def prove(
        self, clause: str | None = None, graph: GraphName = None, **options: Any
    ) -> "Outcome":
        """Decide whether a clause is true, false or left open by the data and rules of one graph.

        Unlike a query, this does not take what is unknown to be false. Without a clause, the
        verdict is `proved` if the graph and the rules contradict each other.

        Examples:
            >>> [store.prove(f":rex isa {cls}").verdict for cls in (":Pet", ":Cat", ":Puppy")]
            ['proved', 'disproved', 'open']
        """
        from rdfrr_store.store import proving

        return proving.prove(self._knowledge, clause, graph, self._with(options))

    def draw(self, name: str | None = None, format: str = "dot") -> str:
        """Draw a rule set, or by default all of them: as `dot`, or as `svg` by Graphviz.

        Examples:
            >>> store.draw("care").startswith("digraph")
            True
        """
        from rdfrr_store.store import proving

        return proving.draw(self._knowledge, name, format)

    # Description logic. These are answered under `owl-dl`, whatever the store's entailment. A class
    # is an rdflib term, an IRI, or Turtle for a name or a class expression.

    def is_consistent(self, graph: GraphName = None, **options: Any) -> "Finding":
        """Whether the axioms and the data can all be true.

        This and the other questions about classes are answered under `owl-dl`, whatever the store's
        entailment. A class is an rdflib term, an IRI, or Turtle for a name or an expression.

        Examples:
            >>> store.is_consistent().holds
            True
        """
        from rdfrr_store.store import classes

        with classes.tasks_for(self._knowledge, graph, self._with(options)) as tasks:
            return tasks.consistency()

    def is_satisfiable(self, cls: Node | str, graph: GraphName = None, **options: Any) -> "Finding":
        """Whether the class can have a member.

        Examples:
            >>> store.is_satisfiable("[ owl:intersectionOf (:Cat :Dog) ]").holds
            False
        """
        from rdfrr_store.store import classes

        nothing = self._knowledge.node(OWL.Nothing)
        return classes.follows(
            self._knowledge, cls, RDFS.subClassOf, nothing, graph, self._with(options), False
        )

    def is_subclass(
        self, sub: Node | str, sup: Node | str, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether every member of the first class has to be one of the second.

        Examples:
            >>> print(store.is_subclass(":Dog", ":Pet"))
            True, because of:
              :Dog rdfs:subClassOf :Pet
        """
        from rdfrr_store.store import classes

        return classes.follows(
            self._knowledge, sub, RDFS.subClassOf, sup, graph, self._with(options)
        )

    def are_equivalent(
        self, one: Node | str, other: Node | str, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the classes have to have the same members.

        Examples:
            >>> store.are_equivalent(":Dog", "[ owl:intersectionOf (:Dog :Pet) ]").holds
            True
        """
        from rdfrr_store.store import classes

        return classes.follows(
            self._knowledge, one, OWL.equivalentClass, other, graph, self._with(options)
        )

    def are_disjoint(
        self, one: Node | str, other: Node | str, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the classes can have no member in common.

        Examples:
            >>> store.are_disjoint(":Cat", ":Dog").holds
            True
        """
        from rdfrr_store.store import classes

        return classes.follows(
            self._knowledge, one, OWL.disjointWith, other, graph, self._with(options)
        )

    def is_instance(
        self, individual: Node | str, cls: Node | str, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the individual has to be a member of the class.

        Examples:
            >>> store.is_instance(":rex", "[ owl:complementOf :Cat ]").holds
            True
        """
        from rdfrr_store.store import classes

        return classes.follows(self._knowledge, individual, TYPE, cls, graph, self._with(options))

    def instances(self, cls: Node | str, graph: GraphName = None, **options: Any) -> "Instances":
        """The individuals of the graph that have to be members of the class.

        Examples:
            >>> store.instances(":Pet")
            [rdflib.term.URIRef('http://example.org/rex')]
        """
        from rdfrr_store.store import classes

        return classes.instances(self._knowledge, cls, graph, self._with(options))

    def classify(
        self, graph: GraphName = None, *, progress: bool = False, **options: Any
    ) -> "Hierarchy":
        """Put every named class under its direct superclasses. `progress` shows bars.

        Examples:
            >>> store.classify().parents(":Dog")
            [rdflib.term.URIRef('http://example.org/Pet')]
        """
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
