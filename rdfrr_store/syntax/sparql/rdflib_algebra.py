"""Queries and updates as rdflib parses them. Its algebra is plain data, which programs edit."""

import re
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Iterator
from itertools import chain
from operator import is_
from threading import Lock
from typing import Any

from pyparsing import ParseResults
from rdflib.paths import Path
from rdflib.plugins.sparql.algebra import BGP, translateGroupGraphPattern, translatePath, traverse
from rdflib.plugins.sparql.parserutils import CompValue, Expr
from rdflib.plugins.sparql.processor import prepareQuery, prepareUpdate
from rdflib.term import BNode, Variable

from rdfrr_store.errors import QueryError
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.algebra import (
    Group,
    Load,
    Manage,
    Modify,
    Operation,
    Template,
    Transfer,
)
from rdfrr_store.syntax.sparql.requests import Text

_KEYWORDS = ("DEFAULT", "NAMED", "ALL")
_PATTERNS = (
    *("SelectQuery", "AskQuery", "ConstructQuery", "DescribeQuery"),
    *("Project", "Slice", "Distinct", "Reduced", "OrderBy", "Group", "AggregateJoin"),
    *("BGP", "Filter", "Join", "LeftJoin", "Union", "Minus", "Extend", "ToMultiSet", "Graph"),
    "ServiceGraphPattern",
)
_UNTRANSLATED = ("GroupGraphPatternSub", "SubSelect")
_parsing = Lock()  # rdflib's parser is not thread-safe


def prepared(text: Text) -> Any:
    """rdflib keeps one prefix for each namespace, so it is given only those that may be used."""
    prepare = prepareUpdate if text.is_update else prepareQuery
    used = {p: name for p, name in text.namespaces().items() if _is_used(p, text.text)}
    with _parsing:
        return prepare(text.text, used, text.base)


def completed(text: Text) -> Any:
    """`prepared`, and with the EXISTS outside WHERE, which rdflib leaves untranslated."""
    request = prepared(text)
    for node in list(nodes_of(request.algebra)):
        if node.name.endswith("EXISTS") and node.graph.name in _UNTRANSLATED:
            node.graph = translateGroupGraphPattern(traverse(node.graph, visitPost=translatePath))
    return request


def _is_used(prefix: str, text: str) -> bool:
    return f"{prefix}:" in text and bool(re.search(rf"(?<!\w){re.escape(prefix)}:", text))


def nodes_of(algebra: object) -> Iterator[CompValue]:
    return (each for each in _containers(algebra) if isinstance(each, CompValue))


def patterns_of(algebra: object) -> list[CompValue]:
    """The parts that have solutions."""
    return [n for n in nodes_of(algebra) if n.name in _PATTERNS and not isinstance(n, Expr)]


def shape(value: object) -> Hashable:
    """Equal for two parses of one text. Their blank nodes differ, and so the order of triples."""
    match value:
        case BNode():
            return BNode
        case CompValue():
            attributes = {k: v for k, v in vars(value).items() if k != "ctx"}
            return shape(dict(OrderedDict.items(value))), shape(attributes)
        case Path():
            return type(value), shape(vars(value))
        case dict():
            return frozenset((key, shape(each)) for key, each in value.items())
        case set():
            return frozenset(map(shape, value))
        case list() if all(isinstance(each, tuple) for each in value):
            return frozenset(Counter(map(shape, value)).items())
        case list() | tuple() | ParseResults():
            return tuple(map(shape, value))
        case str() | int() | None:
            return type(value).__name__, value
    return id(getattr(value, "__func__", value))


class Snapshot:
    """Tells in microseconds whether any part of an algebra has been put in the place of another."""

    def __init__(self, algebra: object) -> None:
        parts = list(_containers(algebra))
        self._algebra = algebra
        self._dicts = [each for each in parts if isinstance(each, dict)]
        self._others = [each for each in parts if not isinstance(each, dict)]
        self._contents = self._now()

    def is_of(self, algebra: object) -> bool:
        now, before = self._now(), self._contents
        return algebra is self._algebra and len(now) == len(before) and all(map(is_, now, before))

    def _now(self) -> list[object]:
        return list(chain(*self._dicts, *map(dict.values, self._dicts), *self._others))


def _containers(algebra: object) -> Iterator[Any]:
    """Every part that holds others, and the attributes of those that have some."""
    pending, seen = [algebra], set()
    while pending:
        value = pending.pop()
        if isinstance(value, CompValue | Path):
            pending.append(vars(value))
        if isinstance(value, dict | list | tuple | set) and id(value) not in seen:
            seen.add(id(value))
            yield value
            pending += dict.values(value) if isinstance(value, dict) else value


def operation(node: CompValue, solve: Callable[[CompValue], Group]) -> Operation:
    """One step of an update. `solve` is given it if it has a pattern, and gives the solutions."""
    is_silent = bool(node.silent)
    match node.name:
        case "Load":
            return Load(from_node(node.iri), _graph(node.graphiri), is_silent)
        case "Create" | "Clear" | "Drop":
            return Manage(node.name.upper(), _graph(node.graphiri) or node.graphiri, is_silent)
        case "Add" | "Copy" | "Move":
            source, target = map(_graph, node.graph)
            return Transfer(node.name.upper(), source, target, is_silent)
        case "InsertData":
            return Modify((), _template(node))
        case "DeleteData":
            return Modify(_template(node), ())
        case "DeleteWhere":
            return Modify(_template(node), (), solve(CompValue("Modify", where=_pattern(node))))
        case "Modify":
            delete, insert = _template(node.delete), _template(node.insert)
            return Modify(delete, insert, solve(node), _graph(node.withClause))
    raise QueryError(f"an update has no operation {node.name}")


def _graph(name: object) -> Term | None:
    return None if name is None or name in _KEYWORDS else from_node(name)


def _template(node: CompValue | None) -> Template:
    parts = [] if node is None else [(None, node.triples or ()), *(node.quads or {}).items()]
    return tuple(
        (_term(s), _term(p), _term(o), graph and _term(graph))
        for graph, part in parts
        for s, p, o in part
    )


def _term(node: object) -> Term:
    return Var(f"?{node!s}") if isinstance(node, Variable) else from_node(node)


def _pattern(node: CompValue) -> CompValue:
    pattern = BGP(node.triples)
    for graph, part in (node.quads or {}).items():
        inside = CompValue("Graph", term=graph, p=BGP(part))
        pattern = CompValue("Join", p1=pattern, p2=inside, lazy=True)
    return pattern
