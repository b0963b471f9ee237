"""What rdflib does not tell a store, read from the rdflib method whose call has led here.

A store is never told which graph asks, though the answer depends on whether that is a union and on
its default graph. Any number of subclasses, decorators and wrapping stores may lie in between.
These are to be called straight from a method of the store.
"""

import sys
from types import FrameType
from typing import Any, NamedTuple

from rdflib.graph import ConjunctiveGraph, Graph

_PARSERS_THAT_CLEAR = ("rdflib.plugins.parsers.nquads", "rdflib.plugins.parsers.hext")


class Caller(NamedTuple):
    graph: Graph | None = None
    processor: Any = "sparql"

    @property
    def dataset(self) -> ConjunctiveGraph | None:
        return self.graph if isinstance(self.graph, ConjunctiveGraph) else None


def caller(method: str) -> Caller:
    """Who has called this method of a graph. Nobody, if the store was reached by another way."""
    frame = _of_a_graph(sys._getframe(1).f_back)
    if frame is None or frame.f_code.co_name != method:
        return Caller()
    arguments = frame.f_locals
    return Caller(arguments.get("self"), arguments.get("processor", "sparql"))


def is_parser_clearing() -> bool:
    """Two of rdflib's parsers begin by dropping the default graph, which they take to be unused."""
    frame = _of_a_graph(sys._getframe(1).f_back)
    if frame is None or frame.f_code.co_name != "remove_graph" or frame.f_back is None:
        return False
    return frame.f_back.f_globals.get("__name__") in _PARSERS_THAT_CLEAR


def serialiser_options() -> dict[str, Any]:
    """The further arguments of `Graph.serialize`, if that is running."""
    frame = sys._getframe(1).f_back
    while frame := _of_a_graph(frame):
        if frame.f_code is Graph.serialize.__code__:
            return dict(frame.f_locals.get("args", ()))
        frame = frame.f_back
    return {}


def _of_a_graph(frame: FrameType | None) -> FrameType | None:
    """The nearest one. What called the store earlier did not make this call: a function did."""
    while frame:
        module = str(frame.f_globals.get("__name__"))
        if module == "rdflib.graph":
            return frame
        frame = None if module.startswith("rdfrr_store.") else frame.f_back
    return None
