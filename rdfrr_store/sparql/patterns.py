"""Graph patterns to their solutions."""

import numpy as np

from rdfrr_store.engine.chunks import Stream
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.graphs.named import in_graph
from rdfrr_store.sparql.groups import group_solutions
from rdfrr_store.sparql.paths import closure
from rdfrr_store.sparql.select import selected
from rdfrr_store.sparql.subgraphs import subgraph_solutions
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.syntax.sparql.algebra import (
    Bgp,
    Closure,
    Group,
    InGraph,
    InlineData,
    Pattern,
    Select,
    Service,
    Union,
)


def evaluate(pattern: Pattern, context: Context, hints: Hints) -> Stream:
    """Nothing is done until the first chunk is asked for."""
    meter().check_time()
    match pattern:
        case Bgp():
            yield from subgraph_solutions(pattern, context, hints)
        case Group():
            yield from group_solutions(pattern, context, hints)
        case Union(branches):
            for branch in branches:
                yield from group_solutions(branch, context, hints)
        case InlineData(names, rows):
            cells = [context.terms.as_written(t) if t else UNBOUND for row in rows for t in row]
            yield Table(names, np.array(cells, np.int64).reshape(len(rows), len(names)).T)
        case InGraph():
            yield from in_graph(pattern, context, hints)
        case Select():
            yield from selected(pattern, context.alone(), hints)
        case Closure():
            yield from closure(pattern, context, hints, frozenset())
        case Service():
            from rdfrr_store.sparql.service import service  # with httpx, it is slow to import

            yield service(pattern, context, hints)
