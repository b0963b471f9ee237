"""The knowledge base that the options of a command name, and the files that it is given."""

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
from rdflib import Dataset, Graph

from rdfrr_store import Limits, RdfrrWarning, ReasoningStore, Remote
from rdfrr_store.cli.shared_options import KNOWLEDGE
from rdfrr_store.cli.skipped import listing_skipped
from rdfrr_store.errors import OptionError, ParseError, StorageError
from rdfrr_store.logic.terms import is_absolute_iri
from rdfrr_store.progress import is_watched
from rdfrr_store.storage.directory import is_store, resolved
from rdfrr_store.storage.unfinished import Unfinished
from rdfrr_store.syntax.names import spelled_out
from rdfrr_store.syntax.text import decode, read_text

DONE, NO, BAD_INPUT, LIMIT_REACHED, INTERRUPTED = 0, 1, 2, 3, 130

Command = Callable[..., Any]

_LIMITS = [field.name for field in fields(Limits)]
_LARGE_FILE = 5_000_000
_OF_A_REMOTE = ("", "_header", "_timeout", "_max_age")


@dataclass(frozen=True)
class Knowledge:
    store: str | None
    data: tuple[str, ...]
    rules: tuple[str, ...]
    entailment: str
    axiomatic: bool
    graph: str | None
    union: bool
    ontology_graph: tuple[str, ...]
    min_trust: float | None
    within_source: bool
    imports: tuple[tuple[str, str], ...]
    encoding: str | None
    lenient: bool
    allow: tuple[str, ...]
    remote: Remote | None
    limits: Limits

    @property
    def options(self) -> dict[str, Any]:
        """For each request."""
        return {"min_trust": self.min_trust, "within_source": self.within_source}

    @contextmanager
    def for_reading(self) -> Iterator[ReasoningStore]:
        """Files given beside a store go into a temporary copy of it."""
        with ExitStack() as stack:
            opened = self._open(recovered(self.store), True) if self.store else self._open(None)
            store = stack.enter_context(opened)
            if self.store and (self.data or self.rules):
                copy = stack.enter_context(TemporaryDirectory(prefix="rdfrr-"))
                store._knowledge.backup(resolved(copy), is_scratch=True)
                store.close()
                store = stack.enter_context(self._open(copy))
                stack.callback(store._knowledge.quads.index.give_up)  # or closing may build it
            how: dict[str, Any] = {"imports": dict(self.imports), "encoding": self.encoding}
            for file in self.data:
                is_long = is_watched() and _is_large(file)
                if not load(store, file, self.graph, self.lenient, progress=is_long, **how):
                    warnings.warn(f"{file} has no triples", RdfrrWarning, stacklevel=2)
            for number, file in enumerate(self.rules):
                is_namesake = Path(file).name in (Path(other).name for other in self.rules[:number])
                store.add_rules(file, name=file if is_namesake else None, **how)
            yield store

    def for_writing(self, create: bool = True) -> ReasoningStore:
        if not self.store or self.data or self.rules:
            raise OptionError("a write needs --store DIR, and takes no -d or -r: load those first")
        return self._open(self.store if create else existing(self.store))

    def active_graph(self, store: ReasoningStore) -> Graph:
        if self.union and self.graph:
            raise OptionError("give --graph or --union, not both")
        if self.union:
            dataset = Dataset(store, default_union=True)
            dataset.namespace_manager = store.graph().namespace_manager
            return dataset
        graph = store.graph(graph_name(self.graph, store))
        if self.graph and not self.remote and graph not in store.contexts():
            warnings.warn(f"there is no graph <{graph.identifier}> yet", RdfrrWarning, stacklevel=2)
        return graph

    def chosen_graph(self, store: ReasoningStore) -> Graph | None:
        """For the commands that by default work on each graph."""
        return self.active_graph(store) if self.graph or self.union else None

    def warn_if_all_is_named(self, store: ReasoningStore, query: str) -> None:
        if (
            self.union
            or self.graph
            or self.remote
            or "GRAPH" in query.upper()
            or "FROM" in query.upper()
        ):
            return
        names = [graph.identifier for graph in store.contexts()]
        if names and store.graph().identifier not in names:
            message = "the default graph is empty; --union or --graph IRI reads the named graphs"
            warnings.warn(message, RdfrrWarning, stacklevel=2)

    def _open(self, directory: str | None, read_only: bool = False) -> ReasoningStore:
        return ReasoningStore(
            directory,
            entailment=self.entailment,
            axiomatic=self.axiomatic,
            limits=self.limits,
            ontology_graphs=[name.strip("<>") for name in self.ontology_graph],
            allow=self.allow,
            remote=self.remote,
            read_only=read_only,
        )


