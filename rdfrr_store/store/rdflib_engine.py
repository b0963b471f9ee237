"""Requests that only rdflib's own evaluator can answer. It reads the entailed graph by `triples`.

Those are the ones that a hook in `CUSTOM_EVALS` takes part in, that are asked of a graph with a
`triples` of its own, and the algebra that has no text or is no longer what its text says.
Hooks tell graphs apart by identity, and may write, so they get the very graph that was asked and
the store is not locked for a query. Nothing here lets rdflib fetch.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NoReturn, Self, cast
from weakref import WeakKeyDictionary

from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, ConjunctiveGraph, Graph
from rdflib.plugins import sparql
from rdflib.plugins.sparql.evaluate import evalPart
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.processor import SPARQLProcessor, SPARQLUpdateProcessor
from rdflib.plugins.sparql.sparql import QueryContext
from rdflib.store import Store
from rdflib.term import BNode, Literal, Node, URIRef, Variable

from rdfrr_store.errors import OptionError, QueryError
from rdfrr_store.limits import interruptible, meter, metered
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.sparql.results import Answer
from rdfrr_store.store.calls import Call, has_own_triples
from rdfrr_store.store.graphs import Merge, graph_term
from rdfrr_store.store.settings import Settings, imposed
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.algebra import Group, InlineData, Mentions, Update
from rdfrr_store.syntax.sparql.rdflib_algebra import (
    Snapshot,
    completed,
    nodes_of,
    operation,
    patterns_of,
    prepared,
    shape,
)
from rdfrr_store.syntax.sparql.requests import Text

_FETCHING = ("DatasetClause", "UsingClause", "ServiceGraphPattern", "Load")
_HERE = "in a request that needs rdflib's evaluator (for a hook, or algebra without its text)"
_verdicts: WeakKeyDictionary[Any, tuple[Snapshot, Text, bool]] = WeakKeyDictionary()


def routed(request: Any, text: Text | None, call: Call, may_be_custom: bool) -> Any:
    """The request in rdflib's algebra, or its text if this store can answer from the text."""
    processor = call.caller.processor
    is_usual = processor == "sparql" or type(processor) in (SPARQLProcessor, SPARQLUpdateProcessor)
    if not (is_usual or _would_fetch(request, text)):
        raise NotImplementedError  # so rdflib hands it to the processor that was asked for
    is_prepared = hasattr(request, "algebra")
    if text is None or (is_prepared and _is_edited(request, text)):
        return request
    if may_be_custom and _is_custom(text, call):
        return request if is_prepared else completed(text)
    return text


def _is_edited(request: Any, text: Text) -> bool:
    """Whether the algebra of a prepared request is no longer that of its text."""
    snapshot, earlier, verdict = _verdicts.get(request, (None, None, False))
    if snapshot is None or earlier != text or not snapshot.is_of(request.algebra):
        parsed = _parsed(text, prepared)
        verdict = parsed is None or shape(request.algebra) != shape(parsed[0].algebra)
        _verdicts[request] = Snapshot(request.algebra), text, verdict
    return verdict


def _is_custom(text: Text, call: Call) -> bool:
    """Each hook is offered each part. One that changes a part counts as having taken it."""
    if (parsed := _parsed(text, completed)) is None:
        return False
    if has_own_triples(call.caller.graph):
        return True
    request, snapshot = parsed
    context, parts = _context(_Probe, request, call), patterns_of(request.algebra)
    return any(_is_taken(part, context) for part in parts) or not snapshot.is_of(request.algebra)


def _would_fetch(request: Any, text: Text | None) -> bool:
    """If rdflib were left to itself."""
    if text is not None and not hasattr(request, "algebra"):
        request = (_parsed(text, prepared) or [None])[0]
    nodes = nodes_of(getattr(request, "algebra", None))
    return any(node.name in _FETCHING for node in nodes)


def answer(query: Any, call: Call, settings: Settings) -> Answer:
    context = _context(QueryContext, query, call)
    with _evaluating(query.algebra, context, call, settings):
        found = evalPart(_over(context, query.algebra.datasetClause), query.algebra)
        result = Answer(found["type_"], call.prefixes, {})
        result.vars, result.askAnswer = found.get("vars_"), found.get("askAnswer")
        result.graph = found.get("graph")
        if found.get("bindings") is not None:
            result.bindings = list(_in_time(found["bindings"]))
        return result


def terms_of(request: Any) -> frozenset[Term]:
    """The IRIs in its triple patterns."""
    patterns = (node.triples for node in nodes_of(request.algebra) if node.name == "BGP")
    nodes = (node for triples in patterns for triple in triples for node in triple)
    return frozenset(from_node(node) for node in nodes if isinstance(node, URIRef))


