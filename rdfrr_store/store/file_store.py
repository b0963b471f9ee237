"""Whole graphs, in and out. What only these methods need is imported when they are called."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from typing import IO, Any

import pyoxigraph as ox
from rdflib.graph import Graph

from rdfrr_store.entailment.triples import in_chunks, matching, without
from rdfrr_store.errors import OptionError, ParseError
from rdfrr_store.logic.terms import Quad, Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.directory import resolved
from rdfrr_store.storage.formats import format_of_name, named_format
from rdfrr_store.storage.quads import Scope
from rdfrr_store.store.progress import Skipped, reporter
from rdfrr_store.store.settings import Settings
from rdfrr_store.store.sparql_store import SparqlStore
from rdfrr_store.store.triple_store import ASSERTED, EVERYTHING, GraphName, graph_term
from rdfrr_store.syntax.nodes import to_node
from rdfrr_store.syntax.text import FilePath, anchored


class FileStore(SparqlStore):
    def graph(self, identifier: GraphName = None) -> Graph:
        """The default graph, or the named graph with this IRI."""
        name: Any = to_node(graph_term(identifier), self)
        return Graph(self, name, bind_namespaces="core")

    def load(
        self,
        source: FilePath | IO[bytes],
        graph: GraphName = None,
        format: str | None = None,
        progress: bool | Callable[[int], None] | None = None,
        base: str | None = None,
        imports: Mapping[str, FilePath] | None = None,
        *,
        encoding: str | None = None,
        lenient: bool | Callable[[ParseError], None] = False,
    ) -> int:
        """Add a file, all of it or none, by the bulk path. This commits.

        Args:
            source: A path or a binary stream, compressed with gzip, bzip2 or xz or not at all.
                The RDF files in a folder or a zip archive are added as one.
            graph: Where to put the triples that the file puts in no graph.
            format: The syntax, if the name and the first bytes of the file do not tell.
            progress: Called with the number of triples read so far; True prints that.
            base: What relative IRIs are relative to, if not the file.
            imports: Local files for the IRIs of owl:imports. Each is loaded if it is imported.
                Also for the URLs of JSON-LD contexts.
            encoding: That of the files that are not UTF-8 and do not say what they are.
            lenient: Skip the statements that have a fault. True sums them up in a warning; a
                function is called with each.

        Returns:
            The number of triples in the file and in what it imports.
        """
        from rdfrr_store.storage.archives import Files
        from rdfrr_store.storage.documents import Reading
        from rdfrr_store.store import loading

        syntax, skipped = named_format(format) if format else None, Skipped()
        drop = lenient if callable(lenient) else skipped.note
        skip = drop if lenient else None
        imports = {name: anchored(file) for name, file in (imports or {}).items()}
        reading = Reading(syntax, base, encoding, skip, drop, imports)
        files = Files(source, takes_any=bool(format), skip=skip)
        with reporter(progress, files.name, files.fraction_read) as report:
            size = loading.load(self._knowledge, files, reading, graph_term(graph), report)
        self._may_look_empty |= size > 0
        try:
            return size + (
                loading.load_imports(self._knowledge, imports, reading) if imports else 0
            )
        finally:
            skipped.warn(files.name, files.passed_over)

    def asserted(self, graph: GraphName = None) -> Graph:
        """A copy of the triples that were stated: in one graph, or by default in any."""
        return self._copy(self._quads(graph, asserted=True, inferred=False))

    def inferred(self, graph: GraphName = None) -> Graph:
        """A copy of the triples that are entailed but were not stated: in one graph, or in any."""
        copy = self._copy(self._quads(graph, asserted=False, inferred=True))
        if graph is None and len(self._graph_names()) > 1:
            copy -= self.asserted()
        return copy

    def export(
        self,
        destination: FilePath | IO[bytes],
        format: str | None = None,
        *,
        graph: GraphName = None,
        asserted: bool = True,
        inferred: bool = True,
        **options: Any,
    ) -> None:
        """Write one graph as triples, or by default every graph, without making rdflib terms.

        The format is by default that of the file's extension, and otherwise N-Quads. The options
        are those of `Graph.query`.
        """
        from rdfrr_store.storage import export

        is_path = isinstance(destination, str | PathLike)
        by_name = format_of_name(str(destination)) if is_path else None
        syntax = named_format(format) if format else by_name or ox.RdfFormat.N_QUADS
        settings = Settings.of(options, self._knowledge)
        if isinstance(destination, str | PathLike):
            destination = anchored(destination)
        with self._knowledge.reading(settings.limits):
            if (
                graph is None
                and not syntax.supports_datasets
                and self._knowledge.quads.named_graphs()
            ):
                raise OptionError(
                    f"{syntax.name} cannot hold named graphs: choose one graph, or nquads or trig"
                )
            quads = self._quads(graph, asserted, inferred, syntax.supports_datasets, settings)
            export.write(quads, destination, syntax, self._knowledge.prefixes.namespaces)

    def backup(self, directory: FilePath) -> None:
        """Copy the store, with its rule sets and prefixes, to a new directory."""
        self._knowledge.backup(resolved(directory))

    def _scopes(self, graph: GraphName, apart: bool = False) -> list[tuple[Term, Scope]]:
        """One graph or union, or by default each graph. With `apart`, each graph of a union."""
        if getattr(graph, "default_union", False):
            return self._scopes(None) if apart else [(DEFAULT_GRAPH, None)]
        others = self._knowledge.quads.named_graphs() if graph is None else []
        return [(name, frozenset([name])) for name in (graph_term(graph), *others)]

    def _one_scope(self, graph: GraphName) -> Scope:
        """For a question about one graph: by default, the default graph or else the only one.

        `Graph(store="RDFRR")` writes to a graph that rdflib names, so the default one stays empty.
        """
        names = self._graph_names() if graph is None else []
        if not names or names[0] == DEFAULT_GRAPH:
            return self._scopes(graph)[0][1]
        if names[1:]:
            raise OptionError(
                f"the default graph is empty, and there are {len(names):,} others: "
                "say which is meant, with graph="
            )
        return frozenset(names)

    def _quads(
        self,
        graph: GraphName,
        asserted: bool,
        inferred: bool,
        formulas: bool = False,
        settings: Settings | None = None,
    ) -> Iterator[Quad]:
        """The quads of every graph, or the triples of one in the default graph."""
        settings = settings or Settings.of({}, self._knowledge)
        regime = settings.regime(self._knowledge)
        stated = replace(ASSERTED, distrusted=regime.distrusted)
        if settings.within_source and getattr(graph, "default_union", False):
            raise OptionError("a union is exported whole: within_source is for patterns")
        scopes = [(name if graph is None else DEFAULT_GRAPH, s) for name, s in self._scopes(graph)]
        if formulas and graph is None:
            scopes += (
                (name, frozenset([name])) for name in self._knowledge.quads.named_graphs(True)
            )
        for label, scope in scopes if asserted or inferred else ():
            reasoner = self._reasoner(scope, regime if inferred else stated)
            rows = matching(reasoner, EVERYTHING)
            if not asserted:
                rows = without(rows, matching(self._reasoner(scope, stated), EVERYTHING))
            for chunk in in_chunks(rows):
                yield from ((s, p, o, label) for s, p, o in reasoner.terms.decode_rows(chunk))

    def _copy(self, quads: Iterable[Quad]) -> Graph:
        copy, node = Graph(), cache(partial(to_node, store=self))
        for prefix, name in self.namespaces():
            copy.bind(prefix, name, replace=True)
        with self._knowledge.reading():
            for subject, predicate, object_, _ in quads:
                copy.add((node(subject), node(predicate), node(object_)))
        return copy