def knowledge_options(command: Command) -> Command:
    """Give a command the shared options, as its first argument."""

    @wraps(command)
    def gathered(**given: Any) -> Any:
        bounds = {name: given.pop(name) for name in _LIMITS}
        given["limits"] = Limits(**{name: v for name, v in bounds.items() if v is not None})
        given["remote"] = _remote(*(given.pop(f"remote{each}") for each in _OF_A_REMOTE))
        return command(Knowledge(*(given.pop(field.name) for field in fields(Knowledge))), **given)

    decorated: Command = gathered
    for option in reversed(KNOWLEDGE):
        decorated = option(decorated)
    return decorated


def _remote(
    url: str | None, lines: Sequence[str], timeout: float | None, max_age: float | None
) -> Remote | None:
    """Secrets may come from the environment, where other users cannot list them."""
    if url is None:
        if lines or timeout is not None or max_age is not None:
            raise click.UsageError("the --remote-... options need --remote URL")
        return None
    if not all(":" in line for line in lines):
        raise click.UsageError("a header is written as 'NAME: VALUE'")
    user, password, token = (
        os.environ.get(f"RDFRR_REMOTE_{n}") for n in ("USER", "PASSWORD", "TOKEN")
    )
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    headers |= {name.strip(): value.strip() for name, _, value in (s.partition(":") for s in lines)}
    times: dict[str, Any] = {"timeout": timeout, "max_age": max_age}
    given = {name: value for name, value in times.items() if value is not None}
    return Remote(url, auth=(user, password or "") if user else None, headers=headers, **given)


def existing(directory: str) -> str:
    if not is_store(Path(directory)):
        raise StorageError(f"there is no store in {directory}; `rdfrr load --store` makes one")
    return directory


def recovered(directory: str) -> str:
    """For a reader, which cannot undo a write that was cut off there."""
    with suppress(OSError):
        if any(Unfinished(Path(existing(directory))).left_over()):
            with suppress(StorageError):  # the reader then says what is wrong
                ReasoningStore(directory).close()
    return directory


def bound_prefixes(store: ReasoningStore) -> dict[str, str]:
    return {prefix: str(name) for prefix, name in store.namespaces()}


def graph_name(text: str | None, store: ReasoningStore) -> str | None:
    """An IRI as in Turtle, with the prefixes of the store, or bare."""
    if text is None:
        return None
    iri = spelled_out(text, bound_prefixes(store)).removeprefix("<").removesuffix(">")
    if not is_absolute_iri(iri):
        raise OptionError(f"the graph {text} is neither an absolute IRI nor has a known prefix")
    return iri


def load(
    store: ReasoningStore, file: str, graph: str | None, lenient: bool = False, **options: Any
) -> int:
    with listing_skipped(file) as skip:
        source = sys.stdin.buffer if file == "-" else file
        return store.load(source, graph_name(graph, store), lenient=lenient and skip, **options)


@contextmanager
def request(argument: str) -> Iterator[tuple[str, str | None]]:
    """The text and base IRI of a query that is given as a file, as `-`, or as itself."""
    encoding = click.get_current_context().params.get("encoding")
    if argument == "-":
        yield decode(sys.stdin.buffer.read(), "standard input", encoding), None
    elif not _names_a_file(argument):
        yield argument, None
    else:
        try:
            yield read_text(argument, encoding), Path(argument).resolve().as_uri()
        except ParseError as error:
            error.source = argument if error.source in ("query", "update") else error.source
            raise


def _is_large(file: str) -> bool:
    with suppress(OSError, ValueError):
        return Path(file).stat().st_size > _LARGE_FILE
    return False


def _names_a_file(argument: str) -> bool:
    return os.path.exists(argument) or not re.search(r"[\s{<]", argument)  # noqa: PTH110 - never raises