def translated(update: Any, call: Call, settings: Settings) -> Update:
    """rdflib only solves the patterns, each when its operation is about to be carried out."""

    def solve(modify: CompValue) -> Group:
        context = _context(QueryContext, update, call)
        with _evaluating(modify.where, context, call, settings):
            if modify.withClause:
                context.graph = Graph(call.asked().store, modify.withClause)
            rows = list(_in_time(evalPart(_over(context, modify.using), modify.where)))
        names = list({name: None for row in rows for name in row if isinstance(name, Variable)})
        cells = ([row.get(name) for name in names] for row in rows)
        table = [tuple(from_node(n) if isinstance(n, Node) else None for n in row) for row in cells]
        return Group((InlineData(tuple(Var(f"?{name!s}") for name in names), tuple(table)),))

    mentions = Mentions(at_w3c=terms_of(update))
    return Update((operation(each, solve) for each in update.algebra), mentions)


@lru_cache(256)
def _parsed(text: Text, parse: Callable[[Text], Any]) -> tuple[Any, Snapshot] | None:
    """None if rdflib cannot read it. It raises plain exceptions too."""
    try:
        request = parse(text)
    except Exception:
        return None
    return request, Snapshot(request.algebra)


class _Taken(BaseException):
    """No `except Exception` in a hook is to catch it."""


class _Probe(QueryContext):
    """Stops a hook as soon as it starts on solutions, so that it does not do its work twice."""

    def clone(self, bindings: Any = None) -> QueryContext:
        clone = QueryContext.clone(self, bindings)
        clone.__class__ = _Probe
        return clone

    def solution(self, vars: Any = None) -> NoReturn:
        raise _Taken

    def __getitem__(self, key: Any) -> NoReturn:
        raise _Taken


def _is_taken(part: CompValue, probe: QueryContext) -> bool:
    for hook in list(sparql.CUSTOM_EVALS.values()):
        try:
            hook(probe.clone(), part)
        except NotImplementedError:
            continue
        except (_Taken, Exception):  # an error comes again when the part is evaluated
            pass
        return True
    return False


def _context(kind: type[QueryContext], request: Any, call: Call) -> QueryContext:
    graph, given = call.asked(), {Variable(name): node for name, node in call.bindings.items()}
    context = kind(graph, initBindings=cast(Any, given))
    context.graph, context.prologue = graph, request.prologue
    if context._dataset is None and _mentions_graphs(request.algebra):
        unnamed = [
            DATASET_DEFAULT_GRAPH_ID,
            isinstance(graph.identifier, BNode) and graph.identifier,
        ]
        names = (each.identifier for each in graph.store.contexts())
        context._dataset = _Chosen.of(graph.store, [name for name in names if name not in unnamed])
    return context


def _mentions_graphs(algebra: object) -> bool:
    return any(node.name == "Graph" or node.quads for node in nodes_of(algebra))


class _Chosen(ConjunctiveGraph):
    """A dataset in which GRAPH finds only some of the store's graphs."""

    _named: dict[Any, Graph]

    @classmethod
    def of(cls, store: Store, names: Iterable[Any]) -> Self:
        dataset = cls(store)
        dataset._named = {name: Graph(store, name) for name in names}
        return dataset

    def contexts(self, triple: Any = None) -> Any:
        return iter(self._named.values())

    def get_context(self, identifier: Any, *args: Any, **options: Any) -> Graph:
        return self._named.get(identifier, Graph())


def _over(context: QueryContext, clauses: list[CompValue] | None) -> QueryContext:
    """With FROM or USING, which rdflib would copy, and fetch if the graph is empty."""
    if clauses:
        store = cast(Graph, context.graph).store
        merge = Merge.of(graph_term(each.default) for each in clauses if each.default)
        context.graph = Graph(store, merge)
        context._dataset = _Chosen.of(store, [each.named for each in clauses if each.named])
    return context


@contextmanager
def _evaluating(
    algebra: CompValue, context: QueryContext, call: Call, settings: Settings
) -> Iterator[None]:
    if settings.within_source:
        raise OptionError(f"within_source cannot be used {_HERE}")
    nodes, probe = list(nodes_of(algebra)), _Probe.clone(cast(_Probe, context))
    if any(node.name == "ServiceGraphPattern" and not _is_taken(node, probe) for node in nodes):
        raise QueryError(f"SERVICE cannot be used {_HERE}: it would not keep to allow=")
    objects = (triple[2] for node in nodes if node.name == "BGP" for triple in node.triples)
    literals = (each for each in (*objects, *call.bindings.values()) if isinstance(each, Literal))
    settings = settings._replace(constants=frozenset(map(from_node, literals)))
    with (
        metered(settings.limits) as gauge,
        interruptible(gauge.check_time),
        imposed(call.store, settings),
    ):
        try:
            yield
        except NotImplementedError as error:  # or rdflib would start again on its own, and fetch
            raise QueryError("a hook took a part of the request, and then gave up") from error


def _in_time(rows: Iterable[Any]) -> Iterator[Any]:
    for row in rows:
        meter().check_time()
        yield row
